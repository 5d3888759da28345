"""`catcheck.diff`, which compares two transforms in CIEDE2000, and its result."""

import dataclasses
import functools
import math
import os
from dataclasses import dataclass
from typing import Any

from catcheck.analysis.diff.pairs import TransformPair
from catcheck.analysis.diff.scan import NEGLIGIBLE, ComparedColour, Row, Scan
from catcheck.analysis.record import Record
from catcheck.arguments import bounds
from catcheck.arguments.colours import require_known_scale
from catcheck.arguments.lights import LightsLike
from catcheck.arguments.matrices import MatrixLike, resolve_matrix
from catcheck.arguments.values import number, whole_number
from catcheck.model.colour_sets.listed import ArrayColours
from catcheck.model.transforms.cautions import Caution, disqualifications
from catcheck.model.verdict import Outcome, Verdict, judge
from catcheck.study.cell import UndefinedPair
from catcheck.study.compute.workers import thread_count
from catcheck.study.descriptions import conditions_sentence, name_or_count
from catcheck.study.gate import idle_gate
from catcheck.study.options import StudyOptions, takes_study_options
from catcheck.study.planning import make_plan, require_one_cell
from catcheck.study.verdicts import NOTHING_ADAPTED
from catcheck.text.summary import Summary
from catcheck.text.table_views import TABLE_FORMATS, write_table
from catcheck.text.tables import COUNT, Column, Table, coordinates
from catcheck.text.wording import abridged, plural
from catcheck.threads import allowing_threads
from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import InputError
from catcheck_datasets.files import output_path, protecting_inputs, write_file

DEFAULT_COLOURS = "ces"
DEFAULT_TOP = 5
MAXIMUM_ROWS = 8  # of the summary's main table, without details

PARTS = ("lightness", "chroma", "hue")


def delta_e_text(value: float) -> str:
    """A ΔE to two decimals, or to two significant digits if it is very small or very large."""
    if not math.isfinite(value):
        return "not finite"
    return f"{value:.2g}" if NEGLIGIBLE < value < 0.095 or value >= 1e6 else f"{value:.2f}"


ROW_COLUMNS = (
    Column("illuminant", heading="light"),
    Column("colours", heading="set"),
    Column("tested", COUNT),
    Column("mean", delta_e_text),
    Column("p95", delta_e_text),
    Column("largest", delta_e_text),
    Column("over_1", COUNT, "over 1"),
    Column("white", delta_e_text),
    *(Column(f"{part}_percent", "{:.0f}%".format, part) for part in PARTS),
)


@dataclass(frozen=True, eq=False)
class Difference(Record):
    """What `diff` returns: how far apart two transforms put the same colours.

    Differences are in CIEDE2000, and XYZ has white at Y = 100. `to_pandas` has a row for each light
    and set.

    Attributes
    ----------
    first
        The name of the first transform.
    second
        The name of the second, or None for a round trip.
    reference
        The name of the light that was adapted to.
    degree
        The degree of adaptation that was used.
    whites
        How the whites were found: "printed" in the paper's Table 1, or "computed".
    max_delta_e
        The largest difference that passes, or None if no limit was set.
    rows
        A list with a dict for each light and set. Its keys include `illuminant`, `colours`, the
        number `tested`, and the `mean`, `p95` (95th percentile) and `largest` difference.
    worst
        A list with a dict for each of the colours that differ most, with its `XYZ`, its results
        under the `first` and `second` transform, and their `delta_E`.
    passed
        Whether `verdict` is "passes".
    verdict
        "passes", "fails", or "not-shown" if the test could not settle it.
    reason
        Why it has that verdict, in words.
    cautions
        As for `Results.cautions`.
    undefined
        A list with a dict for each `matrix` and `illuminant` that was not tested, because the white
        has a response of 0 or less.
    untested
        The names of the lights under which some set had no colours to test.
    non_finite
        How many of the given colours were left out because they are NaN or infinite.
    output
        The path of the file that was written, or None.
    """

    first: str
    second: str | None
    reference: str
    degree: float
    whites: str
    max_delta_e: float | None
    rows: list[Row]
    worst: list[ComparedColour]
    passed: bool
    verdict: Outcome
    reason: str
    cautions: list[Caution]
    undefined: list[UndefinedPair]
    untested: list[str]
    non_finite: int
    output: str | None
    _transform_pair: TransformPair

    @functools.cached_property
    def map(self) -> Floats:
        """The largest CIEDE2000 of each pixel of an image, or colour of an array, in its shape.

        It is NaN where a colour was left out, and infinite where a result is not finite. The
        colours must include exactly one image or array.
        """
        arrays = [
            each for each in self._transform_pair.plan.colour_sets if isinstance(each, ArrayColours)
        ]
        if len(arrays) != 1:
            raise InputError(f"A map needs one array among the colours, not {len(arrays)}.")
        return self._transform_pair.map_of(arrays[0], self._transform_pair.defined_lights)

    def _answer(self) -> str:
        names, tested = (self.first, self.second), sum(row["tested"] for row in self.rows)
        subject = "{} and {}".format(*names) if self.second else f"{self.first} there and back"
        if not tested:
            return f"No colour was compared for {subject}."
        if not_finite := sum(row["non_finite_output"] for row in self.rows):
            return f"With {subject}, {not_finite:,} of {plural(tested, 'result')} are not finite."
        largest = max(row["largest"] or 0 for row in self.rows)
        if largest <= NEGLIGIBLE:
            verb = "agree on" if self.second else "returns"
            return f"{subject} {verb} {plural(tested, 'colour')}, to within rounding."
        mean = sum((row["mean"] or 0) * row["tested"] for row in self.rows) / tested
        over = sum(row["over_1"] for row in self.rows)
        return (
            f"{subject} {'differ' if self.second else 'moves colours'} by ΔE00 "
            f"{delta_e_text(mean)} on average, and {delta_e_text(largest)} at most. Over 1, about "
            f"the least that shows side by side: {over:,} of {plural(tested, 'colour')}."
        )

    def _is_negative_verdict(self) -> bool:
        return self.verdict == "fails" or super()._is_negative_verdict()

    def _remarks_beside_json(self) -> list[str]:
        return super()._remarks_beside_json() or self._cautions()

    def _gate_verdict(self) -> Verdict | None:
        return None if self.max_delta_e is None else Verdict(self.verdict, self.reason)

    def _cautions(self) -> list[str]:
        sentences = [each["message"] for each in self.cautions]
        if pairs := [f"{each['matrix']} under {each['illuminant']}" for each in self.undefined]:
            sentences.append(f"UNDEFINED for these whites, and not compared: {abridged(pairs)}.")
        if self.untested:
            sentences.append(
                f"NOT TESTED: some set has no colours under {abridged(self.untested)}."
            )
        if self.non_finite:
            sentences.append(f"Left out, as not finite: {plural(self.non_finite, 'colour')}.")
        return sentences

    def _summary(self, details: bool = False) -> Summary:
        plan = self._transform_pair.plan
        sets = ", ".join(colours.name for colours in plan.colour_sets)
        source = name_or_count(plan.lighting.names, "light")
        target = self.reference if self.second else f"{self.reference} and back"
        tables = []
        if rows := [row for row in self.rows if row["tested"]]:
            tables.append(_statistics_table(rows, details))
        if self.worst and self.worst[0]["delta_E"] > NEGLIGIBLE:
            tables.append(self._worst_table(details))
        counts = {"illuminant": len(plan.lighting.lights), "colours": len(plan.colour_sets)}
        constant = [key for key, count in counts.items() if count == 1]
        cautions = self._cautions()
        for transform in plan.transforms:
            cautions += transform.notes(plan.conditions(0))
        for colours in plan.colour_sets:
            cautions += colours.notes(plan.lighting.lights)
        return Summary(
            self._answer(),
            conditions=[f"Adapting {sets} from {source} to {target}.{conditions_sentence(plan)}"],
            tables=[table.without(constant) for table in tables],
            cautions=list(dict.fromkeys(cautions)),
            notes=[f"Wrote {self.output}"] if self.output else [],
        )

    def _worst_table(self, details: bool) -> Table:
        """The colours that differ most. With `details`, it has their XYZ before and after too."""
        if self.second:
            headings = {"XYZ": "XYZ", "first": "first", "second": "second"}
            change = f"{self.second} less {self.first}"
        else:
            headings = {"XYZ": "XYZ", "second": "there and back"}
            change = "after the trip less before"
        columns = [
            Column("illuminant", heading="light"),
            Column("colours", heading="set"),
            Column("name", heading="colour"),
            Column("delta_E", delta_e_text, "ΔE00"),
            *(Column(f"delta_{term}", "+z.2f", f"Δ{term}") for term in "LCH"),
        ]
        rows: list[dict[str, Any]] = [dict(colour) for colour in self.worst]
        if details:
            for stage, heading in headings.items():
                keys = [f"{stage}_{axis}" for axis in "XYZ"]
                columns += coordinates(keys, "z.2f", heading)
                for row in rows:
                    row.update(zip(keys, row[stage], strict=True))
        note = f"ΔL, ΔC and ΔH are the weighted terms: {change}."
        return Table.from_rows(columns, rows, "The worst colours", notes=[note])

    def _tidy(self) -> Table:
        counts = [Column("over_limit", COUNT), Column("non_finite_output", COUNT)]
        rows = [{**row, "worst": row["worst"] and row["worst"]["name"]} for row in self.rows]
        return Table.from_rows([*ROW_COLUMNS, *counts, Column("worst")], rows)


def _statistics_table(rows: list[Row], details: bool) -> Table:
    """A row for each light and set. Without `details`, only those with the largest ΔE00."""
    notes = ["CIEDE2000. Lightness, chroma and hue are shares of the summed squares of its terms."]
    if len(rows) > MAXIMUM_ROWS and not details:
        notes.insert(
            0, f"The {MAXIMUM_ROWS} largest of {len(rows):,} rows. --details has them all."
        )
        rows = sorted(
            rows, key=lambda row: -math.inf if row["largest"] is None else -row["largest"]
        )
        rows = rows[:MAXIMUM_ROWS]
    return Table.from_rows(ROW_COLUMNS, rows, notes=notes)


@protecting_inputs
@takes_study_options(without=["matrices", "checks", "threshold", "volume"])
def diff(
    first: MatrixLike,
    second: MatrixLike | None = None,
    illuminants: LightsLike | None = None,
    *,
    round_trip: bool = False,
    max_delta_e: float | None = None,
    top: int = DEFAULT_TOP,
    output: str | os.PathLike[str] | None = None,
    threads: int | None = None,
    progress: bool = False,
    **plan: Any,
) -> Difference:
    """Measure how far apart two transforms put the same colours, in CIEDE2000.

    Parameters
    ----------
    first, second
        One transform each, in any form that `run` takes: functions and finished matrices too.
    illuminants
        As for `run`.
    round_trip
        In place of `second`: adapt to the reference and back, and compare with the colour itself.
    max_delta_e
        The largest CIEDE2000 that passes. By default there is no limit.
    top
        How many of the worst colours to keep.
    output
        A .csv file for every colour, which is streamed; or a .md, .tex or .html table of the rows.
    threads
        By default all cores, but only one if a transform is a function.
    progress
        Show a bar, on a terminal or in a notebook.
    reference, degree, surround, colours, rgb_space, scale, accept_clipping
        As for `run`, but the default set of colours is `ces`.
    observer, step, lightness, tolerance, whites, adapting_luminance
        As for `run`.

    Returns
    -------
    Difference
        The CIEDE2000 for each light and set, and the colours that differ most. It passes only if
        something was adapted, every light was compared, no function hid its results, and every
        difference is finite and within `max_delta_e`.

    Examples
    --------
    >>> found = catcheck.diff("bradford", "cat16", "A", colours="colorchecker", max_delta_e=1)
    >>> found.passed, found.rows[0]["tested"]
    (False, 24)
    >>> catcheck.diff("two-step:cat16", round_trip=True, degree=0.8, max_delta_e=1e-9).passed
    True
    """
    limit = None if max_delta_e is None else number(max_delta_e, "largest difference", 0, 1e6)
    top = whole_number(top, "number of colours to show", 0, bounds.MAXIMUM_SHOWN)
    path = None if output is None else output_path(output, TABLE_FORMATS)
    transform_pair = _transform_pair(first, second, illuminants, bool(round_trip), threads, plan)
    study = transform_pair.plan
    cautions = list(study.cautions)
    if transform_pair.adapts_nothing:
        if limit is not None:
            raise idle_gate(
                "Give another light with -i, another --reference, or a --degree above 0."
            )
        cause = f"A transform that does nothing would agree: {NOTHING_ADAPTED}."
        name = study.transforms[0].name
        cautions.append({"matrix": name, "kind": "idle", "message": cause, "disqualifies": True})
    scan = Scan(transform_pair, limit, top)
    chunks = scan.chunks(progress)
    if path and path.suffix.lower() == ".csv":
        write_file(path, scan.table.csv_chunks(chunks))
    else:
        for _ in chunks:
            pass
    rows = scan.rows()
    untested = list(dict.fromkeys(row["illuminant"] for row in rows if not row["tested"]))
    gaps = disqualifications(cautions)
    if transform_pair.undefined:
        gaps.append("a transform is undefined under some light")
    if untested:
        gaps.append(f"there are no colours to compare under {abridged(untested)}")
    verdict = _judge(rows, limit, gaps).covering(study.lighting.cuts)
    found = Difference(
        first=study.transforms[0].name,
        second=None if round_trip else study.transforms[-1].name,
        reference=study.lighting.reference_name,
        degree=study.degrees[0],
        whites=study.lighting.whites_used,
        max_delta_e=limit,
        rows=rows,
        worst=scan.worst(),
        passed=verdict.passes,
        verdict=verdict.outcome,
        reason=verdict.reason,
        cautions=cautions,
        undefined=[
            {"matrix": transform.name, "illuminant": study.lighting.lights[light].name}
            for light, transform in transform_pair.undefined
        ],
        untested=untested,
        non_finite=sum(colours.non_finite for colours in study.listed_sets),
        output=None if path is None else str(path),
        _transform_pair=transform_pair,
    )
    if path and path.suffix.lower() != ".csv":
        caption = " ".join([found._gate_line(), found._answer(), *found._cautions()]).strip()
        table = _statistics_table(rows, details=True)
        table = dataclasses.replace(table, title="Colour difference", caption=caption)
        write_table(path, table, found._tidy())
    return found


def _transform_pair(
    first: MatrixLike,
    second: MatrixLike | None,
    illuminants: LightsLike | None,
    round_trip: bool,
    threads: int | None,
    plan: dict[str, Any],
) -> TransformPair:
    """Check the arguments of `diff`, and plan the comparison."""
    if round_trip == (second is not None):
        raise InputError("`diff` takes either two transforms, or one with --round-trip.")
    count = thread_count(threads)
    given = [first] if second is None else [first, second]
    options = StudyOptions(illuminants=illuminants, **plan)
    typed = [os.fspath(m) if isinstance(m, str | os.PathLike) else "MATRIX" for m in given]
    require_one_cell(options, "diff", [*typed, "--round-trip"][:2])
    transforms: list[Any] = [resolve_matrix(each, warn_of_mistakes=False)[0] for each in given]
    if round_trip and not transforms[0].follows_whites:
        raise InputError(
            f"'{transforms[0].name}' is a finished matrix, which goes only one way, so it has no "
            "round trip. Compare it with a second transform."
        )
    colours = DEFAULT_COLOURS if options.colours is None else options.colours
    with allowing_threads(count):
        study = make_plan(dataclasses.replace(options, matrices=transforms, colours=colours))
    require_known_scale(study.colour_sets, "a colour difference")
    is_confined = threads is None and study.transforms.has_users_code
    transform_pair = TransformPair(study, round_trip, 1 if is_confined else count)
    if not transform_pair.defined_lights:
        names = abridged(sorted({transform.name for _, transform in transform_pair.undefined}))
        raise InputError(f"Nothing can be compared: under every light, {names} is undefined.")
    return transform_pair


def _judge(rows: list[Row], limit: float | None, gaps: list[str]) -> Verdict:
    """The verdict of `diff`: it fails if a result is not finite, or its ΔE00 exceeds `limit`.

    `gaps` are reasons for which the comparison is incomplete. With any of those and no failure, the
    verdict is "not-shown".
    """
    failures, evidence = [], "every result is finite"
    if not_finite := sum(row["non_finite_output"] for row in rows):
        failures.append(f"{plural(not_finite, 'result is', 'results are')} not finite")
    if limit is not None:
        evidence = f"every colour is within ΔE00 {limit:g}"
        if over := sum(row["over_limit"] or 0 for row in rows):
            failures = [f"{plural(over, 'colour is', 'colours are')} not within ΔE00 {limit:g}"]
    return judge(failures=failures, gaps=gaps, evidence=evidence)
