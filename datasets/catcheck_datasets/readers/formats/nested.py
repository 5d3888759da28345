"""The tables in nested data: JSON, XML and MATLAB files, each first read as a tree of `Node`s.

Each of these forms becomes a sheet:

records               [{"nm": 380, "power": 0.1}, {"nm": 390, "power": 0.2}]
keyed by wavelength   {"380": 0.1, "390": 0.2}
a grid                [[380, 0.1], [390, 0.2]]
parallel lists        {"nm": [380, 390, …], "power": [0.1, 0.2, …]}
"""

import functools
import itertools
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from catcheck_datasets.errors import fault
from catcheck_datasets.names import compact
from catcheck_datasets.readers import opening, wavelengths
from catcheck_datasets.readers.numbers import is_number, to_number
from catcheck_datasets.readers.sheet import NO_LINE, Row, Sheet, cell_text, grouped, note, trimmed

MAXIMUM_NOTES = 200  # of one group
SHORTEST_LIST = 4  # shorter ones are ranges or colours

_NAME_LISTS = ("columns", "names", "labels", "header", "headers", "index", "fields")
_NAME_KEYS = ("name", "samplename", "lampname", "title", "label")
_HEADER_KEYS = ("header", "meta", "metadata", "info")

# The keys that state a range of wavelengths, such as "wavelength_start", in compact form.
_ABOUT = r"(?:spectral|spectrum|wavelengths?|wave|wl|lambda|nm)*"
_START = re.compile(f"{_ABOUT}(?:start|begin|first|min|from){_ABOUT}")
_END = re.compile(f"{_ABOUT}(?:end|stop|last|max|to){_ABOUT}")
_STEP = re.compile(f"{_ABOUT}(?:step|stepsize|increment|interval|delta|spacing){_ABOUT}")
_RANGE = re.compile(f"{_ABOUT}(?:range|shape){_ABOUT}")


@dataclass(eq=False)
class Node:
    """One value (`text`), a list of plain values (`cells`), or a group of `children`."""

    key: str = ""  # empty for the items of a list
    text: str = ""
    cells: list[str] = field(default_factory=list)
    children: list["Node"] = field(default_factory=list)
    line: int = NO_LINE

    @property
    def is_value(self) -> bool:
        """Whether it is a single value, and neither a list nor a group."""
        return not self.cells and not self.children

    @property
    def is_record(self) -> bool:
        """Whether it is a group of single values."""
        return (
            bool(self.children)
            and not self.cells
            and all(child.is_value for child in self.children)
        )

    @functools.cached_property
    def by_key(self) -> dict[str, list["Node"]]:
        """Its children, grouped by their keys."""
        return grouped(self.children, lambda child: child.key)

    @functools.cached_property
    def values(self) -> dict[str, str]:
        """Its single values, by their keys in the spelling of `compact`."""
        return {compact(child.key): child.text for child in self.children if child.text}

    @functools.cached_property
    def stated_name(self) -> str:
        """Its value under a key such as "name" or "title". Empty if it has none."""
        return next((self.values[key] for key in _NAME_KEYS if key in self.values), "")

    @functools.cached_property
    def description(self) -> str:
        """The name that the node states, or else the name or description in its header."""
        for header in self.children:
            if compact(header.key) in _HEADER_KEYS:
                return (
                    self.stated_name or header.stated_name or header.values.get("description", "")
                )
        return self.stated_name

    @functools.cached_property
    def has_data(self) -> bool:
        """Whether there is a list or a table in it, and not only notes."""
        if len(self.cells) > 3 or len(self.by_key) < len(self.children) - 1:
            return True
        if sum(map(_is_numeric_key, self.by_key)) > 3:
            return True
        return any(child.has_data for child in self.children if not child.is_value)

    @functools.cached_property
    def has_words(self) -> bool:
        """Whether it is a list with anything but numbers in it."""
        return not all(map(is_number, self.cells))

    def notes(self) -> Iterator[Row]:
        """Its single values, and then those of its sections of notes, such as a header."""
        alone = [nodes[0] for key, nodes in self.by_key.items() if key and len(nodes) == 1]
        for child in alone:
            if not _is_numeric_key(child.key) and (child.text or 0 < len(child.cells) <= 3):
                yield Row(child.line, [child.key, *(child.cells or [child.text])])
        for child in alone:
            if child.children and not child.has_data and not _is_numeric_key(child.key):
                yield from child.notes()

    def walk(self) -> Iterator["Node"]:
        """This node, and then every list and group beneath it, depth first."""
        yield self
        for child in self.children:
            if not child.is_value:
                yield from child.walk()


Branch = tuple[Node, ...]  # the nodes that lead from the root to a node, which comes last


def _is_numeric_key(key: str) -> bool:
    """Whether a key starts with a digit, as a wavelength such as "380" does."""
    return key[:1].isdigit()


def list_of_numbers(text: str) -> list[str]:
    """The cells of a text that lists four or more items, mostly numbers. Else an empty list."""
    if text.count(",") < 3 and not re.search(r"[\s;]", text):
        return []
    has_other_separator = re.search(r"[\s;]", text) and not re.search(r",\s", text)
    has_decimal_commas = has_other_separator and "." not in text
    cells = re.split(r"[\s;]+" if has_decimal_commas else r"\s*[,;]\s*|\s+", text.strip(",;"))
    start = cells[:50]
    return cells if len(cells) > 3 and 4 * sum(map(is_number, start)) >= 3 * len(start) else []


def tree_sheets(root: Node, source: object) -> list[Sheet]:
    """A sheet for each table in a tree. The single values around a table are its notes."""
    return list(_Tables(root, str(source)).sheets())


@dataclass
class _Tables:
    """Finds the tables of one tree, and holds all their cells together to the limit."""

    root: Node
    source: str
    cell_count: int = 0

    def __post_init__(self) -> None:
        self._notes_of = functools.cache(self._read_notes)
        self._by_id = {
            (node.key, node.values["id"]): node for node in self.root.walk() if "id" in node.values
        }

    def sheets(self) -> Iterator[Sheet]:
        """A sheet for each table of the tree: records, keyed by wavelength, a grid or a list."""
        branches = list(_branches((self.root,)))
        axes = _Axes(branches, self._notes, self.source)
        for branch in branches:
            node = branch[-1]
            if node.cells:
                yield from self._list_sheets(branch, axes)
            elif keyed := _keyed_by_wavelength(node):
                yield self._sheet(branch, _keyed_rows(keyed, _column_names(branch)))
            else:
                for key, items in node.by_key.items():
                    if _are_records(items):
                        yield self._sheet(branch, self._record_rows(items), key)
                    elif not key and _is_grid(items):
                        yield from self._grid_sheets(branch, items, axes)
        axes.require_all_paired()

    def _read_notes(self, node: Node) -> list[Row]:
        """A node's notes, and those of any node that it refers to by id, as CxF's spectra do."""
        keys = ((child.key, child.text) for child in node.children[:MAXIMUM_NOTES])
        sources = [node, *(self._by_id[key] for key in keys if key in self._by_id)]
        rows = itertools.chain.from_iterable(each.notes() for each in sources)
        return [note(node.key), *itertools.islice(rows, MAXIMUM_NOTES)]

    def _notes(self, branch: Branch) -> list[Row]:
        """The notes of every node on a branch, nearest first."""
        return [row for node in reversed(branch) for row in self._notes_of(node)]

    def _sheet(self, branch: Branch, rows: list[Row], key: str = "", headed: bool = True) -> Sheet:
        """The sheet for `rows`, found under `key` at the end of `branch`, with its notes."""
        self.cell_count += sum(len(row.cells) for row in rows)
        opening.require_cells(self.cell_count, self.source)
        path = tuple(filter(None, [*(node.stated_name or node.key for node in branch), key]))
        has_lines = branch[-1].line != NO_LINE
        return Sheet(
            self.source if has_lines or not path else f"{self.source}, '{'/'.join(path):.200}'",
            [row for row in rows if trimmed(row.cells)],
            ";",
            notes=[note(key), *self._notes(branch)],
            is_one_table=headed,
            path=path,
            name=next(filter(None, (node.description for node in reversed(branch))), ""),
        )

    def _record_rows(self, records: list[Node]) -> list[Row]:
        """A heading of all the records' keys, and a row for each record."""
        keys = list(dict.fromkeys(key for record in records for key in record.by_key))
        opening.require_cells(len(keys) * len(records), self.source)
        rows = [Row(records[0].line, keys)]
        for record in records:
            texts = {child.key: child.text for child in record.children} or {keys[-1]: record.text}
            rows.append(Row(record.line, [texts.get(key, "") for key in keys]))
        return rows

    def _list_sheets(self, branch: Branch, axes: "_Axes") -> Iterator[Sheet]:
        """A list's sheet, if it has wavelengths beside it or between its values."""
        node = branch[-1]
        if axis := axes.for_list(branch):
            yield self._sheet(branch, [axis, Row(node.line, [node.key, *node.cells])])
        elif wavelengths.alternate_with_values(node.cells):
            pairs = zip(node.cells[::2], node.cells[1::2], strict=True)
            rows = [Row(node.line, list(pair)) for pair in [("wavelength", "value"), *pairs]]
            yield self._sheet(branch, rows)

    def _grid_sheets(self, branch: Branch, items: list[Node], axes: "_Axes") -> Iterator[Sheet]:
        """The sheet of a list of lists, with its own wavelengths or those that fit a side."""
        grid = [item.cells for item in items]
        is_rectangle = len(set(map(len, grid))) == 1
        if is_rectangle and not _has_own_wavelengths(grid):
            for spectra in ([list(column) for column in zip(*grid, strict=True)], grid):
                if axis := axes.for_grid(branch, len(spectra[0]), len(spectra)):
                    names = _names_for(len(spectra), _column_names(branch))
                    rows = [note(name, *cells) for name, cells in zip(names, spectra, strict=True)]
                    yield self._sheet(branch, [axis, *rows])
                    return
        rows = [Row(number, list(cells)) for number, cells in enumerate(grid, start=1)]
        heading = _names_for(len(grid[0]), _column_names(branch))
        yield self._sheet(branch, [note(*heading), *rows], headed=any(heading))


def _branches(branch: Branch) -> Iterator[Branch]:
    """Every group and list that is not a part of a table, with the groups that it stands in."""
    yield branch
    if not _keyed_by_wavelength(branch[-1]):
        for key, items in branch[-1].by_key.items():
            if not (_are_records(items) or (not key and _is_grid(items))):
                for item in items:
                    if not item.is_value:
                        yield from _branches((*branch, item))


def _are_records(items: list[Node]) -> bool:
    """Whether items are two or more records. Single values may be among them, to be reported."""
    count = sum(item.is_record for item in items)
    return count > 1 and count + sum(item.is_value for item in items) == len(items)


def _is_grid(items: list[Node]) -> bool:
    """Whether the items are two or more lists of plain values, which may differ in length."""
    return len(items) > 1 and all(item.cells for item in items)


def _has_own_wavelengths(grid: list[list[str]]) -> bool:
    """Whether a grid's first row or first column looks like wavelengths."""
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
    """A heading, and a row for each of the nodes that are keyed by wavelength."""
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


def _column_names(branch: Branch) -> list[list[str]]:
    """The lists of names that stand beside a table, or beside the group that holds it."""
    found = []
    for parent, own in list(itertools.pairwise(branch))[:-3:-1]:
        for sibling in parent.children[:MAXIMUM_NOTES]:
            if sibling is not own and compact(sibling.key) in _NAME_LISTS:
                lists = [sibling, *sibling.by_key.get(branch[-1].key, [])]
                found += [each.cells for each in lists if each.has_words]
    return found


def _names_for(count: int, name_lists: Sequence[list[str]]) -> list[str]:
    """The first list that has exactly `count` names, or else that many empty ones."""
    return next((names for names in name_lists if len(names) == count), [""] * count)


class _Axes:
    """Finds the wavelengths for a bare list of values.

    They are the nearest list of wavelengths that is as long, or else follow from a start and a step
    in the notes.
    """

    def __init__(
        self, branches: list[Branch], notes_at: Callable[[Branch], list[Row]], source: str
    ) -> None:
        self._notes_at = notes_at
        self._source = source
        self._axes = {branch[-1]: branch for branch in branches if _is_axis(branch)}
        self._paired: set[Node] = set()
        self._misfits: list[tuple[Branch, Node]] = []  # lists beside an axis of another length
        self._within: dict[tuple[Node, int], list[Branch]] = {}  # by group and length
        for node, branch in self._axes.items():
            for group in branch[:-1]:
                self._within.setdefault((group, len(node.cells)), []).append(branch)
        self._beside = {branch[-2]: node for node, branch in self._axes.items() if len(branch) > 1}
        lists = [p[-1] for p in branches if p[-1] not in self._axes and _holds_numbers(p[-1])]
        self._longest = max(lists, key=lambda node: len(node.cells), default=Node())

    def for_list(self, branch: Branch) -> Row | None:
        """The row of wavelengths for the list that ends `branch`. None if it is no spectrum."""
        node = branch[-1]
        if node in self._axes or not _holds_numbers(node):
            return None
        count = len(node.cells)
        own_axis = self._beside.get(branch[-2]) if len(branch) > 1 else None
        if own_axis and len(own_axis.cells) != count:
            if 2 * count > len(own_axis.cells):
                self._misfits.append((branch, own_axis))
            if (branch[-2], count) not in self._within:
                return None
        # A start and a step would fit any list, such as one of colour rendering indices.
        is_named_so = node.key == self._longest.key or compact(node.key).endswith("spectrum")
        is_main_list = is_named_so or count == len(self._longest.cells)
        return self._listed(branch, count) or (
            self._stated(branch, count) if is_main_list else None
        )

    def for_grid(self, branch: Branch, count: int, other_side: int) -> Row | None:
        """The wavelengths for a grid's side of `count` values, unless its other side fits."""
        if listed := self._listed(branch, count):
            return listed
        if any((group, other_side) in self._within for group in branch) or count < SHORTEST_LIST:
            return None
        start, end, step = self._stated_range(branch)
        if start and end and step:
            fits = _count_between(start, end, step) == count
        else:
            fits = count > other_side
        return self._stated(branch, count) if fits else None

    def require_all_paired(self) -> None:
        """Refuse a list that has a few values more or fewer than its wavelengths."""
        for branch, axis in self._misfits:
            node = branch[-1]
            is_near = abs(len(node.cells) - len(axis.cells)) <= len(axis.cells) / 10
            if node not in self._paired and (is_near or axis not in self._paired):
                cause = (
                    f"'{node.key:.40}' has {len(node.cells)} values, but there are "
                    f"{len(axis.cells)} wavelengths."
                )
                raise fault(self._source, node.line, cause)

    def _listed(self, branch: Branch, count: int) -> Row | None:
        """The list of `count` wavelengths nearest to `branch`, as a row, or None.

        Both that list and the branch's own node are recorded as paired.
        """
        for group in reversed(branch[:-1]):
            if candidates := self._within.get((group, count)):
                axis = max(candidates[:100], key=lambda each: _closeness(each, branch))[-1]
                self._paired |= {axis, branch[-1]}
                return Row(axis.line, [f"wavelength {axis.key}", *axis.cells])
        return None

    def _stated(self, branch: Branch, count: int) -> Row | None:
        """A row of `count` even wavelengths from the range in the notes. None if there is none.

        A start, end and step that need another count are refused.
        """
        start, end, step = self._stated_range(branch)
        if not start or not (end or step):
            return None
        if end and step and (expected := _count_between(start, end, step)) != count:
            cause = f"{start:g} to {end:g} by {step:g} needs {expected:g} values, not {count}."
            raise fault(self._source, branch[-1].line, cause)
        values = np.linspace(start, end or start + (step or 0) * (count - 1), count)
        if not wavelengths.unit_of(values):
            return None
        return Row(branch[-1].line, ["wavelength", *map(cell_text, values.round(12).tolist())])

    def _stated_range(self, branch: Branch) -> tuple[float | None, float | None, float | None]:
        """The start, end and step of wavelengths in the nearest notes. Each may be None."""
        found: dict[re.Pattern[str], float] = {}
        for row in self._notes_at(branch):
            numbers = [to_number(cell) for cell in row.cells[1:]]
            if not numbers or not all(each and 0 < each < 1e6 for each in numbers):
                continue
            stated = _range_parts(row.cells[0], [each or 0.0 for each in numbers], branch[-1].key)
            found = stated | found
        start = found.get(_START)
        is_wavelength = start and (100 <= start < 780 or 0.1 <= start < 0.78)
        return start if is_wavelength else None, found.get(_END), found.get(_STEP)


def _range_parts(key: str, numbers: list[float], list_key: str) -> dict[re.Pattern[str], float]:
    """The start, end or step that one note gives for the list named `list_key`."""
    if len(numbers) == 1:
        return {part: numbers[0] for part in (_START, _END, _STEP) if part.fullmatch(compact(key))}
    # Psychtoolbox gives the start, step and count of spd_D65 in S_D65.
    if len(numbers) == 3 and key in ("S", f"S_{list_key.partition('_')[2]}"):
        start, step, count = numbers
        return {_START: start, _STEP: step, _END: start + step * (count - 1)}
    if _RANGE.fullmatch(compact(key)) or wavelengths.names_wavelength(key):
        return dict(zip((_START, _END, _STEP), numbers, strict=False))
    return {}


def _count_between(start: float, end: float, step: float) -> float:
    """How many wavelengths there are from `start` to `end`, both included."""
    return float(np.round((end - start) / max(step, 1e-12))) + 1


def _holds_numbers(node: Node) -> bool:
    """Whether a node lists `SHORTEST_LIST` or more values, with a number among the first 50."""
    return len(node.cells) >= SHORTEST_LIST and any(map(is_number, node.cells[:50]))


def _is_axis(branch: Branch) -> bool:
    """Whether a list holds wavelengths, by its key or else by its values."""
    node = branch[-1]
    if len(node.cells) < SHORTEST_LIST:
        return False
    keys = [each.key for each in branch[-2 if compact(node.key) in ("values", "data") else -1 :]]
    if any(map(wavelengths.is_wavelength_key, keys)):
        values = wavelengths.values_of(node.cells)
        has_unit = bool(wavelengths.unit_of_most(values[np.isfinite(values)], keys[0]))
        return has_unit and wavelengths.is_ordered(values)
    if not 100 <= (to_number(node.cells[0]) or 0) <= 3000 or wavelengths.names_other_axis(node.key):
        return False
    return wavelengths.look_like_wavelengths(wavelengths.values_of(node.cells))


def _closeness(axis: Branch, branch: Branch) -> tuple[int, bool, int]:
    """A sort key that is greatest for the list of wavelengths that best suits a list of values.

    The nearest group counts most, then a like ending of the keys (wl_2, spd_2), then the least
    depth.
    """
    shared = sum(one is other for one, other in zip(axis, branch, strict=False))
    endings = (re.split(r"[_ ]|(?<=\D)(?=\d)", each[-1].key)[-1] for each in (axis, branch))
    return shared, len(set(endings)) == 1, -len(axis)
