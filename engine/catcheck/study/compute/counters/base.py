"""A task, and what all counters have in common.

A *test* is one transform with one check. Each test on each set belongs to exactly one counter.
"""

from dataclasses import dataclass
from typing import Protocol

from catcheck.study.measures import Arrays
from catcheck_datasets.arrays import Flags, Floats, Integers
from catcheck_datasets.light import Light

SECONDS_PER_COLOUR_AND_TEST = 2e-10  # roughly, in a kernel


@dataclass(frozen=True, eq=False)
class Task:
    """Some lights, or one of several parts of them."""

    rows: Integers  # the lights' places in the plan
    lights: tuple[Light, ...]
    whites: Floats
    undefined: Flags  # (lights, transforms): the pairs to leave blank
    part: int = 0
    parts: int = 1
    found: Arrays | None = None  # its blank rows of the measures, if it may fill them in place

    @property
    def share(self) -> slice:
        """This part's planes; or, for a measure that has none, its transforms. It may be empty."""
        return slice(self.part, None, self.parts)


class Counter(Protocol):
    @property
    def has_work(self) -> bool:
        """Whether any test of the plan falls to it."""

    def seconds_per_light(self) -> float:
        """A rough cost, which sizes the tasks and decides nothing else."""

    def count(self, task: Task, found: Arrays, halt: Integers) -> None:
        """Fill in its tests' places in the task's rows of the measures."""
