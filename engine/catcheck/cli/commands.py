"""The list of commands. Each follows from its function's signature and the table of flags.

A command is one entry in `COMMANDS`. The entry names the function, and the flags that differ from
those in `arguments/flags.py`. Where the command line needs more than the public function does, a
function below stands in for it.
"""

from __future__ import annotations

import functools
import inspect
import pkgutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from catcheck.arguments.flags import FLAGS, LIGHT_FORMS, Flag
from catcheck.cli import next_steps
from catcheck_datasets.errors import InputError

Given = dict[str, Any]  # the arguments that the user gave, by their names in Python

FAILS, WHY, INSTEAD = "Does it break colours", "Why, and where", "What to use instead"
LIGHTS, SHARING = "Lights and their colours", "Share the results"


@dataclass(frozen=True)
class Command:
    """A command: it calls one function, and shows the result or prints it as JSON."""

    function: str  # as "module:name". It is imported only when it is needed
    group: str  # its heading in `catcheck --help`
    # By argument: a flag that the table lacks or has otherwise, or None to have no flag.
    flags: Mapping[str, Flag | None] = field(default_factory=dict)
    extras: tuple[str, ...] = ("plot", "details")  # flags that are no arguments of the function
    required: tuple[str, ...] = ()  # arguments that only Python may leave out
    prepare: Callable[[Given], Given] = dict  # turns what was typed into the function's arguments
    next_step: Callable[[Any, Given], next_steps.Step | None] | None = None

    def load(self) -> Callable[..., Any]:
        """Import and return the function that the command calls."""
        function: Callable[..., Any] = pkgutil.resolve_name(self.function)
        return function

    @functools.cached_property
    def parameters(self) -> Mapping[str, inspect.Parameter]:
        """The parameters of the function that the command calls, by name. This imports it."""
        return inspect.signature(self.load()).parameters

    def all_flags(self) -> dict[str, Flag]:
        """Its flags, by their names in Python. `progress` needs none: a terminal gets a bar."""
        names = [name for name in self.parameters if name != "progress"]
        flags = {**FLAGS, **self.flags}
        return {name: flag for name in (*names, *self.extras, "json") if (flag := flags[name])}


def _changed(name: str, **changes: Any) -> dict[str, Flag]:
    """The flag of this name from the table, with some of its fields replaced."""
    return {name: FLAGS[name]._replace(**changes)}


def _output(placeholder: str, help: str, shown_default: str = "") -> dict[str, Flag]:
    """One command's own placeholder and help for `-o`, as an entry of `Command.flags`."""
    usage = f"-o --output {placeholder}"
    return _changed("output", usage=usage, help=help, shown_default=shown_default)


def _with_references(given: Given) -> Given:
    """`--to` is another name for `--reference`, and may be repeated."""
    arguments = dict(given)
    if "references" in arguments:
        if "reference" in arguments:
            raise InputError("--to stands in place of --reference, so give only one of them.")
        arguments["reference"] = arguments.pop("references")
    return arguments


def _for_run(given: Given) -> Given:
    """The command always writes a file, and sweeps references only if `--to` asks for that."""
    from catcheck.arguments.lights import count_lights
    from catcheck.storage.resuming import DEFAULT_OUTPUT

    arguments = {"output": DEFAULT_OUTPUT, **_with_references(given)}
    if "reference" in given and (count := count_lights(given["reference"])) > 1:
        raise InputError(
            f"--reference must be one light, but '{given['reference']}' holds {count}. Pick one of "
            "a file as FILE::NAME, or sweep them with --to."
        )
    return {"prune": not arguments.pop("no_prune", False), **arguments}


def _for_identify(given: Given) -> Given:
    """Nine numbers that were typed without quotes are one thing."""
    from catcheck_datasets.readers import to_number

    things = given["thing"]
    if len(things) == 1 or all(to_number(word.strip(",;")) is not None for word in things):
        return given | {"thing": " ".join(things)}
    return given


_REGION = "a range of CCT and Duv (cct:2700:6500,-0.02:0.02), polygon:x,y,x,y,x,y, or any lights"
_LINEAR_CHECKS = _changed("checks", help="xyz, hpe, sensor, rgb:NAME.")
_OBSERVERS = _changed(
    "observer", type=list[str], help=f"{FLAGS['observer'].help} The result holds for each."
)
_EXTRAS_WITH_TO = ("references", "plot", "details")  # `--to` names the reference, as in `run`

COMMANDS = {
    "run": Command(
        "catcheck.analysis.run:run",
        FAILS,
        {
            "prune": None,  # its flag is the opposite, --no-prune
            **_output("FILE", "The HDF5 file; {plan} is the plan's hash.", "catcheck-{plan}.h5"),
        },
        extras=("references", "no_prune", "plot", "details"),
        prepare=_for_run,
        next_step=next_steps.after_run,
    ),
    "prove": Command(
        "catcheck.analysis.prove.proof:prove",
        FAILS,
        {
            "source": Flag(
                "--from REGION", list[str], f"the whites to adapt from: {_REGION}.", "maybe"
            ),
            "target": Flag("--to REGION", list[str], "the whites to adapt to, likewise.", "maybe"),
            "colours": Flag(
                "--colours SET", str, "A set that needs no spectrum, such as rgb:srgb.", "maybe"
            ),
            **_LINEAR_CHECKS,
            **_OBSERVERS,
        },
        extras=("plot",),
        next_step=next_steps.after_prove,
    ),
    "failures": Command(
        "catcheck.analysis.failures.listing:failures",
        FAILS,
        _output("FILE.csv", "Write every failing colour."),
        extras=_EXTRAS_WITH_TO,
        prepare=_with_references,
        next_step=next_steps.after_failures,
    ),
    "inspect": Command(
        "catcheck.analysis.inspect.inspection:inspect", WHY, next_step=next_steps.after_inspect
    ),
    "adapt": Command(
        "catcheck.analysis.adapt.adaptation:adapt",
        WHY,
        {
            "xyz": Flag(
                "colour [X Y Z]",
                tuple[float, float, float],
                "With white at Y = 100; from rgb:NAME, linear R G B with white at Y = 1. Without "
                "it, only the matrix is shown.",
            ),
            "matrix": Flag("-m --matrix MATRIX", str, "Any one matrix that `run` takes.", "maybe"),
            "colours": Flag(
                "--colours SET", str, "Adapt a whole set, in place of one colour.", "maybe"
            ),
            **_changed("checks", help="also show its responses, as of rgb:srgb."),
            **_output("FILE.csv", "Write every colour."),
        },
        extras=("details",),
        required=("source", "target"),
        next_step=next_steps.after_adapt,
    ),
    "identify": Command(
        "catcheck.analysis.identify.identification:identify",
        WHY,
        {
            "thing": Flag(
                "thing THING...",
                list[str],
                "Nine numbers in quotes, a matrix file, an ICC profile, py:module:function, a "
                "folder, or an OpenColorIO configuration: a file or ocio://NAME.",
                "maybe",
            ),
            **_changed("strict", help="Exit 1 unless all that can be checked are shown sound."),
        },
        extras=("details",),
        prepare=_for_identify,
        next_step=next_steps.after_identify,
    ),
    "diff": Command(
        "catcheck.analysis.diff.difference:diff",
        INSTEAD,
        {
            "first": Flag("first FIRST", str, "A transform, as `run -m` takes it.", "maybe"),
            "second": Flag("second [SECOND]", str, "The one to compare it with.", "maybe"),
            **_changed("colours", shown_default="ces"),
            **_output("FILE", "Write every colour to .csv, or the summary to .md, .tex or .html."),
        },
        extras=_EXTRAS_WITH_TO,
        prepare=_with_references,
        next_step=next_steps.after_diff,
    ),
    "compare": Command(
        "catcheck.analysis.compare.ranking:compare",
        INSTEAD,
        _changed(
            "top",
            help="Keep only the N most accurate rows.",
            shown_default="all, and 20 on the screen",
        ),
        extras=_EXTRAS_WITH_TO,
        prepare=_with_references,
        next_step=next_steps.after_compare,
    ),
    "accuracy": Command(
        "catcheck.analysis.accuracy:accuracy",
        INSTEAD,
        {"degree": Flag("--degree D", float, "One degree for all.", shown_default="each set's")},
        next_step=next_steps.after_accuracy,
    ),
    "fit": Command(
        "catcheck.analysis.fit.fitting:fit",
        INSTEAD,
        {
            **_changed("illuminants", help=f"{LIGHT_FORMS}; or a region, as `prove` takes it."),
            **_changed("reference", help="The light to adapt to, or a region."),
            **_OBSERVERS,
            **_output("FILE", "Write the matrix, for -m to read."),
        },
        next_step=next_steps.after_fit,
    ),
    "export": Command(
        "catcheck.analysis.export.exporting:export",
        INSTEAD,
        {
            **_changed("checks", help="xyz, hpe, rgb:NAME."),
            **_output("FILE", "Write .c, .glsl, .py, .clf or .json."),
        },
        extras=(),
        next_step=next_steps.after_export,
    ),
    "lights": Command(
        "catcheck.analysis.lights:lights",
        LIGHTS,
        {"illuminants": Flag("illuminants [LIGHT]...", list[str], f"Each {LIGHT_FORMS}.", "maybe")},
        extras=("details",),
        next_step=next_steps.after_lights,
    ),
    "limits": Command(
        "catcheck.analysis.limits.questions:ask_limits",
        LIGHTS,
        {
            **_changed(
                "reference",
                help="Adapt each solid to this light.",
                shown_default="D65 with -m, or else none",
            ),
            "matrix": Flag(
                "-m --matrix MATRIX",
                str,
                "Adapt each solid by this linear transform.",
                "maybe",
                "cat02 with --reference, or else none",
            ),
            **_output("FILE", "Write .csv, .json or a .ply mesh."),
        },
        next_step=next_steps.after_limits,
    ),
    "report": Command(
        "catcheck.display.report.report:report",
        SHARING,
        {
            "source": Flag("file FILE", str, "The HDF5 file of a run.", "always"),
            **_output("OUT", "Ends in .html, .md or .csv."),
        },
        extras=(),
        next_step=next_steps.after_report,
    ),
    "reproduce": Command(
        "catcheck.papers.reproduce:reproduce",
        SHARING,
        {
            "data": Flag("--data DIR", str, "Luo and Rhodes' files, or luo-rhodes.", "maybe"),
            **_output("DIR", "Where index.html, the PDF figures and the CSV tables go."),
        },
        extras=(),
        prepare=lambda given: {"threads": None, **given},  # all cores, where Python uses one
        next_step=next_steps.after_reproduce,
    ),
}
