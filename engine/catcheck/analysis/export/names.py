"""Users' words in code: the function's name must be legal, and any other name stays text."""

import builtins
import keyword
import re

from catcheck_datasets.errors import InputError

LONGEST_NAME = 63  # C promises to tell names apart up to here

_C_WORDS = """
    alignas alignof asm auto bool break case char const constexpr continue default do double else
    enum extern false float for goto if inline int long nullptr register restrict return short
    signed sizeof static static_assert struct switch thread_local true typedef typeof
    typeof_unqual union unsigned void volatile while
    main linux unix NULL abort abs exit free index malloc printf puts rand remove rename signal time
    (a?(cos|sin|tan)h?|cbrt|ceil|exp|fabs|floor|fma|fmax|fmin|gamma|log|pow|round|sqrt)[fl]? _.*
"""
_GLSL_WORDS = """
    active asm atomic_uint attribute bool break buffer case cast centroid class coherent common
    const continue default discard do double else enum extern external false filter fixed flat
    float for goto half highp if in inline inout input int interface invariant layout long lowp
    mediump namespace noinline noperspective out output packed partition patch precise precision
    public readonly resource restrict return sample shared short sizeof smooth static struct
    subroutine superp switch template this true typedef uint uniform union unsigned using varying
    void volatile while writeonly [bdfhiu]?vec[234] d?mat[234](x[234])?
    [iu]?(sampler|image|texture|subpassInput)([123A-Z].*)?
    main abs all any a?(cos|sin|tan)h? ceil clamp cross degrees determinant distance dot equal exp2?
    faceforward floor fma fract inverse inversesqrt length log2? max min mix mod normalize not pow
    radians reflect refract round sign smoothstep sqrt step transpose trunc (gl|GL)_.* .*__.* .*_
"""
_PYTHON_WORDS = [*keyword.kwlist, *dir(builtins), "np", "__.*"]

# Patterns for each language's keywords, and for names that it or the written file needs itself.
_RESERVED = {
    ".c": ("C", _C_WORDS.split()),
    ".glsl": ("GLSL", _GLSL_WORDS.split()),
    ".py": ("Python", _PYTHON_WORDS),
}


def require_legal_name(name: object, suffix: str) -> None:
    if not (isinstance(name, str) and re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", name)):
        raise InputError(
            f"The name '{name!s:.80}' is no identifier. Use the letters A to Z, digits and "
            "underscores, and do not begin with a digit."
        )
    if len(name) > LONGEST_NAME:
        raise InputError(f"The name may have {LONGEST_NAME} characters, and has {len(name):,}.")
    language, patterns = _RESERVED.get(suffix, ("", []))
    if any(re.fullmatch(pattern, name) for pattern in patterns):
        raise InputError(
            f"The name '{name}' is a keyword or reserved in {language}. Choose another."
        )


def _spelled_out(character: str) -> str:
    return f"<U+{ord(character):04X}>"


def for_comment(text: str) -> str:
    """Printable ASCII that cannot end a comment, nor join the next line to it, as \\ and ??/ do."""
    unsafe = r"[^ -~]|\\|\?(?=\?)|(?<=\*)/|(?<=/)\*"
    return re.sub(unsafe, lambda found: _spelled_out(found[0]), text)


def for_xml(text: str) -> str:
    """Without the characters that XML cannot hold. The template escapes the markup."""
    return "".join(each if each.isprintable() else _spelled_out(each) for each in text)
