"""Code that takes its whites as arguments: as compiled C, as a py: function, and as GLSL."""

import ctypes
import itertools
import runpy
import subprocess
from pathlib import Path

import numpy as np
import pytest

import catcheck
import naive
from catcheck.geometry.locus import hull_indices, locus_samples
from catcheck.geometry.rgb import find_space
from catcheck_datasets import published
from catcheck_datasets.matrices import HPE, MATRICES
from compiling import STRICT, needs

needs_gcc = needs("gcc", "gcc")
FLAGS = [["-O0"], ["-O3", "-march=native", "-ffp-contract=fast"]]
SAFE = ["safe:cat16", "safe:two-step:cat02"]
ROWS = np.vstack([np.eye(3), HPE])
A, D65 = np.array([[109.85, 100, 35.585], [95.047, 100, 108.883]])


def real_colours():
    """The locus, points along its hull's sides, and mixtures just inside or well inside it."""
    random, samples = np.random.default_rng(0), locus_samples().xyz
    unit = samples / samples.sum(axis=1, keepdims=True)
    corners, along = unit[hull_indices(samples)], random.random((6, 1, 1))
    sides = (along * corners + (1 - along) * np.roll(corners, 1, axis=0)).reshape(-1, 3)
    paled = sides + 10 ** random.uniform(-8, 1, (len(sides), 1))
    return np.vstack([unit, sides, paled])


REAL = real_colours()


def white_at(x, y):
    return np.array([x, y, 1 - x - y]) / y


def as_light(white):
    return "xyz:{!r},{!r},{!r}".format(*np.float32(white).tolist())


def built_in(colours, matrix, white, reference, degree=1):
    return catcheck.adapt(colours, as_light(white), as_light(reference), matrix, degree=degree).XYZ


def error(result, expected):
    return (np.abs(result - expected).max(axis=1) / np.abs(expected).sum(axis=1)).max()


class Compiled:
    """The exported C, loaded into this process."""

    LOOP = """
    void adapt_all(const adapt_state *state, float (*colours)[3], int count)
    {
        for (int i = 0; i < count; i++)
            adapt(state, colours[i], colours[i]);
    }
    """

    def __init__(self, matrix, flags=("-O2",), **options):
        catcheck.export(matrix, any_white=True, output="adapt.c", **options)
        Path("loop.c").write_text(f'#include "adapt.c"\n{self.LOOP}')
        subprocess.run(
            ["gcc", *STRICT, *flags, "-shared", "-fPIC", "loop.c", "-o", "loop.so"], check=True
        )
        self.library = ctypes.CDLL(str(Path("loop.so").absolute()))
        self.state = ctypes.create_string_buffer(8192)

    def accepts(self, white, reference, degree=1):
        whites = [(ctypes.c_float * 3)(*each) for each in (white, reference)]
        return self.library.adapt_setup(self.state, *whites, ctypes.c_float(degree)) == 0

    def __call__(self, colours):
        result = np.array(colours, np.float32, order="C")
        self.library.adapt_all(self.state, ctypes.c_void_p(result.ctypes.data), len(result))
        return result.astype(float)


@needs_gcc
@pytest.mark.parametrize("flags", FLAGS, ids=["plain", "fused"])
@pytest.mark.parametrize("matrix", [*SAFE, "safe:bradford", "safe:fit-nested"])
def test_no_accepted_pair_of_whites_turns_a_real_colour_negative(matrix, flags):
    """The whites lie anywhere in and around the locus, and many very near it."""
    adapt, random, accepted = Compiled(matrix, flags), np.random.default_rng(1), 0
    for _ in range(1200):
        near_locus = random.choice(REAL[:942], 2) + 10 ** random.uniform(-3.5, 0.5, (2, 1))
        whites = np.where(random.random((2, 1)) < 0.7, near_locus, random.uniform(-0.1, 1, (2, 3)))
        degree = random.choice([1, 1, random.random()])
        if adapt.accepts(*whites * 10 ** random.uniform(-9, 9, (2, 1)), degree):
            accepted += 1
            assert (adapt(REAL * 10 ** random.uniform(-20, 20)) @ ROWS.T).min() >= 0
    assert 100 < accepted < 1100


@needs_gcc
@pytest.mark.parametrize("matrix", [*SAFE, "safe:cat02", "safe:two-step:cat16"])
def test_all_pairs_of_everyday_lights_are_accepted_and_safe(matrix):
    adapt, random = Compiled(matrix), np.random.default_rng(2)
    paper = [row[:3] for row in published.table_1().values()]
    lamps = catcheck.lights(["cct:2500:10000:750,-0.015:0.015:0.015"])
    for whites in (paper, [white_at(each["x"], each["y"]) for each in lamps]):
        for white, reference in itertools.product(whites, repeat=2):
            assert adapt.accepts(white, reference, random.choice([1, random.random()]))
            assert adapt(REAL[:942:7]).min() >= 0


@needs_gcc
@pytest.mark.parametrize("matrix", ["cat16", "two-step:cat02", *SAFE])
def test_the_c_gives_the_built_in_transform_and_passes_its_own_vectors(matrix):
    adapt, colours = Compiled(matrix), np.vstack([REAL, 0.3 - 0.8 * np.eye(3)])
    for white, reference, degree in [(A, D65, 1), (D65 / 100, 7 * A, 0.625), (A, D65, 0)]:
        assert adapt.accepts(white, reference, degree)
        assert error(adapt(colours), built_in(colours, matrix, white, reference, degree)) < 2e-5
    subprocess.run(["gcc", *STRICT, "-DCATCHECK_SELF_TEST", "adapt.c", "-o", "self"], check=True)
    assert subprocess.run(["./self"]).returncode == 0


@needs_gcc
def test_von_kries_between_rgb_spaces_equals_the_reference():
    adapt = Compiled("bradford", source="rgb:acescg", target="rgb:srgb")
    assert adapt.accepts(A, D65, 0.75)
    adapting = naive.transform(MATRICES["bradford"].array, A / 100, D65 / 100, 0.75)
    expected = np.linalg.solve(find_space("srgb").to_xyz, adapting @ find_space("acescg").to_xyz)
    np.testing.assert_allclose(adapt(np.eye(3)).T, expected, atol=1e-6)


@needs_gcc
def test_safe_keeps_real_colours_real_between_rgb_spaces():
    adapt, to_xyz = (
        Compiled(SAFE[0], source="rgb:acescg", target="rgb:acescg"),
        find_space("acescg").to_xyz,
    )
    for white, reference in itertools.permutations([A, D65, white_at(0.25, 0.25)], 2):
        assert adapt.accepts(white, reference)
        result = adapt(np.linalg.solve(to_xyz, REAL.T).T) @ to_xyz.T
        assert (result @ ROWS.T).min() >= 0
        assert error(result, built_in(REAL, SAFE[0], white, reference)) < 1e-4


BAD_ARGUMENTS = [
    *((white, D65, 1) for white in ([0, 0, 0], -A, [1, 1, -9], [np.nan, 1, 1], [np.inf, 1, 1])),
    *((A, reference, 1) for reference in ([1, 0, 1], [1, np.inf, 1], [1, 1, np.nan])),
    *((A, D65, degree) for degree in (-0.1, 1.1, np.nan)),
]


@needs_gcc
@pytest.mark.parametrize("matrix", ["cat16", SAFE[1]])
def test_a_refusal_leaves_the_state_as_it_was(matrix):
    adapt = Compiled(matrix)
    assert adapt.accepts(A, D65)
    before = adapt.state.raw
    assert not any(adapt.accepts(*arguments) for arguments in BAD_ARGUMENTS)
    assert adapt.state.raw == before
    assert adapt.accepts(white_at(0.55, 0.4495), D65) == (matrix == "cat16")  # nearly on the locus


def exported_python(matrix, module="slider"):
    catcheck.export(matrix, any_white=True, output=f"{module}.py")
    return runpy.run_path(f"{module}.py", run_name="__main__")


@pytest.mark.parametrize("matrix", SAFE)
def test_the_python_passes_strict_and_agrees_under_diff(matrix):
    module = f"slider_{SAFE.index(matrix)}"  # as a process imports each name only once
    exported_python(matrix, module)
    ours, lights = f"py:{module}:adapt", ["P20", "A", "F11", "D65", "P1000"]
    assert (
        catcheck.run(ours, lights, degree=[0.6, 1], step=1, strict=True).gate["verdict"] == "passes"
    )
    for row in catcheck.diff(matrix, ours, lights, degree=0.6, colours="locus").rows:
        assert row["largest"] < 1e-5


@pytest.mark.parametrize("matrix", ["new", "two-step:cat02", *SAFE])
def test_the_python_keeps_its_type_and_refuses_bad_whites(matrix):
    adapt = exported_python(matrix)["adapt"]
    expected = built_in(REAL, matrix, np.float32(A), np.float32(D65), 0.8)
    for kind, tolerance in [(np.float32, 2e-5), (np.float64, 1e-9)]:
        result = adapt(REAL.astype(kind), np.float32(A), np.float32(D65), degree=0.8)
        assert result.dtype == kind
        assert error(result, expected) < tolerance
        assert result.min() >= 0 or matrix == "two-step:cat02"
    for arguments in BAD_ARGUMENTS:
        with pytest.raises(ValueError, match=r"white|degree"):
            adapt(REAL, *arguments)


@needs_gcc
def test_the_set_ups_of_c_and_python_give_the_tables_of_a_fixed_export():
    adapt, state = Compiled(SAFE[0]), exported_python(SAFE[0])["adapt_setup"](D65, A)
    assert adapt.accepts(D65, A)
    catcheck.export(SAFE[0], as_light(D65), as_light(A), output="fixed.py")
    fixed = runpy.run_path("fixed.py")["ADAPT_STATE"]
    in_c = np.frombuffer(adapt.state.raw, np.float32)
    for key, table in fixed.items():
        tolerance = {"rtol": 0.05} if key == "margin" else {"rtol": 1e-5, "atol": 1e-6}
        np.testing.assert_allclose(state[key], table, **tolerance)
        np.testing.assert_allclose(in_c[: np.size(table)], np.ravel(table), **tolerance)
        in_c = in_c[np.size(table) :]


@needs_gcc
@pytest.mark.skipif(
    not Path("/usr/include/GL/osmesa.h").exists(),
    reason="Debian has Mesa's renderer in libosmesa6-dev",
)
@pytest.mark.parametrize("any_white", [True, False])
@pytest.mark.parametrize("matrix", ["cat16", SAFE[0]])
def test_the_glsl_gives_what_the_c_gives_on_a_software_renderer(matrix, any_white):
    adapt, colours = Compiled(matrix), np.vstack([REAL, 0.3 - 0.8 * np.eye(3)])
    assert adapt.accepts(D65, A, 0.75)
    fixed = {"source": as_light(D65), "target": as_light(A), "degree": 0.75}
    catcheck.export(matrix, **({"any_white": True} if any_white else fixed), output="adapt.glsl")
    defined = [
        f"-D{name}" for name, is_so in [("ANY_WHITE", any_white), ("SAFE", matrix in SAFE)] if is_so
    ]
    renderer = Path(__file__).parents[1] / "files/render.c"
    subprocess.run(["gcc", "-I.", *defined, renderer, "-lOSMesa", "-o", "render"], check=True)
    np.concatenate([D65, A, [0.75], colours.ravel()]).astype(np.float32).tofile("in.bin")
    subprocess.run(["./render", "adapt.glsl", "in.bin", "out.bin"], check=True)
    rendered = np.fromfile("out.bin", np.float32).reshape(-1, 3).astype(float)
    assert error(rendered, adapt(colours)) < 2e-6
    assert ((rendered[: len(REAL)] @ ROWS.T).min() >= 0) == (matrix in SAFE)


@needs("glslangValidator", "glslang-tools")
@pytest.mark.parametrize("version", ["", "#version 330 core\n", "#version 300 es\n"])
def test_the_glsl_is_valid_in_old_and_new_versions(version):
    catcheck.export(SAFE[0], any_white=True, name="colour", output="adapt.glsl")
    Path("shader.frag").write_text(version + Path("adapt.glsl").read_text())
    subprocess.run(["glslangValidator", "shader.frag"], check=True)


def test_a_matrix_that_fails_is_written_with_a_cure_that_passes(command):
    found = command("export", "cat02", "--any-white", "-o", "a.c", "--json")
    counts = catcheck.run("cat02", colours="locus", checks="xyz").totals[0]
    assert (found["checks"][0]["failed"], found["checks"][0]["tested"]) == (
        counts["failed"],
        counts["tested"],
    )
    assert Path("a.c").exists()
    assert "safe:cat02" in found["cure"]
    assert catcheck.export("safe:cat02", any_white=True).lowest > 0


@pytest.mark.parametrize(
    ("matrix", "options", "cause"),
    [
        ("nearest:cat16", {}, "solver"),
        ("fixed:1 0 0; 0 1 0; 0 0 1", {}, "finished matrix"),
        (lambda xyz, white, reference: xyz, {}, "cone matrix"),
        ("cat16", {"degree": 0.5}, "--degree"),
        ("cat16", {"surround": "dim"}, "--surround"),
        ("cat16", {"keep": "rgb:srgb"}, "--keep"),
        ("cat16", {"output": "a.clf"}, r"\.glsl"),
        ("cat16", {"output": "a.json"}, r"\.glsl"),
        ("1 0 0; 0 1 0; 0.2 0 -2", {}, "any common light"),
        ("cat16", {"any_white": False, "source": "A"}, "--to"),
    ],
)
def test_refusals(matrix, options, cause):
    with pytest.raises(catcheck.InputError, match=cause):
        catcheck.export(matrix, **{"any_white": True} | options)
    assert not list(Path().iterdir())


@pytest.mark.parametrize(("observer", "covered"), [("1931", "1931 and 1964"), ("2015-2", "2015-2")])
def test_the_guarantee_says_whose_real_colours_it_covers(observer, covered):
    catcheck.export(SAFE[0], any_white=True, observer=observer, output="a.c")
    assert covered in " ".join(Path("a.c").read_text().replace("//", "").split())


def test_a_light_at_an_end_is_pointed_out_as_unused():
    with pytest.warns(catcheck.InputWarning, match="arguments of the code"):
        assert catcheck.export("cat16", "A", any_white=True).source == "XYZ"


def test_any_blend_of_nearest_matrices_is_safe():
    matrices = [
        catcheck.export("nearest:cat16", f"cct:{k}", "D65").transform for k in (2500, 4000, 10_000)
    ]
    for shares in np.random.default_rng(3).dirichlet([0.3] * 3, 50):
        assert (naive.locus() @ np.tensordot(shares, matrices, 1).T @ ROWS.T).min() >= 0
