"""What `accuracy` and `fit` print."""

from catcheck.analysis.accuracy import Accuracy, accuracy_table, recipe
from catcheck.analysis.fit.constraints import Binding
from catcheck.analysis.fit.fitting import Fit
from catcheck.display.summary import whites_sentence
from catcheck.display.terminal.printing import heading, say, show_table
from catcheck.text.tables import Column, Table
from catcheck.text.wording import abridged, format_observers, plural
from catcheck_datasets.visual import BUILT_IN, HOW_TO_GET


def show_accuracy(found: Accuracy) -> None:
    show_table(accuracy_table(found))


def no_matrix_message(found: Fit) -> str:
    clashes = "; ".join(
        " together with ".join(names) or "whites with positive responses"
        for names in found.conflicts
    )
    return (
        f"No feasible matrix: none found for {clashes}. The search is local, so one may still be "
        "there; try more --starts, fewer lights or another reference."
    )


def show_fit(found: Fit) -> None:
    say(f"Fitted to {found.data}. {recipe()}")
    if not found.is_table_2:
        say(
            "This is not Table 2's data, so published errors do not compare."
            + (f" {HOW_TO_GET}" if found.data == BUILT_IN else ""),
            "yellow",
        )
    lights = f"{plural(found.lights, 'light')} adapted to {found.reference}"
    say(f"Required: {', '.join(found.require) or 'nothing'}, for {lights}.")
    say(whites_sentence(found.whites))
    if found.matrix is None:
        say(no_matrix_message(found), "yellow")
        return
    heading("Matrix")
    for row in found.matrix:
        say(" ".join(f"{entry:9.6f}" for entry in row))
    say()
    say(f"Mean ΔE*ab: {found.error:.3f}")
    if found.cross_validated_error is not None:
        say(f"Leaving out each group of data in turn: {found.cross_validated_error:.3f}")
    for name, margin in found.margins.items():
        observers = format_observers(found.observers)
        say(f"Proved exactly for the {observers}: {name}, with a margin of {margin:.2g}.")
    if found.binding:
        columns = [Column(key) for key in ("check", "channel", "light", "where")]
        show_table(Table.from_rows(columns, _binding_rows(found.binding), "Constraints that bind"))


def _binding_rows(binding: list[Binding]) -> list[list[str]]:
    places: dict[tuple[str, ...], list[str]] = {}
    for each in binding:
        key = (each["check"], each["channel"], each.get("light") or "any")
        where = (
            f"the {each['primary']} primary"
            if "primary" in each
            else f"{each['wavelength']:g} nm ({each['observer']})"
        )
        places.setdefault(key, []).append(where)
    return [[*key, abridged(wheres, most=4)] for key, wheres in places.items()]
