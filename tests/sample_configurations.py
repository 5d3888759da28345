"""Small OpenColorIO configurations."""

import importlib.util
from pathlib import Path

import numpy as np
import pytest

needs_ocio = pytest.mark.skipif(
    not importlib.util.find_spec("PyOpenColorIO"), reason="the extra `ocio` is not installed"
)


def write_configuration(**transforms):
    lines = [
        "ocio_profile_version: 2",
        "roles: {default: ap0, aces_interchange: ap0}",
        "colorspaces:",
        "  - !<ColorSpace> {name: ap0}",
        *(
            f"  - !<ColorSpace> {{name: {n}, to_scene_reference: {t}}}"
            for n, t in transforms.items()
        ),
    ]
    Path("show.ocio").write_text("\n".join(lines))
    return "show.ocio"


def write_space(name, **keys):
    """A configuration of both interchange spaces, and one more with these keys."""
    fields = ", ".join(f"{key}: {value}" for key, value in {"name": name, **keys}.items())
    space = f"  - !<ColorSpace> {{{fields}}}"
    scene = ["colorspaces:", "  - !<ColorSpace> {name: ap0}"]
    display = ["display_colorspaces:", "  - !<ColorSpace> {name: xyz}"]
    (display if any("display" in key for key in keys) else scene).append(space)
    roles = "roles: {default: ap0, aces_interchange: ap0, cie_xyz_d65_interchange: xyz}"
    Path("show.ocio").write_text("\n".join(["ocio_profile_version: 2", roles, *scene, *display]))
    return "show.ocio"


def group_transform(*steps):
    return f"!<GroupTransform> {{children: [{', '.join(steps)}]}}"


def matrix_transform(matrix, more=""):
    whole = np.eye(4)
    whole[:3, :3] = matrix
    return f"!<MatrixTransform> {{matrix: {whole.ravel().tolist()}{more}}}"
