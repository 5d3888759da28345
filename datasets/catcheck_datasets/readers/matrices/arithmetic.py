"""Notice text that computes with a matrix, so that its numbers are not the matrix that is meant."""

import re

_FACTOR = r"(?:10+|1(?:\.0*)?e[-+]?\d+)(?![\d/])"

# These change a matrix wherever they stand, even in a note beside a table.
_MARKS = re.compile(
    rf"""
      ⁻¹ | [ᵀ⊤†]
    | (?<![\w/])[×x*/÷]\s*{_FACTOR}                     # × 10^-4
    | \b(?:multipl|divid|scal)\w*\s(?:\w+\s){{0,4}}by\s+\.?\d   # divided by 256
    """,  # noqa: RUF001
    re.VERBOSE | re.IGNORECASE,
)
_OPERATORS = re.compile(
    r"""
      [\])]\s*(?: \.?['′’](?!\w) | \.(?!reshape|astype)[A-Za-z] | [*/@÷] | %\*% | T\b )
    | [\])}][\s,(]*(?i:transposed?|inverted|inverse)\b
    | ^\s*(?: T | (?:\w+\s*=\s*)?\w+\.?['′] )[\s;]*$    # just T or M' on a line
    | [\])}]\s*(?: \^ | (?:[×·]|\\times|\\cdot)\s*[-+.\d] )
    | \\end\{\w+\}\s*['′/]
    | \w\^\s*[{(]?\s*(?: -\s*1 | T | \\top | \\intercal | \\math\w+\{T )(?!\w)
    | [*@]\s*[\[(]
    | \d\s*[*×·/]\s*[\w.]*[\[(]                         # 0.01 * array(
    | ^\s*[-+.\deE]*\d\s*[*×]\s*$                       # MATLAB prints "1.0e+02 *" above
    | (?:=|<-)\s*(?: -|[-+]?\.?\d[\d./eE]*\s*(?:\\times|\\cdot)? )\s*
        (?: [A-Za-z.]*[\[(] | \\begin | \\left )        # = -[ and = 1/256 [
    | \\[dt]?frac
    | \b(?i:scale|scaling|factor|multiplier|divisor)\s*[=:,;\t]\s*\.?\d
    | \b(?:p?inv|ginv|[Ii]nverse|[Tt]ranspose|solve|t)[(\[]
    | \w\.(?:T|I|transpose|inverse)\b(?![.\w])
    | order\s*=
    """,
    re.VERBOSE,
)
_TIMES_A_NUMBER = re.compile(r"[*×÷]\s*[-+]?\.?\d")

# Any other call may invert or transpose, or fill by columns as R's matrix() and GLSL's mat3() do.
_CALL_ON_NUMBERS = re.compile(r"\b([A-Za-z_]\w*)[(\[]\s*(?=[-+.\d(\[{]|[\w.]+[(\[]|$)")
_PLAIN_CALLS = {"array", "asarray", "as_float_array", "matrix", "Matrix", "tensor", "float3x3"}

_HARMLESS_STATEMENT = re.compile(r"\s*(?:print|disp|display|return|(?:np|numpy)\.save\w*)\b")
_OPERAND = re.compile(
    r"""
      \b(\w+)\s*(?: \.?[*/@^×·] | %\*% | [-+]= | [-+]\s+[\d.] | ['′](?![\w:]) )
    | \b(\w+)\.(?: [*/^'] | (?!reshape|astype)[A-Za-z] )
    | (?:^|[;=(]|<-)\s*(\w+)[\[(]                       # M[2] = or M(3, :) =
    | (?:=|<-)\s*\w+\s+(\w+)\s*;?$                      # = inv M
    | (?:=|<-)\s*(\w+)\s*[-+\\]\s*(\w*)
    | (?: [*/@×·] | \w\( | (?:=|<-)\s*- )\s*(\w+)\b
    """,
    re.VERBOSE,
)
_DECLARED = re.compile(
    r"""
    \b([A-Za-z_]\w*) (?:\[\d+\])* (?::\s*[\w.\[\]]+)?   # the name, with C's size or Python's type
    \s*(?:=|<-)\s*
    (?: [\w.]*[\[({] | \\?\s*$ | [-+\d.]+[\s,]+[-+\d.] )  # a bracket, the next line, or numbers
    """,
    re.VERBOSE,
)


def has_operator_sign(text: str) -> bool:
    """Whether there is a sign for the inverse, the transpose or a scale factor."""
    return bool(_MARKS.search(text))


def computes(text: str, without_markup: str) -> bool:
    """Whether a line computes, as far as can be told from that line alone."""
    calls = set(_CALL_ON_NUMBERS.findall(without_markup))
    return has_operator_sign(text) or bool(_OPERATORS.search(text) or calls - _PLAIN_CALLS)


def multiplies(numbers: str) -> bool:
    return bool(_TIMES_A_NUMBER.search(numbers))


def declared_variables(text: str) -> list[str]:
    """The variables that a line gives an array to, such as M in `M = [`."""
    return _DECLARED.findall(text)


def uses_variable(text: str, variables: set[str]) -> bool:
    """Whether a line computes with one of the variables, or changes a part of it."""
    if _HARMLESS_STATEMENT.match(text) and ";" not in text.rstrip("; "):
        return False
    # An operand's two sides may each belong to another match, so every place is tried.
    matches = (_OPERAND.match(text, place) for place in range(len(text)) if variables)
    return any(variables.intersection(match.groups()) for match in matches if match)
