"""The checks `rgb:NAME`: does the adapted colour have no negative component in an RGB space?"""

from catcheck.geometry.matrices import inverse
from catcheck.geometry.rgb import find_space
from catcheck.model.checks.base import LinearCheck
from catcheck_datasets.arrays import Floats

RGB_PREFIX = "rgb:"


class RgbCheck(LinearCheck):
    # The faces of an RGB cube lie exactly on zero, where rounding would decide.
    residue = 1e-12

    def passes_all_mixtures(self, samples: Floats) -> bool:
        return False  # even for a space that encloses the locus, as its residue is its own


def rgb_check(name: str, from_xyz: Floats) -> RgbCheck:
    meaning = f"linear R, G or B in {name.removeprefix(RGB_PREFIX)} is negative after adaptation"
    return RgbCheck(name, meaning, channels="RGB", from_xyz=from_xyz)


def find_rgb_check(text: str) -> RgbCheck:
    """For what stands after `rgb:`."""
    space = find_space(text)
    return rgb_check(RGB_PREFIX + space.name, inverse(space.to_xyz))
