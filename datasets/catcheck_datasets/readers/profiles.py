"""The tags of an ICC profile that bear on adaptation, as Pillow's Little CMS reads them."""

import io
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import fault
from catcheck_datasets.readers.opening import read_bytes

PROFILE_UNIT = 2.0**-16  # the last digit of a profile's numbers

_SIGNATURE = slice(36, 40)
_HEADER, _TAG_ENTRY = 128, 12  # bytes


class Profile(NamedTuple):
    """What a profile lacks is None. White has Y = 1."""

    description: str
    version: float
    colour_space: str
    chad: Floats | None
    colorants: Floats | None  # the XYZ of red, green and blue in the connection space, as columns
    white_point: Floats | None
    primaries: Floats | None  # x, y of red, green and blue before adaptation
    has_tables: bool  # colour management then goes by those, and ignores the colorants
    is_input: bool  # of a camera or scanner, whose full signal need not be white

    @property
    def has_placeholders(self) -> bool:
        """Whether the colorants beside its tables are not a red, a green and a blue.

        ArgyllCMS writes such on purpose, to show up programs that ignore the tables.
        """
        if not self.has_tables or self.colorants is None:
            return False
        shares = self.colorants / np.abs(self.colorants).sum(axis=0)
        return shares.argmax(axis=1).tolist() != [0, 1, 2]


def is_profile(path: Path) -> bool:
    if path.suffix.lower() in (".icc", ".icm"):
        return True
    return path.is_file() and read_bytes(path)[_SIGNATURE] == b"acsp"


def read_profile(path: Path) -> Profile:
    from PIL import ImageCms

    data = read_bytes(path)
    if data[_SIGNATURE] != b"acsp":
        raise fault(path, None, "it is not an ICC profile: the signature 'acsp' is missing.")
    try:
        tags: Any = ImageCms.getOpenProfile(io.BytesIO(data)).profile
        listed = _listed_tags(data)
        colorants = [tags.red_colorant, tags.green_colorant, tags.blue_colorant]
        profile = Profile(
            description=tags.profile_description or path.stem,
            version=tags.version,
            colour_space=tags.xcolor_space.strip(),
            chad=_first(tags.chromatic_adaptation),
            colorants=np.array([each[0] for each in colorants]).T if all(colorants) else None,
            white_point=_first(tags.media_white_point),
            primaries=np.array(tags.chromaticity)[:, :2] if tags.chromaticity else None,
            has_tables=any(tag.startswith((b"A2B", b"D2B")) for tag in listed),
            is_input=tags.device_class == "scnr",
        )
    except (ImageCms.PyCMSError, OSError, ValueError) as error:
        raise fault(path, None, f"the profile is damaged ({error}).") from None
    # Little CMS passes over a tag that it cannot read, as if the profile had none.
    for tag, value in ((b"chad", profile.chad), (b"rXYZ", profile.colorants)):
        if tag in listed and (value is None or abs(np.linalg.det(value)) < 1e-9):
            raise fault(path, None, f"the profile is damaged: its {tag.decode()} tag is unusable.")
    return profile


def _first(tag: Any) -> Floats | None:
    """Pillow gives a tag's numbers first, and then the same as chromaticities."""
    return None if tag is None else np.array(tag[0])


def _listed_tags(data: bytes) -> set[bytes]:
    if len(data) < int.from_bytes(data[:4]):
        raise ValueError("it is shorter than its header says")
    count = int.from_bytes(data[_HEADER : _HEADER + 4])
    starts = range(_HEADER + 4, min(_HEADER + 4 + count * _TAG_ENTRY, len(data)), _TAG_ENTRY)
    return {data[start : start + 4] for start in starts}
