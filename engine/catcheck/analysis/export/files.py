"""Write an exported program, with its description and its test vectors, in each format."""

import functools
import json
import textwrap
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from catcheck.analysis.export.names import for_comment, for_xml
from catcheck.analysis.export.programs import DIGITS, Bent, Plain, written
from catcheck.analysis.export.result import Export
from catcheck.analysis.export.trials import coordinates_in
from catcheck.analysis.record import json_ready
from catcheck.arguments.ends import End
from catcheck.geometry.locus import locus_samples
from catcheck.model.conditions import Conditions
from catcheck.version import __version__
from catcheck_datasets.arrays import Floats
from catcheck_datasets.colorimetry import chromaticity, unit_sum
from catcheck_datasets.files import write_file

if TYPE_CHECKING:
    import jinja2

SUFFIXES = (".c", ".glsl", ".py", ".clf", ".json")
TOLERANCE = 1e-5  # of a test vector's largest result: it allows for fused or reordered arithmetic
_VECTOR_WAVELENGTHS = (420, 460, 490, 520, 570, 620, 700)


def write_program(
    path: Path,
    found: Export,
    program: Plain,
    ends: tuple[End, End],
    conditions: Conditions,
    setup: dict[str, object] | None = None,
) -> None:
    """Write the program, its description and test vectors, in the format of the path's suffix.

    With the constants of a `setup`, the program and the conditions are only those of the vectors.
    """
    source_xy, target_xy = chromaticity(np.array([conditions.white, conditions.reference]))
    takes, gives = (
        end.label if setup else f"{end.label}, under the white x, y = {x:.6g}, {y:.6g}"
        for end, (x, y) in zip(ends, (source_xy, target_xy), strict=True)
    )
    paragraphs = [
        f"This is {found._subject}. It takes {takes}. It gives {gives}. Colours may be at any "
        "scale, and keep it.",
        " ".join([found._verdict(), *found._cautions()]),
        *found._effects(),
    ]
    facts = {key: value for key, value in found.to_dict().items() if key != "output"}
    facts |= {"source_xy": source_xy, "target_xy": target_xy}
    vectors = _vectors_for(program, _vector_inputs(ends[0], conditions))
    contents = _Contents(found.name, program, takes, gives, paragraphs, vectors, facts, setup)
    write_file(path, _text_of(contents, path.suffix.lower()))


def _vector_inputs(source: End, conditions: Conditions) -> dict[str, Floats]:
    """The inputs of the test vectors by name, in the source's coordinates.

    They are black, white, colours near the locus (which `safe:` bends), and each channel alone.
    """
    samples = locus_samples(conditions.observer)
    wavelengths = np.array([nm for _, nm in samples.labels])
    indices = [np.abs(wavelengths - nm).argmin() for nm in _VECTOR_WAVELENGTHS]
    xyz = {"black": np.zeros(3), "white": conditions.white}
    for index in indices:
        paled = 0.99 * unit_sum(samples.xyz[index]) + 0.01 * unit_sum(conditions.white)
        xyz[f"{wavelengths[index]:g} nm with 1% white"] = paled
    inputs = {name: coordinates_in(source, colour) for name, colour in xyz.items()}
    return inputs | {
        f"{each} alone": row for each, row in zip(source.channels, np.eye(3), strict=True)
    }


@dataclass(frozen=True, eq=False)
class _Contents:
    """Everything that goes into an exported file, whatever its format.

    `name` is the function's. `takes` and `gives` describe its input and output in words.
    """

    name: str
    program: Plain
    takes: str
    gives: str
    paragraphs: list[str]  # the file's description; it holds users' names, so it must be escaped
    vectors: list[dict[str, Any]]  # each with a `name`, an `input` and an `output`
    facts: dict[str, Any]  # for programs that read the JSON
    # If the whites are arguments, the set-up's constants. `program` then gives only the vectors.
    setup: dict[str, object] | None = None


def _vectors_for(program: Plain, colours: dict[str, Floats]) -> list[dict[str, Any]]:
    """Test vectors: each named colour, with the program's float32 result, as they are written."""
    inputs = written(np.array(list(colours.values())))
    outputs = written(program.in_float32(inputs))
    return [
        {"name": name, "input": given, "output": result}
        for name, given, result in zip(colours, inputs.tolist(), outputs.tolist(), strict=True)
    ]


def _text_of(contents: _Contents, suffix: str) -> str:
    """The whole text of an exported file, in the format of one of the `SUFFIXES`."""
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
    """The Jinja template for a suffix, with the filters that escape names and format numbers."""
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
    environment.filters.update(double=repr, doubles=_doubles)
    return environment.get_template(f"adapt{suffix}.jinja")


def _as_json(contents: _Contents) -> str:
    """The text of a .json export: the result's fields, the program and the test vectors."""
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
    """Paragraphs as wrapped line comments that start with `mark`, each after an empty comment."""
    wrapped = (textwrap.wrap(for_comment(each), 96, break_on_hyphens=False) for each in paragraphs)
    return "\n".join(f"{mark} {line}".rstrip() for lines in wrapped for line in ["", *lines])


def _number(value: float, suffix: str = "") -> str:
    """A float literal with a suffix such as "f". It always has a point or an exponent."""
    return repr(float(f"{value:.{DIGITS}g}") + 0.0) + suffix


def _numbers(values: Floats, suffix: str = "", between: str = ", ") -> str:
    """A row of float literals, padded to one width so that columns line up."""
    return between.join(_number(value, suffix).rjust(DIGITS + 5 + len(suffix)) for value in values)


def _doubles(values: Floats) -> str:
    """A row of literals with all the digits of a float64, padded so that columns line up."""
    return ", ".join(repr(value + 0.0).rjust(24) for value in values.tolist())
