"""Decide what a run does with an existing output: reuse it, continue it, replace it or refuse."""

import contextlib
import dataclasses
import io
import logging
import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from catcheck.storage import schema, writer
from catcheck.storage.faults import missed_lines
from catcheck.storage.identity import differences, plan_hash
from catcheck.storage.reading import format_version, opened, read_findings
from catcheck.storage.writer import disk_errors, locked
from catcheck.study.compute.scheduling import Execution
from catcheck.study.findings import Findings
from catcheck.study.measures import DONE, VOLUME
from catcheck.study.plan import Plan
from catcheck.study.record import RunRecord
from catcheck_datasets.errors import InputError
from catcheck_datasets.files import output_path

DEFAULT_OUTPUT = "catcheck-{plan}.h5"

_log = logging.getLogger("catcheck")


def result_path(output: str | os.PathLike[str], plan: Plan) -> Path:
    """The path for an `output` argument, with the plan's hash in place of `{plan}`.

    A suffix that promises another format, such as .csv, is an `InputError`.
    """
    name = os.fspath(output)
    if "{plan}" in name:
        name = name.replace("{plan}", plan_hash(plan))
    path = output_path(name)
    if path.suffix.lower() in (".csv", ".html", ".json", ".xlsx", ".png", ".svg", ".pdf"):
        raise InputError(
            f"A run writes an HDF5 file, so {path} would mislead. End its name in .h5."
        )
    return path


def reusable_findings(path: Path, plan: Plan, every_measure: bool) -> Findings | None:
    """The findings in a result file if it holds this plan, finished; otherwise None.

    It is always None for a plan with a user's function, and with `every_measure` also for a file
    that lacks one of the plan's measures. It needs no lock or write access.
    """
    if plan.transforms.has_users_code:  # a verdict on a function never comes from a file
        return None
    with contextlib.suppress(InputError):
        if _is_finished(path) and not (stored := _stored_findings(path, plan)).partial:
            findings = stored.under_names_of(plan)
            if not (every_measure and findings.missing_measures):
                _log.info(f"{path} already holds this plan, finished. Nothing was computed.")
                return findings
    return None


def holds_volume(path: Path) -> bool:
    """Whether a file has the volume, which a run that continues it must then go on measuring."""
    with contextlib.suppress(InputError), opened(path, is_output=True) as file:
        return VOLUME.name in file
    return False


@contextlib.contextmanager
def open_output(
    path: Path,
    plan: Plan,
    record: RunRecord,
    overwrite: bool,
    execution: Execution,
) -> Iterator[writer.Writer]:
    """Lock the output, continue it or start it, and yield its writer.

    The writer's `findings` have the lights that are done already. `execution` computes what those
    lack: measures that an older format did not store, and the rows of users' functions.
    """
    target = path.resolve()  # two links to one file must share one lock
    with locked(target):
        stored, offsets = _findings_to_keep(path, plan, overwrite), None
        if stored is None:
            stored = Findings.blank(plan, record, path)
        else:
            stored, offsets = _brought_up_to_date(path, stored, plan, record, execution)
        with disk_errors(path, "Nothing was changed."):
            offsets = offsets or writer.create(target, stored)
            file = io.FileIO(target, "r+")
        with file:
            yield writer.Writer(stored.under_names_of(plan), file, offsets, stored.done)


def _brought_up_to_date(
    path: Path, stored: Findings, plan: Plan, record: RunRecord, execution: Execution
) -> tuple[Findings, list[int] | None]:
    """The findings to go on from, and their rows' offsets unless the file must be rewritten."""
    stored_plan, offsets = stored.plan, _offsets_if_writable(path, stored.plan, plan.volume)
    if offsets is None:
        _require_nothing_foreign(path, stored_plan)
    done = f"{stored.done.sum():,} of {len(stored.done):,} lights were done"
    if plan.transforms.has_users_code:
        _log.info(f"Continuing {path}: {done}. A function's rows are always computed again.")
        fresh, is_unchanged = _with_functions_recounted(stored, plan, record, execution)
        if not is_unchanged:
            _require_nothing_foreign(path, stored_plan)
        return fresh, offsets if is_unchanged else None
    _log.info(f"Continuing {path}: {done}, and are kept.")
    command = [word for word in stored.record.command if word != "--volume"]
    if plan.volume:
        command.append("--volume")
    record = stored.record._replace(command=command)
    stored = stored.under_names_of(dataclasses.replace(stored_plan, volume=plan.volume))
    return execution.add_missing_measures(dataclasses.replace(stored, record=record)), offsets


def _with_functions_recounted(
    stored: Findings, plan: Plan, record: RunRecord, execution: Execution
) -> tuple[Findings, bool]:
    """The stored findings with the rows of users' functions computed again, and a flag.

    The flag is True if the file needs no rewriting, as its rows, names and cautions are the same. A
    warning is logged if the rows differ.
    """
    before = dataclasses.replace(stored.under_names_of(plan), record=record)
    fresh = execution.recount_functions(execution.add_missing_measures(before))
    same_rows = all(
        np.array_equal(fresh.arrays[k], v, equal_nan=True) for k, v in before.arrays.items()
    )
    if not same_rows:
        _log.warning(f"{stored.output} held other results for a function. They are replaced.")
    same_names = (plan.options, plan.cautions) == (stored.plan.options, stored.plan.cautions)
    return fresh, same_rows and same_names


def _findings_to_keep(path: Path, plan: Plan, overwrite: bool) -> Findings | None:
    """The findings to continue, or None to start afresh.

    With `overwrite`, only an unfinished run of this plan is continued. Without it, a file that
    holds anything but this plan is an `InputError`.
    """
    if not path.exists() or (overwrite and _is_finished(path)):
        return None
    try:
        stored = _stored_findings(path, plan)
    except InputError as error:
        if overwrite:
            return None
        raise InputError(
            f"{error} Choose another output, or replace it with --overwrite."
        ) from None
    return stored


def _is_finished(path: Path) -> bool:
    """Whether a file is a result file that marks all its lights as done."""
    with contextlib.suppress(InputError), opened(path, is_output=True) as file:
        return bool(file[DONE.name][()].all())
    return False


def _stored_findings(path: Path, plan: Plan) -> Findings:
    """The file's findings. An `InputError` if they are of another plan, or known to be wrong."""
    stored = read_findings(path, is_output=True)
    changes = differences(stored.plan, plan)
    faults = list(stored.faults)
    with opened(path, is_output=True) as file:
        same_old_command = format_version(path, file) == 1 and stored.plan.options == plan.options
    if same_old_command and plan.lighting.reference_is_integrated:
        faults.append(missed_lines([plan.lighting.reference_name]))  # a file has only its white
    if faults:
        raise InputError(f"{path} must be computed again. {' '.join(faults)}")
    if changes:
        raise InputError(f"{path} holds another plan ({'; '.join(changes)}).")
    if stored.plan.options != plan.options and not plan.transforms.has_users_code:
        _log.info(f"{path} has the same inputs under other names, and keeps those names.")
    return stored


def _offsets_if_writable(path: Path, stored_plan: Plan, volume: bool) -> list[int] | None:
    """Where each of `schema.row_datasets` starts, or None if the file must be written anew.

    That is so for an older format, a file that another program has repacked, and one that
    is to gain the volume.
    """
    with opened(path, is_output=True) as file:
        if format_version(path, file) == schema.FORMAT_VERSION and stored_plan.volume == volume:
            measures = schema.row_datasets(stored_plan)
            offsets = [file[each.name].id.get_offset() for each in measures]
            same_types = all(file[each.name].dtype == each.stored_as for each in measures)
            if same_types and None not in offsets:
                return offsets
    return None


def _require_nothing_foreign(path: Path, stored_plan: Plan) -> None:
    """Refuse to rewrite a file to which another program has added datasets or attributes."""
    with opened(path, is_output=True) as file:
        if foreign := schema.foreign_names(file, stored_plan):
            raise InputError(
                f"{path} has to be written anew to be continued, which would lose what another "
                f"program has added: {', '.join(foreign)}. Choose another output."
            )
