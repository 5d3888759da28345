"""`catcheck.Results`: the public view of a study's findings, and of its gate.

The functions at the end give the files and the hashes behind some results, for reports.
"""

import functools
import json
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, NotRequired, TypedDict, TypeVar

from catcheck.arguments.lighting import Lighting
from catcheck.arguments.sampling import make_grid
from catcheck.model.transforms.cautions import Caution
from catcheck.model.verdict import Verdict, VerdictKeys
from catcheck.study import summary
from catcheck.study.advice import Advice
from catcheck.study.cell import Cell, InCell, Total, UndefinedPair, VolumeShare, WorstCase
from catcheck.study.descriptions import check_notes
from catcheck.study.findings import Findings
from catcheck.study.gate import Breach
from catcheck.study.measures import AXES, CCT, DONE, Arrays, Meaning, widened
from catcheck.study.plan import Plan
from catcheck.study.rerun import advice_for
from catcheck.study.tidy import tidy_table
from catcheck.study.verdicts import CheckVerdict
from catcheck.text.summary import Summarised, Summary
from catcheck.text.tables import Table
from catcheck_datasets.arrays import Flags, Floats
from catcheck_datasets.colorimetry import chromaticity
from catcheck_datasets.temperature import cct_and_duv

if TYPE_CHECKING:
    import pandas
    import xarray

Row = TypeVar("Row", bound=InCell)


class RunSummary(TypedDict):
    """The JSON of a run. Each key but `whites` and `whites_alone` is a property of `Results`."""

    output: str | None
    totals: list[Total]
    worst: list[WorstCase]
    volume: NotRequired[list[VolumeShare]]
    verdicts: list[CheckVerdict]
    cures: list[str]
    gate: VerdictKeys | None
    breaches: list[Breach]
    cautions: list[Caution]
    degree: float | None
    whites: str
    whites_alone: list[str]
    untested: list[str]
    undefined: list[UndefinedPair]
    observers: list[str]
    partial: bool
    passed: bool


@dataclass(frozen=True, eq=False)
class Results(Summarised):
    """What `run` and `load` return: a study's verdicts, its totals and its counts for each light.

    Start with `passed` and `verdicts`. `totals` sums the counts over the lights, and `to_pandas`,
    `to_xarray` and `arrays` give them for each light. Responses have white at Y = 100. In a sweep,
    each list of rows covers every reference and degree.
    """

    _findings: Findings
    _hashes: Callable[[Plan], dict[str, str]]  # called only when needed, as it reads every input
    _inputs: frozenset[Path]  # the files that were read for them
    _breaches: tuple[Breach, ...] = ()
    _gate: Verdict | None = None

    @functools.cached_property
    def arrays(self) -> Arrays:
        """A dict of NumPy arrays with the counts and lowest values for each light.

        They have the names and axes of the result file's datasets, such as "locus_failed".
        """
        arrays, sizes = self._findings.arrays, self._plan.sizes
        held = (each for each in self._plan.shown_measures if each.name in arrays)
        return {each.name: widened(arrays[each.name]).reshape(each.shape(sizes)) for each in held}

    @property
    def axes(self) -> dict[str, list[Any]]:
        """A dict of the labels along each axis of `arrays`, such as "illuminant" and "matrix"."""
        return self._plan.shown_axes

    @property
    def degree(self) -> float | None:
        """The degree of adaptation that was used; None if it was swept."""
        return None if len(self._plan.degrees) > 1 else self._plan.degrees[0]

    @property
    def done(self) -> Flags:
        """A flag for each light, which is True if the light is finished."""
        return self._findings.done

    @property
    def output(self) -> Path | None:
        """The result file, if there is one."""
        return self._findings.output

    @property
    def partial(self) -> bool:
        """Whether some lights are not finished. The summaries cover the finished ones."""
        return self._findings.partial

    @property
    def untested(self) -> list[str]:
        """The names of the finished lights under which some set had no colours to test.

        Such a light puts no optimal colour on the lightness planes, or it has no spectrum and the
        study does not test "locus".
        """
        return self._findings.untested_lights

    @property
    def undefined(self) -> list[UndefinedPair]:
        """A list of dicts of each `matrix` and `illuminant` whose white has a response ≤ 0.

        Such a pair cannot be adapted, so it is not tested, and it never passes.
        """
        return self._rows_of_cells(Cell.undefined_pairs)

    @property
    def observers(self) -> list[str]:
        """The observers that the results cover."""
        return list(dict.fromkeys(name for each in self._plan.observers.values() for name in each))

    @property
    def passed(self) -> bool:
        """Whether all the `verdicts` pass. It ignores a gate's limits, which `gate` judges."""
        return self._findings.verdicts.of_study.passes

    @property
    def verdicts(self) -> list[CheckVerdict]:
        """A list with a dict for each `matrix` and `check`, with the `verdict` and its `reason`.

        A verdict is "passes", "fails", or "not-shown" if the test was incomplete or said nothing
        about the transform.
        """
        return self._findings.verdicts.rows()

    @property
    def gate(self) -> VerdictKeys | None:
        """A dict of the gate's `verdict` and `reason`, or None if no gate was set.

        The gate is what `run` was given as `strict`, `max_share`, `floor` and `baseline`.
        """
        return None if self._gate is None else self._gate.to_dict()

    @property
    def cures(self) -> list[str]:
        """The names of transforms that pass this study, in place of the first that does not.

        The list has the best plain matrix and the best transform that needs code, if they exist.
        """
        return self._advice.arguments if self._advice else []

    @functools.cached_property
    def _advice(self) -> Advice | None:
        """The cures for the first transform that does not pass, or None if there is no advice."""
        return advice_for(self._findings)

    @property
    def totals(self) -> list[Total]:
        """A list of dicts of counts over all lights, by reference, degree, set, check and matrix.

        Its keys include `matrix`, `colours`, `check`, the counts `tested`, `negative` and `failed`,
        and the `lowest` response. `failed` leaves out the colours that were negative before
        adaptation.
        """
        return [row for cell in self._findings.cells for row in cell.totals()]

    @property
    def worst(self) -> list[WorstCase]:
        """A list of dicts of the lowest response of any reflectance, by `matrix` and `check`.

        That response is `value`, with white at Y = 100, or None if it cannot be computed.
        `illuminant` and `channel` say where it occurs, and are None if nothing goes below 0.
        """
        return self._rows_of_cells(Cell.worst_cases)

    @property
    def volume(self) -> list[VolumeShare]:
        """A list of dicts of the share of the colour solid that fails, by `matrix` and `check`.

        It has the `mean_percent` over the lights, and the `largest_percent` with its `illuminant`.
        The list is empty unless the run measured the volume.
        """
        return self._rows_of_cells(Cell.volume_shares)

    @property
    def breaches(self) -> list[Breach]:
        """A list with a dict for each limit of the gate that was broken, or not shown to hold.

        Its keys include the `limit`, the `value` that was found, what was `allowed`, and a
        `message`.
        """
        return list(self._breaches)

    @property
    def cautions(self) -> list[Caution]:
        """A list with a dict for each doubt about a tested function, such as that it clips.

        Each has the `matrix`, the `kind` of doubt, a `message`, and whether it `disqualifies` the
        function from passing.
        """
        return list(self._plan.cautions)

    def to_dict(self) -> RunSummary:
        """Return the dict that `catcheck run --json` prints."""
        lighting = self._plan.lighting
        result: RunSummary = {
            "output": None if self.output is None else str(self.output),
            "totals": self.totals,
            "worst": self.worst,
            "verdicts": self.verdicts,
            "cures": self.cures,
            "gate": self.gate,
            "breaches": self.breaches,
            "cautions": self.cautions,
            "degree": self.degree,
            "whites": lighting.whites_used,
            "whites_alone": lighting.whites_alone,
            "untested": self.untested,
            "undefined": self.undefined,
            "observers": self.observers,
            "partial": self.partial,
            "passed": self.passed,
        }
        if volume := self.volume:
            result["volume"] = volume
        return result

    def to_pandas(self, planes: bool = False) -> "pandas.DataFrame":
        """Return a DataFrame with a row for each light, matrix, check and set, as in a CSV report.

        With `planes=True` the optimal colours have a row for each lightness plane. It needs pandas.
        """
        return self._tidy(planes).to_pandas()

    def to_xarray(self) -> "xarray.Dataset":
        """Return `arrays` and `done` as a Dataset with labelled axes. It needs xarray.

        Each light also has the coordinates `cct`, `duv`, `x` and `y`, for the 1931 observer. The
        attribute `plan` holds the run's options as JSON.
        """
        import xarray

        arrays = self.arrays | {DONE.name: self.done}
        variables = {
            each.name: (each.axes, arrays[each.name], each.meaning.attributes)
            for each in (*self._plan.shown_measures, DONE)
            if each.name in arrays
        }
        coordinates = {
            axis: (axis, labels, AXES[axis].attributes) for axis, labels in self.axes.items()
        }
        options = self._plan.options
        fixed = {key: options[key] for key in ("reference", "degree", "observer")}
        attributes = {key: value for key, value in fixed.items() if key not in self.axes}
        attributes |= {"plan": json.dumps(options), "plan_hash": hash_of(self)}
        dataset = xarray.Dataset(variables, coordinates, attributes)
        return dataset.assign_coords(_coordinates_of(self._plan.lighting))

    def _rows_of_cells(self, rows_of: Callable[[Cell], list[Row]]) -> list[Row]:
        """The rows of every cell in turn. In a sweep, each names its reference and degree."""
        rows = []
        for cell in self._findings.cells:
            for row in rows_of(cell):
                if self._plan.cell_count > 1:
                    row["reference"] = cell.reference.name
                    row["degree"] = cell.degree
                rows.append(row)
        return rows

    @property
    def _plan(self) -> Plan:
        return self._findings.plan

    def _summary(self, details: bool = False) -> Summary:
        return summary.summarise(self._findings, self._advice, details)

    def _answer(self) -> str:
        return summary.answer(self._findings)

    def _cautions(self) -> list[str]:
        # A repr has only the answer and these, and the answer gives only a lone verdict in full.
        is_listed = len(self._plan.transforms) == 1
        return summary.cautions(self._findings, is_listed)

    def _gate_verdict(self) -> Verdict | None:
        return self._gate

    def _breach_lines(self, details: bool) -> list[str]:
        """The first 5 breaches (20 with `details`) with their commands, and how many remain."""
        shown, lines = self.breaches[: 20 if details else 5], []
        for breach in shown:
            lines.append(f"BREACH: {breach['message']}")
            if breach["command"]:
                lines.append(f"  To see the colours: {breach['command']}")
        if more := len(self.breaches) - len(shown):
            lines.append(f"There are {more:,} more breaches; --json has them all.")
        return lines

    def _remarks_beside_json(self) -> list[str]:
        return list(filter(None, [*check_notes(self._findings), self._gate_line()]))

    def _tidy(self, planes: bool = False) -> Table:
        """The counts as one long table, as in a CSV report. `planes` gives a row for each L*."""
        return tidy_table(self._findings, planes, hashes_of(self))


def _coordinates_of(lighting: Lighting) -> dict[str, tuple[str, Floats, dict[str, str]]]:
    """Each light's CCT, Duv and chromaticity for the 1931 observer, as xarray takes them."""
    whites = make_grid().true_whites(lighting.lights)
    x, y = chromaticity(whites).T
    columns = {
        "cct": (lighting.temperatures, CCT),
        "duv": (cct_and_duv(whites)[:, 1], Meaning("distance from the Planckian locus in u, v")),
        "x": (x, Meaning("CIE 1931 chromaticity x")),
        "y": (y, Meaning("CIE 1931 chromaticity y")),
    }
    return {
        name: ("illuminant", values, meaning.attributes)
        for name, (values, meaning) in columns.items()
    }


def files_of(results: Results) -> list[Path]:
    """The files that were read for some results, and the result file if there is one."""
    return [*results._inputs, *filter(None, [results.output])]


def hash_of(results: Results) -> str:
    """The plan's hash, as in the default name of its file."""
    return hashes_of(results)["plan"]


def hashes_of(results: Results) -> dict[str, str]:
    """The hashes of the `plan` and of the `study`, which is the plan without its matrices."""
    return results._hashes(results._plan)
