"""Take the spectra from a table: decide what each series is for, then parse and name them."""

import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import InputError, fault, notice, warn
from catcheck_datasets.readers import wavelengths
from catcheck_datasets.readers.numbers import are_plain_numbers, is_number, parse_table
from catcheck_datasets.readers.sheet import grouped
from catcheck_datasets.readers.spectra.finder import selection, statements
from catcheck_datasets.readers.spectra.finder.locating import is_text
from catcheck_datasets.readers.spectra.finder.settings import without_settings
from catcheck_datasets.readers.spectra.finder.tables import Series, SpectralTable
from catcheck_datasets.readers.spectra.spectrum import Spectrum

MINIMUM_VALUES = 6  # of a spectrum that fills only a part of its table

_LOWER_EDGE = {"lower", "low", "lo", "min", "start", "from", "begin", "left"}
_UPPER_EDGE = {"upper", "high", "hi", "max", "end", "to", "stop", "right"}
_NAME_KEYS = ("name", "names", "title", "label", "sample", "id", "index")
_NAME_FIELD = re.compile(r"(?:sample|lamp|patch)?[ _]?(?:name|label|title)", re.IGNORECASE)
_NO_VALUE = re.compile(r"nan|n/?a|null|#[A-Z/0]+[!?]?|[-+]?[\d.,]+ ?%|<.*", re.IGNORECASE)
_SUMMARY_WORDS = re.compile(
    r"peak|domin|complement|centr|center|mean|average|effective|min|max|start|end|[pdc]$"
)


class Block(NamedTuple):
    """Series of values that share their wavelengths. Each becomes a spectrum."""

    edges: list[Series]  # one series of wavelengths, or the edges of bands
    values: list[Series]
    labels: tuple[str, ...] = ()  # in a long table, the cells that name these points
    ambiguity: str = ""  # why the table could be read in another way


def find_blocks(table: SpectralTable) -> list[Block]:
    """The table's series of values, grouped by their wavelengths. No value is parsed yet."""
    series, axis = table.series, table.axis
    if table.overhang:
        series = [each.at(range(len(each.cells) - table.overhang)) for each in series]
    series = _without_spare_wavelengths(table, series)
    after = axis + _count_edges(series[axis:])
    ambiguity = table.ambiguity or (_ambiguous_axis(table, series) if after == axis + 1 else "")
    later = [
        k
        for k in range(after, len(series) - 1)
        if _repeats_wavelengths(series[k], series[axis], is_adjacent=k == axis + 1)
    ]
    if later:
        blocks = list(_side_by_side(table, [axis, *later, len(series)]))
    else:
        blocks = list(_with_shared_wavelengths(table, series, after))
    return [block._replace(ambiguity=ambiguity) for block in blocks if block.values]


def block_spectra(table: SpectralTable, block: Block) -> Iterator[Spectrum]:
    """A spectrum for each of the block's series, with what its own headings state."""
    source, axis = table.sheet.source, block.edges[0]
    nm = _parse_wavelengths(table, axis)
    if len(block.edges) > 1:
        nm = (nm + _parse_wavelengths(table, block.edges[-1]._replace(headings=axis.headings))) / 2
    spans = _filled_spans(table, block.values)
    texts = [_as_numbers(each.cells, span) for each, span in zip(block.values, spans, strict=True)]
    # The series are parsed together, since they settle the decimal mark together.
    lines = [each.lines for each in block.values]
    values = parse_table([cells for cells, _ in texts], lines, source, table.sheet.delimiter)
    unit = wavelengths.value_unit(axis.cells[0])
    names = _names(table, block)
    for k, (series, span) in enumerate(zip(block.values, spans, strict=True)):
        headings = (*block.labels, *_own_headings(table, series), *texts[k][1], *unit)
        own = statements.by_headings(headings)
        is_partial = span.stop - span.start < len(nm)
        if is_partial:
            reach = f"from {nm[span].min():g} to {nm[span].max():g} nm"
            notice(f"{source}: {series.position} has values only {reach}.")
        yield Spectrum(
            names[k],
            nm[span],
            values[k, span],
            source,
            series.lines[span] if is_partial else series.lines,
            series.position,
            headings,
            own=own,
            stated=own,
            ambiguity=block.ambiguity,
        )


# Which series hold wavelengths


def _numbers(series: Series) -> Floats:
    """The numbers among a series' cells."""
    numbers = wavelengths.values_of(series.cells)
    return numbers[np.isfinite(numbers)]


def _count_edges(series: list[Series]) -> int:
    """How many series at the start give the wavelengths: 1, or 2 or 3 for the edges of bands."""
    for count in (3, 2):  # a band's middle may stand between its edges
        if count >= len(series):
            continue
        lower, upper = series[0], series[count - 1]
        first_low, first_high = wavelengths.values_of([lower.cells[0], upper.cells[0]])
        if not first_low < first_high < 1.5 * first_low:
            continue
        edges = np.array([wavelengths.values_of(each.cells) for each in series[:count]])
        low, high = edges[0], edges[-1]
        are_named = _LOWER_EDGE & _letter_words(lower) and _UPPER_EDGE & _letter_words(upper)
        are_joined = (low[1:] == high[:-1]).all() or (low[:-1] == high[1:]).all()
        if (np.diff(edges, axis=0) > 0).all() and (are_named or are_joined):
            return count
    return 1


def _letter_words(series: Series, nearest_only: bool = False) -> set[str]:
    """The words of a series' headings without numbers, so that x, x2 and x.1 are alike."""
    heading = series.heading if nearest_only else series.full_heading
    return {word for word in statements.split(heading) if not word.isdecimal()}


def _is_headed_as_wavelengths(series: Series, axis: Series) -> bool:
    """Whether a series other than `axis`, the table's first wavelengths, is said to hold some."""
    if not any(map(wavelengths.names_wavelength, series.headings)):
        return False
    numbers = _numbers(series)
    if not len(numbers) or _is_summary(series, axis):
        return False
    if any(map(wavelengths.names_tolerance, series.headings)):
        return False
    if any(map(wavelengths.names_only_wavelength, series.headings)):
        return True
    if _letter_words(series) == _letter_words(axis):
        return True
    # The values decide, since a lamp may be named "Wave 2" and a bandwidth be given in "nm".
    has_unit = wavelengths.unit_of_most(numbers, series.full_heading) is not None
    return wavelengths.is_ordered(numbers) and (has_unit or numbers.min() >= 780)


def _is_summary(series: Series, axis: Series) -> bool:
    """Whether a series is a cell or two beside a spectrum, such as its "Peak wavelength"."""
    if not any(map(wavelengths.names_wavelength, series.headings)):
        return False
    count, words = len(_numbers(series)), _letter_words(series) - _letter_words(axis)
    if not words or 2 * series.cells.count("") < len(series.cells):
        return False
    return count == 1 or (0 < count < MINIMUM_VALUES and any(map(_SUMMARY_WORDS.match, words)))


def _repeats_wavelengths(series: Series, axis: Series, is_adjacent: bool) -> bool:
    """Whether a later series holds wavelengths again, as where each spectrum has its own."""
    if series.cells == axis.cells or _is_headed_as_wavelengths(series, axis):
        return True
    own, first = _letter_words(series, nearest_only=True), _letter_words(axis, nearest_only=True)
    if is_adjacent or (series.heading and not own & first):
        return False
    if own and own == first:
        has_unit = wavelengths.unit_of_most(_numbers(series), series.heading) is not None
        return has_unit and wavelengths.is_ordered(_numbers(series))
    filled = list(filter(None, series.cells))
    if not filled or not wavelengths.value_or_nan(filled[0]) >= 100:
        return False
    return wavelengths.look_like_wavelengths(wavelengths.values_of(filled))


def _without_spare_wavelengths(table: SpectralTable, series: list[Series]) -> list[Series]:
    """Leave out a last series that gives the wavelengths again. Refuse others that have no use."""
    axis, last = series[table.axis], series[-1]
    for each in series[: table.axis]:
        is_headed = _is_headed_as_wavelengths(each, axis)
        if is_headed and not wavelengths.unit_of_most(_numbers(each), each.full_heading):
            raise _unusable_wavelengths(table, each)
    if last is axis or not _is_headed_as_wavelengths(last, axis):
        return series
    first, again = _parse_wavelengths(table, axis), _parse_wavelengths(table, last)
    if not np.allclose(first, again, rtol=1e-3):
        cause = f"{last.position} is headed as wavelengths, but no values follow it."
        raise fault(table.sheet.source, last.lines[0], f"{cause} Remove it, or rename it.")
    notice(f"{table.sheet.source}: {last.position} repeats the wavelengths.")
    return series[:-1]


def _unusable_wavelengths(table: SpectralTable, series: Series) -> InputError:
    """The error for wavelengths that no known unit brings into the visible range."""
    numbers = _numbers(series)
    cause = (
        f"the wavelengths in {series.position} run from {numbers.min():g} to {numbers.max():g}. "
        "They must be in nm, µm or Å, and reach into 380–780 nm. Remove them, or rename them if "
        "they are no wavelengths."
    )
    return fault(table.sheet.source, series.lines[0], cause)


def _ambiguous_axis(table: SpectralTable, series: list[Series]) -> str:
    """The error to give if the next series could be the wavelengths; otherwise an empty text."""
    if table.location.is_labelled or len(series) <= table.axis + 1:
        return ""
    taken, other = series[table.axis : table.axis + 2]
    if not wavelengths.value_or_nan(other.cells[0]) >= 100:
        return ""
    if not wavelengths.look_like_wavelengths(wavelengths.values_of(other.cells)):
        return ""
    cause = (
        f"the layout is ambiguous: {taken.position} is taken for the wavelengths, but they could "
        f"be in {other.position}. Head one of them `wavelength`."
    )
    return str(fault(table.sheet.source, taken.lines[0], cause))


# Which series hold values, and which points belong together


def _side_by_side(table: SpectralTable, starts: list[int]) -> Iterator[Block]:
    """A block for each series of wavelengths in `starts`, with the series up to the next."""
    for start, end in itertools.pairwise(starts):
        series = table.series[start:end]
        rows = zip(*(each.cells for each in series), strict=True)
        points = [k for k, cells in enumerate(rows) if any(cells)]
        axis, *others = (each.at(points) for each in series)
        axis, *others = without_settings(table, [axis, *others], 0, [])
        yield Block([axis], _value_series(table, others))


def _with_shared_wavelengths(
    table: SpectralTable, series: list[Series], after: int
) -> Iterator[Block]:
    """One block, or one for each label of a long table. Values start at the series `after`."""
    source, axis = table.sheet.source, table.axis
    if table.overhang:
        line = table.series[axis].lines[-table.overhang]
        more = f" Nor are the next {table.overhang - 1:,}." if table.overhang > 1 else ""
        warn(f"{source}, line {line}: the row has no wavelength, and is not read.{more}")
    series = without_settings(table, series, axis, table.remarks)
    keys = [] if table.location.across else _label_series(series, axis)
    before = [
        k
        for k in range(axis)
        if k not in keys and not _is_headed_as_wavelengths(series[k], series[axis])
    ]
    reads_before = after == len(series) or table.sheet.is_one_table
    groups = {(): series}
    if keys:
        labels = list(zip(*(series[k].cells for k in keys), strict=True))
        by_label = grouped(range(len(labels)), labels.__getitem__)
        groups = {label: [each.at(points) for each in series] for label, points in by_label.items()}
    for label, group in groups.items():
        _require_one_pass(source, group[axis])
        others = [group[k] for k in before if reads_before and not _is_counter(group[k].cells)]
        others += [group[k] for k in range(after, len(series)) if k not in keys]
        yield Block(group[axis:after], _value_series(table, others), label)
    for k in before:
        if not reads_before and _could_be_spectrum(series[k].cells):
            warn(f"{source}: {series[k].position}, before the wavelengths, is not read.")


def _is_all_text(cells: list[str]) -> bool:
    """Whether every cell is filled with text, and none is a number or a mark such as "n/a"."""
    return is_text(cells[0]) and all(map(is_text, set(cells)))


def _label_series(series: list[Series], axis: int) -> list[int]:
    """The indices of the series that say which spectrum a point belongs to, as in a long table."""
    if len(series) < 3:
        return []

    def count_distinct(indices: list[int]) -> int:
        return len(set(zip(*(series[k].cells for k in indices), strict=True))) or 1

    others = [k for k in range(len(series)) if k != axis]
    texts = [k for k in others if _is_all_text(series[k].cells)]
    numbers = wavelengths.values_of(series[axis].cells)
    steps = np.diff(numbers)
    if (steps > 0).all() or (steps < 0).all():  # one spectrum, whose name may be in every row
        return [k for k in texts if count_distinct([k]) == 1]
    # A spectrum's number may be its label, if every wavelength comes round again.
    passes = len(numbers) // len(np.unique(numbers))
    numbered = [k for k in others[:-1][:8] if k not in texts and passes > 1]
    numbered = [k for k in numbered if count_distinct([k]) <= passes]
    for keys in (*([k] for k in texts[:8]), texts, texts + numbered):  # the fewest that will do
        labels = count_distinct(keys)
        if keys and 2 * labels <= len(numbers) == count_distinct([axis, *keys]):
            # A series such as the unit comes along, if it changes only when the label does.
            return sorted({*keys, *(k for k in texts[:8] if count_distinct([k, *keys]) == labels)})
    return texts if 2 * count_distinct(texts) <= len(numbers) else []


def _whole_numbers(cells: list[str]) -> list[int] | None:
    """The cells as integers, or None unless each is a whole number of up to nine digits."""
    are_whole = all(cell.isdecimal() and len(cell) < 10 for cell in cells)
    return list(map(int, cells)) if are_whole else None


def _is_counter(cells: list[str]) -> bool:
    """Whether the cells count up or down by one."""
    whole = _whole_numbers(cells)
    return whole is not None and bool((np.abs(np.diff(whole)) == 1).all())


def _could_be_spectrum(cells: list[str]) -> bool:
    """Whether the cells are numbers that are neither an index nor a constant."""
    if not all(map(is_number, cells)) or len(set(cells)) == 1:
        return False
    if (whole := _whole_numbers(cells)) is None:
        return True
    is_shuffled_index = sorted(whole) == list(range(min(whole), min(whole) + len(whole)))
    return not (wavelengths.is_ordered(whole) or is_shuffled_index)


def _require_one_pass(source: str, axis: Series) -> None:
    """Refuse two spectra end to end on different grids, which would sort into one zigzag."""
    values = wavelengths.values_of(axis.cells)
    steps = np.diff(values)
    if (steps > 0).all() or not np.isfinite(values).all():
        return
    steps *= np.sign(np.median(steps))
    restarts = np.flatnonzero(steps < -np.ptp(values) / 2)
    are_long = np.diff([-1, *restarts, len(steps)]).min() >= 3
    # Repeats are judged by their values, and a mistyped wavelength has its own message.
    are_sound = len(np.unique(values)) == len(values) and wavelengths.unit_of(values)
    if 0 < len(restarts) == (steps < 0).sum() and are_long and are_sound:
        last = restarts[0]
        cause = (
            f"the wavelengths start again after {axis.cells[last]}. Correct that one, or put an "
            "empty line between two spectra."
        )
        raise fault(source, axis.lines[last + 1], cause)


def _value_series(table: SpectralTable, series: list[Series]) -> list[Series]:
    """The series that hold numbers, or should. `selection` judges whether they are spectra."""
    source, found, follows_notes = table.sheet.source, [], False
    series = [each for each in series if not _skips_as_about_wavelengths(table, each)]
    if table.location.across:  # its rows of notes are left out already
        return series
    for k, each in enumerate(series):
        cells, heading = each.cells, each.heading
        follows_notes = k > 0 and _holds_notes(each, series[k - 1], follows_notes)
        if follows_notes:
            notice(f"{source}: {each.position} is taken for notes, and not read.")
        elif selection.names_side_column(heading) and sum(map(is_number, cells)) < 0.9 * len(cells):
            if any(map(is_number, cells)):
                notice(f"{source}: the column '{heading}' is no spectrum.")
        elif any(is_number(cell) or _NO_VALUE.fullmatch(cell) for cell in cells):
            found.append(each)
        elif heading and not any(cells):
            notice(f"{source}: the column '{heading}' is empty, and is skipped.")
    return found


def _skips_as_about_wavelengths(table: SpectralTable, series: Series) -> bool:
    """Whether a series only says something of wavelengths. If so, the user is told."""
    is_about = any(map(wavelengths.is_about_wavelengths, series.headings))
    if found := is_about or _is_summary(series, table.series[table.axis]):
        notice(f"{table.sheet.source}: {series.position} is about wavelengths, and is no spectrum.")
    return found


def _holds_notes(series: Series, previous: Series, follows_notes: bool) -> bool:
    """Whether a series is mostly empty, and has words or the numbers that go with words."""
    if not len(series.cells) <= 2 * series.cells.count("") < 2 * len(series.cells):
        return False
    filled = [k for k, cell in enumerate(series.cells) if cell]
    before = previous.at(filled).cells
    has_words = 2 * sum(map(is_text, series.cells)) >= len(filled)
    # A bare number straight after a row's values may be a typo, and must get its error.
    is_apart = follows_notes or bool(series.heading) or not any(before)
    return has_words or all(map(is_text, before)) or (is_apart and len(filled) < MINIMUM_VALUES)


# Numbers and names


def _parse_wavelengths(table: SpectralTable, series: Series) -> Floats:
    """The series as wavelengths in nm, whichever unit it is written in."""
    source, cells = table.sheet.source, series.cells
    numbers = cells if are_plain_numbers(cells) else list(map(wavelengths.number_part, cells))
    (values,) = parse_table([numbers], [series.lines], source, table.sheet.delimiter)
    heading = series.full_heading or ("wavelength" if table.location.is_labelled else "")
    unit = wavelengths.unit_of(values, heading)
    if unit is None and not wavelengths.unit_of_most(values, heading):
        raise _unusable_wavelengths(table, series)
    if unit is None:
        orders = np.log(np.abs(values) + 1e-9)
        stray = int(np.argmax(np.abs(orders - np.median(orders))))
        cause = f"'{cells[stray]}' is not a wavelength like the others."
        raise fault(source, series.lines[stray], cause)
    if unit == wavelengths.ANGSTROM and not wavelengths.names_angstroms(heading):
        notice(
            f"{source}: the wavelengths run from {values.min():g} to {values.max():g}, "
            "so they are taken to be in ångströms (angstroms, Å)."
        )
    return wavelengths.in_nanometres(values, unit)


def _filled_spans(table: SpectralTable, series: list[Series]) -> list[slice]:
    """For each series, the slice of its points without the empty cells at its ends.

    That is only for columns that just cover different ranges. Otherwise each slice is the whole
    series, so that an empty cell is reported.
    """
    whole = slice(0, len(series[0].cells))
    # A short row may have been cut off, and spaces do not show which column an empty cell is in.
    if table.location.across or table.sheet.delimiter == " ":
        return [whole] * len(series)
    spans = []
    for cells in (each.cells for each in series):
        filled = [] if cells[0] and cells[-1] else [k for k, cell in enumerate(cells) if cell]
        spans.append(slice(filled[0], filled[-1] + 1) if len(filled) >= MINIMUM_VALUES else whole)
    covers_all = min(s.start for s in spans) == 0 and max(s.stop for s in spans) == whole.stop
    return spans if covers_all else [whole] * len(series)


def _as_numbers(cells: list[str], span: slice) -> tuple[list[str], tuple[str, ...]]:
    """A series' cells ready to parse, with "0" outside `span`, and any further heading.

    If every cell ends in "%", the sign is removed and becomes that heading.
    """
    filled, headings = cells[span], tuple[str, ...]()
    if all(cell.endswith("%") for cell in filled):
        filled, headings = [cell[:-1].rstrip() for cell in filled], ("%",)
    return ["0"] * span.start + filled + ["0"] * (len(cells) - span.stop), headings


def _own_headings(table: SpectralTable, series: Series) -> list[str]:
    """A series' headings that are not empty. A record's numbers, such as X, Y and Z, are none."""
    is_record = table.sheet.is_one_table and table.location.across
    return [cell for cell in series.headings if cell and not (is_record and is_number(cell))]


def _names(table: SpectralTable, block: Block) -> list[str]:
    """A name for each series of values. It is empty where the table gives none."""
    names = _row_names(table, block) if table.location.across else _column_names(table, block)
    label = " ".join(filter(None, block.labels))
    if not label or label == "Spectral Data":  # Sekonic's, split at spaces
        return names
    if len(names) == 1:
        return names if statements.is_generic(label) else [label]
    return [
        f"{label} {name or ' '.join(_own_headings(table, each)[-1:])}"
        for name, each in zip(names, block.values, strict=True)
    ]


def _column_names(table: SpectralTable, block: Block) -> list[str]:
    """A name for each column of values, or empty ones.

    They come from a heading row such as "Name, …", or else from the nearest that tells them apart.
    """
    ranked = []
    for level, key in enumerate(each.lower() for each in table.series[0].headings):
        cells = [each.headings[level] for each in block.values]
        are_generic = all(map(statements.is_generic, cells))
        gives_names = not are_generic or len(set(map(statements.without_units, cells))) > 1
        if gives_names and (level == 0 or all(cells)):
            key_rank = _NAME_KEYS.index(key) if key in _NAME_KEYS else len(_NAME_KEYS)
            ranked.append((are_generic, len(set(cells)) < len(cells), key_rank, level, cells))
    return min(ranked)[-1] if ranked else [""] * len(block.values)


def _row_names(table: SpectralTable, block: Block) -> list[str]:
    """A name for each row of values: a record's name field, or else all the row's labels."""
    is_record = table.sheet.is_one_table
    for level, key in enumerate(table.series[0].headings):
        if is_record and _NAME_FIELD.fullmatch(key):
            return [each.headings[level] for each in block.values]
    labels = (_own_headings(table, each) for each in block.values)
    return [
        "" if is_record and all(map(statements.is_generic, cells)) else " ".join(cells)
        for cells in labels
    ]
