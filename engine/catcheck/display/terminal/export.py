"""What `export` prints."""

from catcheck.analysis.export.result import Export
from catcheck.display.terminal.printing import answer, say, say_verbatim, show_result


def show_export(found: Export) -> None:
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
