"""The tables in JSON, XML and MATLAB files. Each of these forms becomes a sheet:

records               [{"nm": 380, "power": 0.1}, {"nm": 390, "power": 0.2}]
keyed by wavelength   {"380": 0.1, "390": 0.2}
a grid                [[380, 0.1], [390, 0.2]]
parallel lists        {"nm": [380, 390, …], "power": [0.1, 0.2, …]}
"""

import functools
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from catcheck_datasets.names import compact
from catcheck_datasets.readers import opening, wavelengths
from catcheck_datasets.readers.formats.tree import Node
from catcheck_datasets.readers.formats.tree_axes import Axes, Place
from catcheck_datasets.readers.numbers import is_number
from catcheck_datasets.readers.sheet import NO_LINE, Row, Sheet, note, trimmed

MOST_NOTES = 200  # of one group
_NAME_LISTS = ("columns", "names", "labels", "header", "headers", "index", "fields")


def tree_sheets(root: Node, source: object) -> list[Sheet]:
    return list(_Tables(root, str(source)).sheets())


@dataclass
class _Tables:
    root: Node
    source: str
    cell_count: int = 0

    def __post_init__(self) -> None:
        self._notes_of = functools.cache(self._read_notes)
        self._by_id = {
            (node.key, node.values["id"]): node for node in self.root.walk() if "id" in node.values
        }

    def sheets(self) -> Iterator[Sheet]:
        places = list(_places((self.root,)))
        axes = Axes(places, self._notes, self.source)
        for place in places:
            node = place[-1]
            if node.cells:
                yield from self._list_sheets(place, axes)
            elif keyed := _keyed_by_wavelength(node):
                yield self._sheet(place, _keyed_rows(keyed, _column_names(place)))
            else:
                for key, items in node.by_key.items():
                    if _are_records(items):
                        yield self._sheet(place, self._record_rows(items), key)
                    elif not key and _is_grid(items):
                        yield from self._grid_sheets(place, items, axes)
        axes.require_all_paired()

    def _read_notes(self, node: Node) -> list[Row]:
        """A node's notes, and those of any node that it refers to by id, as CxF's spectra do."""
        keys = ((child.key, child.text) for child in node.children[:MOST_NOTES])
        sources = [node, *(self._by_id[key] for key in keys if key in self._by_id)]
        rows = itertools.chain.from_iterable(each.notes() for each in sources)
        return [note(node.key), *itertools.islice(rows, MOST_NOTES)]

    def _notes(self, place: Place) -> list[Row]:
        return [row for node in reversed(place) for row in self._notes_of(node)]

    def _sheet(self, place: Place, rows: list[Row], key: str = "", headed: bool = True) -> Sheet:
        self.cell_count += sum(len(row.cells) for row in rows)
        opening.require_cells(self.cell_count, self.source)
        path = tuple(filter(None, [*(node.stated_name or node.key for node in place), key]))
        has_lines = place[-1].line != NO_LINE
        return Sheet(
            self.source if has_lines or not path else f"{self.source}, '{'/'.join(path):.200}'",
            [row for row in rows if trimmed(row.cells)],
            ";",
            notes=[note(key), *self._notes(place)],
            is_one_table=headed,
            path=path,
            name=next(filter(None, (node.description for node in reversed(place))), ""),
        )

    def _record_rows(self, records: list[Node]) -> list[Row]:
        keys = list(dict.fromkeys(key for record in records for key in record.by_key))
        opening.require_cells(len(keys) * len(records), self.source)
        rows = [Row(records[0].line, keys)]
        for record in records:
            texts = {child.key: child.text for child in record.children} or {keys[-1]: record.text}
            rows.append(Row(record.line, [texts.get(key, "") for key in keys]))
        return rows

    def _list_sheets(self, place: Place, axes: Axes) -> Iterator[Sheet]:
        node = place[-1]
        if axis := axes.for_list(place):
            yield self._sheet(place, [axis, Row(node.line, [node.key, *node.cells])])
        elif wavelengths.alternate_with_values(node.cells):
            pairs = zip(node.cells[::2], node.cells[1::2], strict=True)
            rows = [Row(node.line, list(pair)) for pair in [("wavelength", "value"), *pairs]]
            yield self._sheet(place, rows)

    def _grid_sheets(self, place: Place, items: list[Node], axes: Axes) -> Iterator[Sheet]:
        """A list of lists has its own wavelengths, or takes those that fit its rows or columns."""
        grid = [item.cells for item in items]
        is_rectangle = len(set(map(len, grid))) == 1
        if is_rectangle and not _has_own_wavelengths(grid):
            for spectra in ([list(column) for column in zip(*grid, strict=True)], grid):
                if axis := axes.for_grid(place, len(spectra[0]), len(spectra)):
                    names = _names_for(len(spectra), _column_names(place))
                    rows = [note(name, *cells) for name, cells in zip(names, spectra, strict=True)]
                    yield self._sheet(place, [axis, *rows])
                    return
        rows = [Row(number, list(cells)) for number, cells in enumerate(grid, start=1)]
        heading = _names_for(len(grid[0]), _column_names(place))
        yield self._sheet(place, [note(*heading), *rows], headed=any(heading))


def _places(place: Place) -> Iterator[Place]:
    """Every group and list that is not a part of a table, with the groups that it stands in."""
    yield place
    if not _keyed_by_wavelength(place[-1]):
        for key, items in place[-1].by_key.items():
            if not (_are_records(items) or (not key and _is_grid(items))):
                for item in items:
                    if not item.is_value:
                        yield from _places((*place, item))


def _are_records(items: list[Node]) -> bool:
    """Whether items are records. One without fields counts too, so that it gets an error."""
    count = sum(item.is_record for item in items)
    return count > 1 and count + sum(item.is_value for item in items) == len(items)


def _is_grid(items: list[Node]) -> bool:
    return len(items) > 1 and all(item.cells for item in items)


def _has_own_wavelengths(grid: list[list[str]]) -> bool:
    edges = (grid[0], [cells[0] for cells in grid])
    return any(wavelengths.look_like_wavelengths(wavelengths.values_of(e[1:])) for e in edges)


def _keyed_by_wavelength(node: Node) -> list[Node]:
    """The children of a group such as {"380": 0.1, "390": 0.2}; none for any other."""
    if len(node.by_key) < 2:
        return []
    values = wavelengths.values_of([child.key for child in node.children])
    is_key = np.isfinite(values)
    if is_key.sum() < 2 or 2 * is_key.sum() <= len(values):
        return []
    keyed = list(itertools.compress(node.children, is_key))
    are_plain = all(not child.children or child.is_record for child in keyed)
    # A few lamps may be named after their peaks, each with a whole spectrum under its name.
    is_wide = len(keyed[0].cells or keyed[0].children) > len(keyed)
    if is_wide and len(keyed) <= 10:
        return []
    return keyed if are_plain and wavelengths.unit_of(values[is_key]) else []


def _keyed_rows(keyed: list[Node], name_lists: list[list[str]]) -> list[Row]:
    first = keyed[0]
    names = list(first.by_key) or _names_for(len(first.cells) or 1, name_lists)
    rows = [Row(first.line, ["wavelength", *names])]
    for node in keyed:
        if node.children:
            texts = {child.key: child.text for child in node.children}
            values = [texts.pop(name, "") for name in names] + list(texts.values())
        else:
            values = node.cells or [node.text]
        rows.append(Row(node.line, [node.key, *values]))
    return rows


def _column_names(place: Place) -> list[list[str]]:
    """The lists of names that stand beside a table, or beside the group that holds it."""
    found = []
    for parent, own in list(itertools.pairwise(place))[:-3:-1]:
        for sibling in parent.children[:MOST_NOTES]:
            if sibling is not own and compact(sibling.key) in _NAME_LISTS:
                lists = [sibling, *sibling.by_key.get(place[-1].key, [])]
                found += [each.cells for each in lists if not all(map(is_number, each.cells))]
    return found


def _names_for(count: int, name_lists: Sequence[list[str]]) -> list[str]:
    return next((names for names in name_lists if len(names) == count), [""] * count)
