"""`catcheck.failures`, which lists the negative colours of a study, and its result."""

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
from catcheck.study import descriptions
from catcheck.study.cell import UndefinedPair
from catcheck.study.findings import Findings
from catcheck.study.measures import Arrays
from catcheck.study.options import StudyOptions, takes_study_options
from catcheck.study.planning import require_one_cell
from catcheck.study.rerun import advice_for
from catcheck.study.summary import advice_sentences
from catcheck.text.progress import progress_bar
from catcheck.text.summary import Summary
from catcheck.text.tables import Column, Table, coordinates
from catcheck.text.wording import abridged, plural
from catcheck_datasets.arrays import Flags, Floats
from catcheck_datasets.errors import InputError
from catcheck_datasets.files import output_path, protecting_inputs, write_file

DEFAULT_TOP = 10
MAXIMUM_DRAWN = 40_000  # colours in a figure, besides the lowest


class FailingColour(TypedDict):
    """One colour that fails one check, with one matrix, under one light.

    `colours` is the name of its set. An optimum colour has no `name`: it reflects (`type` 1) or
    absorbs (`type` 2) the band from `start_nm` to `end_nm`. `XYZ` and `adapted` have white at Y =
    100. `channel` is where it fails, and `value` how far. `delta_E` is the CIEDE2000 by which
    clipping would move it, or None if that is not known.
    """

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
    """Failing colours for a figure: `xyz` of shape (n, 3) with white at Y = 1, and their values."""

    xyz: Floats
    values: Floats


@dataclass(frozen=True, eq=False)
class Failures(Record):
    """What `failures` returns: the colours that are negative after adaptation.

    XYZ and responses have white at Y = 100. `colours` has the worst few. `arrays` has them all, and
    so has `to_pandas`, with a row for each.

    Attributes
    ----------
    count
        The number of failures. A colour counts once for each light, matrix and check with which it
        is negative.
    colours
        A list with a dict for each of the lowest colours, the lowest first. Its keys include
        `illuminant`, `matrix`, `check`, the colour's `name`, its `XYZ` and `adapted` XYZ, and the
        `channel` and `value` of its lowest response.
    undefined
        A list with a dict for each `matrix` and `illuminant` that was not tested, because the white
        has a response of 0 or less.
    untested
        The names of the lights under which some set had no colours to test.
    non_finite
        How many of the given colours were left out because they are NaN or infinite.
    output
        The path of the CSV file that was written, or None.
    mask_output
        The path of the PNG file that was written, or None.
    """

    count: int
    colours: list[FailingColour]
    undefined: list[UndefinedPair]
    untested: list[str]
    non_finite: int
    output: str | None
    mask_output: str | None
    _findings: Findings
    _deepest: list[Batch]
    _distinct: list[Batch]

    @functools.cached_property
    def arrays(self) -> Arrays:
        """Every failing colour, as a dict with a NumPy array for each column of the CSV file."""
        size = self.count * bounds.BYTES_PER_FAILURE
        remedy = "Write them to a file with `output`, or test less."
        bounds.require_at_most(size, bounds.MAXIMUM_RESULT_BYTES, "bytes of failures", remedy)
        return FailureTable(self._findings.plan).joined(negative_batches(self._findings.only_cell))

    @functools.cached_property
    def mask(self) -> Flags:
        """A flag for each pixel of an image, or colour of an array, true if it fails any test."""
        return failing_mask(self._findings.only_cell)

    @functools.cached_property
    def _sample(self) -> Sample:
        """At most `MAXIMUM_DRAWN` failing colours, taken at even steps, and then the lowest."""
        stride, seen = self.count // MAXIMUM_DRAWN + 1, 0
        drawn: list[tuple[Floats, Floats]] = [(np.empty((0, 3)), np.empty(0))]
        for batch in negative_batches(self._findings.only_cell):
            chosen = np.arange(-seen % stride, len(batch.values), stride)
            drawn.append((batch.xyz[chosen], batch.values[chosen]))
            seen += len(batch.values)
        drawn += [(batch.xyz, batch.values) for batch in self._deepest]
        return Sample(*map(np.concatenate, zip(*drawn, strict=True)))

    def _answer(self) -> str:
        plan = self._findings.plan
        matrices = abridged(plan.transforms.names, most=4)
        if not self.count:
            checks = " or ".join(check.name for check in plan.checks)
            gap = "" if self._findings.verdicts.of_study.passes else " But that is no pass."
            return f"No tested colour fails {checks} with {matrices}.{gap}"
        tested = sum(row["tested"] for row in self._findings.only_cell.totals())
        text = (
            f"With {matrices}, a colour is negative in {self.count:,} of {plural(tested, 'test')}."
        )
        if not self.colours:
            return text
        lowest = "The lowest is {channel} = {value:.3g}, under {illuminant}."
        return f"{text} {lowest.format_map(self.colours[0])}"

    def _cautions(self) -> list[str]:
        cautions = [*self._findings.verdicts.reservations(), *descriptions.caveats(self._findings)]
        if self.non_finite:
            cautions.append(f"Left out, as not finite: {plural(self.non_finite, 'colour')}.")
        return cautions

    def _summary(self, details: bool = False) -> Summary:
        colours = self.colours if details else different_colours(self)
        notes = advice_sentences(self._findings, advice_for(self._findings))
        if self.mask_output:
            marked = f"{int(self.mask.sum()):,} of {plural(self.mask.size, 'pixel')}"
            notes.append(f"Wrote {self.mask_output}, with {marked} white.")
        if self.output:
            notes.append(f"Wrote {plural(self.count, 'row')} to {self.output}")
        elif self.count > len(colours):
            notes.append(f"For all {self.count:,}, use -o FILE.csv, or to_pandas() in Python.")
        return Summary(
            self._answer(),
            conditions=[descriptions.scope(self._findings)],
            tables=[self._table_of(colours)] if colours else [],
            cautions=self._cautions(),
            notes=notes,
        )

    def _table_of(self, colours: list[FailingColour]) -> Table:
        """A row for each colour. It names the light, matrix, check and set if there are several."""
        plan = self._findings.plan
        labels = [
            (Column("illuminant", heading="light"), len(plan.lighting.lights)),
            (Column("matrix"), len(plan.transforms)),
            (Column("check"), len(plan.checks)),
            (Column("colours", heading="set"), len(plan.colour_sets)),
        ]
        columns = [
            *(column for column, count in labels if count > 1),
            Column("name", heading="colour"),
            *coordinates("XYZ", "z.2f", "XYZ"),
            Column("channel", heading="lowest"),
            Column("value", ".3g", joined=" = {}"),
            Column("delta_E", ".1f", "ΔE00"),
        ]
        rows = [
            {**each, "name": _label(each), **dict(zip("XYZ", each["XYZ"], strict=True))}
            for each in colours
        ]
        if colours == self.colours:
            title = f"The lowest {plural(len(colours), 'colour')}"
        else:
            title = "The lowest, with near neighbours left out (--details keeps them)"
        note = "ΔE00 is how far the colour moves if its negative values are set to zero."
        return Table.from_rows(columns, rows, title, notes=[note])

    def _tidy(self) -> Table:
        return as_table(self.arrays)


def _label(colour: FailingColour) -> str:
    """A colour's name, or for an optimum colour the wavelengths that it reflects."""
    if colour["name"] is not None:
        return colour["name"]
    band = f"{colour['start_nm']:g}–{colour['end_nm']:g} nm"
    return band if colour["type"] == 1 else f"all but {band}"


def different_colours(found: Failures) -> list[FailingColour]:
    """The lowest failing colours that are well apart in u′v′, from the lowest up.

    There are at most as many as in `colours`. If that holds every failure, none is left out.
    """
    if found.count == len(found.colours):
        return found.colours
    return _lowest_first(FailureTable(found._findings.plan), found._distinct)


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
        A CSV file for every failing colour. It is streamed, so their number does not matter.
    mask
        A PNG file for an image among the colours: white where a pixel fails any test.
    threads
        As for `run`.
    progress
        Show a bar, on a terminal or in a notebook.
    reference, degree, surround, colours, rgb_space, scale, checks, threshold
        As for `run`.
    accept_clipping, observer, step, lightness, tolerance, whites, adapting_luminance
        As for `run`.

    Returns
    -------
    Failures
        The number of failures and the failing colours, with white at Y = 100.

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
    findings = run(matrices, illuminants, threads=threads, progress=progress, **plan)._findings
    cell = findings.only_cell
    if mask_path and only_image(findings.plan) is None:
        raise InputError("A mask needs exactly one image among the colours.")
    count = sum(row["negative"] or 0 for row in cell.totals())
    table = FailureTable(findings.plan)
    lowest = Lowest(top)
    with progress_bar(progress, count, "colours") as advance:

        def record(batch: Batch) -> Batch:
            lowest.add(batch)
            advance(len(batch.values))
            return batch

        if path:
            batches = map(record, negative_batches(cell))
            write_file(path, table.csv_chunks(batches))
        else:
            for batch in lowest_batches(cell, lowest):
                record(batch)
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
        _distinct=lowest.distinct.batches(),
    )
    if mask_path:
        write_file(mask_path, as_png(found.mask))
    return found


def _lowest_first(table: FailureTable, batches: list[Batch]) -> list[FailingColour]:
    """The colours of some batches, in rising order of their values."""
    columns = table.joined(batches)
    return [_colour(columns, row) for row in np.argsort(columns["value"], kind="stable")]


def _colour(columns: Arrays, row: int) -> FailingColour:
    """One row of a `FailureTable`'s columns, with None for each blank."""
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
