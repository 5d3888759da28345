"""`catcheck.run`, the main job, and `catcheck.load`, which reads its results again."""

import dataclasses
import logging
import os
from collections.abc import Iterable
from concurrent.futures import Executor
from pathlib import Path
from typing import Any

from catcheck.arguments.colours import ColoursLike
from catcheck.arguments.ends import SpaceLike
from catcheck.arguments.lights import LightsLike
from catcheck.arguments.matrices import MatricesLike
from catcheck.arguments.sampling import LightnessLike
from catcheck.arguments.values import as_list, number
from catcheck.storage.baseline import read_baseline
from catcheck.storage.identity import hashes
from catcheck.storage.reading import read_findings
from catcheck.storage.resuming import holds_volume, open_output, result_path, reusable_findings
from catcheck.study.compute.scheduling import Execution
from catcheck.study.compute.workers import thread_count
from catcheck.study.findings import Findings
from catcheck.study.gate import Gate
from catcheck.study.options import StudyOptions
from catcheck.study.plan import Plan
from catcheck.study.planning import make_plan, with_rounding_undone
from catcheck.study.record import RunRecord, record_run
from catcheck.study.results import Results
from catcheck.threads import allowing_threads
from catcheck_datasets.files import protecting_inputs, recorded_inputs


@protecting_inputs
def run(
    matrices: MatricesLike | None = None,
    illuminants: LightsLike | None = None,
    *,
    reference: LightsLike = StudyOptions.reference,
    degree: float | str | Iterable[float | str] = StudyOptions.degree,
    surround: str = StudyOptions.surround,
    colours: ColoursLike | None = None,
    rgb_space: SpaceLike | None = None,
    scale: float | None = None,
    checks: str | Iterable[str] = StudyOptions.checks,
    observer: str | int | None = None,
    step: float = StudyOptions.step,
    lightness: LightnessLike = StudyOptions.lightness,
    tolerance: float = StudyOptions.tolerance,
    whites: str | None = None,
    adapting_luminance: float = StudyOptions.adapting_luminance,
    threshold: float = StudyOptions.threshold,
    volume: bool = StudyOptions.volume,
    accept_clipping: bool = StudyOptions.accept_clipping,
    strict: bool = False,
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
        The transforms to test: one, a list, or a dict by name. Each is a name ("cat16"), a named
        set ("paper", "all"), a file, the result of `fit`, or a matrix from XYZ to cone responses,
        as nine numbers or a 3 × 3 array. The prefixes "two-step:", "safe:" and "nearest:" build
        other transforms on a matrix, and "fixed:" marks a finished XYZ → XYZ matrix. A function
        `f(XYZ, white, reference)`, or "py:module:function", gets XYZ of shape (n, 3) and two whites
        with Y = 100, and returns the adapted XYZ. The default is "paper", the four matrices of the
        CAT02 paper. If every check is an appearance model, it is the models' own matrices.
    illuminants
        The lights to adapt from: one, a list, or a dict by name. Each is a name ("A"), a named set
        ("led"), a formula ("planck:2000:6500:50"), a white with no spectrum ("xy:0.4,0.2"), a file,
        or a spectrum such as colour-science's `SpectralDistribution`. The default is the paper's
        lights, or the colours' own light if only one set is tested and it has one.
    reference
        The light to adapt to; or several to sweep, in any form that `illuminants` takes.
    degree
        The degree of adaptation, from 0 to 1; or "auto" for CIECAM02's, which follows from
        `adapting_luminance` and `surround`. A list, or a range such as "0:1:0.25", sweeps it.
    surround
        CIECAM02's surround: "average", "dim" or "dark".
    colours
        The sets to test: "locus", "optimal", "icc-pcs", "rgb:NAME"; the real surfaces "pointer",
        "munsell", "ces" and "colorchecker"; files of colours or reflectances; or arrays of XYZ
        with white at Y = 100. By default "locus" and "optimal".
    rgb_space
        The space of the sets that hold R, G, B: a name ("srgb"), eight numbers, an ICC profile or
        an `RGB_Colourspace`. It wins over an image's own tags. "linear:" or "encoded:" before it
        says which the values are; a table needs that if the space has a curve.
    scale
        1 or 100: the Y of white in the files and arrays of XYZ. By default 100. If no Y is above
        1.5 there is no default, and what depends on the scale is refused or left out.
    checks
        What counts as failing: "xyz", "hpe", "sensor", "achromatic", "rgb:NAME", or one of the
        models "ciecam02", "cam16", "ciecam16" and "hellwig2022".
    observer
        "1931", "1964", "2015-2", "2015-10", or a file of colour-matching functions. By default
        the one that a file of colours states, or else "1931".
    step
        The spacing in nm of the wavelengths at which spectra are sampled.
    lightness
        The L* planes on which the optimal colours are taken: "start:end:step", or numbers.
    tolerance
        How far a colour's L* may lie from its plane.
    whites
        "printed" takes them from the paper's Table 1, and "computed" from the spectra. By default
        they are printed for exactly the paper's lights, and otherwise computed.
    adapting_luminance
        CIECAM02's adapting luminance L_A, in cd/m².
    threshold
        How far below zero a response may lie before it fails a linear check, with white at Y = 100.
    volume
        Also measure the share of the object-colour solid that fails.
    accept_clipping
        Let a function pass although it clips negative values, since it is meant to.
    strict
        Set a gate, which passes only if every verdict does. The next three arguments set a gate
        too. A gate that fails raises nothing: read `Results.gate` and `Results.breaches`. A gate on
        a study that adapts nothing is an `InputError`.
    max_share
        The largest percentage of a set's colours that may be negative.
    floor
        The lowest response that is allowed, with white at Y = 100.
    baseline
        The result file or CSV report of an earlier run. No light may do worse than it did there.
    output
        An HDF5 file to write. Without it nothing is written. "{plan}" in its name stands for a hash
        of the plan, which is the study's inputs and options. A file that holds the same plan is
        continued, or read if it is finished.
    overwrite
        Replace a finished file, or one with another plan.
    threads
        The number of threads, by default one for each core. Unless this is given, a function among
        the matrices is called from one thread only.
    scheduler
        Compute elsewhere: a Dask scheduler's address, a Dask `Client`, or a `concurrent.futures`
        executor.
    prune
        Skip groups of colours whose bounds settle the answer. False evaluates every colour, which
        is slower and gives the same counts.
    progress
        Show a bar, on a terminal or in a notebook.

    Returns
    -------
    Results
        The verdict on each matrix and check, the totals, and the counts for each light. Responses
        have white at Y = 100.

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
    checks = as_list(checks, "checks")  # an iterator could be read only once
    options = StudyOptions.among(locals())
    max_share = None if max_share is None else number(max_share, "largest share", 0, 100)
    floor = None if floor is None else number(floor, "floor")
    with allowing_threads(thread_count(threads)):
        plan = with_rounding_undone(make_plan(options))
        plan.screen_large_sets()
    path = None if output is None else result_path(output, plan)
    continued = None if overwrite else path
    gate = Gate(
        strict=bool(strict),
        max_share=max_share,
        floor=floor,
        baseline=None if baseline is None else read_baseline(baseline, plan, continued),
    )
    gate.require_applicable(plan)
    needs_every_measure = bool(gate.limits) or plan.volume
    findings = reusable_findings(continued, plan, needs_every_measure) if continued else None
    if findings is None:
        if continued and holds_volume(continued):
            plan = dataclasses.replace(plan, volume=True)
        execution = Execution.choose(plan, threads, scheduler, prune, progress)
        findings = _compute(
            plan, record_run(plan, options, execution.options), execution, path, overwrite
        )
    breaches = gate.breaches(findings, options)
    verdict = gate.verdict(findings, breaches)
    return Results(findings, hashes, recorded_inputs(), tuple(breaches), verdict)


def _compute(
    plan: Plan, record: RunRecord, execution: Execution, path: Path | None, overwrite: bool
) -> Findings:
    """Compute a study. With a `path`, continue what that file holds and save lights as they end."""
    with execution.ready_for(plan) as fill_in:  # the workers must answer before a file is made
        if path is None:
            return fill_in(Findings.blank(plan, record))
        with open_output(path, plan, record, overwrite, execution) as writer:
            findings = writer.findings
            try:
                return fill_in(findings, writer.save)
            except KeyboardInterrupt:
                logging.getLogger("catcheck").warning(
                    f"{path} keeps {findings.done.sum():,} of {len(findings.done):,} lights. "
                    "Run the same command again to continue."
                )
                raise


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
        The stored results. `Results.partial` is true if some lights are not finished.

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
    return Results(read_findings(Path(path)), hashes, recorded_inputs())
