"""What `accuracy`, `compare` and `fit` print."""

import dataclasses

from catcheck.analysis.accuracy import Accuracy, accuracy_table, recipe
from catcheck.analysis.compare import Comparison, comparison_table, passing_rows
from catcheck.analysis.fit.constraints import Binding
from catcheck.analysis.fit.fitting import Fit
from catcheck.display.terminal import (
    answer,
    heading,
    say,
    say_verbatim,
    show_grid,
    show_table,
    warn,
    without,
)
from catcheck.geometry.spaces import FORMULA_NAMES
from catcheck.study.descriptions import whites_sentence
from catcheck.text.tables import COUNT, Column, Table
from catcheck.text.wording import abridged, format_coverage, plural
from catcheck_datasets.visual import BUILT_IN, HOW_TO_GET

MAXIMUM_RANKED = 20


def show_accuracy(found: Accuracy, details: bool) -> None:
    ranked = sorted(found.means, key=found.means.__getitem__)
    answer(_most_accurate(ranked[0], found.means[ranked[0]], found.formula, len(ranked)))
    full = accuracy_table(found)
    if details or found.published:
        show_table(full)
        return
    say(f"On {found.data}. {recipe(found.direction, found.degree, found.weighting)}")
    columns = [
        Column("rank", COUNT),
        Column("matrix"),
        Column("mean", ".2f", f"mean {FORMULA_NAMES[found.formula]}"),
        Column("worst", ".2f", "on its worst set"),
        Column("worst_set", heading="which is"),
    ]
    rows = []
    for rank, name in enumerate(ranked[:MAXIMUM_RANKED], start=1):
        worst = max(found.sets, key=lambda each: each["means"][name])
        rows.append([rank, name, found.means[name], worst["means"][name], worst["name"]])
    unused = ["rank"] * (len(ranked) == 1) + ["worst", "worst_set"] * (len(found.sets) == 1)
    show_grid(without(Table.from_rows(columns, rows), unused))
    shown = f"These are the best {MAXIMUM_RANKED}. " * (len(ranked) > MAXIMUM_RANKED)
    say(f"{shown}--details has the full table.", "dim")
    warn(full.notes)


def _most_accurate(name: str, error: float, formula: str, count: int) -> str:
    mean = f"a mean error of {error:.2f} {FORMULA_NAMES[formula]}"
    if count == 1:
        return f"{name} predicts what people see with {mean}."
    return f"Of {count:,} transforms, {name} best predicts what people see, with {mean}."


def show_comparison(found: Comparison, details: bool) -> None:
    best, checks = found.rows[0], [each["check"] for each in found.rows[0]["checks"]]
    answer(_most_accurate(best["matrix"], best["error"], found.formula, len(found.rows)))
    if clean := [row["matrix"] for row in passing_rows(found)]:
        answer(f"No colour fails {' or '.join(checks)} with {abridged(clean)}.")
    else:
        answer(f"None is shown to pass {' and '.join(checks)}.")
    table = comparison_table(found)
    if details:
        show_table(table)
        return
    conditions = f" With {', '.join(found.conditions)}." if found.conditions else ""
    say(
        f"Errors are on {found.data}, at each set's own degree. "
        f"Failures are of the {found.colours} colours, adapted from "
        f"{plural(found.illuminants, 'light')} to {found.reference}.{conditions}"
    )
    unused = ["p_value"] + ["p_holm", "pareto"] * (len(found.rows) == 1)
    for place, check in enumerate(checks):
        if all(row["checks"][place]["volume_percent"] is None for row in found.rows):
            unused.append(f"{check}_volume_percent" if place else "volume_percent")
    legend = (
        f"p tests the error against {found.against}'s. Pareto: no other is better in both the "
        f"error and {found.check}. --details has the method."
    )
    show_grid(dataclasses.replace(without(table, unused), notes=[legend] * (len(found.rows) > 1)))
    warn(found.notes)


def no_matrix_message(found: Fit) -> str:
    clashes = "; ".join(
        " together with ".join(names) or "whites with positive responses"
        for names in found.conflicts
    )
    return (
        f"No feasible matrix: none found for {clashes}. The search is local, so one may still be "
        "there; try more --starts, fewer lights or another reference."
    )


def show_fit(found: Fit, details: bool) -> None:
    if found.matrix is None:
        answer(no_matrix_message(found))
    else:
        proved = (
            f"is proved to meet {', '.join(found.require)}"
            if found.require
            else "has no proof of safety"
        )
        answer(f"The best matrix found has a mean error of {found.error:.2f} ΔE*ab, and {proved}.")
    say(f"Fitted to {found.data}. {recipe()}")
    if not found.is_table_2:
        say(
            "This is not Table 2's data, so published errors do not compare."
            + (f" {HOW_TO_GET}" if found.data == BUILT_IN else ""),
            "yellow",
        )
    lights = f"{found._lamps} adapted to {found.reference}"
    say(f"Required: {', '.join(found.require) or 'nothing'}, for {lights}.")
    say(whites_sentence(found.whites))
    if found.matrix is None:
        return
    heading("Matrix")
    for row in found.matrix:
        say_verbatim(" ".join(f"{entry:9.6f}" for entry in row))
    say()
    say(f"Mean ΔE*ab on the data that it was fitted to: {found.error:.3f}")
    if found.cross_validated_error is not None:
        say(f"Leaving out each group of data in turn: {found.cross_validated_error:.3f}")
    for name, margin in found.margins.items():
        coverage = format_coverage(found.observers, "1931")
        say(f"Proved exactly {coverage}: {name}, with a margin of {margin:.2g}.")
    if found.binding and not details:
        say("--details lists the constraints that bind.", "dim")
    elif found.binding:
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
