"""The counts as one long table."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from catcheck.arguments.lighting import temperatures
from catcheck.study.plan import Plan
from catcheck_datasets.arrays import Flags


def tidy_columns(
    plan: Plan,
    arrays: dict[str, NDArray[Any]],
    done: Flags,
    planes: bool,
    lights: slice = slice(None),
) -> dict[str, NDArray[Any]]:
    """A row for each set, light, matrix and check, and with `planes` for each L* of `optimal`.

    Numbers are floats, which hold any one light's counts exactly; NaN stands where there is none.
    """

    def along(axis: int, values: Any, kind: type = object) -> NDArray[Any]:
        return np.array(values, dtype=kind).reshape([-1 if k == axis else 1 for k in range(4)])

    known, parts = along(0, np.where(done[lights], 1, np.nan), float), []
    shared = {
        "illuminant": along(0, [light.name for light in plan.lighting.lights[lights]]),
        "cct": along(0, temperatures(plan.lighting.lights[lights]), float),
        "matrix": along(1, plan.matrices.names),
        "check": along(2, plan.checks),
    }
    for colours in plan.colours:
        failed, lightness, already = arrays[f"{colours.name}_failed"][lights], [np.nan], [0]
        if colours.xyz is not None:
            failed, tested = failed[..., None], np.array(len(colours.xyz))
            already = plan.already_negative[colours.name].sum(axis=1)
        elif planes:
            tested, lightness = arrays["optimal_tested"][lights, None, None], list(plan.lightness)
        else:
            failed = failed.sum(axis=3, keepdims=True)
            tested = along(0, arrays["optimal_tested"][lights].sum(axis=1), float)
        columns = shared | {"colours": along(0, [colours.name])}
        columns |= {"lightness": along(3, lightness, float)} if planes else {}
        columns |= {
            "tested": known * tested,
            "failed": known * failed,
            "already_negative": known * along(2, already, float),
            "worst": arrays["worst"][lights].min(axis=3, keepdims=True),
        }
        parts.append(
            {key: np.broadcast_to(each, failed.shape).ravel() for key, each in columns.items()}
        )
    return {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}
