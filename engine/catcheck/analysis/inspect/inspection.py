"""`catcheck.inspect` and its result: why a cone matrix fails, and where it is proved safe."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from catcheck.analysis.inspect import certificates, tables
from catcheck.analysis.inspect.certificates import LightVerdict, SafeWhites, certify
from catcheck.analysis.inspect.diagnosis import Cause, diagnose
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
from catcheck.geometry.spaces import DIAGRAMS
from catcheck.geometry.surfaces import worst_surface
from catcheck.model.checks import CHECKS
from catcheck.model.checks.base import Check
from catcheck.model.conditions import Conditions, barely_adapts
from catcheck.model.transforms.base import LinearTransform, Transform
from catcheck.model.transforms.linear import VonKries
from catcheck.study.advice import Advice
from catcheck.study.descriptions import whites_sentence
from catcheck.study.verdicts import NOTHING_ADAPTED
from catcheck.text.summary import Summary, Text
from catcheck.text.tables import Column, Table
from catcheck.text.wording import abridged, format_coverage, format_observers, plural
from catcheck_datasets.arrays import Floats, Integers
from catcheck_datasets.colorimetry import chromaticity
from catcheck_datasets.errors import InputError
from catcheck_datasets.light import Light

_MAXIMUM_CERTIFICATES = 10  # lights shown for each check
_LINEAR_CHECKS = [check for check in CHECKS if check.is_linear]
_ADAPTING_CHECKS = [check for check in _LINEAR_CHECKS if check.follows_adaptation]
_FINISHED_MATRIX_NOTE = (
    "Each certificate is of the finished matrix for that light, as printed. The primaries and the "
    "sensor check are those of the cone matrix inside it."
)
_DEGREE_1_NOTE = (
    "The certificates and safe whites hold only at degree 1. Two steps are not linear in the "
    "degree, so a safe light may fail at a lower one: `run` can test any degree."
)


@dataclass(frozen=True, eq=False)
class Inspection(Record):
    """What `inspect` returns: a matrix's geometry, and the lights under which it is safe.

    Start with `diagnosis` and `~Inspection.lights`. `to_pandas` has a row for each light and check.

    Attributes
    ----------
    diagnosis
        What the geometry means for the matrix, as a list of sentences.
    lights
        A list with a dict for each light and check. Its keys include the light's ``name``, the
        `check`, whether the matrix is proved `safe`, the largest safe degree `max_degree`, and the
        `margin`, which is the least response to a sample of the spectrum locus with X + Y + Z = 1.
    degrees
        The least and the greatest degree of adaptation at which a proof of safety holds.
    safe_whites
        For the checks "xyz" and "hpe", a dict of the whites from which the matrix adapts safely:
        their `outline` in xy, its ``accuracy``, and the safe `planck` and `daylight` intervals in
        kelvin.
    cures
        The names of transforms that pass "xyz" and "hpe" under all the lights, in place of this
        one.
    name
        The name of the matrix.
    matrix
        Its 3 × 3 array, which takes XYZ to cone responses.
    reference
        The name of the light that is adapted to.
    reference_xy
        The chromaticity of that light, as [x, y].
    whites
        How the whites were found: "printed" in the paper's Table 1, or "computed".
    observers
        The names of the observers whose spectrum loci the proofs cover.
    observer
        The name of the observer for whom the whites were found.
    undefined
        The names of the lights that the matrix cannot adapt from.
    primaries
        A dict of the [x, y] of the "red", "green" and "blue" primary. One at infinity is None.
    primary_responses
        A dict of each primary's response in its own channel.
    zero_lines
        For the diagrams "xy" and "uv", the line on which each of R, G and B is zero, as the [a, b,
        c] of a·x + b·y + c = 0.
    region
        For the same diagrams, the corners of the region in which no response is negative. Each has
        a ``name``, and a `point` or a `direction`.
    nesting
        A dict that says whether the spectrum locus lies inside that region (`locus_in_matrix`), and
        the region inside HPE's (`matrix_in_hpe`). `wavelengths_outside` and `primaries_outside`
        list what does not.
    """

    name: str
    matrix: Floats
    reference: str
    reference_xy: list[float]
    whites: str
    observers: list[str]
    observer: str
    undefined: list[str]
    primaries: dict[str, list[float] | None]
    primary_responses: dict[str, float | None]
    zero_lines: dict[str, dict[str, list[float]]]
    region: dict[str, list[triangle.Corner]]
    nesting: triangle.Nesting
    diagnosis: list[str]
    degrees: list[float]
    lights: list[LightVerdict]
    safe_whites: dict[str, SafeWhites]
    cures: list[str]
    _lights: Sequence[Light]
    _causes: list[Cause]
    _advice: Advice | None
    _barely_adapts: bool  # every white is about the same as the reference

    def _answer(self) -> str:
        return f"{self.name} {'; '.join(map(self._verdict_phrase, _ADAPTING_CHECKS))}."

    def _cautions(self) -> list[str]:
        cautions = []
        if self._barely_adapts:
            cautions.append(f"This is no sign of safety: {NOTHING_ADAPTED}.")
        if self.undefined:
            cause = "Undefined, as a white has a response of 0 or less"
            cautions.append(f"{cause}: {abridged(self.undefined)}.")
        return cautions

    def _summary(self, details: bool = False) -> Summary:
        whites = ", with printed whites" if self.whites == "printed" else ""
        conditions = [
            f"Adapting to {self.reference}{whites}. Safe means proved for every real colour, "
            f"{self._scope}."
        ]
        notes = self._advice.sentences() if self._advice else []
        if details:
            conditions.append(whites_sentence(self.whites))
            parts = self._detailed_tables()
        else:
            verdicts = {check: self._verdicts_of(check) for check in _ADAPTING_CHECKS}
            parts = [tables.overview(verdicts, self.safe_whites, self._holds_at_every_degree)]
            notes = [*(f"- {cause.summary}" for cause in self._causes), *notes]
        return Summary(
            self._answer(),
            conditions=conditions,
            tables=parts,
            cautions=self._cautions(),
            notes=notes,
        )

    @property
    def _holds_at_every_degree(self) -> bool:
        """Whether "safe" holds at every degree of adaptation from 0 to 1, and not only at 1."""
        return self.degrees[0] == 0

    @property
    def _scope(self) -> str:
        """The degrees and the observers that the proofs cover, as the end of a sentence."""
        return f"{degrees_phrase(self)}, {format_coverage(self.observers, self.observer)}"

    def _verdicts_of(self, check: Check) -> list[LightVerdict]:
        """One check's certificates: one for each light under which the matrix is defined."""
        return [row for row in self.lights if row["check"] == check.name]

    def _verdict_phrase(self, check: Check) -> str:
        """One check's part of the answer, such as "is UNSAFE for xyz under 64 of 81 lights"."""
        rows = self._verdicts_of(check)
        unsafe = [row for row in rows if not row["safe"]]
        count = f"{len(unsafe or rows):,} of {len(rows):,} lights"
        subject = f"{check.name} under {rows[0]['name'] if len(rows) == 1 else count}"
        if not unsafe:
            return f"is safe for {subject}{'' if self._holds_at_every_degree else ' at degree 1'}"
        by_rounding = sum(row["rounding_error"] for row in unsafe)
        if by_rounding == len(unsafe):
            subject += " by a rounding error"
        elif by_rounding:
            subject += f" ({by_rounding:,} by a rounding error)"
        return f"is UNSAFE for {subject}"

    def _detailed_tables(self) -> list[Table | Text]:
        """The matrix's geometry, the causes in full, each check's certificates and safe whites."""
        nesting = [
            f"locus inside the matrix: {'yes' if self.nesting['locus_in_matrix'] else 'NO'}",
            f"matrix inside HPE: {'yes' if self.nesting['matrix_in_hpe'] else 'NO'}",
            *(f"- {text}" for text in self.diagnosis),
        ]
        parts: list[Table | Text] = [
            tables.primaries(self.primaries, self.primary_responses),
            tables.region(self.zero_lines, self.region),
            Text(nesting, f"Nesting, for the {format_observers(self.observers)}"),
            *map(self._certificate_table, _LINEAR_CHECKS),
        ]
        if self.safe_whites:
            title = f"Whites that are safe for adapting to {self.reference} {self._scope}"
            parts.append(tables.safe_whites(self.safe_whites, title))
        return parts

    def _certificate_table(self, check: Check) -> Table:
        """One check's certificates: the worst few lights, or one row if no light bears on it."""
        rows = self._verdicts_of(check)
        worst_first = sorted(
            rows, key=lambda row: (row["margin"], row["worst"]["value"] if row["worst"] else 0)
        )
        if not check.follows_adaptation:
            worst, observers = worst_first[0], format_observers(self.observers)
            caption = f"One verdict for every light and degree, for the {observers}."
            if worst["worst"]:
                caption += f" The worst surface is under {worst['name']}."
            return tables.certificates(check, [{**worst, "name": "any"}], caption)
        lights = f"{sum(row['safe'] for row in rows):,} of {plural(len(rows), 'light')}"
        caption = f"Proved safe for every real colour under {lights}, {self._scope}."
        if len(rows) > _MAXIMUM_CERTIFICATES:
            rows = worst_first[:_MAXIMUM_CERTIFICATES]
            caption += f" These {len(rows)} have the least margin; --json has them all."
        safe_label = "safe" if self._holds_at_every_degree else "safe at degree 1"
        return tables.certificates(check, rows, caption, safe_label)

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
    """The degrees of adaptation at which an inspection's "safe" holds, as words for a sentence."""
    return "at any degree" if found._holds_at_every_degree else "at degree 1 only"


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
        The lights under which to prove or refute that it is safe, in any form that `run` takes.
    reference, whites, observer
        As for `run`.

    Returns
    -------
    Inspection
        The matrix's triangle in the chromaticity diagram, whether it is safe for each light and
        linear check, and the whites from which it adapts safely.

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
    cone_matrix = transform.cone_matrix
    nesting = triangle.nesting(cone_matrix, locus)
    if isinstance(transform, VonKries):
        causes = diagnose(cone_matrix, nesting)
        if not transform.is_linear_in_degree:
            causes.append(Cause(_DEGREE_1_NOTE))
        safe = _safe_whites(cone_matrix, lighting.reference, grid)
    else:
        causes = [
            Cause(note) for note in (_FINISHED_MATRIX_NOTE, *transform.notes(conditions)[-1:])
        ]
        safe = {}
    verdicts = list(_verdicts(transform, lighting, np.flatnonzero(~undefined), grid))
    nothing_adapted = barely_adapts(lighting.whites, lighting.reference, [1])
    adapting = [check.name for check in _ADAPTING_CHECKS]
    is_safe = all(row["safe"] for row in verdicts if row["check"] in adapting)
    needs_cure = not nothing_adapted and (not is_safe or undefined.any())
    advice = _advice(transform, lighting, grid) if needs_cure else None
    return Inspection(
        name=transform.name,
        matrix=cone_matrix,
        reference=lighting.reference_name,
        reference_xy=chromaticity(lighting.reference).tolist(),
        whites=lighting.whites_used,
        observers=list(locus.observers),
        observer=grid.observer,
        undefined=[name for name, flag in zip(lighting.names, undefined, strict=True) if flag],
        primaries=triangle.primaries(cone_matrix),
        primary_responses=triangle.primary_responses(cone_matrix),
        zero_lines={diagram: triangle.zero_lines(cone_matrix, diagram) for diagram in DIAGRAMS},
        region={diagram: triangle.region(cone_matrix, diagram) for diagram in DIAGRAMS},
        nesting=nesting,
        diagnosis=[cause.in_full for cause in causes],
        degrees=[0.0 if _covers_every_degree(transform) else 1.0, 1.0],
        lights=verdicts,
        safe_whites=safe,
        cures=advice.arguments if advice else [],
        _lights=lighting.lights,
        _causes=causes,
        _advice=advice,
        _barely_adapts=nothing_adapted,
    )


def _advice(transform: Transform, lighting: Lighting, grid: Grid) -> Advice:
    """Find replacements for the transform that are proved for xyz and hpe under all the lights.

    Those proofs are at degree 1.
    """
    source = of_whites(lighting.names, lighting.whites)
    target = of_whites([lighting.reference_name], lighting.reference_whites)
    colours = Colours.of_locus(grid.observer)
    return advice_for_claims(
        [Claim(transform, c, colours, source, target, 1.0, grid.observer) for c in _ADAPTING_CHECKS]
    )


def _covers_every_degree(transform: LinearTransform) -> bool:
    """Whether the responses are linear in the degree, so that degree 1 decides all lower ones."""
    return isinstance(transform, VonKries) and transform.is_linear_in_degree


def _verdicts(
    transform: LinearTransform, lighting: Lighting, indices: Integers, grid: Grid
) -> Iterator[LightVerdict]:
    """Certify each linear check under each of the lights at `indices`, light by light."""
    matrix, reference = transform.cone_matrix, lighting.reference
    locus = locus_samples(grid.observer)
    same_under_every_light = {
        check: certify(check, matrix, reference, reference, locus)
        for check in _LINEAR_CHECKS
        if not check.follows_adaptation
    }
    for index in indices:
        light, white = lighting.lights[index], lighting.whites[index]
        conditions = Conditions(white, reference, observer=grid.observer)
        finished = None if isinstance(transform, VonKries) else transform.linear_form(conditions)
        for check in _LINEAR_CHECKS:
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
    """For the checks xyz and hpe: all whites from which a matrix adapts safely to `reference`."""
    locus = locus_samples(grid.observer)
    planck, daylight = (certificates.scan(kind, grid) for kind in ("planck", "daylight"))
    found: dict[str, SafeWhites] = {}
    for check in _ADAPTING_CHECKS:
        rows = certificates.constraints(check, matrix, reference, locus)
        found[check.name] = {
            "outline": certificates.outline(rows, matrix, reference, locus).tolist(),
            "accuracy": certificates.OUTLINE_ACCURACY,
            "planck": certificates.safe_intervals(rows, matrix, planck),
            "daylight": certificates.safe_intervals(rows, matrix, daylight),
        }
    return found
