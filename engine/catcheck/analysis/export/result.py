"""The result of `catcheck.export`, and the sentences that describe it.

`_subject`, `_verdict`, `_cautions` and `_effects` are also written into the exported file, so a
change to their words changes that file.
"""

from dataclasses import dataclass, replace

from catcheck.analysis.export.trials import Moved, Trial
from catcheck.analysis.record import Record
from catcheck.model.transforms.cures import PRICE_NOTE
from catcheck.study.advice import Advice
from catcheck.text.summary import Summary, Text
from catcheck.text.tables import COUNT, Column, Table
from catcheck.text.wording import format_observers, plural
from catcheck_datasets.arrays import Floats

ONLY_ROUNDING = 1e-6  # a response no further below zero than this may be float32's doing
NOTABLE_DRIFT = 0.1  # CIEDE2000; under everyday whites the drift is about 0.001

_IMAGINARY_WHEN_LINEAR = (
    "Imaginary colours go through the same matrix. Nothing is clamped, so they may come out "
    "negative."
)
_IMAGINARY_WHEN_BENT = (
    "Imaginary colours stay imaginary, and may come out negative: nothing is clamped. Each keeps "
    "its purity, its relative distance beyond the locus. Those with a mean cone response of 0 or "
    "less get the plain matrix."
)


@dataclass(frozen=True, eq=False)
class Export(Record):
    """What `export` returns: the finished transform, and how it fared when tested in float32.

    Responses are those of colours scaled so that the absolute values of X, Y and Z sum to 1.
    `to_pandas` has a row for each set and check.

    Code for any white is tested on the spectrum locus, from each of the paper's lights to D65.
    `source` and `target` then name only the coordinates, `margin` and `drift` are the largest under
    those lights, and `degree`, `transform` and `moved` are None.

    Attributes
    ----------
    matrix
        The name of the transform.
    source
        The name of the source end of the adaptation.
    target
        The name of the target end of the adaptation.
    any_white
        Whether the code takes the whites and the degree as arguments.
    degree
        The degree of adaptation that is built into the code.
    keep
        The name of the set of colours that had to pass the checks, or None.
    exists
        False if no matrix lets the kept colours pass. Nothing is then tested or written.
    transform
        The 3 × 3 matrix from the source's coordinates to the target's. None for a "safe:"
        transform, which is not a matrix.
    margin
        For a "safe:" transform, how far inside the locus its results stay, in purity. Otherwise
        None.
    drift
        For a "safe:" transform, the largest CIEDE2000 between the code's results and those of
        `adapt`. Otherwise None.
    lowest
        The lowest response to the kept colours, or else to the spectrum locus.
    checks
        A list with a dict for each set of `colours` and each `check`, with the counts `tested`,
        `already_negative` and `failed`, and the `lowest` response. The kept colours or the locus
        come first, and then the colours of a source RGB space.
    moved
        For a cure, a dict of the `mean` and `largest` CIEDE2000 between its results and the plain
        transform's, and the `colours` that were measured. Otherwise None.
    cure
        Advice in words if a colour fails, or else None.
    notes
        A list of remarks on the result, as sentences.
    name
        The name of the exported function.
    output
        The path of the file that was written, or None.
    """

    matrix: str
    source: str
    target: str
    any_white: bool
    degree: float | None
    keep: str | None
    exists: bool
    transform: Floats | None
    margin: float | None
    drift: float | None
    lowest: float | None
    checks: list[Trial]
    moved: Moved | None
    cure: str | None
    notes: list[str]
    name: str
    output: str | None
    _checks: list[str]
    _advice: Advice | None  # what `cure` puts into words
    _is_nearest: bool
    _lights: int = 1  # those that it was tested under
    _observers: tuple[str, ...] = ()  # whose loci the code for any white protects
    _cure_for_any_white: str | None = None  # as `-m` takes it

    @property
    def _fails_only_by_rounding(self) -> bool:
        """Whether every failure is so near zero that float32's rounding could have caused it."""
        return all((each["lowest"] or 0) > -ONLY_ROUNDING for each in self.checks if each["failed"])

    @property
    def _subject(self) -> str:
        """What was exported, such as "cat16 from A to D65"."""
        if self.any_white:
            return f"{self.matrix} for any pair of whites, from {self.source} to {self.target}"
        degree = f" at degree {self.degree:g}" if self.degree != 1 else ""
        return f"{self.matrix} from {self.source} to {self.target}{degree}"

    def _is_negative_verdict(self) -> bool:
        return not self.exists

    def _remarks_beside_json(self) -> list[str]:
        if not self.exists:
            return [self._answer()]
        return [f"Warning: {caution}" for caution in self._cautions()]

    def _answer(self) -> str:
        if not self.exists:
            return (
                f"There is no {self._subject}: no matrix keeps both the white and "
                f"{self.keep or 'every real colour'} passing {' and '.join(self._checks)}. "
                "Nothing was written."
            )
        opening = f"Wrote {self.output}: {self._subject}." if self.output else f"{self._subject}."
        return f"{opening} {self._verdict()}"

    def _summary(self, details: bool = False) -> Summary:
        if not self.exists:
            return Summary(self._answer())
        parts: list[Table | Text] = [self._table()]
        if self.transform is not None:
            rows = ["".join(f"{value:z14.9f}" for value in row) for row in self.transform]
            parts.append(Text(["The matrix, which multiplies a column:"], verbatim=rows))
        parts.append(Text(self._effects()))
        return Summary(self._answer(), tables=parts, cautions=self._cautions())

    def _verdict(self) -> str:
        """One sentence on whether the kept colours, or else the locus, pass in float32."""
        own = self.checks[: len(self._checks)]
        colours = self.keep or "the spectrum locus"
        if self.lowest is None:
            return f"Nothing was tested: all of {colours} fails before adaptation."
        lowest = f"the lowest response is {self.lowest:.3g}"
        opening = "In float32"
        if self.any_white:
            opening += f" and from {plural(self._lights, 'light')} to D65"
        if failing := [each["check"] for each in own if each["failed"]]:
            return f"{opening}, colours of {colours} fail {' and '.join(failing)}; {lowest}."
        passing = " or ".join(each["check"] for each in own if each["tested"])
        return f"{opening}, no colour of {colours} fails {passing}; {lowest}."

    def _effects(self) -> list[str]:
        """Sentences on how far a cure moves colours, and on the colours that are not protected."""
        if self.any_white and self.margin:
            return [
                f"For every pair of whites that its set-up accepts, the real colours of the "
                f"{format_observers(self._observers)} stay real in float32, so none gets a "
                "negative X, Y or Z. That does not hold in half precision, or for subnormals. "
                f"Under those lights it is within {self.drift:.2g} CIEDE2000 of {self.matrix}.",
                _IMAGINARY_WHEN_BENT,
            ]
        if self.any_white:
            return ["Other whites were not tested, and nothing is clamped."]
        if self.moved is None:
            return []
        sentences = []
        if self._is_nearest or self.margin:
            sentences.append(
                f"It moves colours from the plain transform's by {self.moved['mean']:.4f} "
                f"CIEDE2000 on average, and {self.moved['largest']:.4f} at most, on "
                f"{self.moved['colours']}."
            )
        if self._is_nearest:
            sentences.append(PRICE_NOTE)
        if self.keep:
            sentences.append(f"Only {self.keep} is protected. Other real colours may fail.")
        if self.margin:
            sentences.append(
                f"Real colours end at least {self.margin:.1e} of the way from the locus to the "
                "white, less what float32's rounding uses up. That does not hold in half precision."
                f" The margin and rounding add at most {self.drift:.2g} CIEDE2000, on those "
                "colours and the locus."
            )
        return [*sentences, _IMAGINARY_WHEN_BENT if self.margin else _IMAGINARY_WHEN_LINEAR]

    def _cautions(self) -> list[str]:
        counts = [
            f"{each['failed']:,} of the {each['tested']:,} of {each['colours']} in {each['check']}"
            for each in self.checks
            if each["failed"]
        ]
        sentences = [f"Colours go negative: {'; '.join(counts)}."] if counts else []
        sentences += [
            f"All of {each['colours']} fails {each['check']} before adaptation, so that was not "
            "tested."
            for each in self.checks
            if not each["tested"]
        ]
        if self.drift and self.drift > NOTABLE_DRIFT:
            sentences.append(
                f"In float32 this code is up to {self.drift:.2g} CIEDE2000 from {self.matrix} "
                "itself: these whites magnify rounding."
            )
        return [*sentences, *filter(None, [self.cure]), *self.notes]

    def _table(self) -> Table:
        """The float32 trials as a table for the summary, without the columns that say nothing."""
        table = self._tidy()
        if not any(each["tested"] for each in self.checks):
            table = table.without(["lowest"])
        note = "In float32, on the written digits, with |X| + |Y| + |Z| = 1."
        if any(each["already_negative"] for each in self.checks):
            note += " Colours that fail unadapted are left out."
        else:
            table = table.without(["already_negative"])
        return replace(table, notes=[note])

    def _tidy(self) -> Table:
        columns = [
            Column("colours"),
            Column("check"),
            Column("failed", COUNT, "failing"),
            Column("tested", COUNT, joined=" of {}"),
            Column("already_negative", COUNT, "left out"),
            Column("lowest", ".3g"),
        ]
        return Table.from_rows(columns, self.checks)
