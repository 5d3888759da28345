"""`catcheck.fit`: find the most accurate matrix that meets some requirements, and prove it.

This module reads the arguments, has `proved_search.py` find a proved matrix or the nearest miss,
and cross-validates. `Fit` is the result.
"""

import dataclasses
import io
import json
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, cast

import numpy as np

from catcheck.analysis.fit.constraints import Binding, Requirement, WhitePairs, find_requirement
from catcheck.analysis.fit.proved_search import NearestMiss, Proved, ProvedSearch
from catcheck.analysis.fit.proving import LeastResponse
from catcheck.analysis.fit.search import Problem, starting_matrices
from catcheck.analysis.prove.coverage import (
    Coverage,
    all_loci,
    coverage_phrase,
    cuts_sentence,
    given_numbers_cautions,
)
from catcheck.analysis.record import Record
from catcheck.analysis.scoring import Recipe, chosen_data
from catcheck.arguments.lighting import make_lighting
from catcheck.arguments.lights import (
    LightLike,
    LightsLike,
    count_lights,
    resolve_light,
    resolve_lights,
)
from catcheck.arguments.regions import (
    Ends,
    ObserversLike,
    has_area,
    observer_grids,
    resolve_regions,
    white_origins,
)
from catcheck.arguments.values import whole_number
from catcheck.geometry.grid import Grid
from catcheck.geometry.locus import locus_samples
from catcheck.model.transforms.linear import VonKries
from catcheck.study.descriptions import whites_sentence
from catcheck.text.progress import progress_bar
from catcheck.text.summary import Summary, Text
from catcheck.text.tables import Column, Table
from catcheck.text.wording import abridged, plural
from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import InputError
from catcheck_datasets.files import output_path, protecting_inputs, write_file
from catcheck_datasets.matrices import HPE
from catcheck_datasets.pair_sets import fingerprints
from catcheck_datasets.visual import BUILT_IN, HOW_TO_GET, DataLike

DEFAULT_STARTS = 12
FORMATS = (".txt", ".csv", ".json", ".npy", ".dat", "")


@dataclass(frozen=True, eq=False)
class Fit(Record):
    """What `fit` returns: the most accurate safe matrix that was found.

    Other functions take it wherever they expect a matrix, and call it "fit". Errors are mean ΔE*ab,
    as `accuracy` scores them. `to_pandas` has a row for each row of the matrix.

    Attributes
    ----------
    matrix
        A 3 × 3 array that takes XYZ to cone responses, with rows that sum to 1. None if no matrix
        was found that meets the requirements.
    proved
        Whether the matrix, as rounded, is proved to meet every requirement.
    error
        The matrix's error on the data that it was fitted to.
    groups
        A dict of the error on each group of sets, under a matrix that was fitted without that
        group.
    cross_validated_error
        The mean of those errors over all the sets, or None if there is only one group.
    margins
        A dict of each requirement's least response to a sample of the spectrum locus with X + Y +
        Z = 1. It is empty for a region of whites.
    binding
        A list with a dict for each constraint that is active at the optimum.
    conflicts
        If no matrix was found, the smallest lists of requirements for which the search failed.
    nearest_miss
        If no matrix was found, a dict of the unsafe ``matrix`` that came nearest, its negative
        `margin`, and its worst ``failures``. Otherwise None.
    require
        The names of the requirements.
    data
        A description of the corresponding colours.
    sets
        The names of the sets of corresponding colours that were fitted.
    direction
        The direction in which the errors were scored: "forward", "inverse" or "both".
    weighting
        What counts alike in the mean error: "sets" or "pairs".
    is_table_2
        As for `Accuracy.is_table_2`.
    lights
        The number of lights under which the requirements must hold. For a region, it is the number
        of its corners.
    region
        The range or polygon of whites, if one was given, or else None.
    cuts
        A phrase for each range or grid of whites that was cut to the real whites.
    reference
        The name of the light that is adapted to.
    whites
        How the whites were found: "printed" in the paper's Table 1, or "computed".
    observers
        The names of all the observers whose spectrum loci were tested.
    coverage
        A list with a dict for each observer that was asked for, which says whose loci and whites
        the proof covers.
    """

    require: list[str]
    data: str
    sets: list[str]
    direction: str
    weighting: str
    is_table_2: bool
    lights: int
    reference: str
    whites: str
    observers: list[str]
    coverage: list[Coverage]
    region: str | None = None
    cuts: list[str] = field(default_factory=list)
    proved: bool = False
    matrix: Floats | None = None
    error: float | None = None
    cross_validated_error: float | None = None
    groups: dict[str, float] = field(default_factory=dict)
    margins: dict[str, float] = field(default_factory=dict)
    binding: list[Binding] = field(default_factory=list)
    conflicts: list[list[str]] = field(default_factory=list)
    nearest_miss: NearestMiss | None = None
    _pairs: frozenset[int] = frozenset()  # fingerprints of the colour pairs that were fitted
    _output: Path | None = None  # the file that was asked for. Only a matrix is written

    def _as_transform(self) -> VonKries:
        """The matrix's von Kries transform, which remembers the data that it was fitted to."""
        if self.matrix is None:
            raise InputError(f"This fit has no matrix to use. {self._answer()}")
        return VonKries("fit", self.matrix, fitted_pairs=self._pairs)

    def _lights_phrase(self) -> str:
        """Such as "81 lights", or "every white of" a region."""
        if not self.region:
            return plural(self.lights, "light")
        return f"every {'real ' if self.cuts else ''}white of {self.region:.60}"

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
            answer = f"No matrix was found for {conflicts or 'these requirements'}."
            if miss := self.nearest_miss:
                answer += f" The nearest miss is NOT safe: its margin is {miss['margin']:.2g}."
            answer += cuts_sentence(self.cuts)
            return f"{answer} Nothing was written." if self._output else answer
        if self.require:
            safety = f"is proved to meet {', '.join(self.require)} under {self._lights_phrase()}"
        else:
            safety = "has no proof of safety"
        answer = f"The best matrix found has a mean error of {self.error:.2f} ΔE*ab, and {safety}."
        return answer + cuts_sentence(self.cuts)

    def _cautions(self) -> list[str]:
        if self.matrix is None:
            return [
                "The search is local, so one may still be there; try more starts, fewer lights or "
                "another reference.",
                *given_numbers_cautions(self.coverage),
            ]
        caution = f"The error, {self.error:.3f}, is on the data that the matrix was fitted to"
        if self.cross_validated_error is not None:
            caution += f"; on groups left out it is {self.cross_validated_error:.3f}"
        return [f"{caution}.", *given_numbers_cautions(self.coverage)]

    def _summary(self, details: bool = False) -> Summary:
        """The proofs, the problem and the matrix. `details` adds the constraints that bind."""
        coverage = coverage_phrase(self.coverage)
        proofs = [
            f"Proved exactly {coverage}: {name}, with a margin of {margin:.2g}."
            for name, margin in self.margins.items()
        ]
        if self.proved and not self.margins:  # a proof for regions has no margins
            proofs = [f"Proved exactly {coverage}."]
        if self.nearest_miss:
            proofs = [f"Tested exactly {coverage}."]
        recipe = Recipe(direction=self.direction, weighting=self.weighting)
        conditions = [
            f"Fitted to {self.data}. {recipe.in_words()}",
            f"Required: {', '.join(self.require) or 'nothing'}, for {self._lights_phrase()} "
            f"adapted to {self.reference}.",
            whites_sentence(self.whites),
        ]
        tables: list[Table | Text] = []
        if self.matrix is not None:
            tables.append(_matrix_text("Matrix", self.matrix))
        if miss := self.nearest_miss:
            tables.append(_matrix_text("Nearest miss, which is NOT safe", np.array(miss["matrix"])))
            tables.append(_failures_table(miss["failures"], len(self.coverage) > 1))
        if details and self.binding:
            tables.append(_binding_table(self.binding, len(self.coverage) > 1))
        cautions = self._cautions()
        if not self.is_table_2 and self.matrix is not None:
            caution = "This is not Table 2's data, so published errors do not compare."
            cautions.append(f"{caution} {HOW_TO_GET}" if self.data == BUILT_IN else caution)
        notes = [f"Wrote {self._output}"] if self._output and self.matrix is not None else []
        return Summary(self._answer(), proofs, conditions, tables, cautions, notes)

    def _tidy(self) -> Table:
        """The matrix, with a row for each response. It has no rows if none was found."""
        columns = [Column("response"), *(Column(axis, "z.6f") for axis in "XYZ")]
        rows = [] if self.matrix is None else zip("RGB", *self.matrix.T, strict=True)
        return Table.from_rows(columns, rows)


def _matrix_text(title: str, matrix: Floats) -> Text:
    """A matrix under a title, as lines to copy."""
    return Text(
        title=title, verbatim=[" ".join(f"{entry:9.6f}" for entry in row) for row in matrix]
    )


def _light_name(where: Binding | LeastResponse, names_observer: bool) -> str:
    """The light of a constraint or a failure, perhaps with the observer whose white it has."""
    if not (light := where.get("light")):
        return "any"
    return f"{light} ({where['whites_of']})" if names_observer else light


def _failures_table(failures: list[LeastResponse], names_observer: bool) -> Table:
    """A row for each requirement that the nearest miss fails, with its worst failure."""
    columns = [
        *map(Column, ("check", "light", "colour")),
        Column("channel", heading="response"),
        Column("value", ".2g", joined=" = {}"),
    ]
    rows = [
        [
            each["check"],
            _light_name(each, names_observer),
            f"{each['wavelength']:g} nm ({each['observer']})",
            each["channel"],
            each["response"],
        ]
        for each in failures
    ]
    table = Table.from_rows(columns, rows, "Where it fails worst")
    return dataclasses.replace(table, notes=["Colours have X + Y + Z = 1."])


def _binding_table(binding: list[Binding], names_observer: bool) -> Table:
    """A row for each check, channel and light, with the wavelengths or primaries that bind."""
    samples: dict[tuple[str, ...], list[str]] = {}
    for each in binding:
        if "primary" in each:
            sample = f"the {each['primary']} primary"
        else:
            sample = f"{each['wavelength']:g} nm ({each['observer']})"
        key = (each["check"], each["channel"], _light_name(each, names_observer))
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
    observer: ObserversLike = "1931",
    sets: str | Iterable[str] | None = None,
    direction: str = Recipe.direction,
    weighting: str = Recipe.weighting,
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
    observer
        One or a list, as for `prove`. The matrix is proved for each.
    sets, direction, weighting
        How the error is scored, as for `accuracy`.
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
        The matrix, rounded to six decimals and then proved exactly, and its mean error in ΔE*ab. If
        no safe matrix was found, `Fit.matrix` is None, and `Fit.nearest_miss` has the closest.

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
    recipe = Recipe.from_arguments(direction=direction, weighting=weighting)
    grids, whites = observer_grids(observer, whites)
    for grid in grids:
        _require_passable(required, grid.observer)
    by_observer = [_whites(illuminants, reference, whites, grid) for grid in grids]
    first, coverage = by_observer[0], [each.coverage for each in by_observer]
    source = chosen_data(data, sets)
    without_matrix = Fit(
        require=[requirement.name for requirement in required],
        data=source.description,
        sets=[each.name for each in source.sets],
        direction=recipe.direction,
        weighting=recipe.weighting,
        is_table_2=source.is_table_2,
        _output=path,
        _pairs=fingerprints(source.sets),
        lights=len(first.ends.source.whites if first.ends else first.pairs.whites),
        reference=first.reference_name,
        whites=first.kind,
        observers=all_loci(coverage),
        coverage=coverage,
        region=first.ends.source.name if first.ends and first.ends.source.is_polygon else None,
        cuts=first.cuts,
    )

    pairs = [each.pairs for each in by_observer]
    problem = Problem(source.sets, recipe, pairs, starting_matrices(starts, seed), seed)
    search = ProvedSearch(problem, required, [each.ends for each in by_observer if each.ends])
    groups = list(dict.fromkeys(each.group for each in source.sets))
    with progress_bar(progress, starts + len(groups), "searches") as advance:
        best = search.run(advance)
        if not isinstance(best, Proved):
            conflicts = search.problem.conflicts(required)
            return dataclasses.replace(without_matrix, conflicts=conflicts, nearest_miss=best)
        left_out = {}
        for group in groups if len(groups) > 1 else []:
            left_out[group] = search.problem.left_out_error(group, best.solutions)
            advance(1)

    weights = recipe.weights(source.sets)
    by_set = np.array([left_out.get(each.group, np.nan) for each in source.sets])
    found = dataclasses.replace(
        without_matrix,
        matrix=best.matrix,
        error=problem.mean_error(best.matrix, source.sets),
        cross_validated_error=float(by_set @ weights) if left_out else None,
        groups=left_out,
        proved=bool(required),
        margins={} if first.ends else best.margins,  # those would be of some of the whites only
        binding=best.solutions[0].constraints.binding(best.matrix),
    )
    if path:
        write_file(path, _file_content(found, best.matrix, path.suffix.lower()))
    return found


class _Whites(NamedTuple):
    """The whites that a fit must be safe for, for one observer."""

    pairs: WhitePairs  # for regions, just those to start with
    ends: Ends | None  # the regions, if there are any
    reference_name: str
    kind: str  # "printed" or "computed"
    origins: tuple[list[str], list[str]]
    cuts: list[str]

    @property
    def coverage(self) -> Coverage:
        """Whose loci and whites a proof for these covers."""
        return {
            "observer": self.pairs.observer,
            "loci": list(locus_samples(self.pairs.observer).observers),
            "source_whites": self.origins[0],
            "target_whites": self.origins[1],
        }


def _whites(
    illuminants: LightsLike, reference: LightsLike, whites: str | None, grid: Grid
) -> _Whites:
    """Turn the arguments for the lights and the reference into whites, for the grid's observer."""
    if has_area(illuminants) or has_area(reference) or count_lights(reference) > 1:
        ends = resolve_regions(illuminants, reference, whites, grid)
        pairs = WhitePairs.of_regions(ends.source, ends.target, grid.observer)
        return _Whites(pairs, ends, ends.target.name, ends.whites, ends.origins, ends.cuts)
    target = resolve_light(cast(LightLike, reference), "reference")
    lighting = make_lighting(resolve_lights(illuminants, target), [target], whites, grid)
    kind = lighting.whites_used
    origins = white_origins(lighting.lights, kind), white_origins([target], kind)
    pairs = WhitePairs.of_lights(lighting, grid.observer)
    return _Whites(pairs, None, target.name, kind, origins, list(lighting.cuts))


def _require_passable(required: Sequence[Requirement], observer: str) -> None:
    """Refuse a requirement that an observer's locus fails with no adaptation."""
    for name, check, inside_hpe in required:
        if (locus_samples(observer).xyz @ (HPE if inside_hpe else check.from_xyz).T < 0).any():
            raise InputError(
                f"No matrix can meet {name} for the {observer} observer, as some of its real "
                "colours fail with no adaptation."
            )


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
