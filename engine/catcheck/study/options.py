"""The options that say what a study tests, as the user gave them.

Their flags on the command line are in `arguments/flags.py`.
"""

import dataclasses
import functools
import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, ParamSpec, TypeVar

from catcheck.arguments.colours import ColoursLike
from catcheck.arguments.ends import SpaceLike
from catcheck.arguments.lights import LightsLike
from catcheck.arguments.matrices import MatricesLike
from catcheck.arguments.sampling import (
    DEFAULT_LIGHTNESS,
    DEFAULT_STEP,
    DEFAULT_TOLERANCE,
    LightnessLike,
)
from catcheck.arguments.values import DEFAULT_SURROUND
from catcheck.model.checks import DEFAULT_CHECKS
from catcheck.model.conditions import DEFAULT_ADAPTING_LUMINANCE

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


@dataclass(frozen=True, eq=False)
class StudyOptions:
    """Each option with its default. `catcheck.run` describes the values that it takes."""

    matrices: MatricesLike | None = None
    illuminants: LightsLike | None = None
    reference: LightsLike = "D65"
    degree: float | str | Iterable[float | str] = 1.0
    surround: str = DEFAULT_SURROUND
    colours: ColoursLike | None = None
    rgb_space: SpaceLike | None = None
    scale: float | None = None
    checks: str | Iterable[str] = DEFAULT_CHECKS
    threshold: float = 0.0
    volume: bool = False
    accept_clipping: bool = False
    observer: str | int | None = None
    step: float = DEFAULT_STEP
    lightness: LightnessLike = DEFAULT_LIGHTNESS
    tolerance: float = DEFAULT_TOLERANCE
    whites: str | None = None
    adapting_luminance: float = DEFAULT_ADAPTING_LUMINANCE

    @classmethod
    def among(cls, arguments: Mapping[str, Any]) -> "StudyOptions":
        """The options found among a function's arguments, by name. Other arguments are ignored."""
        return cls(**{name: arguments[name] for name in STUDY_DEFAULTS if name in arguments})


STUDY_DEFAULTS = {field.name: field.default for field in dataclasses.fields(StudyOptions)}


def takes_study_options(
    without: Iterable[str] = (), **own_defaults: object
) -> Callable[[Callable[Arguments, Result]], Callable[Arguments, Result]]:
    """Decorate a function that passes its `**` keywords to a study, so its signature lists them.

    Then `help` and the command line show each, and any other keyword is a `TypeError`. `without`
    names those that it does not take, and `own_defaults` are shown in place of `run`'s.
    """

    def decorate(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
        *own, _ = inspect.signature(function).parameters.values()
        left_out = {*without, *(each.name for each in own)}
        options = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default)
            for name, default in (STUDY_DEFAULTS | own_defaults).items()
            if name not in left_out
        ]
        signature = inspect.Signature([*own, *options])

        @functools.wraps(function)
        def checked(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
            for name in keywords.keys() - signature.parameters.keys():
                raise TypeError(
                    f"{function.__name__}() got an unexpected keyword argument '{name}'"
                )
            return function(*arguments, **keywords)

        vars(checked)["__signature__"] = signature
        return checked

    return decorate
