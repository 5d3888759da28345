"""The headings under which `--help` lists the commands and their options."""

from collections.abc import Iterable
from typing import Any

COMMAND_GROUPS = {
    "Does it break colours": "run prove failures",
    "Why, and where": "inspect adapt identify",
    "What to use instead": "diff compare accuracy fit export",
    "Lights and their colours": "lights limits",
    "Share the results": "report reproduce",
}
OPTION_GROUPS = {
    "What to test": "--matrix --illuminant --from --to --reference --colours --check --threshold "
    "--rgb-space --round-trip --keep --volume --require --repair --inside --hue --locus",
    "Scoring against what people see": "--data --sets --formula --direction --weighting --against",
    "Viewing conditions": "--degree --surround --adapting-luminance --observer --whites",
    "Sampling": "--step --lightness --tolerance --starts --seed",
    "Pass or fail, for CI": "--strict --expect --max-share --floor --max-delta-e --baseline "
    "--accept-clipping",
    "Output": "--details --top --space --planes --output --name --overwrite --mask --plot --json",
    "Computing": "--threads --scheduler --no-prune",
}


def write_groups(
    formatter: Any,
    groups: dict[str, str],
    others: str,
    entries: Iterable[tuple[str, tuple[str, str]]],
) -> None:
    """Each entry is a name and its row of the help. Those of no group go under `others`."""
    rows = dict(entries)
    sections = {
        title: [rows.pop(name) for name in names.split() if name in rows]
        for title, names in groups.items()
    }
    for title, section in {**sections, others: list(rows.values())}.items():
        if section:
            with formatter.section(title):
                formatter.write_dl(section)
