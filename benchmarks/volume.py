"""How near the volume share is to one summed over eight times as many sections, and its cost."""

from functools import partial
from unittest import mock

import numpy as np

import catcheck
from catcheck.geometry import lab_volume
from measuring import machine, medians, table

LIGHTS = ["A", "C", "P1000", "D40", "D1000", "F2", "F11", "HP1", "LED-B5", "LED-RGB1"]


def shares(sections, threshold):
    lab_volume.section_lightness.cache_clear()
    with mock.patch.object(lab_volume, "SECTIONS", sections):
        options = {"checks": ["xyz", "hpe", "sensor"], "threshold": threshold, "volume": True}
        found = catcheck.run("all", LIGHTS, colours="locus", **options).arrays["volume_percent"]
    lab_volume.section_lightness.cache_clear()
    return found


def accuracy_rows():
    for threshold in (0, 0.05, 1):
        ours, finer = (shares(count * lab_volume.SECTIONS, threshold) for count in (1, 8))
        allowed = np.maximum(0.01 * finer, 0.001)
        yield threshold, ours.size, f"{(np.abs(ours - finer) / allowed).max():.2f}"


def main():
    print(machine())
    columns = ["threshold", "shares", "largest error, over 1% or 0.001 points"]
    table("Accuracy", columns, accuracy_rows())
    plain, with_volume = medians([partial(catcheck.run, "all", volume=v) for v in (False, True)], 3)
    table("`run -m all`", ["seconds", "with the volume"], [[f"{plain:.2f}", f"{with_volume:.2f}"]])


if __name__ == "__main__":
    main()
