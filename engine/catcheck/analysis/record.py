"""The base of results whose attributes are the keys of their command's JSON."""

import dataclasses
import math
from typing import Any

import numpy as np

from catcheck.text.summary import Summarised


def json_ready(value: Any) -> Any:
    """The value as strict JSON can hold it: lists for arrays, and None for NaN."""
    if isinstance(value, np.ndarray | np.generic):
        finite = value.dtype.kind == "f" and np.isfinite(value).all()
        return value.tolist() if finite else json_ready(value.tolist())
    if isinstance(value, dict):
        return {key: json_ready(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [json_ready(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


@dataclasses.dataclass(frozen=True, eq=False)
class Record(Summarised):
    """A result that is a dataclass. Its fields without an underscore are the keys of its JSON."""

    def to_dict(self) -> dict[str, Any]:
        """Return the dict that the command prints with `--json`."""
        names = [field.name for field in dataclasses.fields(self) if not field.name.startswith("_")]
        return {name: json_ready(getattr(self, name)) for name in names}
