"""How the share of failing optimum colours depends on the wavelength step."""

import catcheck
from measuring import table


def rows():
    for step in (1, 0.1, 0.01):
        totals = catcheck.run(colours="optimal", checks="xyz", step=step).totals
        shares = [f"{r['failed'] / r['tested']:.3%} ({r['illuminants_failed']})" for r in totals]
        yield step, f"{totals[0]['tested']:,}", *shares


if __name__ == "__main__":
    columns = ["step (nm)", "colours", "cat02", "bs", "hpe", "new"]
    table("Share of colours that fail xyz (and lights with a failure)", columns, rows())
