"""Split each line of a table, of code or of a paper into its label, numbers and words."""

import re
from dataclasses import dataclass, field

from catcheck_datasets.errors import InputError, fault, notice, warn
from catcheck_datasets.readers.formats.delimited import split_cells
from catcheck_datasets.readers.matrices import arithmetic
from catcheck_datasets.readers.matrices.headings import Columns, entry_key, named_columns
from catcheck_datasets.readers.matrices.tokens import (
    numbers_and_words,
    with_fractions_divided,
    with_plain_signs,
    without_markup,
)
from catcheck_datasets.readers.numbers import is_number, to_number
from catcheck_datasets.readers.opening import split_lines
from catcheck_datasets.readers.remarks import skips_total_row

_BLOCK_COMMENT = re.compile(r"/\*[^*]*\*/")
# A spreadsheet's #N/A and #DIV/0! are not comments.
_COMMENT = re.compile(r"(?:^|(?<=[\s,;\])}]))(?:#(?!N/A|[A-Z/0]+[!?])|%(?!\*%)|//)")
_NUMBERED_NAME = re.compile(r"#\d+(?![\d.]|,\d+[;\t ])")  # #1, but not #0.73 or #0,73
_NAME = re.compile(r"(?:#\d|[^\W\d])[^\[\]{}=]*")
_ASSIGNMENT = re.compile(r"=|:(?!\d\d)|<-")  # but not the colon of a time
_ENTRY_ASSIGNED = re.compile(r"^\s*(\w+)[(\[](\d)(?:, ?|\]\[)(\d)[)\]](?=\s*=\s*[-+\d.]+f?;?\s*$)")
_SUBSCRIPTED_ENTRY = re.compile(r"(?<=\b[A-Za-z])[(\[]([0-3]), ?([0-3])[)\]](?!\s*(?:=|<-))")
_NAME_HEADING = re.compile(r"name|label|title|matrix|transform", re.IGNORECASE)


@dataclass(frozen=True)
class Line:
    number: int
    text: str
    label: str = ""
    values: list[float] = field(default_factory=list)
    words: list[str] = field(default_factory=list)  # what is neither label nor number
    is_comment: bool = False
    is_numbered: bool = False  # a row number was taken off its values
    # A table's row also has these.
    delimiter: str = ""
    cells: list[str] = field(default_factory=list)
    places: list[int] = field(default_factory=list)  # the cell of each value


def read_lines(text: str, source: object) -> list[Line]:
    """The lines that have a label, numbers or words. One that computes is an error."""
    reader = _LineReader(source, has_decimal_points=bool(re.search(r"\d\.\d+,|,-?\d\.\d", text)))
    texts = split_lines(_without_block_comments(text, source))
    lines = [reader.read(number, line) for number, line in enumerate(texts, 1) if line.strip()]
    _warn_of_rows_in_comments(lines, source)
    return [line for line in lines if line.values or line.label or line.words]


def _without_block_comments(text: str, source: object) -> str:
    def blanked(comment: re.Match[str]) -> str:
        if len(numbers_and_words(comment[0][2:-2])[0]) >= 9:
            warn(f"{source}: the numbers between /* and */ are taken for a comment, and not read.")
        return "\n" * comment[0].count("\n")

    return _BLOCK_COMMENT.sub(blanked, text)


def _warn_of_rows_in_comments(lines: list[Line], source: object) -> None:
    widths = {len(line.values) for line in lines if len(line.values) > 1}
    for line in lines:
        if line.is_comment:
            values, words = numbers_and_words(line.text)
            if len(values) >= 9 or (len(values) in widths and len(words) < len(values)):
                warn(f"{source}, line {line.number}: the row is taken for a comment, and not read.")


@dataclass
class _LineReader:
    source: object
    has_decimal_points: bool  # then a comma parts cells, even in "0,0"
    variables: set[str] = field(default_factory=set)  # that hold a matrix so far
    columns: Columns | None = None  # of the last heading that names the entries

    def read(self, number: int, text: str) -> Line:
        text = _SUBSCRIPTED_ENTRY.sub(r"\1\2", text)  # M(1,2) as a label is M12, and no call
        if (assigned := _ENTRY_ASSIGNED.match(text)) and assigned[1] not in self.variables:
            text = "".join(assigned.groups()) + text[assigned.end() :]
        if self.columns and (row := self._headed_row(number, text, self.columns)):
            return row
        self.columns = named_columns(text) or self.columns
        text = with_fractions_divided(text)
        for delimiter in "\t;,|":
            if delimiter in text and (row := self._table_row(number, text, delimiter)):
                return row
        code, comment = _split_comment(text)
        if not code.strip():
            name = comment.strip(" \t,;")
            is_name = len(name.split()) == 1 and not re.search("[,;]", name)
            words = numbers_and_words(comment)[1]
            return Line(number, comment, name if is_name else "", [], words, is_comment=True)
        return self._free_line(number, code)

    def _headed_row(self, number: int, text: str, columns: Columns) -> Line | None:
        """The line as a row under m11 … m33. Its other cells may then hold anything."""
        cells = split_cells(text, columns.delimiter)
        places, delimiter = columns.places, columns.delimiter
        shortest = len(columns.headings) if delimiter == " " else places[-1] + 1
        if not shortest <= len(cells) <= len(columns.headings) or _split_comment(text)[0] == "":
            return None
        for place in places:
            cells[place] = with_fractions_divided(cells[place])
        if faulty := [place for place in places if not is_number(cells[place])]:
            others = (cell for place, cell in enumerate(cells) if place not in places)
            if 2 * len(faulty) < len(places) and any(map(is_number, others)):
                # Read freely, a number from another column would fill the hole.
                heading, cell = columns.headings[faulty[0]], cells[faulty[0]]
                raise fault(self.source, number, f"{heading} needs a number, not '{cell:.40}'.")
            return None
        if any(map(arithmetic.has_operator_sign, cells)):
            raise self._arithmetic_error(number)
        names = []
        for place, (cell, heading) in enumerate(zip(cells, columns.headings, strict=False)):
            if place in places or not cell:
                continue
            if not is_number(cell) or _NAME_HEADING.fullmatch(heading):
                names.append((place, cell))
            elif not heading:  # a row number, or a value too many
                if place:
                    return None
            elif place not in columns.reported:
                columns.reported.add(place)
                notice(f"{self.source}: the column '{heading:.40}' is no part of a matrix.")
        before = [name for place, name in names if place < places[0]]
        label = " ".join(before or [name for _, name in names[:1]])
        if skips_total_row(label, self.source, number):
            return Line(number, "")
        values = [to_number(cells[place]) or 0.0 for place in places]
        return Line(number, text, label, values, delimiter=delimiter, cells=cells, places=places)

    def _table_row(self, number: int, text: str, delimiter: str) -> Line | None:
        """The line as cells, if each is a number or a label. A label may then hold anything."""
        cells = split_cells(text, delimiter)
        places = [place for place, cell in enumerate(cells) if is_number(cell)]
        if not places or not _are_cells_of_a_row(cells, places):
            return None
        if len(places) < 3:
            may_be_decimal_comma = delimiter == "," and not self.has_decimal_points
            is_titled = any(cells[: places[0]]) and not entry_key(cells[0])
            if may_be_decimal_comma or is_titled:  # such as "Version,2"
                return None
        if any(map(arithmetic.has_operator_sign, cells)):
            raise self._arithmetic_error(number)
        label = _row_label(cells, places)
        if skips_total_row(label, self.source, number):
            return Line(number, "")
        values = [to_number(cells[place]) or 0.0 for place in places]
        notes = [cell for cell in cells[places[-1] + 1 :] if cell]
        return Line(
            number, text, label, values, notes, delimiter=delimiter, cells=cells, places=places
        )

    def _free_line(self, number: int, text: str) -> Line:
        signed = with_plain_signs(text)
        code = without_markup(signed)
        label, numbers = _split_label(code)
        values, words = numbers_and_words(numbers)
        self._require_no_arithmetic(number, signed, code)
        if _is_title(label, numbers, values, words) or _is_row_of_names(signed, values):
            values = []
        if values:
            self._require_plain_terms(number, numbers, words)
        if not label and words and not re.search(r"[\[({]", numbers):
            label = " ".join(words) if values else numbers.strip(" \t,;")
        return Line(number, text, label.strip(" \t\"'{"), values, words)

    def _require_no_arithmetic(self, number: int, text: str, code: str) -> None:
        used_before = arithmetic.uses_variable(text, self.variables)
        self.variables.update(arithmetic.declared_variables(text))
        later_statements = text.partition(";")[2]
        used_after = arithmetic.uses_variable(later_statements, self.variables)
        if used_before or used_after or arithmetic.computes(text, code):
            raise self._arithmetic_error(number)
        if bracketed := re.search(r"(?<!\w)\(\s*\d*[.,]\d+\s*\)", code):
            cause = f"'{bracketed[0]}' may be negative. Write it with its sign."
            raise fault(self.source, number, cause)

    def _require_plain_terms(self, number: int, numbers: str, words: list[str]) -> None:
        """Refuse a sum such as 0.7 X + 0.4 Y - 0.1 Z whose order or signs are in doubt."""
        axes = [word.lstrip("*") for word in words if word.lstrip("*") in ("X", "Y", "Z")]
        if axes != sorted(axes):
            raise fault(self.source, number, "the terms must come in the order X, Y, Z.")
        if {"-", "+"} & set(words):
            raise fault(self.source, number, "a sign stands apart from any number.")
        if arithmetic.multiplies(numbers):
            raise self._arithmetic_error(number)

    def _arithmetic_error(self, number: int) -> InputError:
        cause = "this line computes with the matrix, or fills it by columns."
        return fault(self.source, number, f"{cause} Give its rows as numbers.")


def _split_comment(text: str) -> tuple[str, str]:
    for mark in _COMMENT.finditer(text):
        before = text[: mark.start()]
        follows_numbers = re.search(r"(?<![#\w])\d|[\])}]", before)
        if follows_numbers or not _NUMBERED_NAME.match(text, mark.start()):
            return before, text[mark.end() :]
    return text, ""


def _split_label(code: str) -> tuple[str, str]:
    """What stands before `=`, `:` or `<-`, and what stands after."""
    mark = _ASSIGNMENT.search(code)
    if not mark:
        return "", code
    label = code[: mark.start()]
    if mark[0] != ":" and label.split():
        label = label.split()[-1]  # of "static const float m"
    return label, code[mark.end() :]


def _is_title(label: str, numbers: str, values: list[float], words: list[str]) -> bool:
    """Whether a number or two belong to a title, such as "Table 2"."""
    if len(values) not in (1, 2) or not (label or words):
        return False
    if entry_key(label.strip() or "".join(words[:1])):
        return False
    starts_as_a_sentence = len(words) > 1 and numbers.split()[0] == words[0]
    return starts_as_a_sentence or all(value.is_integer() for value in values)


def _is_row_of_names(text: str, values: list[float]) -> bool:
    """Whether a line is like "Matrix 1, Matrix 2", whose numbers belong to the names."""
    cells = [cell.strip(' "') for cell in re.split(r"[\t;,|]|\s{2,}", text) if cell.strip()]
    are_names = all(re.fullmatch(r"(?:#\d|[^\W\d])[^=:]*", cell) for cell in cells)
    return len(cells) > 1 and are_names and all(value.is_integer() for value in values)


def _row_label(cells: list[str], places: list[int]) -> str:
    """The text before the values, where a row number may come first; or else the text after."""
    may_be_numbered = len(places) > 1 and len(places) % 3 == 1
    before = cells[: places[1] if may_be_numbered else places[0]]
    label = " ".join(cell for cell in before if cell and not is_number(cell))
    return label or next(filter(None, cells[places[-1] + 1 :]), "")


def _are_cells_of_a_row(cells: list[str], places: list[int]) -> bool:
    """Whether the cells that are no numbers are labels before a matrix, or notes at the end."""
    numbers_before = 0
    for cell in filter(None, cells):
        if is_number(cell):
            numbers_before += 1
        elif not _may_stand_in_row(cell, numbers_before, len(places)):
            return False
    return True


def _may_stand_in_row(text: str, numbers_before: int, numbers_in_row: int) -> bool:
    if numbers_before == numbers_in_row == 9:
        return True  # a note
    if numbers_before == 0 and numbers_in_row == 9 and _NAME.fullmatch(text):
        return True
    if numbers_before == 0:
        may_hold_first_value = is_number(text.split()[-1]) and numbers_in_row % 3  # "R 0.7"
        return _is_label(text) and not may_hold_first_value
    follows_index_or_matrix = numbers_before in (1, numbers_in_row) or numbers_before % 3 == 0
    return follows_index_or_matrix and _is_label(text) and bool(_NAME.fullmatch(text))


def _is_label(cell: str) -> bool:
    """Whether a cell is a name, and not a comment or the start of the numbers."""
    numbers = sum(map(is_number, re.split(r"[\s,\[({]+", cell)))
    is_comment = _COMMENT.match(cell) and not _NUMBERED_NAME.match(cell)
    is_code = re.search(r"[\[({=]\s*[-+−]?[\d.]+f?$|^[-+−]|^#[A-Z]", cell)
    return not is_comment and not is_code and numbers < 2
