"""`catcheck.inspect`: why a matrix fails, and what is safe."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypedDict

import numpy as np

from catcheck.analysis.inspect import certificates
from catcheck.analysis.inspect.certificates import ROUNDING, Certificate, certify
from catcheck.analysis.lights import WHITE_COLUMNS, describe_lights
from catcheck.analysis.prove.claims import Claim, Colours, advice_for_claims
from catcheck.analysis.record import Record
from catcheck.arguments.lighting import Lighting, resolve_lighting
from catcheck.arguments.lights import LightLike, LightsLike
from catcheck.arguments.matrices import MatrixLike, resolve_matrix
from catcheck.arguments.regions import of_whites
from catcheck.arguments.sampling import make_grid
from catcheck.geometry import triangle
from catcheck.geometry.grid import Grid
from catcheck.geometry.locus import locus_samples
from catcheck.geometry.matrices import inverse
from catcheck.geometry.spaces import DIAGRAMS
from catcheck.geometry.surfaces import WorstSurface, worst_surface
from catcheck.geometry.triangle import NegativeStretch, Nesting, StrayPrimary
from catcheck.model.checks import CHECKS
from catcheck.model.conditions import Conditions, barely_adapts
from catcheck.model.transforms.base import LinearTransform, Transform
from catcheck.model.transforms.linear import VonKries
from catcheck.study.advice import Advice
from catcheck.study.verdicts import NOTHING_ADAPTED
from catcheck.text.tables import COUNT, Column, Table
from catcheck.text.wording import abridged, format_bands, format_coverage, plural
from catcheck_datasets.arrays import Floats, Integers
from catcheck_datasets.colorimetry import chromaticity
from catcheck_datasets.errors import InputError
from catcheck_datasets.light import Light
from catcheck_datasets.matrices import HPE

_CUT_OFF = {
    "R": "The triangle cuts off real colours on its blue-green side",
    "G": "The purple problem: the triangle cuts off real colours on its violet and purple side",
    "B": "The triangle cuts off real colours on its yellow and red side",
}


class Cause(NamedTuple):
    """One point of a diagnosis. A short screen shows only its summary."""

    summary: str
    explanation: str = ""

    @property
    def in_full(self) -> str:
        return f"{self.summary} {self.explanation}".strip()


def diagnose(matrix: Floats, nesting: Nesting) -> list[Cause]:
    strays = nesting["primaries_outside"]
    causes = [*_outside_hpe(matrix, strays), *_cut_off(nesting["wavelengths_outside"])]
    nested = Cause(
        "Nested: every real colour lies inside the matrix's triangle, and that inside HPE's. No "
        "white and no degree of adaptation can make a cone response negative."
    )
    return causes or [nested]


def _rounding_error(what: str) -> Cause:
    return Cause(
        f"A rounding error: {what}. Exact arithmetic counts it, but rounding a matrix to six "
        "decimals can do as much."
    )


def _outside_hpe(matrix: Floats, outside: list[StrayPrimary]) -> Iterator[Cause]:
    primaries = inverse(matrix)
    responses = HPE @ (primaries / np.abs(primaries).sum(axis=0))
    for channel in "BRG":
        names = [each["primary"] for each in outside if each["channel"] == channel]
        if not names:
            continue
        subject = f"{' and '.join(names)} {'primaries have' if len(names) > 1 else 'primary has'}"
        lowest = responses["RGB".index(channel)].min()
        if lowest >= -ROUNDING:
            yield _rounding_error(f"the {subject} a {channel} cone response just below zero")
        elif channel == "B":
            yield Cause(
                f"The yellow-blue problem: the {subject} a negative blue cone response, and so a "
                "negative Z.",
                "Adapting from a bluish light can push yellows and reds out of the HPE triangle. A "
                "third row of (0, 0, 1) removes this cause.",
            )
        else:
            yield Cause(
                f"The {subject} a negative {channel} cone response, so adaptation can carry "
                "colours out of the HPE triangle even from inside the matrix's own."
            )


def _cut_off(stretches: list[NegativeStretch]) -> Iterator[Cause]:
    for channel, opening in _CUT_OFF.items():
        if found := [each for each in stretches if each["channel"] == channel]:
            spans = ", ".join(
                f"{format_bands([each['range']])} nm ({each['observer']})" for each in found
            )
            lowest = min(each["lowest"] for each in found)
            what = f"{channel} is negative, down to {lowest:.2g}, at {spans}"
            if lowest >= -ROUNDING:
                yield _rounding_error(what)
            else:
                yield Cause(
                    f"{opening}.",
                    f"{what}. A white with a weak {channel} response magnifies that, and drives "
                    "such colours further out.",
                )


LINEAR_CHECKS = [check for check in CHECKS if check.is_linear]
_ADAPTING_CHECKS = [check for check in LINEAR_CHECKS if check.follows_adaptation]
_OF_FINISHED = (
    "Each certificate is of the finished matrix for that light, as printed. The primaries and the "
    "sensor check are those of the cone matrix inside it."
)
_NO_DEGREE = (
    "The certificates and safe whites hold only at degree 1. Two steps are not linear in the "
    "degree, so a safe light may fail at a lower one: `run` can test any degree."
)


class LightVerdict(Certificate):
    """The certificate of one check under one light."""

    name: str
    check: str
    worst: WorstSurface | None
    xy: list[float]


class SafeWhites(TypedDict):
    outline: list[list[float]]  # in xy
    accuracy: float
    planck: list[list[float]]  # intervals in kelvin
    daylight: list[list[float]]


@dataclass(frozen=True, eq=False)
class Inspection(Record):
    """What `inspect` returns. `docs/commands.md` describes each attribute as a JSON key."""

    name: str
    matrix: Floats
    reference: str
    reference_xy: list[float]
    whites: str
    observers: list[str]  # whose loci the proofs cover
    observer: str  # whose whites the lights have
    undefined: list[str]
    primaries: dict[str, list[float] | None]
    primary_responses: dict[str, float | None]
    zero_lines: dict[str, dict[str, list[float]]]
    region: dict[str, list[triangle.Corner]]
    nesting: triangle.Nesting
    diagnosis: list[str]
    degrees: list[float]  # the least and the greatest at which "safe" holds
    lights: list[LightVerdict]
    safe_whites: dict[str, SafeWhites]
    cures: list[str]
    _lights: Sequence[Light]
    _causes: list[Cause]
    _advice: Advice | None
    _is_idle: bool

    def _answer(self) -> str:
        safe = {
            check: sum(row["safe"] for row in self.lights if row["check"] == check)
            for check in self.safe_whites
        }
        counts = " and ".join(f"for {check} under {count:,}" for check, count in safe.items())
        return (
            f"Adapting to {self.reference} {degrees_phrase(self)}, {self.name} is proved safe "
            f"{counts} of {plural(len(self._lights), 'light')}."
        )

    def _cautions(self) -> list[str]:
        cautions = [f"This is no sign of safety: {NOTHING_ADAPTED}."] if self._is_idle else []
        if self.undefined:
            cause = "Undefined, as a white has a response of 0 or less"
            cautions.append(f"{cause}: {abridged(self.undefined)}.")
        return cautions

    def _table(self) -> Table:
        columns = [
            Column("check"),
            Column("safe", COUNT, "safe under"),
            Column("lights", joined=" of {}"),
            Column("margin", ".2g", "least margin"),
            Column("name", heading="under"),
            Column("channel", heading="response"),
            Column("wavelength", "g", joined=" at {} nm"),
            Column("observer", joined=" ({})"),
        ]
        rows = []
        for check in LINEAR_CHECKS:
            own = [row for row in self.lights if row["check"] == check.name]
            least = min(own, key=lambda row: row["margin"])
            safe = sum(row["safe"] for row in own)
            row = {**least, **least["witness"], "safe": safe, "lights": plural(len(own), "light")}
            rows.append(row if check.follows_adaptation else row | {"name": "any light"})
        coverage = format_coverage(self.observers, self.observer)
        scope = (
            f"The proofs cover every real colour, {coverage}. A margin is the least response at "
            "X + Y + Z = 1. to_pandas() has each light."
        )
        return Table.from_rows(columns, rows, notes=[*self.diagnosis, scope])

    def _tidy(self) -> Table:
        columns = [
            *map(Column, ("matrix", "illuminant")),
            *WHITE_COLUMNS,
            *map(Column, ("check", "safe", "rounding_error")),
            *(Column(key, "g") for key in ("margin", "max_degree", "wavelength")),
            *map(Column, ("channel", "observer")),
            Column("worst", "g"),
        ]
        described = {each["name"]: each for each in describe_lights(self._lights)}
        rows = [
            {**described[row["name"]], **row, **row["witness"]}
            | {"matrix": self.name, "illuminant": row["name"], "x": row["xy"][0], "y": row["xy"][1]}
            | {"worst": row["worst"]["value"] if row["worst"] else None}
            for row in self.lights
        ]
        return Table.from_rows(columns, rows)


def degrees_phrase(found: Inspection) -> str:
    """Where "safe" holds, for the checks that the degree bears on."""
    return "at any degree" if found.degrees[0] == 0 else "at degree 1 only"


def inspect(
    matrix: MatrixLike,
    illuminants: LightsLike = "paper",
    *,
    reference: LightLike = "D65",
    whites: str | None = None,
    observer: str | int = "1931",
) -> Inspection:
    """Explain why a matrix fails, and prove in exact arithmetic where it is safe.

    Parameters
    ----------
    matrix
        One matrix, in any form that `run` takes.
    illuminants
        The lights to give a certificate for.
    reference, whites, observer
        As for `run`.

    Returns
    -------
    Inspection
        The matrix's triangle and how it nests, a certificate for each light and linear check,
        and the whites from which it adapts safely.

    Examples
    --------
    >>> found = catcheck.inspect("cat02", "A")
    >>> [(row["check"], row["safe"]) for row in found.lights]
    [('xyz', False), ('hpe', True), ('sensor', False)]
    >>> found.nesting["locus_in_matrix"]
    False
    """
    transforms = resolve_matrix(matrix)
    (transform,) = transforms
    if not (isinstance(transform, LinearTransform) and transform.has_sensors):
        raise InputError(
            "A proof needs a cone matrix with von Kries scaling, or nearest: before one. "
            f"'{transform.name}' is something else: {transform.description}. `catcheck prove` "
            "decides a finished matrix, `catcheck run` tests any transform, and "
            "`catcheck identify` may find its matrix."
        )
    grid = make_grid(observer)
    lighting = resolve_lighting(illuminants, reference, whites, grid)
    conditions = Conditions(lighting.whites, lighting.reference, observer=grid.observer)
    lighting.require_something_defined(transforms, (), conditions)
    undefined = lighting.undefined(transforms, (), conditions)[:, 0, 0]
    locus = locus_samples(grid.observer)
    values = transform.cone_matrix
    nesting = triangle.nesting(values, locus)
    if isinstance(transform, VonKries):
        causes = diagnose(values, nesting)
        if not transform.is_linear_in_degree:
            causes.append(Cause(_NO_DEGREE))
        safe = _safe_whites(values, lighting.reference, grid)
    else:
        causes, safe = list(map(Cause, [_OF_FINISHED, *transform.notes(conditions)[-1:]])), {}
    certificates = list(_verdicts(transform, lighting, np.flatnonzero(~undefined), grid))
    is_idle = barely_adapts(lighting.whites, lighting.reference, [1])
    adapting = [check.name for check in _ADAPTING_CHECKS]
    is_safe = all(row["safe"] for row in certificates if row["check"] in adapting)
    advice = (
        None if is_idle or (is_safe and not undefined.any()) else _advice(transform, lighting, grid)
    )
    return Inspection(
        name=transform.name,
        matrix=values,
        reference=lighting.reference_name,
        reference_xy=chromaticity(lighting.reference).tolist(),
        whites=lighting.whites_used,
        observers=list(locus.observers),
        observer=grid.observer,
        undefined=[name for name, flag in zip(lighting.names, undefined, strict=True) if flag],
        primaries=triangle.primaries(values),
        primary_responses=triangle.primary_responses(values),
        zero_lines={diagram: triangle.zero_lines(values, diagram) for diagram in DIAGRAMS},
        region={diagram: triangle.region(values, diagram) for diagram in DIAGRAMS},
        nesting=nesting,
        diagnosis=[cause.in_full for cause in causes],
        degrees=[0.0 if _covers_every_degree(transform) else 1.0, 1.0],
        lights=certificates,
        safe_whites=safe,
        cures=advice.arguments if advice else [],
        _lights=lighting.lights,
        _causes=causes,
        _advice=advice,
        _is_idle=is_idle,
    )


def _advice(transform: Transform, lighting: Lighting, grid: Grid) -> Advice:
    """Cures that are proved for xyz and hpe under all the lights, at degree 1."""
    source = of_whites(lighting.names, lighting.whites)
    target = of_whites([lighting.reference_name], lighting.reference_whites)
    colours = Colours.of_locus(grid.observer)
    return advice_for_claims(
        [Claim(transform, c, colours, source, target, 1.0, grid.observer) for c in _ADAPTING_CHECKS]
    )


def _covers_every_degree(transform: LinearTransform) -> bool:
    return isinstance(transform, VonKries) and transform.is_linear_in_degree


def _verdicts(
    transform: LinearTransform, lighting: Lighting, places: Integers, grid: Grid
) -> Iterator[LightVerdict]:
    matrix, reference = transform.cone_matrix, lighting.reference
    locus = locus_samples(grid.observer)
    same_under_every_light = {
        check: certify(check, matrix, reference, reference, locus)
        for check in LINEAR_CHECKS
        if not check.follows_adaptation
    }
    for place in places:
        light, white = lighting.lights[place], lighting.whites[place]
        conditions = Conditions(white, reference, observer=grid.observer)
        finished = None if isinstance(transform, VonKries) else transform.linear_form(conditions)
        for check in LINEAR_CHECKS:
            proof = same_under_every_light.get(check) or certify(
                check, matrix, white, reference, locus, finished
            )
            if check.follows_adaptation and not _covers_every_degree(transform):
                proof["max_degree"] = None
            rows = check.rows(transform, conditions)
            yield {
                "name": light.name,
                "check": check.name,
                **proof,
                "worst": worst_surface(rows, check.channels, light, grid),
                "xy": chromaticity(white).tolist(),
            }


def _safe_whites(matrix: Floats, reference: Floats, grid: Grid) -> dict[str, SafeWhites]:
    locus = locus_samples(grid.observer)
    planck, daylight = (certificates.scan(kind, grid) for kind in ("planck", "daylight"))
    found: dict[str, SafeWhites] = {}
    for check in LINEAR_CHECKS:
        if check.follows_adaptation:
            rows = certificates.constraints(check, matrix, reference, locus)
            found[check.name] = {
                "outline": certificates.outline(rows, matrix, reference, locus).tolist(),
                "accuracy": certificates.OUTLINE_ACCURACY,
                "planck": certificates.safe_intervals(rows, matrix, planck),
                "daylight": certificates.safe_intervals(rows, matrix, daylight),
            }
    return found
