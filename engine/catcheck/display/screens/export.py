"""What `export` prints."""

from catcheck.analysis.export.result import Export
from catcheck.display.terminal import answer, say, say_verbatim, show_result
from catcheck.text.summary import Summarised


def show_proof(found: Summarised, details: bool) -> None:
    show_result(found)


def show_export(found: Export, details: bool) -> None:
    if not found.exists:
        answer(found._answer())
        return
    show_result(found)
    if found.transform is not None:
        say()
        say("The matrix, which multiplies a column:")
        for row in found.transform:
            say_verbatim("".join(f"{value:z14.9f}" for value in row))
    say()
    for sentence in found._effects():
        say(sentence)
