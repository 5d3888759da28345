"""`catcheck.prove` and its result: exact verdicts for all pairs of whites in two regions.

This module resolves the arguments and words the result. `claims.py` states the question for each
check and observer, and `search.py` decides it.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, TypedDict

import numpy as np

from catcheck.analysis.prove.claims import Claim, Colours, advice_for_claims
from catcheck.analysis.prove.coverage import (
    Coverage,
    all_loci,
    coverage_phrase,
    cuts_sentence,
    given_numbers_cautions,
)
from catcheck.analysis.prove.search import Found
from catcheck.analysis.record import Record
from catcheck.arguments import bounds
from catcheck.arguments.colours import ColoursLike, observer_for, resolve_colours
from catcheck.arguments.ends import SpaceLike
from catcheck.arguments.lights import LightsLike
from catcheck.arguments.matrices import MatrixLike, resolve_matrix
from catcheck.arguments.regions import Ends, ObserversLike, observer_grids, resolve_regions
from catcheck.arguments.sampling import make_grid
from catcheck.arguments.values import as_list, luminance_level, resolve_degree
from catcheck.geometry.grid import Grid
from catcheck.geometry.regions import Region
from catcheck.model.checks import check_argument
from catcheck.model.checks.base import Check
from catcheck.model.checks.builtin import RgbCheck
from catcheck.model.colour_sets.base import ColourSet
from catcheck.model.colour_sets.listed import Cube, ListedColours, StatedColours
from catcheck.model.colour_sets.real import Locus
from catcheck.model.transforms.base import Transform, Wrapper
from catcheck.model.transforms.cautions import disqualifications, finished_matrices
from catcheck.model.transforms.collection import Transforms
from catcheck.model.transforms.cures import PRICE_NOTE, Nearest
from catcheck.model.verdict import Outcome, Verdict, judge
from catcheck.study.advice import Advice
from catcheck.study.boundary import onto_boundaries
from catcheck.study.gate import idle_gate
from catcheck.study.options import StudyOptions
from catcheck.study.planning import resolve_checks
from catcheck.study.verdicts import NOTHING_ADAPTED
from catcheck.text.shell import command_line
from catcheck.text.summary import Summary
from catcheck.text.tables import Column, Table, coordinates
from catcheck.text.wording import format_observers, plural
from catcheck_datasets.arrays import Floats
from catcheck_datasets.colorimetry import chromaticity
from catcheck_datasets.errors import InputError

_WORST_FIRST = ("refuted", "undefined", "undecided", "proved")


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
            f"{_why_not_proved(each)}."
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


def prove(
    matrix: MatrixLike,
    source: LightsLike,
    target: LightsLike = "D65",
    *,
    degree: float | str = 1.0,
    surround: str = StudyOptions.surround,
    adapting_luminance: float = StudyOptions.adapting_luminance,
    checks: str | Iterable[str] = StudyOptions.checks,
    colours: ColoursLike = "locus",
    rgb_space: SpaceLike | None = None,
    scale: float | None = None,
    observer: ObserversLike | None = None,
    whites: str | None = None,
) -> Proof:
    """Decide exactly whether any colour fails, for every pair of whites in two regions.

    Parameters
    ----------
    matrix
        One linear transform, in any form that `run` takes.
    source, target
        The whites to adapt from, and to: a range of CCT and Duv ("cct:2700:6500,-0.02:0.02"), a
        polygon in xy ("polygon:x,y,x,y,x,y"), or any lights, for just their whites. A range or
        grid is cut to the real whites.
    degree, surround, adapting_luminance, whites
        As for `run`, with one degree.
    observer
        One, as for `run`, or a list. A proof then holds for each, with its own locus and its own
        computed whites. Whites and colours that are given as numbers are the same for all.
    checks
        Linear ones: "xyz", "hpe", "sensor" or "rgb:NAME".
    colours
        One set that needs no spectrum. "locus" stands for every real colour. A proof also holds
        for every mixture of the set's colours, and so for the whole of an RGB gamut.
    rgb_space, scale
        As for `run`.

    Returns
    -------
    Proof
        Whether each check is proved or refuted, the worst failure that was found, and any
        transforms that are proved to pass in this one's place.

    Raises
    ------
    InputError
        For a bad argument, and if the two regions are one white, so that nothing is adapted.

    Examples
    --------
    >>> proof = catcheck.prove("hpe", "cct:2700:6500,-0.02:0.02")
    >>> [(each["check"], each["verdict"]) for each in proof.checks]
    [('xyz', 'refuted'), ('hpe', 'proved')]
    """
    degree = resolve_degree(degree, surround, luminance_level(adapting_luminance))
    checks = as_list(checks, "checks")
    chosen = resolve_checks(checks)
    for check in chosen:
        if not check.is_linear:
            raise InputError(
                f"A proof needs a linear check, and {check.name} is not one. "
                "`catcheck run` tests it under a grid of whites."
            )
    (transform,) = resolve_matrix(matrix)
    transform.require_applicable(1, degree)
    sets = resolve_colours(colours, rgb_space, scale, check_count=_require_few_enough)
    given = as_list(observer_for(None, sets) if observer is None else observer, "observers")
    grids, whites = observer_grids(given, whites)
    all_ends = [resolve_regions(source, target, whites, grid) for grid in grids]
    parts = [
        _part(transform, chosen, _listed_colours(sets, grid, chosen), ends, degree, grid)
        for grid, ends in zip(grids, all_ends, strict=True)
    ]
    claims, (listed, ends, _, _) = [claim for part in parts for claim in part.claims], parts[0]
    if isinstance(listed, StatedColours) and len(grids) > 1:
        raise InputError(
            f"The colours of {listed.name} are for the {listed.white.observer} observer, and have "
            "no spectra from which to find another's. Give one observer."
        )
    if all(claim.is_idle for claim in claims):
        raise idle_gate("Name another white with --from or --to, or a --degree above 0.")
    as_typed = {make_grid(each).observer: str(each) for each in given}  # a file keeps its path
    coverage = [part.decide(checks, as_typed[part.grid.observer]) for part in parts]
    decisions = [_worst(coverage, index) for index in range(len(chosen))]
    gaps = disqualifications(finished_matrices(Transforms((transform,))))
    verdict = _verdict(decisions, coverage, listed.name, gaps)
    is_curable = any(each["verdict"] in ("refuted", "undefined") for each in decisions)
    is_curable &= not any(claim.is_idle for claim in claims)  # a cure would be idle too
    advice = (
        advice_for_claims(claims, None if listed.is_real else listed.xyz) if is_curable else None
    )
    return Proof(
        proved=verdict.passes,
        verdict=verdict.outcome,
        reason=verdict.covering(ends.cuts).reason,
        cures=advice.arguments if advice else [],
        checks=decisions,
        matrix=transform.name,
        source=ends.source.xy,
        target=ends.target.xy,
        cuts=ends.cuts,
        degree=degree,
        colours=listed.name,
        observers=all_loci(coverage),
        observer=grids[0].observer,
        whites=ends.whites,
        coverage=coverage,
        _finding=verdict.reason,
        _claims=[part.claims for part in parts],
        _rgb_names=[each.name for each in (listed, *chosen) if isinstance(each, Cube | RgbCheck)],
        _advice=advice,
        _is_scale_known=listed.is_scale_known,
    )


class _Part(NamedTuple):
    """What is to be proved for one observer: its colours and whites, and a claim for each check."""

    colours: ListedColours
    ends: Ends
    grid: Grid
    claims: list[Claim]

    def decide(self, checks: list[str], observer: str) -> ObserverProof:
        """Decide each claim. The arguments are as the user wrote them, for a witness's command."""
        return {
            "observer": self.grid.observer,
            "loci": list(self.colours.observers(self.grid)),
            "source_whites": self.ends.origins[0],
            "target_whites": self.ends.origins[1],
            "source": self.ends.source.xy.tolist(),
            "target": self.ends.target.xy.tolist(),
            "checks": [_decision(claim, self.colours, checks, observer) for claim in self.claims],
        }


def _part(
    transform: Transform,
    checks: Sequence[Check],
    listed: ListedColours,
    ends: Ends,
    degree: float,
    grid: Grid,
) -> _Part:
    """State the claims for one observer. Raises `InputError` if one cannot be decided."""
    pairs = len(ends.source.whites) * len(ends.target.whites)
    remedy = "Give fewer lights or corners."
    bounds.require_at_most(pairs, bounds.MAXIMUM_PROVED_PAIRS, "pairs of whites", remedy)
    scaled = Colours(listed.xyz, np.full(len(listed.xyz), 100.0))
    if isinstance(listed, Locus):
        scaled = Colours.of_locus(grid.observer)
    claims = [
        Claim(transform, check, scaled, ends.source, ends.target, degree, grid.observer)
        for check in checks
    ]
    for claim in claims:
        claim.check.require_applicable(transform, claim.conditions(np.ones(3), np.ones(3)))
        claim.require_decidable()
    if listed.outlines_gamut:
        claims = [
            replace(each, colours=scaled.with_cuts_by(each.check)) if each.left_out.any() else each
            for each in claims
        ]
    return _Part(listed, ends, grid, claims)


def _worst(coverage: Sequence[ObserverProof], check: int) -> Decision:
    """Of all observers' decisions on the check with this index, the furthest from a proof."""

    def rank(decision: Decision) -> tuple[int, float, int]:
        value = decision["witness"]["value"] if decision["witness"] else 0
        return _WORST_FIRST.index(decision["verdict"]), value, -decision["already_negative"]

    return min((each["checks"][check] for each in coverage), key=rank)


def _require_few_enough(colours: int) -> None:
    """Raise `InputError` if a set has more colours than a proof can take."""
    remedy = "Split the set, or test it with `run`."
    bounds.require_at_most(colours, bounds.MAXIMUM_PROVED_COLOURS, "colours", remedy)


def _verdict(
    decisions: list[Decision], coverage: list[ObserverProof], colours: str, doubts: list[str]
) -> Verdict:
    """The verdict over all checks. `colours` names the set, and any of the `doubts` bars a pass."""
    kind = "real colour" if colours == "locus" else f"colour of {colours}"
    refuted = any(each["verdict"] == "refuted" for each in decisions)
    summary = ", ".join(
        _verdict_clause(each, index, coverage) for index, each in enumerate(decisions)
    )
    return judge(
        failures=[summary] if refuted else [],
        gaps=[_why_not_proved(each) for each in decisions if each["verdict"] != "proved"] + doubts,
        evidence=f"no {kind} fails {' or '.join(each['check'] for each in decisions)}",
    )


def _verdict_clause(decision: Decision, check: int, coverage: list[ObserverProof]) -> str:
    """Such as "xyz is refuted". It names the observers for whom that is so, unless it is all."""
    verdict = decision["verdict"]
    alike = [each["observer"] for each in coverage if each["checks"][check]["verdict"] == verdict]
    whose = "" if len(alike) == len(coverage) else f" for the {format_observers(alike)}"
    return f"{decision['check']} is {verdict}{whose}"


def _why_not_proved(decision: Decision) -> str:
    """A clause that gives a check's verdict, with its reason in brackets."""
    return f"{decision['check']} is {decision['verdict']} ({decision['reason']})"


def _listed_colours(
    sets: Sequence[ColourSet], grid: Grid, checks: Sequence[Check]
) -> ListedColours:
    """The one set of colours to prove for. Several, or one that needs a spectrum, are refused."""
    if len(sets) > 1:
        raise InputError(f"A proof takes one set of colours, not {len(sets)}.")
    colours = onto_boundaries(sets[0].for_grid(grid), checks)
    if not isinstance(colours, ListedColours):
        raise InputError(
            f"The {colours.name} colours need a light's spectrum, and a region has only whites. "
            "The set locus covers every real colour, these too."
        )
    return colours


def _decision(claim: Claim, colours: ListedColours, checks: list[str], observer: str) -> Decision:
    """Decide one claim, unless a white is undefined for it or there is nothing to test.

    `checks` and `observer` are as the user wrote them, for the witness's command line.
    """
    decision: Decision = {
        "check": claim.check.name,
        "verdict": "undecided",
        "witness": None,
        "already_negative": int(claim.left_out.sum()),
        "reason": None,
    }
    if (white := claim.undefined_white()) is not None:
        x, y = chromaticity(white.astype(float))
        decision["verdict"] = "undefined"
        reason = f"the white ({x:.4g}, {y:.4g}) has a cone response of 0 or less"
        if isinstance(claim.transform, Wrapper):
            reason += ", or no matrix keeps it"
        decision["reason"] = reason
    elif claim.is_idle:
        decision["reason"] = NOTHING_ADAPTED
    elif claim.left_out.all():
        decision["reason"] = "every colour fails before adaptation, so none is left to test"
    else:
        decision["verdict"], found = claim.decide()
        if found:
            decision["witness"] = _witness(claim, found, colours.colour_names(), checks, observer)
        elif decision["verdict"] == "undecided":
            decision["reason"] = "no failure was found, but none could be ruled out"
    return decision


def _witness(
    claim: Claim, found: Found, names: Sequence[str], checks: list[str], observer: str
) -> Witness:
    """A failure that the search found, in floats, with a command line that reproduces it.

    `names` are those of the set's colours. A colour beyond them was added by `with_cuts_by`.
    """
    source, target = (
        (w[:2] / w.sum()).astype(float).tolist() for w in (found.source, found.target)
    )
    xyz = (claim.colours.xyz[found.colour] * claim.colours.weights[found.colour]).tolist()
    value = claim.value_of(found)
    digits = int(np.clip(4 - np.log10(-value / np.abs(xyz).sum()), 6, 17))  # enough to show it

    def numbers(values: list[float]) -> list[str]:
        return [f"{each:.{digits}g}" for each in values]

    words = ["catcheck", "adapt", *numbers(xyz), "-m", claim.transform.argument]
    for flag, xy in (("--from", source), ("--to", target)):
        words += [flag, f"xy:{','.join(numbers(xy))}"]
    if claim.check.prefix:
        words += ["--check", check_argument(claim.check, checks)]
    if claim.degree != 1:
        words += ["--degree", repr(claim.degree)]
    if claim.observer != "1931":  # `nearest:` depends on the locus, and so does what is real
        words += ["--observer", observer]
    return {
        "observer": claim.observer,
        "source_xy": source,
        "target_xy": target,
        "XYZ": xyz,
        "name": names[found.colour] if found.colour < len(names) else "a mixture on the edge",
        "channel": claim.check.channels[found.channel],
        "value": value,
        "command": command_line(words),
    }
