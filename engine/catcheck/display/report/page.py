"""The HTML page of a run or of a sweep: the opening answers, then the figures and tables."""

import itertools
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from catcheck.display.figures import failing_colours, regions, shares, style, sweeps
from catcheck.display.report.heat_maps import heat_maps
from catcheck.display.report.html import Picture, picture, render
from catcheck.display.report.opening import opening
from catcheck.study import descriptions, run_tables, samples
from catcheck.study.cell import Cell
from catcheck.study.descriptions import conditions_sentence
from catcheck.study.findings import Findings
from catcheck.study.measures import VOLUME
from catcheck.study.plan import Plan
from catcheck.study.record import RunRecord
from catcheck.text.shell import command_line
from catcheck.text.tables import COUNT, Column, Table, Values, coordinates
from catcheck.text.wording import abridged, format_bands, format_option, plural
from catcheck_datasets.colorimetry import chromaticity

MAXIMUM_SHARE_FIGURES = 12
MAXIMUM_SWEEP_FIGURES = 32  # of each kind
MAXIMUM_COUNT_COLUMNS = 8
MAXIMUM_DEGREE_ROWS = 21


def _page(template: str, findings: Findings, tabulated: list[int], **parts: object) -> str:
    """Render a template with its own `parts`, and the opening, matrices and plan of every page.

    `tabulated` has the indices of the matrices that its tables show.
    """
    summary, answers = opening(findings)
    return render(
        template,
        title=title(findings.plan),
        summary=summary,
        answers=answers,
        coefficients=_cut(
            _coefficients_table(findings), findings.plan, tabulated, "The result file"
        ),
        plan=_plan_table(findings.record),
        command=command_line(findings.record.command),
        **parts,
    )


def title(plan: Plan) -> str:
    """A report's title, such as "bradford, from A to D65"."""

    def named(axis: str, noun: str) -> str:
        names = plan.axes[axis]
        return " and ".join(names) if len(names) < 3 else plural(len(names), noun)

    lights, references = named("illuminant", "light"), named("reference", "reference")
    to_reference = descriptions.to_reference(plan, references)
    return f"{named('matrix', 'transform')}, from {lights}{to_reference}"


def report_page(findings: Findings) -> str:
    """The HTML page of a study with one reference and one degree."""
    plan, cell = findings.plan, findings.only_cell
    featured, tabulated = samples.featured_matrices(cell), samples.tabulated_matrices(cell)
    volume = run_tables.volume_table(cell)
    examples = samples.worst_examples(cell, tabulated) if plan.set_with_planes else []
    ranked, is_cut = samples.ranking(cell), len(tabulated) < len(plan.transforms)
    pictures = _cct_maps if regions.is_cct_grid(plan) else _share_pictures
    return _page(
        "report.html",
        findings,
        tabulated,
        volume=None if volume is None else _cut(volume, plan, tabulated),
        best=", ".join(plan.transforms.names[k] for k in ranked[:5]),
        counts=[_cut(table, plan, tabulated) for table in run_tables.count_tables(cell)],
        only_featured=len(featured) < len(plan.transforms),
        shares=list(itertools.islice(pictures(cell), MAXIMUM_SHARE_FIGURES)),
        heat_maps=heat_maps(cell),
        diagrams=[
            _diagram(cell, matrix)
            for matrix in ([ranked[0], ranked[-1]] if is_cut else featured)
            if cell.failed_in_all_sets()[:, matrix].any()
            and not plan.transforms[matrix].is_users_code
        ],
        is_cut=is_cut,
        has_planes=plan.set_with_planes is not None,
        has_worst=not np.isnan(cell.worst).all(),
        worst=_cut(_worst_table(examples), plan, tabulated),
        worst_picture=_worst_picture(cell, [each for each in examples if each.matrix in featured]),
        lights=_lights_table(cell, featured),
        has_every_test=len(featured) == len(plan.transforms)
        and len(featured) * len(plan.checks) <= MAXIMUM_COUNT_COLUMNS,
    )


def _cut(table: Table, plan: Plan, tabulated: list[int], whole: str = "A CSV report") -> Table:
    """A table whose first column names matrices, with only the rows of the `tabulated` ones.

    If any matrix is left out, a note says so, and that `whole` has them all.
    """
    count = len(plan.transforms)
    if len(tabulated) == count:
        return table
    names = {plan.transforms.names[matrix] for matrix in tabulated}
    rows = [row for row in zip(*table.values, strict=True) if row[0] in names]
    note = (
        f"Only the matrices that fail least and most are shown: {count - len(tabulated):,} of the "
        f"{count:,} are left out. {whole} has them all."
    )
    return Table.from_rows(table.columns, rows, table.title, table.caption, [note, *table.notes])


def _share_pictures(cell: Cell) -> Iterator[Picture]:
    """For each check, figures of the share that fails: of the solid, and of each set."""
    for index, check in enumerate(cell.plan.checks):
        has_volume = cell.plan.volume and check.is_linear
        if has_volume and _is_worth_drawing(cell.arrays.get(VOLUME.name), index):
            figure, (axes,) = style.new_figure(size=(5.4, 4.2))
            shares.plot_volume(axes, cell, index)
            yield picture(figure, f"Share of the object-colour solid that fails {check.name}.")
        for colours in cell.plan.colour_sets:
            # The volume says what the count of optimum colours does, without its noise.
            is_repeated = has_volume and colours.has_planes
            if _is_worth_drawing(cell.failed(colours), index) and not is_repeated:
                figure, (axes,) = style.new_figure(size=(5.4, 4.2))
                shares.plot_shares(axes, cell, colours, index)
                caption = f"Share of the {colours.name} colours that fail {check.name}."
                yield picture(figure, caption)


def _cct_maps(cell: Cell) -> Iterator[Picture]:
    """For lights on a grid of CCT and Duv: a map for each featured test that has a failure."""
    plan = cell.plan
    panels = samples.featured_matrices(cell), plan.colour_sets, range(len(plan.checks))
    for matrix, colours, check in itertools.product(*panels):
        if cell.failed(colours)[:, matrix, check].any():
            figure, (axes,) = style.new_figure(size=(5.6, 3.4))
            regions.plot_cct_map(axes, cell, colours, check, matrix)
            subject = f"{plan.checks[check].name} with {plan.transforms.names[matrix]}"
            yield picture(figure, f"Share that fails {subject}, over CCT and Duv.")


def _is_worth_drawing(values: np.ndarray | None, check: int) -> bool:
    """Whether a check, by its index on the last axis, has several values and one above 0."""
    if values is None:
        return False
    return values[..., check].size > 1 and bool((values[..., check] > 0).any())


def _diagram(cell: Cell, matrix: int) -> Picture:
    """A chromaticity diagram of some colours that fail with one matrix."""
    figure, (axes,) = style.new_figure(size=(5.8, 4.0))
    failing_colours.plot_failing_colours(axes, cell, matrix)
    return picture(figure, f"Colours that fail with {cell.plan.transforms.names[matrix]}.")


def _worst_table(examples: list[samples.WorstExample]) -> Table:
    """For each test, the surface with the lowest response: its light, bands and XYZ."""
    columns = [
        Column("matrix"),
        Column("check"),
        Column("illuminant", heading="worst light", missing=""),
        Column("channel", heading="lowest response"),
        Column("value", ".4g", joined=" = {}"),
        Column("bands", heading="reflects (nm)"),
        *coordinates("XYZ", "z.3f", "its XYZ"),
    ]
    rows = [
        {**case, "bands": format_bands(each["bands"]), **dict(zip("XYZ", each["XYZ"], strict=True))}
        for _, case, each in examples
    ]
    return Table.from_rows(columns, rows)


def _worst_picture(cell: Cell, examples: list[samples.WorstExample]) -> Picture | None:
    """The bands that each worst surface reflects. None if there are no examples."""
    if not examples:
        return None
    figure, (axes,) = style.new_figure(size=(6.4, 0.9 + 0.25 * len(examples)))
    failing_colours.plot_worst_surfaces(axes, cell, examples)
    return picture(figure, "Each worst surface is white in these bands, and black elsewhere.")


def _lights_table(cell: Cell, featured: list[int]) -> Table:
    """A row for each light, with its white, and its failures in the `featured` matrices' tests."""
    plan, lighting = cell.plan, cell.plan.lighting
    tests = list(itertools.product(range(len(plan.checks)), featured))[:MAXIMUM_COUNT_COLUMNS]
    failed = cell.failed_in_all_sets()
    lowest = (
        np.fmin(cell.lowest_in_all_sets(), np.fmin.reduce(cell.worst, axis=-1))
        if plan.set_with_planes
        else cell.lowest_in_all_sets()
    )
    lowest = lowest.reshape(len(cell.done), -1)
    xy = chromaticity(lighting.whites)
    untested = set(cell.untested_lights)
    notes = [_light_note(cell, k, name in untested) for k, name in enumerate(lighting.names)]
    values: dict[Column, Values] = {
        Column("light"): lighting.names,
        Column("cct", ",.0f", "CCT (K)", missing=""): lighting.temperatures,
        Column("x", ".4f"): xy[:, 0],
        Column("y", ".4f"): xy[:, 1],
        Column("lowest", ".3g", "lowest, any test", missing=""): np.fmin.reduce(lowest, axis=1),
    }

    def add_count(key: str, heading: str, counts: ArrayLike) -> None:
        values[Column(key, COUNT, heading, missing="")] = np.where(cell.done, counts, np.nan)

    add_count("tested", "colours tested", cell.tested_in_all_sets())
    add_count("matrices_failed", "matrices that fail", np.count_nonzero(failed.any(axis=2), axis=1))
    for check, matrix in tests:
        test = f"{plan.transforms.names[matrix]}, {plan.checks[check].name}"
        add_count(test, test, np.where(cell.undefined[:, matrix], np.nan, failed[:, matrix, check]))
    values[Column("note", missing="")] = notes
    return Table(list(values), list(values.values()))


def _light_note(cell: Cell, light: int, is_untested: bool) -> str | None:
    """Why the light with this index has an incomplete row in the table. None if it has not."""
    if not cell.done[light]:
        return "not done"
    names = cell.plan.transforms.names
    if undefined := [names[matrix] for matrix in np.flatnonzero(cell.undefined[light])]:
        return f"undefined for {abridged(undefined, 3)}"
    return "no optimal colours" if is_untested else None


def _coefficients_table(findings: Findings) -> Table:
    """A table with a row for each transform of a study: its name and its matrix's nine entries."""
    entries = [Column(f"m{row + 1}{column + 1}", ".10g") for row, column in np.ndindex(3, 3)]
    transforms = findings.plan.transforms
    rows = [[name, *m.flat] for name, m in zip(transforms.names, transforms.values, strict=True)]
    caption = "Row by row, from X, Y and Z to the three responses, or for fixed: to X, Y and Z."
    return Table.from_rows([Column("matrix"), *entries], rows, caption=caption)


def _plan_table(record: RunRecord) -> Table:
    """The options of a run, and the versions of the software that computed it."""
    rows = [
        [key.replace("_", " "), "none" if value is None else format_option(value, 12)]
        for key, value in record.options.items()
    ]
    versions = ", ".join(f"{name} {version}" for name, version in record.versions.items())
    return Table.from_rows([Column("option"), Column("value")], [*rows, ["versions", versions]])


def sweep_page(findings: Findings) -> str:
    """The HTML page of a study with several references or degrees."""
    plan = findings.plan
    maps = _maps(findings) if plan.sizes["reference"] > 1 else ()
    curves = _curves(findings) if plan.sizes["degree"] > 1 else ()
    counts = [degree_table(findings)] if plan.sizes["degree"] > 1 else []
    if len(plan.transforms) > 1 or not counts:
        counts.append(run_tables.ranking_table(findings, len(plan.transforms)))
    return _page(
        "sweep.html",
        findings,
        samples.tabulated_matrices(findings),
        counts=counts,
        maps=list(itertools.islice(maps, MAXIMUM_SWEEP_FIGURES)),
        curves=list(itertools.islice(curves, MAXIMUM_SWEEP_FIGURES)),
    )


def degree_table(findings: Findings) -> Table:
    """The failing colours at each degree of a sweep, for the featured matrices."""
    plan, featured = findings.plan, samples.featured_matrices(findings)
    count = len(plan.degrees)
    rows = np.linspace(0, count - 1, min(count, MAXIMUM_DEGREE_ROWS)).round().astype(int)
    failed = findings.failed_in_all_sets().sum(axis=(0, 1), dtype=float)
    failed[findings.undefined.all(axis=(0, 1))] = np.nan
    columns, values = [Column("degree", ".4g")], [np.array(plan.degrees)[rows]]
    for matrix, check in itertools.product(featured, range(len(plan.checks))):
        test = f"{plan.transforms.names[matrix]}, {plan.checks[check].name}"
        columns.append(Column(test, COUNT, missing="undefined"))
        values.append(failed[rows, matrix, check])
    caption = f"Over all lights, references and sets.{conditions_sentence(plan)}"
    notes = [f"It shows {len(rows)} of the {count:,} degrees."] if len(rows) < count else []
    if len(featured) < len(plan.transforms):
        notes.append(f"It shows the best and worst {len(featured)} matrices.")
    return Table(columns, values, "Failing colours at each degree", caption, notes)


def _maps(findings: Findings) -> Iterator[Picture]:
    """Yield a map of the failing share by source and reference, for each check, set and matrix.

    Only featured matrices get maps, and one that would be all one colour is left out.
    """
    plan = findings.plan
    panels = range(len(plan.checks)), plan.colour_sets, samples.featured_matrices(findings)
    for check, colours, matrix in itertools.product(*panels):
        shown = sweeps.map_shares(findings, colours, check, matrix)
        if not (shown > 0).any() or (shown == shown.flat[0]).all():
            continue
        figure, (axes,) = style.new_figure(size=(5.6, 4.8))
        sweeps.plot_map(axes, findings, colours, check, matrix)
        subject = f"{plan.checks[check].name} with {plan.transforms.names[matrix]}"
        yield picture(figure, f"Share of the {colours.name} colours that fail {subject}.")


def _curves(findings: Findings) -> Iterator[Picture]:
    """Yield a figure of the failing share against the degree, for each check and set that fails."""
    plan = findings.plan
    for check, colours in itertools.product(range(len(plan.checks)), plan.colour_sets):
        if not _is_worth_drawing(findings.failed(colours), check):
            continue
        figure, (axes,) = style.new_figure(size=(5.4, 4.2))
        sweeps.plot_degrees(axes, findings, colours, check)
        caption = f"Share of the {colours.name} colours that fail {plan.checks[check].name}."
        yield picture(figure, caption)
