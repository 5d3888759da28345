"""The one entry point to the readers of users' files.

Each `read_` function takes its source first, and gives a result or raises an `InputError` that
names the file, the line and the cause. A file is known by its content, never by its name.
docs/inputs.md lists the formats and layouts.

The large readers are imported inside these functions, so a run that reads no file starts quickly.
"""

from pathlib import Path

from catcheck_datasets.arrays import Floats
from catcheck_datasets.count_table import CountTable
from catcheck_datasets.given_colours import GivenColours
from catcheck_datasets.light import Light
from catcheck_datasets.matrices import NamedMatrices
from catcheck_datasets.pair_sets import PairSet
from catcheck_datasets.readers.arrays import is_array_file, read_array
from catcheck_datasets.readers.formats.data_frames import DataFrame, has_headings, is_data_frame
from catcheck_datasets.readers.images import is_image, read_image
from catcheck_datasets.readers.numbers import to_number
from catcheck_datasets.readers.ocio import OCIO_SUFFIXES, ConfiguredSpace, is_ocio, read_ocio
from catcheck_datasets.readers.opening import NothingFound, read_configuration, to_text
from catcheck_datasets.readers.profiles import (
    PROFILE_UNIT,
    Profile,
    is_profile,
    parse_profile,
    profile_bytes,
    profile_curves,
    read_profile,
    read_profile_curves,
)
from catcheck_datasets.readers.spectra.conversion import to_lights, to_observer, to_reflectances
from catcheck_datasets.readers.spectra.objects import holds_spectra, object_lights
from catcheck_datasets.readers.spectra.spectrum import Spectrum

__all__ = [  # noqa: RUF022  (grouped by job)
    # Files
    "read_spectra",
    "read_lights",
    "read_observer",
    "read_colours",
    "read_rgb",
    "read_array",
    "read_pairs",
    "read_counts",
    "read_matrices",
    "read_profile",
    "read_profile_curves",
    "profile_bytes",
    "read_image",
    "read_ocio",
    "read_configuration",
    # Typed text, and objects from Python
    "parse_matrices",
    "parse_profile",
    "profile_curves",
    "as_matrices",
    "object_lights",
    "to_number",
    "to_reflectances",
    "to_text",
    # Which reader an argument needs
    "has_headings",
    "holds_spectra",
    "is_array_file",
    "is_data_frame",
    "is_image",
    "is_ocio",
    "is_profile",
    # What the readers take, give and raise
    "ConfiguredSpace",
    "DataFrame",
    "NothingFound",
    "OCIO_SUFFIXES",
    "Profile",
    "PROFILE_UNIT",
]


def read_spectra(source: Path, name: str | None = None) -> list[Spectrum]:
    """The spectra of a file or folder, or only the one with that `name`.

    The file has a column, a row or a list of wavelengths beside the values. Each spectrum comes
    back with a name of its own, rising wavelengths in nm, its values as written, and the
    `quantity` and `full_scale` that the file states. A file with no spectrum is `NothingFound`.
    """
    from catcheck_datasets.readers.spectra import reading

    return reading.read_spectra(source, name)


def read_lights(
    source: Path, units: str | None = None, name: str | None = None, maximum: int | None = None
) -> list[Light]:
    """The spectra of a file or folder as checked lights, in energy units and never negative.

    With a `name`, only that spectrum is read.

    `units` is "photons" for files that do not say so, or "energy" whatever they say.
    A file or folder with more than `maximum` spectra is refused before they are parsed.
    """
    from catcheck_datasets.readers.spectra import reading

    return to_lights(reading.read_spectra(source, name, maximum), units)


def read_observer(source: Path) -> Floats:
    """An observer's file as an array of four rows: wavelength in nm, x̄, ȳ and z̄.

    Wavelengths at either end where all three are zero are left out.
    """
    return to_observer(read_spectra(source), source)


def read_colours(source: Path | DataFrame) -> GivenColours:
    """The colours of a table with the columns X, Y, Z, or x, y, Y, or L, a, b, or L, C, h.

    x, y, Y come back as XYZ, and L, C, h as CIELAB, with any white and scale that the table states.

    The names of its colours come from a column headed "name" or "label", or else from one of words
    or of IDs, or else from their lines. A table with no such heading is `NothingFound`.
    """
    from catcheck_datasets.readers.tables import colours

    return colours.read_colours(source)


def read_rgb(source: Path | DataFrame) -> GivenColours:
    """The colours of a table with the columns R, G, B, with any scale and encoding that it states.

    The values stay as written, and are named as in `read_colours`. A table with no such heading is
    `NothingFound`.
    """
    from catcheck_datasets.readers.tables import colours

    return colours.read_rgb(source)


def read_pairs(source: Path | DataFrame) -> list[PairSet]:
    """Sets of corresponding colours, from one of Luo and Rhodes' files, their folder, or a table.

    A table has X, Y and Z of both colours and both whites in each row: X1 … Z2 and Xw1 … Zw2. The
    columns `set`, `group`, and `D` or `L_A` and `F`, are optional.
    """
    from catcheck_datasets.readers.tables import pairs

    return pairs.read_pairs(source)


def read_counts(source: Path) -> CountTable:
    """The columns of a CSV file from `catcheck report` that are needed to use it as a baseline."""
    from catcheck_datasets.readers.tables import counts

    return counts.read_counts(source)


def read_matrices(
    source: Path | DataFrame, maximum: int | None = None, finished: bool = False
) -> NamedMatrices:
    """The names and 3 × 3 matrices in JSON, `.npy`, a table, or text pasted from code or a paper.

    A matrix without a name gets its file's. In a DataFrame, its name stays empty. A file with more
    than `maximum` matrices is refused, and is not even parsed if it is far too large.

    `finished` says that these are whole adaptation matrices, ready to apply, and not cone matrices.
    They may then also be 3 × 4 or 4 × 4 with no offset, or GLSL's `mat3(…)`.
    """
    from catcheck_datasets.readers.matrices import reading

    return reading.read_matrices(source, maximum, finished)


def parse_matrices(text: str, source: str, finished: bool = False) -> NamedMatrices:
    """The names and 3 × 3 matrices in typed text. A name is empty where the text gives none.

    `source` names the text in messages. See `read_matrices` for `finished`.
    """
    from catcheck_datasets.readers.matrices import reading

    return reading.parse_matrices(text, source, finished)


def as_matrices(values: object, source: str, finished: bool = False) -> Floats:
    """An array of shape (n, 3, 3) from one or many matrices, each as three rows or nine numbers.

    `source` names the values in messages. See `read_matrices` for `finished`.
    """
    from catcheck_datasets.readers.matrices import reading

    return reading.as_matrices(values, source, finished)
