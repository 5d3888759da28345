"""`catcheck identify`"""

from typing import Annotated

import typer

import catcheck
from catcheck.analysis.identify.answer import Identification
from catcheck.cli import next_steps, options
from catcheck.cli.options import option, present
from catcheck.cli.process import NEGATIVE_VERDICT, tell
from catcheck.display.terminal.identify import show_identification, show_identifications
from catcheck.display.terminal.printing import answer
from catcheck_datasets.readers import to_number

Things = Annotated[
    list[str],
    typer.Argument(
        metavar="THING...",
        help="Nine numbers in quotes, a matrix file, an ICC profile, py:module:function, a folder, "
        "or an OpenColorIO configuration: a file or ocio://NAME.",
    ),
]
FromEnd = Annotated[
    str | None, option("--from", metavar="LIGHT|rgb:NAME", help="What goes in, if you know.")
]
ToEnd = Annotated[
    str | None, option("--to", metavar="LIGHT|rgb:NAME", help="What comes out, if you know.")
]
Strict = Annotated[
    bool,
    option("--strict", help="Exit 1 unless all that can be checked are shown to be sound."),
]
Expect = Annotated[
    str | None,
    option("--expect", metavar="MATRIX", help="Exit 1 unless some adapt, all by this transform."),
]
AcceptClipping = Annotated[
    bool, option("--accept-clipping", help="Let a function pass though it clips on purpose.")
]
Output = Annotated[
    str | None,
    option("-o", "--output", metavar="FILE", help="Write the table to .csv, .md, .tex or .html."),
]


def identify(
    thing: Things,
    source: FromEnd = None,
    target: ToEnd = None,
    strict: Strict = False,
    expect: Expect = None,
    accept_clipping: AcceptClipping = False,
    output: Output = None,
    details: options.Details = False,
    json: options.Json = False,
) -> None:
    """Say which transform made a matrix, a profile or a function, or each of many."""
    if all(to_number(word.strip(",;")) is not None for word in thing):  # typed without quotes
        thing = [" ".join(thing)]
    given = thing[0] if len(thing) == 1 else thing
    found = catcheck.identify(
        given,
        source,
        target,
        strict=strict,
        expect=expect,
        accept_clipping=accept_clipping,
        output=output,
    )
    is_gate = strict or expect is not None
    if is_gate and not json:
        answer(found._verdict.gate_line)
    if isinstance(found, Identification):
        present(found, show_identification, json, then=next_steps.after_identify(found, thing[0]))
    else:
        then = next_steps.after_identifying_several(found)
        present(found, lambda found: show_identifications(found, is_gate, details), json, then=then)
    if is_gate and json:
        for sentence in [found._verdict.gate_line, *found._cautions()]:
            tell(sentence)
    if is_gate and not found._verdict.passes:
        raise typer.Exit(NEGATIVE_VERDICT)
