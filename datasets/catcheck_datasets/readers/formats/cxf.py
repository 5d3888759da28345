"""CxF3, whose objects each hold spectra, colours, or both. Each names its specification by id.

<Object Name="red"><ColorValues>
  <ColorCIELab ColorSpecification="cs1"><L>50</L><A>60</A><B>40</B></ColorCIELab>
</ColorValues></Object>
<ColorSpecification Id="cs1"><TristimulusSpec><Illuminant>D65</Illuminant>…
"""

from typing import NamedTuple

from catcheck_datasets.errors import notice, warn
from catcheck_datasets.readers.formats.tree import Node
from catcheck_datasets.readers.formats.tree_tables import tree_sheets
from catcheck_datasets.readers.sheet import Row, Sheet, grouped, note

_COMPONENTS = {
    "ColorCIEXYZ": "XYZ",
    "ColorCIELab": "LAB",
    "ColorCIELCh": "LCH",
    "ColorCIExyY": "xyY",
}


class _Colour(NamedTuple):
    owner: Node
    record: Node
    conditions: tuple[str, ...]  # such as "Illuminant D65"


def read(root: Node, source: object) -> list[Sheet]:
    """The objects' spectra; or, if they have none, one table of their colours."""
    objects = [node for node in root.walk() if node.key == "Object"]
    colours = _take_out_colours(root, objects)
    sheets = tree_sheets(root, source)
    with_spectra = {name for sheet in sheets if _is_spectrum(sheet) for name in sheet.path}
    if with_spectra or not colours:
        unread = [each for each in objects if (each.stated_name or each.key) not in with_spectra]
        _warn_of_unread(unread if with_spectra else [], "spectrum with wavelengths", source)
        return sheets
    groups = grouped(colours, lambda colour: (colour.record.key, colour.conditions))
    chosen = max(groups.values(), key=lambda group: len({colour.owner for colour in group}))
    _, first, conditions = chosen[0]
    what = f"{first.key} ({', '.join(conditions) or 'with no white'})"
    if any(colour.conditions != conditions for colour in colours):
        notice(f"{source}: it has colours under several whites. Only {what} is read.")
    owners = {colour.owner for colour in chosen}
    _warn_of_unread([each for each in objects if each not in owners], what, source)
    components = list(_COMPONENTS[first.key])
    rows = [Row(first.line, ["name", *components])]
    for owner, record, _ in chosen:
        texts = {child.key: child.text for child in record.children}
        rows.append(Row(record.line, [_name(owner), *(texts.get(key, "") for key in components)]))
    return [Sheet(str(source), rows, ";", notes=list(map(note, conditions)), is_one_table=True)]


def _take_out_colours(root: Node, objects: list[Node]) -> list[_Colour]:
    """The colours leave the tree, where those of one object would pass for the file's table."""
    conditions = {
        node.values["id"]: tuple(
            " ".join(row.cells)
            for row in node.notes()
            if row.cells[0] in ("Illuminant", "Observer")
        )
        for node in root.walk()
        if node.key == "ColorSpecification" and "id" in node.values
    }
    colours = []
    for owner in objects:
        for values in owner.by_key.get("ColorValues", []):
            for record in (child for child in values.children if child.key in _COMPONENTS):
                # An id that leads nowhere is passed on as an illuminant that is not known.
                key = record.values.get("colorspecification", "")
                stated = conditions.get(key, ("Illuminant undefined",) if key else ())
                colours.append(_Colour(owner, record, stated))
            values.children = [child for child in values.children if child.key not in _COMPONENTS]
    return colours


def _is_spectrum(sheet: Sheet) -> bool:
    return any(row.cell(0).startswith("wavelength") for row in sheet.rows[:1])


def _name(owner: Node) -> str:
    return owner.stated_name or owner.values.get("id", f"line {owner.line}")


def _warn_of_unread(objects: list[Node], lacking: str, source: object) -> None:
    if objects:
        names = ", ".join(f"'{_name(each):.40}'" for each in objects[:6])
        more = f" and {len(objects) - 6:,} more" if objects[6:] else ""
        warn(f"{source}: objects with no {lacking} are not read: {names}{more}.")
