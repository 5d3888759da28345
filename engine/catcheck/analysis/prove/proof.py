"""`catcheck.prove`: exact verdicts for all pairs of whites in two regions.

This module resolves the arguments and gathers the decisions. `claims.py` states the question for
each check and observer, `search.py` decides it, and `result.py` puts the answer into words.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from catcheck.analysis.prove.claims import Claim, Colours, advice_for_claims
from catcheck.analysis.prove.coverage import (
    all_loci,
)
from catcheck.analysis.prove.result import Decision, ObserverProof, Proof, Witness, why_not_proved
from catcheck.analysis.prove.search import Found
from catcheck.arguments import bounds
from catcheck.arguments.colours import ColoursLike, observer_for, resolve_colours
from catcheck.arguments.ends import SpaceLike
from catcheck.arguments.lights import LightsLike
from catcheck.arguments.matrices import MatrixLike, resolve_matrix
from catcheck.arguments.regions import Ends, ObserversLike, observer_grids, resolve_regions
from catcheck.arguments.sampling import make_grid
from catcheck.arguments.values import as_list, luminance_level, resolve_degree
from catcheck.geometry.grid import Grid
from catcheck.model.checks import check_argument
from catcheck.model.checks.base import Check
from catcheck.model.checks.builtin import RgbCheck
from catcheck.model.colour_sets.base import ColourSet
from catcheck.model.colour_sets.listed import Cube, ListedColours, StatedColours
from catcheck.model.colour_sets.real import Locus
from catcheck.model.transforms.base import Transform, Wrapper
from catcheck.model.transforms.cautions import disqualifications, finished_matrices
from catcheck.model.transforms.collection import Transforms
from catcheck.model.verdict import Verdict, judge
from catcheck.study.boundary import onto_boundaries
from catcheck.study.gate import idle_gate
from catcheck.study.options import StudyOptions
from catcheck.study.planning import resolve_checks
from catcheck.study.verdicts import NOTHING_ADAPTED
from catcheck.text.shell import command_line
from catcheck.text.wording import format_observers
from catcheck_datasets.colorimetry import chromaticity
from catcheck_datasets.errors import InputError

_WORST_FIRST = ("refuted", "undefined", "undecided", "proved")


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
        gaps=[why_not_proved(each) for each in decisions if each["verdict"] != "proved"] + doubts,
        evidence=f"no {kind} fails {' or '.join(each['check'] for each in decisions)}",
    )


def _verdict_clause(decision: Decision, check: int, coverage: list[ObserverProof]) -> str:
    """Such as "xyz is refuted". It names the observers for whom that is so, unless it is all."""
    verdict = decision["verdict"]
    alike = [each["observer"] for each in coverage if each["checks"][check]["verdict"] == verdict]
    whose = "" if len(alike) == len(coverage) else f" for the {format_observers(alike)}"
    return f"{decision['check']} is {verdict}{whose}"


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
