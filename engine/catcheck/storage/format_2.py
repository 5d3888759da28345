"""Format version 2: its names, its checksum of the inputs, and how to read it."""

import dataclasses
import hashlib
import json
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from catcheck.arguments.lighting import Lighting, Reference
from catcheck.geometry.grid import Grid
from catcheck.model.checks import restore_check
from catcheck.model.colour_sets import set_kinds
from catcheck.model.colour_sets.base import ColourSet, StoredSet
from catcheck.model.transforms import restore_transform
from catcheck.model.transforms.cautions import Caution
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
    """A colour set's name, made safe as the start of its datasets' names in a netCDF file.

    It is changed only if netCDF would refuse or alter it, or if it could clash with another set's
    datasets.
    """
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
        dataset = file[name]
        is_text = dataset.dtype.kind == "O"
        sha.update(b"\0".join(dataset[()]) if is_text else format_1.digest([dataset]).encode())
    return sha.hexdigest()


def read(file: H5File) -> Contents:
    """The plan, record and rows of a format 2 file. Damage to its inputs is a `ValueError`."""
    options = json.loads(attribute(file, "plan"))
    layout = options.pop("layout")
    if inputs_checksum(file, layout["inputs"]) != attribute(file, "inputs_sha256"):
        raise ValueError("its inputs do not match their checksum")
    del options["identity"]
    record = RunRecord(options, options.pop("versions"), options.pop("command"))
    if options["observer"] not in OBSERVERS:
        options["observer"] = own_observer(format_1.read_sampling(file, options).grid.table)
    sampling = format_1.read_sampling(file, options)
    sets = zip(options["colours"], layout["sets"], strict=True)
    plan = Plan(
        transforms=_read_transforms(file, options),
        lighting=_read_lighting(file, options, layout),
        colour_sets=tuple(_read_set(file, name, entry, sampling.grid) for name, entry in sets),
        checks=tuple(restore_check(name, options) for name in options["checks"]),
        sampling=sampling,
        degrees=tuple(options.get("degrees", [options["degree"]])),
        adapting_luminance=options["adapting_luminance"],
        threshold=options.get("threshold", 0.0),
        volume=layout["volume"],
        cautions=tuple(_read_cautions(layout, options)),
    )
    pairs = zip(plan.measures, with_legal_names(plan).measures, strict=True)
    return read_rows(file, plan, record, {ours.name: stored.name for ours, stored in pairs})


def _read_cautions(layout: Mapping[str, Any], options: Mapping[str, Any]) -> Iterator[Caution]:
    """The stored cautions about users' transforms, completed for files of catcheck 1.1.

    Those do not say how far a function moved the white. So a function that such a file tested below
    degree 1 gets a caution that disqualifies it.
    """
    for caution in layout.get("cautions", ()):
        yield {"disqualifies": True, **caution}  # type: ignore[typeddict-item]
    degrees = options.get("degrees", [options["degree"]])
    if not layout.get("probed_at_every_degree") and degrees != [1]:
        for name, kind in zip(options["matrices"], options.get("kinds", ()), strict=False):
            if kind == Function.prefix:
                message = f"{name} was not probed below degree 1. Run the study again."
                yield {"matrix": name, "kind": "white", "message": message, "disqualifies": True}


def _read_lighting(file: H5File, options: Mapping[str, Any], layout: Mapping[str, Any]) -> Lighting:
    """The lights, their whites and all references. `options` is the file's `plan` attribute."""
    lighting = format_1.read_lighting(file, options)
    names = options.get("references", [options["reference"]])
    references = map(Reference, names, file["reference_white"][()].reshape(-1, 3))
    cuts = tuple(layout.get("cuts", ()))
    return dataclasses.replace(lighting, references=tuple(references), cuts=cuts)


def _read_transforms(file: H5File, options: Mapping[str, Any]) -> Transforms:
    """The stored transforms. A user's function comes back as a placeholder that cannot run."""
    names = options["matrices"]
    spellings, fingerprints = (
        options.get(key, [""] * len(names)) for key in ("kinds", "fingerprints")
    )
    rows = zip(names, spellings, file["matrices"][()], fingerprints, strict=True)
    return Transforms(tuple(restore_transform(*row) for row in rows))


def describe_set(colours: ColourSet) -> dict[str, object]:
    """A set's entry in the `layout` of the `plan` attribute. `colours` must have its legal name."""
    settings, arrays = colours.stored()
    own_arrays = {} if arrays.keys() == colours.axes_of.keys() else {"arrays": list(arrays)}
    return {"prefix": colours.name, "kind": colours.kind, **own_arrays, **settings}


def _read_set(file: H5File, name: str, entry: Mapping[str, Any], grid: Grid) -> ColourSet:
    """One set of colours, from its datasets and the entry that `describe_set` made."""
    settings = dict(entry)
    prefix, word = settings.pop("prefix"), settings.pop("kind")
    if (kind := set_kinds().get(word)) is None:
        raise InputError(f"The file has a kind of colour set, '{word}', that is unknown here.")
    arrays = {key: file[f"{prefix}_{key}"][()] for key in settings.pop("arrays", kind.axes_of)}
    return kind.restore(name, StoredSet(settings, arrays), grid)
