"""XML of any schema, such as IES TM-27-14, TM-33 and CxF, parsed by defusedxml."""

import re
from typing import Any
from xml.sax import ContentHandler, SAXParseException

from catcheck_datasets.errors import fault
from catcheck_datasets.readers import opening
from catcheck_datasets.readers.formats import cxf
from catcheck_datasets.readers.formats.tree import Node, list_of_numbers
from catcheck_datasets.readers.formats.tree_tables import tree_sheets
from catcheck_datasets.readers.sheet import Sheet, grouped

_DECLARATION = re.compile(r"^\s*<\?xml [^>]*>")


def recognises(text: str) -> bool:
    """Whether it starts and ends as XML does. Some instruments head a plain table with <Data>."""
    start = re.match(r"\s*<(\?xml|!|(?:\w+:)?IESTM)?([\w:.-]*)", text[:1000], re.IGNORECASE)
    return bool(start and (start[1] or text.rstrip().endswith((f"</{start[2]}>", "/>"))))


def read(text: str, source: object) -> list[Sheet]:
    import defusedxml.sax

    if re.search(r"<!DOCTYPE html|<html\b", text[:1000], re.IGNORECASE):
        raise opening.unsupported_format(source, "an HTML page")
    if "urn:schemas-microsoft-com:office:spreadsheet" in text[:2000]:
        raise opening.unsupported_format(source, "an Excel 2003 XML workbook")
    builder = _TreeBuilder(source)
    try:  # the text is decoded already, whatever its declaration says
        defusedxml.sax.parseString(_DECLARATION.sub("", text).encode(), builder)
    except defusedxml.DefusedXmlException:
        cause = "it declares XML entities or refers to other files; both are refused."
        raise fault(source, None, cause) from None
    except SAXParseException as error:
        raise fault(source, error.getLineNumber(), f"bad XML: {error.getMessage()}.") from None
    root = builder.document.children[0]
    return cxf.read(root, source) if root.key == "CxF" else tree_sheets(root, source)


class _TreeBuilder(ContentHandler):
    """Makes a node of each element. Its attributes become children."""

    def __init__(self, source: object) -> None:
        super().__init__()
        self.document = Node()
        self._source = source
        self._open: list[tuple[Node, list[str]]] = [(self.document, [])]  # each with its text
        self._node_count = 0
        self._cell_count = 0

    def setDocumentLocator(self, locator: Any) -> None:
        self._position = locator

    def startElement(self, name: str, attrs: Any) -> None:
        self._node_count += 1 + len(attrs)
        opening.require_nodes(self._node_count, self._source)
        opening.require_depth(len(self._open), self._source)
        line = self._position.getLineNumber()
        node = Node(_without_prefix(name), line=line)
        for key, value in attrs.items():
            if not key.startswith(("xmlns", "xsi:")):
                node.children.append(Node(_without_prefix(key), line=line))
                self._set_content(node.children[-1], value.strip())
        self._open.append((node, []))

    def characters(self, content: str) -> None:
        self._open[-1][1].append(content)

    def endElement(self, name: str) -> None:
        node, pieces = self._open.pop()
        self._set_content(node, "".join(pieces).strip())
        _gather_repeated_values(node)
        self._open[-1][0].children.append(node)

    def _set_content(self, node: Node, text: str) -> None:
        self._cell_count += sum(map(text.count, " \t\n,;"))
        opening.require_cells(self._cell_count, self._source)
        if cells := list_of_numbers(text):
            node.cells = cells
        elif text and node.children:
            node.children.append(Node("value", text, line=node.line))
        else:
            node.text = text


def _without_prefix(name: str) -> str:
    return name.rpartition(":")[2]


def _gather_repeated_values(node: Node) -> None:
    """Make one list of <v>1</v><v>2</v> and so on."""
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
