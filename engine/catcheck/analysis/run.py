"""`catcheck.run`, the main job, and `catcheck.load`, which reads its results again."""

import dataclasses
import functools
import logging
import os
from collections.abc import Iterable
from concurrent.futures import Executor
from pathlib import Path
from typing import Any

from catcheck.arguments.colours import ColoursLike
from catcheck.arguments.lights import LightsLike
from catcheck.arguments.matrices import MatricesLike
from catcheck.arguments.sampling import (
    DEFAULT_LIGHTNESS,
    DEFAULT_STEP,
    DEFAULT_TOLERANCE,
    LightnessLike,
)
from catcheck.arguments.values import DEFAULT_SURROUND, as_list, number
from catcheck.model.checks import DEFAULT_CHECKS, find_check
from catcheck.model.checks.models import default_matrices
from catcheck.model.conditions import DEFAULT_ADAPTING_LUMINANCE
from catcheck.storage.baseline import read_baseline
from catcheck.storage.identity import plan_hash
from catcheck.storage.reading import read_findings
from catcheck.storage.resuming import finished_before, holds_volume, open_output, result_path
from catcheck.storage.writer import Writer
from catcheck.study.compute.scheduling import measure_what_is_missing, sweep, workers_for
from catcheck.study.compute.tasks import Job, make_job
from catcheck.study.compute.workers import Workers, thread_count
from catcheck.study.findings import Findings
from catcheck.study.gate import Gate
from catcheck.study.planning import make_plan
from catcheck.study.record import record_run
from catcheck.study.results import Results
from catcheck.threads import allowing_threads
from catcheck_datasets.files import protecting_inputs, recorded_inputs
from catcheck_datasets.observers import OBSERVERS


@protecting_inputs
def run(
    matrices: MatricesLike | None = None,
    illuminants: LightsLike | None = None,
    *,
    reference: LightsLike = "D65",
    degree: float | str | Iterable[float | str] = 1.0,
    surround: str = DEFAULT_SURROUND,
    colours: ColoursLike | None = None,
    checks: str | Iterable[str] = DEFAULT_CHECKS,
    observer: str | int = "1931",
    step: float = DEFAULT_STEP,
    lightness: LightnessLike = DEFAULT_LIGHTNESS,
    tolerance: float = DEFAULT_TOLERANCE,
    whites: str | None = None,
    adapting_luminance: float = DEFAULT_ADAPTING_LUMINANCE,
    threshold: float = 0.0,
    volume: bool = False,
    max_share: float | None = None,
    floor: float | None = None,
    baseline: str | os.PathLike[str] | None = None,
    output: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    threads: int | None = None,
    scheduler: str | Executor | Any = None,
    prune: bool = True,
    progress: bool = False,
) -> Results:
    """Count the colours that each matrix turns negative under each light.

    Parameters
    ----------
    matrices
        One or many: a name ("cat16"), a set ("paper", "all"), a file, nine numbers, an array, or
        a dict of those by name. "fixed:" goes before a finished XYZ → XYZ matrix. A function
        `f(XYZ, white, reference)`, or "py:module:function", is called on chunks of colours.
        "two-step:" or "safe:" before a matrix gives those transforms. By default "paper", or the
        models' own if every check is a model.
    illuminants
        The test lights: names ("A"), sets ("led"), formulae ("planck:2000:6500:50"), whites alone
        ("xy:0.4,0.2"), files or spectral objects. By default the paper's lights, or the set's own
        light if only one set is tested and it has one.
    reference
        The light to adapt to; or several to sweep, in any form that `illuminants` takes.
    degree
        The degree of adaptation, from 0 to 1; or "auto" for CIECAM02's, which follows from
        `adapting_luminance` and `surround`. A list, or a range such as "0:1:0.25", sweeps it.
    surround
        "average", "dim" or "dark".
    colours
        The sets to test: "locus", "optimal", "icc-pcs", "rgb:NAME"; the real surfaces "pointer",
        "munsell", "ces" and "colorchecker"; files of colours or reflectances; or arrays of XYZ
        with white at Y = 100. By default "locus" and "optimal".
    checks
        What counts as failing: "xyz", "hpe", "sensor", "achromatic", "rgb:NAME", or one of the
        models "ciecam02", "cam16", "ciecam16" and "hellwig2022".
    observer
        "1931", "1964", "2015-2", "2015-10", or a file of colour-matching functions.
    step
        The spacing in nm of the wavelengths at which spectra are sampled.
    lightness
        The L* planes of the optimum colours: "start:end:step", or numbers.
    tolerance
        How far a colour's L* may lie from its plane.
    whites
        "printed" takes them from the paper's Table 1, and "computed" from the spectra. By default
        they are printed for exactly the paper's lights, and otherwise computed.
    adapting_luminance
        CIECAM02's L_A, in cd/m².
    threshold
        A linear check fails only where a response is below minus this, with white at Y = 100.
    volume
        Also measure the share of the object-colour solid that fails.
    max_share, floor, baseline
        A gate, whose broken limits are the results' `breaches`: the largest percentage of negative
        colours, the lowest value allowed, and the result file of a run that none may be worse than.
    output
        An HDF5 file to write; without it nothing is written. "{plan}" in its name stands for a
        hash of the plan. A file that holds the same plan is continued, or read if it is finished.
    overwrite
        Replace a finished file, or one with another plan.
    threads
        How many to compute on. By default one for each core. Unless this is given, a function
        among the matrices is called from one thread only.
    scheduler
        Compute elsewhere: a Dask scheduler's address, a Dask `Client`, or a `concurrent.futures`
        executor.
    prune
        False evaluates every colour, which is slower and gives the same counts.
    progress
        Show a bar, if standard error is a terminal.

    Returns
    -------
    Results

    Raises
    ------
    InputError
        For a bad argument, before any work or write.
    ResourceError
        If the disk or the workers fail.

    Examples
    --------
    >>> results = catcheck.run("cat02", "A", colours="locus", checks="xyz")
    >>> [(row["failed"], row["tested"]) for row in results.totals]
    [(26, 942)]
    >>> results.passed
    False
    """
    threads_were_chosen = threads is not None
    threads = thread_count(threads)
    checks = as_list(checks, "checks")
    if matrices is None:
        matrices = default_matrices(map(find_check, checks))
    with allowing_threads(threads):
        plan = make_plan(
            matrices=matrices,
            illuminants=illuminants,
            reference=reference,
            degree=degree,
            surround=surround,
            colours=colours,
            checks=checks,
            observer=observer,
            step=step,
            lightness=lightness,
            tolerance=tolerance,
            whites=whites,
            adapting_luminance=adapting_luminance,
            threshold=threshold,
            volume=volume,
        )
        plan.screen_large_sets()
    # A user's function may not be safe in threads, so by default it is confined to one of its own.
    # Two workers then prepare and judge its colours, which is enough to keep it busy.
    confine_functions = False
    if plan.transforms.has_users_code and not threads_were_chosen:
        threads = min(threads, 2 if scheduler is None else 1)
        confine_functions = threads > 1
    path = None if output is None else result_path(output, plan)
    gate = Gate(
        max_share=None if max_share is None else number(max_share, "largest share", 0, 100),
        floor=None if floor is None else number(floor, "floor"),
        baseline=None
        if baseline is None
        else read_baseline(Path(baseline).expanduser(), plan, None if overwrite else path),
    )
    gate.require_applicable(plan)
    as_written = {
        "matrices": matrices,
        "illuminants": illuminants,
        "reference": reference,
        "colours": colours,
        "checks": checks,
        "lightness": lightness,
        "observer": observer if plan.sampling.grid.observer not in OBSERVERS else None,
    }
    findings = None
    if path and not overwrite:
        findings = finished_before(path, plan, every_measure=gate.is_set or plan.volume)
    if findings is None:
        named = scheduler if isinstance(scheduler, str | None) else type(scheduler).__name__
        execution = {"threads": threads, "scheduler": named, "prune": bool(prune)}
        if path and not overwrite and holds_volume(path):
            plan = dataclasses.replace(plan, volume=True)
        record = record_run(plan, as_written, execution)
        open_workers = functools.partial(workers_for, scheduler, threads=threads)
        job = make_job(plan, bool(prune), confine_functions)
        with open_workers(job) as workers:
            if path is None:
                findings = Findings.blank(plan, record)
                sweep(findings, job, workers, progress)
            else:
                complete = functools.partial(
                    measure_what_is_missing,
                    open_workers=open_workers,
                    progress=progress,
                    confine_functions=confine_functions,
                )
                with open_output(path, plan, record, overwrite, complete) as writer:
                    findings = _sweep_to_file(writer, job, workers, progress)
    return Results(
        findings, plan_hash, recorded_inputs(), tuple(gate.breaches(findings, as_written))
    )


def _sweep_to_file(writer: Writer, job: Job, workers: Workers, progress: bool) -> Findings:
    findings = writer.findings
    try:
        sweep(findings, job, workers, progress, writer.save)
    except KeyboardInterrupt:
        logging.getLogger("catcheck").warning(
            f"{findings.output} keeps {findings.done.sum():,} of {len(findings.done):,} lights. "
            "Run the same command again to continue."
        )
        raise
    return findings


@protecting_inputs
def load(path: str | os.PathLike[str]) -> Results:
    """Read a result file, whichever release of catcheck wrote it.

    Parameters
    ----------
    path
        The HDF5 file of a run. The run may be finished, interrupted or still going.

    Returns
    -------
    Results
        They are `partial` if some lights are not done.

    Raises
    ------
    InputError
        If the file is damaged, is not catcheck's, or comes from a newer catcheck.

    Examples
    --------
    >>> _ = catcheck.run("cat02", ["A", "F11"], output="run.h5")
    >>> catcheck.load("run.h5").axes["illuminant"]
    ['A', 'F11']
    """
    return Results(read_findings(Path(path)), plan_hash, recorded_inputs())
