"""Mutate valid files, and require a result or an `InputError` from every reader.

python tests/fuzz.py SECONDS [SEED] [FILE]...
"""

import contextlib
import io
import itertools
import random
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import openpyxl

from catcheck import InputError, InputWarning, identify
from catcheck.arguments.colours import resolve_colours
from catcheck.arguments.lights import resolve_lights
from catcheck.arguments.matrices import resolve_matrices
from catcheck.arguments.sampling import make_grid
from catcheck_datasets.observers import observer_table
from catcheck_datasets.readers import is_profile, read_pairs, read_profile
from finished_matrices import CSS_D65_TO_D50, as_array
from helpers import pairs
from sample_matrices import ENTRIES, FORMS, KNOWN, as_text, side_by_side
from sample_profiles import chrm, profile_bytes
from sample_spectra import NM, ONE_SPECTRUM, TWO_SPECTRA, WARM, container_samples

PIECES = [
    *(character.encode() for character in ",;\t \n\r\"'.-+e0#%[]{}()=:<>&\0µ−٣²"),
    *(b"nan", b"inf", b"1e999", b"1e308", b"1e-320", b"nm", b"380", b"wavelength", b"\xff\xfe"),
    *(b"X,Y,Z\n", b"x,y,Y\n", b"\n\n", b"9" * 400, b"[" * 1100),
    *(
        b"null",
        b"[]",
        b"{}",
        b"<a/>",
        b"<a>" * 200,
        b"##END=\n",
        b"s99999999",
        b"dark",
        b"END_DATA",
    ),
]


def white_of_each(path):
    assert all(np.isfinite(make_grid(step=5).white(light)).all() for light in resolve_lights(path))


def second_column(path):
    resolve_lights(f"energy:{path}::column 2")


def in_srgb(path):
    resolve_colours(path, "encoded:srgb")


def observer(path):
    (light,) = resolve_lights("E")
    assert np.isfinite(make_grid(path, step=5).white(light)).all()


def profile(path):
    if is_profile(path):
        identify(path)
        resolve_colours(f"rgb:{path}")
    else:
        read_profile(path)


READERS = [
    white_of_each,
    second_column,
    resolve_matrices,
    resolve_colours,
    in_srgb,
    read_pairs,
    observer,
    profile,
]


def profiles_and_observers():
    primaries = chrm([[0.68, 0.32], [0.265, 0.69], [0.15, 0.06]])
    rows = observer_table("1931")[:, ::10].T
    return [
        profile_bytes(chad=as_array(CSS_D65_TO_D50), more=primaries),
        profile_bytes(2, white=(0.95046, 1, 1.08906), more=primaries),
        profile_bytes(2, more={b"A2B0": b"mft2" + bytes(48)}),
        as_text([["nm", "x", "y", "z"], *rows]).encode(),
        as_text(rows.T).encode(),
    ]


def samples():
    book, workbook, array = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    for row in zip(NM.tolist(), WARM.tolist(), strict=True):
        book.active.append(row)
    book.save(workbook)
    np.save(array, np.eye(3))
    texts = [*ONE_SPECTRUM.values(), *TWO_SPECTRA.values(), *FORMS.values()]
    texts += [f"{heading}\n10,20,30\n0.3,0.4,5\n" for heading in ("X,Y,Z", "x,y,Y", "L,a,b")]
    texts.append("A,,,,B\n" + as_text(side_by_side(KNOWN[:2], gap=[""])))
    texts.append(
        as_text([["entry", "A", "B"], *zip(ENTRIES, *KNOWN[:2].reshape(2, 9), strict=True)])
    )
    texts.append(pairs(count=2).round(2).assign(set="a", L_A=64).to_csv())
    folder = Path(__file__).parent / "files"
    files = sorted([*folder.glob("inputs/*"), *folder.glob("colours/*")])
    return [
        workbook.getvalue(),
        array.getvalue(),
        *(text.encode() for text in texts),
        *container_samples(),
        *profiles_and_observers(),
        *(file.read_bytes() for file in files if file.stat().st_size < 20_000),
    ]


def mutated(chance, originals):
    data = chance.choice(originals)
    for _ in range(chance.randint(1, 5)):
        at = chance.randint(0, chance.choice([len(data), min(len(data), 80)]))
        other = chance.choice(originals)
        insert = chance.choice(
            [b"", chance.randbytes(1), other[at:][:99], *chance.sample(PIECES, 4)]
        )
        if b"\0" in data and chance.random() < 0.8:  # a binary file dies at once of a shift
            byte = chance.choice([chance.randbytes(1), b"\0", b"\1", b"\x0e", b"\x7f", b"\xff"])
            data = data[:at] + byte + data[at + 1 :]
        elif chance.random() < 0.1:
            data = data.replace(data[at : at + 1] or b",", insert[:3])
        else:
            data = data[:at] + insert + data[at + chance.choice([0, 0, 1, 1, 3, 30, 10**9]) :]
    return data


def trials(folder, seed, originals):
    """Endless: for each file, the number of readers that gave a result."""
    chance, path = random.Random(seed), Path(folder, "fuzzed.txt")
    while True:
        path.write_bytes(mutated(chance, originals))
        results = 0
        for reader in READERS:
            with warnings.catch_warnings(action="error"), contextlib.suppress(InputError):
                warnings.simplefilter("ignore", InputWarning)
                reader(path)
                results += 1
        yield results


if __name__ == "__main__":
    seconds, seed, *files = [*sys.argv[1:], *["0"][len(sys.argv) - 2 :]]
    end, folder = time.monotonic() + float(seconds), tempfile.mkdtemp()
    print(f"A file that breaks a reader stays in {folder}")
    endless = trials(folder, int(seed), samples() + [Path(file).read_bytes() for file in files])
    outcomes = list(itertools.takewhile(lambda _: time.monotonic() < end, endless))
    print(f"{len(outcomes):,} files, {np.count_nonzero(outcomes):,} read, the others refused")
