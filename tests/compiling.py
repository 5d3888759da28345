"""Compile exported C, and run it on arrays of colours."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

STRICT = ["-std=c99", "-Wall", "-Wextra", "-Wconversion", "-Wdouble-promotion", "-pedantic"]
STRICT += ["-Werror"]

# It reads a function's number and a colour at a time, and writes the result.
DRIVER = """
#include <stdio.h>
int main(int count, char **words)
{
    static void (*const functions[])(const float *, float *) = {%s};
    FILE *source = fopen(words[1], "rb"), *sink = fopen(words[count - 1], "wb");
    float row[4];
    while (fread(row, sizeof row, 1, source)) {
        functions[(int)row[0]](row + 1, row + 1);
        fwrite(row + 1, sizeof *row, 3, sink);
    }
    return fclose(sink);
}
"""


def needs(program, package):
    reason = f"{program} is not installed; Debian has it in {package}"
    return pytest.mark.skipif(shutil.which(program) is None, reason=reason)


def build(code, names, flags, compiler="gcc"):
    """One program for all the functions. Call the result with an array of colours for each."""
    Path("all.c").write_text(code + DRIVER % ", ".join(names))
    subprocess.run([compiler, *flags, "all.c", "-o", "all.exe"], check=True)

    def run(arrays):
        rows = [np.insert(each, 0, number, axis=1) for number, each in enumerate(arrays)]
        np.vstack(rows).astype(np.float32).tofile("in.bin")
        subprocess.run([Path("all.exe").absolute(), "in.bin", "out.bin"], check=True)
        results = np.fromfile("out.bin", np.float32).reshape(-1, 3).astype(float)
        return np.split(results, np.cumsum([len(each) for each in arrays])[:-1])

    return run
