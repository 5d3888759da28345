"""The text of a solid's CSV, JSON and PLY files."""

import io
import json
from typing import TYPE_CHECKING

import numpy as np

from catcheck.geometry.spaces import SPACES, convert
from catcheck.geometry.zonohedron import Section, mesh
from catcheck_datasets.errors import InputError

if TYPE_CHECKING:
    from catcheck.analysis.limits.solid import Solid


def solid_text(solid: "Solid", suffix: str) -> str:
    if suffix == ".json":
        return json.dumps(solid.to_dict(), allow_nan=False)
    return _csv(solid) if suffix == ".csv" else _ply(solid)


def _csv(solid: "Solid") -> str:
    text = io.StringIO()
    text.write(",".join(["lightness", "vertex", *SPACES[solid.space]]) + "\n")
    for plane in solid.planes:
        count = len(plane["XYZ"])
        rows = np.column_stack([[plane["lightness"]] * count, range(count), plane[solid.space]])
        np.savetxt(text, rows, "%.15g", ",")
    return text.getvalue()


def _ply(solid: "Solid") -> str:
    """A closed mesh through black, the sections and white."""
    between = [section for section in solid._sections if len(section.vertices) > 2]
    if not solid.volume or not between:
        raise InputError("A mesh needs a solid that is not flat, and a plane between 0 and 100.")
    white = solid.white / 100
    black, top = (Section(y * white[None], np.zeros(1)) for y in (0, 1))
    sections = [black, *between, top]
    space = "Lab" if solid.space == "LCh" else solid.space  # a mesh needs Cartesian axes
    points = convert(100 * np.vstack([section.vertices for section in sections]), white, space)
    faces = mesh(sections)
    if np.linalg.det(points[faces]).sum() < 0:  # some spaces are left-handed
        faces = faces[:, ::-1]
    text = io.StringIO()
    text.write(f"ply\nformat ascii 1.0\ncomment x y z are {' '.join(SPACES[space])}\n")
    text.write(f"element vertex {len(points)}\n" + "".join(f"property double {k}\n" for k in "xyz"))
    text.write(f"element face {len(faces)}\nproperty list uchar int vertex_indices\nend_header\n")
    np.savetxt(text, points, "%.15g")
    np.savetxt(text, faces, "3 %d %d %d")
    return text.getvalue()
