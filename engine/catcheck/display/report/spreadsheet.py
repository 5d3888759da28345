"""Tidy rows as CSV."""

import csv
import io
import math
from collections.abc import Iterator

import numpy as np

from catcheck.study.findings import Findings
from catcheck.study.tidy import tidy_columns
from catcheck.text.wording import as_spreadsheet_text, utf8_mark

ROWS_AT_ONCE = 200_000


def csv_chunks(findings: Findings, planes: bool, plan_hash: str) -> Iterator[str]:
    plan = findings.plan
    names = [*plan.lighting.names, *plan.transforms.names, *plan.options["colours"]]
    names += [*plan.options["checks"], *(cell.lighting.reference_name for cell in plan.cells)]
    yield utf8_mark("".join(names))
    safe = {name: as_spreadsheet_text(name) for name in names}
    rows_per_light = len(plan.cells) * len(plan.transforms) * len(plan.checks)
    if planes:
        rows_per_light *= len(plan.sampling.lightness)
    lights_at_once = max(1, ROWS_AT_ONCE // rows_per_light)
    for begin in range(0, len(findings.done), lights_at_once):
        columns = tidy_columns(findings, planes, plan_hash, slice(begin, begin + lights_at_once))
        cells = [
            [safe.get(cell, cell) for cell in values]
            if values.dtype == object
            else _numbers(values)
            for values in columns.values()
        ]
        text = io.StringIO()
        table = csv.writer(text)
        if begin == 0:
            table.writerow(columns)
        table.writerows(zip(*cells, strict=True))
        yield text.getvalue()


def _numbers(values: np.ndarray) -> list[str]:
    return ["" if math.isnan(value) else f"{value:.15g}" for value in values.tolist()]
