"""The one command that would help after each result, with the user's own arguments.

They follow the questions that people ask in turn: does it fail (`run`), which colours
(`failures`), why (`inspect`), does it matter (`run --volume`), and what is better (`compare`).
"""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from catcheck.model.transforms.linear import Fixed, VonKries
from catcheck.study.options import DECLARATIONS
from catcheck.text.shell import command_line

if TYPE_CHECKING:
    from catcheck.analysis.adapt.result import Adaptation
    from catcheck.analysis.compare import Comparison
    from catcheck.analysis.failures.listing import Failures
    from catcheck.analysis.fit.fitting import Fit
    from catcheck.analysis.identify.answer import Identification, Identifications
    from catcheck.analysis.inspect.inspection import Inspection
    from catcheck.study.plan import Plan
    from catcheck.study.results import Results

Given = Mapping[str, Any]  # options, by their names in Python
LIGHTING = ("illuminants", "reference", "whites", "observer")


class Step(NamedTuple):
    purpose: str  # it follows "Next, "
    command: str


def step(purpose: str, command: str, *arguments: str, **options: Any) -> Step:
    """A list repeats its option, True is a flag, and None and False are left out."""
    words = ["catcheck", command, *arguments]
    for name, value in options.items():
        declared = DECLARATIONS.get(name)
        flag = declared.flags[0] if declared else f"--{name.replace('_', '-')}"
        for item in value if isinstance(value, list) else [value]:
            if item is True:
                words.append(flag)
            elif item is not None and item is not False:
                words += [flag, repr(item).removesuffix(".0") if type(item) is float else str(item)]
    return Step(purpose, command_line(words))


def unused_name(beside: str | Path, suffix: str) -> str:
    """A name for a suggested output, so that following the advice replaces no file."""
    path = Path(beside)
    endings = itertools.chain([""], (f"-{number}" for number in itertools.count(2)))
    names = (path.with_name(f"{path.stem}{ending}{suffix}") for ending in endings)
    return str(next(name for name in names if not name.exists()))


def moving_the_white(plan: Plan) -> dict[str, str | None]:
    """Options that make a study adapt something, if it adapts nothing."""
    other = "D65" if plan.lighting.whites[0, 2] < 0.7 else "A"
    if plan.lighting.has_only_white(plan.lighting.reference):
        return {"degree": None, "reference": other}
    if plan.degrees[-1] < 1:
        return {"degree": None}
    return {"illuminants": other}  # the check has a reference of its own


def after_run(results: Results, study: Given) -> Step | None:
    from catcheck.study.results import findings_of  # other commands need not wait for it

    findings = findings_of(results)
    plan = findings.plan
    if plan.idle.all():
        purpose = "adapt to another white"
        return step(purpose, "run", **{**study, **moving_the_white(plan)})
    if len(plan.transforms) == plan.cell_count == 1 and findings.failed_in_all_sets().any():
        (transform,) = plan.transforms
        tested = {**study, "volume": None}
        cures = [each for each in results.cures if not each.startswith(Fixed.prefix)]
        if not (plan.volume and isinstance(transform, VonKries) and cures):
            return step("see the colours that fail", "failures", **tested)
        tested["matrices"] = [transform.argument, *cures]
        return step("weigh it against its cures", "compare", **tested)
    if findings.output is None:
        return None
    page = unused_name(findings.output, ".html")
    return step(
        "see it all on a page that you can send", "report", str(findings.output), "-o", page
    )


def after_failures(found: Failures, study: Given) -> Step | None:
    from catcheck.analysis.failures.listing import study_of  # `run` need not wait for it

    plan = study_of(found).plan
    place = plan.transforms.names.index(found.colours[0]["matrix"]) if found.colours else 0
    transform = plan.transforms[place]
    if isinstance(transform, VonKries) and not found.undefined:
        lighting = {name: study[name] for name in LIGHTING if name in study}
        if len(plan.lighting.lights) == 1:  # which a set of colours may have brought
            lighting.setdefault("illuminants", plan.colour_sets[0].own_light)
        purpose = "see why" if found.count else "see whether any other real colour can fail"
        return step(purpose, "inspect", transform.argument, **lighting)
    if found.count:
        return step("draw them", "failures", **study, plot=unused_name("failures", ".png"))
    return step("see how many colours were tested", "run", **study)


def after_inspect(found: Inspection, matrix: str, study: Given) -> Step:
    if any(row["worst"] and row["check"] != "sensor" for row in found.lights):
        purpose = "see whether it matters, by volume and on real surfaces"
        return step(
            purpose, "run", matrices=matrix, **study, colours=["optimal", "ces"], volume=True
        )
    return step("see how well it predicts what people see", "accuracy", matrices=matrix)


def after_adapt(
    found: Adaptation, matrix: str, source: str, target: str, colours: str | None, study: Given
) -> Step:
    from catcheck.analysis.adapt.result import ends_of

    first, last = ends_of(found)
    return step(
        "see which colours this turns negative",
        "run" if colours is None else "failures",
        matrices=matrix,
        illuminants=first.space.own_light if first.space else source,
        reference=last.space.own_light if last.space else target,
        colours=colours or (source if first.space else None),
        checks=target if last.space else None,
        **study,
    )


def after_identify(found: Identification, thing: str) -> Step | None:
    matrix = thing if found.kind == "function" else found.matrix
    if matrix is None:
        return None
    purpose = "see whether it turns colours negative"
    return step(purpose, "run", matrices=matrix, **_whites_of(found))


def after_identifying_several(found: Identifications) -> Step | None:
    used: dict[str | None, Identification] = {}  # the first item of each transform
    for item in found.items:
        if item.status == "identified":
            used.setdefault(item.matrix, item)
    if len(used) < 2:
        return next((after_identify(item, str(item.matrix)) for item in used.values()), None)
    (first, item), (second, _), *_ = used.items()
    purpose = "see whether the difference would show"
    return step(purpose, "diff", str(first), str(second), **_whites_of(item), colours="rgb:srgb")


def _whites_of(found: Identification) -> dict[str, str]:
    """As options of a study, if they are known."""
    ends = {"illuminants": found.source_xy, "reference": found.target_xy}
    return {name: "xy:{:.5f},{:.5f}".format(*xy) for name, xy in ends.items() if xy}


def after_compare(found: Comparison, study: Given) -> Step:
    checks = [each["check"] for each in found.rows[0]["checks"]]
    options = {"matrices": "paper", **study, "checks": study.get("checks", checks)}
    if found.colours == "optimal":  # so the lights have spectra
        options |= {"colours": "ces", "rgb_space": None, "scale": None}
        return step("see whether real surfaces fail", "run", **options)
    return step("count the colours that fail", "run", **options)


def after_fit(found: Fit, study: Given, output: str | None, search: Given) -> Step:
    if found.matrix is None:
        wider = {**search, "starts": 2 * search["starts"], "output": output}
        return step("search from more starts", "fit", **study, **wider)
    matrix = output or " ".join(map(repr, found.matrix.ravel().tolist()))
    if not found.margins and found.require:  # it was for regions
        ends = {"from": study.get("illuminants", "paper"), "to": study.get("reference")}
        ends["whites"] = study.get("whites")
        checks = ["sensor" if each == "nested" else each for each in found.require]
        return step("see the proof", "prove", matrix, **ends, checks=checks)
    return step("see where it is safe", "inspect", matrix, **study)
