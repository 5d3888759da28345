"""Format version 1: how to read it, and what makes two of its plans the same.

Files of this version exist for good, so nothing here may change with later options or measures.
It spells out every key and dataset, and asks today's code for none of them.
"""

import hashlib
import json
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from catcheck.arguments.lighting import Lighting, Reference
from catcheck.geometry.grid import Grid, Sampling
from catcheck.model.checks import find_check
from catcheck.model.colour_sets.base import ColourSet
from catcheck.model.colour_sets.listed import ListedColours
from catcheck.model.colour_sets.real import Locus, OptimalColours
from catcheck.model.transforms.collection import Transforms
from catcheck.model.transforms.linear import VonKries
from catcheck.storage.contents import Contents, H5File, Identity, attribute, read_rows
from catcheck.storage.faults import faults_of_format_1
from catcheck.study.plan import Plan
from catcheck.study.record import RunRecord
from catcheck_datasets.light import Light

# In this order, since the name of a run's default output is a hash of the identity's text.
OPTIONS = (
    "matrices",
    "illuminants",
    "reference",
    "degree",
    "colours",
    "checks",
    "observer",
    "step",
    "lightness",
    "tolerance",
    "whites",
    "adapting_luminance",
)
_ROWS_AT_ONCE = 2**16


def identity(plan: Plan) -> Identity:
    """What makes two plans the same in format 1: their options, with contents for names.

    The matrices, lights, reference, colours and whites each appear as a digest of their numbers.
    """
    lighting = plan.lighting
    options: Mapping[str, object] = plan.options
    spectra = (part for light in lighting.lights for part in (light.wavelengths, light.power))
    whites_alone = lighting.whites[[not light.has_spectrum for light in lighting.lights]]
    return {key: options[key] for key in OPTIONS} | {
        "matrices": digest([plan.transforms.values]),
        "illuminants": digest([*spectra, whites_alone]),
        "reference": digest([lighting.reference]),
        "colours": digest(colours.contents for colours in plan.colour_sets),
        "test whites": digest([lighting.whites]),
    }


def digest(arrays: Iterable[Any]) -> str:
    """SHA-256 of some arrays, or datasets, of numbers."""
    sha = hashlib.sha256()
    for array in arrays:
        values = array if getattr(array, "ndim", 0) else np.atleast_1d(array)
        sha.update(int(values.size).to_bytes(8, "little"))
        for rows in row_blocks(values):
            sha.update(np.ascontiguousarray(values[rows], dtype="<f8").tobytes())
    return sha.hexdigest()


def row_blocks(values: Any) -> list[slice]:
    """Slices that cover an array or dataset in blocks of rows, to copy it in little memory."""
    return [slice(top, top + _ROWS_AT_ONCE) for top in range(0, len(values), _ROWS_AT_ONCE)]


def read(file: H5File) -> Contents:
    """The plan, record and rows of a format 1 file. Damage to its inputs is a `ValueError`."""
    options = json.loads(attribute(file, "plan"))
    stored_identity = options.pop("identity")
    record = RunRecord(options, options.pop("versions"), options.pop("command"))
    plan = _read_plan(file, options)
    if identity(plan) != stored_identity:
        raise ValueError("its inputs do not match their checksums")
    names = [f"{name}_failed" for name in options["colours"]]
    names += ["optimal_tested", "worst"] if "optimal" in options["colours"] else ["worst"]
    contents = read_rows(file, plan, record, {name: name for name in names})
    return contents._replace(faults=faults_of_format_1(plan))


def _read_plan(file: H5File, options: Mapping[str, Any]) -> Plan:
    """The plan of a format 1 file, from its datasets and `options`, its `plan` attribute."""
    matrices = zip(options["matrices"], file["matrices"][()], strict=True)
    return Plan(
        transforms=Transforms(tuple(VonKries(name, matrix) for name, matrix in matrices)),
        lighting=read_lighting(file, options),
        colour_sets=tuple(_read_set(file, name) for name in options["colours"]),
        checks=tuple(map(find_check, options["checks"])),
        sampling=read_sampling(file, options),
        degrees=(options["degree"],),
        adapting_luminance=options["adapting_luminance"],
    )


def read_lighting(file: H5File, options: Mapping[str, Any]) -> Lighting:
    """The lights, their whites and the reference. `options` is the file's `plan` attribute."""
    return Lighting(
        _read_lights(file, options["illuminants"]),
        file["whites"][()],
        (Reference(options["reference"], file["reference_white"][()]),),
        options["whites"],
    )


def read_sampling(file: H5File, options: Mapping[str, Any]) -> Sampling:
    """The observer's table, the step and the planes. `options` is the file's `plan` attribute."""
    table = np.vstack([file["observer_wavelength"][()], file["observer"][()].T])
    grid = Grid(options["observer"], options["step"], table)
    return Sampling(grid, tuple(options["lightness"]), options["tolerance"])


def _read_set(file: H5File, name: str) -> ColourSet:
    """The colour set of this name in a format 1 file: optimal, the locus, or a list of XYZ."""
    if name == "optimal":
        return OptimalColours(name)
    xyz = file[f"{name}_XYZ"][()]
    return Locus(name, xyz, ("1931", "1964")) if name == "locus" else ListedColours(name, xyz)


def _read_lights(file: H5File, names: list[str]) -> tuple[Light, ...]:
    """The lights, from powers stored end to end. One with no powers is a white alone."""
    lengths = file["spectrum_length"][()]
    wavelengths = file["spectrum_wavelength"][()] if lengths.any() else np.empty(0)
    powers = file["spectrum_power"][()] if lengths.any() else np.empty(0)
    columns = zip(
        names,
        file["spectrum_wavelength_start"][()],
        np.split(powers, np.cumsum(lengths)[:-1]),
        file["whites"][()],
        file["cct"][()],
        strict=True,
    )
    return tuple(
        Light(
            name,
            wavelengths[start:][: len(power)],
            power,
            white=None if len(power) else tuple(white),
            cct=float(cct),
        )
        for name, start, power, white, cct in columns
    )
