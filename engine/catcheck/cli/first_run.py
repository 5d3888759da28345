"""On a first run, compile the main kernel while the tables of lights are being made.

The plan, which would say for certain whether the kernel is needed, has to wait for those tables.
So this goes by the arguments. A wrong guess costs some work on another core, and changes no result.
"""

from collections.abc import Sequence

from catcheck.study.compute.workers import thread_count
from catcheck_kernels.optimal.boxed import compile_linear_ahead

_LINEAR_CHECKS = {"xyz", "hpe", "sensor"}


def start_compiling(
    matrices: Sequence[str],
    illuminants: Sequence[str],
    colours: Sequence[str],
    checks: Sequence[str],
    threads: int | None,
) -> None:
    """For a run that is no sweep. An empty list stands for the default."""
    if (
        thread_count(threads) > 1
        and (not colours or "optimal" in colours)
        and _LINEAR_CHECKS.issuperset(checks)
        and not _all_start_with(matrices, "py:", "safe:")
        and not _all_start_with(illuminants, "xy:")
    ):
        compile_linear_ahead()


def _all_start_with(arguments: Sequence[str], *prefixes: str) -> bool:
    return bool(arguments) and all(argument.startswith(prefixes) for argument in arguments)
