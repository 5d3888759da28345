"""The manual's examples run, its links lead somewhere, and it names the whole interface."""

import contextlib
import dataclasses
import doctest
import inspect
import io
import logging
import re
import shlex
import shutil
from pathlib import Path

import pytest
import typer.main

import catcheck
from catcheck.cli import app

ROOT = Path(__file__).parents[2]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


def anchor_of(title):
    return re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-")


def blocks(page):
    """A `bash` block is not among them: it is slow, or needs files that the project lacks."""
    return re.findall(r"^```(sh|python|text)\n(.*?)^```", text_of(page), re.DOTALL | re.MULTILINE)


def run_python(code):
    """Run an example and any tests that it defines, and return what it prints."""
    names = {}
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(code, names)
        for name in [name for name in names if name.startswith("test_")]:
            names[name]()
    return printed.getvalue()


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name
)
def test_examples(page, command, caplog):
    caplog.set_level(logging.NOTSET, "catcheck")  # pytest then undoes an example's own level
    shutil.copytree(ROOT / "docs/examples", "docs/examples")
    printed = ""
    for language, code in blocks(page):
        if language == "python":
            printed = run_python(code)
        elif language == "sh":
            for line in code.splitlines():
                program, *arguments = shlex.split(line, comments=True)
                assert program == "catcheck"
                printed = command(*arguments, status=int(line.endswith("# exit 1")))
        elif page.name in ("README.md", "tutorial.md", "python.md"):  # they quote the last output
            assert code in re.sub(r" +\n", "\n", printed)


def test_links():
    for page in PAGES:
        for target, anchor in re.findall(r"\]\((?!https)([^)#]*)#?([^)]*)\)", text_of(page)):
            path = page.parent / target if target else page
            assert path.exists(), (page.name, target)
            if anchor:
                titles = re.findall(r"^#+ (.*)", text_of(path), re.MULTILINE)
                assert anchor in map(anchor_of, titles), (page.name, anchor)


def test_the_reference_is_complete():
    assert [name for name in catcheck.__all__ if f"`{name}`" not in text_of("docs/python.md")] == []
    listed = re.findall(r"^\.\. (?:auto\w+|data):: (\w+)", text_of("docs/api.md"), re.MULTILINE)
    assert sorted(listed) == sorted(catcheck.__all__)
    introduction, *sections = text_of("docs/commands.md").split("\n## ")
    described = {section.split()[0]: introduction + section for section in sections}
    for name, each in typer.main.get_command(app).commands.items():
        options = [max(parameter.opts, key=len) for parameter in each.params]
        assert [o for o in options if o.startswith("--") and o not in described[name]] == []
    assert f"version: {catcheck.__version__}\n" in text_of("CITATION.cff")


@pytest.mark.parametrize("name", [name for name in catcheck.__all__ if name[0].islower()])
def test_a_public_function_explains_itself(name, shared_chapters):
    function = getattr(catcheck, name)
    text = inspect.getdoc(function)
    parameters = text.split("Parameters\n")[1].split("Returns\n")[0]
    described = ", ".join(re.findall(r"^\w.*", parameters, re.MULTILINE)).split(", ")
    assert sorted(described) == sorted(inspect.signature(function).parameters)
    examples = doctest.DocTestParser().get_doctest(text, {"catcheck": catcheck}, name, None, None)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert (failed, attempted > 0) == (0, True)


@pytest.mark.parametrize(
    "name", [name for name in catcheck.__all__ if dataclasses.is_dataclass(getattr(catcheck, name))]
)
def test_a_result_explains_every_attribute_and_method(name):
    """Fields are under "Attributes". Properties and methods have docstrings of their own."""
    result = getattr(catcheck, name)
    fields = {field.name for field in dataclasses.fields(result) if not field.name.startswith("_")}
    section = inspect.getdoc(result).partition("Attributes\n")[2]
    assert sorted(re.findall(r"^(\w+)\n +\S", section, re.MULTILINE)) == sorted(fields)
    others = {each for each in dir(result) if not each.startswith("_")} - fields
    assert [each for each in others if not getattr(result, each).__doc__] == []


def test_every_file_that_the_architecture_names_exists():
    folders = [ROOT / name for name in ("engine", "datasets", "kernels", "tests")]
    paths = [each.as_posix() for folder in folders for each in (folder, *folder.rglob("*"))]
    named = re.findall(r"`(?:datasets:)?([\w/]+\.py|[\w/]+(?=/`))", text_of("docs/architecture.md"))
    missing = {name for name in named if not any(path.endswith(f"/{name}") for path in paths)}
    assert not missing
    assert len(named) > 50
