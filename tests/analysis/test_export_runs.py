"""The exported files are compiled, validated or loaded, and run."""

import functools
import json
import re
import runpy
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import catcheck
from catcheck.geometry.locus import hull_indices, locus_samples, outside_locus
from catcheck.geometry.rgb import find_space
from catcheck_datasets.matrices import HPE
from catcheck_datasets.published import table_1
from compiling import STRICT, build, needs

needs_gcc = needs("gcc", "gcc")
needs_glslang = needs("glslangValidator", "glslang-tools")

LOCUS = locus_samples().xyz
CORNERS = LOCUS[hull_indices(LOCUS)] / LOCUS[hull_indices(LOCUS)].sum(axis=1, keepdims=True)
EDGES = np.vstack([t * CORNERS + (1 - t) * np.roll(CORNERS, 1, 0) for t in (0.03, 0.5, 0.8)])
PALER = np.vstack([t * CORNERS + (1 - t) / 3 for t in (0.3, 0.9, 0.97, 0.9999)])
REAL = np.vstack([LOCUS, EDGES, PALER])
IMAGINARY = np.array([[1, 0, 0], [0, 1, 0], [0, 0, 1], [0.7, 0.3, -0.02], [-1, -1, -1.0]])
ROWS = np.vstack([np.eye(3), HPE])
BUILDS = {"plain": [*STRICT, "-O0"], "fused": ["-O2", "-ffp-contract=fast", "-march=native"]}
AWKWARD = 'a*/ b\\\nint x = ; --> ]]> <b>&"""\x00\u2028\ufffe é coding: utf-7 ??/'


def code_of(suffix, *arguments, **options):
    found = catcheck.export(*arguments, output=f"out{suffix}", **options)
    return found, Path(found.output).read_text(encoding="utf-8")


def own_result(xyz, matrix, source, target, **options):
    """catcheck's own, in float64, from XYZ to XYZ."""
    lights = (find_space(e[4:]).own_light if e[:4] == "rgb:" else e for e in (source, target))
    return catcheck.adapt(100 * xyz, *lights, matrix, **options).XYZ / 100


def error(found, expected):
    return (np.abs(found - expected).max(axis=1) / np.abs(expected).sum(axis=1)).max()


@functools.cache
def under_the_papers_lights(matrix):
    """For each light: the result, its code, and catcheck's own colours."""
    return [
        (
            *code_of(".c", matrix, light, "D65", whites="printed", name=f"light{number}"),
            own_result(REAL, matrix, light, "D65", whites="printed"),
        )
        for number, light in enumerate(table_1())
    ]


@needs_gcc
@pytest.mark.parametrize("flags", BUILDS)
@pytest.mark.parametrize("matrix", ["safe:cat16", "nearest:two-step:cat02"])
def test_the_c_keeps_the_whole_locus_under_the_papers_lights(matrix, flags):
    exports, codes, expected = zip(*under_the_papers_lights(matrix), strict=True)
    run = build("".join(codes), [each.name for each in exports], BUILDS[flags])
    results = run([REAL] * len(exports))
    assert len(results) == 82  # the 81 test lights, and D65 itself
    assert (np.vstack(results) @ ROWS.T).min() >= 0
    assert error(np.vstack(results), np.vstack(expected)) < 3e-5
    if flags == "plain":  # `lowest` is that of the compiled code
        results = run([LOCUS / LOCUS.sum(axis=1, keepdims=True)] * len(exports))
        lowest = [(each @ ROWS.T).min() for each in results]
        assert [each.lowest for each in exports] == pytest.approx(lowest, rel=1e-9, abs=1e-15)


@needs_gcc
@pytest.mark.parametrize("flags", BUILDS)
def test_safe_holds_at_any_scale_degree_and_end(flags):
    cases = [
        ("safe:two-step:cat02", "A", "D65", 0.7),
        ("safe:cat02", "D65", "P1000", 1),
        ("safe:bradford", "D65", "A", 0.4),
        ("safe:cat16", "A", "D65", 0),
        ("safe:cat16", "D65", "D65", 1),
        ("safe:bradford", "rgb:display-p3", "icc-d50", 1),
        ("safe:two-step:cat16", "A", "rgb:srgb", 0.9),
        ("safe:cat02", "rgb:acescg", "rgb:rec2020", 1),
    ]
    names = [f"case{number}" for number in range(len(cases))]
    codes = [
        code_of(".c", *ends, degree=degree, name=name)[1]
        for name, (*ends, degree) in zip(names, cases, strict=True)
    ]
    run = build("".join(codes), names, BUILDS[flags])
    to_xyz = [
        [find_space(end[4:]).to_xyz if end[:4] == "rgb:" else np.eye(3) for end in case[1:3]]
        for case in cases
    ]
    colours = np.vstack([REAL, IMAGINARY])
    expected = [own_result(colours, *ends, degree=degree) for *ends, degree in cases]
    for scale in (1e-30, 1, 100, 1e35):
        results = run([scale * colours @ np.linalg.inv(first).T for first, _ in to_xyz])
        for result, (_, last), own in zip(results, to_xyz, expected, strict=True):
            xyz = result @ last.T / scale
            assert (xyz[: len(REAL)] @ ROWS.T).min() >= 0
            assert error(xyz, own) < 1e-4
            assert outside_locus(xyz[len(REAL) :], LOCUS).all()  # so nothing is clamped
    assert not np.any(run([np.zeros((1, 3))] * len(cases)))


@needs_gcc
@pytest.mark.parametrize("matrix", ["cat16", "safe:cat16"])
def test_the_c_checks_its_own_vectors(matrix):
    def wrong_values(code):
        Path("own.c").write_text(code)
        subprocess.run(["gcc", *STRICT, "-DCATCHECK_SELF_TEST", "own.c", "-o", "own"], check=True)
        return subprocess.run([Path("own").absolute()]).returncode

    _, code = code_of(".c", {AWKWARD: matrix}, "A", "D65", name="result")
    assert code.isascii()
    assert wrong_values(code) == 0
    assert wrong_values(code.replace("+ row[2]", "- row[2]")) > 0


@pytest.mark.parametrize("matrix", ["nearest:cat16", "safe:two-step:cat02"])
def test_the_python_runs(matrix):
    _, code = code_of(".py", {AWKWARD: matrix}, "A", "D65", degree=0.8, name="colours")
    adapt = runpy.run_path("out.py", run_name="__main__")["colours"]
    expected = own_result(REAL, matrix, "A", "D65", degree=0.8)
    for kind in (np.float32, np.float64):
        result = adapt(REAL.astype(kind))
        assert result.dtype == kind
        assert (result @ ROWS.T).min() >= 0
        assert error(result, expected) < 1e-5
    assert adapt(REAL[300].tolist()) == pytest.approx(adapt(REAL[None])[0, 300])
    assert adapt([0, 0, 0]).tolist() == [0, 0, 0]
    Path("broken.py").write_text(code.replace('["matrix"].T', '["matrix"]'))
    with pytest.raises(SystemExit, match="differ"):
        runpy.run_path("broken.py", run_name="__main__")


@needs_glslang
@pytest.mark.parametrize("matrix", ["cat16", "safe:cat16"])
def test_the_glsl_is_valid(matrix):
    _, code = code_of(".glsl", {AWKWARD: matrix}, "A", "rgb:srgb", name="colour")
    use = "out vec4 pixel;\nvoid main() { pixel = vec4(colour(gl_FragCoord.xyz), 1.0); }\n"
    for shader in (code, f"#version 330 core\n{code}{use}", f"#version 300 es\n{code}{use}"):
        Path("shader.frag").write_text(shader)
        subprocess.run(["glslangValidator", "shader.frag"], check=True)


GLSL_IN_CPP = """
struct vec3 { float x, y, z; vec3(float x, float y, float z) : x(x), y(y), z(z) {} };
vec3 operator+(vec3 a, vec3 b) { return vec3(a.x + b.x, a.y + b.y, a.z + b.z); }
vec3 operator-(vec3 a, vec3 b) { return vec3(a.x - b.x, a.y - b.y, a.z - b.z); }
vec3 operator*(float k, vec3 a) { return vec3(k * a.x, k * a.y, k * a.z); }
void operator/=(vec3 &a, float k) { a = vec3(a.x / k, a.y / k, a.z / k); }
float dot(vec3 a, vec3 b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
float min(float a, float b) { return a < b ? a : b; }
float max(float a, float b) { return a > b ? a : b; }
#define abs(a) max(a, -(a))
%s
void shade(const float *in, float *out)
{
    vec3 result = adapt(vec3(in[0], in[1], in[2]));
    out[0] = result.x, out[1] = result.y, out[2] = result.z;
}
"""


@needs("g++", "g++")
@pytest.mark.parametrize("matrix", ["nearest:cat16", "safe:cat16"])
def test_the_glsl_computes_the_transform(matrix):
    """With a few definitions it is C++, which runs without a graphics card."""
    _, code = code_of(".glsl", matrix, "A", "D65")
    run = build(GLSL_IN_CPP % code, ["shade"], ["-fsingle-precision-constant"], "g++")
    colours = np.vstack([REAL, IMAGINARY])
    (result,) = run([colours])
    assert (result[: len(REAL)] @ ROWS.T).min() >= 0
    assert error(result, own_result(colours, matrix, "A", "D65")) < 1e-5


def test_opencolorio_runs_the_clf():
    ocio = pytest.importorskip("PyOpenColorIO", reason="the extra `ocio` is not installed")
    found, code = code_of(".clf", {AWKWARD: "nearest:cat16"}, "A", "D65")
    transform = ocio.FileTransform(str(Path("out.clf").absolute()))
    processor = ocio.Config.CreateRaw().getProcessor(transform).getDefaultCPUProcessor()
    pixels = REAL.astype(np.float32, order="C")
    processor.applyRGB(pixels)
    assert (pixels @ ROWS.T).min() >= 0
    assert error(pixels, REAL @ found.transform.T) < 1e-6
    vectors = re.findall(r"Test vector, .*: (.*) gives (.*)<", code)
    assert len(vectors) == 12
    for given, expected in vectors:
        result = processor.applyRGB([float(each) for each in given.split()])
        assert result == pytest.approx([float(each) for each in expected.split()], abs=1e-6)


def test_names_stay_text_in_xml_and_json():
    code_of(".clf", {AWKWARD: "cat16"}, "A", "D65")
    root = ElementTree.parse("out.clf").getroot()
    assert {each.tag for each in root.iter()} == {
        *("ProcessList", "Description", "InputDescriptor", "OutputDescriptor", "Matrix", "Array")
    }
    assert '--> ]]> <b>&"""' in root[1].text
    found, code = code_of(".json", {AWKWARD: "cat16"}, "A", "D65")
    assert json.loads(code)["matrix"] == found.matrix
