"""`catcheck.fit`: the most accurate matrix that meets some requirements, proved as printed."""

import dataclasses
import io
import json
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import cast

import numpy as np

from catcheck.analysis.accuracy import mean_error
from catcheck.analysis.fit.constraints import (
    Binding,
    Pairs,
    Requirement,
    failing_pairs,
    find_requirement,
    proved_margins,
)
from catcheck.analysis.fit.search import Problem, Solution, distinct_minima, starting_matrices
from catcheck.analysis.record import Record
from catcheck.arguments import bounds
from catcheck.arguments.lighting import resolve_lighting
from catcheck.arguments.lights import LightLike, LightsLike, count_lights
from catcheck.arguments.regions import has_area, resolve_regions
from catcheck.arguments.sampling import make_grid
from catcheck.arguments.values import whole_number
from catcheck.geometry.locus import locus_samples
from catcheck.geometry.regions import Region
from catcheck.model.transforms.linear import VonKries
from catcheck.text.progress import progress_bar
from catcheck.text.tables import Column, Table
from catcheck.text.wording import format_coverage, plural
from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import InputError
from catcheck_datasets.files import output_path, protecting_inputs, write_file
from catcheck_datasets.observers import observer_table
from catcheck_datasets.pair_sets import fingerprints
from catcheck_datasets.visual import DataLike, visual_data

DEFAULT_STARTS = 12
MAXIMUM_PROOFS = 200
FORMATS = (".txt", ".csv", ".json", ".npy", ".dat", "")


@dataclass(frozen=True, eq=False)
class Fit(Record):
    """What `fit` returns. If no feasible matrix was found, `matrix` is None; see `conflicts`.

    Errors are mean ΔE*ab, by `accuracy`'s default recipe. `cross_validated_error` scores each group
    of the data with a matrix fitted without it, and is None if there is only one group.
    """

    require: list[str]
    data: str
    is_table_2: bool
    lights: int
    reference: str
    whites: str
    observers: list[str]
    region: str | None = None  # the range or polygon, whose corners `lights` then counts
    proved: bool = False  # whether the matrix, as rounded, is proved to meet every requirement
    matrix: Floats | None = None
    error: float | None = None
    cross_validated_error: float | None = None
    groups: dict[str, float] = field(default_factory=dict)
    margins: dict[str, float] = field(default_factory=dict)
    binding: list[Binding] = field(default_factory=list)
    conflicts: list[list[str]] = field(default_factory=list)
    _pairs: frozenset[int] = frozenset()  # the fingerprints of those that it was fitted to

    def _as_transform(self) -> VonKries:
        if self.matrix is None:
            raise InputError(f"This fit has no matrix to use. {self._answer()}")
        return VonKries("fit", self.matrix, fitted_pairs=self._pairs)

    @property
    def _lamps(self) -> str:
        """The lights, in words."""
        return f"every white of {self.region:.60}" if self.region else plural(self.lights, "light")

    def _is_negative_verdict(self) -> bool:
        return self.matrix is None

    def _drawable(self) -> "Fit | None":
        return None if self.matrix is None else self

    def _answer(self) -> str:
        if self.matrix is None:
            clashes = (" with ".join(each) or "positive whites" for each in self.conflicts)
            return f"No matrix was found for {'; '.join(clashes) or 'these requirements'}."
        safety = f"proved for {', '.join(self.require)} under {self._lamps}"
        safety = safety if self.require else "with nothing proved"
        return f"A matrix with a mean ΔE*ab of {self.error:.2f}, {safety}."

    def _cautions(self) -> list[str]:
        if self.matrix is None:
            return ["The search is local: try more starts, fewer lights or another reference."]
        caution = "That error is on the data that it was tuned on"
        if self.cross_validated_error is not None:
            caution += f"; on groups left out it is {self.cross_validated_error:.2f}"
        return [f"{caution}."]

    def _tidy(self) -> Table:
        columns = [Column("response"), *(Column(axis, "z.6f") for axis in "XYZ")]
        rows = [] if self.matrix is None else zip("RGB", *self.matrix.T, strict=True)
        notes = [
            f"Fitted to {self.data}, for {self._lamps} adapted to "
            f"{self.reference}. It holds {format_coverage(self.observers, '1931')}."
        ]
        if not self.is_table_2:
            notes.append("This is not Table 2's data, so published errors do not compare.")
        return Table.from_rows(columns, rows, notes=notes)


@protecting_inputs
def fit(
    data: DataLike = None,
    require: str | Iterable[str] = (),
    illuminants: LightsLike = "paper",
    *,
    reference: LightsLike = "D65",
    whites: str | None = None,
    starts: int = DEFAULT_STARTS,
    seed: int = 0,
    output: str | os.PathLike[str] | None = None,
    progress: bool = False,
) -> Fit:
    """Find the most accurate matrix that is safe under some lights.

    Parameters
    ----------
    data
        The corresponding colours to fit, as for `accuracy`.
    require
        What must hold for every real colour: any of "xyz", "hpe", "sensor" and "nested".
    illuminants, reference, whites
        The lights under which it must hold, as for `run`. Either of the first two may be a region,
        as for `prove`.
    starts
        How many matrices to start searching from.
    seed
        For the random ones among those.
    output
        A file to write the matrix to, which `matrices=` reads.
    progress
        Show a bar, on a terminal or in a notebook.

    Returns
    -------
    Fit
        The matrix, rounded to six decimals and then proved exactly; None if none was found.

    Examples
    --------
    >>> found = catcheck.fit(require="nested", illuminants="A", starts=2)
    >>> found.matrix[2].tolist()
    [0.0, 0.0, 1.0]
    >>> catcheck.run(found, "A", checks="hpe").passed
    True
    """
    path = None if output is None else output_path(output, FORMATS)
    words = [require] if isinstance(require, str) else require or ()
    required = list(dict.fromkeys(map(find_requirement, words)))
    starts = whole_number(starts, "number of starts", 1, 10_000)
    seed = whole_number(seed, "seed", 0, 2**32)
    grid, regions = make_grid(), None
    if has_area(illuminants) or has_area(reference) or count_lights(reference) > 1:
        regions, whites = resolve_regions(illuminants, reference, whites, grid)
        count = len(regions[0].whites) * len(regions[1].whites)
        bounds.require_at_most(count, bounds.MAXIMUM_PROVED_PAIRS, "pairs of whites", "Give fewer.")
        pairs, reference_name = Pairs.of_regions(*regions), regions[1].name
    else:
        lighting = resolve_lighting(illuminants, cast(LightLike, reference), whites, grid)
        pairs = Pairs.of_lights(lighting)
        reference_name, whites = lighting.reference_name, lighting.whites_used
    source = visual_data(data)
    asked = Fit(
        require=[requirement.name for requirement in required],
        data=source.description,
        is_table_2=source.is_table_2,
        _pairs=fingerprints(source.sets),
        lights=len(regions[0].whites if regions else pairs.whites),
        reference=reference_name,
        whites=whites,
        observers=list(locus_samples().observers),
        region=regions[0].name if regions and regions[0].is_polygon else None,
    )

    problem = Problem(source.sets, pairs, starting_matrices(starts, seed))
    groups = list(dict.fromkeys(each.group for each in source.sets))
    with progress_bar(progress, starts + len(groups), "searches") as advance:
        solutions = problem.solutions(required, advance)
        if regions:
            problem, solutions = _safe_everywhere(problem, solutions, required, regions)
        for solution in solutions:
            matrix = _as_printed(solution.matrix)
            if (margins := proved_margins(matrix, required, problem.pairs)) is not None:
                break
        else:
            return dataclasses.replace(asked, conflicts=problem.conflicts(required))
        left_out = {}
        for group in groups if len(groups) > 1 else []:
            left_out[group] = problem.left_out_errors(group, solutions)
            advance(1)

    left_out_errors = [error for errors in left_out.values() for error in errors]
    found = dataclasses.replace(
        asked,
        matrix=matrix,
        error=float(np.mean([mean_error(matrix, each) for each in source.sets])),
        cross_validated_error=float(np.mean(left_out_errors)) if left_out else None,
        groups={group: float(np.mean(errors)) for group, errors in left_out.items()},
        proved=bool(required),
        margins={} if regions else margins,  # those would be of some of the whites only
        binding=solution.constraints.binding(matrix),
    )
    if path:
        write_file(path, _file_content(found, matrix, path.suffix.lower()))
    return found


def _safe_everywhere(
    problem: Problem,
    solutions: list[Solution],
    required: Sequence[Requirement],
    regions: tuple[Region, Region],
) -> tuple[Problem, list[Solution]]:
    """The best solution that is proved for the regions, if any, and the problem that it solves.

    Each witness against the best so far joins the problem, and that solution is moved to meet it.
    """
    solutions = distinct_minima(solutions)
    for _ in range(MAXIMUM_PROOFS):
        if not solutions:
            break
        best, *solutions = solutions
        witnesses = failing_pairs(_as_printed(best.matrix), required, *regions)
        if witnesses == []:
            return problem, [best]
        if witnesses:
            problem = dataclasses.replace(problem, pairs=problem.pairs.adding(witnesses))
            moved = problem.refined(best, required)
            if moved and not np.array_equal(_as_printed(moved.matrix), _as_printed(best.matrix)):
                solutions = sorted([moved, *solutions], key=lambda solution: solution.error)
    return problem, []


def _as_printed(matrix: Floats) -> Floats:
    """Rows from red to blue, by where they peak, to six decimals that still sum to 1."""
    peaks = np.argmax(matrix @ observer_table("1931")[1:], axis=1)
    rounded = matrix[np.argsort(-peaks, kind="stable")].round(6)
    rounded[:, 2] = (1 - rounded[:, :2].sum(axis=1)).round(6)
    return rounded + 0.0


def _file_content(found: Fit, matrix: Floats, suffix: str) -> str | bytes:
    if suffix == ".json":
        return json.dumps(found.to_dict(), allow_nan=False)
    content = io.BytesIO()
    if suffix == ".npy":
        np.save(content, matrix)
    else:
        np.savetxt(content, matrix, "%.6f", "," if suffix == ".csv" else " ")
    return content.getvalue()
