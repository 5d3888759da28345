"""A pass needs evidence, and every view shows the same verdict."""

import html
import json
from pathlib import Path

import h5py
import numpy as np
import pytest

import catcheck
import naive
from catcheck.model.verdict import judge, overall
from catcheck.storage import format_2
from catcheck_datasets.matrices import MATRICES
from helpers import words

NONSENSE = "9 -5 -3 -4 6 -1 2 -7 6"
GATES = [{"strict": True}, {"floor": -50}, {"max_share": 100}]


def von_kries(name):
    def adapt(xyz, white, reference, degree=1):
        return xyz @ naive.transform(MATRICES[name].array, white / 100, reference / 100, degree).T

    return adapt


def outcomes(results):
    return [each["verdict"] for each in results.verdicts]


def test_the_rule():
    assert judge(failures=["a"], gaps=["b"], evidence="c") == ("fails", "a")
    assert judge(failures=[], gaps=["b"], evidence="c") == ("not-shown", "b")
    assert judge(failures=[], gaps=[], evidence=None).outcome == "not-shown"
    assert judge(failures=[], gaps=[], evidence="c") == ("passes", "c")
    assert [overall(each) for each in ([], ["passes"], ["passes", "not-shown"])] == [
        "not-shown",
        "passes",
        "not-shown",
    ]


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("-m cat02 -i A", ["fails", "passes"]),
        ("-m xyz -i A --check xyz", ["passes"]),
        ("-m cat02 -i A --check xyz --colours optimal --lightness 99", ["fails"]),
        ("-m new -i LED-V1 --check xyz --colours optimal", ["fails"]),
        ("-m xyz -m cat02 -i D50 -i xy:0.14,0.04 --check xyz --colours rgb:srgb --threshold 99",
         ["passes", "not-shown"]),
        ("-m cat02 -i A -i xy:0.3,0.3 --check xyz --colours ces --colours rgb:srgb", ["not-shown"]),
        ("-m cat02 -i D65 --check xyz --check sensor --colours rgb:srgb", ["not-shown", "passes"]),
    ],
)  # fmt: skip
def test_every_view_shows_the_same_verdicts(line, expected, command):
    status = int(set(expected) != {"passes"})
    arguments = ["run", *line.split(), "--strict", "-o", "run.h5"]
    printed = command(*arguments, "--json", status=status)
    assert [each["verdict"] for each in printed["verdicts"]] == expected
    assert (printed["passed"], printed["gate"]["verdict"]) == (not status, overall(expected))
    loaded = catcheck.load("run.h5")
    assert (loaded.verdicts, loaded.passed) == (printed["verdicts"], not status)

    screen = words(command(*arguments, status=status))
    assert screen.startswith("FAILED" if status else "PASSED")
    page = html.unescape(catcheck.report("run.h5", "page.html").read_text("utf-8"))
    markdown = catcheck.report("run.h5", "page.md").read_text("utf-8").replace("\\", "")
    for each in printed["verdicts"]:
        for view in (screen, page, markdown):
            assert each["verdict"] == "passes" or each["reason"] in view
    tone = {"passes": "green", "fails": "red", "not-shown": "amber"}[overall(expected)]
    assert page.split('<section class="answer ')[1].startswith(tone)


@pytest.mark.parametrize("gate", GATES)
@pytest.mark.parametrize(
    "study",
    [
        {"matrices": NONSENSE, "colours": "rgb:srgb"},
        {"matrices": "bradford", "colours": "rgb:rec2020"},
        {"matrices": "cat02", "illuminants": "A", "degree": 0},
        {"matrices": "cat02", "illuminants": "A", "degree": 1e-6},
        {"matrices": "cat02", "illuminants": ["D65", "xy:0.3127,0.329"], "degree": "0,1"},
        {"matrices": "cat02", "illuminants": "E", "checks": "achromatic"},
    ],
)
def test_a_gate_on_a_study_that_adapts_nothing_is_refused_before_any_work(study, gate):
    assert set(outcomes(catcheck.run(**study, step=1))) == {"not-shown"}
    with pytest.raises(catcheck.InputError, match="nothing is adapted"):
        catcheck.run(**study, **gate, output="run.h5")
    assert not Path("run.h5").exists()


@pytest.mark.parametrize(
    "study",
    [
        {"matrices": "fit-nested", "illuminants": ["D65", "A"], "degree": "0,1", "checks": "hpe"},
        {"matrices": "fixed:1 0 0 0 1 0 0 0 0.9", "colours": "rgb:srgb"},
        {"matrices": "fit-nested", "illuminants": "D65", "checks": "sensor"},
        {"illuminants": "D65", "checks": "cam16"},
        {"matrices": ["safe:cat16", "nearest:cat16"], "illuminants": "A"},
        {"matrices": von_kries("xyz"), "illuminants": "A", "checks": "xyz", "degree": "0,0.5,1"},
        {"matrices": "xyz", "illuminants": ["A", "xy:0.3,0.3"], "checks": "xyz"},
    ],
)
def test_sound_studies_pass(study):
    results = catcheck.run(**study, step=1, strict=True)
    assert (results.gate["verdict"], results.cautions, results.cures) == ("passes", [], [])


HIDING = {
    "zeros": lambda xyz, *_, degree=1: 0 * xyz,
    "identity": lambda xyz, *_, degree=1: xyz,
    "a third": lambda *given, degree=1: von_kries("xyz")(*given, degree / 3),
    "clipped": lambda *given, degree=1: von_kries("cat02")(*given, degree).clip(0),
    "mirrored": lambda *given, degree=1: abs(von_kries("cat02")(*given, degree)),
    "grey": lambda xyz, _, reference, degree=1: xyz[:, 1:2] * reference / 100,
}


@pytest.mark.filterwarnings("ignore:The outputs of")
@pytest.mark.parametrize("degree", [1, 0.9])
@pytest.mark.parametrize("name", HIDING)
def test_a_function_that_hides_its_failures_passes_no_gate(name, degree):
    study = {"illuminants": "A", "colours": "locus", "checks": "xyz", "degree": degree}
    catcheck.run("xyz", **study, output="base.h5")
    for gate in [*GATES, {"baseline": "base.h5"}]:
        results = catcheck.run(HIDING[name], **study, **gate)
        assert (outcomes(results), results.gate["verdict"]) == (["not-shown"], "not-shown")
        assert bool(results.breaches) == ("strict" not in gate)
    trip = catcheck.diff(HIDING[name], None, "A", round_trip=True, max_delta_e=1e5, degree=degree)
    assert (trip.verdict, trip.passed) == ("not-shown", False)


@pytest.mark.filterwarnings("ignore:The outputs of")
def test_a_deliberate_clip_can_be_accepted_but_nothing_else():
    study = {"illuminants": "A", "colours": "locus", "checks": "xyz", "accept_clipping": True}
    assert catcheck.run(HIDING["clipped"], **study, output="run.h5").passed
    assert catcheck.load("run.h5").passed
    assert not catcheck.run(
        HIDING["clipped"], "A", colours="locus", checks="xyz", output="run.h5"
    ).passed
    assert not catcheck.load("run.h5").passed
    assert not any(catcheck.run(HIDING[each], **study).passed for each in ("zeros", "mirrored"))


def test_a_function_is_probed_under_every_light():
    def idle_under_one_light(xyz, white, reference):
        return xyz if 35 < white[2] < 36 else xyz * reference / white

    lights = ["planck:4000:9000:100", "A", "planck:9100:12000:100"]
    results = catcheck.run(idle_under_one_light, lights, colours="locus", checks="xyz")
    assert outcomes(results) == ["not-shown"]


def test_a_function_that_adapts_most_of_the_way_keeps_its_caution_and_is_ranked():
    def mostly(xyz, white, reference, degree):
        return von_kries("xyz")(xyz, white, reference, 0.8 * degree)

    study = {"illuminants": "A", "colours": "locus", "checks": "xyz"}
    results = catcheck.run(mostly, **study)
    assert ([each["kind"] for each in results.cautions], results.passed) == (["white"], True)
    assert catcheck.compare([mostly], **study).rows[0]["pareto"] is True


def test_a_function_is_judged_on_its_worst_surface_too():
    study = {"illuminants": "LED-V1", "colours": "optimal", "checks": "xyz"}
    results = catcheck.run(["new", von_kries("new")], **study)
    assert outcomes(results) == ["fails"] * 2
    assert [row["failed"] for row in results.totals] == [0, 0]
    assert [row["lowest"] for row in results.totals] == pytest.approx([-0.00276] * 2, abs=5e-6)


@pytest.mark.parametrize(("degree", "passed"), [(1, True), (0.9, False)])
def test_an_older_file_has_no_evidence_on_a_function_below_degree_1(degree, passed):
    study = {"colours": "locus", "checks": "xyz", "degree": degree, "output": "run.h5"}
    catcheck.run(von_kries("xyz"), "A", **study)
    with h5py.File("run.h5", "r+") as file:
        file.attrs["plan"] = file.attrs["plan"].replace(', "probed_at_every_degree": true', "")
        inputs = json.loads(file.attrs["plan"])["layout"]["inputs"]
        file.attrs["inputs_sha256"] = format_2.inputs_checksum(file, inputs)
    assert catcheck.load("run.h5").passed == passed
    assert catcheck.run(von_kries("xyz"), "A", **study).passed
    assert catcheck.load("run.h5").passed


@pytest.mark.parametrize("count", [1, 200_000])
def test_a_colour_that_was_negative_only_by_rounding_is_not_excused(count):
    def run(matrix, z):
        colours = np.array([[5, 60, z], *[[50, 50, 20]] * count])
        return catcheck.run(matrix, "A", colours=colours, checks="xyz")

    (row,) = run("cat02", -0.00001).totals
    assert (row["failed"], row["already_negative"]) == (1, 0)
    assert row["lowest"] == pytest.approx(-4.15, abs=0.005)
    assert run("xyz", -0.0009).passed  # it lies on the boundary, and stays there
    (row,) = run("cat02", -0.002).totals
    assert (row["failed"], row["already_negative"]) == (0, 1)


def test_so_it_is_in_a_proof_and_on_the_edge_of_a_gamut():
    Path("barely.csv").write_text("X,Y,Z\n5,60,-0.00001\n50,50,20\n")
    assert catcheck.prove("cat02", "A", colours="barely.csv", checks="xyz").verdict == "fails"
    red = np.array([[41.239, 21.2639, 1.933]])  # that of sRGB, with G and B a hair below 0
    (row,) = catcheck.run("xyz", "D65", reference="A", colours=red, checks="rgb:srgb").totals
    assert (row["failed"], row["already_negative"]) == (1, 0)


def test_a_figure_does_not_say_none_while_excused_colours_fall():
    colours = np.array([[5, 60, -10], [50, 50, 20]])
    results = catcheck.run("cat02", "A", colours=colours, checks="xyz")
    lowest = f"{results.totals[0]['lowest']:.3g}"
    assert results.passed
    assert lowest in results.verdicts[0]["reason"]
    axes = catcheck.plot(results)
    assert lowest in axes.get_title()
    assert "none" not in [each.get_text().strip() for each in axes.texts]
    assert catcheck.run("cat02", "A", colours=colours, checks="xyz", floor=-11).breaches


def test_compare_calls_nothing_safe_that_fails_between_the_samples():
    found = catcheck.compare(["new", "xyz"], "LED-V1", colours="optimal", checks="xyz")
    by_name = {row["matrix"]: row["checks"][0] for row in found.rows}
    assert (by_name["new"]["illuminants_failed"], by_name["new"]["verdict"]) == (0, "fails")
    assert "1 light: xyz" in repr(found)


@pytest.mark.parametrize(
    "ends", [{"source": "D65"}, {"source": "xy:0.3127,0.329"}, {"source": "A", "degree": 0}]
)
def test_a_proof_that_adapts_nothing_is_refused(ends):
    with pytest.raises(catcheck.InputError, match="nothing is adapted"):
        catcheck.prove(NONSENSE, **ends)
    assert catcheck.prove("fit-nested", **ends, checks="sensor").proved
    assert catcheck.prove("fit-nested", **ends, checks=["sensor", "xyz"]).verdict == "not-shown"


def test_a_difference_that_adapts_nothing_is_refused_however_the_light_is_named():
    for study in ({"illuminants": "D65"}, {"illuminants": "A", "degree": 0}):
        with pytest.raises(catcheck.InputError, match="nothing is adapted"):
            catcheck.diff("cat02", "xyz", max_delta_e=1, **study)


def test_the_papers_lights_have_their_printed_whites_in_every_command():
    assert all(row["safe"] for row in catcheck.inspect("new").lights if row["check"] == "xyz")
    assert catcheck.run("new", colours="locus", checks="xyz").passed
    assert catcheck.prove("new", "paper", checks="xyz").proved
    assert not catcheck.prove("new", "paper", checks="xyz", whites="computed").proved


def test_a_table_for_the_10_degree_observer_is_tested_for_it():
    Path("ten.csv").write_text("# Illuminant: D65/10°\nX,Y,Z\n20,30,40\n", encoding="utf-8")
    results = catcheck.run(NONSENSE, colours="ten.csv")
    assert (results.observers, set(outcomes(results))) == (["1964"], {"not-shown"})
    assert catcheck.prove("xyz", "A", colours="ten.csv").observer == "1964"
    assert catcheck.run("xyz", "A", colours="ten.csv", observer=1931).observers == ["1931"]


@pytest.mark.filterwarnings("ignore:The matrix 'custom' looks like a finished")
def test_a_finished_matrix_that_lacks_its_prefix_does_not_pass():
    matrix = np.array(
        [[1.0479, 0.0229, -0.0502], [0.0296, 0.9904, -0.0171], [-0.0092, 0.0151, 0.7519]]
    )
    study = {"colours": "rgb:display-p3", "checks": "xyz"}
    results = catcheck.run(matrix, **study, reference="icc-d50")
    assert (outcomes(results), results.cures) == (["not-shown"], [])
    assert catcheck.prove(matrix, "D65", "icc-d50", **study).verdict == "not-shown"
    doubled = catcheck.run(matrix * [[2], [1], [1]], **study, reference="icc-d50")
    assert doubled.passed
    assert doubled.totals[0]["lowest"] == pytest.approx(results.totals[0]["lowest"])
