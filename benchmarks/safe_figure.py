"""Draw docs/images/safe.png: where `safe:cat16` departs from CAT16."""

from pathlib import Path

import numpy as np
from matplotlib.colors import LogNorm

import catcheck
from catcheck.display.figures import diagrams, style
from catcheck.geometry.locus import locus_samples, outside_locus
from catcheck.geometry.rgb import find_space
from catcheck.geometry.spaces import project


def draw(axes, source, target):
    u, v = np.meshgrid(np.linspace(0, 0.63, 500), np.linspace(0.01, 0.6, 500))
    xyz = 20 * np.stack([9 * u, 4 * v, 12 - 3 * u - 20 * v], axis=-1) / (4 * v[..., None])
    straight, bent = (
        catcheck.adapt(xyz, source, target, name).XYZ for name in ("cat16", "safe:cat16")
    )
    (u0, v0), (u1, v1) = (project(each.reshape(-1, 3), "uv") for each in (straight, bent))
    distance = np.hypot(u1 - u0, v1 - v0)
    distance[outside_locus(xyz.reshape(-1, 3), locus_samples().xyz) | (distance == 0)] = np.nan
    mesh = axes.pcolormesh(
        u, v, distance.reshape(u.shape), norm=LogNorm(1e-4, 1e-1), cmap="viridis_r"
    )
    diagrams.draw_locus(axes, "uv")
    axes.plot(*project(find_space("srgb").to_xyz.T[[0, 1, 2, 0]], "uv"), "k:", lw=1, label="sRGB")
    diagrams.frame(axes, "uv", (-0.03, 0.66, -0.03, 0.64))
    axes.set_title(f"Colours under {source}, adapted to {target}")
    axes.legend(loc="lower right")
    return mesh


if __name__ == "__main__":
    figure, panels = style.new_figure(1, 2)
    for axes, ends in zip(panels, [("A", "D65"), ("D65", "A")], strict=True):
        mesh = draw(axes, *ends)
    figure.colorbar(mesh, ax=panels, shrink=0.8, label="shift from CAT16 in u′v′; white is none")
    target = Path(__file__).parents[1] / "docs/images/safe.png"
    target.write_bytes(style.rendered(figure, ".png", dpi=110))
