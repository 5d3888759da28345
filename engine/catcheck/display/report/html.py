"""Render a template. Jinja escapes every value, and a page may load nothing from elsewhere."""

import base64
from typing import TYPE_CHECKING, Any, NamedTuple

from catcheck.display.figures.style import final_png
from catcheck.text.table_views import MAXIMUM_UNSCROLLED_ROWS, as_html
from catcheck.text.wording import printable_lines
from catcheck.version import __version__

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Picture(NamedTuple):
    """A figure on a page: a `data:` URL, and a caption that is also its alternative text."""

    source: str
    caption: str


def png_source(content: bytes) -> str:
    """A PNG file's bytes as a `data:` URL."""
    return f"data:image/png;base64,{base64.b64encode(content).decode()}"


def picture(figure: "Figure", caption: str) -> Picture:
    """A Matplotlib figure as a PNG that a page can embed. The figure's layout is then fixed."""
    return Picture(png_source(final_png(figure, dpi=130)), caption)


def render(template: str, **values: Any) -> str:
    """The HTML of a file in `templates/`, filled in with these values and catcheck's version."""
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("catcheck.display.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(as_html=as_html, maximum_unscrolled_rows=MAXIMUM_UNSCROLLED_ROWS)
    return printable_lines(environment.get_template(template).render(version=__version__, **values))
