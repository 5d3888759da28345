"""JSON, as one document or as one on each line."""

import json
import re
from typing import Any

from catcheck_datasets.errors import fault
from catcheck_datasets.readers import opening
from catcheck_datasets.readers.formats.nested import Node, list_of_numbers, tree_sheets
from catcheck_datasets.readers.sheet import Sheet, cell_text

_PARTED = re.compile(r"\d(?:[\s;]|\\[nrt])++[-+.\d]")  # numbers within one string
_SPACE = re.compile(r"\s*")


def recognises(text: str) -> bool:
    """Whether it starts as JSON does, and not with a line such as [Header] or [380 nm]."""
    return bool(re.match(r'\s*(?:\{\s*["}]|\[\s*[\[{]|\[\s*(?:"[^"\n]*"|[-.\d]+)\s*,)', text[:999]))


def read(text: str, source: object) -> list[Sheet]:
    opening.require_nodes(text.count("[") + text.count("{") + text.count('":'), source)
    opening.require_cells(max(text.count(","), sum(1 for _ in _PARTED.finditer(text))), source)
    documents = _documents(text, source)
    return tree_sheets(_node("", documents if documents[1:] else documents[0], 0, source), source)


def _documents(text: str, source: object) -> list[Any]:
    # Objects become tuples of pairs, so that a repeated key loses nothing. Numbers stay as text.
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


def _node(key: str, value: Any, depth: int, source: object) -> Node:
    opening.require_depth(depth, source)
    if _is_numbered(value):
        value = [item for _, item in value]
    if isinstance(value, tuple):
        return Node(key, children=[_node(name, item, depth + 1, source) for name, item in value])
    if isinstance(value, str) and (cells := list_of_numbers(value.strip())):
        return Node(key, cells=cells)
    if not isinstance(value, list):
        return Node(key, cell_text(value))
    if any(isinstance(item, list | tuple) for item in value):
        return Node(key, children=[_node("", item, depth + 1, source) for item in value])
    return Node(key, cells=list(map(cell_text, value)))


def _is_numbered(value: Any) -> bool:
    """Whether an object has the keys 0, 1, 2 and so on, which is how pandas writes a list."""
    return isinstance(value, tuple) and all(key == str(k) for k, (key, _) in enumerate(value))
