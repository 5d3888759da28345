"""A light × L* picture for each matrix and check, small enough that hundreds fit one page."""

import io
from typing import Any

import numpy as np

from catcheck.arguments.lighting import temperatures
from catcheck.display.report.html import png_source
from catcheck.display.summary import share
from catcheck.study.results import Results

MOST_MAPS = 1024
COLUMN_BUDGET = 50_000  # over all maps
LEVELS = 16
_CLEAN, _UNTESTED = (255, 255, 255), (190, 190, 190)


def _scale() -> Any:
    import matplotlib

    return matplotlib.colormaps["viridis_r"](np.linspace(0, 1, LEVELS), bytes=True)[:, :3]


def _image(indices: Any, palette: bytes) -> str:
    from PIL import Image  # Matplotlib's own dependency

    image, content = Image.fromarray(indices.astype(np.uint8)), io.BytesIO()
    image.putpalette(palette)
    image.save(content, "PNG")
    return png_source(content.getvalue())


def heat_maps(results: Results) -> dict[str, Any] | None:
    """The maps, with lights from warm to cool, and what their shared axes and scale need."""
    plan = results._plan
    if not plan.has_optimal or not results.arrays["optimal_tested"].any():
        return None
    kelvins = temperatures(plan.lighting.lights)
    order = np.array(
        [k for k in np.argsort(kelvins, kind="stable") if plan.lighting.lights[k].has_spectrum]
    )
    count = min(len(plan.matrices), MOST_MAPS // len(plan.checks))
    columns = min(len(order), 400, COLUMN_BUDGET // (count * len(plan.checks)))
    cuts = [
        np.linspace(0, size, bins, endpoint=False).astype(int)
        for size, bins in (
            (len(order), columns),
            (len(plan.lightness), min(len(plan.lightness), 101)),
        )
    ]

    def pooled(values: Any) -> Any:
        """The worst of each cell's lights and planes, so that no failure is averaged away."""
        return np.maximum.reduceat(np.maximum.reduceat(values, cuts[0]), cuts[1], axis=1).T[::-1]

    tested, failed = results.arrays["optimal_tested"][order], results.arrays["optimal_failed"]
    shares = {
        (matrix, check): pooled(failed[order, matrix, check] / np.maximum(tested, 1))
        for matrix, check in np.ndindex(count, len(plan.checks))
    }
    top, untested = max(each.max() for each in shares.values()) or 1, pooled(tested) == 0
    palette = np.vstack([_CLEAN, _scale(), _UNTESTED]).astype(np.uint8).tobytes()
    maps = [
        {
            "title": f"{plan.matrices.names[matrix]}, {plan.checks[check]}",
            "note": f"up to {share(each.max(), 1)}" if each.any() else "no failure",
            "source": _image(np.where(untested, LEVELS + 1, np.ceil(LEVELS * each / top)), palette),
        }
        for (matrix, check), each in shares.items()
    ]
    marks = order[sorted({0, len(order) // 2, len(order) - 1})]
    return {
        "maps": maps,
        "lights": [
            plan.lighting.lights[k].name if np.isnan(kelvins[k]) else f"{kelvins[k]:,.0f} K"
            for k in marks
        ],
        "lightness": [f"{plan.lightness[k]:g}" for k in (-1, 0)],
        "scale": _image(1 + np.arange(LEVELS)[None], palette),
        "top": share(top, 1),
        "pooled": columns < len(order),
        "left_out": len(plan.matrices) - count,
    }
