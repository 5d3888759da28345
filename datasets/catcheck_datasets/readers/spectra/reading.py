"""Spectra and lights from a file or a folder."""

import os
from collections.abc import Sequence
from pathlib import Path

from catcheck_datasets.errors import InputError, fault, notice, unknown, warn
from catcheck_datasets.files import trying_files
from catcheck_datasets.names import distinct, storable
from catcheck_datasets.readers.formats.reading import sheets_in
from catcheck_datasets.readers.opening import NothingFound, read_bytes
from catcheck_datasets.readers.sheet import grouped
from catcheck_datasets.readers.spectra.finder import statements
from catcheck_datasets.readers.spectra.finder.search import find_spectra
from catcheck_datasets.readers.spectra.item_count import count_by_items
from catcheck_datasets.readers.spectra.spectrum import Spectrum
from catcheck_datasets.readers.spectra.text_count import count_spectra


def read_spectra(path: Path, name: str | None, maximum: int | None = None) -> list[Spectrum]:
    """The spectra of a file or folder, with rising wavelengths, or only the one with that `name`.

    Those that are set aside are read only by name. A source with more than `maximum` is refused.
    """
    spectra = _folder_spectra(path, maximum) if path.is_dir() else _file_spectra(path, maximum)
    if name is None:
        return spectra_in_use(spectra, path)
    chosen = _pick(spectra, name, path)
    if chosen.ambiguity:
        notice(f"{chosen.ambiguity} It is read that way.")
    return [chosen.in_order()]


def spectra_in_use(spectra: Sequence[Spectrum], path: Path | None = None) -> list[Spectrum]:
    """The spectra that are not set aside, each with rising wavelengths.

    An ambiguous layout is refused. Given the `path`, the error shows how to pick a spectrum by
    name.
    """
    doubtful = [each for each in spectra if each.ambiguity and not each.set_aside]
    if doubtful and path:
        examples = {
            each.ambiguity: f"'{path}::{_name_to_pick_by(each, spectra)}'" for each in doubtful
        }
        offer = " or ".join(list(examples.values())[:2])
        raise InputError(f"{doubtful[0].ambiguity} Or name the spectrum that you mean: {offer}.")
    if doubtful:
        raise InputError(doubtful[0].ambiguity)
    aside = [spectrum for spectrum in spectra if spectrum.set_aside]
    for (source, reason), group in grouped(aside, lambda s: (s.source, s.set_aside)).items():
        listed = ", ".join(f"'{s.name}'" for s in group[:6]) + (
            " and more" if len(group) > 6 else ""
        )
        notice(f"{source}: not read, as {reason}: {listed}.")
    return [spectrum.in_order() for spectrum in spectra if not spectrum.set_aside]


def give_names(spectra: Sequence[Spectrum], fallback: str, origin: str) -> None:
    """Give the spectra of one file distinct names, and record the file as their `origin`.

    Those in use that have no name get `fallback`, with a number if there are several.
    """
    used = [spectrum for spectrum in spectra if not spectrum.set_aside]
    for number, spectrum in enumerate(used, start=1):
        spectrum.name = spectrum.name or (f"{fallback} {number}" if len(used) > 1 else fallback)
    for spectrum in spectra:
        spectrum.name = storable(spectrum.name or spectrum.position)
        spectrum.origin = origin
    _make_names_distinct(spectra)


def _make_names_distinct(spectra: Sequence[Spectrum]) -> None:
    """Rename spectra that share a name. Those in use have the first claim to it."""
    used_first = sorted(spectra, key=lambda spectrum: bool(spectrum.set_aside))
    for spectrum, name in zip(used_first, distinct(each.name for each in used_first), strict=True):
        spectrum.name = name


def _file_spectra(path: Path, maximum: int | None, earlier: int = 0) -> list[Spectrum]:
    """All the spectra of a file. `earlier` ones, from its folder, count towards the `maximum`."""

    def check_count(count: int) -> None:
        if maximum is not None and earlier + count > maximum:
            source = path.parent if earlier else path
            raise fault(source, None, f"it has over the limit of {maximum:,} spectra. Split it.")

    data = read_bytes(path)
    if maximum is not None:
        check_count(count_spectra(data, path, maximum + 1))
        check_count(count_by_items(data, path, maximum + 1))
    spectra = find_spectra(sheets_in(data, path), check_count)
    if not spectra:
        raise NothingFound(
            f"{path}: no spectrum was found. It needs a column, a row or a list of wavelengths, "
            "in nm, µm or Å and reaching into 380–780 nm, beside the values."
        )
    give_names(spectra, path.stem, storable(path.name))
    return spectra


def _folder_spectra(folder: Path, maximum: int | None) -> list[Spectrum]:
    """The spectra of a folder's files, in order of name. A file with none gets a warning."""
    try:
        names = [name for name in os.listdir(folder) if not name.startswith((".", "~$"))]
    except OSError as error:
        raise InputError(f"Cannot read {folder}: {error.strerror}.") from None
    if maximum is not None and len(names) > maximum:
        raise fault(folder, None, f"it has over the limit of {maximum:,} files. Split it.")
    spectra: list[Spectrum] = []
    for path in sorted(folder / name for name in names):
        try:
            if not path.is_file():
                raise NothingFound(f"{path}: it is not a file.")
            with trying_files():
                found = _file_spectra(path, maximum, len(spectra))
        except NothingFound as error:
            warn(f"Skipped {error}")
            continue
        # Among many files, the file's name tells lamps apart better than a column's heading.
        if len(used := [each for each in found if not each.set_aside]) == 1:
            used[0].name = storable(path.stem)
        spectra += found
    if not spectra:
        raise InputError(f"The folder {folder} holds no spectrum.")
    _make_names_distinct(spectra)
    return spectra


def _name_to_pick_by(spectrum: Spectrum, spectra: Sequence[Spectrum]) -> str:
    """What to write after `FILE::`. A position says more than a number in the file's name."""
    is_unique = sum(each.position == spectrum.position for each in spectra) == 1
    return spectrum.position if is_unique and spectrum.position else spectrum.name


def _pick(spectra: Sequence[Spectrum], name: str, path: Path) -> Spectrum:
    """The one spectrum that `name` means, or an error that offers the known names.

    An exact name wins, then a name in any letter case, then a heading or a position such as "column
    3".
    """
    wanted = name.strip().casefold()
    for matches in (
        [each for each in spectra if each.name == name],
        [each for each in spectra if each.name.casefold() == wanted],
        [each for each in spectra if wanted and wanted in _other_names(each)],
    ):
        if len(matches) == 1:
            return matches[0]
    names = [spectrum.name for spectrum in spectra]
    raise unknown(f"spectrum of {path}:", name, names)


def _other_names(spectrum: Spectrum) -> set[str]:
    """The other spellings by which a spectrum can be picked, with their letter case folded."""
    labels = (spectrum.name, *spectrum.headings)
    spellings = (spectrum.position, *labels, *map(statements.without_units, labels))
    return {spelling.casefold() for spelling in spellings} | {statements.stem(spectrum.name)}
