"""OpenEXR, TIFF and PNG images, through OpenImageIO: their colour channels and what they state."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import InputError, ResourceError, fault, warn
from catcheck_datasets.readers.opening import read_bytes, refusing_damage

MOST_PIXELS = 50_000_000
MOST_VALUES = 1_000_000_000  # pixels × channels

_SIGNATURES = (b"v/1\x01", b"\x89PNG", b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_VALUES_AT_ONCE = 2**20
_TIFF_KINDS = (None, "palette", "YCbCr")  # OpenImageIO calls CMYK and CIELAB "R, G, B" too
_TIFF_WHITE_IS_ZERO = 0

# The colour space that an OpenEXR file's colorInteropID names.
_INTEROP_SPACES = {
    "lin_ap0": "aces2065-1",
    "lin_ap1": "acescg",
    "lin_rec709": "srgb",
    "lin_p3d65": "display-p3",
    "lin_rec2020": "rec2020",
    "lin_adobergb": "adobe-rgb",
}
# A PNG's cICP chunk: the codes of ITU-T H.273 for primaries, curve, matrix and full range.
_CICP_SPACES = {(1, 13, 0, 1): "srgb", (12, 13, 0, 1): "display-p3"}


class StatedSpace(NamedTuple):
    """What a file says of its colour space. OpenImageIO's own `oiio:ColorSpace` is only a guess."""

    source: str = ""  # where it says so, such as "its ICC profile"; empty if it says nothing
    profile: bytes | None = None
    chromaticities: Floats | None = None  # x, y of red, green, blue and white
    gamma: float | None = None
    name: str | None = None
    obstacle: str | None = None  # why what it says cannot be used


@dataclass(frozen=True)
class Image:
    """The header of an image. Its pixels are read only when they are asked for."""

    path: Path
    shape: tuple[int, int]  # rows and columns of the data window
    channels: dict[str, int]  # the places of R, G and B, or of X, Y and Z, or of Y alone
    is_encoded: bool  # whether it holds integers, which a curve makes linear
    premultiplied_by: int | None  # the place of an alpha that the integers were multiplied by
    stated: StatedSpace

    def strips(self) -> Iterator[Floats]:
        """Some rows at a time, from the top, as shape (pixels, 3). Integers are scaled to 0–1."""
        places = list(self.channels.values())
        if len(places) == 1:
            places *= 3
        if self.premultiplied_by is not None:
            places.append(self.premultiplied_by)
        first, last = min(places), max(places)
        with _opened(self.path) as file:
            for strip in _strips(file, self.path, first, last + 1):
                values = strip[:, [place - first for place in places]].astype(float)
                if self.is_encoded:
                    values /= np.iinfo(strip.dtype).max
                if self.premultiplied_by is not None:
                    alpha = values[:, 3:]
                    values = np.minimum(values[:, :3] / np.where(alpha > 0, alpha, 1), 1)
                yield values


def is_image(path: Path) -> bool:
    return path.is_file() and read_bytes(path, only=4) in _SIGNATURES


def read_image(path: Path) -> Image:
    if not is_image(path):
        raise fault(path, None, "it is no OpenEXR, TIFF or PNG image.")
    with _opened(path) as file:
        spec, kind = file.spec(), file.format_name()
        _require_plain_pixels(spec, path)
        channels = _colour_channels(list(spec.channelnames), path)
        types = {str(spec.channelformat(place)) for place in channels.values()}
        is_encoded = types <= {"uint8", "uint16"}
        if not is_encoded and not types <= {"half", "float", "double"}:
            cause = f"its values are {' and '.join(sorted(types))}"
            raise fault(path, None, f"{cause}. Save it with floats, or with 8 or 16 bits unsigned.")
        is_premultiplied = (
            kind == "tiff"
            and is_encoded
            and spec.alpha_channel >= 0
            and not spec.getattribute("tiff:UnassociatedAlpha")
        )
        image = Image(
            path,
            (spec.height, spec.width),
            channels,
            is_encoded,
            spec.alpha_channel if is_premultiplied else None,
            _stated_in_png(spec, path) if kind == "png" else _stated(spec),
        )
        if file.seek_subimage(1, 0):
            warn(f"{path} has several parts or pages. Only the first is read.")
    return image


@contextlib.contextmanager
def _opened(path: Path) -> Iterator[Any]:
    try:
        import OpenImageIO
    except ImportError as error:
        raise ResourceError(
            f"{path} is an image, and reading it needs OpenImageIO ({error}). "
            "Run pip install '.[images]' in catcheck's folder."
        ) from None
    settings = OpenImageIO.ImageSpec()
    settings.attribute("oiio:UnassociatedAlpha", 1)  # or it multiplies alpha into the colours
    file = OpenImageIO.ImageInput.open(str(path), settings)
    if file is None:
        raise _damaged(path, OpenImageIO.geterror())
    try:
        yield file
    finally:
        file.close()
        file.geterror()  # one that nobody asked for would be printed at exit


def _damaged(path: Path, message: str) -> InputError:
    cause = " ".join(message.split())[:200] or "OpenImageIO gives no reason"
    return fault(path, None, f"the image is damaged, or of a kind that is not read ({cause}).")


def _require_plain_pixels(spec: Any, path: Path) -> None:
    # A tile is unpacked whole, even if the image is smaller.
    pixels = max(spec.width * spec.height, spec.tile_width * spec.tile_height)
    if pixels > MOST_PIXELS or pixels * spec.nchannels > MOST_VALUES:
        size = f"{spec.width:,} × {spec.height:,} pixels in {spec.nchannels} channels"
        limit = f"{MOST_PIXELS:,} pixels or {MOST_VALUES:,} values"
        raise fault(path, None, f"it has {size}, over the limit of {limit}. Crop it.")
    if spec.deep or spec.depth > 1:
        raise fault(path, None, "it is a deep image or a volume. Flatten it.")
    if (kind := spec.getattribute("tiff:ColorSpace")) not in _TIFF_KINDS:
        raise fault(path, None, f"it is a {kind} image. Convert it to RGB.")
    is_inverted = spec.getattribute("tiff:PhotometricInterpretation") == _TIFF_WHITE_IS_ZERO
    if is_inverted and str(spec.format) != "uint8":  # OpenImageIO turns only 8 bits round
        raise fault(path, None, "it stores white as zero. Save it with black as zero.")


def _colour_channels(names: list[str], path: Path) -> dict[str, int]:
    """By name, since their order varies and OpenImageIO takes the Z of X, Y, Z for depth."""
    places = {name.upper(): place for place, name in enumerate(names)}
    is_grey = not places.keys() & {"R", "G", "B", "X", "RY", "BY"}
    for wanted in ("RGB", "XYZ", "Y") if is_grey else ("RGB", "XYZ"):
        if places.keys() >= set(wanted):
            return {name: places[name] for name in wanted}
    cause = f"its channels are {', '.join(names):.200}"
    raise fault(path, None, f"{cause}. It needs R, G and B, or X, Y and Z, or Y alone.")


def _strips(file: Any, path: Path, first: int, end: int) -> Iterator[Any]:
    """The channels from `first` up to `end`, as shape (pixels, channels)."""
    spec = file.spec()
    number_type = str(spec.format) if str(spec.format) in ("uint8", "uint16", "double") else "float"
    step = spec.tile_height or 1
    rows = step * max(1, _VALUES_AT_ONCE // (spec.width * spec.nchannels * step))
    for top in range(spec.y, spec.y + spec.height, rows):  # the data window may start anywhere
        span = top, min(top + rows, spec.y + spec.height)
        if spec.tile_width:
            across, deep = (spec.x, spec.x + spec.width), (spec.z, spec.z + 1)
            strip = file.read_tiles(0, 0, *across, *span, *deep, first, end, number_type)
        else:
            strip = file.read_scanlines(0, 0, *span, spec.z, first, end, number_type)
        if strip is None:
            raise _damaged(path, file.geterror())
        yield strip.reshape(-1, end - first)


def _stated(spec: Any) -> StatedSpace:
    if (profile := spec.getattribute("ICCProfile")) is not None:
        return StatedSpace("its ICC profile", profile=np.asarray(profile, np.uint8).tobytes())
    stated = StatedSpace()
    if identifier := spec.getattribute("colorInteropID"):
        name = _INTEROP_SPACES.get(identifier.removesuffix("_scene").removesuffix("_display"))
        obstacle = None if name else f"its colorInteropID, {identifier:.80}, is no known space"
        stated = StatedSpace("its colorInteropID", name=name, obstacle=obstacle)
    if (xy := spec.getattribute("chromaticities")) is not None:
        # As float32, 0.68 + 0.32 is over 1, and P3's red would have a negative Z.
        decimals = np.array([float(str(np.float32(each))) for each in xy]).reshape(4, 2)
        stated = stated._replace(source="its chromaticities", chromaticities=decimals)
    return stated


def _stated_in_png(spec: Any, path: Path) -> StatedSpace:
    """In the order that the PNG standard gives. OpenImageIO hides the last three chunks."""
    from PIL import PngImagePlugin

    if codes := spec.getattribute("CICP"):
        name = _CICP_SPACES.get(codes)
        obstacle = None if name else f"its cICP chunk, {codes}, is neither sRGB nor Display P3"
        return StatedSpace("its cICP chunk", name=name, obstacle=obstacle)
    with refusing_damage(path, "the image is damaged"), PngImagePlugin.PngImageFile(path) as png:
        chunks = png.info
    if "icc_profile" in chunks:
        return StatedSpace("its ICC profile", profile=chunks["icc_profile"] or b"")
    if "srgb" in chunks:
        return StatedSpace("its sRGB chunk", name="srgb")
    if len(chunks.get("chromaticity", ())) == 8 and chunks.get("gamma"):
        xy = np.roll(np.reshape(chunks["chromaticity"], (4, 2)), -1, axis=0)  # white comes first
        return StatedSpace("its cHRM and gAMA chunks", chromaticities=xy, gamma=1 / chunks["gamma"])
    if "chromaticity" in chunks or "gamma" in chunks:
        return StatedSpace("its chunks", obstacle="it has only one of the chunks cHRM and gAMA")
    return StatedSpace()
