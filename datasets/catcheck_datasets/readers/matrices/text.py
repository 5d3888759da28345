"""Matrices in text: a table, code in Python, MATLAB, C, a shader or LaTeX, or a copy from a page.

Once comments and markup are gone, each statement must be one of these:

    a literal       [declaration = | label:] [wrapper] ( entries, in brackets of any depth ) [;]
    an equation     name = entry * X + entry * Y + entry * Z
    entries         m11 = entry; m12 = entry …
    a harmless one  an import, the printing of a variable, or a function's frame
    a table's row   entries and labels, a heading, or prose; see `rows.py`
"""

import itertools
import re
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import fault, notice, warn
from catcheck_datasets.matrices import NamedMatrices
from catcheck_datasets.readers.formats.delimited import split_cells
from catcheck_datasets.readers.matrices import rows, tables
from catcheck_datasets.readers.numbers import to_entry
from catcheck_datasets.readers.opening import split_lines
from catcheck_datasets.readers.sheet import Row, Sheet

# A spreadsheet's #N/A is no comment, and nor is a name such as #1 at the start of a row.
_COMMENT = re.compile(r"(?<![^\s,;\])}])(?:#(?!N/A|[A-Z/0]++[!?])|%(?!\*%)|//)")
_NUMBERED_NAME = re.compile(r"#\d++(?!\.|,\d++[;\t ])")  # but not #0.73 or #0,73
_MACRO = re.compile(r"\s*+#(?:define|\s++define(?=\s++[A-Z_][A-Z\d_]++\b))\s++(\w++)(?=\s*+\S)")
_DIRECTIVE = re.compile(r"\s*+#(?:if|ifn?def|elif|else|endif|undef|include|pragma|version)\b")
# A text has no markup if it holds only words, numbers and separators, and no "...".
_SIGN_OF_MARKUP = re.compile(r'[^-+\w\s.,;"]|\.\.\.')
# What stands for what, in turn. LaTeX's matrices become MATLAB's, and its other markup goes.
_MARKUP = [
    (re.compile(pattern, re.MULTILINE), replacement)
    for pattern, replacement in (
        (r"\{?\\displaystyle\b|:?<math\b[^<>\n]*+>|</math>|(?<=\}) (?=_\{)", ""),  # Wikipedia
        (r"\\h?phantom ?(?:\{[^{}\n]*+\}|\S)", ""),
        (r"\\[,;:!](?<!\\\\.)|\\(?:left|right)\b\.?|\$", ""),
        (r"\\textminus ?|\{-\}", "-"),
        (r"\\[dt]?frac(?<![\d.]\\frac)\{(-?\d++)\}\{(\d++)\}", r"\1/\2 "),
        (r"\\(?:math|text|bold|caption)[a-z]*+ ?\{([^{}\n]*+)\}", r"\1"),
        (r"\{?\\begin\{(?:[bpB]?matrix|smallmatrix|array)\}(?:\{[lcr| ]++\})?", "["),
        (r"\\end\{(?:[bpB]?matrix|smallmatrix|array)\}\}?", "]"),
        (r"\\\\(?:\[\d\w*+\])?", ";"),
        (r"\\(?:begin|end|tag|label)\{[^{}\n]*+\}(?:\[\w++\]|\{[lcr| ]++\})?", " "),
        (r"\\[\[\]()]", " "),
        (r"\\(?:q?quad|hline|(?:top|mid|bottom)rule|centering|nonumber)\b", " "),
        (r"\\(?:cdot|times)\b", "*"),
        (r"& ?=(?: ?&)?", "="),
        (r"[\u2010-\u2014\u2212](?=\s?\.?\d)", "-"),
        (r"^> ", ""),  # a quotation, or R's prompt
    )
]
_THREE = r"[-+.,\deE]++(?: ++[-+.,\deE]++){2}"
_YAML_ROW = r" *+- ++(\[[^\[\];\n]*+\]) *+$"
_PRINTED_ROW = r" *+[\[|](\w++)[\]|][ =]*+[\[|]([^\[\]|\n]*+)[\]|][ *×·]*+[\[|]{}[\]|] *+$"
# The same for what consoles and pages add, which a table may have too.
_LAYOUT = [
    (re.compile(pattern, re.MULTILINE), replacement)
    for pattern, replacement in (
        (r"((?:^|[,;|&\t\[({]) *+)[\u2010-\u2014\u2212](?=\s?\.?\d)", r"\1-"),
        (r"^(?:>{2,3} |In \[\d++\]:|Out ?\[\d++\]:)", ""),  # a console's prompt
        (r"^(?: *+\.\.\.:|\.\.\.(?= ++[^\s.]))", ""),  # and that of its next lines
        (r"(?:(?<=[\d,;\[] )|(?<=[,;\[]))\.\.\. *+[^\W\d][\w ]*+$", " "),  # MATLAB's "... red"
        (r"\(:, ?:, ?\d++\)(?= ?=)|(?<== )3[×x]3(?: double| single)? *+$", ""),  # and its titles
        (
            rf"^((?:[^=:\n]*+[=:])?[ \[(]*+{_THREE}) ++/ ++({_THREE}) ++/ ++({_THREE}[ \]);]*+)$",
            r"\1; \2; \3",
        ),  # slashes between the rows
        ("^" + "\n".join([_YAML_ROW] * 3), r"\1\n\2\n\3"),
        ("^" + "\n".join(map(_PRINTED_ROW.format, "XYZ")), r"\1 \2\n\3 \4\n\5 \6"),  # [R] […] [X]
        (r"\\[ \t]*+$|\.\.\.[ \t]*+$", " "),  # the line goes on
        (r"\[(?<!\w\[)(?:\d,|,\d)\]|[⎛-⎭│]", " "),  # R's margins, and brackets of several lines
        (r"\((?<=\s\()\d{1,3}\)[ \t]*+$", ""),  # an equation's number
    )
]
_NUMBER = r"(?:[-+] ?)?\.?\d[./\d]*+(?:[eE][-+]?\d++)?"
_NUMBER_CELL = re.compile(rf'(?<![^,;|&\t\n])(?<!\\.)[ "]*+{_NUMBER}[ "]*+(?![^,;|&\t\n])')
_ENDS_IN_NINE_NUMBERS = re.compile(rf"(?<! )(?: ++{_NUMBER}){{9}} *+$", re.MULTILINE)

_NUMBER_START = r"[-+\s]*+(?:\.?\d|nan|inf)"
_BY_ROWS = r"(?:\w++\.){0,2}(?:array|asarray|as_float_array|[Mm]atrix|tensor|float3x3)"
_BY_COLUMNS = r"(?:glm::)?d?(?:mat[34](?:x[34])?|vec[34])(?:[fh]|<f\d\d>)?"  # GLSL and WGSL
_WRAPPER = rf"(?:{_BY_ROWS}|{_BY_COLUMNS})"
_LITERAL = re.compile(
    rf"""
    [ \t]*+
    (?: (?: (?P<keywords> (?:(?:pub|export|static|const|let|var|val)\ ++){{0,3}} )
            (?P<name> (?!\w++\.[TI]\b) [^\W\d][\w.]*+
                      (?: (?<=_)\{{[\w\ ,-]++\}} | \[["'][\w\ -]++["']\] )? )
          | (?P<type> (?:[\w:<>,]++(?:\[,?\]){{0,2}}[ \t]++){{1,8}} )
            (?P<typed>\w++) (?:\ ?\[\w*+\]){{0,3}} )
        (?P<annotation> \ ?:[ \t]*+[\w.\[\]<>,;\ ]++ )? \s*+
        # C++ needs no sign in "double m[9] {{". So after a type, and only then, a brace will do.
        (?: :?= | <- | (?(type)(?=\{{)|(?!)) )
      | \[(?P<results> \s*+[^\W\d][\w\s;']{{0,40}} )\] \s*+ =       # [R; G; B] =
      | return\b | export\ default\b
      | [{{-]?[ \t]*+ (?P<label> "[^"\n]*+" | '[^'\n]*+' | [^\W\d][\w\ .,'()-]*+ ) :
      | (?P<words> (?!(?:inv|transpose)\ \[) [^\W\d][\w\ ]{{0,200}} ) [ \t,]"?(?=\[)
    )??
    \s*+ (?: new\ \w++(?:\[,?\]){{1,2}}\s*+                         # Java and C#
           | @SMatrix\                                              # Julia
           | (?:-\ )?!<MatrixTransform>\ \{{matrix:\  )?            # OpenColorIO
    (?= (?: (?:{_WRAPPER}\s*+)? [\[({{] \s*+ ){{1,6}}
        {_NUMBER_START} [\w.+/-]*+ [\s,;&/]++ {_NUMBER_START} )
    """,
    re.VERBOSE,
)
_SHADER_MATRIX = re.compile(r"\bd?mat[2-4](?:x[2-4])?[fh]?\b")
_SHADER_VECTOR = re.compile(r"\bd?vec[2-4][fh]?\b")
_NOT_IN_SHADERS = re.compile(r"\b(?:static|constexpr|constant|extern|inline|final|__\w++)\b")
_BRACKET = re.compile(r"[\[\](){}]")
_INSIDE_LITERAL = re.compile(
    rf"\b{_WRAPPER}\s*+(?=\()|\b(?:dtype|device|requires_grad) ?= ?[\w.:'\"]++"
    r"|\b(?:(?:np|numpy)\.)?(?:float\d*+|double)(?=\s*+\)\Z)"
)
_AFTER_LITERAL = re.compile(
    r"""
    (?: \.reshape\(\(?(?:-1,\ ?|\d++,\ ?)?(?P<size>[34]),\ ?(?P=size)\)?\)
      | \.astype\((?:np\.)?float\d*\) | \ as\ const\b )*+
    (?: \s*+\[\s*+X[\s;]++Y[\s;]++Z[\s;]*+\] )?
    [ \t}"]*+ (?P<end> [,;][ \t},;]*+ | \.?[ \t]*+(?=\n|$) )?
    """,
    re.VERBOSE,
)
_HARMLESS = re.compile(
    r"""
      (?:from\ [\w.]++\ )?import\ [\w.,\ ]++ | def\ \w++\(\): | return\ \w++;?
    | (?:export\ )?function\ \w++\ ?\((?P<argument>\w*+)\)\ ?\{ | namespace(?:\ [\w:]++)?\ ?\{
    | function\ \w++\ ?=\ ?\w++(?:\(\))? | end                      # MATLAB
    | 3×3\ Matrix\{\w++\}: | </?Array(?:\ dim="3\ 3(?:\ 3)?")?>     # Julia, and CLF
    | (?:print|disp|display|(?:np|numpy)\.save\w*+) \( (?:[\w\ ,=]|"[^"]*+"|'[^']*+')*+ \);?
    | (?:\w++\ ?=\ ?)?\{ | \};?                                     # around a dict of literals
    | [-=*_~+|:\s]{3,}+ | ```\w*+ | \"\"\"                          # rules and fences
    | sep=.?                                                        # Excel's first line
    """,
    re.VERBOSE,
)
_ASSIGNMENT = re.compile(r"([^\s=;]++) *+= *+([^\s,;]++)(?:[,;]\s*+|\s++|$)")
_TERM = r"([-+ ]*+[\d.][\d./]*+(?:[eE][-+]?\d++)?f?) *+[*×·]? *+([^\W\d][\w.\[\]]*+)['′]? *+"
_EQUATION = re.compile(
    rf"(?:\w++ ){{0,2}}([\w.\[\]]++)['′]?[ &]*+= *+{_TERM}(?=[-+]){_TERM}(?=[-+]){_TERM}[;,.]?"
)
_CHANNELS = (*rows.CHANNELS, "012", "123")

_SPACE_IN_ENTRY = re.compile(
    r"(?<![^\s,;&|\[({=])([-+])[^\S\t\n]++(?=\.?\d)|(?<=\d) *+(/) *+(?=\d)"  # - 0.7, or 1 / 3
)
_WORD = re.compile(
    r'"([^\W\d][^"]*+|[-+]?\d++,\d++)"|((?:\((?<=\w\()\d, ?\d\)|:(?=\d\d(?![.\d]))|[^\s,;&|"=:])++)'
)
_BARE_ROW = re.compile(r"-?\d[-+.\deE]*+(?:(?: *+[,;\t] *+| ++)-?\d[-+.\deE]*+)*+")
_DECIMAL_COMMA = re.compile(r"[-+]?\d++,\d++(?:[eE][-+]?\d++)?,?")


def text_matrices(text: str, source: object, finished: bool) -> NamedMatrices:
    """Every matrix in the text, with its name if it has one."""
    code, comments = _code_and_comments(text, source)
    has_points = bool(re.search(r"\.\d++,|,-?\d\.\d", code))
    return _Parser(code, comments, str(source), finished, has_points).parse()


def _code_and_comments(text: str, source: object) -> tuple[str, dict[int, str]]:
    """The text without comments and markup, and by their numbers the lines that were comments."""

    def blanked(comment: re.Match[str]) -> str:
        """Only the line breaks of a /* */ comment. Warns if it has nine or more numbers."""
        if sum(to_entry(word) is not None for word in re.findall(r"[-+.\w]+", comment[0])) >= 9:
            warn(f"{source}: the numbers between /* and */ are taken for a comment, and not read.")
        return "\n" * comment[0].count("\n")

    text = "\n".join(split_lines(text))
    head, end, tail = text.rpartition("*/")  # so that no search for an end is in vain
    lines = (re.sub(r"(?s)/\*.*?(?:\*/|\Z)", blanked, head + end) + tail).split("\n")
    comments = {}
    for index, line in enumerate(lines):
        if "#" not in line and "%" not in line and "//" not in line:
            continue
        if macro := _MACRO.match(line):
            value = re.sub(r"^\(([-+.\w]++)\)", r"\1", line[macro.end() :].strip())  # (-0.5f)
            line = f"{macro[1]} = {value}"
        lines[index], comment = ("", "") if _DIRECTIVE.match(line) else _split_comment(line)
        if comment.strip() and not lines[index].strip():
            comments[index + 1] = comment.strip()
    return _without_markup("\n".join(lines)), comments


def _without_markup(text: str) -> str:
    """The text as plain code. If its numbers need no LaTeX, it is a table and its names stay."""
    if not _SIGN_OF_MARKUP.search(text):  # which spares a long table some thirty searches
        return text
    table, code = _replaced(text, _LAYOUT), _replaced(_replaced(text, _MARKUP), _LAYOUT)
    if table == code:
        return code
    before, after = (
        len(_NUMBER_CELL.findall(each)) + 9 * len(_ENDS_IN_NINE_NUMBERS.findall(each))
        for each in (table, code)
    )
    return table if before >= max(after, 9) else code


def _replaced(text: str, rules: list[tuple[re.Pattern[str], str]]) -> str:
    """The text after each rule, a pattern and its replacement, is applied in turn."""
    for pattern, replacement in rules:
        text = pattern.sub(replacement, text)
    return text


def _split_comment(line: str) -> tuple[str, str]:
    """A line's code, and the text of the comment after its #, % or //. Either may be empty."""
    number = re.search(r"(?<![#\w])\d|[\])}]", line)
    for mark in _COMMENT.finditer(line):
        follows_number = number and number.start() < mark.start()
        if follows_number or not _NUMBERED_NAME.match(line, mark.start()):
            return line[: mark.start()], line[mark.end() :]
    return line, ""


@dataclass
class _Parser:
    """Reads `code` statement by statement. The lines between two literals are read as a table."""

    code: str
    comments: dict[int, str]
    source: str
    finished: bool
    has_points: bool  # then a comma parts cells, even in "0,0"
    position: int = 0
    line: int = 1
    equations: int = 0
    argument: str = ""  # of the last function
    dashed: set[int] = field(default_factory=set)  # the lines that start as a list's items do
    table: list[Row] = field(default_factory=list)  # the rows since the last literal
    found: NamedMatrices = field(default_factory=list)

    def parse(self) -> NamedMatrices:
        """Read all the code, and return its matrices in order, with any names."""
        while self.position <= len(self.code):
            whole_line = self._rest_of_line(self.position)
            text = whole_line.strip(" ")
            if text.strip():
                if not _BARE_ROW.fullmatch(text) and self._read_literals():
                    continue
                self._read_statement(text)
            elif self.line in self.comments:
                cells = _note_cells(self.comments[self.line])
                self.table.append(Row(self.line, cells, comment=True))
            self.position += len(whole_line) + 1
            self.line += 1
        self._end_table()
        return self.found

    def _end_table(self) -> str:
        """Add the matrices in the pending table rows to `found`, and clear those rows.

        It returns any title that follows them, or an empty text.
        """
        if not self.table:
            return ""
        lines = rows.read_lines(Sheet(self.source, self.table))
        self._require_no_list(lines)
        self.found += tables.table_matrices(lines, self.source, self.finished)
        self.table = []
        heading = lines[-1].heading if lines and self.position < len(self.code) else None
        if heading and heading.order != sorted(heading.order):
            cause = "the heading gives the columns another order, which is read only in a table."
            raise fault(self.source, self.line, f"{cause} Leave out the brackets.")
        return tables.title(lines, 3)

    def _require_no_list(self, lines: list[rows.Line]) -> None:
        """Refuse a matrix whose rows all start with "- ", a bullet or else a minus sign."""
        for _, group in itertools.groupby(lines, key=lambda line: bool(line.values)):
            block = list(group)
            are_dashed = all(line.row.line in self.dashed for line in block)
            if are_dashed and sum(len(line.values) for line in block) >= 9:
                cause = (
                    "every row starts with a dash, which may be a list's bullet or a minus sign. "
                    "Remove the bullets, or the space after each sign."
                )
                raise fault(self.source, block[0].row.line, cause)

    def _is_harmless(self, text: str) -> bool:
        """Whether a statement cannot change a matrix, as an import or a function's frame cannot."""
        if harmless := _HARMLESS.fullmatch(text):
            self.argument = harmless["argument"] or self.argument
            return True
        matrix = self.found[-1][0] if self.found else ""
        return text.rstrip(";") == f"return multiplyMatrices({matrix}, {self.argument})"

    @cached_property
    def _is_shader(self) -> bool:
        """Whether the code names a shader's matrix type, such as mat3, anywhere."""
        return bool(_SHADER_MATRIX.search(self.code))

    def _read_assignments(self, text: str) -> bool:
        """Read a line such as "m11 = 0.7; m12 = 0.4" as a row for each entry. False if not one."""
        pairs, position = [], 0
        while pair := _ASSIGNMENT.match(text, position):
            pairs.append([pair[1], pair[2]])
            position = pair.end()
        are_entries = all(rows.entry_key(key) and to_entry(cell) is not None for key, cell in pairs)
        if position < len(text) or not are_entries:
            return False
        if "[" in text and self._is_shader:  # its first index counts the columns
            raise rows.not_understood(text, self.source, self.line)
        if len(pairs) == 1:  # an ordinary row, or a change to a matrix above
            return False
        self.table += [Row(self.line, cells) for cells in pairs]
        return True

    def _read_statement(self, text: str) -> None:
        """Add a line that is no literal to the table's rows, unless it is harmless."""
        if self._is_harmless(text.strip()) or (
            "=" in text and self._read_assignments(text.strip())
        ):
            return
        if re.match(r"\s*+-\s", text):
            self.dashed.add(self.line)
        if "=" in text and (equation := _EQUATION.fullmatch(" ".join(text.split()))):
            cells = self._equation_cells(*equation.groups())
        else:
            cells = self._cells(text)
        if any(cells):
            self.table.append(Row(self.line, cells, padded=text.endswith(("\t", ",", ";"))))

    def _equation_cells(self, result: str, *terms: str) -> list[str]:
        """A label and three entries, from the result's name and each term's factor and variable."""
        channel, *channels = map(rows.channel, (result, *terms[1::2]))
        if "".join(channels) not in _CHANNELS:
            cause = "the terms must come in the order X, Y, Z or R, G, B."
            raise fault(self.source, self.line, cause)
        index = self.equations % 3
        self.equations += 1
        if self.finished:
            if channel.isalpha() and channel not in [each[index] for each in _CHANNELS]:
                cause = "the equations must come in the order X, Y, Z or R, G, B."
                raise fault(self.source, self.line, cause)
            result = "RGB"[index]
        elif channel in ("x", "y", "z") and channels[0] in "rl":
            # A cone matrix's rows may come in any order, but it must start from XYZ.
            raise fault(self.source, self.line, tables.ROWS_ARE_XYZ)
        return [result, *map(_with_one_sign, terms[::2])]

    def _cells(self, text: str) -> list[str]:
        """A line's cells, by the first delimiter that parts its entries. Or else its words."""
        if _BARE_ROW.fullmatch(text) and (self.has_points or "," not in text):
            return text.replace(",", " ").replace(";", " ").split()
        if "&" in text:
            text = text.rstrip("; ")  # what was LaTeX's end of a row
        joined = _SPACE_IN_ENTRY.sub(r"\1\2", text)
        for delimiter in "\t;|&" if self._has_decimal_commas(joined) else "\t;|&,":
            if delimiter in joined:
                cells = split_cells(joined, delimiter)
                if len(cells) > 1 and self._are_parted(cells):
                    written = split_cells(text, delimiter)
                    if not rows.holds_entries(cells, list(map(to_entry, cells))):
                        return written
                    pairs = zip(cells, written, strict=False)  # a name keeps its spaces
                    return [name if to_entry(cell) is None else cell for cell, name in pairs]
        words = self._words(joined.replace("<-", "=").replace("<<", "="))
        values = list(map(to_entry, words))
        is_setting = "=" in text and len(words) - values.count(None) == 1
        if not rows.holds_entries(words, values) or (is_setting and not rows.entry_key(words[0])):
            return _note_cells(text)
        labels = [word for word, value in zip(words, values, strict=True) if value is None]
        for label in labels:
            if not rows.entry_key(label) and not re.fullmatch(r"\w+['′]", label):
                rows.require_prose(label, self.source, self.line)
        rows.require_no_change([joined], self.source, self.line)
        # A sentence before the entries is no name.
        first = next(index for index, value in enumerate(values) if value is not None)
        return words[first:] if first > tables.MAXIMUM_WORDS_IN_NAME else words

    def _are_parted(self, cells: list[str]) -> bool:
        """Whether no entry shares its cell with another, or with a label as in "R 0.7"."""
        others = [cell for cell in cells if cell and to_entry(cell) is None]
        count = len(cells) - len(others) - cells.count("")
        if count >= 3 and "" in cells:  # as words, the cells would close up over a hole
            return True
        is_one_short = count in (2, 5, 8) and len(others) == 1
        for words in map(self._words, others):
            entries = [word for word in words if to_entry(word) is not None]
            belong_to_row = is_one_short or (count == 0 and not "".join(entries).isdecimal())
            if entries and (len(entries) == len(words) or belong_to_row):
                return False
        return True

    def _has_decimal_commas(self, text: str) -> bool:
        """Whether every comma between characters in this text can be taken as a decimal mark."""
        if self.has_points or "," not in text:
            return False
        parts = [part for part in re.split(r'[\s;&|=]|".*?"', text) if "," in part.rstrip(",")]
        return bool(parts) and all(map(_DECIMAL_COMMA.fullmatch, parts))

    def _words(self, text: str) -> list[str]:
        """A text's words and numbers, with any decimal commas turned into points."""
        if self._has_decimal_commas(text):
            text = re.sub(r"(?<=\d),(?=\d)", ".", text)
        return [quoted or bare for quoted, bare in _WORD.findall(text)]

    def _read_literals(self) -> bool:
        """Read the literals that start here, up to the end of their last line. False if none."""
        start = self.position
        while head := _LITERAL.match(self.code, self.position):
            self._read_literal(head)
            if self.code[self.position : self.position + 1] in "\n":
                return True
        if self.position == start:
            return False
        rest = self._rest_of_line(self.position)
        if not _HARMLESS.fullmatch(rest.strip()):
            raise rows.not_understood(rest, self.source, self.line)
        self.position += len(rest)
        return True

    def _rest_of_line(self, position: int) -> str:
        """The code from the index `position` to the end of its line, without the line break."""
        end = self.code.find("\n", position)
        return self.code[position : end if end >= 0 else None]

    def _read_literal(self, head: re.Match[str]) -> None:
        """Read the bracketed literal that follows `head`, a match of `_LITERAL`, and move past it.

        A single row of three or four entries joins the table. Anything else must be whole matrices.
        """
        rows.require_no_change([head[0]], self.source, self.line)
        line = self.line + head[0].count("\n")
        body = self.code[head.end() : self._end_of_brackets(head.end(), line)]
        tail = _AFTER_LITERAL.match(self.code, head.end() + len(body))
        assert tail
        last_line = line + (body + tail[0]).count("\n")
        entries = self._literal_rows(body, line)
        name = head["typed"] or head["name"] or tables.as_name(head["label"] or head["words"] or "")
        if self.finished and head["results"]:
            rows.require_channel_order(re.findall(r"\w+", head["results"]), self.source, line)
        written = " ".join(filter(None, (*head.group("keywords", "type", "annotation"), body)))
        # An array of vectors lists rows, unless a shader's constructor makes them.
        shader_type = _SHADER_MATRIX.search(written) or _SHADER_VECTOR.search(
            body if len(entries) > 1 else written
        )
        is_row = len(entries) == 1 and len(entries[0]) in (3, 4) and not shader_type
        if tail["end"] is None and not is_row:
            raise rows.not_understood(self._rest_of_line(tail.end()), self.source, last_line)
        if is_row:
            self.table.append(Row(line, [name, *entries[0]] if name else entries[0]))
        else:
            title = self._end_table()
            values = np.array([list(map(to_entry, row)) for row in entries], dtype=float)
            if shader_type:
                if body[0] == "[" or (_NOT_IN_SHADERS.search(written) and "glm::" not in written):
                    cause = (
                        f"this {shader_type[0]} is ambiguous: it is not GLSL's, and may list rows "
                        "or columns. Give the nine numbers row by row, without the type."
                    )
                    raise fault(self.source, line, cause)
                values = self._by_columns(values, shader_type[0], line)
            self.found += [(name or title, each) for each in self._matrices(values, line)]
        for number in range(self.line, last_line):
            if comment := self.comments.get(number):
                rows.warn_of_commented_row(Row(number, [comment]), {3, 4}, self.source)
        self.position, self.line = tail.end(), last_line

    def _end_of_brackets(self, start: int, line: int) -> int:
        """The index just after the bracket that closes the first one from `start` on."""
        depth = 0
        for bracket in _BRACKET.finditer(self.code, start):
            depth += 1 if bracket[0] in "[({" else -1
            if depth == 0:
                return bracket.end()
        raise fault(self.source, line, "a bracket is opened here, and never closed.")

    def _literal_rows(self, body: str, line: int) -> list[list[str]]:
        """The entries in brackets, as rows of equal length. Anything else in them is an error."""
        body = _SPACE_IN_ENTRY.sub(r"\1\2", _INSIDE_LITERAL.sub("", body))
        groups = [group for group in _BRACKET.split(body) if group.strip(" \t\n,;")]
        entries = [row for g in groups for part in g.split(";") if (row := self._words(part))]
        for row in entries:
            values = [value for value in map(to_entry, row) if value is not None]
            if len(values) < len(row):
                word = next(word for word in row if to_entry(word) is None)
                line += body.count("\n", 0, body.find(word))
                raise fault(self.source, line, f"'{word:.40}' is not a number. {rows.NO_CODE}")
            rows.require_no_divisor(row, values, self.source, line)
        if len(entries) == 1:  # then the lines may be the rows
            by_line = [row for part in groups[0].split("\n") if (row := self._words(part))]
            entries = by_line if {len(row) for row in by_line} in ({3}, {4}, {9}) else entries
        widths = sorted({len(row) for row in entries})
        lists_columns = widths == [1] and len(groups) > 1  # as [[a; b; c] …] does
        if len(widths) > 1 or lists_columns:
            odd = next(width for width in widths if width != 3)
            cause = f"a matrix needs nine numbers in rows of three, and a row here has {odd}."
            raise fault(self.source, line, cause)
        return entries

    def _by_columns(self, values: Floats, kind: str, line: int) -> Floats:
        """The rows of a shader's matrix, of the type `kind`, from the columns that it lists."""
        square = re.fullmatch(r"d?mat([34])(?:x\1)?[fh]?", kind)
        if not (self.finished and square and values.size == int(square[1]) ** 2):
            cause = (
                f"a {kind} is filled by columns, which is read only for one whole finished matrix "
                "at a time. Give the nine numbers row by row."
            )
            raise fault(self.source, line, cause)
        notice(f"{self.source}: {kind} is read column by column, as for `matrix * colour` in GLSL.")
        return values.reshape(int(square[1]), -1).T

    def _matrices(self, values: Floats, line: int) -> Floats:
        """A literal's rows of values as matrices, of shape (n, 3, 3). Other shapes are refused."""
        height, width = values.shape
        if self.finished and values.size in (12, 16) and width in (4, values.size):
            return tables.without_padding(values, self.source, line)[None]
        if width == 9 or (width == 3 and height % 3 == 0) or (height, width) == (9, 1):
            return values.reshape(-1, 3, 3)
        cause = f"a matrix needs nine numbers, 3 × 3, and this has {values.size}."
        raise fault(self.source, line, cause)


def _note_cells(text: str) -> list[str]:
    """The cells of a heading or a note. A single space does not separate them."""
    delimiter = next((each for each in "\t;|&," if each in text), None)
    return split_cells(text, delimiter) if delimiter else re.split(r"\s{2,}", text.strip())


def _with_one_sign(factor: str) -> str:
    """A term's factor as a number: "-0.3" from "+ -0.3", and "0.3" from "- -0.3"."""
    number = factor.lstrip("-+ ")
    is_negative = factor.removesuffix(number).count("-") % 2
    return f"-{number}" if is_negative else number
