"""What `accuracy` and `fit` print."""

from catcheck.analysis.accuracy import DIRECTIONS, WEIGHTINGS, Accuracy
from catcheck.analysis.fit.constraints import Binding
from catcheck.analysis.fit.fitting import Fit
from catcheck.display.summary import whites_sentence
from catcheck.display.terminal.printing import heading, say, show_section, table
from catcheck.tables import Section
from catcheck.wording import abridged, format_observers, plural
from catcheck_datasets.published import PAPER
from catcheck_datasets.visual import HOW_TO_GET

FORMULA_NAMES = {"cielab": "ΔE*ab", "cie94": "CIE94", "ciede2000": "CIEDE2000", "cieluv": "ΔE*uv"}


def _recipe(
    direction: str = "forward", degree: float | None = None, weighting: str = "sets"
) -> str:
    adapted = "each set's own" if degree is None else f"{degree:g}"
    weights = WEIGHTINGS[weighting]
    return f"Direction: {DIRECTIONS[direction]}. Degree: {adapted}. Weighting: {weights}."


def accuracy_section(found: Accuracy) -> Section:
    def cells(means: dict[str, float], printed: dict[str, float]) -> list[str]:
        return [
            f"{mean:.2f}" + (f" ({printed[n]:.2f})" if n in printed else "")
            for n, mean in means.items()
        ]

    rows = [
        [
            each["name"],
            str(each["pairs"]),
            f"{each['degree']:.2f}",
            *cells(each["means"], each["published"]),
        ]
        for each in found.sets
    ]
    pairs = sum(each["pairs"] for each in found.sets)
    rows.append(["mean", str(pairs), "", *cells(found.means, found.published)])
    notes = [f"In brackets: published, in Table 2 of {PAPER}."] if found.published else []
    if not found.is_table_2:
        notes.append(f"This is not Table 2 of {PAPER}. {HOW_TO_GET} Its recipe is the default one.")
    title = f"Mean {FORMULA_NAMES[found.formula]} on {found.data}"
    text = _recipe(found.direction, found.degree, found.weighting)
    return Section(title, text, ["set", "pairs", "D", *found.means], rows, notes=notes)


def show_accuracy(found: Accuracy) -> None:
    show_section(accuracy_section(found))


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
    say(f"Fitted to {found.data}. {_recipe()}")
    if not found.is_table_2:
        say(
            f"This is not Table 2's data, so published errors do not compare. {HOW_TO_GET}",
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
        heading("Constraints that bind")
        table(["check", "channel", "light", "where"], _binding_rows(found.binding), left=range(4))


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
