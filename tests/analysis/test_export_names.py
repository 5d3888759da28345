"""Names that an exported function may not have, held against the compilers themselves."""

import re
import subprocess
from pathlib import Path

import pytest

import catcheck
from catcheck.analysis.export.names import require_legal_name
from compiling import needs

HEADERS = "complex ctype fenv inttypes locale math setjmp signal stdio stdlib string time wchar"


def is_legal(name, suffix):
    try:
        require_legal_name(name, suffix)
    except catcheck.InputError:
        return False
    return True


@pytest.mark.parametrize(
    ("suffix", "names"),
    [
        (".c", "hypot erfcf cabsl log1p memcpy strlen isalpha snprintf y1 bzero size_t"),
        (".glsl", "fwidth dFdxFine lessThan packHalf2x16 texelFetch modf isnan noise3 atomicAdd"),
    ],
)
def test_library_names_are_refused(suffix, names):
    assert [name for name in names.split() if is_legal(name, suffix)] == []


@pytest.mark.parametrize("suffix", [".c", ".glsl", ".py"])
def test_likely_names_are_allowed(suffix):
    names = "adapt to_d50 tonemap isp_wb strength cat cat16 convert white_balance toXYZ expose f"
    assert [name for name in names.split() if not is_legal(name, suffix)] == []


@needs("gcc", "gcc")
def test_every_function_of_the_c99_headers_is_refused():
    Path("all.c").write_text("".join(f"#include <{name}.h>\n" for name in HEADERS.split()))
    subprocess.run(
        ["gcc", "-std=c99", "-fsyntax-only", "-aux-info", "all.txt", "all.c"], check=True
    )
    names = set(re.findall(r"(\w+) \((?!\*)", Path("all.txt").read_text()))
    if "hypot" not in names or "posix_memalign" in names or "itoa" in names:
        pytest.skip("this C library's headers do not keep to the standard's names")
    assert sorted(name for name in names if is_legal(name, ".c")) == []
