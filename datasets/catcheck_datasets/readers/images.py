"""OpenEXR, PNG and TIFF images: their colour channels, and what their tags state.

OpenImageIO reads OpenEXR and PNG. TIFF is read by tifffile, since OpenImageIO 3.2 returns wrong
pixels, with no error, for 64-bit TIFFs that have tiles or a single row.
"""

import contextlib
import importlib
import logging
import math
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import InputError, ResourceError, fault, warn
from catcheck_datasets.given_colours import Channels, GivenColours, StatedSpace, StatedWhite
from catcheck_datasets.light import illuminant_with_white
from catcheck_datasets.readers.opening import LARGEST_FILE, read_bytes, refusing_damage

MAXIMUM_PIXELS = 50_000_000
MAXIMUM_VALUES = 1_000_000_000  # pixels × channels

_EXR, _PNG = b"v/1\x01", b"\x89PNG"
_TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_DAMAGED = "the image is damaged, or of a kind that is not read"
_NOT_RGB = "It needs R, G and B, or X, Y and Z, or Y alone."

# The colour space that an OpenEXR file's colorInteropID names.
_INTEROP_SPACES = {
    "lin_ap0": "aces2065-1",
    "lin_ap1": "acescg",
    "lin_rec709": "srgb",
    "lin_p3d65": "display-p3",
    "lin_rec2020": "rec2020",
    "lin_adobergb": "adobe-rgb",
    "lin_ciexyzd65": "lin-ciexyzd65-scene",
}
# A PNG's cICP chunk: the codes of ITU-T H.273 for primaries, curve, matrix and full range.
_CICP_SPACES = {bytes([1, 13, 0, 1]): "srgb", bytes([12, 13, 0, 1]): "display-p3"}
_PNG_UNIT = 100_000  # gAMA and cHRM hold their numbers times this


def is_image(path: Path) -> bool:
    """Whether a path is a regular file that starts as an OpenEXR, PNG or TIFF image does."""
    return path.is_file() and read_bytes(path, only=4) in (_EXR, _PNG, *_TIFF)


def read_image(path: Path) -> GivenColours:
    """The colours of an image's first part or page, with the space and white that its tags state.

    Only the header is read here. The pixels are read when the result's `read_values` is called.
    """
    return _read_tiff(path) if read_bytes(path, only=4) in _TIFF else _read_exr_or_png(path)


def _library(name: str, path: Path) -> Any:
    """Import the optional module `name`, or say how to install it so that `path` can be read."""
    try:
        return importlib.import_module(name)
    except ImportError as error:
        raise ResourceError(
            f"{path} is an image, and reading it needs {name} ({error}). "
            "Run pip install '.[images]' in catcheck's folder."
        ) from None


def _require_within_limits(path: Path, width: int, height: int, channels: int, tile: int) -> None:
    """Refuse an image with too many pixels or values. `tile` is the pixel count of one tile."""
    pixels = max(width * height, tile)  # a tile is unpacked whole, even if the image is smaller
    if pixels > MAXIMUM_PIXELS or pixels * channels > MAXIMUM_VALUES:
        size = f"{width:,} × {height:,} pixels in {channels} channels"
        limit = f"{MAXIMUM_PIXELS:,} pixels or {MAXIMUM_VALUES:,} values"
        raise fault(path, None, f"it has {size}, over the limit of {limit}. Crop it.")


def _unread_type(path: Path, name: object) -> InputError:
    """The error for an image whose pixels have a type of number, `name`, that is not read."""
    remedy = "Save it with floats, or with 8 or 16 bits unsigned."
    return fault(path, None, f"its values are {name}. {remedy}")


def _warn_of_further_pages(path: Path) -> None:
    warn(f"{path} has several parts or pages. Only the first is read.")


# OpenEXR and PNG


def _read_exr_or_png(path: Path) -> GivenColours:
    """The colours of an OpenEXR (linear floats) or PNG (encoded integers) image.

    Only the header is read here. The pixels are read by the result's `read_values`.
    """
    with _opened(path) as file:
        spec, is_png = file.spec(), file.format_name() == "png"
        tile = spec.tile_width * spec.tile_height
        _require_within_limits(path, spec.width, spec.height, spec.nchannels, tile)
        if spec.deep:
            raise fault(path, None, "it is a deep image. Flatten it.")
        channels, indices = _colour_channels(list(spec.channelnames), path)
        types = {str(spec.channelformat(index)) for index in indices}
        if not (is_png or types <= {"half", "float"}):
            raise _unread_type(path, " and ".join(sorted(types)))
        number_type = str(spec.format) if is_png else "float"
        space = _stated_in_png(path) if is_png else _stated_in_exr(spec)
        white = None if is_png else _adopted_neutral(spec, path)
        has_further_parts = file.seek_subimage(1, 0)
    if has_further_parts:
        _warn_of_further_pages(path)

    def read_values() -> NDArray[Any]:
        first, end = min(indices), max(indices) + 1
        with _opened(path) as file:
            pixels = file.read_image(0, 0, first, end, number_type)
            if pixels is None:
                raise _unreadable(path, file.geterror())
        return _columns(pixels.reshape(-1, end - first), [index - first for index in indices])

    return GivenColours(
        str(path),
        "image",
        channels,
        (spec.height, spec.width),
        read_values,
        full_scale=np.iinfo(number_type).max if is_png else 1,
        is_encoded=is_png,
        space=space,
        white=white,
    )


@contextlib.contextmanager
def _opened(path: Path) -> Iterator[Any]:
    """The image as an open `ImageInput` of OpenImageIO. Any failure becomes an `InputError`."""
    library = _library("OpenImageIO", path)
    settings = library.ImageSpec()
    settings.attribute("oiio:UnassociatedAlpha", 1)  # or it multiplies alpha into the colours
    with refusing_damage(path, _DAMAGED):
        file = library.ImageInput.open(str(path), settings)
        if file is None:
            raise _unreadable(path, library.geterror())
        try:
            yield file
        finally:
            file.close()
            file.geterror()  # one that nobody asked for would be printed at exit


def _unreadable(path: Path, message: str) -> InputError:
    """The error for OpenImageIO's `message`, which may be empty."""
    if "Subsampled channels" in message:
        cause = "it holds luminance with chroma (Y, RY, BY), or other subsampled channels."
        return fault(path, None, f"{cause} {_NOT_RGB}")
    reason = " ".join(message.split())[:200] or "OpenImageIO gives no reason"
    return fault(path, None, f"{_DAMAGED} ({reason}).")


def _colour_channels(names: list[str], path: Path) -> tuple[Channels, list[int]]:
    """Which kind of colours the channels hold, and the index of each.

    They go by name, since their order varies and OpenImageIO takes the Z of X, Y, Z for depth.
    """
    index_of = {name.upper(): index for index, name in enumerate(names)}
    kinds: tuple[Channels, ...] = ("RGB", "XYZ")
    for kind in kinds:
        if index_of.keys() >= set(kind):
            return kind, [index_of[name] for name in kind]
    if "Y" in index_of and not index_of.keys() & {"R", "G", "B", "X", "RY", "BY"}:
        return "grey", [index_of["Y"]]
    kind_of_image = ", which is luminance with chroma" if "RY" in index_of else ""
    raise fault(path, None, f"its channels are {', '.join(names):.200}{kind_of_image}. {_NOT_RGB}")


def _columns(values: NDArray[Any], indices: list[int]) -> NDArray[Any]:
    """The columns of `values` at `indices`: a view if they are the first ones, or else a copy."""
    return values[:, : len(indices)] if indices == list(range(len(indices))) else values[:, indices]


def _stated_in_exr(spec: Any) -> StatedSpace | None:
    """The colour space that an OpenEXR header names or gives the chromaticities of, or None."""
    xy = _points(spec.getattribute("chromaticities"), 4)
    if identifier := spec.getattribute("colorInteropID"):  # which the ASWF ranks first
        name = _INTEROP_SPACES.get(identifier.removesuffix("_scene").removesuffix("_display"))
        obstacle = None if name else f"its colorInteropID, {identifier:.80}, is no known space"
        return StatedSpace("its colorInteropID", name=name, chromaticities=xy, obstacle=obstacle)
    return None if xy is None else StatedSpace("its chromaticities", chromaticities=xy)


def _adopted_neutral(spec: Any, path: Path) -> StatedWhite | None:
    """The white in an OpenEXR header's adoptedNeutral, at Y = 100. None if it has none."""
    if (neutral := _points(spec.getattribute("adoptedNeutral"), 1)) is None:
        return None
    x, y = neutral[0]
    if not min(x, y, 1 - x - y) > 0:
        raise fault(path, None, f"its adoptedNeutral, x, y = {x:g}, {y:g}, is no white.")
    white = np.array([x, y, 1 - x - y]) * (100 / y)
    return StatedWhite(white, illuminant_with_white(white, "1931"), "1931")


def _points(attribute: tuple[float, ...] | None, count: int) -> Floats | None:
    """An OpenEXR attribute's x, y as an array of shape (count, 2). None if it is missing.

    Each value is the shortest decimal that float32 rounds to it. As float32, 0.68 + 0.32 is over 1,
    and P3's red would have a negative Z.
    """
    if attribute is None:
        return None
    return np.array([float(str(np.float32(each))) for each in attribute]).reshape(count, 2)


def _stated_in_png(path: Path) -> StatedSpace | None:
    """The colour space that a PNG's chunks state, or None.

    The first of these counts, as the PNG standard ranks them: cICP, iCCP, sRGB, then cHRM and gAMA.
    """
    chunks = _colour_chunks(path)
    if b"cICP" in chunks:
        name, codes = _CICP_SPACES.get(chunks[b"cICP"]), tuple(chunks[b"cICP"][:4])
        obstacle = None if name else f"its cICP chunk, {codes}, is neither sRGB nor Display P3"
        return StatedSpace("its cICP chunk", name=name, obstacle=obstacle)
    if b"iCCP" in chunks:  # the profile's name, a NUL, a byte for the compression, the profile
        packed = chunks[b"iCCP"].partition(b"\0")[2][1:]
        profile = zlib.decompressobj().decompress(packed, LARGEST_FILE)
        return StatedSpace("its ICC profile", profile=profile)
    if b"sRGB" in chunks:
        return StatedSpace("its sRGB chunk", name="srgb")
    xy, gamma = None, None
    if b"cHRM" in chunks:
        white_first = np.frombuffer(chunks[b"cHRM"], ">u4").reshape(4, 2) / _PNG_UNIT
        xy = np.roll(white_first, -1, axis=0)
    if stored := int.from_bytes(chunks.get(b"gAMA", b"")):
        gamma = 1 / (stored / _PNG_UNIT)
    if xy is None and gamma is None:
        return None
    names = [name.decode() for name in (b"cHRM", b"gAMA") if name in chunks]
    return StatedSpace(f"its {' and '.join(names)}", chromaticities=xy, gamma=gamma)


def _colour_chunks(path: Path) -> dict[bytes, bytes]:
    """The content of each chunk about colour, by its type.

    OpenImageIO and Pillow mix these up with text chunks that have names such as "gamma".
    """
    chunks: dict[bytes, bytes] = {}
    with path.open("rb") as file:
        file.seek(8)  # past the signature
        while True:
            length, kind = struct.unpack(">I4s", file.read(8))
            if kind == b"IDAT":
                return chunks
            end = file.tell() + length + 4  # with the checksum
            if kind in (b"cICP", b"iCCP", b"sRGB", b"cHRM", b"gAMA"):
                chunks[kind] = file.read(min(length, LARGEST_FILE))
            file.seek(end)


# TIFF


def _read_tiff(path: Path) -> GivenColours:
    """The colours of a TIFF's first page: RGB, grey or with a palette.

    Integers are taken as encoded. The pixels are read only by the result's `read_values`.
    """
    with _first_page(path) as page:
        tile = page.tilewidth * page.tilelength
        size = page.imagewidth, page.imagelength
        _require_within_limits(path, *size, page.samplesperpixel, tile)
        kind = _require_plain_page(page, path)
        has_further_pages = page.parent.pages.is_multipage
        is_integer, profile = page.dtype.kind != "f", bytes(memoryview(page.iccprofile or b""))
        full_scale = 2**page.bitspersample - 1 if is_integer else 1
        indices = [0, 1, 2] if kind in ("RGB", "YCBCR") else [0]
        extras = [getattr(each, "name", "") for each in page.extrasamples]
        is_premultiplied = "ASSOCALPHA" in extras and kind != "PALETTE"
        if is_premultiplied:
            indices.append(len(indices) + extras.index("ASSOCALPHA"))
        palette = page.colormap.T if kind == "PALETTE" else None
        if palette is not None:  # some programs widen 8 bits with a low byte of 0
            full_scale = 0xFFFF if (palette % 256).any() else 0xFF00
    if has_further_pages:
        _warn_of_further_pages(path)

    def read_values() -> NDArray[Any]:
        with _first_page(path) as page:
            # Its axes are: separate samples, depth, rows, columns and interleaved samples.
            pixels = np.moveaxis(page.asarray().reshape(page.shaped), 0, -1)
            values = _columns(pixels.reshape(-1, page.samplesperpixel), indices)
            if palette is not None:
                return palette[values[:, 0].astype(np.uint16)]
        if kind == "MINISWHITE":
            values = np.column_stack([full_scale - values[:, :1].astype(np.uint16), values[:, 1:]])
        return values

    return GivenColours(
        str(path),
        "image",
        "grey" if kind.startswith("MINIS") else "RGB",
        size[::-1],
        read_values,
        full_scale=full_scale,
        is_encoded=True if is_integer else None,
        is_premultiplied=is_premultiplied,
        space=StatedSpace("its ICC profile", profile=profile) if profile else None,
    )


@contextlib.contextmanager
def _first_page(path: Path) -> Iterator[Any]:
    """A TIFF's first page, as tifffile opens it. Any failure becomes an `InputError`."""
    tifffile = _library("tifffile", path)
    _library("imagecodecs", path)  # with which tifffile unpacks LZW, JPEG and others
    log = logging.getLogger("tifffile")
    log.addFilter(_raise_errors)
    try:
        with refusing_damage(path, _DAMAGED), tifffile.TiffFile(path) as file:
            yield file.pages.first
    finally:
        log.removeFilter(_raise_errors)


def _raise_errors(record: logging.LogRecord) -> bool:
    """A logging filter that raises tifffile's errors, and drops its lesser messages.

    Left alone, tifffile only logs a damaged tag, and reads on without it.
    """
    if record.levelno >= logging.ERROR:
        raise ValueError(record.getMessage())
    return False


def _require_plain_page(page: Any, path: Path) -> str:
    """Refuse a TIFF page that cannot be read as colours, or else name its kind, such as "RGB".

    The kind is the page's photometric interpretation.
    """
    kind = getattr(page.photometric, "name", "unknown")
    is_jpeg = kind == "YCBCR" and getattr(page.compression, "name", "") == "JPEG"  # read as RGB
    if not (is_jpeg or kind in ("RGB", "PALETTE", "MINISBLACK", "MINISWHITE")):
        usual_name = "CMYK" if kind == "SEPARATED" else kind
        raise fault(path, None, f"it is a {usual_name} image. Convert it to RGB.")
    if page.imagedepth > 1:
        raise fault(path, None, "it is a volume. Save one of its slices.")
    if kind == "MINISBLACK" and page.samplesperpixel > 2:
        cause = f"it is marked as grey, but has {page.samplesperpixel} channels."
        raise fault(path, None, f"{cause} Save it as RGB, or with one channel.")
    if page.samplesperpixel < (3 if kind in ("RGB", "YCBCR") else 1) + len(page.extrasamples):
        raise ValueError("it has fewer channels than its tags say")
    is_float = page.dtype.kind == "f"
    if not (is_float or (page.dtype.kind in "ub" and page.bitspersample <= 16)):
        raise _unread_type(path, page.dtype)
    if is_float and kind == "MINISWHITE":
        raise fault(path, None, "it stores white as zero. Save it with black as zero.")
    # Some programs undo such a predictor and some do not. tifffile may hide it, so ask the tag.
    if page.tags.valueof("Predictor", 1) != 1 and page.compression == 1:
        raise fault(path, None, "it has a predictor but no compression. Save it again.")
    if len(page.databytecounts) < math.prod(page.chunked) or not all(page.databytecounts):
        raise ValueError("a strip or a tile is missing")  # tifffile would fill it with zeros
    return kind
