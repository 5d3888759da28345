"""`catcheck.limits`: the object-colour solid of a light, whose surface is the MacAdam limits."""

import functools
import json
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from catcheck.analysis.limits import files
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
from catcheck.geometry.spaces import SPACES, convert, space_name
from catcheck.model.colour_sets.base import ColourSet
from catcheck.text.summary import Summarised, Summary
from catcheck.text.tables import COUNT, Column, Table
from catcheck.text.wording import format_numbers, plural
from catcheck_datasets.arrays import Flags, Floats
from catcheck_datasets.errors import InputError
from catcheck_datasets.files import output_path, protecting_inputs, write_file
from catcheck_datasets.light import Light
from catcheck_datasets.readers import has_headings, is_data_frame

SLACK = 1e-6  # how far outside the solid a colour still counts as inside, with white at Y = 100
_MAXIMUM_ROWS = 20  # a short summary of more sections than this shows only some
_PLANES_AT_ONCE = bounds.MAXIMUM_SECTION_NODES // bounds.MAXIMUM_SOLID_NODES


@dataclass(frozen=True, eq=False)
class Solid(Summarised):
    """What `limits` returns: all colours that a surface can have under one light.

    `name` is the light's, and `white` is its XYZ. `planes` has sections at constant L*, with their
    vertices in `space`. Colours have white at Y = 100, but `volume`, in XYZ, has it at Y = 1.
    """

    name: str
    white: Floats
    volume: float
    space: str
    observer: str
    _light: Light
    _sampling: Sampling
    _weights: Floats  # as `zonohedron.merged` gives them
    _sections: list[zonohedron.Section]  # one for each plane, with white at Y = 1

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
        """Whether each colour lies in the solid, and so can be a surface under its light.

        `colours` is XYZ of shape (..., 3), with white at Y = 100, or any set that `run` takes.
        `rgb_space` and `scale` are as for `run`. The result has one flag for each colour.
        """
        xyz, _ = self._read_colours(colours, rgb_space, scale)
        inside = zonohedron.contains(self._weights, xyz.reshape(-1, 3) / 100, SLACK / 100)
        return inside.reshape(xyz.shape[:-1])

    def max_chroma(self, lightness: ArrayLike, hue: ArrayLike) -> Floats:
        """The largest C* of any surface at each L* and hue angle in degrees.

        The two broadcast together, and the result has their shape. The chroma is CIELUV's if
        `space` is Luv, and otherwise CIELAB's.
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
        indices = np.split(order, firsts[1:])  # of each plane's hues
        chroma = np.zeros(levels.shape)
        for begin in range(0, len(planes), _PLANES_AT_ONCE):
            part = slice(begin, begin + _PLANES_AT_ONCE)
            sections = [each.vertices for each in self._sections_at(planes[part].tolist())]
            own_hues = [hues.flat[each] for each in indices[part]]
            found = largest_chroma(sections, own_hues, self.white / 100, space)
            chroma.flat[np.concatenate(indices[part])] = found
        return chroma

    def to_dict(self) -> dict[str, Any]:
        """The object that `catcheck limits --json` prints."""
        keys = ("name", "white", "volume", "lab_volume", "space", "observer", "planes")
        return {key: json_ready(getattr(self, key)) for key in keys}

    def _answer(self) -> str:
        volume = f"{self.volume:#.6g}" if self.volume else "0 (flat)"
        return (
            f"All possible surface colours under {self.name} fill a volume of {volume} in XYZ, "
            "with white at Y = 1."
        )

    def _summary(self, details: bool = False) -> Summary:
        planes = self.planes
        if len(planes) > _MAXIMUM_ROWS and not details:
            planes = planes[4 :: len(planes) // 9 - 1]  # by default, L* = 5, 15, ..., 95
        title = f"{len(planes)} of {plural(len(self.planes), 'section')}"
        note = "--json, -o and to_pandas() give the vertices."
        return Summary(
            self._answer(),
            findings=[f"In CIELAB the volume is {self.lab_volume:,.0f} (within 0.1%)."],
            conditions=[
                f"The white is {format_numbers(self.white, 3)}, for the {self.observer} observer."
            ],
            tables=[replace(_extents(planes, self.space), title=title, notes=[note])],
        )

    def _tidy(self) -> Table:
        counts = [len(plane["XYZ"]) for plane in self.planes]
        vertices = np.vstack([plane[self.space] for plane in self.planes])
        arrays = {
            "lightness": np.repeat(self._sampling.lightness, counts),
            "vertex": np.concatenate([np.arange(count) for count in counts]),
            **dict(zip(SPACES[self.space], vertices.T, strict=True)),
        }
        return Table.from_arrays(arrays, ".15g", counts=["vertex"])

    def _read_colours(
        self,
        given: ArrayLike | str | os.PathLike[str],
        rgb_space: SpaceLike | None,
        scale: float | None,
    ) -> tuple[Floats, ColourSet | None]:
        """The XYZ of some colours under the solid's light, with white at Y = 100, and their set.

        A bare array of XYZ keeps its shape, and has no set.
        """
        is_table = is_data_frame(given) and has_headings(given)
        if not (is_table or isinstance(given, str | os.PathLike)):
            warn_of_unused_options([], rgb_space=rgb_space)
            xyz = colour_array(given)
            return xyz * (100 / (resolve_colour_options(None, scale).scale or 100)), None
        item: Any = given
        (colours,) = resolve_colours([item], rgb_space, scale, light=self.white)
        require_known_scale([colours], "whether a colour is inside the solid")
        chunks = colours.for_grid(self._sampling.grid).chunks(self._light, self._sampling)
        return 100 * np.vstack([np.empty((0, 3)), *(chunk.xyz for chunk in chunks)]), colours

    def _file_text(self, suffix: str) -> Iterable[str]:
        """The text of a file of the solid: vertices for ".csv", a mesh for ".ply", or else JSON."""
        if suffix == ".csv":
            return files.sections_csv(self._tidy())
        if suffix == ".ply":
            return files.mesh_ply(self._sections, self.white / 100, self.volume, self.space)
        return json.dumps(self.to_dict(), allow_nan=False)

    def _sections_at(self, planes: list[float]) -> list[zonohedron.Section]:
        """The sections at some rising L*. They are cut afresh, unless all are at hand already."""
        held = dict(zip(self._sampling.lightness, self._sections, strict=True))
        if held.keys() >= set(planes):
            return [held[plane] for plane in planes]
        return _slice(self._weights, tuple(planes))[0]


def _extents(planes: list[dict[str, Any]], space: str) -> Table:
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
    return Table.from_rows(columns, rows)


def _slice(weights: Floats, planes: tuple[float, ...]) -> tuple[list[zonohedron.Section], float]:
    """Cut a solid at some rising L*: its sections and its volume. Too large a job is refused."""
    remedy = "Use fewer planes or a coarser step."
    bounds.require_at_most(
        len(planes) * len(weights), bounds.MAXIMUM_SECTION_NODES, "planes × nodes", remedy
    )
    return zonohedron.slice_solid(weights, luminance(np.array(planes)))


def _require_lab_white(name: str, white: Floats) -> None:
    """Refuse a light whose white has a component of 0, by which CIELAB would divide."""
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
    path = None if output is None else output_path(output, files.SUFFIXES)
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
        write_file(path, solid._file_text(path.suffix.lower()))
    return solid


def outlines(solid: Solid, planes: slice, space: str) -> Iterator[tuple[float, Floats]]:
    """The L* and the closed curve in `space`, shape (n, 3), of each of some of a solid's planes.

    A curve has points enough to show how the sides bend, and ends with its first point.
    """
    for plane in solid.planes[planes]:
        xyz = 100 * zonohedron.densified(plane["XYZ"] / 100, 0.01)
        yield plane["lightness"], convert(np.vstack([xyz, xyz[:1]]), solid.white / 100, space)
