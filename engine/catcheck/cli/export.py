"""`catcheck export`"""

from typing import Annotated

import typer

from catcheck.analysis.export import exporting
from catcheck.analysis.export.result import Export
from catcheck.cli import options
from catcheck.cli.next_steps import Step, step, unused_name
from catcheck.cli.options import Study, option, present, study_options
from catcheck.cli.process import NEGATIVE_VERDICT, tell
from catcheck.display.terminal.export import show_export
from catcheck.study.advice import without_cure

Matrix = Annotated[
    str,
    typer.Argument(metavar="MATRIX", help="A name, a file or nine numbers, with any prefixes."),
]
Source = Annotated[str, option("--from", metavar="LIGHT|rgb:NAME", help="What goes in.")]
Target = Annotated[str, option("--to", metavar="LIGHT|rgb:NAME", help="What comes out.")]
Keep = Annotated[
    str | None,
    option("--keep", metavar="SET", help="Give the nearest matrix that protects these colours."),
]
Checks = Annotated[
    list[str] | None,
    option("--check", metavar="CHECK", help="Repeatable: xyz, hpe, rgb:NAME. [default: xyz, hpe]"),
]
Name = Annotated[str, option("--name", metavar="NAME", help="The function's name in the file.")]
Output = Annotated[
    str | None,
    option("-o", "--output", metavar="FILE", help="Write .c, .glsl, .py, .clf or .json."),
]


@study_options(
    "degree", "surround", "whites", "observer", "adapting_luminance", "rgb_space", "scale"
)
def export(
    matrix: Matrix,
    source: Source,
    target: Target,
    study: Study,
    keep: Keep = None,
    checks: Checks = None,
    name: Name = "adapt",
    output: Output = None,
    json: options.Json = False,
) -> None:
    """Write a transform as C, GLSL, Python, CLF or JSON, and test it."""
    study |= {"checks": checks} if checks else {}
    found = exporting.export(matrix, source, target, keep=keep, name=name, output=output, **study)
    given = {"from": source, "to": target, "keep": keep, **study}
    given["name"] = None if name == "adapt" else name
    present(found, show_export, json, then=_next_step(found, matrix, given))
    if not found.exists:
        if json:
            tell(found._answer())
        raise typer.Exit(NEGATIVE_VERDICT)
    if json:
        for sentence in found._cautions():
            tell(f"Warning: {sentence}")


def _next_step(found: Export, matrix: str, given: Study) -> Step | None:
    if not found.exists:
        return None
    if found._advice and found._advice.cures:
        cure = found._advice.cures[0]
        if cure.keeps_only_own_colours:
            purpose = "see the nearest matrix that protects the source's colours"
            plain = without_cure(found._advice.replaced).argument
            return step(purpose, "export", plain, **given | {"keep": given["from"]})
        return step("see that cure", "export", cure.transform.argument, **given)
    if found.output is None:
        return step(
            "write it as C", "export", matrix, **given, output=unused_name(found.name, ".c")
        )
    return None
