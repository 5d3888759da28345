"""Figures as printed, for showing beside computed ones.

"The paper" is Li, Perales, Luo and Martínez-Verdú, The Problem with CAT02 and Its Correction.
"""

import csv
import functools
from importlib import resources

PAPER = "Li, Perales, Luo and Martínez-Verdú"

# Lights with a failure, and failing colours, for the xyz check.
TABLE_3 = {"cat02": (65, 28_861), "bs": (63, 6_710), "hpe": (39, 1_517), "new": (0, 0)}
TABLE_4 = {"cat02": (62, 2_708_615), "bs": (61, 697_945), "hpe": (38, 41_239), "new": (0, 0)}
TABLE_4_TESTED = 20_252_868


def _rows(file_name: str) -> list[dict[str, str]]:
    """The rows of a CSV file that comes with this package, each as a dict by the headings."""
    text = resources.files("catcheck_datasets").joinpath(file_name).read_text(encoding="utf-8")
    return list(csv.DictReader(text.splitlines()))


@functools.cache
def table_1() -> dict[str, tuple[float, ...]]:
    """X, Y, Z and CCT of the 82 lights in Table 1 of Li et al., by name."""
    return {
        row["name"]: tuple(float(row[column]) for column in ("X", "Y", "Z", "cct"))
        for row in _rows("printed_whites.csv")
    }


@functools.cache
def table_2() -> dict[str, dict[str, str]]:
    """Li et al.'s Table 2: for each of 21 Luo-Rhodes files, four mean errors and its `group`.

    All values are text. `F` and `L_A` are not printed. They are the values with which the printed
    errors reproduce.
    """
    return {row.pop("file").removesuffix(".dat"): row for row in _rows("printed_errors.csv")}


TABLE_2_MEANS = {"cat02": 6.59, "bs": 6.88, "hpe": 7.23, "new": 8.20}

# Li, Luo and Melgosa, CAT02 and HPE Triangles: Tables 1 and 2 (x, y, response), equations 13 and
# 14.
PRIMARIES = {
    "cat02": {
        "red": (0.7114, 0.2949, 0.6490),
        "green": (-1.4758, 2.5059, 5.2920),
        "blue": (0.1439, 0.0568, 0.7873),
    },
    "hpe": {
        "red": (0.8374, 0.1626, 0.4384),
        "green": (2.3022, -1.3022, -2.0701),
        "blue": (0.1680, 0.0, 0.8320),
    },
}
LIMIT_POINTS = {"R∞": (-0.4291, 0.5891), "B∞": (-4 / 14, 9 / 14)}

# Brill and Süsstrunk (2008): x, y of the adapted purple.
PURPLE_EXAMPLE = (0.5788, -0.0444)
