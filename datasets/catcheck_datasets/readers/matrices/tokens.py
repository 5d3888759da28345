"""The numbers and words in a line of code or of a paper, whatever markup stands around them."""

import re

from catcheck_datasets.readers.matrices.headings import entry_key
from catcheck_datasets.readers.numbers import MINUS_SIGNS

_MARKUP = re.compile(
    r"""
      \\(?:begin|end|tag|label)\{[^}]*\}(?:\{[lcr]+\})?     # LaTeX's environments,
    | \\[A-Za-z]+ | \\[,;:!] | \\+ | & | \$                 # commands and spaces
    | \.\.\.                                                # MATLAB's continuation
    | (?<=\w)(?:\[\d+\])+                                   # C's m[3][3]
    | dtype=[\w.'"]+ | \.reshape\([\d,() ]+\)               # NumPy
    | \[\d,\] | \[,\d\]                                     # R's margins
    | (?<=[\s$])\(\d{1,3}\)(?=[\s$]*$)                      # an equation's number
    """,
    re.VERBOSE,
)
_PHANTOM = re.compile(r"\\h?phantom\s*(?:\{[^}]*\}|\S)")  # LaTeX's space where a sign would be
_OTHER_MINUS = re.compile(r"\\textminus|\{-\}|\u2014")
_TOKEN = re.compile(r"[^\s,;\[\](){}|\"]+")
_DECIMAL_COMMA = re.compile(r"[-+]?\d+(?:,\d+)?(?:[eE][-+]?\d+)?")
_NUMBER = re.compile(
    r"([-+]?(?:(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|nan|inf))[fl]?", re.IGNORECASE | re.ASCII
)
_FRACTION = re.compile(r"(?<![\w./])(\d{1,20})(?:\.0*)? ?/ ?([1-9]\d{0,19})(?:\.0*)?(?![\w./])")
_LATEX_FRACTION = re.compile(r"\\[dt]?frac\{(-?\d+)\}\{(\d+)\}(?=\s*(?:&|\\\\|\\end|$))")


def with_plain_signs(text: str) -> str:
    return _OTHER_MINUS.sub("-", _PHANTOM.sub("", text)).translate(MINUS_SIGNS)


def without_markup(text: str) -> str:
    return _MARKUP.sub(" ", text)


def numbers_and_words(code: str) -> tuple[list[float], list[str]]:
    code = re.sub(r"(?<![^\s,;\[({])([-+])\s+(?=\.?\d)", r"\1", code)  # "- 0.7" is -0.7
    tokens = _TOKEN.findall(_with_decimal_points(code))
    matches = [_NUMBER.fullmatch(token[:80]) for token in tokens]
    numbers = [float(match[1]) for match in matches if match]
    return numbers, [token for token, match in zip(tokens, matches, strict=True) if not match]


def _with_decimal_points(code: str) -> str:
    """A comma is a decimal mark if all commas can be, or if it is quoted, as in "0,73"."""
    parts = [part.rstrip(",") for part in re.findall(r"[^\s;\[\](){}|\"]+", code)]
    with_commas = [part for part in parts if "," in part]
    if with_commas and all(map(_DECIMAL_COMMA.fullmatch, with_commas)):
        return re.sub(r"(?<=\d),(?=\d)", ".", code)
    return re.sub(r'(?<=")([-+]?\d+),(\d+)(?=")', r"\1.\2", code)


def with_fractions_divided(text: str) -> str:
    """A row of numbers with 333/1250 as 0.2664. A title, a date or a divisor stays as it is."""
    if "&" in text:
        text = _LATEX_FRACTION.sub(r"\1/\2", text)
    fractions = list(_FRACTION.finditer(text))
    if not fractions:
        return text
    if len(fractions) == 1:
        before, after = text[: fractions[0].start()], text[fractions[0].end() :]
        others, words = numbers_and_words(f"{before} {after}")
        is_title = len(others) < 2 and words and not entry_key(words[0])
        # In "26 3 227 / 256", the whole row may be divided.
        divides_row = not re.search(r"\d", after) and any(v % 1 == 0 and abs(v) > 1 for v in others)
        if is_title or divides_row:
            return text
    elif len(numbers_and_words(_FRACTION.sub("1", without_markup(text)))[0]) % 3:
        return text
    return _FRACTION.sub(lambda match: repr(int(match[1]) / int(match[2])), text)
