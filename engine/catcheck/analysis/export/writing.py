"""The text of an exported file, in each format."""

import dataclasses
import functools
import json
import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np

from catcheck.analysis.export.names import for_comment, for_xml
from catcheck.analysis.export.programs import DIGITS, Bent, Plain, written
from catcheck.analysis.record import json_ready
from catcheck.version import __version__
from catcheck_datasets.arrays import Floats

if TYPE_CHECKING:
    import jinja2

SUFFIXES = (".c", ".glsl", ".py", ".clf", ".json")
TOLERANCE = 1e-5  # of a test vector's largest result: it allows for fused or reordered arithmetic


@dataclasses.dataclass(frozen=True, eq=False)
class Contents:
    name: str
    program: Plain
    takes: str
    gives: str
    paragraphs: list[str]  # they hold users' names
    vectors: list[dict[str, Any]]  # each with a `name`, an `input` and an `output`
    facts: dict[str, Any]  # for programs that read the JSON


def vectors_for(program: Plain, colours: dict[str, Floats]) -> list[dict[str, Any]]:
    inputs = written(np.array(list(colours.values())))
    outputs = written(program.in_float32(inputs))
    return [
        {"name": name, "input": given, "output": result}
        for name, given, result in zip(colours, inputs.tolist(), outputs.tolist(), strict=True)
    ]


def text_of(contents: Contents, suffix: str) -> str:
    if suffix == ".json":
        return _as_json(contents)
    return _template(suffix).render(
        **vars(contents),
        is_bent=isinstance(contents.program, Bent),
        tolerance=TOLERANCE,
        version=__version__,
    )


@functools.cache
def _template(suffix: str) -> "jinja2.Template":
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("catcheck.analysis.export"),
        autoescape=suffix == ".clf",
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters.update(comment=_comment, xml=for_xml, number=_number, numbers=_numbers)
    return environment.get_template(f"adapt{suffix}.jinja")


def _as_json(contents: Contents) -> str:
    program, is_bent = contents.program, isinstance(contents.program, Bent)
    whole = {
        "catcheck": __version__,
        "description": contents.paragraphs,
        **contents.facts,
        # A reader that knows only matrices must not take that of `safe:` for all of it.
        "transform": None if is_bent else program.matrix,
        "safe": vars(program) if is_bent else None,
        "test_vectors": contents.vectors,
        "tolerance": TOLERANCE,
    }
    return json.dumps(json_ready(whole), indent=2, allow_nan=False) + "\n"


def _comment(paragraphs: list[str], mark: str) -> str:
    """As line comments, with an empty one before each paragraph."""
    wrapped = (textwrap.wrap(for_comment(each), 96, break_on_hyphens=False) for each in paragraphs)
    return "\n".join(f"{mark} {line}".rstrip() for lines in wrapped for line in ["", *lines])


def _number(value: float, suffix: str = "") -> str:
    """Always with a point or an exponent, so that it is no integer."""
    return repr(float(f"{value:.{DIGITS}g}") + 0.0) + suffix


def _numbers(values: Floats, suffix: str = "", between: str = ", ") -> str:
    """In columns of one width."""
    return between.join(_number(value, suffix).rjust(DIGITS + 5 + len(suffix)) for value in values)
