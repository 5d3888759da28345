"""One pass over all lights and sets, which gives a row for each and finds the worst colours."""

import functools
import itertools
import math
from collections.abc import Iterator
from typing import TypedDict

from catcheck.analysis.diff.pairs import Contest, Pairs
from catcheck.analysis.diff.table import ColourTable, ComparedColour
from catcheck.analysis.diff.tally import Picked, Tally, summarise
from catcheck.model.colour_sets.base import Chunk, ColourSet
from catcheck.text.progress import progress_bar

NEGLIGIBLE = 1e-9  # a ΔE that is only the rounding of the arithmetic


class Row(TypedDict):
    """One set under one light. It has no statistics if it is empty, or a result is not finite."""

    illuminant: str
    colours: str
    tested: int
    mean: float | None
    p95: float | None
    largest: float | None
    over_1: int
    over_limit: int | None
    non_finite_output: int
    white: float | None
    lightness_percent: float | None
    chroma_percent: float | None
    hue_percent: float | None
    worst: ComparedColour | None


class Scan:
    """Go through its `chunks`, and then ask for its `rows` and its `worst` colours."""

    def __init__(self, contest: Contest, limit: float | None, top: int) -> None:
        self.table = ColourTable(contest.plan)
        self._contest, self._limit, self._top = contest, limit, top
        self._rows: dict[tuple[int, ColourSet], Row] = {}
        self._worst: dict[object, tuple[float, Picked, int]] = {}  # by light, set and XYZ

    def chunks(self, progress: bool) -> Iterator[Pairs]:
        plan, lights = self._contest.plan, self._contest.defined_lights
        limit = math.inf if self._limit is None else self._limit
        summary = functools.partial(summarise, limit=limit, top=max(self._top, 1))
        parts = self._contest.stream(summary, lights, plan.colour_sets)
        total = len(lights) * sum(colours.size(plan.sampling) for colours in plan.colour_sets)
        with progress_bar(progress, total, "colours") as advance:
            for (light, colours), group in itertools.groupby(parts, lambda part: part.pairs[:2]):
                # The size of a set with planes is only an estimate.
                tally = Tally(math.inf if colours.has_planes else colours.size(plan.sampling))
                for part in group:
                    tally.add(part)
                    self._keep_worst(part.worst)
                    advance(len(part.pairs.delta_e))
                    yield part.pairs
                self._rows[light, colours] = self._row(light, colours, tally)

    def rows(self) -> list[Row]:
        return [
            self._rows.get((light, colours)) or self._row(light, colours, Tally(0))
            for light in self._contest.defined_lights
            for colours in self._contest.plan.colour_sets
        ]

    def worst(self) -> list[ComparedColour]:
        return [self.table.colour(picked, row) for _, picked, row in self._worst.values()]

    def _keep_worst(self, picked: Picked) -> None:
        for row, value in enumerate(picked.delta_e.tolist()):
            colour = picked.light, picked.colours, picked.xyz[row].tobytes()
            self._worst.setdefault(colour, (value, picked, row))
        ranked = sorted(self._worst.items(), key=lambda item: -item[1][0])
        self._worst = dict(ranked[: self._top])

    def _row(self, light: int, colours: ColourSet, tally: Tally) -> Row:
        tested, over_1, over_limit, not_finite = tally.counts.tolist()
        total, *squares = tally.sums.tolist()
        worst = None if tally.worst is None else self.table.colour(tally.worst, 0)
        largest = worst["delta_E"] if worst and not not_finite else None
        lightness, chroma, hue = (
            100 * square / sum(squares) if (largest or 0) > NEGLIGIBLE else None
            for square in squares
        )
        whites = Chunk(self._contest.plan.lighting.whites[light, None])
        white = float(self._contest.pairs(light, colours, 0, whites).delta_e[0])
        return {
            "illuminant": self._contest.plan.lighting.lights[light].name,
            "colours": colours.name,
            "tested": tested,
            "mean": None if largest is None else total / tested,
            "p95": None if largest is None else tally.tail.percentile(),
            "largest": largest,
            "over_1": over_1,
            "over_limit": None if self._limit is None else over_limit,
            "non_finite_output": not_finite,
            "white": white if math.isfinite(white) else None,
            "lightness_percent": lightness,
            "chroma_percent": chroma,
            "hue_percent": hue,
            "worst": worst,
        }
