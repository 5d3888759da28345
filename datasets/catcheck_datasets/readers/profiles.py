"""The tags of an ICC profile that bear on adaptation, as Pillow's Little CMS reads them."""

import io
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import fault
from catcheck_datasets.gamuts import curve_levels
from catcheck_datasets.readers.opening import read_bytes

PROFILE_UNIT = 2.0**-16  # the last digit of a profile's numbers

_SIGNATURE = slice(36, 40)
_ILLUMINANT = slice(68, 80)
_HEADER, _TAG_ENTRY = 128, 12  # bytes
_CURVE_PARAMETERS = (1, 3, 4, 5, 7)  # how many each form of parametric curve has


class Profile(NamedTuple):
    """The tags of an ICC profile that bear on adaptation. A tag that it lacks is None.

    XYZ values are on the scale where white has Y = 1.
    """

    description: str
    version: float
    colour_space: str
    connection_space: str
    chad: Floats | None  # the 3 × 3 chromatic adaptation matrix
    colorants: Floats | None  # the XYZ of red, green and blue in the connection space, as columns
    white_point: Floats | None
    primaries: Floats | None  # x, y of red, green and blue before adaptation
    has_tables: bool  # colour management then goes by those, and ignores the colorants
    is_input: bool  # of a camera or scanner, whose full signal need not be white
    is_display: bool
    arts: Floats | None  # the cone matrix with which ArgyllCMS adapted the white
    illuminant: Floats | None  # the connection space's white, as the header gives it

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
    """Whether a path has the suffix of an ICC profile, or is a file with the signature of one."""
    if path.suffix.lower() in (".icc", ".icm"):
        return True
    return path.is_file() and read_bytes(path, _HEADER)[_SIGNATURE] == b"acsp"


def profile_bytes(path: Path) -> bytes:
    """The content of an ICC profile's file. A file without the signature is refused."""
    data = read_bytes(path)
    if data[_SIGNATURE] != b"acsp":
        raise fault(path, None, "it is not an ICC profile: the signature 'acsp' is missing.")
    return data


def read_profile(path: Path) -> Profile:
    """The tags of the ICC profile in a file. A damaged profile is refused."""
    return parse_profile(profile_bytes(path), path)


def parse_profile(data: bytes, path: Path) -> Profile:
    """The tags of the ICC profile in `data`. A damaged profile is refused.

    `path` is the profile's file, or the image that holds it. It is used in messages, and to name a
    profile that has no description.
    """
    from PIL import ImageCms

    try:
        tags: Any = ImageCms.getOpenProfile(io.BytesIO(data)).profile
        listed = _listed_tags(data)
        colorants = [tags.red_colorant, tags.green_colorant, tags.blue_colorant]
        illuminant = np.frombuffer(data[_ILLUMINANT], ">i4") * PROFILE_UNIT
        profile = Profile(
            description=tags.profile_description or path.stem,
            version=tags.version,
            colour_space=tags.xcolor_space.strip(),
            connection_space=tags.connection_space.strip(),
            chad=_first(tags.chromatic_adaptation),
            colorants=np.array([each[0] for each in colorants]).T if all(colorants) else None,
            white_point=_first(tags.media_white_point),
            primaries=np.array(tags.chromaticity)[:, :2] if tags.chromaticity else None,
            has_tables=any(tag.startswith((b"A2B", b"D2B")) for tag in listed),
            is_input=tags.device_class == "scnr",
            is_display=tags.device_class == "mntr",
            arts=_matrix_tag(listed.get(b"arts")),
            illuminant=illuminant if illuminant.any() else None,
        )
    except (ImageCms.PyCMSError, OSError, ValueError) as error:
        raise fault(path, None, f"the profile is damaged ({error}).") from None
    # Little CMS passes over a tag that it cannot read, as if the profile had none.
    matrices = {b"chad": profile.chad, b"arts": profile.arts}
    matrices |= dict.fromkeys((b"rXYZ", b"gXYZ", b"bXYZ"), profile.colorants)
    for tag, value in matrices.items():
        if tag in listed and (value is None or abs(np.linalg.det(value)) < 1e-6):
            raise fault(path, None, f"the profile is damaged: its {tag.decode()} tag is unusable.")
    return profile


def _first(tag: Any) -> Floats | None:
    """A tag's XYZ numbers, or None. Pillow gives them first, and then again as chromaticities."""
    return None if tag is None else np.array(tag[0])


def _matrix_tag(tag: memoryview | None) -> Floats | None:
    """The 3 × 3 matrix in the bytes of a tag that Pillow does not know. None if there is none."""
    if tag is None or bytes(tag[:4]) != b"sf32" or len(tag) < 44:
        return None
    return np.frombuffer(tag, ">i4", 9, offset=8).reshape(3, 3) * PROFILE_UNIT


def _listed_tags(data: bytes) -> dict[bytes, memoryview]:
    """The bytes of each tag in a profile's tag table, by its signature."""
    if len(data) < int.from_bytes(data[:4]):
        raise ValueError("it is shorter than its header says")
    count = int.from_bytes(data[_HEADER : _HEADER + 4])
    starts = range(_HEADER + 4, min(_HEADER + 4 + count * _TAG_ENTRY, len(data)), _TAG_ENTRY)
    entries = (data[start : start + _TAG_ENTRY] for start in starts)
    whole = memoryview(data)
    return {
        entry[:4]: whole[int.from_bytes(entry[4:8]) :][: int.from_bytes(entry[8:])]
        for entry in entries
    }


def read_profile_curves(path: Path) -> Floats:
    """The tone curves of the ICC profile in a file, as `profile_curves` gives them."""
    return profile_curves(read_bytes(path), path)


def profile_curves(data: bytes, path: Path) -> Floats:
    """A profile's tone curves, as the linear value from 0 to 1 at each of `curve_levels`.

    There is a row for each of red, green and blue, or one row for grey. `path` is for messages.

    Pillow does not give the curves, so they are read here.
    """
    try:
        tags = _listed_tags(data)
        names = [b"rTRC", b"gTRC", b"bTRC"] if b"rXYZ" in tags else [b"kTRC"]
        with np.errstate(all="ignore"):
            curves = np.array([_curve(bytes(tags.get(name, b""))) for name in names])
        if not np.isfinite(curves).all():
            raise ValueError("its values are not finite")
    except ValueError as error:
        raise fault(path, None, f"a curve of the profile cannot be used ({error}).") from None
    return curves.clip(0, 1).round(12)  # the last bits of a power differ by CPU


def _curve(tag: bytes) -> Floats:
    """A `curv` or `para` tag's values at `curve_levels` (ICC.1:2022, sections 10.6 and 10.18)."""
    x = curve_levels()
    if tag[:4] == b"curv":
        table = np.frombuffer(tag, ">u2", int.from_bytes(tag[8:12]), offset=12)
        if len(table) < 2:
            return x ** (table[0] / 256 if len(table) else 1)
        return np.interp(x, np.linspace(0, 1, len(table)), table / 65535)
    form = int.from_bytes(tag[8:10])
    if tag[:4] != b"para" or form >= len(_CURVE_PARAMETERS):
        raise ValueError("it is missing, or of no known curv or para type")
    given = np.frombuffer(tag, ">i4", _CURVE_PARAMETERS[form], offset=12) * PROFILE_UNIT
    g, a, b, c, d, e, f = given.tolist() + [1, 1, 0, 0, 0, 0, 0][len(given) :]
    power = np.maximum(a * x + b, 0) ** g
    return power + c if form <= 2 else np.where(x >= d, power + e, c * x + f)
