"""MATLAB files of versions 5 to 7, read by SciPy."""

import io
from typing import Any

import numpy as np

from catcheck_datasets.errors import warn
from catcheck_datasets.readers.formats.matlab_vetting import Vetting
from catcheck_datasets.readers.formats.tree import Node
from catcheck_datasets.readers.formats.tree_tables import tree_sheets
from catcheck_datasets.readers.opening import refusing_damage
from catcheck_datasets.readers.sheet import Sheet, cell_text


def recognises(data: bytes) -> bool:
    return data[124:128] in (b"\0\1IM", b"\1\0MI")  # the version, and a mark of the byte order


def read(data: bytes, source: object) -> list[Sheet]:
    import scipy.io

    vetting = Vetting(data, source)
    with refusing_damage(source, "the MATLAB file is damaged"):
        variables = scipy.io.loadmat(io.BytesIO(vetting.safe_copy()))
    if vetting.left_out:
        warn(
            f"{source}: its tables, strings, objects and sparse or complex arrays are not read. "
            "Save any spectra among them as plain arrays."
        )
    nodes = [_node(key, value) for key, value in variables.items() if not key.startswith("__")]
    return tree_sheets(Node(children=nodes), source)


def _node(key: str, value: Any) -> Node:
    array = np.asarray(value).squeeze()
    if not array.size:
        return Node(key)
    if array.dtype.names and not array.ndim:  # a struct
        return Node(key, children=[_node(name, array[name].item()) for name in array.dtype.names])
    if array.dtype.kind in "OV":  # a cell array, or an array of structs
        items = [_node("", item) for item in array.flat if item is not None]
        if all(item.is_value for item in items):
            return Node(key, cells=[item.text for item in items])
        return Node(key, children=items)
    if array.ndim > 1:
        return Node(key, children=[_node("", part) for part in array])
    if array.ndim == 1:
        return Node(key, cells=list(map(cell_text, array.tolist())))
    return Node(key, cell_text(array.item()))
