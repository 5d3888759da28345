"""Read JSON as sheets, whether the file is one document or has one on each line."""

import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from catcheck_datasets.errors import fault
from catcheck_datasets.readers import opening
from catcheck_datasets.readers.formats.nested import Node, list_of_numbers, tree_sheets
from catcheck_datasets.readers.formats.repeats import FEWEST_REPEATS, Repeats
from catcheck_datasets.readers.sheet import Sheet, cell_text

_DEEPEST_REPEATS = 12  # an object takes two levels: itself, and its pairs
_SPACE = re.compile(r"\s*")


def recognises(text: str) -> bool:
    """Whether a text starts as JSON does, and not with a line such as [Header] or [380 nm]."""
    return bool(re.match(r'\s*(?:\{\s*["}]|\[\s*[\[{]|\[\s*(?:"[^"\n]*"|[-.\d]+)\s*,)', text[:999]))


def read(text: str, source: object) -> list[Sheet]:
    """Parse JSON text, and give a sheet for each table in it. Bad JSON is refused."""
    return _sheets(_parsed(text, source), source)


def repeats(text: str, source: object) -> Repeats | None:
    """The entries of the longest list or object as `Repeats`. None if they are few.

    Where several are equally long, an item holds one entry of each.
    """
    if text.count(",") < FEWEST_REPEATS - 1:
        return None
    root = _parsed(text, source)
    groups = list(_long_groups(root, 0))
    if not groups:
        return None
    length = max(map(len, groups))
    longest = [group for group in groups if len(group) == length]
    identities = set(map(id, longest))

    def thinned(value: Any, kept: Sequence[int], depth: int) -> Any:
        """A JSON value with only the `kept` entries of its longest lists and objects."""
        if id(value) in identities:
            return type(value)(value[k] for k in kept)
        if isinstance(value, list | tuple) and depth < _DEEPEST_REPEATS:
            return type(value)(thinned(item, kept, depth + 1) for item in value)
        return value

    items = zip(*longest, strict=True) if len(longest) > 1 else longest[0]
    return Repeats(items, lambda kept: _sheets(thinned(root, kept, 0), source))


def _long_groups(value: Any, depth: int) -> Iterator[Sequence[Any]]:
    """The outermost lists and objects that have many entries."""
    if isinstance(value, list | tuple) and depth < _DEEPEST_REPEATS:
        if len(value) >= FEWEST_REPEATS:
            yield value
        elif not {list, tuple}.isdisjoint(map(type, value)):
            for item in value:
                yield from _long_groups(item, depth + 1)


def _sheets(root: Any, source: object) -> list[Sheet]:
    """A sheet for each table in parsed JSON, as `_parsed` gives it."""
    return tree_sheets(_TreeBuilder(source).node("", root, depth=0), source)


def _parsed(text: str, source: object) -> Any:
    """Parse JSON text as its one document, or a list of several, if it is within the limits."""
    opening.require_nodes(text.count("[") + text.count("{") + text.count('":'), source)
    opening.require_cells(text.count(","), source)
    # A string may hold a list too, which spaces, semicolons or escapes such as \n part.
    opening.require_cells(opening.count_words(text, b";\\"), source)
    documents = _documents(text, source)
    return documents if len(documents) > 1 else documents[0]


def _documents(text: str, source: object) -> list[Any]:
    """The parsed documents, with their numbers left as text.

    Objects become tuples of pairs, so that a repeated key loses nothing.
    """
    decoder = json.JSONDecoder(
        object_pairs_hook=tuple, parse_float=str, parse_int=str, parse_constant=str, strict=False
    )
    documents, position = [], 0
    try:
        while (space := _SPACE.match(text, position)) and space.end() < len(text):
            document, position = decoder.raw_decode(text, space.end())
            documents.append(document)
    except json.JSONDecodeError as error:
        raise fault(source, error.lineno, f"bad JSON: {error.msg}.") from None
    except RecursionError:
        opening.require_depth(opening.DEEPEST_NESTING + 1, source)
    return documents


@dataclass
class _TreeBuilder:
    """Turns parsed JSON into `Node`s, and holds their number and depth to the limits."""

    source: object
    node_count: int = 0

    def node(self, key: str, value: Any, depth: int) -> Node:
        """The node for a value from `_documents`, with all that it holds."""
        opening.require_depth(depth, self.source)
        if _is_numbered(value):
            value = [item for _, item in value]
        if isinstance(value, str) and (cells := list_of_numbers(value.strip())):
            return Node(key, cells=cells)
        if not isinstance(value, list | tuple):
            return Node(key, cell_text(value))
        if isinstance(value, list) and {list, tuple}.isdisjoint(map(type, value)):
            return Node(key, cells=list(map(cell_text, value)))
        self.node_count += len(value)
        opening.require_nodes(self.node_count, self.source)
        members = value if isinstance(value, tuple) else (("", item) for item in value)
        return Node(key, children=[self.node(name, item, depth + 1) for name, item in members])


def _is_numbered(value: Any) -> bool:
    """Whether an object has the keys 0, 1, 2 and so on, which is how pandas writes a list."""
    return isinstance(value, tuple) and all(key == str(k) for k, (key, _) in enumerate(value))
