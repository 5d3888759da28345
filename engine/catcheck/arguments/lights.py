"""LIGHT arguments: names, sets, formulae, whites alone, files and spectral objects."""

import dataclasses
import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Protocol, TypeAlias

import numpy as np

from catcheck.arguments import bounds
from catcheck.arguments.values import as_list, number, number_range
from catcheck_datasets.errors import InputError, unknown
from catcheck_datasets.files import existing_path
from catcheck_datasets.light import Light
from catcheck_datasets.lights import ALIASES, FORMULAE, formula_lights, light_sets, named_lights
from catcheck_datasets.names import distinct
from catcheck_datasets.readers.spectra import object_lights, read_lights


class Spectral(Protocol):
    """colour-science's `SpectralDistribution` or `MultiSpectralDistributions`."""

    @property
    def wavelengths(self) -> Any: ...


LightLike: TypeAlias = str | os.PathLike[str] | Spectral
LightsLike: TypeAlias = LightLike | Iterable[LightLike]


def resolve_lights(given: LightsLike, reference: Light | None = None) -> tuple[Light, ...]:
    """The lights in the order given, each once. Named sets leave out the reference."""
    found: dict[tuple[str, int], Light] = {}
    for item in as_list(given, "lights"):
        for light in _expand(item, reference):
            found.setdefault((light.name, _contents(light)), light)
        bounds.require_at_most(len(found), bounds.MOST_LIGHTS, "lights", "Split the study.")
    names = distinct(light.name for light in found.values())
    return tuple(
        light if light.name == name else dataclasses.replace(light, name=name)
        for light, name in zip(found.values(), names, strict=True)
    )


def resolve_light(given: LightLike, role: str) -> Light:
    lights = resolve_lights([given])
    if len(lights) != 1:
        raise InputError(f"The {role} must be one light, but '{given!s:.80}' holds {len(lights)}.")
    return lights[0]


def _contents(light: Light) -> int:
    return hash((light.wavelengths.tobytes(), light.power.tobytes(), light.white))


def _expand(item: Any, reference: Light | None) -> list[Light]:
    if hasattr(item, "wavelengths"):
        return object_lights(item)
    if isinstance(item, os.PathLike):
        return read_lights(Path(item))
    if not isinstance(item, str):
        raise InputError(f"A light must be a name, a path or a spectral object, not {item!r:.80}.")
    word = item.strip()
    kind, colon, rest = word.lower().partition(":")
    if colon and kind in FORMULAE:
        low, high = FORMULAE[kind][1]
        name = f"{kind} temperature (K)"
        return formula_lights(kind, number_range(rest, name, low, high, bounds.MOST_LIGHTS))
    if colon and kind in ("xy", "xyz"):
        return [_white_alone(kind, rest)]
    if colon and kind in ("photons", "energy"):
        return read_lights(existing_path(word[len(kind) + 1 :]) or Path(rest), kind)
    named, sets = named_lights(), light_sets()
    if word.lower() in sets:
        return [named[name] for name in sets[word.lower()] if named[name] is not reference]
    spellings = {name.lower(): ALIASES.get(name, name) for name in (*named, *ALIASES)}
    if word.lower() in spellings:
        return [named[spellings[word.lower()]]]
    if path := existing_path(item):
        return read_lights(path)
    raise unknown("light", item, [*named, *sets], _hint(word))


def _hint(word: str) -> str:
    if match := re.fullmatch(r"([PD])(\d{2,4})", word.upper()):
        kind = "planck" if match[1] == "P" else "daylight"
        return f"For that temperature, write {kind}:{match[2]}00."
    return "`catcheck lights` lists them; planck:2700, daylight:6000 and xy:0.4,0.2 work too."


def _white_alone(kind: str, text: str) -> Light:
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
