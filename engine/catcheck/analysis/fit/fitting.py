"""`catcheck.fit`: the most accurate matrix that meets some requirements, proved as printed."""

import io
import itertools
import json
import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from catcheck.adaptation import apply
from catcheck.analysis.accuracy import set_errors
from catcheck.analysis.fit.constraints import REQUIREMENTS, Constraints
from catcheck.analysis.fit.error import MeanError
from catcheck.analysis.fit.search import Solution, descend, starting_matrices
from catcheck.analysis.inspect.certificates import certify
from catcheck.analysis.record import Record
from catcheck.arguments.lighting import Lighting, resolve_lighting
from catcheck.arguments.lights import LightLike, LightsLike
from catcheck.arguments.values import whole_number
from catcheck.geometry import triangle
from catcheck.geometry.grid import make_grid
from catcheck.progress import progress_bar
from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import choose
from catcheck_datasets.files import output_path, write_file
from catcheck_datasets.observers import observer_table
from catcheck_datasets.readers.pairs import PairSet
from catcheck_datasets.visual import visual_data

DEFAULT_STARTS = 12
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
    matrix: Floats | None = None
    error: float | None = None
    cross_validated_error: float | None = None
    groups: dict[str, float] = field(default_factory=dict)
    margins: dict[str, float] = field(default_factory=dict)
    binding: list[dict[str, Any]] = field(default_factory=list)
    conflicts: list[list[str]] = field(default_factory=list)


@dataclass(frozen=True)
class _Search:
    sets: list[PairSet]
    lighting: Lighting
    starts: list[Floats]

    def shapes(self, required: Sequence[str]) -> list[Constraints]:
        """With the third row (0, 0, 1), and with it free. Nesting leaves it no freedom."""
        whites = np.vstack([pairs.whites for pairs in self.sets])
        choices = (True,) if "nested" in required else (True, False)
        return [Constraints(required, self.lighting, whites, plain) for plain in choices]

    def solutions(
        self, required: Sequence[str], advance: Callable[[float], object]
    ) -> list[tuple[Solution, Constraints]]:
        """The feasible minima, best first."""
        error, found, shapes = MeanError(self.sets), [], self.shapes(required)
        for constraints, start in itertools.product(shapes, self.starts):
            if solution := descend(error, constraints, start):
                found.append((solution, constraints))
            advance(1 / len(shapes))
        return sorted(found, key=lambda each: each[0].error)

    def conflicts(self, required: Sequence[str]) -> list[list[str]]:
        """The smallest subsets of the requirements for which nothing feasible is found either."""
        found: list[list[str]] = []
        error = MeanError(self.sets)
        for size in range(1, len(required)):
            for subset in itertools.combinations(required, size):
                tries = itertools.product(self.shapes(subset), self.starts)
                if not any(set(smaller) <= set(subset) for smaller in found) and not any(
                    descend(error, *each) for each in tries
                ):
                    found.append(list(subset))
        return found or [list(required)]

    def left_out(self, group: str, best: list[tuple[Solution, Constraints]]) -> list[float]:
        """A group's errors under a matrix fitted to the other sets; NaN if none is found."""
        error = MeanError([pairs for pairs in self.sets if pairs.group != group])
        tries = [(constraints, solution.matrix) for solution, constraints in best]
        tries += [(best[0][1], start) for start in self.starts[:3]]
        found = [solution for each in tries if (solution := descend(error, *each))]
        held = [pairs for pairs in self.sets if pairs.group == group]
        if not found:
            return [np.nan] * len(held)
        matrix = min(found, key=lambda solution: solution.error).matrix
        return [float(set_errors(matrix, pairs)) for pairs in held]


def fit(
    data: str | os.PathLike[str] | None = None,
    require: str | Iterable[str] = (),
    illuminants: LightsLike = "paper",
    *,
    reference: LightLike = "D65",
    whites: str | None = None,
    starts: int = DEFAULT_STARTS,
    seed: int = 0,
    output: str | os.PathLike[str] | None = None,
    progress: bool = False,
) -> Fit:
    """Minimise the error on `data` (as for `accuracy`), subject to `require` under the lights.

    `require` takes xyz, hpe, sensor and nested. `output` gets a file that `matrices=` reads.
    """
    path = None if output is None else output_path(output, FORMATS, [data, illuminants, reference])
    words = [require] if isinstance(require, str) else require or ()
    required = list(dict.fromkeys(choose("requirement", word, REQUIREMENTS) for word in words))
    count, seed = (
        whole_number(starts, "number of starts", 1, 10_000),
        whole_number(seed, "seed", 0, 2**32),
    )
    lighting, source = (
        resolve_lighting(illuminants, reference, whites, make_grid()),
        visual_data(data),
    )
    search = _Search(source.sets, lighting, starting_matrices(count, seed))
    asked = (
        required,
        source.description,
        source.is_table_2,
        len(lighting.lights),
        lighting.reference_name,
        lighting.whites_used,
    )
    groups = list(dict.fromkeys(pairs.group for pairs in source.sets))
    with progress_bar(progress, count + len(groups), "searches") as advance:
        solutions = search.solutions(required, advance)
        for solution, constraints in solutions:
            matrix = _as_printed(solution.matrix)
            if (margins := _proved(matrix, required, lighting)) is not None:
                binding = constraints.binding(matrix)
                break
        else:
            return Fit(*asked, conflicts=search.conflicts(required))
        held = {}
        for group in groups if len(groups) > 1 else []:
            held[group] = search.left_out(group, _distinct(solutions))
            advance(1)
    found = Fit(
        *asked,
        matrix=matrix,
        error=float(np.mean([set_errors(matrix, pairs) for pairs in source.sets])),
        cross_validated_error=float(np.concatenate(list(held.values())).mean()) if held else None,
        groups={group: float(np.mean(errors)) for group, errors in held.items()},
        margins=margins,
        binding=binding,
    )
    if path:
        write_file(path, _file(found, matrix, path.suffix.lower()))
    return found


def _distinct(
    solutions: list[tuple[Solution, Constraints]],
) -> list[tuple[Solution, Constraints]]:
    by_error = {round(each[0].error, 3): each for each in reversed(solutions)}
    return [by_error[error] for error in sorted(by_error)[:3]]


def _as_printed(matrix: Floats) -> Floats:
    """Rows from red to blue, by where they peak, to six decimals that still sum to 1."""
    peaks = np.argmax(matrix @ observer_table("1931")[1:], axis=1)
    rounded = matrix[np.argsort(-peaks, kind="stable")].round(6)
    rounded[:, 2] = (1 - rounded[:, :2].sum(axis=1)).round(6)
    return rounded + 0.0


def _proved(matrix: Floats, required: Sequence[str], lighting: Lighting) -> dict[str, float] | None:
    """Each requirement's least margin by exact certificate, or None if one does not hold."""
    whites, margins = np.vstack([lighting.whites, lighting.reference]), {}
    if (apply(matrix, whites) <= 0).any():
        return None
    for name in required:
        check, cases = (name, whites) if name in ("xyz", "hpe") else ("sensor", whites[:1])
        proofs = [certify(check, matrix, white, lighting.reference) for white in cases]
        if not all(proof["safe"] for proof in proofs):
            return None
        margins[name] = min(proof["margin"] for proof in proofs)
    return (
        None if "nested" in required and not triangle.nesting(matrix)["matrix_in_hpe"] else margins
    )


def _file(found: Fit, matrix: Floats, suffix: str) -> str | bytes:
    if suffix == ".json":
        return json.dumps(found.to_dict(), allow_nan=False)
    content = io.BytesIO()
    if suffix == ".npy":
        np.save(content, matrix)
    else:
        np.savetxt(content, matrix, "%.6f", "," if suffix == ".csv" else " ")
    return content.getvalue()
