"""Small images, and the curves of their profiles."""

import struct
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, PngImagePlugin

from sample_profiles import profile_bytes

oiio = pytest.importorskip("OpenImageIO", reason="the extra `images` is not installed")

P3 = (0.68, 0.32, 0.265, 0.69, 0.15, 0.06, 0.3127, 0.329)
LINEAR = np.random.default_rng(1).random((37, 21, 3)).astype(np.float32)
CODES = (LINEAR * 255).astype(np.uint8)
PNG_HEADER_BYTES = 33


def write(name, pixels, channels=None, attributes=(), **fields):
    kinds = {"float16": "half", "float32": "float", "float64": "double", "uint32": "uint"}
    kind = kinds.get(pixels.dtype.name, pixels.dtype.name)
    spec = oiio.ImageSpec(*pixels.shape[1::-1], pixels.shape[2], kind)
    if channels:
        spec.channelnames = tuple(channels)
    for key, value in fields.items():
        setattr(spec, key, value)
    for key, value in dict(attributes).items():
        spec.attribute(key, *(["float[8]"] if key == "chromaticities" else []), value)
    file = oiio.ImageOutput.create(name)
    assert file.open(name, spec) and file.write_image(np.ascontiguousarray(pixels))
    file.close()
    file.geterror()
    return name


def save(name, pixels=CODES, mode=None, chunks=(), **options):
    """By Pillow, so that the file does not share the reader's habits."""
    image = Image.fromarray(pixels)
    (image.convert(mode) if mode else image).save(name, **options)
    content = Path(name).read_bytes()
    with Path(name).open("wb") as file:  # an older Pillow drops the chunks that it does not know
        file.write(content[:PNG_HEADER_BYTES])
        for chunk in dict(chunks).items():
            PngImagePlugin.putchunk(file, *chunk)
        file.write(content[PNG_HEADER_BYTES:])
    return name


def srgb_curve(encoded):
    return np.where(encoded <= 0.04045, encoded / 12.92, ((encoded + 0.055) / 1.055) ** 2.4)


def with_curves(*curves, more=()):
    tags = zip((b"rTRC", b"gTRC", b"bTRC"), curves * 3, strict=False)
    return profile_bytes(more=[*tags, *more])


def curv(*entries):
    return b"curv" + struct.pack(f">4xI{len(entries)}H", len(entries), *entries)


def para(form, *numbers):
    fixed = [round(number * 65536) for number in numbers]
    return b"para" + struct.pack(f">4xH2x{len(fixed)}i", form, *fixed)
