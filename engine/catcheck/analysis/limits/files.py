"""The text of a solid's CSV and PLY files."""

import io

import numpy as np

from catcheck.geometry.spaces import SPACES, convert
from catcheck.geometry.zonohedron import Section, mesh
from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import InputError


def sections_csv(vertices_by_lightness: dict[float, Floats], space: str) -> str:
    text = io.StringIO()
    text.write(",".join(["lightness", "vertex", *SPACES[space]]) + "\n")
    for lightness, vertices in vertices_by_lightness.items():
        rows = np.column_stack([[lightness] * len(vertices), range(len(vertices)), vertices])
        np.savetxt(text, rows, "%.15g", ",")
    return text.getvalue()


def mesh_ply(sections: list[Section], white: Floats, space: str) -> str:
    """A closed mesh through black, the sections and white, which has Y = 1."""
    between = [section for section in sections if len(section.vertices) > 2]
    if not between:
        raise InputError("A mesh needs a solid that is not flat, and a plane between 0 and 100.")
    black, top = (Section(y * white[None], np.zeros(1)) for y in (0, 1))
    sections = [black, *between, top]
    space = "Lab" if space == "LCh" else space  # a mesh needs Cartesian axes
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
