"""The whole `catcheck identify` process on a thousand profiles, and on ACES's studio config."""

import importlib.util
import json
import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np

from measuring import child, machine, table, timed

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from sample_profiles import adapted_profile, profile_bytes

PROFILES = 1000
STUDIO = "ocio://studio-config-v2.2.0_aces-v1.3_ocio-v2.4"


def write_profiles(folder):
    """Each has a white of its own. A tenth have no chad, a tenth are faulty, and a few are cut."""
    random = np.random.default_rng(0)
    for number in range(PROFILES):
        x, y = random.uniform((0.305, 0.32), (0.32, 0.34))
        matrix = random.choice(["bradford", "cat02", "cat16"])
        tags = adapted_profile(matrix, random.choice(["srgb", "display-p3", "rec2020"]), (x, y))
        if number % 10 == 1:
            tags |= {"version": 2, "chad": None, "white": np.array([x, y, 1 - x - y]) / y}
        elif number % 10 == 2:
            tags["chad"] = np.linalg.inv(tags["chad"])
        data = profile_bytes(**tags)
        Path(folder, f"{number:04}.icc").write_bytes(data[:200] if number % 100 == 3 else data)


def identify(thing):
    command = [sys.executable, "-m", "catcheck", "identify", str(thing), "--json"]
    seconds, printed = timed(lambda: child(command))
    found = json.loads(printed)
    return seconds, Counter(item["status"] for item in found.get("items", [found]))


def main():
    print(machine())
    with tempfile.TemporaryDirectory() as folder:
        write_profiles(folder)
        things = {"one profile": Path(folder, "0000.icc"), f"{PROFILES:,} profiles": folder}
        if importlib.util.find_spec("PyOpenColorIO"):
            things["the studio configuration"] = STUDIO
        else:
            print("The studio configuration is left out: it needs the extra `ocio`.")
        identify(things["one profile"])  # which fills the caches
        results = {name: identify(thing) for name, thing in things.items()}
    rows = [
        [
            name,
            f"{seconds:.1f}",
            f"{seconds / results['one profile'][0]:.1f}",
            ", ".join(f"{count} {status}" for status, count in statuses.most_common()),
        ]
        for name, (seconds, statuses) in results.items()
    ]
    table("Identify in bulk", ["what", "seconds", "times one profile", "statuses"], rows)


if __name__ == "__main__":
    main()
