"""What `lights` prints."""

from catcheck.analysis.lights import LightDescription
from catcheck.display.terminal.printing import table


def _span(extremes: list[float] | None) -> str:
    if extremes is None:
        return "-"
    return "–".join(dict.fromkeys(f"{value:.4g}" for value in extremes))


def show_lights(lights: list[LightDescription]) -> None:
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
