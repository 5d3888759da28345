"""`prove` and `fit` for several observers, against `run` for each of them."""

import shlex
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import catcheck
from catcheck_datasets.observers import observer_table
from helpers import words

OBSERVERS = ["1931", "1964", "2015-10"]
BOTH = ["--observer", "1931", "--observer", "1964"]


def passes(matrix, lights, checks, observer):
    return catcheck.run(matrix, lights, colours="locus", checks=checks, observer=observer).passed


def write_observer(path, table):
    np.savetxt(path, table.T, delimiter=",", header="wavelength,x,y,z", comments="")


@pytest.mark.parametrize(
    ("matrix", "light", "check", "expected"),
    [
        ("fit-xyz", "A", "xyz", [True, False, True]),  # by the whites alone
        ("cat16", "F2", "hpe", [False, False, True]),  # by the locus
        ("fit-lamps", "A", "xyz", [True, True, True]),
    ],
)
def test_a_proof_agrees_with_a_run_for_each_observer(matrix, light, check, expected):
    proof = catcheck.prove(matrix, light, checks=check, observer=OBSERVERS)
    assert [passes(matrix, light, check, each) for each in OBSERVERS] == expected
    assert [each["checks"][0]["verdict"] == "proved" for each in proof.coverage] == expected
    assert proof.proved == all(expected)
    assert proof.coverage == [
        catcheck.prove(matrix, light, checks=check, observer=each).coverage[0] for each in OBSERVERS
    ]
    assert len(proof.to_pandas()) == 3


def test_a_second_observer_refutes_a_proof(command):
    arguments = "prove", "fit-xyz", "--from", "A", "--check", "xyz"
    alone = command(*arguments, "--json")
    assert [(each["observer"], each["loci"]) for each in alone["coverage"]] == [
        ("1931", ["1931", "1964"])
    ]
    found = command(*arguments, *BOTH, "--json", status=1)
    witness = found["checks"][0]["witness"]
    assert witness["observer"] == "1964"
    assert witness["source_xy"] == pytest.approx([0.45117, 0.40594], abs=2e-5)  # CIE 15
    assert f"{witness['value']:.2g}"[:6] in command(*shlex.split(witness["command"])[1:])
    assert "1964 observer's whites" not in words(command(*arguments))
    assert "1964 observer's whites" in words(command(*arguments, *BOTH, status=1))


def test_a_witness_command_names_an_observers_file(command):
    write_observer("my eyes.csv", observer_table("2015-2"))
    proof = catcheck.prove("cat02", "A", checks="xyz", observer=Path("my eyes.csv"))
    arguments = shlex.split(proof.checks[0]["witness"]["command"])[1:]
    assert arguments[-2:] == ["--observer", "my eyes.csv"]
    command(*arguments)


def test_cures_hold_for_every_observer():
    lamps = "cct:2700:6500,-0.02:0.02"
    assert "fit-lamps" in catcheck.prove("cat02", lamps).cures
    assert "fit-lamps" not in catcheck.prove("cat02", lamps, observer=OBSERVERS).cures
    cures = catcheck.prove("cat02", ["A", "F11"], observer=OBSERVERS).cures
    assert len(cures) == 2
    assert all(passes(cures, ["A", "F11"], ["xyz", "hpe"], each) for each in OBSERVERS)


def test_a_cure_that_exists_for_one_observer_is_not_named():
    white = "xy:0.72,0.277"  # too near the edge of the 2015 10° locus for `safe:`
    assert "safe:xyz" in catcheck.prove("xyz", white, checks="hpe").cures
    assert catcheck.prove("xyz", white, checks="hpe", observer=OBSERVERS).cures == ["nearest:xyz"]


def test_printed_whites_are_for_1931_alone():
    assert catcheck.prove("new", "paper", observer=[1931, "1931"]).whites == "printed"
    proof = catcheck.prove("new", "paper", observer=[1931, 1964])
    assert [each["source_whites"] for each in proof.coverage] == [["computed"]] * 2
    with pytest.raises(catcheck.InputError, match="printed whites are for the 1931"):
        catcheck.prove("new", "A", observer=[1931, 1964], whites="printed")
    with pytest.raises(catcheck.InputError, match="printed whites are for the 1931"):
        catcheck.fit(observer=[1931, 1964], whites="printed")


def test_given_whites_are_the_same_for_all_and_are_called_so():
    proof = catcheck.prove("hpe", "cct:2700:6500", "xy:0.31,0.33", observer=[1931, 1964])
    first, second = proof.coverage
    assert first["source"] == second["source"]
    assert second["source_whites"] == second["target_whites"] == ["given"]
    assert "observer's whites" not in words(str(proof))
    axes = catcheck.plot(proof, Figure().subplots())
    assert "1931 and 1964" in axes.get_title()


def test_colours_that_state_their_observer_take_no_second():
    Path("chart.txt").write_text(
        "CGATS.17\nILLUMINANT D50\nOBSERVER 2\nBEGIN_DATA_FORMAT\nSAMPLE_ID XYZ_X XYZ_Y XYZ_Z\n"
        "END_DATA_FORMAT\nBEGIN_DATA\n1 20 30 40\n2 30 20 10\nEND_DATA\n"
    )
    assert catcheck.prove("cat02", "D50", colours="chart.txt").proved
    with pytest.raises(catcheck.InputError, match="Give one observer"):
        catcheck.prove("cat02", "D50", colours="chart.txt", observer=[1931, 1964])


@pytest.mark.parametrize(("value", "count"), [("1964", 1), ('[1931, "2015-2"]', 2)])
def test_observers_from_a_configuration(command, value, count):
    Path("c.toml").write_text(f"[prove]\nobserver = {value}\n")
    found = command("prove", "xyz", "--from", "A", "--check", "xyz", "--config", "c.toml", "--json")
    assert len(found["coverage"]) == count


@pytest.mark.parametrize("lights", ["A", "cct:2700:4000"])
def test_a_fit_holds_for_each_observer(command, lights):
    arguments = "fit", "--require", "xyz", "-i", lights, "--starts", 1
    alone = command(*arguments, "--json")["matrix"]
    assert not catcheck.prove(alone, lights, checks="xyz", observer=OBSERVERS).proved
    flags = [word for each in OBSERVERS for word in ("--observer", each)]
    text = command(*arguments, *flags, "-o", "m.txt")
    suggested = command(*shlex.split(text.splitlines()[-1])[1:], "--json")
    assert [each["observer"] for each in suggested["coverage"]] == OBSERVERS
    listed = "A" if lights == "A" else "cct:2700:4000:100,0:0:1"
    assert all(passes("m.txt", listed, "xyz", each) for each in OBSERVERS)


def test_a_fit_refuses_an_observer_that_fails_unadapted():
    table = observer_table("1931")
    table[2, table[0] < 440] = 0
    write_observer("odd.csv", table)
    with pytest.raises(catcheck.InputError, match="fail with no adaptation"):
        catcheck.fit(require="hpe", illuminants="A", observer="odd.csv")
