"""`catcheck.fit`: find the most accurate matrix that meets some requirements, and prove it.

This module reads the arguments, runs the search, rounds and proves the best solution, and
cross-validates it. `Fit` is the result.
"""

import dataclasses
import io
import json
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import cast

import numpy as np

from catcheck.analysis.accuracy import mean_error, recipe
from catcheck.analysis.fit.constraints import (
    Binding,
    Requirement,
    WhitePairs,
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
from catcheck.study.descriptions import whites_sentence
from catcheck.text.progress import progress_bar
from catcheck.text.summary import Summary, Text
from catcheck.text.tables import Column, Table
from catcheck.text.wording import abridged, format_coverage, plural
from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import InputError
from catcheck_datasets.files import output_path, protecting_inputs, write_file
from catcheck_datasets.observers import observer_table
from catcheck_datasets.pair_sets import fingerprints
from catcheck_datasets.visual import BUILT_IN, HOW_TO_GET, DataLike, visual_data

DEFAULT_STARTS = 12
MAXIMUM_PROOFS = 200  # attempts to prove a solution for regions, before giving up
FORMATS = (".txt", ".csv", ".json", ".npy", ".dat", "")


@dataclass(frozen=True, eq=False)
class Fit(Record):
    """What `fit` returns. It can be passed wherever a matrix is expected.

    `matrix` is 3 × 3, takes XYZ to cone responses, and has rows that sum to 1. It is None if no
    feasible matrix was found, and `conflicts` then lists the smallest sets of requirements for
    which the search failed.

    Errors are mean ΔE*ab, by `accuracy`'s default recipe. `error` is on the fitted data. `groups`
    has each group's error under a matrix fitted without it, and `cross_validated_error` is the mean
    over all their sets, or None if there is only one group.

    `margins` has each requirement's least response to a locus sample with X + Y + Z = 1, and is
    empty for regions. `binding` lists the constraints that are active at the optimum.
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
    _pairs: frozenset[int] = frozenset()  # fingerprints of the colour pairs that were fitted
    _output: Path | None = None  # the file that the matrix was written to

    def _as_transform(self) -> VonKries:
        """The matrix's von Kries transform, which remembers the data that it was fitted to."""
        if self.matrix is None:
            raise InputError(f"This fit has no matrix to use. {self._answer()}")
        return VonKries("fit", self.matrix, fitted_pairs=self._pairs)

    def _lights_phrase(self) -> str:
        """Such as "81 lights", or "every white of" a region."""
        return f"every white of {self.region:.60}" if self.region else plural(self.lights, "light")

    def _is_negative_verdict(self) -> bool:
        return self.matrix is None

    def _drawable(self) -> "Fit | None":
        return None if self.matrix is None else self

    def _answer(self) -> str:
        if self.matrix is None:
            conflicts = "; ".join(
                " together with ".join(names) or "whites with positive responses"
                for names in self.conflicts
            )
            return f"No matrix was found for {conflicts or 'these requirements'}."
        if self.require:
            safety = f"is proved to meet {', '.join(self.require)} under {self._lights_phrase()}"
        else:
            safety = "has no proof of safety"
        return f"The best matrix found has a mean error of {self.error:.2f} ΔE*ab, and {safety}."

    def _cautions(self) -> list[str]:
        if self.matrix is None:
            return [
                "The search is local, so one may still be there; try more starts, fewer lights or "
                "another reference."
            ]
        caution = f"The error, {self.error:.3f}, is on the data that the matrix was fitted to"
        if self.cross_validated_error is not None:
            caution += f"; on groups left out it is {self.cross_validated_error:.3f}"
        return [f"{caution}."]

    def _summary(self, details: bool = False) -> Summary:
        """The proofs, the problem and the matrix. `details` adds the constraints that bind."""
        coverage = format_coverage(self.observers, "1931")
        proofs = [
            f"Proved exactly {coverage}: {name}, with a margin of {margin:.2g}."
            for name, margin in self.margins.items()
        ]
        if self.proved and not self.margins:  # a proof for regions has no margins
            proofs = [f"Proved exactly {coverage}."]
        conditions = [
            f"Fitted to {self.data}. {recipe()}",
            f"Required: {', '.join(self.require) or 'nothing'}, for {self._lights_phrase()} "
            f"adapted to {self.reference}.",
            whites_sentence(self.whites),
        ]
        tables: list[Table | Text] = []
        if self.matrix is not None:
            rows = [" ".join(f"{entry:9.6f}" for entry in row) for row in self.matrix]
            tables.append(Text(title="Matrix", verbatim=rows))
        if details and self.binding:
            tables.append(_binding_table(self.binding))
        cautions = self._cautions()
        if not self.is_table_2:
            caution = "This is not Table 2's data, so published errors do not compare."
            cautions.append(f"{caution} {HOW_TO_GET}" if self.data == BUILT_IN else caution)
        notes = [f"Wrote {self._output}"] if self._output else []
        return Summary(self._answer(), proofs, conditions, tables, cautions, notes)

    def _tidy(self) -> Table:
        """The matrix, with a row for each response. It has no rows if none was found."""
        columns = [Column("response"), *(Column(axis, "z.6f") for axis in "XYZ")]
        rows = [] if self.matrix is None else zip("RGB", *self.matrix.T, strict=True)
        return Table.from_rows(columns, rows)


def _binding_table(binding: list[Binding]) -> Table:
    """A row for each check, channel and light, with the wavelengths or primaries that bind."""
    samples: dict[tuple[str, ...], list[str]] = {}
    for each in binding:
        if "primary" in each:
            sample = f"the {each['primary']} primary"
        else:
            sample = f"{each['wavelength']:g} nm ({each['observer']})"
        key = (each["check"], each["channel"], each.get("light") or "any")
        samples.setdefault(key, []).append(sample)
    columns = [Column(key) for key in ("check", "channel", "light", "where")]
    rows = [[*key, abridged(names, most=4)] for key, names in samples.items()]
    return Table.from_rows(columns, rows, "Constraints that bind")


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
        The seed for the random starts, which follow six known matrices.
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
        pairs, reference_name = WhitePairs.of_regions(*regions), regions[1].name
    else:
        lighting = resolve_lighting(illuminants, cast(LightLike, reference), whites, grid)
        pairs = WhitePairs.of_lights(lighting)
        reference_name, whites = lighting.reference_name, lighting.whites_used
    source = visual_data(data)
    without_matrix = Fit(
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
            problem, solutions = _prove_for_regions(problem, solutions, required, regions)
        for solution in solutions:
            matrix = _rounded(solution.matrix)
            if (margins := proved_margins(matrix, required, problem.pairs)) is not None:
                break
        else:
            return dataclasses.replace(without_matrix, conflicts=problem.conflicts(required))
        left_out = {}
        for group in groups if len(groups) > 1 else []:
            left_out[group] = problem.left_out_errors(group, solutions)
            advance(1)

    left_out_errors = [error for errors in left_out.values() for error in errors]
    found = dataclasses.replace(
        without_matrix,
        matrix=matrix,
        error=float(np.mean([mean_error(matrix, each) for each in source.sets])),
        cross_validated_error=float(np.mean(left_out_errors)) if left_out else None,
        groups={group: float(np.mean(errors)) for group, errors in left_out.items()},
        proved=bool(required),
        margins={} if regions else margins,  # those would be of some of the whites only
        binding=solution.constraints.binding(matrix),
        _output=path,
    )
    if path:
        write_file(path, _file_content(found, matrix, path.suffix.lower()))
    return found


def _prove_for_regions(
    problem: Problem,
    solutions: list[Solution],
    required: Sequence[Requirement],
    regions: tuple[Region, Region],
) -> tuple[Problem, list[Solution]]:
    """Find the best solution that is proved for every white of the two regions.

    This is a cutting-plane loop. Each pair of whites that refutes the best solution so far joins
    the constraints, and that solution is optimised again. It returns the enlarged problem, and a
    list with the proved solution, or an empty list.
    """
    solutions = distinct_minima(solutions)
    for _ in range(MAXIMUM_PROOFS):
        if not solutions:
            break
        best, *solutions = solutions
        witnesses = failing_pairs(_rounded(best.matrix), required, *regions)
        if witnesses == []:
            return problem, [best]
        if witnesses:
            problem = dataclasses.replace(problem, pairs=problem.pairs.adding(witnesses))
            moved = problem.refined(best, required)
            if moved and not np.array_equal(_rounded(moved.matrix), _rounded(best.matrix)):
                solutions = sorted([moved, *solutions], key=lambda solution: solution.error)
    return problem, []


def _rounded(matrix: Floats) -> Floats:
    """The matrix as it is printed and proved: to six decimals, with rows that still sum to 1.

    The rows are ordered from red to blue, by the wavelength at which each sensor peaks.
    """
    peaks = np.argmax(matrix @ observer_table("1931")[1:], axis=1)
    rounded = matrix[np.argsort(-peaks, kind="stable")].round(6)
    rounded[:, 2] = (1 - rounded[:, :2].sum(axis=1)).round(6)
    return rounded + 0.0  # turns -0.0 into 0.0


def _file_content(found: Fit, matrix: Floats, suffix: str) -> str | bytes:
    """The whole result for a .json file, and the matrix alone for any other."""
    if suffix == ".json":
        return json.dumps(found.to_dict(), allow_nan=False)
    content = io.BytesIO()
    if suffix == ".npy":
        np.save(content, matrix)
    else:
        np.savetxt(content, matrix, "%.6f", "," if suffix == ".csv" else " ")
    return content.getvalue()
