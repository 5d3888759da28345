"""XML of any schema, such as IES TM-27-14, TM-33 and CxF, parsed by defusedxml.

Elements become `Node`s, in which `nested.py` finds the tables. Only CxF3 needs more: each of its
objects holds spectra, colours or both, and these name their illuminant and observer by an id.

<Object Name="red"><ColorValues>
  <ColorCIELab ColorSpecification="cs1"><L>50</L><A>60</A><B>40</B></ColorCIELab>
</ColorValues></Object>
<ColorSpecification Id="cs1"><TristimulusSpec><Illuminant>D65</Illuminant>…
"""

import re
from collections import Counter
from typing import Any, NamedTuple
from xml.sax import ContentHandler, SAXParseException

from catcheck_datasets.errors import fault, notice, warn
from catcheck_datasets.readers import opening
from catcheck_datasets.readers.formats.nested import Node, list_of_numbers, tree_sheets
from catcheck_datasets.readers.formats.repeats import FEWEST_REPEATS, Repeats
from catcheck_datasets.readers.sheet import Row, Sheet, grouped, note

_CXF_COMPONENTS = {
    "ColorCIEXYZ": "XYZ",
    "ColorCIELab": "LAB",
    "ColorCIELCh": "LCH",
    "ColorCIExyY": "xyY",
}
_END_TAG = re.compile(r"</[\w:.-]+>")
_NUMBERS = re.compile(r'[>"]\s*+([-+.\d][^<"]*)')
_COMMENT = re.compile(r"<!--.*?(?:-->|\Z)", re.DOTALL)
_DECLARATION = re.compile(r"^\s*<\?xml [^>]*>")


def recognises(text: str) -> bool:
    """Whether a text both starts and ends as XML does.

    The start is not enough, since some instruments head a plain table with <Data>.
    """
    start = re.match(r"\s*<(\?xml|!|(?:\w+:)?IESTM)?([\w:.-]*)", text[:1000], re.IGNORECASE)
    return bool(start and (start[1] or text.rstrip().endswith((f"</{start[2]}>", "/>"))))


def read(text: str, source: object) -> list[Sheet]:
    """A sheet for each table in XML text. Bad XML, entities, HTML and Excel's XML are refused."""
    import defusedxml.sax

    if re.search(r"<!DOCTYPE html|<html\b", text[:1000], re.IGNORECASE):
        raise opening.unsupported_format(source, "an HTML page")
    if "urn:schemas-microsoft-com:office:spreadsheet" in text[:2000]:
        raise opening.unsupported_format(source, "an Excel 2003 XML workbook")
    _require_size(text, source)
    builder = _TreeBuilder(source)
    try:  # the text is decoded already, whatever its declaration says
        defusedxml.sax.parseString(_DECLARATION.sub("", text).encode(), builder)
    except defusedxml.DefusedXmlException:
        cause = "it declares XML entities or refers to other files; both are refused."
        raise fault(source, None, cause) from None
    except SAXParseException as error:
        raise fault(source, error.getLineNumber(), f"bad XML: {error.getMessage()}.") from None
    root = builder.document.children[0]
    return _cxf_sheets(root, source) if root.key == "CxF" else tree_sheets(root, source)


def repeats(text: str, source: object) -> Repeats | None:
    """The outermost elements that come many times, as `Repeats`. None if there are none.

    Each item holds the numbers in one element.
    """
    _require_size(text, source)
    text = _COMMENT.sub("", text)
    ends = Counter(reversed(_END_TAG.findall(text)))  # an outer element is the last to end
    end = next((tag for tag, count in ends.items() if count >= FEWEST_REPEATS), None)
    if not end:
        return None
    pieces = text.split(end)
    items = ([cells.replace(",", " ").split() for cells in _NUMBERS.findall(p)] for p in pieces)
    return Repeats(items, lambda kept: read(end.join(pieces[k] for k in kept), source))


def _require_size(text: str, source: object) -> None:
    """Hold XML to the limits on elements and cells, by counting characters before it is parsed."""
    opening.require_nodes(text.count("<") - text.count("</") + text.count('="'), source)
    opening.require_cells(text.count(",") + text.count(";"), source)
    opening.require_cells(opening.count_words(text, b",;"), source)


class _TreeBuilder(ContentHandler):
    """Makes a node of each element. Its attributes become children."""

    def __init__(self, source: object) -> None:
        super().__init__()
        self.document = Node()
        self._source = source
        self._open: list[tuple[Node, list[str]]] = [(self.document, [])]  # each with its text
        self._node_count = 0

    def setDocumentLocator(self, locator: Any) -> None:
        self._position = locator

    def startElement(self, name: str, attrs: Any) -> None:
        self._node_count += 1 + len(attrs)  # a DOCTYPE can add attributes that the text lacks
        opening.require_nodes(self._node_count, self._source)
        opening.require_depth(len(self._open), self._source)
        line = self._position.getLineNumber()
        node = Node(_without_prefix(name), line=line)
        for key, value in attrs.items():
            if not key.startswith(("xmlns", "xsi:")):
                node.children.append(Node(_without_prefix(key), line=line))
                _set_content(node.children[-1], value.strip())
        self._open.append((node, []))

    def characters(self, content: str) -> None:
        self._open[-1][1].append(content)

    def endElement(self, name: str) -> None:
        node, pieces = self._open.pop()
        _set_content(node, "".join(pieces).strip())
        _gather_repeated_values(node)
        self._open[-1][0].children.append(node)


def _set_content(node: Node, text: str) -> None:
    """Store an element's or attribute's text in its node: as a list of numbers, or as one value."""
    if cells := list_of_numbers(text):
        node.cells = cells
    elif text and node.children:
        node.children.append(Node("value", text, line=node.line))
    else:
        node.text = text


def _without_prefix(name: str) -> str:
    """An XML name without its namespace prefix: "Object" from "cc:Object"."""
    return name.rpartition(":")[2]


def _gather_repeated_values(node: Node) -> None:
    """Merge four or more plain children with one key, as <v>1</v><v>2</v>…, into a list.

    The node is changed in place.
    """
    if len(node.children) < 4:
        return
    groups = grouped(node.children, lambda child: child.key)
    children = []
    for key, items in groups.items():
        if len(items) < 4 or not all(item.is_value for item in items):
            children += items
        elif len(groups) == 1:
            node.cells = [item.text for item in items]
        else:
            children.append(Node(key, cells=[item.text for item in items], line=items[0].line))
    node.children = children


class _CxfColour(NamedTuple):
    """One colour of a CxF file: its object, its own element, and its illuminant and observer."""

    owner: Node
    record: Node
    conditions: tuple[str, ...]  # such as "Illuminant D65"


def _cxf_sheets(root: Node, source: object) -> list[Sheet]:
    """The sheets of a CxF file's spectra; or, if it has none, one table of its colours.

    The user is warned of any objects that are left out.
    """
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
    components = list(_CXF_COMPONENTS[first.key])
    rows = [Row(first.line, ["name", *components])]
    for owner, record, _ in chosen:
        texts = {child.key: child.text for child in record.children}
        rows.append(Row(record.line, [_name(owner), *(texts.get(key, "") for key in components)]))
    return [Sheet(str(source), rows, ";", notes=list(map(note, conditions)), is_one_table=True)]


def _take_out_colours(root: Node, objects: list[Node]) -> list[_CxfColour]:
    """Remove the objects' colours from the tree, and return them.

    If they stayed, the colours of one object would pass for the file's table.
    """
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
            for record in (child for child in values.children if child.key in _CXF_COMPONENTS):
                # An id that leads nowhere is passed on as an illuminant that is not known.
                key = record.values.get("colorspecification", "")
                stated = conditions.get(key, ("Illuminant undefined",) if key else ())
                colours.append(_CxfColour(owner, record, stated))
            values.children = [
                child for child in values.children if child.key not in _CXF_COMPONENTS
            ]
    return colours


def _is_spectrum(sheet: Sheet) -> bool:
    """Whether a sheet's first cell starts with "wavelength"."""
    return any(row.cell(0).startswith("wavelength") for row in sheet.rows[:1])


def _name(owner: Node) -> str:
    """What to call a CxF object: its stated name, or else its id, or else its line."""
    return owner.stated_name or owner.values.get("id", f"line {owner.line}")


def _warn_of_unread(objects: list[Node], lacking: str, source: object) -> None:
    """Warn that these CxF objects are not read, because they have no `lacking`."""
    if objects:
        names = ", ".join(f"'{_name(each):.40}'" for each in objects[:6])
        more = f" and {len(objects) - 6:,} more" if len(objects) > 6 else ""
        warn(f"{source}: objects with no {lacking} are not read: {names}{more}.")
