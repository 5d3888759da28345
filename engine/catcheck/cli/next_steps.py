"""The one command that would help after each result, with the user's own arguments.

They follow the questions that people ask in turn: does it fail (`run`), which colours
(`failures`), why (`inspect`), does it matter (`run --volume`), and what is better (`compare`).
"""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from catcheck.arguments.flags import FLAGS
from catcheck.model.transforms.linear import Fixed, VonKries
from catcheck.study.options import STUDY_DEFAULTS
from catcheck.text.shell import command_line

if TYPE_CHECKING:
    from catcheck.analysis.accuracy import Accuracy
    from catcheck.analysis.adapt.result import Adaptation
    from catcheck.analysis.compare.result import Comparison
    from catcheck.analysis.diff.difference import Difference
    from catcheck.analysis.export.result import Export
    from catcheck.analysis.failures.listing import Failures
    from catcheck.analysis.fit.fitting import Fit
    from catcheck.analysis.identify.answer import Identification, Identifications
    from catcheck.analysis.inspect.inspection import Inspection
    from catcheck.analysis.limits.questions import SolidAnswers, SolidsAnswers
    from catcheck.analysis.limits.spectrum_locus import SpectrumLocus
    from catcheck.analysis.prove.result import Proof
    from catcheck.study.plan import Plan
    from catcheck.study.results import Results
    from catcheck.text.summary import WrittenFile

Given = Mapping[str, Any]  # options, by their names in Python
LIGHTING = ("illuminants", "reference", "whites", "observer")


class Step(NamedTuple):
    """A command line to suggest, and what it is for, in words that follow "Next,"."""

    purpose: str  # it follows "Next, "
    command: str


def step(purpose: str, command: str, *arguments: str, **options: Any) -> Step:
    """A suggested command. `options` go by their names in Python.

    A list repeats its option, True is a switch, and None and False are left out.
    """
    words = ["catcheck", command, *arguments]
    for name, value in options.items():
        for item in value if isinstance(value, list) else [value]:
            if item is True:
                words.append(_spelling(name))
            elif item is not None and item is not False:
                text = repr(item).removesuffix(".0") if type(item) is float else str(item)
                words += [_spelling(name), text]
    return Step(purpose, command_line(words))


def _spelling(name: str) -> str:
    """The flag to type for an option's name in Python.

    It is the short flag for an option of a study that has one, such as `-m`, and otherwise the long
    one.
    """
    return FLAGS[name].names[0 if name in STUDY_DEFAULTS else -1]


def _study_in(given: Given) -> dict[str, Any]:
    """The options of a study among a command's arguments."""
    study = {name: given[name] for name in STUDY_DEFAULTS if name in given}
    return study | {"reference": given["references"]} if "references" in given else study


def unused_name(beside: str | Path, suffix: str) -> str:
    """A path with the stem of `beside` and this suffix, numbered from -2 if that file exists.

    It names a suggested output, so that following the advice replaces no file.
    """
    path = Path(beside)
    endings = itertools.chain([""], (f"-{number}" for number in itertools.count(2)))
    names = (path.with_name(f"{path.stem}{ending}{suffix}") for ending in endings)
    return str(next(name for name in names if not name.exists()))


def moving_the_white(plan: Plan) -> dict[str, str | None]:
    """Options to change in a study that adapts nothing, so that it adapts something.

    They give another reference or light, or drop the degree: None stands for an option to leave
    out.
    """
    other = "D65" if plan.lighting.whites[0, 2] < 0.7 else "A"
    if plan.lighting.has_only_white(plan.lighting.reference):
        return {"degree": None, "reference": other}
    if plan.degrees[-1] < 1:
        return {"degree": None}
    return {"illuminants": other}  # the check has a reference of its own


def after_run(results: Results, given: Given) -> Step | None:
    """Return the command to suggest after `run`.

    It tries another white if nothing was adapted. For one failing transform it lists the failures
    or compares the cures. Otherwise it writes the report. None if a gate was broken, or if there is
    no result file to report on.
    """

    if results.breaches:  # each brings its own command
        return None
    findings, study = results._findings, _study_in(given)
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


def after_failures(found: Failures, given: Given) -> Step | None:
    """Return the command to suggest after `failures`.

    It is `inspect` on the worst matrix, if that can tell why it fails. Otherwise it draws the
    failing colours, or is `run` if there are none.
    """

    plan, study = found._findings.plan, _study_in(given)
    worst = plan.transforms.names.index(found.colours[0]["matrix"]) if found.colours else 0
    transform = plan.transforms[worst]
    if isinstance(transform, VonKries) and not found.undefined:
        lighting = {name: study[name] for name in LIGHTING if name in study}
        if len(plan.lighting.lights) == 1:  # which a set of colours may have brought
            lighting.setdefault("illuminants", plan.colour_sets[0].own_light)
        purpose = "see why" if found.count else "see whether any other real colour can fail"
        return step(purpose, "inspect", transform.argument, **lighting)
    if found.count:
        return step("draw them", "failures", **study, plot=unused_name("failures", ".png"))
    return step("see how many colours were tested", "run", **study)


def after_inspect(found: Inspection, given: Given) -> Step:
    """Return the command to suggest after `inspect`.

    It is `run`, to see whether a failure matters, or `accuracy` if no check but `sensor` fails.
    """
    matrix, study = given["matrix"], _study_in(given)
    if any(row["worst"] and row["check"] != "sensor" for row in found.lights):
        purpose = "see whether it matters, by volume and on real surfaces"
        return step(
            purpose, "run", matrices=matrix, **study, colours=["optimal", "ces"], volume=True
        )
    return step("see how well it predicts what people see", "accuracy", matrices=matrix)


def after_adapt(found: Adaptation, given: Given) -> Step:
    """Return the command to suggest after `adapt`: to test that conversion on many colours."""
    from catcheck.arguments.ends import split_end

    first, last = found._ends
    source, target = split_end(given["source"]), split_end(given["target"])
    colours = given.get("colours")
    conditions = {key: v for key, v in _study_in(given).items() if key not in ("colours", "checks")}
    return step(
        "see which colours this turns negative",
        "run" if colours is None else "failures",
        matrices=given.get("matrix", "cat02"),
        illuminants=source.light or (first.space and first.space.own_light),
        reference=target.light or (last.space and last.space.own_light),
        colours=colours or source.space,
        checks=target.space,
        **conditions,
    )


def after_identify(found: Identification | Identifications, given: Given) -> Step | None:
    """Return the command to suggest after `identify`.

    It is `run` on the transform that was found, or `diff` on the first two if they differ. None if
    there is no transform to test.
    """
    from catcheck.analysis.identify.answer import Identifications

    if isinstance(found, Identifications):
        return _after_identifying_several(found)
    return _test_identified(found, given["thing"][0])


def _test_identified(found: Identification, thing: str) -> Step | None:
    """The `run` command that tests an identified transform. None if no matrix was found.

    `thing` is the argument of `identify`, which is itself tested if it names a function.
    """
    matrix = thing if found.kind == "function" else found.matrix
    if matrix is None:
        return None
    purpose = "see whether it turns colours negative"
    return step(purpose, "run", matrices=matrix, **_whites_of(found))


def _after_identifying_several(found: Identifications) -> Step | None:
    """Return the command to suggest after `identify` has looked at several things.

    It is `diff` on the first two different matrices, or `run` if there is only one. None if nothing
    was identified.
    """
    used: dict[str | None, Identification] = {}  # the first item of each transform
    for item in found.items:
        if item.status == "identified":
            used.setdefault(item.matrix, item)
    if len(used) < 2:
        return next((_test_identified(item, str(item.matrix)) for item in used.values()), None)
    (first, item), (second, _), *_ = used.items()
    purpose = "see whether the difference would show"
    return step(purpose, "diff", str(first), str(second), **_whites_of(item), colours="rgb:srgb")


def _whites_of(found: Identification) -> dict[str, str]:
    """Those of an identification's two whites that are known, as `illuminants` and `reference`."""
    ends = {"illuminants": found.source_xy, "reference": found.target_xy}
    return {name: "xy:{:.5f},{:.5f}".format(*xy) for name, xy in ends.items() if xy}


def after_compare(found: Comparison, given: Given) -> Step:
    """Return the command to suggest after `compare`: a `run` of the same transforms.

    If the optimal colours were compared, it counts the failures on real surfaces instead. After
    `--only-safe` it inspects the best matrix, if `inspect` can take the same conditions.
    """
    study = _study_in(given)
    is_as_inspected = not set(study) - {*LIGHTING, "matrices", "checks"}
    if found.only_safe and isinstance(found._best, VonKries) and is_as_inspected:
        lighting = {name: study[name] for name in LIGHTING if name in study}
        return step("see where the best is safe", "inspect", found._best.argument, **lighting)
    options = {"matrices": "paper", **study}
    if found.colours == "optimal":  # so the lights have spectra
        options |= {"colours": "ces", "rgb_space": None, "scale": None}
        return step("see whether real surfaces fail", "run", **options)
    return step("count the colours that fail", "run", **options)


def after_fit(found: Fit, given: Given) -> Step:
    """Return the command to suggest after `fit`.

    It is `fit` from twice as many starts if no matrix was found, `prove` for regions or several
    observers, and otherwise `inspect`, to see where the matrix is safe.
    """
    from catcheck.analysis.fit.fitting import DEFAULT_STARTS

    study, output = _study_in(given), given.get("output")
    if found.matrix is None:
        names = "data", "sets", "direction", "weighting", "require", "starts", "seed", "output"
        search = {name: given.get(name) for name in names}
        search["starts"] = 2 * given.get("starts", DEFAULT_STARTS)
        return step("search from more starts", "fit", **study, **search)
    matrix = output or " ".join(map(repr, found.matrix.ravel().tolist()))
    observers = list(study.get("observer", ()))
    if found.require and (not found.margins or len(observers) > 1):  # a region has no margins
        ends = {"source": study.get("illuminants", "paper"), "target": study.get("reference")}
        checks = ["sensor" if each == "nested" else each for each in found.require]
        lighting = {"whites": study.get("whites"), "observer": observers}
        return step("see the proof", "prove", matrix, **ends, **lighting, checks=checks)
    return step("see where it is safe", "inspect", matrix, **study | {"observer": observers[:1]})


def after_accuracy(found: Accuracy, given: Given) -> Step:
    """Return the command to suggest after `accuracy`.

    It is `compare`, to weigh accuracy against failures, or `run` if `compare` could not repeat
    these scores.
    """
    matrices = given.get("matrices")
    if "degree" in given:  # `compare` scores each set at its own degree
        return step("count the colours that fail", "run", matrices=matrices)
    scoring = {
        name: given.get(name) for name in ("data", "sets", "formula", "direction", "weighting")
    }
    return step("weigh that against the colours that fail", "compare", matrices=matrices, **scoring)


def after_prove(found: Proof, given: Given) -> Step | None:
    """Return the command to suggest after `prove`.

    It follows the worst witness through, or is `accuracy` for a proved von Kries matrix. None in
    any other case.
    """

    if witnesses := [each["witness"] for each in found.checks if each["witness"]]:
        worst = min(witnesses, key=lambda witness: witness["value"])
        return Step("follow the worst colour through", worst["command"])
    if found.proved and isinstance(found._claims[0][0].transform, VonKries):
        return step(
            "see how well it predicts what people see", "accuracy", matrices=given["matrix"]
        )
    return None


def after_diff(found: Difference, given: Given) -> Step:
    """Return the command to suggest after `diff`.

    It mends a comparison that said nothing, or draws the worst colours, or else is `run`, to test
    for negative ones.
    """
    from catcheck.analysis.diff.scan import NEGLIGIBLE

    study, transform_pair = _study_in(given), found._transform_pair
    arguments = [given["first"], given.get("second", "--round-trip")]
    if found.untested and transform_pair.plan.lighting.whites_alone:
        purpose = "compare colours that need no spectrum"
        return step(purpose, "diff", *arguments, **study | {"colours": "rgb:srgb"})
    if transform_pair.adapts_nothing:
        purpose = "compare them on the way to another white"
        return step(purpose, "diff", *arguments, **study | moving_the_white(transform_pair.plan))
    largest = max((row["worst"]["delta_E"] for row in found.rows if row["worst"]), default=0)
    if largest > NEGLIGIBLE and "plot" not in given:
        picture = unused_name("diff", ".png")
        return step("see the worst side by side", "diff", *arguments, **study, plot=picture)
    matrices = arguments if found.second else arguments[:1]
    return step("see whether any colour turns negative", "run", matrices=matrices, **study)


def after_export(found: Export, given: Given) -> Step | None:
    """Return the command to suggest after `export`.

    It exports a cure if there is one, or else writes the transform to a C file. None if there was
    nothing to export, or if it needs no cure and is already written.
    """
    from catcheck.arguments.ends import split_end
    from catcheck.study.advice import without_cure

    if not found.exists:
        return None
    options = {name: given.get(name) for name in ("source", "target", "keep", "any_white")}
    options |= _study_in(given) | {"name": given.get("name")}
    if found._cure_for_any_white:
        return step("see that cure", "export", found._cure_for_any_white, **options)
    if found._advice and found._advice.cures:
        cure = found._advice.cures[0]
        if cure.keeps_only_own_colours:
            purpose = "see the nearest matrix that protects the source's colours"
            plain = without_cure(found._advice.replaced).argument
            options["keep"] = split_end(given["source"]).space
            return step(purpose, "export", plain, **options)
        return step("see that cure", "export", cure.transform.argument, **options)
    if found.output is None:
        file = unused_name(found.name, ".c")
        return step("write it as C", "export", given["matrix"], **options, output=file)
    return None


def after_lights(found: object, given: Given) -> Step:
    """Return the command to suggest after `lights`: a `run` of every matrix under them."""
    lights = given.get("illuminants", "A")
    return step(
        "see which matrices turn colours negative", "run", matrices="all", illuminants=lights
    )


def after_limits(found: SolidAnswers | SolidsAnswers | SpectrumLocus, given: Given) -> Step | None:
    """Return the command to suggest after `limits`.

    It is `run` on the spectrum locus or the colours that were asked about, or on the solid if that
    has been drawn. Otherwise it draws the solid.
    """
    from catcheck.analysis.limits.questions import SolidAnswers, SolidsAnswers

    if isinstance(found, SolidsAnswers):
        return _after_solids(found, given)
    if not isinstance(found, SolidAnswers):
        study = {"illuminants": given.get("illuminant", "D65"), "colours": "locus"}
        purpose = "see which wavelengths turn negative"
        return step(purpose, "run", **study, observer=given.get("observer"))
    observer = None if found.observer == "1931" else found.observer
    study = {"illuminants": found.light, "lightness": given.get("lightness"), "observer": observer}
    if "inside" in given or "plot" in given:
        colours = {name: given.get(name) for name in ("rgb_space", "scale")}
        purpose = "see which of them turn negative"
        return step(purpose, "run", **study, colours=given.get("inside"), **colours)
    picture = unused_name("limits", ".png")
    return step("draw the solid", "limits", **study, step=given.get("step"), plot=picture)


def _after_solids(found: SolidsAnswers, given: Given) -> Step | None:
    """Suggest adapting solids that are not adapted, or else drawing them if that is yet to do."""
    from catcheck.display.figures.solids import MAXIMUM_LIGHTS

    kept = ("reference", "lightness", "step", "observer", "space")
    options = {"illuminants": given.get("illuminant"), "matrices": given.get("matrix")}
    options |= {name: given.get(name) for name in kept}
    if not found.solids.solids[0]._adapted:
        return step("compare them under one white", "limits", **options | {"reference": "D65"})
    if "plot" in given or len(found.solids.solids) > MAXIMUM_LIGHTS:
        return None
    options |= {"space": given.get("space", "Lab"), "plot": unused_name("limits", ".png")}
    return step("draw their sections", "limits", **options)


def after_report(found: WrittenFile, given: Given) -> Step:
    """Return the command to suggest after `report`: for a table after a page, else for a page."""
    purpose, suffix = "see it on a page that you can send", ".html"
    if found.path.suffix.lower() == ".html":
        purpose, suffix = "get its numbers as a table", ".csv"
    return step(purpose, "report", given["source"], "-o", unused_name(found.path, suffix))


def after_reproduce(found: WrittenFile, given: Given) -> Step:
    """Return the command to suggest after `reproduce`: a `run` of every built-in matrix."""
    return step("repeat the paper's study on today's matrices", "run", matrices="all")
