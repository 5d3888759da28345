"""One sorted table, for a study with too many matrices or cells to list them all."""

import numpy as np

from catcheck.study.findings import Findings
from catcheck.study.measures import VOLUME
from catcheck.study.samples import ranking
from catcheck.text.tables import Section
from catcheck.text.wording import format_share, plural
from catcheck_datasets.arrays import Integers

MOST_LISTED = 20  # matrices


def failed_by_case(findings: Findings) -> Integers:
    """Failures in all sets, by case, matrix and check. A case is one light in one cell."""
    plan = findings.plan
    return findings.failed_in_all_sets().reshape(-1, len(plan.transforms), len(plan.checks))


def ranking_section(findings: Findings, most: int = MOST_LISTED) -> Section:
    plan, failed, order = findings.plan, failed_by_case(findings), ranking(findings)
    count = len(order)
    undefined = plan.undefined.reshape(-1, count).sum(axis=0)
    by_set = [each for each in map(findings.lowest, plan.colour_sets) if each is not None]
    lowest = np.fmin.reduce(by_set or [np.full(failed.shape, np.nan)]).reshape(failed.shape)
    volume = findings.arrays.get(VOLUME.name)

    def cells(rank: int) -> list[str]:
        m = order[rank]
        row = [f"{rank + 1:,}", plan.transforms.names[m]]
        for c, check in enumerate(plan.checks):
            least = np.fmin.reduce(lowest[:, m, c])
            mark = "*" if check.is_standard_with(plan.transforms[m]) is False else ""
            row += [f"{np.count_nonzero(failed[:, m, c]):,}", f"{failed[:, m, c].sum():,}{mark}"]
            row.append("-" if np.isnan(least) else f"{least:z.3g}")
            if volume is not None:
                shares = volume[..., m, c]
                row.append(
                    "-" if np.isnan(shares).all() else format_share(float(np.nanmean(shares)))
                )
        return [*row, f"{undefined[m]:,}"]

    noun = "case" if plan.swept_axes else "light"
    unit = f"{noun}s"
    titles = [
        f"{unit} failing",
        "colours failing",
        "lowest",
        *["mean volume"] * (volume is not None),
    ]
    columns = [f"{check.name}:\n{title}" for check in plan.checks for title in titles]
    columns = ["rank", "matrix", *columns, f"undefined\n{unit}"]
    shown = range(count) if count <= most else [*range(most // 2), *range(count - most // 2, count)]
    rows = list(map(cells, shown))
    passing = np.count_nonzero(~failed.any(axis=(0, 2)) & (undefined == 0))
    text = (
        f"Over {plural(len(failed), noun)} and the colours {', '.join(plan.options['colours'])}; "
        f"{passing:,} of {count:,} matrices have no failure."
    )
    if plan.swept_axes:
        text += " A case is one light, reference and degree."
    notes = ["* Not the standard model."] if any("*" in "".join(row[2:]) for row in rows) else []
    negative = [each for each in map(findings.negative, plan.colour_sets) if each is not None]
    if sum(each.sum(dtype=float) for each in negative) > failed.sum(dtype=float):
        notes.append(
            "Some colours were negative before adaptation and stay so. They are not counted."
        )
    if count > most:
        rows.insert(most // 2, ["...", *[""] * (len(columns) - 1)])
    return Section("The matrices, best first", text, columns, rows, (1,), notes)
