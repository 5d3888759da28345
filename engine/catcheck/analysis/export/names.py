"""Make users' words safe in exported code.

The function's name must be a legal identifier in the file's language. Any other name, such as that
of a matrix or a light, is escaped so that it stays text in a comment or in XML.
"""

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
    main linux unix _.*
"""
# The standard library's names by header, then the further ones that compilers have built in.
_C_LIBRARY = """
    (c?(a?(cos|sin|tan)h?|exp|log(10)?|pow|sqrt)|c(abs|arg|imag|proj|real)|conj|a?(cos|sin|tan)pi
    |atan2(pi)?|cbrt|ceil|compoundn|copysign|drem|erfc?|exp(2|10)(m1)?|expm1|fabs|fdim|finite|floor
    |fma|f(max|min)(mag|imum(_mag)?(_num)?)?|fmod|frexp|[lt]?gamma|hypot|[il]?logb|[jy][01n]|ldexp
    |log(1p|2|(2|10)?p1)|l{0,2}(rint|round)|modf|nan|nearbyint|next(after|down|toward|up)
    |pow(10|n|r)|remainder|remquo|rootn|roundeven|rsqrt|scalb(l?n)?|signbit|significand|sincos|trunc
    |is(inf|nan)|u?fromfpx?|canonicalize|[fd](add|sub|mul|div|fma|sqrt))([fl]|[fd][0-9]+x?)?(_r)?
    fpclassify is(canonical|eqsig|finite|normal|signaling|subnormal|unordered|zero)
    is(greater|less)(equal)? islessgreater I complex imaginary
    fe(clear|raise|test|set)except fe(get|set)(env|exceptflag|mode|round) feholdexcept feupdateenv
    isw?(alnum|alpha|ascii|blank|cntrl|ctype|digit|graph|lower|print|punct|space|upper|xdigit)
    tow?(ascii|ctrans|lower|upper) wc(trans|type)
    v?(as|d|f|s|sn)?w?(printf|scanf)(_unlocked)? f?(get|put)w?(c|char|s)(_unlocked)? ungetw?c
    f(close|eof|error|flush|[gs]etpos|open|read|reopen|seek|tell|wide|write)(_unlocked)?
    clearerr perror remove rename rewind setv?buf std(err|in|out) tmp(file|nam)
    (imax|l{0,2})(abs|div) (aligned_|c|m|re)alloc free(_(aligned_)?sized)? abort at(_quick_)?exit
    (quick_)?exit ato(f|i|ll?) bsearch getenv qsort s?rand system
    (str|wcs)(n?(casecmp|cat|cmp|cpy|dup|len)|r?chr|coll|c?spn|error|fmon|from[dfl]|ftime|pbrk|str
    |to([dfk]|ld|u?ll?|[iu]max)|xfrm) w?mem(c?cpy|chr|cmp|move|pcpy|set(_explicit)?)
    mb(r?len|r?to(wc|c[0-9]+)|sinit|sr?towcs) (c[0-9]+r|wcr?)tomb wcsr?tombs btowc wctob
    (asc|c|diff|gm|local|mk)?time clock timegm timespec_get(res)? (long|set)jmp raise signal
    localeconv setlocale assert errno offsetof unreachable noreturn va_(arg|copy|end|list|start)
    (atomic|cnd|memory_order|mtx|stdc|thrd|tss)_.* call_once kill_dependency
    (u?int[a-z_0-9]*|size|ptrdiff|wchar|wint|float|double|time|clock|l{0,2}div)_t
    NULL EOF FILE NAN INFINITY HUGE_VAL[FL]? (DBL|FE|FLT|FP|LDBL)_.*
    alloca bcmp bcopy bzero d?c?gettext exec(l[ep]?|v[ep]?) ffs(imax|ll?)? v?fork r?index
    posix_memalign stpn?cpy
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
    main (gl|GL)_.* .*__.* .*_
"""
# The built-in functions of every version, by family. The last line is for vendors' extensions.
_GLSL_FUNCTIONS = """
    abs a?(cos|sin|tan)h? ceil clamp degrees exp2? floor fma fract (fr|ld)exp inversesqrt
    is(inf|nan) log2? max min mix modf? pow radians round(Even)? sign smoothstep sqrt step trunc
    cross distance dot faceforward ftransform length normalize reflect refract
    determinant inverse matrixCompMult outerProduct transpose
    all any equal not notEqual (greater|less)Than(Equal)?
    (double|float|half|u?int)[0-9]*BitsTo[A-Z].* (un)?pack([A-Z][a-z]+)?[0-9][0-9x]*
    bitCount bitfield(Extract|Insert|Reverse) find[LM]SB [iu]mulExtended uaddCarry usubBorrow
    texelFetch.* shadow[12]D.* subpassLoad atomic[A-Z].* noise[1-4]
    (dFd[xy]|fwidth)(Coarse|Fine)? interpolateAt[A-Z].* (Emit|End)(Stream)?(Primitive|Vertex)
    barrier controlBarrier (groupM|m)emoryBarrier.* (all|any)Invocation.* subgroup[A-Z].*
    .*[a-z0-9]T?(AMD|ARB|EXT|INTEL|KHR|NV|OES|QCOM)
"""
_PYTHON_WORDS = [*keyword.kwlist, *dir(builtins), "np", "__.*"]


def _patterns(text: str) -> list[str]:
    """Split text into regular expressions at white space, but not before a line's leading |."""
    return re.sub(r"\s+\|", "|", text).split()


# Patterns for each language's keywords, and for names that it or the written file needs itself.
_RESERVED = {
    ".c": ("C", _patterns(_C_WORDS + _C_LIBRARY)),
    ".glsl": ("GLSL", _patterns(_GLSL_WORDS + _GLSL_FUNCTIONS)),
    ".py": ("Python", _PYTHON_WORDS),
}


def require_legal_name(name: object, suffix: str) -> None:
    """Raise `InputError` unless `name` can name a function in a file with this suffix.

    It must be an ASCII identifier of at most `LONGEST_NAME` characters. For ".c", ".glsl" and ".py"
    it must not be a keyword, or a name from that language's library.
    """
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
    """A character as its code point, such as "<U+00E9>"."""
    return f"<U+{ord(character):04X}>"


def for_comment(text: str) -> str:
    """The text as printable ASCII that is safe in a comment, with the rest written as <U+XXXX>.

    That includes what could open or close a comment, or join the next line to it, as \\ and ??/ do.
    """
    unsafe = r"[^ -~]|\\|\?(?=\?)|(?<=\*)/|(?<=/)\*"
    return re.sub(unsafe, lambda found: _spelled_out(found[0]), text)


def for_xml(text: str) -> str:
    """The text with unprintable characters written as <U+XXXX>. The template escapes markup."""
    return "".join(each if each.isprintable() else _spelled_out(each) for each in text)
