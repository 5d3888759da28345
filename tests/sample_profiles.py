"""Small ICC profiles."""

import struct
from pathlib import Path

import numpy as np

from catcheck_datasets.gamuts import named_space
from catcheck_datasets.matrices import MATRICES

D50 = (0.9642, 1, 0.8249)
DISPLAY_P3 = np.array(
    [
        [0.515121, 0.241196, -0.001053],
        [0.291977, 0.692245, 0.041885],
        [0.157104, 0.066559, 0.784073],
    ]
)


def numbers(kind, values):
    fixed_point = [round(value * 65536) for value in np.ravel(values)]
    return kind + bytes(4) + struct.pack(f">{len(fixed_point)}i", *fixed_point)


def profile_bytes(version=4, chad=None, colorants=DISPLAY_P3, white=D50, more=(), illuminant=D50):
    tags = {b"wtpt": numbers(b"XYZ ", white), **dict(more)}
    if chad is not None:
        tags[b"chad"] = numbers(b"sf32", chad)
    for name, xyz in zip((b"rXYZ", b"gXYZ", b"bXYZ"), colorants, strict=False):
        tags[name] = numbers(b"XYZ ", xyz)
        tags.setdefault(name[:1] + b"TRC", b"curv" + bytes(8))
    table, body = struct.pack(">I", len(tags)), b""
    start = 132 + 12 * len(tags)
    for name, data in tags.items():
        table += name + struct.pack(">II", start + len(body), len(data))
        body += data
    header = struct.pack(">I4xB3x12s12x4s", start + len(body), version, b"mntrRGB XYZ ", b"acsp")
    header = header.ljust(68, b"\0") + numbers(b"XYZ ", illuminant)[8:]
    return header.ljust(128, b"\0") + table + body


def write_profile(*arguments, **tags):
    path = Path("screen.icc")
    path.write_bytes(profile_bytes(*arguments, **tags))
    return path


def chrm(xy):
    return {b"chrm": numbers(b"chrm", [3, *np.ravel(xy)])}  # three channels, of no named kind


def arts(cone_matrix):
    return {b"arts": numbers(b"sf32", cone_matrix)}


def adapted_profile(matrix="bradford", space="display-p3", white=(0.3127, 0.329)):
    """The tags of a sound profile: a space's primaries under that white, adapted to D50."""
    primaries = named_space(space)[1]
    xyz = np.array([*white, 1 - sum(white)]) / white[1]
    cones = MATRICES[matrix].array
    chad = np.linalg.inv(cones) @ np.diag(cones @ D50 / (cones @ xyz)) @ cones
    return {"chad": chad, "colorants": (chad @ (primaries * np.linalg.solve(primaries, xyz))).T}
