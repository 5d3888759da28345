"""An exported transform as a program: its digits, its arithmetic in float32, and its text.

`Plain` and `Bent` hold the numbers as they are written, and compute what the exported code will.
The templates spell out the same steps in the same order, and the tests check that the compiled C
gives the same bits. `text_of` renders the file in each format.
"""

import functools
import json
import textwrap
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from catcheck.analysis.export.names import for_comment, for_xml
from catcheck.analysis.record import json_ready
from catcheck.arguments.ends import End, whole_matrix
from catcheck.geometry.locus import hull_indices, hull_normals, locus_samples
from catcheck.geometry.matrices import apply, product
from catcheck.model.colour_sets.listed import without_residues
from catcheck.model.conditions import Conditions
from catcheck.model.transforms.cures import Safe
from catcheck.version import __version__
from catcheck_datasets.arrays import Floats
from catcheck_datasets.colorimetry import chromaticity
from catcheck_datasets.matrices import HPE
from catcheck_kernels import KNEE

if TYPE_CHECKING:
    import jinja2

SUFFIXES = (".c", ".glsl", ".py", ".clf", ".json")
TOLERANCE = 1e-5  # of a test vector's largest result: it allows for fused or reordered arithmetic
DIGITS = 9  # significant digits, enough to tell every float32 from its neighbours
CORE_SIDES = 8  # of the polygon inside which `safe:` bends nothing

_ROUNDING = 2.0**-24  # of one operation in float32, relative to its result
_ROUNDINGS = 6  # in a dot product: the colour, its scaling, the row, the product and two sums
_NEARLY_LEAST = 1e-3  # a facet this near to the least one may be taken for it
_COLOURS_AT_ONCE = 4096

Singles = NDArray[np.float32]


def written(values: Floats) -> Floats:
    """The values rounded as an exported file holds them, to `DIGITS` significant digits.

    Rounding residues are set to zero.
    """
    digits = [float(f"{value:.{DIGITS}g}") for value in without_residues(values).ravel()]
    return np.reshape(digits, np.shape(values))


def _apply_in_float32(rows: Floats, colours: Singles) -> Singles:
    """Round a matrix's rows to float32, and apply them to colours of shape (colours, 3)."""
    return apply(rows.astype(np.float32), colours)  # type: ignore[arg-type, return-value]


@dataclass(frozen=True, eq=False)
class Plain:
    """A program that applies one 3 × 3 matrix, from the source's coordinates to the target's."""

    matrix: Floats

    def in_float32(self, colours: Floats) -> Floats:
        """What the exported code gives for colours of shape (colours, 3), widened to float64."""
        return _apply_in_float32(self.matrix, colours.astype(np.float32)).astype(float)


@dataclass(frozen=True, eq=False)
class Bent(Plain):
    """The program for `safe:`, as docs/cures.md defines it.

    Every row acts on the source's own coordinates. A colour's purity is 0 at the white and 1 on the
    locus, and the bend starts at the purity `knee`.
    """

    white: Floats  # the adapted one, in the target's coordinates
    level: Floats  # the row that gives a colour's mean cone response, with the white's at 1
    core: Floats  # the sides of a polygon in which nothing is bent; most colours stop there
    before: Floats  # the facets of the real colours, scaled to give 1 for the white
    after: Floats  # the same, for where `matrix` takes the colour
    knee: float
    margin: float  # of purity: rounding cannot take a real colour further out than this

    def in_float32(self, colours: Floats) -> Floats:
        blocks = np.array_split(colours.astype(np.float32), len(colours) // _COLOURS_AT_ONCE + 1)
        with np.errstate(all="ignore"):  # `where` discards what is not finite
            return np.concatenate([self._adapted(block) for block in blocks]).astype(float)

    def _adapted(self, colours: Singles) -> Singles:
        """Adapt one block of colours in float32, step for step as the templates do."""
        knee, margin = np.float32(self.knee), np.float32(self.margin)
        room = 1 - knee
        size = np.abs(colours).max(axis=1, keepdims=True)
        colours = (colours / np.where(size > 0, size, 1)).astype(np.float32)

        def least(rows: Floats) -> Singles:
            """Each colour's least response to these rows, with shape (colours, 1)."""
            return _apply_in_float32(rows, colours).min(axis=1, keepdims=True)

        straight, level = _apply_in_float32(self.matrix, colours), least(self.level[None])
        before, after = 1 - least(self.before) / level, 1 - least(self.after) / level
        stretched = np.where(before > knee, room * room / (1 - before) + (knee - room), before)
        scaled = stretched * after / before
        bent = np.where(scaled > knee, 1 - room * room / (scaled - (knee - room)), scaled)
        purity = np.where(before < 1, np.minimum(bent, 1 - margin), before - margin)
        grey = level * self.white.astype(np.float32)
        is_bent = (least(self.core) < 0) & (level > 0) & (np.maximum(before, after) > knee)
        return size * np.where(is_bent, grey + purity / after * (straight - grey), straight)


def bent_program(transform: Safe, conditions: Conditions, source: End, target: End) -> Bent:
    """The tables of a `safe:` transform between two ends, rounded as they will be written."""
    white, adapted_white = conditions.white, transform.inner.adapted_white(conditions)
    straight, level = transform.inner.linear_form(conditions), transform.level_row(white)
    samples = locus_samples(conditions.observer).xyz
    normals = hull_normals(samples)
    before = normals / apply(normals, white)[:, None]
    after = product(normals / apply(normals, adapted_white)[:, None], straight)

    corners = samples[hull_indices(samples)]
    corners = corners / apply(corners, level)[:, None]  # at level 1, and so of purity 1
    purities = 1 - apply(after, corners).min(axis=1, keepdims=True)
    at_the_knee = white + KNEE / np.maximum(purities, 1) * (corners - white)
    core = hull_normals(_fewer_corners(at_the_knee))

    matrix = whole_matrix(source, straight, target)
    white_out = apply(target.from_xyz, adapted_white)
    core, before, after = (product(rows, source.to_xyz) for rows in (core, before, after))
    edge = apply(source.from_xyz, corners)
    margin = _margin(edge, before, after, matrix, white_out, target)
    tables = matrix, white_out, apply(source.to_xyz.T, level), core, before, after
    matrix, white_out, level, core, before, after = map(written, tables)
    return Bent(matrix, white_out, level, core, before, after, KNEE, float(f"{margin:.1e}"))


def _fewer_corners(colours: Floats) -> Floats:
    """At most `CORE_SIDES` corners of the colours' convex hull, as XYZ.

    Each step cuts off the corner of least area in xy, so the polygon stays inside the hull.
    """
    corners = colours[hull_indices(colours)]
    while len(corners) > CORE_SIDES:
        xy = chromaticity(corners)
        to_previous, to_next = np.roll(xy, 1, axis=0) - xy, np.roll(xy, -1, axis=0) - xy
        areas = np.abs(to_previous[:, 0] * to_next[:, 1] - to_previous[:, 1] * to_next[:, 0])
        corners = np.delete(corners, areas.argmin(), axis=0)
    return corners


def _margin(
    edge: Floats, before: Floats, after: Floats, matrix: Floats, white: Floats, target: End
) -> float:
    """The margin in purity that `safe:` code needs, so that float32 keeps real colours real.

    It is how far the roundings could push a colour of the locus if all went one way. `edge` holds
    such colours at level 1, in the source's coordinates. `before`, `after`, `matrix` and `white`
    are the tables of `Bent`. The level's own error cancels out.
    """

    def error_of_least(facets: Floats) -> Floats:
        """For each colour of `edge`, the size of the terms in its least response to `facets`."""
        values, errors = apply(facets, edge), apply(np.abs(facets), np.abs(edge))
        may_be_least = values <= values.min(axis=1, keepdims=True) + _NEARLY_LEAST
        return np.where(may_be_least, errors, 0).max(axis=1)

    share = 1 / (1 - apply(after, edge).min(axis=1))
    rows = product(np.vstack([np.eye(3), HPE]), target.to_xyz)
    terms = share[:, None] * apply(np.abs(matrix), np.abs(edge))
    terms += np.maximum(share, 1)[:, None] * np.abs(white)
    error_of_result = (apply(np.abs(rows), terms) / apply(rows, white)).max(axis=1)
    errors = error_of_least(before) + share * error_of_least(after) + error_of_result
    return float(_ROUNDINGS * _ROUNDING * errors.max())


@dataclass(frozen=True, eq=False)
class Contents:
    """Everything that goes into an exported file, whatever its format.

    `name` is the function's. `takes` and `gives` describe its input and output in words.
    """

    name: str
    program: Plain
    takes: str
    gives: str
    paragraphs: list[str]  # the file's description; it holds users' names, so it must be escaped
    vectors: list[dict[str, Any]]  # each with a `name`, an `input` and an `output`
    facts: dict[str, Any]  # for programs that read the JSON


def vectors_for(program: Plain, colours: dict[str, Floats]) -> list[dict[str, Any]]:
    """Test vectors: each named colour, with the program's float32 result, as they are written."""
    inputs = written(np.array(list(colours.values())))
    outputs = written(program.in_float32(inputs))
    return [
        {"name": name, "input": given, "output": result}
        for name, given, result in zip(colours, inputs.tolist(), outputs.tolist(), strict=True)
    ]


def text_of(contents: Contents, suffix: str) -> str:
    """The whole text of an exported file, in the format of one of the `SUFFIXES`."""
    if suffix == ".json":
        return _as_json(contents)
    return _template(suffix).render(
        **vars(contents),
        is_bent=isinstance(contents.program, Bent),
        tolerance=TOLERANCE,
        version=__version__,
    )


@functools.cache
def _template(suffix: str) -> "jinja2.Template":
    """The Jinja template for a suffix, with the filters that escape names and format numbers."""
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("catcheck.analysis.export"),
        autoescape=suffix == ".clf",
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters.update(comment=_comment, xml=for_xml, number=_number, numbers=_numbers)
    return environment.get_template(f"adapt{suffix}.jinja")


def _as_json(contents: Contents) -> str:
    """The text of a .json export: the result's fields, the program and the test vectors."""
    program, is_bent = contents.program, isinstance(contents.program, Bent)
    whole = {
        "catcheck": __version__,
        "description": contents.paragraphs,
        **contents.facts,
        # A reader that knows only matrices must not take that of `safe:` for all of it.
        "transform": None if is_bent else program.matrix,
        "safe": vars(program) if is_bent else None,
        "test_vectors": contents.vectors,
        "tolerance": TOLERANCE,
    }
    return json.dumps(json_ready(whole), indent=2, allow_nan=False) + "\n"


def _comment(paragraphs: list[str], mark: str) -> str:
    """Paragraphs as wrapped line comments that start with `mark`, each after an empty comment."""
    wrapped = (textwrap.wrap(for_comment(each), 96, break_on_hyphens=False) for each in paragraphs)
    return "\n".join(f"{mark} {line}".rstrip() for lines in wrapped for line in ["", *lines])


def _number(value: float, suffix: str = "") -> str:
    """A float literal with a suffix such as "f". It always has a point or an exponent."""
    return repr(float(f"{value:.{DIGITS}g}") + 0.0) + suffix


def _numbers(values: Floats, suffix: str = "", between: str = ", ") -> str:
    """A row of float literals, padded to one width so that columns line up."""
    return between.join(_number(value, suffix).rjust(DIGITS + 5 + len(suffix)) for value in values)
