"""LIGHT arguments: names, sets, formulae, whites alone, files, and spectra from Python."""

import dataclasses
import itertools
import numbers
import os
import re
import warnings
from collections.abc import Iterable, Mapping, Sequence, Sized
from pathlib import Path
from typing import Any, Protocol, TypeAlias

import numpy as np

from catcheck.arguments import bounds
from catcheck.arguments.values import as_list, number, number_range, with_distinct_names
from catcheck.geometry.regions import are_real_whites
from catcheck.model.kinds import split_prefix
from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import InputError, unknown, warn
from catcheck_datasets.files import existing_path, split_member_name
from catcheck_datasets.light import (
    ALIASES,
    FORMULAE,
    Light,
    formula_lights,
    formula_name,
    light_sets,
    named_lights,
)
from catcheck_datasets.names import storable
from catcheck_datasets.readers import holds_spectra, object_lights, read_lights
from catcheck_datasets.temperature import CCT_RANGE, LARGEST_DUV, chromaticities_at


class Spectral(Protocol):
    """colour-science's `SpectralDistribution` or `MultiSpectralDistributions`."""

    @property
    def wavelengths(self) -> Any: ...


class Tabular(Protocol):
    """A NumPy array, or pandas' `DataFrame` or `Series`."""

    @property
    def ndim(self) -> int: ...


# A tuple is a white, or wavelengths and values. A dict maps names to lights, or nm to values.
LightLike: TypeAlias = (
    str | os.PathLike[str] | Spectral | Tabular | tuple[Any, ...] | Mapping[Any, Any]
)
LightsLike: TypeAlias = LightLike | Iterable[LightLike]


@dataclasses.dataclass(frozen=True, slots=True)
class UnbuiltLight:
    """A light by formula, before it is computed. A short range can ask for gigabytes of those."""

    name: str
    kind: str
    kelvin: float
    duv: float = 0.0
    cut: str = ""  # as for `Light`

    @property
    def has_spectrum(self) -> bool:
        """Whether the light will have a spectrum. One given by `cct:` is a white alone."""
        return self.kind != "cct"


ListedLight: TypeAlias = Light | UnbuiltLight


def resolve_lights(given: LightsLike, reference: Light | None = None) -> tuple[Light, ...]:
    """Turn LIGHT arguments into lights, in the order given, each once.

    A named set, such as `paper`, leaves out the `reference`.
    """
    return build_lights(list_lights(given, reference))


def list_lights(given: LightsLike, reference: ListedLight | None = None) -> list[ListedLight]:
    """List the lights of some arguments, without computing the spectra of formulae.

    That is enough to count them. Files are read here. `build_lights` finishes the work.
    """
    found: dict[tuple[str, int], ListedLight] = {}
    for item in as_list(given, "lights") if _is_collection(given) else [given]:
        for light in _expand(item, reference):
            found.setdefault((light.name, _contents(light)), light)
        _require_few_enough(found)
    return list(found.values())


def build_lights(listed: Iterable[ListedLight]) -> tuple[Light, ...]:
    """Compute the lights that `list_lights` left as formulae, and make all names distinct."""
    lights: list[Light] = []
    for kind, group in itertools.groupby(listed, lambda light: getattr(light, "kind", None)):
        alike: list[Any] = list(group)
        if kind == "cct":
            alike = _whites_at_cct(alike)
        elif kind:
            kelvins, names = [each.kelvin for each in alike], [each.name for each in alike]
            alike = formula_lights(kind, kelvins, names)
        lights += alike
    for cut in cuts_of(lights):
        warn(f"Using {cut}.")
    return with_distinct_names(lights)


def cuts_of(lights: Iterable[Light]) -> tuple[str, ...]:
    """A phrase for each grid among these lights that was cut to the real whites."""
    return tuple(dict.fromkeys(light.cut for light in lights if light.cut))


def no_real_white(name: str) -> InputError:
    """Return, without raising it, the error for a range or grid of which the cut leaves nothing."""
    return InputError(
        f"'{name:.80}' holds no real white: all of it lies beyond the spectrum locus. "
        "Give a Duv nearer to 0, or higher temperatures."
    )


def resolve_light(given: LightLike, role: str) -> Light:
    """Turn a LIGHT argument into exactly one light. `role` names the argument in messages."""
    listed = list_lights([given])
    _require_one_light(listed, given, role)
    return build_lights(listed)[0]


def count_lights(given: LightsLike) -> int:
    """How many lights an argument gives. It does not warn, as they will be read again."""
    if isinstance(given, str | os.PathLike) and (path := existing_path(given)) and path.is_fifo():
        return 1  # a pipe can be read only once
    with warnings.catch_warnings(action="ignore"):
        return len(list_lights(given))


def is_region(text: str) -> bool:
    """Whether a word describes a region of whites: a polygon, or a CCT range with no step."""
    prefix, rest = split_prefix(text)
    has_open_range = any(part.count(":") == 1 for part in rest.split(","))
    return prefix == "polygon:" or (prefix == "cct:" and has_open_range)


def _require_one_light(lights: Sequence[ListedLight], given: object, role: str) -> None:
    """Raise an `InputError` unless the argument `given` listed exactly one light.

    `role`, such as "reference", names the argument in the message.
    """
    if len(lights) == 1:
        return
    text = os.fspath(given) if isinstance(given, str | os.PathLike) else None
    shown = f"'{text:.200}'" if text else f"the {type(given).__name__}"
    message = f"The {role} must be one light, but {shown} holds {len(lights)}."
    if text and lights and (not isinstance(given, str) or _built_in(text.strip(), None) is None):
        message += f" Pick one by its name, as in '{text}::{lights[0].name}'."
    raise InputError(message)


def _require_few_enough(lights: Sized) -> None:
    """Raise an `InputError` if there are more lights than `bounds.MAXIMUM_LIGHTS`."""
    bounds.require_at_most(len(lights), bounds.MAXIMUM_LIGHTS, "lights", "Split the study.")


def _contents(light: ListedLight) -> int:
    """A hash of what defines a light, by which repeats are told from mere namesakes."""
    if isinstance(light, UnbuiltLight):
        return hash((light.kind, light.kelvin, light.duv))
    return hash((light.wavelengths.tobytes(), light.power.tobytes(), light.white))


def _is_collection(given: Any) -> bool:
    """Whether an argument lists lights, and is not itself one of their forms."""
    if isinstance(given, Mapping) or _is_white(given) or getattr(given, "ndim", 1) == 0:
        return False
    return isinstance(given, Iterable) and not holds_spectra(given)


def _is_white(given: object) -> bool:
    """Whether the argument is a tuple of x, y or of X, Y, Z."""
    if not isinstance(given, tuple) or len(given) not in (2, 3):
        return False
    return all(isinstance(part, numbers.Real) for part in given)


def _expand(item: Any, reference: ListedLight | None, name: str = "") -> Sequence[ListedLight]:
    """The lights of one LIGHT argument in any form. `name` is its key, if it stands in a dict.

    A named set, such as `paper`, leaves out the `reference`.
    """
    if isinstance(item, os.PathLike):
        return _file_lights(Path(item))
    if isinstance(item, str):
        return _text_lights(item, reference)
    if _is_white(item):
        text = ",".join(str(part).removesuffix(".0") for part in item)
        return [_white_alone("xy" if len(item) == 2 else "xyz", text)]
    if holds_spectra(item):
        return object_lights(item, name)
    if isinstance(item, Mapping) and item and not name:
        lights: list[ListedLight] = []
        for key, each in item.items():
            lights += _named(key, each, reference)
            _require_few_enough(lights)
        return lights
    raise InputError(
        f"{f'The light {name!r}' if name else 'A light'} must be a name, a path, a tuple of x, y "
        f"or X, Y, Z, or a spectrum with its wavelengths, not {item!r:.80}."
    )


def _named(key: object, item: Any, reference: ListedLight | None) -> list[ListedLight]:
    """The lights of one entry of a dict.

    One light takes the key as its name. Several get the key in front of their own names.
    """
    name = storable(key)
    lights = _expand(item, reference, name)
    if len(lights) == 1:
        return [dataclasses.replace(lights[0], name=name)]
    own_names = (light.name.removeprefix(f"{name} ") for light in lights)
    return [
        dataclasses.replace(light, name=storable(f"{name} {own}"))
        for light, own in zip(lights, own_names, strict=True)
    ]


def _text_lights(text: str, reference: ListedLight | None) -> Sequence[ListedLight]:
    """The lights that a text gives: built-in ones if it names any, or else those of a file."""
    word = text.strip()
    if (lights := _built_in(word, reference)) is not None:
        return lights
    prefix, rest = split_prefix(word)
    if prefix in ("photons:", "energy:"):
        return _file_lights(rest, prefix.removesuffix(":"))
    if "::" in text or existing_path(text):
        return _file_lights(text)
    raise unknown("light", text, [*named_lights(), *light_sets()], _hint(word))


def _built_in(word: str, reference: ListedLight | None) -> list[ListedLight] | None:
    """The lights of a formula, a white, a set or a name. None for any other word."""
    prefix, rest = split_prefix(word.lower())
    kind = prefix.removesuffix(":")
    if kind in FORMULAE:
        low, high = FORMULAE[kind][1]
        name = f"{kind} temperature (K)"
        kelvins = number_range(rest, name, low, high, bounds.MAXIMUM_LIGHTS)
        return [UnbuiltLight(formula_name(kind, kelvin), kind, kelvin) for kelvin in kelvins]
    if kind in ("xy", "xyz"):
        return [_white_alone(kind, rest)]
    if is_region(word):
        raise InputError(
            f"'{word:.80}' is a region of whites, which only `prove` and `fit` take. For a grid of "
            "whites, give each range a step, as in cct:2700:6500:100,-0.02:0.02:0.01."
        )
    if kind == "cct":
        return _cct_grid(rest)
    named, sets = named_lights(), light_sets()
    if word.lower() in sets:
        return [named[name] for name in sets[word.lower()] if named[name] is not reference]
    spellings = {name.lower(): ALIASES.get(name, name) for name in (*named, *ALIASES)}
    return [named[spellings[word.lower()]]] if word.lower() in spellings else None


def _file_lights(given: str | Path, units: str | None = None) -> list[Light]:
    """Read the lights of FILE or FILE::NAME. `units` is "photons" or "energy", if the user says."""
    file, name = split_member_name(os.fspath(given))
    path = existing_path(file if isinstance(given, str) else Path(file))
    if path is None:
        raise InputError(f"There is no file or folder {file}.")
    return read_lights(path, units, name, bounds.MAXIMUM_LIGHTS if name is None else None)


def _hint(word: str) -> str:
    """Advice for the error about an unknown light."""
    if match := re.fullmatch(r"([PD])(\d{2,4})", word.upper()):
        kind = "planck" if match[1] == "P" else "daylight"
        return f"For that temperature, write {kind}:{match[2]}00."
    return "`catcheck lights` lists them; planck:2700, daylight:6000 and xy:0.4,0.2 work too."


def _white_alone(kind: str, text: str) -> Light:
    """A light with no spectrum, from the numbers after `xy:` or `xyz:`."""
    name = f"{kind}:{text.replace(' ', '')}"
    values = [number(part, f"white '{name}'", -1e30, 1e30) for part in text.split(",")]
    if len(values) != len(kind):
        raise InputError(f"The white '{name}' needs {len(kind)} numbers, with commas between.")
    if kind == "xy":
        values.append(np.round(1 - values[0] - values[1], 15))
    if min(values) < 0 or values[1] <= 1e-9 * max(values):
        rule = "x ≥ 0, y > 0 and x + y ≤ 1" if kind == "xy" else "X ≥ 0, Y > 0 and Z ≥ 0"
        raise InputError(f"The white '{name}' is not a colour: it needs {rule}.")
    return Light(name, white=tuple(values), source="a white alone")


def _cct_grid(text: str) -> list[ListedLight]:
    """The whites for the text after `cct:`. CCT and Duv are each one value or a stepped range.

    A grid is cut to the real whites.
    """
    name = f"cct:{text.replace(' ', '')}"
    first, _, second = text.partition(",")
    kelvins = number_range(first, f"temperature (K) of '{name}'", *CCT_RANGE, bounds.MAXIMUM_LIGHTS)
    limits = -LARGEST_DUV, LARGEST_DUV, bounds.MAXIMUM_LIGHTS
    duvs = number_range(second or "0", f"Duv of '{name}'", *limits)
    bounds.require_at_most(
        len(kelvins) * len(duvs), bounds.MAXIMUM_LIGHTS, "lights", "Use larger steps."
    )
    if ":" not in text:
        return [UnbuiltLight(name, "cct", kelvins[0], duvs[0])]
    places = np.array(list(itertools.product(kelvins, duvs)))
    if not len(real := places[are_real_whites(places)]):
        raise no_real_white(name)
    cut = ""
    if left_out := len(places) - len(real):
        cut = f"{name} cut to the real whites ({left_out:,} of {len(places):,} left out)"
    spelling = "cct:{:.12g},{:.12g}" if second else "cct:{:.12g}"
    return [
        UnbuiltLight(spelling.format(kelvin, duv), "cct", kelvin, duv, cut)
        for kelvin, duv in real.tolist()
    ]


def _whites_at_cct(listed: Sequence[UnbuiltLight]) -> list[Light]:
    """Compute the 1931 chromaticity for each CCT and Duv, and make a white alone of it."""
    lights = []
    points = chromaticities_at(np.array([(each.kelvin, each.duv) for each in listed]))
    for each, (x, y) in zip(listed, points.tolist(), strict=True):
        if x + y > 1:
            raise InputError(
                f"The white '{each.name}' is not a colour: it lies beyond the spectrum locus."
            )
        lights.append(
            Light(each.name, white=(x, y, 1 - x - y), source="a white alone", cut=each.cut)
        )
    return lights


def places_on_cct_grid(names: Iterable[str]) -> Floats | None:
    """A row of CCT and Duv for each name, or None unless all are names of `cct:` whites.

    The names are parsed because a result file keeps nothing else of how a light was given.
    """
    points = []
    for prefix, rest in map(split_prefix, names):
        try:
            points.append([float(part) for part in f"{rest},0".split(",")[:2]])
        except ValueError:
            return None
        if prefix != "cct:":
            return None
    return np.array(points)
