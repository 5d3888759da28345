"""What `run` and `lights` print."""

from typing import Any

from catcheck.display import summary
from catcheck.display.terminal.printing import heading, say, table
from catcheck.study.results import Results


def show_section(section: summary.Section) -> None:
    heading(section.title)
    if section.text:
        say(section.text)
    table(section.columns, section.rows, section.left)
    for note in section.notes:
        say(note, "dim")


def show_results(results: Results) -> None:
    for line in summary.introduction(results):
        say(line)
    for section in (*summary.count_sections(results), summary.worst_section(results)):
        if section:
            show_section(section)
    heading("Verdict")
    for name, sentence in summary.verdicts(results).items():
        say(f"{name} {sentence}")
    for note in summary.caveats(results):
        say(note, "yellow")
    if results.output:
        say()
        say(f"The counts for each light are in {results.output}")


def _span(extremes: list[float] | None) -> str:
    if extremes is None:
        return "-"
    return "–".join(dict.fromkeys(f"{value:.4g}" for value in extremes))


def show_lights(lights: list[dict[str, Any]]) -> None:
    rows = [
        [
            light["name"],
            _span(light["range"]),
            _span(light["step"]),
            f"{light['x']:.4f}",
            f"{light['y']:.4f}",
            "-" if light["cct"] is None else f"{light['cct']:,.0f}",
            "-" if light["duv"] is None else f"{light['duv']:+z.4f}",
            light["source"],
        ]
        for light in lights
    ]
    columns = ["name", "range (nm)", "step (nm)", "x", "y", "CCT (K)", "Duv", "source"]
    table(columns, rows, left=(0, 7))
