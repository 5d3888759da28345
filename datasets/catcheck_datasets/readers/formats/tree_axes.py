"""Which wavelengths a bare list of values in nested data belongs to."""

import re
from collections.abc import Callable

import numpy as np

from catcheck_datasets.errors import fault
from catcheck_datasets.names import compact
from catcheck_datasets.readers import wavelengths
from catcheck_datasets.readers.formats.tree import Node
from catcheck_datasets.readers.numbers import is_number, to_number
from catcheck_datasets.readers.sheet import Row, cell_text

Place = tuple[Node, ...]  # a node, after the groups that it stands in

SHORTEST_LIST = 4  # shorter ones are ranges or colours


def _range_key(words: str) -> re.Pattern[str]:
    about = r"(?:spectral|spectrum|wavelengths?|wave|wl|lambda|nm)*"
    return re.compile(f"{about}(?:{words}){about}")


_START = _range_key("start|begin|first|min|from")
_END = _range_key("end|stop|last|max|to")
_STEP = _range_key("step|stepsize|increment|interval|delta|spacing")
_RANGE = _range_key("range|shape")


class Axes:
    """A list takes the nearest list of wavelengths of its length, or a stated start and step."""

    def __init__(
        self, places: list[Place], notes_at: Callable[[Place], list[Row]], source: str
    ) -> None:
        self._notes_at = notes_at
        self._source = source
        self._axes = {place[-1]: place for place in places if _is_axis(place)}
        self._paired: set[Node] = set()
        self._misfits: list[tuple[Place, Node]] = []
        self._within: dict[tuple[Node, int], list[Place]] = {}  # by group and length
        for node, place in self._axes.items():
            for group in place[:-1]:
                self._within.setdefault((group, len(node.cells)), []).append(place)
        self._beside = {place[-2]: node for node, place in self._axes.items() if place[:-1]}
        lists = [p[-1] for p in places if p[-1] not in self._axes and _holds_numbers(p[-1])]
        self._longest = max(lists, key=lambda node: len(node.cells), default=Node())

    def for_list(self, place: Place) -> Row | None:
        """The row of wavelengths for a list, if it is a spectrum."""
        node = place[-1]
        if node in self._axes or not _holds_numbers(node):
            return None
        count = len(node.cells)
        own_axis = self._beside.get(place[-2]) if place[:-1] else None
        if own_axis and len(own_axis.cells) != count:
            if 2 * count > len(own_axis.cells):
                self._misfits.append((place, own_axis))
            if (place[-2], count) not in self._within:
                return None
        # A start and a step would fit any list, such as one of colour rendering indices.
        is_named_so = node.key == self._longest.key or compact(node.key).endswith("spectrum")
        is_main_list = is_named_so or count == len(self._longest.cells)
        return self._listed(place, count) or (self._stated(place, count) if is_main_list else None)

    def for_grid(self, place: Place, count: int, other_side: int) -> Row | None:
        """The wavelengths for a grid's side of `count` values, unless its other side fits."""
        if listed := self._listed(place, count):
            return listed
        if any((group, other_side) in self._within for group in place) or count < SHORTEST_LIST:
            return None
        start, end, step = self._stated_range(place)
        if start and end and step:
            fits = _count_between(start, end, step) == count
        else:
            fits = count > other_side
        return self._stated(place, count) if fits else None

    def require_all_paired(self) -> None:
        """Refuse a list that has a few values more or fewer than its wavelengths."""
        for place, axis in self._misfits:
            node = place[-1]
            is_near = abs(len(node.cells) - len(axis.cells)) <= len(axis.cells) / 10
            if node not in self._paired and (is_near or axis not in self._paired):
                cause = (
                    f"'{node.key:.40}' has {len(node.cells)} values, but there are "
                    f"{len(axis.cells)} wavelengths."
                )
                raise fault(self._source, node.line, cause)

    def _listed(self, place: Place, count: int) -> Row | None:
        for group in reversed(place[:-1]):
            if candidates := self._within.get((group, count)):
                axis = max(candidates[:100], key=lambda each: _closeness(each, place))[-1]
                self._paired |= {axis, place[-1]}
                return Row(axis.line, [f"wavelength {axis.key}", *axis.cells])
        return None

    def _stated(self, place: Place, count: int) -> Row | None:
        start, end, step = self._stated_range(place)
        if not start or not (end or step):
            return None
        if end and step and (expected := _count_between(start, end, step)) != count:
            cause = f"{start:g} to {end:g} by {step:g} needs {expected:g} values, not {count}."
            raise fault(self._source, place[-1].line, cause)
        values = np.linspace(start, end or start + (step or 0) * (count - 1), count)
        if not wavelengths.unit_of(values):
            return None
        return Row(place[-1].line, ["wavelength", *map(cell_text, values.round(12).tolist())])

    def _stated_range(self, place: Place) -> tuple[float | None, float | None, float | None]:
        """The start, end and step that the nearest notes give."""
        found: dict[re.Pattern[str], float] = {}
        for row in self._notes_at(place):
            numbers = [to_number(cell) for cell in row.cells[1:]]
            if not numbers or not all(each and 0 < each < 1e6 for each in numbers):
                continue
            stated = _range_parts(row.cells[0], [each or 0.0 for each in numbers], place[-1].key)
            found = stated | found
        start = found.get(_START)
        is_wavelength = start and (100 <= start < 780 or 0.1 <= start < 0.78)
        return start if is_wavelength else None, found.get(_END), found.get(_STEP)


def _range_parts(key: str, numbers: list[float], list_key: str) -> dict[re.Pattern[str], float]:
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
    return float(np.round((end - start) / max(step, 1e-12))) + 1


def _holds_numbers(node: Node) -> bool:
    return len(node.cells) >= SHORTEST_LIST and any(map(is_number, node.cells[:50]))


def _is_axis(place: Place) -> bool:
    node = place[-1]
    if len(node.cells) < SHORTEST_LIST:
        return False
    keys = [each.key for each in place[-2 if compact(node.key) in ("values", "data") else -1 :]]
    if any(map(wavelengths.is_wavelength_key, keys)):
        values = wavelengths.values_of(node.cells)
        has_unit = bool(wavelengths.unit_of_most(values[np.isfinite(values)], keys[0]))
        return has_unit and wavelengths.is_ordered(values)
    if not 100 <= (to_number(node.cells[0]) or 0) <= 3000 or wavelengths.names_other_axis(node.key):
        return False
    return wavelengths.look_like_wavelengths(wavelengths.values_of(node.cells))


def _closeness(axis: Place, place: Place) -> tuple[int, bool, int]:
    """Ranks the axes for a list: the nearest group, a like ending (wl_2, spd_2), least depth."""
    shared = sum(one is other for one, other in zip(axis, place, strict=False))
    endings = (re.split(r"[_ ]|(?<=\D)(?=\d)", each[-1].key)[-1] for each in (axis, place))
    return shared, len(set(endings)) == 1, -len(axis)
