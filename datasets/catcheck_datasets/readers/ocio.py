"""The colour spaces of an OpenColorIO configuration, as OpenColorIO itself reads them."""

import os
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import ResourceError, fault
from catcheck_datasets.files import existing_path, expanded, record_input
from catcheck_datasets.readers.opening import (
    read_bytes,
    read_configuration,
    read_zipped_configuration,
)

BUILT_IN = "ocio://"
OCIO_SUFFIXES = (".ocio", ".ocioz")
MAXIMUM_SPACES = 2000  # OpenColorIO's time grows with their square

# The role first. Configurations of version 1 have none, but ACES's own have the space by name.
_SCENE_INTERCHANGE = ("aces_interchange", "ACES2065-1", "ACES - ACES2065-1")
_DISPLAY_INTERCHANGE = ("cie_xyz_d65_interchange",)
# Steps that turn code values into linear light, and leave the primaries as they are.
_CURVES = ("Exponent", "Log", "Lut1D", "Range")
_CURVE_STYLES = ("REC2100_SURROUND", "LIN_TO_PQ", "LIN_TO_GAMMA_LOG", "LIN_TO_DOUBLE_LOG")
# Linear red, green, blue and grey, as rows. They are dim and impure, so that no clamp moves them.
_MID_GREY = 0.18
_ROUND_TRIP_COLOURS = _MID_GREY * np.vstack([0.1 + 0.9 * np.eye(3), np.ones(3)])


class ConfiguredSpace(NamedTuple):
    """A colour space of an OpenColorIO configuration.

    Its 3 × 3 `matrix` takes linear values to ACES2065-1, or for a display space to XYZ under D65.
    It is None if the space cannot be reduced to curves and one matrix.
    """

    name: str
    is_display: bool
    matrix: Floats | None = None
    reason: str = ""  # why it has no matrix
    is_damaged: bool = False
    aliases: tuple[str, ...] = ()
    # If both directions are written: how far a colour moves on a round trip, with white at 1.
    round_trip_error: float = 0.0


def is_ocio(source: str | os.PathLike[str]) -> bool:
    """Whether `source` is an OpenColorIO configuration: by `ocio://`, its suffix or its content."""
    text = os.fspath(source)
    if text.startswith(BUILT_IN) or text.lower().endswith(OCIO_SUFFIXES):
        return True
    path = expanded(text)
    is_file = os.path.isfile(path)  # noqa: PTH113  (pathlib raises on a name that is too long)
    return is_file and b"ocio_profile_version" in read_bytes(path, only=4096)


def read_ocio(source: str | os.PathLike[str]) -> list[ConfiguredSpace]:
    """Every space of a file or of `ocio://NAME`, inactive ones too. Scene spaces come first."""
    try:
        import PyOpenColorIO as ocio
    except ImportError as error:
        raise ResourceError(
            f"Reading {source} needs OpenColorIO ({error}). "
            "Run pip install '.[ocio]' in catcheck's folder."
        ) from None
    location = os.fspath(source)
    if not location.startswith(BUILT_IN):
        path = existing_path(Path(location))
        assert path is not None
        _require_within_limits(path)
        location = str(path.absolute())
    ocio.ClearAllCaches()  # or a file that was edited would be read as it was
    try:
        config = ocio.Config.CreateFromFile(location)
    except (ocio.Exception, ocio.ExceptionMissingFile, ValueError) as error:
        raise fault(source, None, f"OpenColorIO cannot read it: {_one_line(error)}") from None
    listed = config.getColorSpaces(ocio.SEARCH_REFERENCE_SPACE_ALL, ocio.COLORSPACE_ALL)
    spaces = [_read_space(ocio, config, space) for space in listed]
    if not spaces:
        raise fault(source, None, "the configuration has no colour space.")
    return sorted(spaces, key=lambda space: space.is_display)


def _require_within_limits(path: Path) -> None:
    """Refuse an OpenColorIO file whose configuration is too large or has too many spaces."""
    is_archive = read_bytes(path, only=2) == b"PK"
    text = (
        read_zipped_configuration(path, "config.ocio") if is_archive else read_configuration(path)
    )
    if text.count(b"!<ColorSpace>") > MAXIMUM_SPACES:
        raise fault(
            path, None, f"it has over the limit of {MAXIMUM_SPACES:,} colour spaces. Split it."
        )


def _one_line(error: Exception) -> str:
    """An error's message on one line, cut to 300 characters."""
    return " ".join(str(error).split())[:300]


def _read_space(ocio: Any, config: Any, space: Any) -> ConfiguredSpace:
    """One space, with the matrix that takes it to the interchange space or why it has none."""
    is_display = space.getReferenceSpaceType() == ocio.REFERENCE_SPACE_DISPLAY
    found = ConfiguredSpace(space.getName(), is_display, aliases=tuple(space.getAliases()))
    if space.isData():
        return found._replace(reason="It holds data, and no colours.")
    names = _DISPLAY_INTERCHANGE if is_display else _SCENE_INTERCHANGE
    interchange = next(filter(config.getColorSpace, names), None)
    if interchange is None:
        return found._replace(reason=f"The configuration lacks the role {names[0]}.")
    try:
        processor = config.getProcessor(found.name, interchange)
        _record_files(processor)
        # Probing with unit vectors would be wrong for log spaces. This joins adjacent matrices.
        steps = processor.getOptimizedProcessor(ocio.OPTIMIZATION_LOSSLESS).createGroupTransform()
        found = _with_matrix(found, list(steps))
        ends = space, config.getColorSpace(interchange)
        if found.matrix is not None and any(_has_both_directions(ocio, end) for end in ends):
            way_back = config.getProcessor(interchange, found.name)
            _record_files(way_back)
            error = _round_trip_error(ocio, found.matrix, [way_back, processor])
            found = found._replace(round_trip_error=error)
    except (ocio.Exception, ocio.ExceptionMissingFile) as error:
        return found._replace(matrix=None, reason=_one_line(error), is_damaged=True)
    return found


def _record_files(processor: Any) -> None:
    """Record the files that a processor reads, such as look-up tables, as inputs of the run."""
    for file in processor.getProcessorMetadata().getFiles():
        record_input(Path(file))


def _has_both_directions(ocio: Any, space: Any) -> bool:
    """Whether a space has transforms both to and from the reference, which may then disagree.

    Given only one, OpenColorIO inverts it exactly.
    """
    directions = ocio.COLORSPACE_DIR_TO_REFERENCE, ocio.COLORSPACE_DIR_FROM_REFERENCE
    return all(space.getTransform(direction) is not None for direction in directions)


def _round_trip_error(ocio: Any, matrix: Floats, processors: list[Any]) -> float:
    """The most that the processors, applied in turn, move a colour of the space with this matrix.

    The colours start and end in the interchange space. The result is a share of their grey, and
    is not finite if a colour is lost.
    """
    with np.errstate(all="ignore"):
        colours = _ROUND_TRIP_COLOURS @ matrix.T
        pixels = colours.astype(np.float32)
        for processor in processors:
            processor.getOptimizedCPUProcessor(ocio.OPTIMIZATION_LOSSLESS).applyRGB(pixels)
        return float(np.abs(pixels - colours).max() / np.abs(colours).max())


def _with_matrix(space: ConfiguredSpace, steps: list[Any]) -> ConfiguredSpace:
    """The space with the matrix in its transform's `steps`, or with the reason why there is none.

    There is one if the steps are curves, then a matrix, and then at most clamps. `steps` is used
    up.
    """
    while steps and _is_clamp(steps[-1]):
        steps.pop()
    while steps and _is_curve(steps[0]):
        if len(steps) == 1 and _kind(steps[0]) == "Matrix" and not any(steps[0].getOffset()[:3]):
            break  # a scale after the last curve is the space's matrix
        steps.pop(0)
    if not steps:
        return space._replace(matrix=np.eye(3))
    if (kinds := list(map(_kind, steps))) != ["Matrix"]:
        return space._replace(reason=f"It is no single matrix, but {', '.join(kinds)}.")
    if any(steps[0].getOffset()[:3]):
        return space._replace(reason="Its matrix has an offset.")
    return space._replace(matrix=_matrix(steps[0]))


def _kind(step: Any) -> str:
    """The type of an OpenColorIO transform, such as "Matrix" for a `MatrixTransform`."""
    return type(step).__name__.removesuffix("Transform")


def _matrix(step: Any) -> Floats:
    """The 3 × 3 RGB part of an OpenColorIO `MatrixTransform`, without alpha or offset."""
    return np.reshape(step.getMatrix(), (4, 4))[:3, :3]


def _is_clamp(step: Any) -> bool:
    """Whether a step is a Range that only limits values. If its in and out differ, it scales."""
    if _kind(step) != "Range":
        return False
    into = [step.getMinInValue(), step.getMaxInValue()]  # NaN where there is no limit
    out_of = [step.getMinOutValue(), step.getMaxOutValue()]
    return bool(np.allclose(into, out_of, rtol=1e-6, atol=1e-9, equal_nan=True))


def _is_curve(step: Any) -> bool:
    """Whether a step is taken for a transfer curve, which leaves the primaries as they are."""
    if _kind(step) == "Matrix":  # such as from legal range to full
        matrix, offsets = _matrix(step), set(step.getOffset()[:3])
        return len(offsets) == 1 and np.array_equal(matrix, matrix[0, 0] * np.eye(3))
    if _kind(step) == "FixedFunction":
        return step.getStyle().name.endswith(_CURVE_STYLES)
    return _kind(step).startswith(_CURVES)
