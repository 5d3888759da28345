"""Sphinx's settings for `make docs`.

The source folder is the repository's root, so that the pages' relative links mean the same in the
site as on GitHub.
"""

import shutil

import catcheck

# Each heading's pages, from the root and without ".md". A page that is not here fails the build.
SIDEBAR = {
    "Start": ["docs/tutorial", "CHANGELOG"],
    "Guides": [
        "docs/how-to",
        "docs/ciecam02",
        "docs/auditing",
        "docs/cures",
        "docs/fitting",
        "docs/batch",
        "docs/macadam-limits",
        "docs/differences",
        "docs/python",
    ],
    "Reference": [
        "docs/commands",
        "docs/api",
        "docs/inputs",
        "docs/file-format",
        "docs/method",
        "docs/speed",
    ],
    "Development": ["CONTRIBUTING", "docs/architecture", "docs/kernels"],
}

project = "catcheck"
release = catcheck.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

root_doc = "README"
include_patterns = ["*.md", "docs/*.md"]
exclude_patterns = [".*", "site"]  # so that the virtual environments are not searched
myst_heading_anchors = 6  # GitHub's anchors, for headings of every level
smartquotes_action = "D"  # dashes only, since "cat02" must be copied with straight quotes

default_role = "py:obj"  # `run` in a docstring is code, and a link if it is a public name
add_function_parentheses = False
autodoc_typehints = "none"  # most are private aliases; the docstrings say what is accepted
autodoc_default_options = {"members": True, "inherited-members": "BaseException"}
autodoc_member_order = "groupwise"
napoleon_use_param = False  # parameters that share a description stay on one line
napoleon_attr_annotations = False  # they name private types
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"catcheck {release}"
html_static_path = ["site.css"]
html_css_files = ["site.css"]
html_copy_source = False
html_show_search_summary = False  # a page that is opened as a file cannot fetch the excerpts
html_use_index = html_domain_indices = False  # the search finds every name
html_show_copyright = False


def add_sidebar(app, page, source):
    """Append the sidebar's lists to the README as it is read, since GitHub would print them."""
    if page == root_doc:
        for caption, pages in SIDEBAR.items():
            lines = ["```{toctree}", ":hidden:", f":caption: {caption}", *pages, "```"]
            source[0] += "\n" + "\n".join(lines) + "\n"


def hide_constructor(app, kind, name, value, options, signature, returns):
    """Show a class without its arguments, since users do not construct results."""
    return ("", None) if kind == "class" else None


def copy_front_page(app, error):
    if error is None:
        shutil.copy(app.outdir / f"{root_doc}.html", app.outdir / "index.html")


def setup(app):
    app.connect("source-read", add_sidebar)
    app.connect("autodoc-process-signature", hide_constructor)
    app.connect("build-finished", copy_front_page)
