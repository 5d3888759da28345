"""What to do about the output file of a run: print it, continue it, replace it or refuse."""

import contextlib
import io
import json
import logging
import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from catcheck.storage import schema, writer
from catcheck.storage.disk import disk_errors, locked
from catcheck.storage.identity import differences, plan_hash
from catcheck.storage.reading import opened, read_findings
from catcheck.study.findings import Findings
from catcheck.study.plan import Plan
from catcheck.study.record import RunRecord
from catcheck_datasets.errors import InputError
from catcheck_datasets.files import output_path

DEFAULT_OUTPUT = "catcheck-{plan}.h5"

_log = logging.getLogger("catcheck")


def result_path(output: str | os.PathLike[str], plan: Plan, inputs: Iterable[object]) -> Path:
    """The path that an `output` argument stands for. It may not be one of the `inputs`."""
    name = os.fspath(output)
    if "{plan}" in name:
        name = name.replace("{plan}", plan_hash(plan))
    path = output_path(name, inputs=inputs)
    if path.suffix.lower() in (".csv", ".html", ".json", ".xlsx", ".png", ".svg", ".pdf"):
        raise InputError(
            f"A run writes an HDF5 file, so {path} would mislead. End its name in .h5."
        )
    return path


def finished_before(path: Path, plan: Plan) -> Findings | None:
    """The file's findings, if it holds this plan, finished. That needs no lock or write access."""
    with contextlib.suppress(InputError), opened(path) as file:
        if file["done"][()].all() and not (findings := _stored_findings(path, plan)).partial:
            _log.info(f"{path} already holds this plan, finished. Nothing was computed.")
            return findings
    return None


@contextlib.contextmanager
def open_output(
    path: Path, plan: Plan, record: RunRecord, overwrite: bool
) -> Iterator[writer.Writer]:
    """Lock the file, and continue it or start it."""
    target = path.resolve()  # two links to one file must share one lock
    with locked(target):
        findings = _findings_to_keep(path, plan, overwrite)
        if findings is None:
            findings = Findings.blank(plan, record, path)
            with disk_errors(path, "Nothing was changed."):
                writer.create(target, findings)
        else:
            kept = f"{findings.done.sum():,} of {len(findings.done):,}"
            _log.info(f"Continuing {path}: {kept} lights were done, and are kept.")
        offsets = _offsets(path, plan)
        with disk_errors(path, "Nothing was changed."):
            file = io.FileIO(target, "r+")
        with file:
            yield writer.Writer(findings, file, offsets)


def _findings_to_keep(path: Path, plan: Plan, overwrite: bool) -> Findings | None:
    if not path.exists():
        return None
    try:
        findings = _stored_findings(path, plan)
    except InputError as error:
        if overwrite:
            return None
        raise InputError(
            f"{error} Choose another output, or replace it with --overwrite."
        ) from None
    return None if overwrite and not findings.partial else findings


def _stored_findings(path: Path, plan: Plan) -> Findings:
    """The file's findings, under the names of the plan that was asked for."""
    stored = read_findings(path)
    if changes := differences(stored.plan, plan):
        raise InputError(f"{path} holds another plan ({'; '.join(changes)}).")
    if stored.plan.options != plan.options:
        _log.info(f"{path} has the same inputs under other names, and keeps those names.")
    names = [measure.name for measure in plan.measures]
    arrays = dict(zip(names, stored.arrays.values(), strict=True))
    return Findings(plan, stored.record, arrays, stored.done, path)


def _offsets(path: Path, plan: Plan) -> dict[str, int]:
    """Where each dataset of the plan starts in the file."""
    with opened(path) as file:
        stored_plan = plan.with_set_names(json.loads(file.attrs["plan"])["colours"])
        offsets = {}
        for ours, stored in zip(*map(schema.row_datasets, (plan, stored_plan)), strict=True):
            dataset = file[stored.name]
            offsets[ours.name] = dataset.id.get_offset()
            if offsets[ours.name] is None or dataset.dtype != ours.stored_as:
                raise InputError(
                    f"{path} was rewritten by another program and cannot be continued."
                )
        return offsets
