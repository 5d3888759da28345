"""Spectra from Python: colour-science's objects, pandas', dicts of numbers, pairs and arrays."""

import numbers
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import fault
from catcheck_datasets.light import Light
from catcheck_datasets.readers import wavelengths
from catcheck_datasets.readers.formats.data_frames import is_data_frame
from catcheck_datasets.readers.sheet import NO_LINE, Sheet, cell_text, note, trimmed
from catcheck_datasets.readers.spectra.conversion import to_lights
from catcheck_datasets.readers.spectra.spectrum import Spectrum

Column = tuple[object, Iterable[object]]  # its heading and its values


def holds_spectra(given: Any) -> bool:
    """Whether an object is spectral data, as opposed to a name or a collection of lights."""
    if isinstance(given, Mapping):
        return _is_keyed_by_wavelength(given) or _is_dict_of_columns(given)
    if is_data_frame(given):
        return True
    if _is_series(given):
        return _are_numbers(given)
    return hasattr(given, "wavelengths") or _number_grid(given) is not None


def object_lights(given: Any, name: str = "") -> list[Light]:
    """The lights in an object for which `holds_spectra` is true, in energy units.

    `name` is used in messages, and for spectra that have no name of their own.
    """
    from catcheck_datasets.readers.spectra.finder.search import find_spectra
    from catcheck_datasets.readers.spectra.reading import give_names, spectra_in_use

    source = f"The {type(given).__name__}" + (f" '{name}'" if name else "")
    if hasattr(given, "wavelengths") and not (is_data_frame(given) or _is_series(given)):
        spectra = _distribution_spectra(given, source)
    else:
        spectra = find_spectra([_sheet(_columns(given, source), source)])
    if not spectra:
        cause = "no spectrum was found. It needs wavelengths, in nm or µm, and values beside them."
        raise fault(source, None, cause)
    give_names(spectra, name or "spectrum", "from Python")
    return to_lights(spectra_in_use(spectra))


def _is_series(given: Any) -> bool:
    """Whether an object is like a pandas Series."""
    return hasattr(given, "iloc") and getattr(given, "ndim", 0) == 1


def _are_numbers(values: Any) -> bool:
    """Whether an object is a flat sequence or array of one or more real numbers."""
    is_flat = isinstance(values, Sequence) or getattr(values, "ndim", 0) == 1
    if not is_flat or isinstance(values, bytes) or not len(values):
        return False
    return all(isinstance(value, numbers.Real) for value in values)


def _is_keyed_by_wavelength(given: Mapping[Any, Any]) -> bool:
    """Whether it maps wavelengths to numbers, and not names such as 2700 and 4000 to lights."""
    keys = wavelengths.values_of([str(key) for key in given])
    return _are_numbers(list(given.values())) and bool(np.isfinite(keys).all())


def _is_dict_of_columns(given: Mapping[Any, Any]) -> bool:
    """Whether a mapping holds lists of numbers, one of them under a key such as "wavelength"."""
    has_axis = any(wavelengths.names_wavelength(str(key)) for key in given)
    return has_axis and len(given) > 1 and all(map(_are_numbers, given.values()))


def _number_grid(given: Any) -> list[Any] | None:
    """The rows of an array or of nested sequences; None for anything else, or a list of whites."""
    is_nested = isinstance(given, list | tuple) or getattr(given, "ndim", 0) == 2
    if not is_nested or not len(given):
        return None
    rows = list(given if isinstance(given, list | tuple) else np.asarray(given))
    if not all(map(_are_numbers, rows)):
        return None
    if all(_is_series(row) and wavelengths.unit_of(_index_values(row)) for row in rows):
        return None  # each is a spectrum of its own
    if all(isinstance(row, tuple) and len(row) in (2, 3) for row in rows):
        edges = (rows[0], [row[0] for row in rows])
        return rows if any(map(_are_nanometres, edges)) else None
    return rows


def _are_nanometres(values: Sequence[float]) -> bool:
    """Whether numbers run across the visible range, as the X, Y, Z of whites would not."""
    steps = np.diff(values)
    is_ordered = (steps > 0).all() or (steps < 0).all()
    return bool(is_ordered and 300 <= min(values) <= 480 and 600 <= max(values) <= 1100)


def _index_values(table: Any) -> Floats:
    """The labels of a pandas index as numbers. The array is empty unless all are numbers."""
    values = wavelengths.values_of([cell_text(label) for label in table.index])
    return values if np.isfinite(values).all() else np.empty(0)


def _columns(given: Any, source: str) -> list[Column]:
    """The heading and values of each column of a Series, a DataFrame, a mapping or a grid."""
    if _is_series(given):
        return [(_index_heading(given, "wavelength"), given.index), (given.name, given)]
    if is_data_frame(given):
        return _frame_columns(given)
    if isinstance(given, Mapping):
        is_keyed = _is_keyed_by_wavelength(given)
        return [("wavelength", given), ("", given.values())] if is_keyed else list(given.items())
    rows = _number_grid(given) or []
    if len(set(map(len, rows))) > 1:
        raise fault(source, None, "the wavelengths and the values differ in length.")
    first, *others = rows if _runs_along_rows(rows) else zip(*rows, strict=True)
    return [("wavelength", first), *(("", values) for values in others)]


def _runs_along_rows(rows: list[Any]) -> bool:
    """Whether the first row holds the wavelengths, and not the first column."""

    def merit(values: Iterable[float]) -> tuple[bool, int]:
        """A sort key: whether the values could be wavelengths, and then their count."""
        array = np.array(list(values), dtype=float)
        return bool(np.isfinite(array).all() and wavelengths.unit_of(array)), len(array)

    return merit(rows[0]) >= merit(next(iter(row)) for row in rows)


def _index_heading(table: Any, otherwise: str) -> str:
    """The name of a pandas object's index, or `otherwise` if it has none."""
    return otherwise if table.index.name is None else str(table.index.name)


def _frame_columns(frame: Any) -> list[Column]:
    """A DataFrame's columns, with its index first if that holds wavelengths or labels."""
    columns: list[Column] = list(frame.items())
    is_named = any(wavelengths.names_wavelength(str(heading)) for heading, _ in columns)
    if not is_named and wavelengths.unit_of(_index_values(frame), _index_heading(frame, "")):
        return [(f"wavelength {_index_heading(frame, '')}", frame.index), *columns]
    if all(isinstance(label, numbers.Integral) for label in frame.index):
        return columns
    levels = range(frame.index.nlevels)
    index = [(frame.index.names[k], frame.index.get_level_values(k)) for k in levels]
    return [*index, *columns]


def _sheet(columns: list[Column], source: str) -> Sheet:
    """A sheet of the columns as text, so that they are searched for spectra as a file's are."""
    texts = [[_heading_text(heading), *map(_text, values)] for heading, values in columns]
    if len(set(map(len, texts))) > 1:
        raise fault(source, None, "the wavelengths and the values differ in length.")
    rows = [note(*trimmed(list(cells))) for cells in zip(*texts, strict=True)]
    return Sheet(source, rows, ";", is_one_table=True)


def _heading_text(heading: object) -> str:
    """A column's heading as text. The levels of a tuple are joined with spaces."""
    return " ".join(map(_text, heading)) if isinstance(heading, tuple) else _text(heading)


def _text(value: object) -> str:
    """A Python or NumPy value as the text of a cell. It is empty for None."""
    return cell_text(value.item() if isinstance(value, np.generic) else value)


def _distribution_spectra(spectral: Any, source: str) -> list[Spectrum]:
    """The samples of colour-science's `SpectralDistribution` or `MultiSpectralDistributions`."""
    try:
        nm, values = (np.array(each, float) for each in (spectral.wavelengths, spectral.values))
        columns = values.reshape(len(nm), -1).T if values.size else values
    except (AttributeError, TypeError, ValueError):
        raise fault(source, None, "it needs `wavelengths`, and `values` to match.") from None
    if not values.size or not (np.isfinite(values).all() and np.isfinite(nm).all()):
        raise fault(source, None, "it is empty, or has values that are not finite.")
    # colour-science's default name holds the object's address, which differs from run to run.
    name = str(getattr(spectral, "name", ""))
    name = "" if str(id(spectral)) in name else name
    names = getattr(spectral, "labels", [""] * len(columns)) if values.ndim == 2 else [name]
    return [
        Spectrum(str(label), nm, column, source, [NO_LINE] * len(nm))
        for label, column in zip(names, columns, strict=True)
    ]
