"""The object-colour solid of a light, whose surface is the MacAdam limits."""

import functools
import json
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from catcheck.analysis.limits import files
from catcheck.analysis.limits.chroma import largest_chroma
from catcheck.analysis.record import json_ready
from catcheck.arguments import bounds
from catcheck.arguments.colour_meaning import resolve_colour_options
from catcheck.arguments.colours import require_known_scale, resolve_colours, warn_of_unused_options
from catcheck.arguments.ends import SpaceLike
from catcheck.arguments.values import colour_array
from catcheck.geometry import zonohedron
from catcheck.geometry.grid import Sampling, luminance
from catcheck.geometry.lab_volume import solid_volume
from catcheck.geometry.locus import hull_normals
from catcheck.geometry.spaces import SPACES, UCS, convert
from catcheck.geometry.ucs_volume import ucs_volume
from catcheck.model.colour_sets.base import ColourSet
from catcheck.text.summary import Summarised, Summary
from catcheck.text.tables import COUNT, Column, Table
from catcheck.text.wording import format_numbers, plural
from catcheck_datasets.arrays import Flags, Floats
from catcheck_datasets.errors import InputError
from catcheck_datasets.light import Light
from catcheck_datasets.observers import observer_table
from catcheck_datasets.readers import has_headings, is_data_frame

SLACK = 1e-6  # how far outside the solid a colour still counts as inside, with white at Y = 100
_MAXIMUM_ROWS = 20  # a short summary of more sections than this shows only some
_PLANES_AT_ONCE = bounds.MAXIMUM_SECTION_NODES // bounds.MAXIMUM_SOLID_NODES


class Adapted(NamedTuple):
    """How a solid was adapted."""

    matrix: str  # the transform's name
    reference: str | None  # None if a finished matrix alone decides where the white goes

    def __str__(self) -> str:
        return f"adapted{f' to {self.reference}' if self.reference else ''} by {self.matrix}"


class Outline(NamedTuple):
    """A section as a closed curve, with points enough to show how its sides bend."""

    lightness: float
    points: Floats  # (n, 3); the last is the first again
    is_imaginary: Flags  # for each point


@dataclass(frozen=True, eq=False)
class Solid(Summarised):
    """What `limits` returns: all colours that a surface can have under one light.

    Colours have white at Y = 100. If the solid was adapted, every attribute describes the adapted
    solid. `to_pandas` has a row for each vertex of each section.

    Attributes
    ----------
    name
        The name of the light.
    white
        The XYZ of the light, or of the reference if the solid was adapted.
    volume
        The volume in XYZ, with white at Y = 1.
    space
        The name of the colour space in which `planes` gives its vertices.
    observer
        The name of the observer.
    """

    name: str
    white: Floats
    volume: float
    space: str
    observer: str
    _light: Light
    _sampling: Sampling
    _weights: Floats  # of the nodes, adapted if the solid is
    _sections: list[zonohedron.Section]  # one for each plane, with white at Y = 1
    _adapted: Adapted | None

    @functools.cached_property
    def planes(self) -> list[dict[str, Any]]:
        """A list with a dict for each section at constant L*, of its `lightness` and vertices.

        The vertices are in order, in arrays under the key "XYZ" and under the name of `space`.
        """
        planes = []
        for lightness, section in zip(self._sampling.lightness, self._sections, strict=True):
            xyz = 100 * section.vertices
            in_space = convert(xyz, self.white / 100, self.space)
            planes.append({"lightness": lightness, "XYZ": xyz, self.space: in_space})
        return planes

    @functools.cached_property
    def lab_volume(self) -> float:
        """The volume in CIELAB, relative to `white`, to within 0.1%."""
        white = self.white / 100 if self._adapted else self._weights.sum(axis=0)
        return solid_volume(self._weights, white) if self.volume else 0.0

    @functools.cached_property
    def ucs_volume(self) -> float:
        """The volume in CAM16-UCS, to within 0.1%. NaN if CAM16 is undefined for part of it."""
        return ucs_volume(self._weights, self.white / 100) if self.volume else 0.0

    @property
    def lowest(self) -> Floats:
        """The least X, the least Y and the least Z of its colours. Unadapted, all are 0."""
        return 100 * zonohedron.least(self._weights, np.eye(3))

    @property
    def has_negative(self) -> bool:
        """Whether some of its colours have a negative X, Y or Z."""
        return bool(self.lowest.min() < -SLACK)

    @property
    def has_imaginary(self) -> bool:
        """Whether part of it is not real, since it lies outside the spectrum locus's hull."""
        return bool(100 * zonohedron.least(self._weights, self._real_cone).min() < -SLACK)

    @functools.cached_property
    def _real_cone(self) -> Floats:
        """Unit rows, to none of which a real colour has a negative response."""
        return hull_normals(observer_table(self.observer)[1:].T)

    @property
    def _leaves_cam16(self) -> bool:
        """Whether CAM16-UCS was asked for, and is undefined for the volume or for some vertex."""
        if self.space != UCS:
            return False
        values = [self.ucs_volume, *(plane[UCS].sum() for plane in self.planes)]
        return bool(np.isnan(values).any())

    @property
    def _label(self) -> str:
        """The light's name, and how the solid was adapted if it was."""
        return f"{self.name} ({self._adapted})" if self._adapted else self.name

    def contains(
        self,
        colours: ArrayLike | str | os.PathLike[str],
        rgb_space: SpaceLike | None = None,
        scale: float | None = None,
    ) -> Flags:
        """Test whether each colour lies in the solid, and so can be a surface under its light.

        Parameters
        ----------
        colours
            XYZ of shape (..., 3), with white at Y = 100, or any set that `run` takes. An adapted
            solid takes only an array of XYZ, as seen under the reference.
        rgb_space, scale
            As for `run`.

        Returns
        -------
        numpy.ndarray
            A flag for each colour, which is true if the colour is inside.
        """
        xyz, _ = self._read_colours(colours, rgb_space, scale)
        inside = zonohedron.contains(self._weights, xyz.reshape(-1, 3) / 100, SLACK / 100)
        return inside.reshape(xyz.shape[:-1])

    def max_chroma(self, lightness: ArrayLike, hue: ArrayLike) -> Floats:
        """Find the largest chroma that a surface can have at each lightness and hue.

        Parameters
        ----------
        lightness, hue
            L* from 0 to 100, and the hue angle in degrees: numbers, or arrays that broadcast.

        Returns
        -------
        numpy.ndarray
            C* in their common shape. It is CIELUV's if `space` is "Luv", and otherwise CIELAB's.
        """
        try:
            levels, hues = np.broadcast_arrays(np.asarray(lightness, float), np.asarray(hue, float))
        except (TypeError, ValueError):
            raise InputError("Lightness and hue must be numbers, in shapes that match.") from None
        if not np.isfinite(hues).all():
            raise InputError("A hue must be a finite angle in degrees.")
        require_lab_white(self.name, self.white)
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
        """Return the dict that `catcheck limits --json` prints."""
        keys = ("name", "white", "volume", "lab_volume", "space", "observer", "planes")
        return {key: json_ready(getattr(self, key)) for key in keys} | self._ucs_entry()

    def _ucs_entry(self) -> dict[str, Any]:
        """The JSON's `ucs_volume`, if that space was asked for."""
        return {"ucs_volume": json_ready(self.ucs_volume)} if self.space == UCS else {}

    def _ucs_findings(self) -> list[str]:
        """A sentence on the volume in CAM16-UCS, if that space was asked for."""
        if self.space != UCS:
            return []
        if np.isnan(self.ucs_volume):
            return [f"It has no volume in {UCS}, as CAM16 is undefined for part of it."]
        return [f"In {UCS} the volume is {self.ucs_volume:,.0f} (within 0.1%)."]

    def _cautions(self) -> list[str]:
        if not self._adapted:
            return []
        if self.has_negative:
            return ["It has left the real colours, and some of its X, Y or Z are negative."]
        return ["It has left the real colours."] if self.has_imaginary else []

    def _answer(self) -> str:
        volume = f"{self.volume:#.6g}" if self.volume else "0 (flat)"
        return (
            f"All possible surface colours under {self._label} fill a volume of {volume} in XYZ, "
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
            findings=[
                f"In CIELAB the volume is {self.lab_volume:,.0f} (within 0.1%).",
                *self._ucs_findings(),
            ],
            conditions=[
                f"The white is {format_numbers(self.white, 3)}, for the {self.observer} observer."
            ],
            tables=[replace(_extents(planes, self.space), title=title, notes=[note])],
            cautions=self._cautions(),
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
        if self._adapted:
            raise InputError(
                "An adapted solid takes only an array of XYZ, since a set could be meant under the "
                "light or under the reference."
            )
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
            ends = (
                zonohedron.ends(self._weights)
                if self._adapted
                else np.outer([0, 1], self.white / 100)
            )
            return files.mesh_ply(self._sections, ends, self.white / 100, self.volume, self.space)
        return json.dumps(self.to_dict(), allow_nan=False)

    def _sections_at(self, planes: list[float]) -> list[zonohedron.Section]:
        """The sections at some rising L*. They are cut afresh, unless all are at hand already."""
        held = dict(zip(self._sampling.lightness, self._sections, strict=True))
        if held.keys() >= set(planes):
            return [held[plane] for plane in planes]
        return cut(self._weights, tuple(planes))[0]


def _extents(planes: list[dict[str, Any]], space: str) -> Table:
    """A row for each of some of a solid's `planes`: how far its section reaches along each axis."""
    axes = {k: name for k, name in enumerate(SPACES[space]) if name not in ("L", "Y")}
    columns = [Column("lightness", "g", "L*"), Column("vertices", COUNT)]
    for name in axes.values():
        columns.append(Column(f"least_{name}", "z.4g", name))
        columns.append(Column(f"most_{name}", "z.4g", joined=" to {}"))
    rows = [
        [plane["lightness"], len(plane["XYZ"])]
        + [
            end.reduce(plane[space][:, k], initial=np.nan)
            for k in axes
            for end in (np.fmin, np.fmax)
        ]
        for plane in planes
    ]
    return Table.from_rows(columns, rows)


def cut(weights: Floats, planes: tuple[float, ...]) -> tuple[list[zonohedron.Section], float]:
    """Cut a solid at some rising L*: its sections and its volume. Too large a job is refused."""
    remedy = "Use fewer planes or a coarser step."
    bounds.require_at_most(
        len(planes) * len(weights), bounds.MAXIMUM_SECTION_NODES, "planes × nodes", remedy
    )
    return zonohedron.slice_any_solid(weights, luminance(np.array(planes)))


def require_lab_white(name: str, white: Floats) -> None:
    """Refuse a light whose white has a component of 0, by which CIELAB would divide."""
    if not white.all():
        raise InputError(
            f"The white of '{name}' has Z = 0: its solid is flat and has no CIELAB. Use XYZ."
        )


def outlines(solid: Solid, planes: slice, space: str) -> Iterator[Outline]:
    """The curve in `space` of each of some of a solid's planes."""
    for plane in solid.planes[planes]:
        xyz = 100 * zonohedron.densified(plane["XYZ"] / 100, 0.01)
        xyz = np.vstack([xyz, xyz[:1]])
        is_imaginary = (xyz @ solid._real_cone.T).min(axis=1) < -SLACK
        yield Outline(plane["lightness"], convert(xyz, solid.white / 100, space), is_imaginary)
