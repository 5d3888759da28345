"""The counts of a run, and their summaries."""

import html
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from catcheck.adaptation import CHANNELS
from catcheck.arguments.colours import OPTIMAL, ColourSet
from catcheck.study.plan import Plan
from catcheck.study.tidy import tidy_columns
from catcheck_datasets.arrays import Flags, Integers

if TYPE_CHECKING:
    import pandas
    import xarray

Arrays = dict[str, NDArray[Any]]


def blank_arrays(shapes: dict[str, tuple[int, ...]]) -> Arrays:
    """What stands for a light until it is done: no counts, and no worst case."""
    return {
        name: np.full(shape, np.nan) if name == "worst" else np.zeros(shape, np.int64)
        for name, shape in shapes.items()
    }


@dataclass(frozen=True, eq=False, repr=False)
class Results:
    """What `run` and `load` return.

    `arrays` holds the counts for each light under their names in the HDF5 file, and `done` says
    which lights are finished. `output` is the file, if there is one.
    """

    _plan: Plan
    arrays: Arrays
    done: Flags
    output: Path | None = None
    _record: dict[str, Any] = field(default_factory=dict)  # the file's `plan` attribute

    @classmethod
    def _blank(cls, plan: Plan, output: Path | None = None, **record: Any) -> "Results":
        nothing_done = np.zeros(len(plan.lighting.lights), bool)
        return cls(plan, blank_arrays(plan.shapes), nothing_done, output, record)

    def __repr__(self) -> str:
        lights = f"{self.done.sum()} of {len(self.done)}" if self.partial else len(self.done)
        state = "partial, " if self.partial else ""
        return f"<catcheck.Results: {state}{lights} lights × {len(self._plan.matrices)} matrices>"

    @property
    def axes(self) -> dict[str, list[Any]]:
        """The labels along each axis of `arrays`."""
        return self._plan.axes

    @property
    def partial(self) -> bool:
        """Whether some lights are not finished. The summaries cover the finished ones."""
        return not self.done.all()

    @property
    def untested(self) -> list[str]:
        """Finished lights that the counts say too little about.

        These put no colour on the planes, or are whites alone with no other set to test.
        """
        plan = self._plan
        if not plan.has_optimal:
            return []
        empty = self.done & (self.arrays["optimal_tested"].sum(axis=1) == 0)
        lights = (plan.lighting.lights[index] for index in np.flatnonzero(empty))
        return [light.name for light in lights if light.has_spectrum or len(plan.colours) == 1]

    @property
    def passed(self) -> bool:
        """The verdict of `--strict`: finished, every light and set tested, and no failure."""
        return self._complete and not any(row["failed"] for row in self.totals)

    @property
    def _complete(self) -> bool:
        """Whether finding no failure would mean something."""
        could_fail = all(row["tested"] > row["already_negative"] for row in self.totals)
        return could_fail and not self.partial and not self.untested

    @property
    def totals(self) -> list[dict[str, Any]]:
        """The counts over all lights, for each set of colours, check and matrix."""
        rows = []
        for colours in self._plan.colours:
            tested, failed = self._tested(colours), self._failed(colours)
            # Python's integers cannot overflow, however many lights there are.
            all_tested, all_failed = sum(tested.tolist()), failed.sum(axis=0, dtype=object)
            lights, lights_failed = np.count_nonzero(tested), np.count_nonzero(failed, axis=0)
            masks = self._plan.already_negative.get(colours.name)
            already = [0] * len(self._plan.checks) if masks is None else masks.sum(axis=1)
            rows += [
                {
                    "matrix": matrix,
                    "colours": colours.name,
                    "check": check,
                    "tested": all_tested,
                    "failed": int(all_failed[m, c]),
                    "illuminants": int(lights),
                    "illuminants_failed": int(lights_failed[m, c]),
                    "already_negative": int(lights * already[c]),
                    "outside_locus": int(lights * self._plan.outside_locus.get(colours.name, 0)),
                }
                for c, check in enumerate(self._plan.checks)
                for m, matrix in enumerate(self._plan.matrices.names)
            ]
        return rows

    @property
    def worst(self) -> list[dict[str, Any]]:
        """For each check and matrix, the lowest response of any reflectance (white Y = 100).

        `illuminant` and `channel` say where; they are None if nothing goes below 0. `value` is
        None where there is no such figure.
        """
        return [
            {"matrix": matrix, "check": check, **self._lowest(m, c)}
            for c, check in enumerate(self._plan.checks)
            for m, matrix in enumerate(self._plan.matrices.names)
        ]

    def to_dict(self) -> dict[str, Any]:
        """The object that `catcheck run --json` prints."""
        lighting = self._plan.lighting
        return {
            "output": None if self.output is None else str(self.output),
            "totals": self.totals,
            "worst": self.worst,
            "whites": lighting.whites_used,
            "whites_alone": [light.name for light in lighting.lights if not light.has_spectrum],
            "untested": self.untested,
            "partial": self.partial,
            "passed": self.passed,
        }

    def to_pandas(self, planes: bool = False) -> "pandas.DataFrame":
        """Tidy rows, as in a CSV report. `planes` gives a row for each L*."""
        import pandas

        table = pandas.DataFrame(tidy_columns(self._plan, self.arrays, self.done, planes))
        return table.astype(dict.fromkeys(["tested", "failed", "already_negative"], "Int64"))

    def to_xarray(self) -> "xarray.Dataset":
        """`arrays` and `done`, with labelled axes."""
        import xarray

        variables = {name: (axes, self.arrays[name]) for name, axes in self._plan.layout.items()}
        return xarray.Dataset(variables | {"done": (("illuminant",), self.done)}, self.axes)

    def _repr_html_(self, most: int = 60) -> str:
        totals = self.totals
        rows = ["".join(f"<th>{key}</th>" for key in totals[0])]
        rows += [
            "".join(f"<td>{html.escape(str(value))}</td>" for value in row.values())
            for row in totals[:most]
        ]
        caption = html.escape(repr(self)[1:-1]) + f", the first {most} totals" * (
            len(totals) > most
        )
        body = "".join(f"<tr>{row}</tr>" for row in rows)
        # The classes keep a notebook from typesetting a name that has dollar signs.
        opening = '<table class="tex2jax_ignore mathjax_ignore">'
        return f"{opening}<caption>{caption}</caption>{body}</table>"

    def _tested(self, colours: ColourSet) -> Integers:
        """Colours tested under each light."""
        if colours.xyz is None:
            return self.arrays["optimal_tested"].sum(axis=1)
        return self.done.astype(np.int64) * len(colours.xyz)

    def _failed(self, colours: ColourSet) -> Integers:
        """Failures by light, matrix and check."""
        failed = self.arrays[f"{colours.name}_failed"]
        return failed.sum(axis=3) if colours.name == OPTIMAL else failed

    def _tested_in_all_sets(self) -> Integers:
        return np.sum([self._tested(colours) for colours in self._plan.colours], axis=0)

    def _failed_in_all_sets(self) -> Integers:
        return np.sum([self._failed(colours) for colours in self._plan.colours], axis=0)

    def _lowest(self, matrix: int, check: int) -> dict[str, Any]:
        values = self.arrays["worst"][:, matrix, check]
        if np.isnan(values).all():
            return {"value": None, "illuminant": None, "channel": None}
        light, channel = divmod(int(np.nanargmin(values)), 3)
        if values[light, channel] == 0:
            return {"value": 0.0, "illuminant": None, "channel": None}
        return {
            "value": float(values[light, channel]),
            "illuminant": self._plan.lighting.lights[light].name,
            "channel": CHANNELS[self._plan.checks[check]][channel],
        }
