"""`catcheck.failures`, and what it returns."""

import functools
import math
import os
from dataclasses import dataclass
from typing import Any, NamedTuple, TypedDict

import numpy as np

from catcheck.analysis.failures.pictures import as_png, failing_mask, only_image
from catcheck.analysis.failures.search import Batch, Lowest, lowest_batches, negative_batches
from catcheck.analysis.failures.table import FailureTable, as_table
from catcheck.analysis.record import Record
from catcheck.analysis.run import run
from catcheck.arguments import bounds
from catcheck.arguments.lights import LightsLike
from catcheck.arguments.matrices import MatricesLike
from catcheck.arguments.values import whole_number
from catcheck.study.cell import UndefinedPair
from catcheck.study.compute.workers import thread_count
from catcheck.study.findings import Findings
from catcheck.study.measures import Arrays
from catcheck.study.options import StudyOptions, takes_study_options
from catcheck.study.planning import require_one_cell
from catcheck.study.results import findings_of, gaps
from catcheck.text.progress import progress_bar
from catcheck.text.tables import Column, Table, coordinates
from catcheck.text.wording import plural
from catcheck_datasets.arrays import Flags, Floats
from catcheck_datasets.errors import InputError
from catcheck_datasets.files import output_path, protecting_inputs, write_file

DEFAULT_TOP = 10
MAXIMUM_DRAWN = 40_000


class FailingColour(TypedDict):
    illuminant: str
    matrix: str
    check: str
    colours: str
    name: str | None
    start_nm: float | None
    end_nm: float | None
    type: int | None
    XYZ: list[float]
    adapted: list[float]
    channel: str
    value: float
    delta_E: float | None


class Sample(NamedTuple):
    """An even share of the failing colours, with the deepest ones, for a figure."""

    xyz: Floats
    values: Floats


@dataclass(frozen=True, eq=False)
class Failures(Record):
    """What `failures` returns: the `count` of negative colours, and the lowest as `colours`."""

    count: int
    colours: list[FailingColour]
    undefined: list[UndefinedPair]
    untested: list[str]
    non_finite: int
    output: str | None
    mask_output: str | None
    _findings: Findings
    _deepest: list[Batch]
    _different: list[Batch]

    @functools.cached_property
    def arrays(self) -> Arrays:
        """Every failing colour, with an array for each column of the CSV file."""
        size = self.count * bounds.BYTES_PER_FAILURE
        remedy = "Write them to a file with `output`, or test less."
        bounds.require_at_most(size, bounds.MAXIMUM_RESULT_BYTES, "bytes of failures", remedy)
        return FailureTable(self._findings.plan).joined(negative_batches(self._findings.only_cell))

    @functools.cached_property
    def mask(self) -> Flags:
        """For an array of colours, such as an image: those that fail any test, in its shape."""
        return failing_mask(self._findings.only_cell)

    @functools.cached_property
    def _sample(self) -> Sample:
        every, seen = self.count // MAXIMUM_DRAWN + 1, 0
        drawn: list[tuple[Floats, Floats]] = [(np.empty((0, 3)), np.empty(0))]
        for batch in negative_batches(self._findings.only_cell):
            chosen = np.arange(-seen % every, len(batch.values), every)
            drawn.append((batch.xyz[chosen], batch.values[chosen]))
            seen += len(batch.values)
        drawn += [(batch.xyz, batch.values) for batch in self._deepest]
        return Sample(*map(np.concatenate, zip(*drawn, strict=True)))

    def _answer(self) -> str:
        count = f"{plural(self.count, 'negative colour')}."
        if not self.colours:
            return count
        lowest = "The lowest has {channel} = {value:.3g}, with {matrix} under {illuminant}."
        return f"{count} {lowest.format_map(self.colours[0])}"

    def _cautions(self) -> list[str]:
        remarks = (each for each in self._findings.plan.cautions if not each["disqualifies"])
        cautions = [*self._findings.verdicts.reservations(), *(each["message"] for each in remarks)]
        return cautions + gaps(self.undefined, self.untested, self.non_finite)

    def _table(self) -> Table:
        columns = [
            *map(Column, ("matrix", "illuminant", "check", "colours")),
            Column("colour"),
            *coordinates("XYZ", "z.4g", "X, Y, Z"),
            Column("channel", heading="lowest"),
            Column("value", ".3g", joined=" = {}"),
            Column("delta_E", ".2f", "CIEDE2000 if clipped"),
        ]
        rows = [
            {**each, **dict(zip("XYZ", each["XYZ"], strict=True)), "colour": _label(each)}
            for each in self.colours
        ]
        note = "The lowest, with white at Y = 100. to_pandas() has every one."
        return Table.from_rows(columns, rows, notes=[note])

    def _tidy(self) -> Table:
        return as_table(self.arrays)


def _label(colour: FailingColour) -> str | None:
    if colour["type"] is None:
        return colour["name"]
    if colour["type"] == 1 and colour["start_nm"] == colour["end_nm"]:
        return f"{colour['start_nm']:g} nm"
    verb = "reflects" if colour["type"] == 1 else "absorbs"
    return f"{verb} {colour['start_nm']:g}–{colour['end_nm']:g} nm"


def study_of(found: Failures) -> Findings:
    """What the display needs beyond the public attributes."""
    return found._findings


def sample_of(found: Failures) -> Sample:
    return found._sample


def different_colours(found: Failures) -> list[FailingColour]:
    """At most as many as `colours`, from the lowest up, but with near neighbours left out."""
    if found.count == len(found.colours):
        return found.colours
    return _lowest_first(FailureTable(found._findings.plan), found._different)


@protecting_inputs
@takes_study_options(without=["volume"])
def failures(
    matrices: MatricesLike | None = None,
    illuminants: LightsLike | None = None,
    *,
    top: int = DEFAULT_TOP,
    output: str | os.PathLike[str] | None = None,
    mask: str | os.PathLike[str] | None = None,
    threads: int | None = None,
    progress: bool = False,
    **plan: Any,
) -> Failures:
    """Find the colours that are negative after adaptation: the worst few, or all of them.

    Parameters
    ----------
    matrices, illuminants
        As for `run`.
    top
        How many of the lowest colours to keep.
    output
        A CSV file for all of them. It is streamed, so their number does not matter.
    mask
        A PNG file for an image among the colours: white where a pixel fails any test.
    threads
        As for `run`.
    progress
        Show a bar, on a terminal or in a notebook.
    plan
        Any other argument of `run` that says what is tested: `reference`, `degree`, `surround`,
        `colours`, `rgb_space`, `scale`, `checks`, `observer`, `step`, `lightness`, `tolerance`,
        `whites`, `adapting_luminance` or `threshold`.

    Returns
    -------
    Failures
        Its `arrays` and `to_pandas()` give every colour, and its `mask` marks them in an image.

    Examples
    --------
    >>> found = catcheck.failures("bradford", colours="rgb:display-p3", reference="icc-d50")
    >>> worst = found.colours[0]
    >>> worst["name"], worst["channel"], round(worst["value"], 3)
    ('RGB 1 0 0', 'Z', -0.105)
    >>> len(found.arrays["value"]) == found.count
    True
    """
    top = whole_number(top, "number of colours to show", 0, bounds.MAXIMUM_SHOWN)
    path = None if output is None else output_path(output, (".csv",))
    mask_path = None if mask is None else output_path(mask, (".png",))
    given = plan | {"matrices": matrices, "illuminants": illuminants}
    require_one_cell(StudyOptions.among(given), "failures")
    findings = findings_of(run(matrices, illuminants, threads=threads, progress=progress, **plan))
    cell = findings.only_cell
    if mask_path and only_image(findings.plan) is None:
        raise InputError("A mask needs exactly one image among the colours.")
    count = sum(row["negative"] or 0 for row in cell.totals())
    table = FailureTable(findings.plan)
    lowest = Lowest(top)
    with progress_bar(progress, count, "colours") as advance:

        def watched(batch: Batch) -> Batch:
            lowest.add(batch)
            advance(len(batch.values))
            return batch

        if path:
            batches = map(watched, negative_batches(cell))
            write_file(path, table.csv_chunks(batches, thread_count(threads)))
        else:
            for batch in lowest_batches(cell, lowest):
                watched(batch)
    deepest = lowest.deepest.batches()
    found = Failures(
        count=count,
        colours=_lowest_first(table, deepest),
        undefined=cell.undefined_pairs(),
        untested=findings.untested_lights,
        non_finite=sum(colours.non_finite for colours in findings.plan.listed_sets),
        output=None if path is None else str(path),
        mask_output=None if mask_path is None else str(mask_path),
        _findings=findings,
        _deepest=deepest,
        _different=lowest.variety.batches(),
    )
    if mask_path:
        write_file(mask_path, as_png(found.mask))
    return found


def _lowest_first(table: FailureTable, batches: list[Batch]) -> list[FailingColour]:
    columns = table.joined(batches)
    return [_colour(columns, row) for row in np.argsort(columns["value"], kind="stable")]


def _colour(columns: Arrays, row: int) -> FailingColour:
    cells = {name: values[row : row + 1].tolist()[0] for name, values in columns.items()}
    has_run = not math.isnan(cells["type"])
    return {
        "illuminant": cells["illuminant"],
        "matrix": cells["matrix"],
        "check": cells["check"],
        "colours": cells["colours"],
        "name": cells["name"] or None,
        "start_nm": round(cells["start_nm"], 6) if has_run else None,
        "end_nm": round(cells["end_nm"], 6) if has_run else None,
        "type": int(cells["type"]) if has_run else None,
        "XYZ": [cells[axis] for axis in "XYZ"],
        "adapted": [cells[f"adapted_{axis}"] for axis in "XYZ"],
        "channel": cells["channel"],
        "value": cells["value"],
        "delta_E": None if math.isnan(cells["delta_E"]) else cells["delta_E"],
    }
