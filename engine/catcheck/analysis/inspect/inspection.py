"""`catcheck.inspect`: why a matrix fails, and what is safe."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from catcheck.adaptation import check_matrix
from catcheck.analysis.inspect import safe_whites
from catcheck.analysis.inspect.certificates import LINEAR_CHECKS, certify, worst_reflectance
from catcheck.analysis.inspect.diagnosis import diagnose
from catcheck.analysis.record import Record, json_ready
from catcheck.arguments.lighting import Lighting, resolve_lighting
from catcheck.arguments.lights import LightLike, LightsLike
from catcheck.arguments.matrices import MatrixLike, resolve_matrix
from catcheck.geometry import triangle
from catcheck.geometry.grid import Grid, make_grid
from catcheck_datasets.arrays import Floats


@dataclass(frozen=True, eq=False)
class Inspection(Record):
    """What `inspect` returns. `docs/commands.md` describes each attribute as a JSON key."""

    name: str
    matrix: Floats
    reference: str
    reference_xy: list[float]
    whites: str
    primaries: dict[str, list[float] | None]
    primary_responses: dict[str, float | None]
    zero_lines: dict[str, dict[str, list[float]]]
    region: dict[str, list[dict[str, Any]]]
    nesting: dict[str, Any]
    diagnosis: list[str]
    lights: list[dict[str, Any]]
    safe_whites: dict[str, dict[str, Any]]


def inspect(
    matrix: MatrixLike,
    illuminants: LightsLike = "paper",
    *,
    reference: LightLike = "D65",
    whites: str | None = None,
    observer: str | int = "1931",
) -> Inspection:
    """A matrix's geometry, an exact certificate for each light, and the whites that are safe."""
    matrices, grid = resolve_matrix(matrix), make_grid(observer)
    lighting = resolve_lighting(illuminants, reference, whites, grid)
    lighting.require_positive(matrices)
    values = matrices.values[0]
    nesting = triangle.nesting(values)
    return Inspection(
        name=matrices.names[0],
        matrix=values,
        reference=lighting.reference_name,
        reference_xy=_xy(lighting.reference),
        whites=lighting.whites_used,
        primaries=triangle.primaries(values),
        primary_responses=triangle.primary_responses(values),
        zero_lines={each: triangle.zero_lines(values, each) for each in triangle.DIAGRAMS},
        region={each: json_ready(triangle.region(values, each)) for each in triangle.DIAGRAMS},
        nesting=nesting,
        diagnosis=diagnose(nesting),
        lights=list(_lights(values, lighting, grid)),
        safe_whites=_safe_whites(values, lighting.reference, grid),
    )


def _xy(white: Floats) -> list[float]:
    return (white[:2] / white.sum()).tolist()


def _lights(matrix: Floats, lighting: Lighting, grid: Grid) -> Iterator[dict[str, Any]]:
    reference = lighting.reference
    sensor = certify("sensor", matrix, reference, reference)  # the same under every light
    for light, white in zip(lighting.lights, lighting.whites, strict=True):
        for check in LINEAR_CHECKS:
            proof = sensor if check == "sensor" else certify(check, matrix, white, reference)
            rows = check_matrix(check, matrix, white, reference, 1)
            worst = worst_reflectance(check, rows, light, grid)
            yield {"name": light.name, "check": check, **proof, "worst": worst, "xy": _xy(white)}


def _safe_whites(matrix: Floats, reference: Floats, grid: Grid) -> dict[str, dict[str, Any]]:
    scans = {kind: safe_whites.scan(kind, grid) for kind in safe_whites.CCT_RANGES}
    found = {}
    for check in ("xyz", "hpe"):
        rows = safe_whites.constraints(check, matrix, reference)
        found[check] = {
            "outline": safe_whites.outline(rows, matrix, reference).tolist(),
            "accuracy": safe_whites.OUTLINE_ACCURACY,
            **{
                kind: safe_whites.safe_intervals(rows, matrix, kind, grid, scanned)
                for kind, scanned in scans.items()
            },
        }
    return found
