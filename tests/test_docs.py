"""Runs the examples of the README, docs/ and proofs/, each page from top to bottom in a folder of its own.

A block with title="name" is a file. In a console block, a line "$ command" is run, must exit with 0 or with the code in
its "# exits N", and must print the lines after it, in order ("..." skips). A pycon block is a doctest.
"""

import doctest
import inspect
import os
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import click
import pytest

import exactbisim as eb
from exactbisim.cli.main import COMMANDS, program

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")), *sorted((ROOT / "proofs").rglob("*.md"))]
BLOCK = re.compile(r"^```(\w*)([^\n]*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def prose(page):
    return BLOCK.sub("", page.read_text("utf-8"))


def anchors(page):
    """As GitHub makes them from the headings."""
    return {re.sub(r"[^\w -]", "", line.lower()).replace(" ", "-") for line in re.findall(r"(?m)^#+ (.*)", prose(page))}


def run_console(block):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    for entry in re.split(r"^\$ ", block.replace("\\\n", " "), flags=re.MULTILINE)[1:]:
        command, *expected = entry.splitlines()
        for tool in ("pdflatex", "pdftoppm", "dot", "node", "coqc"):
            if f"{tool} " in command and not shutil.which(tool) and not os.environ.get("CI"):
                pytest.skip(f"{tool} is not installed")
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "encoding": "utf-8"}
        done = subprocess.run(["bash", "-c", command], env=os.environ | {"PATH": path}, **pipes)
        code = re.search(r"# exits (\d+)$", command)
        assert done.returncode == (int(code[1]) if code else 0), f"{command}\n{done.stdout}"
        rest = done.stdout
        for part in (part.strip() for line in expected for part in line.split("...")):
            assert part in rest, f"{command}\nexpected: {part}\n{done.stdout}"
            rest = rest[rest.index(part) + len(part) :]


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if re.search("```(console|pycon)", page.read_text("utf-8"))],
    ids=lambda page: page.name,
)
def test_examples(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "proofs", tmp_path / "proofs")
    (room,) = [block for _, rest, block in BLOCK.findall(PAGES[0].read_text("utf-8")) if "room.toml" in rest]
    (tmp_path / "room.toml").write_text(room, "utf-8")
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, rest, block in BLOCK.findall(page.read_text("utf-8")):
        if title := re.search(r'title="(.+)"', rest):
            Path(title[1]).write_text(block, "utf-8")
        elif language == "console":
            run_console(block)
        elif language == "pycon":
            test = doctest.DocTestParser().get_doctest(block, names, page.name, str(page), 0)
            assert not doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test, clear_globs=False).failed
            names = test.globs


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page))
    assert [name for name, _ in links if not (page.parent / name).exists()] == []
    assert [(name, at) for name, at in links if at and at not in anchors(page.parent / (name or page.name))] == []


@pytest.mark.parametrize(("index", "folder"), [("README.md", "docs"), ("proofs/README.md", "proofs")])
def test_every_page_is_listed(index, folder):
    pages = {page.name for page in (ROOT / folder).glob("*.md")} - {"README.md"}
    assert pages - set(re.findall(r"[(/]([\w-]+\.md)\)", prose(ROOT / index))) == set()


def test_the_pictures_of_the_readme_and_the_concepts_can_be_drawn_again(tmp_path):
    pytest.importorskip("matplotlib")
    runpy.run_path(str(ROOT / "docs" / "figures" / "draw.py"))["main"](tmp_path, dpi=20)
    shown = re.findall(r"figures/(.+?)\)", prose(ROOT / "README.md") + prose(ROOT / "docs" / "concepts.md"))
    assert sorted(path.name for path in tmp_path.iterdir()) == sorted(shown)


def test_the_reference_lists_the_public_api_with_its_arguments():
    reference = (ROOT / "docs" / "python.md").read_text("utf-8")
    for name in eb.__all__:
        assert f"`{name}" in reference
        if inspect.isfunction(function := getattr(eb, name)):
            (listed,) = re.findall(rf"^\| `{name}\((.*?)\)`", reference, re.MULTILINE)
            assert re.findall(r"(?:^|, )(\w+)", listed) == list(inspect.signature(function).parameters)


def test_the_docs_name_every_flag():
    manual = "".join(page.read_text("utf-8") for page in PAGES)
    commands = [program.get_command(click.Context(program), name) for name in COMMANDS]
    commands += [inner for command in commands for inner in getattr(command, "commands", {}).values()]
    options = [option for command in commands for option in command.params if isinstance(option, click.Option)]
    assert [option.opts for option in options if not any(flag in manual for flag in option.opts)] == []


def test_the_docstrings_of_the_public_api():
    for name in eb.__all__:
        for test in doctest.DocTestFinder().find(
            getattr(eb, name), globs=vars(inspect.getmodule(getattr(eb, name))) | {"eb": eb}
        ):
            assert not doctest.DocTestRunner().run(test).failed
