"""Every kind of transform, set and check goes through a result file and comes back the same.

Besides the registered kinds, there is one of each here that the storage has never heard of.
"""

import dataclasses
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np
import pytest

import catcheck
from catcheck.model import checks, colour_sets, transforms
from catcheck.model.checks.base import Check
from catcheck.model.colour_sets.base import Chunk, ColourSet, SetForm
from catcheck.model.transforms.base import LinearTransform, Wrapper
from catcheck.study.results import hash_of
from finished_matrices import bradford
from helpers import assert_same_counts

SMALL = {"step": 2, "lightness": 50, "tolerance": 1}


@dataclass(frozen=True, eq=False)
class Mixed(Wrapper, LinearTransform):
    prefix = "mix:"
    description = "another transform, mixed with no adaptation"
    wraps = LinearTransform

    share: float = 0.5

    def linear_form(self, conditions):
        return self.share * self.inner.linear_form(conditions) + (1 - self.share) * np.eye(3)


@dataclass(frozen=True, eq=False)
class Tinted(ColourSet):
    """Colours that depend on the light."""

    kind = "tinted"
    is_lit = True

    tints: np.ndarray
    gain: float

    def chunks(self, light, sampling):
        yield Chunk(self.gain * self.tints * sampling.grid.white(light))

    def size(self, sampling):
        return len(self.tints)

    def describe(self, sampling):
        return "tints of the white"


@dataclass(frozen=True, eq=False)
class Over(Check):
    prefix = "over:"

    limit: np.ndarray | None = None
    among: tuple = (0, 2)

    @classmethod
    def from_words(cls, text):
        return cls(f"over:{text}", "a value is over a limit", limit=np.loadtxt(text))

    def fails(self, responses, conditions):
        return (responses[..., list(self.among)] > self.limit).any(axis=-1)


@pytest.fixture(autouse=True)
def _new_kinds(monkeypatch):
    tinted = SetForm("tinted:GAIN", lambda text: Tinted("tinted", np.eye(3) + 0.01, float(text)))
    monkeypatch.setattr(transforms, "TRANSFORM_KINDS", (*transforms.TRANSFORM_KINDS, Mixed))
    monkeypatch.setattr(colour_sets, "SET_FORMS", (*colour_sets.SET_FORMS, tinted))
    monkeypatch.setattr(checks, "CHECK_KINDS", (*checks.CHECK_KINDS, Over))
    Path("limit").write_text("0.5")


def through_a_file(**study):
    """The results, and the same after the file has been read, cut short and continued."""
    study = SMALL | {"illuminants": "A", "output": "run.h5"} | study
    computed = catcheck.run(**study)
    loaded = catcheck.load("run.h5")
    assert (loaded.to_dict(), hash_of(loaded)) == (computed.to_dict(), hash_of(computed))
    with h5py.File("run.h5", "r+") as file:
        file["done"][0] = 0
    assert_same_counts(catcheck.run(**study), computed)
    return computed._plan, loaded._plan


def test_every_transform():
    prefixes = [kind.prefix for kind in transforms.TRANSFORM_KINDS]
    prefixes += ["", "safe:two-step:", "mix,share=0.25:", "mix:mix,share=2.0:two-step:"]
    ours, stored = through_a_file(matrices=[*(f"{each}cat02" for each in prefixes), bradford])
    xyz, conditions = np.eye(3) + 0.01, ours.conditions(0)
    for before, after in zip(ours.transforms, stored.transforms, strict=True):
        assert (type(after), after.name) == (type(before), before.name)
        assert (after.spelling, after.fingerprint) == (before.spelling, before.fingerprint)
        if not before.is_users_code:
            assert (after.adapt(xyz, conditions) == before.adapt(xyz, conditions)).all()
    assert ours.transforms.names[:-1] == tuple(f"{each}cat02" for each in prefixes)


def test_every_set():
    words = [form.spelling for form in colour_sets.SET_FORMS]
    words = [word.replace("NAME", "srgb").replace("GAIN", "2") for word in words]
    ours, stored = through_a_file(matrices="cat02", colours=[*words, 50 * np.eye(3)])
    assert {each.kind for each in stored.colour_sets} == set(colour_sets.set_kinds())
    for before, after in zip(ours.colour_sets, stored.colour_sets, strict=True):
        assert (after.name, after.kind) == (before.name, before.kind)
        assert after.describe(stored.sampling) == before.describe(ours.sampling)
        first, second = (
            np.vstack([chunk.xyz for chunk in each.chunks(plan.lighting.lights[0], plan.sampling)])
            for each, plan in ((before, ours), (after, stored))
        )
        np.testing.assert_allclose(first, second, rtol=1e-14)


def test_every_check():
    words = [*(check.name for check in checks.CHECKS), "rgb:srgb", "over:limit"]
    ours, _ = through_a_file(matrices="cat02", checks=words)
    Path("limit").unlink()  # a result file holds all that it needs
    stored = catcheck.load("run.h5")._plan
    assert {type(check) for check in stored.checks} >= set(checks.CHECK_KINDS)
    for before, after in zip(ours.checks, stored.checks, strict=True):
        assert type(after) is type(before)
        np.testing.assert_equal(dataclasses.asdict(after), dataclasses.asdict(before))


def test_each_parameter_gets_its_own_counts():
    matrices = ["mix,share=0:cat02", "mix,share=0.9:cat02", "mix,share=1:cat02", "cat02"]
    totals = catcheck.run(matrices, "A", colours="locus", checks="xyz").totals
    unadapted, most, whole, plain = (row["lowest"] for row in totals)
    assert 0 == unadapted > most > whole == pytest.approx(plain)


def test_each_parameter_makes_another_plan():
    def plan_of(matrix="mix:cat02", colours="tinted:1"):
        return hash_of(catcheck.run({"m": matrix}, "A", colours=colours, checks="over:limit"))

    hashes = [plan_of(), plan_of("mix,share=0.3:cat02"), plan_of(colours="tinted:2")]
    assert plan_of("MIX,share=0.50:cat02") == hashes[0]
    Path("limit").write_text("0.6")
    assert len({*hashes, plan_of()}) == 4


@pytest.mark.parametrize(
    ("matrix", "cause"),
    [
        ("two-step:safe:cat16", "two-step:.*before 'safe:cat16'"),
        ("safe:fixed:cat02", "safe:.*before 'fixed:cat02'"),
        ("safe:safe:cat02", "safe:.*before 'safe:cat02'"),
        ("fixed:py:finished_matrices:bradford", "function.*own"),
        ("safe,k=1:cat02", "safe: has no parameters"),
        ("mix,part=1:cat02", "Choose from: share"),
        ("mix,share=nan:cat02", "number like 0.5"),
        ("mix:" * 100 + "cat02", "at most 8 prefixes"),
    ],
)
def test_a_prefix_that_does_not_fit_is_refused(matrix, cause):
    with pytest.raises(catcheck.InputError, match=cause):
        catcheck.run(matrix, "A")


@pytest.mark.parametrize(
    ("study", "released_hash"),
    [
        (
            {
                "matrices": ["cat02", "two-step:cat16", "safe:cat16"],
                "degree": "0.5,1",
                "reference": "xy:0.3127,0.329",
            },
            "6cc45c6d5a02",
        ),
        (
            {
                "matrices": "fixed:bradford",
                "colours": "rgb:srgb",
                "checks": "rgb:rec2020",
                "threshold": 1,
                "reference": "xy:0.3127,0.329",
            },
            "90862a3aa8b3",
        ),
        (
            {
                "matrices": "py:finished_matrices:bradford",
                "colours": ["pointer", "ces", "optimal"],
                "reference": "xy:0.3127,0.329",
            },
            "62b6605a62c4",
        ),
        ({"reference": ["xy:0.3,0.3", "xy:0.35,0.35"], "checks": "cam16"}, "ddbf29e4c016"),
    ],
)
def test_released_plans_keep_their_hashes(study, released_hash):
    assert hash_of(catcheck.run(**SMALL | {"illuminants": "xy:0.44,0.4"} | study)) == released_hash
