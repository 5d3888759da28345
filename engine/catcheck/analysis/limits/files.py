"""The text of the files that `limits` writes: the solid's sections as CSV, and its mesh as PLY."""

import io
from collections.abc import Iterable, Sequence

import numpy as np

from catcheck.geometry import zonohedron
from catcheck.geometry.spaces import SPACES, convert
from catcheck.text.table_views import csv_chunks
from catcheck.text.tables import Table
from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import InputError

SUFFIXES = (".csv", ".json", ".ply")


def sections_csv(vertices: Table) -> Iterable[str]:
    """A table as chunks of CSV, with the plain line ends that tools for numbers expect."""
    return (part.replace("\r\n", "\n") for part in csv_chunks([vertices], rounded=True))


def mesh_ply(
    sections: Sequence[zonohedron.Section], ends: Floats, white: Floats, volume: float, space: str
) -> str:
    """A closed mesh through a solid's sections and its two `ends`, as ASCII PLY with outward faces.

    Those and `white` are XYZ with white at Y = 1, and `volume` is 0 for a flat solid. The
    mesh is in `space`, with white at Y = 100; LCh gives CIELAB, as a mesh needs Cartesian axes.
    """
    between = [section for section in sections if len(section.vertices) > 2]
    if not (volume and between):
        raise InputError("A mesh needs a solid that is not flat, and a plane between 0 and 100.")
    bottom, top = (zonohedron.Section(end[None], np.zeros(1)) for end in ends)
    closed = [bottom, *between, top]
    space = "Lab" if space == "LCh" else space
    points = convert(100 * np.vstack([section.vertices for section in closed]), white, space)
    if np.isnan(points).any():
        raise InputError(
            f"{space} is undefined for part of this solid, so it has no mesh. Use Lab."
        )
    faces = zonohedron.mesh(closed)
    if np.linalg.det(points[faces]).sum() < 0:  # some spaces are left-handed
        faces = faces[:, ::-1]
    text = io.StringIO()
    text.write(f"ply\nformat ascii 1.0\ncomment x y z are {' '.join(SPACES[space])}\n")
    text.write(f"element vertex {len(points)}\n" + "".join(f"property double {k}\n" for k in "xyz"))
    text.write(f"element face {len(faces)}\nproperty list uchar int vertex_indices\nend_header\n")
    np.savetxt(text, points, "%.15g")
    np.savetxt(text, faces, "3 %d %d %d")
    return text.getvalue()
