"""Tell a note under a table from a named row whose values are missing."""

import re

from catcheck_datasets.readers.formats.reading import Row

_NOTE = re.compile(
    r"\W*(?:end(?:$|[ _](?:of|data|file))|eof|notes?\b|comments?\b|remarks?\b|sources?:|page \d"
    r"|(?:generated|exported|created|printed|measured|saved)\b|copyright|all rights|https?:)"
    r"|©|\[?\d+ rows\b|[\W_]+$",
    re.IGNORECASE,
)


def reads_as_note(text: str) -> bool:
    return bool(_NOTE.match(text))


def is_named_row(row: Row, previous_line: int) -> bool:
    """Whether a row without numbers is more like a row of the table than like its footer."""
    text = " ".join(row.cells)
    signs = (
        row.line == previous_line + 1,
        row.padded or len(row.cells) > 1,
        len(next(filter(None, row.cells)).split()) < 4 and ":" not in text,
    )
    return sum(signs) >= 2 and not reads_as_note(text)
