"""Format version 2: its names, its checksum of the inputs, and how to read it."""

import dataclasses
import hashlib
import json
import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from catcheck.arguments.lighting import Lighting, Reference
from catcheck.model import transforms
from catcheck.model.checks import find_check
from catcheck.model.checks.base import Check
from catcheck.model.checks.linear import rgb_check
from catcheck.model.colour_sets.base import ColourSet
from catcheck.model.colour_sets.listed import ListedColours
from catcheck.model.colour_sets.locus import Locus
from catcheck.model.colour_sets.optimal import OptimalColours
from catcheck.model.colour_sets.surfaces import Reflectances, SurfacesUnderC
from catcheck.model.transforms.collection import Transforms
from catcheck.model.transforms.function import Function
from catcheck.storage import format_1
from catcheck.storage.contents import Contents, H5File, attribute, read_rows
from catcheck.study.plan import Plan
from catcheck.study.record import RunRecord
from catcheck_datasets.errors import InputError
from catcheck_datasets.names import distinct
from catcheck_datasets.observers import OBSERVERS, own_observer

_LONGEST_PREFIX = 200  # bytes; netCDF allows 256 for a whole name


def with_legal_names(plan: Plan) -> Plan:
    """The plan, with each set under the name that its datasets start with."""
    return plan.with_set_names(distinct(_legal(colours.name) for colours in plan.colour_sets))


def _legal(name: str) -> str:
    """The name, changed only if netCDF would refuse it or alter it."""
    name = re.sub(r"[\x00-\x1f\x7f/]", "_", unicodedata.normalize("NFC", name))
    if re.match(r"[^A-Za-z0-9_\x80-\U0010ffff]", name):
        name = f"_{name}"
    if name.endswith("_already"):  # its `_negative` would be another set's `_already_negative`
        name += "_"
    return name.encode()[:_LONGEST_PREFIX].decode(errors="ignore")


def inputs_checksum(file: H5File, names: Sequence[str]) -> str:
    """SHA-256 of the plan attribute and of some datasets, whatever their storage."""
    sha = hashlib.sha256(attribute(file, "plan").encode())
    for name in names:
        values = np.asarray(file[name][()])
        is_text = values.dtype.kind == "O"
        sha.update(b"\0".join(values) if is_text else format_1.digest([values]).encode())
    return sha.hexdigest()


def read(file: H5File) -> Contents:
    """All that the file holds. Damage to its inputs is a `ValueError`."""
    options = json.loads(attribute(file, "plan"))
    layout = options.pop("layout")
    if inputs_checksum(file, layout["inputs"]) != attribute(file, "inputs_sha256"):
        raise ValueError("its inputs do not match their checksum")
    del options["identity"]
    record = RunRecord(options, options.pop("versions"), options.pop("command"))
    if options["observer"] not in OBSERVERS:
        options["observer"] = own_observer(format_1.read_sampling(file, options).grid.table)
    sets = zip(options["colours"], layout["sets"], strict=True)
    plan = Plan(
        transforms=_read_transforms(file, options),
        lighting=_read_lighting(file, options),
        colour_sets=tuple(
            _read_set(file, name, stored, options["observer"]) for name, stored in sets
        ),
        checks=tuple(_read_check(name, options) for name in options["checks"]),
        sampling=format_1.read_sampling(file, options),
        degree=options["degree"],
        adapting_luminance=options["adapting_luminance"],
        threshold=options.get("threshold", 0.0),
        volume=layout["volume"],
        swept_degrees=tuple(options.get("degrees", ())),
    )
    pairs = zip(plan.measures, with_legal_names(plan).measures, strict=True)
    return read_rows(file, plan, record, {ours.name: stored.name for ours, stored in pairs})


def _read_lighting(file: H5File, options: Mapping[str, Any]) -> Lighting:
    lighting = format_1.read_lighting(file, options)
    if "references" not in options:
        return lighting
    swept = tuple(map(Reference, options["references"], lighting.reference))
    return dataclasses.replace(lighting, reference=swept[0].white, swept=swept)


def _read_transforms(file: H5File, options: Mapping[str, Any]) -> Transforms:
    kinds = {kind.prefix: kind for kind in transforms.TRANSFORM_KINDS}
    names = options["matrices"]
    prefixes = options.get("kinds", [""] * len(names))
    for prefix in set(prefixes) - set(kinds):
        raise InputError(f"The file has a kind of transform, '{prefix}', that is unknown here.")
    fingerprints = options.get("fingerprints", [""] * len(names))
    rows = zip(prefixes, names, file["matrices"][()], fingerprints, strict=True)
    # A function is read back as its name and fingerprint, and is never imported.
    return Transforms(
        tuple(
            Function(name, matrix, probe) if probe else kinds[prefix](name, matrix)
            for prefix, name, matrix, probe in rows
        )
    )


def _read_check(name: str, options: Mapping[str, Any]) -> Check:
    if matrix := options.get("rgb_matrices", {}).get(name):
        return rgb_check(name, np.array(matrix))
    return find_check(name)


def describe_set(colours: ColourSet) -> dict[str, object]:
    """What `_read_set` needs besides the datasets. `colours` has its legal name."""
    described: dict[str, object] = {"prefix": colours.name, "kind": "listed"}
    if colours.has_planes:
        described["kind"] = "optimal"
    elif isinstance(colours, Locus):
        described |= {"kind": "locus", "observers": colours.of_observers}
    elif isinstance(colours, Reflectances):
        described["kind"] = "reflectances"
    elif isinstance(colours, SurfacesUnderC):
        described["kind"] = "surfaces under C"
    if isinstance(colours, ListedColours):
        described["non_finite"] = colours.non_finite
    return described


def _read_set(file: H5File, name: str, stored: Mapping[str, Any], observer: str) -> ColourSet:
    if stored["kind"] == "optimal":
        return OptimalColours(name)
    prefix = stored["prefix"]
    if stored["kind"] == "reflectances":
        return Reflectances(name, (), file[f"{prefix}_nm"][()], file[f"{prefix}_reflectance"][()])
    xyz = file[f"{prefix}_XYZ"][()]
    if stored["kind"] == "locus":
        return Locus(
            name, xyz, tuple(stored["observers"]) if observer in OBSERVERS else (observer,)
        )
    kind = SurfacesUnderC if stored["kind"] == "surfaces under C" else ListedColours
    return kind(name, xyz, non_finite=stored["non_finite"])
