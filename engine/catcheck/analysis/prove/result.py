"""`Proof`, the result of `prove`, with its summary and its table."""

from dataclasses import dataclass, replace
from typing import TypedDict

from catcheck.analysis.prove.claims import Claim
from catcheck.analysis.prove.coverage import (
    Coverage,
    coverage_phrase,
    cuts_sentence,
    given_numbers_cautions,
)
from catcheck.analysis.record import Record
from catcheck.geometry.regions import Region
from catcheck.model.transforms.cures import PRICE_NOTE, Nearest
from catcheck.model.verdict import Outcome
from catcheck.study.advice import Advice
from catcheck.text.summary import Summary
from catcheck.text.tables import Column, Table, coordinates
from catcheck.text.wording import plural
from catcheck_datasets.arrays import Floats


class Witness(TypedDict):
    """A colour that fails a check, and the two whites between which it does.

    `value` is the negative response, in `channel`, to the colour `XYZ`. A colour of the locus has X
    + Y + Z = 1. Any other has white at Y = 100. The failure is in the claim for `observer`.
    """

    observer: str
    source_xy: list[float]
    target_xy: list[float]
    XYZ: list[float]
    name: str
    channel: str
    value: float
    command: str  # a `catcheck adapt` command line that reproduces the failure


class Decision(TypedDict):
    """The verdict for one check, with the worst failure found if it is refuted."""

    check: str
    verdict: str  # "proved", "refuted", "undecided" or "undefined"
    witness: Witness | None
    already_negative: int  # colours that fail with no adaptation, and were left out
    reason: str | None  # why it is undecided or undefined


class ObserverProof(Coverage):
    """The part of a proof that is for one observer: its whites as xy, and its verdicts."""

    source: list[list[float]]
    target: list[list[float]]
    checks: list[Decision]


@dataclass(frozen=True, eq=False)
class Proof(Record):
    """What `prove` returns: a decision for each check, and a verdict on them all.

    `to_pandas` has a row for each check.

    Attributes
    ----------
    proved
        Whether every check is proved.
    verdict
        "passes", "fails", or "not-shown" if the test could not settle it.
    reason
        Why it has that verdict, in words. It ends with any `cuts`.
    checks
        A list with a dict for each `check`, whose verdict is "proved", "refuted", "undecided" or
        "undefined". A refuted check has a `witness`, the worst failure that was found. Its `XYZ`
        and `value` have X + Y + Z = 1 for a colour of the locus, and white at Y = 100 for any
        other. With several observers, each dict is that of the worst.
    cures
        The names of transforms that are proved to pass where this one does not.
    matrix
        The name of the transform.
    source
        The source region's corners, or its listed whites, as xy in an array of shape (n, 2). They
        are those of the first observer.
    target
        The target region's corners, or its listed whites, as xy in an array of shape (n, 2). They
        are those of the first observer.
    cuts
        A phrase for each range or grid of whites that was cut to the real whites.
    degree
        The degree of adaptation that was used.
    colours
        The name of the set of colours.
    observers
        The names of all the observers whose colours were tested.
    observer
        The name of the first observer that was asked for.
    whites
        How the whites were found: "printed" in the paper's Table 1, or "computed".
    coverage
        A list with a dict for each observer that was asked for, with the loci and whites that its
        proof covers, and its own decisions.
    """

    proved: bool
    verdict: Outcome
    reason: str
    cures: list[str]
    checks: list[Decision]
    matrix: str
    source: Floats
    target: Floats
    cuts: list[str]
    degree: float
    colours: str
    observers: list[str]
    observer: str
    whites: str
    coverage: list[ObserverProof]
    _finding: str  # the `reason` without the `cuts`
    _claims: list[list[Claim]]  # by observer, and then by check
    _rgb_names: list[str]  # of the set and the checks that an RGB space defines
    _advice: Advice | None
    _is_scale_known: bool

    def _describe_whites(self, which: str) -> str:
        """The whites and the degree in words. `which` is "any white" or "some whites"."""
        claim = self._claims[0][0]
        source, target = (_describe_region(each, which) for each in (claim.source, claim.target))
        ends = f"from {source} to {target}"
        return ends if self.degree == 1 else f"{ends} at degree {self.degree:.4g}"

    def _is_negative_verdict(self) -> bool:
        return not self.proved

    def _answer(self) -> str:
        ends = self._describe_whites("any white")
        if self.verdict == "passes":
            answer = f"Proved: with {self.matrix}, {self._finding}, {ends}."
        elif self.verdict == "fails":
            some = self._describe_whites("some whites")
            answer = f"{self.matrix} is not safe {some}: {self._finding}."
        else:
            answer = f"Not proved for {self.matrix}, {ends}: {self._finding}."
        return answer + cuts_sentence(self.cuts)

    def _cautions(self) -> list[str]:
        notes = [
            f"{why_not_proved(each)}."
            for each in self.checks
            if each["reason"] and self.verdict == "fails"
        ]
        notes += [
            f"Left out of {each['check']}: {plural(each['already_negative'], 'colour')} that "
            "would fail with no adaptation."
            for each in self.checks
            if each["already_negative"]
        ]
        notes += given_numbers_cautions(self.coverage, self._rgb_names)
        claim = self._claims[0][0]
        if not claim.whites_matter:
            notes.append(f"{self.matrix} is applied as it stands, so no white makes a difference.")
        if self._advice:
            notes += self._advice.sentences()
        if isinstance(claim.transform, Nearest):
            notes.append(PRICE_NOTE)
        return notes

    def _tidy(self) -> Table:
        """A row for each check, or with several observers for each observer and check."""
        columns = [
            Column("observer"),
            Column("check"),
            Column("verdict"),
            Column("name", heading="worst colour"),
            Column("channel", heading="response"),
            Column("value", ".4g", joined=" = {}"),
            *coordinates(["source_x", "source_y"], ".4f", "from white (x, y)"),
            *coordinates(["target_x", "target_y"], ".4f", "to white (x, y)"),
        ]
        rows = []
        for covered in self.coverage:
            for each in covered["checks"]:
                found: list[object] = [None] * 7
                if witness := each["witness"]:
                    found = [witness["name"], witness["channel"], witness["value"]]
                    found += [*witness["source_xy"], *witness["target_xy"]]
                rows.append([covered["observer"], each["check"], each["verdict"], *found])
        if len(self.coverage) == 1:
            return Table.from_rows(columns[1:], [row[1:] for row in rows])
        return Table.from_rows(columns, rows)

    def _table(self) -> Table:
        """The verdict of each check, with columns for the witnesses only if there are any."""
        table = self._tidy()
        if not any(each["witness"] for each in self.checks):
            observer = ["observer"] if len(self.coverage) > 1 else []
            return table.select([*observer, "check", "verdict"])
        if self.colours == "locus":
            scale = "X + Y + Z = 1"
        elif self._is_scale_known:
            scale = "white at Y = 100"
        else:
            scale = "the scale that they were given in"
        return replace(table, notes=[f"Colours have {scale}."])

    def _summary(self, details: bool = False) -> Summary:
        conditions = f"Verdicts are exact, {coverage_phrase(self.coverage)}."
        if self.whites == "printed":
            conditions += " The paper's lights have their printed whites."
        cautions = self._cautions()
        regions = self._claims[0][0].source, self._claims[0][0].target
        has_range = any(each.is_polygon and "cct:" in each.name.lower() for each in regions)
        if has_range and not self.proved:
            padding = "A range is padded by up to 0.0001 in x, y, and a witness may lie there."
            cautions.insert(0, padding)
        return Summary(
            self._answer(), conditions=[conditions], tables=[self._table()], cautions=cautions
        )


def _describe_region(region: Region, which: str) -> str:
    """A region in words. `which` is "any white" or "some whites", and goes before a polygon."""
    if region.name.lower().startswith("polygon:"):
        return f"{which} in a polygon of {len(region.whites)} corners"
    if region.cuts:
        which = which.replace("white", "real white")
    return f"{which} in {region.name}" if region.is_polygon else region.name


def why_not_proved(decision: Decision) -> str:
    """A clause that gives a check's verdict, with its reason in brackets."""
    return f"{decision['check']} is {decision['verdict']} ({decision['reason']})"
