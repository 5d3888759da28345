"""`catcheck.limits`: the MacAdam limits of a light."""

import functools
import io
import json
import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from catcheck.analysis.limits.chroma import largest_chroma
from catcheck.analysis.record import json_ready
from catcheck.arguments import bounds
from catcheck.arguments.colour_meaning import resolve_colour_options
from catcheck.arguments.colours import require_known_scale, resolve_colours, warn_of_unused_options
from catcheck.arguments.ends import SpaceLike
from catcheck.arguments.lights import LightLike, resolve_light
from catcheck.arguments.sampling import (
    DEFAULT_LIGHTNESS,
    DEFAULT_SOLID_STEP,
    DEFAULT_TOLERANCE,
    LightnessLike,
    lightness_planes,
    make_grid,
    on_grid,
)
from catcheck.arguments.values import colour_array
from catcheck.geometry import zonohedron
from catcheck.geometry.grid import Sampling, luminance
from catcheck.geometry.lab_volume import solid_volume
from catcheck.geometry.locus import outside_locus
from catcheck.geometry.spaces import SPACES, convert, space_name
from catcheck.model.colour_sets.base import ColourSet
from catcheck.text.summary import Summarised
from catcheck.text.table_views import csv_chunks
from catcheck.text.tables import COUNT, Column, Table
from catcheck.text.wording import plural
from catcheck_datasets.arrays import Flags, Floats
from catcheck_datasets.errors import InputError
from catcheck_datasets.files import output_path, protecting_inputs, write_file
from catcheck_datasets.light import Light
from catcheck_datasets.observers import observer_table
from catcheck_datasets.readers import has_headings, is_data_frame

SLACK = 1e-6  # white Y = 100
_PLANES_AT_ONCE = bounds.MAXIMUM_SECTION_NODES // bounds.MAXIMUM_SOLID_NODES


@dataclass(frozen=True, eq=False)
class Solid(Summarised):
    """What `limits` returns. Colours have white at Y = 100, and `volume` has it at 1."""

    name: str
    white: Floats
    volume: float
    space: str
    observer: str
    _light: Light
    _sampling: Sampling
    _weights: Floats
    _sections: list[zonohedron.Section]

    @functools.cached_property
    def planes(self) -> list[dict[str, Any]]:
        """For each plane its `lightness`, and its vertices in order: as `XYZ`, and in `space`."""
        planes = []
        for lightness, section in zip(self._sampling.lightness, self._sections, strict=True):
            xyz = 100 * section.vertices
            in_space = convert(xyz, self.white / 100, self.space)
            planes.append({"lightness": lightness, "XYZ": xyz, self.space: in_space})
        return planes

    @functools.cached_property
    def lab_volume(self) -> float:
        """The volume in CIELAB, relative to the solid's own white, to within 0.1%."""
        return solid_volume(self._weights) if self.volume else 0.0

    def contains(
        self,
        colours: ArrayLike | str | os.PathLike[str],
        rgb_space: SpaceLike | None = None,
        scale: float | None = None,
    ) -> Flags:
        """Which colours can be a surface: XYZ of shape (..., 3), or any set that `run` takes."""
        xyz, _ = _colours_under(self, colours, rgb_space, scale)
        inside = zonohedron.contains(self._weights, xyz.reshape(-1, 3) / 100, SLACK / 100)
        return inside.reshape(xyz.shape[:-1])

    def max_chroma(self, lightness: ArrayLike, hue: ArrayLike) -> Floats:
        """The largest C* at any L* and hue angle in degrees, which broadcast together.

        It is CIELUV's if `space` is Luv, and otherwise CIELAB's.
        """
        try:
            levels, hues = np.broadcast_arrays(np.asarray(lightness, float), np.asarray(hue, float))
        except (TypeError, ValueError):
            raise InputError("Lightness and hue must be numbers, in shapes that match.") from None
        if not np.isfinite(hues).all():
            raise InputError("A hue must be a finite angle in degrees.")
        _require_lab_white(self.name, self.white)
        if not ((levels >= 0) & (levels <= 100)).all():
            raise InputError("The lightness must be from 0 to 100.")
        space = "Luv" if self.space == "Luv" else "Lab"
        order = np.argsort(levels, axis=None)
        planes, firsts = np.unique(levels.flat[order], return_index=True)
        places = np.split(order, firsts[1:])  # of each plane's hues
        chroma = np.zeros(levels.shape)
        for begin in range(0, len(planes), _PLANES_AT_ONCE):
            part = slice(begin, begin + _PLANES_AT_ONCE)
            sections = [each.vertices for each in self._sections_at(planes[part].tolist())]
            own_hues = [hues.flat[each] for each in places[part]]
            found = largest_chroma(sections, own_hues, self.white / 100, space)
            chroma.flat[np.concatenate(places[part])] = found
        return chroma

    def to_dict(self) -> dict[str, Any]:
        """The object that `catcheck limits --json` prints."""
        keys = ("name", "white", "volume", "lab_volume", "space", "observer", "planes")
        return {key: json_ready(getattr(self, key)) for key in keys}

    def _answer(self) -> str:
        return (
            f"The object-colour solid under {self.name} has the volume {self.volume:.6f} in XYZ "
            f"(white Y = 1), and is cut at {plural(len(self._sections), 'plane')}."
        )

    def _table(self) -> Table:
        planes = self.planes if len(self.planes) <= 20 else self.planes[4 :: len(self.planes) // 10]
        note = (
            f"{len(planes)} of {plural(len(self.planes), 'section')}, for the {self.observer} "
            "observer, with white at Y = 100. to_pandas() has every vertex."
        )
        return replace(extents(planes, self.space), notes=[note])

    def _tidy(self) -> Table:
        counts = [len(plane["XYZ"]) for plane in self.planes]
        vertices = np.vstack([plane[self.space] for plane in self.planes])
        arrays = {
            "lightness": np.repeat(self._sampling.lightness, counts),
            "vertex": np.concatenate([np.arange(count) for count in counts]),
            **dict(zip(SPACES[self.space], vertices.T, strict=True)),
        }
        return Table.from_arrays(arrays, ".15g", counts=["vertex"])

    def _sections_at(self, planes: list[float]) -> list[zonohedron.Section]:
        held = dict(zip(self._sampling.lightness, self._sections, strict=True))
        if held.keys() >= set(planes):
            return [held[plane] for plane in planes]
        return _slice(self._weights, tuple(planes))[0]


def _slice(weights: Floats, planes: tuple[float, ...]) -> tuple[list[zonohedron.Section], float]:
    remedy = "Use fewer planes or a coarser step."
    bounds.require_at_most(
        len(planes) * len(weights), bounds.MAXIMUM_SECTION_NODES, "planes × nodes", remedy
    )
    return zonohedron.slice_solid(weights, luminance(np.array(planes)))


def _require_lab_white(name: str, white: Floats) -> None:
    if not white.all():
        raise InputError(
            f"The white of '{name}' has Z = 0: its solid is flat and has no CIELAB. Use XYZ."
        )


@protecting_inputs
def limits(
    illuminant: LightLike = "D65",
    *,
    lightness: LightnessLike = DEFAULT_LIGHTNESS,
    step: float = DEFAULT_SOLID_STEP,
    observer: str | int = "1931",
    space: str = "XYZ",
    output: str | os.PathLike[str] | None = None,
) -> Solid:
    """The exact object-colour solid under a light: all colours that a surface can have there.

    Parameters
    ----------
    illuminant
        One light with a spectrum.
    lightness
        The L* planes to cut sections at: "start:end:step", or numbers.
    step, observer
        As for `run`.
    space
        The space of the sections' vertices: "XYZ", "xyY", "uv", "Lab", "LCh" or "Luv".
    output
        A file to write: .csv or .json for the sections, or .ply for a mesh.

    Returns
    -------
    Solid
        Its volume and sections, with `contains` and `max_chroma`.

    Examples
    --------
    >>> solid = catcheck.limits("D65", lightness=50)
    >>> round(solid.volume, 3)
    0.434
    >>> solid.contains([[20, 20, 20], [90, 20, 20]]).tolist()
    [True, False]
    """
    path = None if output is None else output_path(output, tuple(_FILE_CONTENT))
    planes = lightness_planes(lightness)
    space = space_name(space)
    grid = make_grid(observer, step)
    bounds.require_at_most(
        grid.size, bounds.MAXIMUM_SOLID_NODES, "grid nodes", "Use a coarser step."
    )
    light = resolve_light(illuminant, "light")
    if not light.has_spectrum:
        raise InputError(f"'{light.name}' is a white alone, which has no solid. Give a spectrum.")
    (light,) = on_grid([light], grid, DEFAULT_SOLID_STEP)
    white = 100 * grid.white(light)
    if space in ("Lab", "LCh"):
        _require_lab_white(light.name, white)
    weights = zonohedron.merged(grid.weights(light))
    sections, volume = _slice(weights, planes)
    sampling = Sampling(grid, planes, DEFAULT_TOLERANCE)
    solid = Solid(
        light.name, white, volume, space, grid.observer, light, sampling, weights, sections
    )
    if path:
        write_file(path, _FILE_CONTENT[path.suffix.lower()](solid))
    return solid


def _colours_under(
    solid: Solid,
    given: ArrayLike | str | os.PathLike[str],
    rgb_space: SpaceLike | None,
    scale: float | None,
) -> tuple[Floats, ColourSet | None]:
    """Some colours under the solid's light, with white at Y = 100, and their set, if any."""
    is_table = is_data_frame(given) and has_headings(given)
    if not (is_table or isinstance(given, str | os.PathLike)):
        warn_of_unused_options([], rgb_space=rgb_space)
        return colour_array(given) * (
            100 / (resolve_colour_options(None, scale).scale or 100)
        ), None
    item: Any = given
    (colours,) = resolve_colours([item], rgb_space, scale, light=solid.white)
    require_known_scale([colours], "whether a colour is inside the solid")
    sampling = solid._sampling
    chunks = colours.for_grid(sampling.grid).chunks(solid._light, sampling)
    return 100 * np.vstack([np.empty((0, 3)), *(chunk.xyz for chunk in chunks)]), colours


def extents(planes: list[dict[str, Any]], space: str, title: str = "") -> Table:
    """A row for each of some of a solid's `planes`: how far its section reaches along each axis."""
    axes = {k: name for k, name in enumerate(SPACES[space]) if name not in ("L", "Y")}
    columns = [Column("lightness", "g", "L*"), Column("vertices", COUNT)]
    for name in axes.values():
        columns.append(Column(f"least_{name}", "z.4g", name))
        columns.append(Column(f"most_{name}", "z.4g", joined=" to {}"))
    rows = [
        [plane["lightness"], len(plane["XYZ"])]
        + [end(plane[space][:, k]) for k in axes for end in (np.min, np.max)]
        for plane in planes
    ]
    return Table.from_rows(columns, rows, title)


def outlines(solid: Solid, planes: slice, space: str) -> Iterator[tuple[float, Floats]]:
    """Some sections as closed curves in a space, with points enough to show how the sides bend."""
    for plane in solid.planes[planes]:
        xyz = 100 * zonohedron.densified(plane["XYZ"] / 100, 0.01)
        yield plane["lightness"], convert(np.vstack([xyz, xyz[:1]]), solid.white / 100, space)


class InsideCounts(TypedDict):
    inside: int
    outside: int
    outside_indices: list[int]
    outside_names: list[str]  # empty if the set has no names
    imaginary: int  # those of the outside ones that no light can make; the rest are too bright
    imaginary_indices: list[int]


class LargestChroma(TypedDict):
    lightness: float
    hue: float
    chroma: float


def count_inside(
    solid: Solid, given: str, rgb_space: SpaceLike | None = None, scale: float | None = None
) -> InsideCounts:
    xyz, colours = _colours_under(solid, given, rgb_space, scale)
    outside = np.flatnonzero(~solid.contains(xyz))
    names = colours.colour_names() if colours and len(outside) else ()
    imaginary = outside[outside_locus(xyz[outside], observer_table(solid.observer)[1:].T)]
    return {
        "inside": len(xyz) - len(outside),
        "outside": len(outside),
        "outside_indices": outside.tolist(),
        "outside_names": [names[index] for index in outside.tolist()] if len(names) else [],
        "imaginary": len(imaginary),
        "imaginary_indices": imaginary.tolist(),
    }


def chroma_table(solid: Solid, hues: list[float]) -> list[LargestChroma]:
    """A row for each of the solid's planes and each hue."""
    levels = solid._sampling.lightness
    chroma = solid.max_chroma(np.array(levels)[:, None], hues).tolist()
    return [
        {"lightness": level, "hue": hue, "chroma": value}
        for level, values in zip(levels, chroma, strict=True)
        for hue, value in zip(hues, values, strict=True)
    ]


def _sections_csv(solid: Solid) -> Iterable[str]:
    """With plain line ends, which tools for columns of numbers expect."""
    return (part.replace("\r\n", "\n") for part in csv_chunks([solid._tidy()], rounded=True))


def _mesh_ply(solid: Solid) -> str:
    """A closed mesh through black, the sections and white."""
    white = solid.white / 100
    between = [section for section in solid._sections if len(section.vertices) > 2]
    if not (solid.volume and between):
        raise InputError("A mesh needs a solid that is not flat, and a plane between 0 and 100.")
    black, top = (zonohedron.Section(y * white[None], np.zeros(1)) for y in (0, 1))
    sections = [black, *between, top]
    space = "Lab" if solid.space == "LCh" else solid.space  # a mesh needs Cartesian axes
    points = convert(100 * np.vstack([section.vertices for section in sections]), white, space)
    faces = zonohedron.mesh(sections)
    if np.linalg.det(points[faces]).sum() < 0:  # some spaces are left-handed
        faces = faces[:, ::-1]
    text = io.StringIO()
    text.write(f"ply\nformat ascii 1.0\ncomment x y z are {' '.join(SPACES[space])}\n")
    text.write(f"element vertex {len(points)}\n" + "".join(f"property double {k}\n" for k in "xyz"))
    text.write(f"element face {len(faces)}\nproperty list uchar int vertex_indices\nend_header\n")
    np.savetxt(text, points, "%.15g")
    np.savetxt(text, faces, "3 %d %d %d")
    return text.getvalue()


_FILE_CONTENT: dict[str, Callable[[Solid], Iterable[str]]] = {
    ".csv": _sections_csv,
    ".json": lambda solid: json.dumps(solid.to_dict(), allow_nan=False),
    ".ply": _mesh_ply,
}
