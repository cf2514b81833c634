"""Runs the examples in the README and the docs, and follows their links."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from support.project import ROOT, blocks

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]
HEAVY_IMPORT = re.compile(r"(import|from) .*(pandas|polars|pyarrow|numexpr|dask|just_bash|casbin)")


def marks(page, language):
    uses_heavy_package = HEAVY_IMPORT.search("".join(blocks(page, language)))
    return [pytest.mark.full] if uses_heavy_package else []


def pages_with(language):
    pages = [
        pytest.param(page, marks=marks(page, language)) for page in PAGES if blocks(page, language)
    ]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@pages_with("pycon")
def test_python_examples(sharith, page, tmp_path):
    source = "\n".join(blocks(page, "pycon"))
    (tmp_path / "examples.txt").write_text(source, encoding="utf-8")
    # In a process of its own, since an example may patch another package.
    command = [sys.executable, "-m", "doctest", "-v", tmp_path / "examples.txt"]
    done = subprocess.run(command, cwd=ROOT / "docs", capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
    assert done.stdout.count("\nok\n") == source.count(">>> ")


@pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX shell")
@pages_with("console")
def test_command_examples(sharith, page, tmp_path):
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    for example in re.split(r"(?m)^\$ ", "".join(blocks(page, "console")))[1:]:
        command, _, expected = example.partition("\n")
        output = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        done = subprocess.run(["bash", "-c", command], cwd=tmp_path, env=environment, **output)
        assert done.stdout == expected, command


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text(encoding="utf-8"))
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for path, anchor in re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), anchor


def test_the_readme_repeats_the_measured_figures():
    rows = re.findall(r"(?m)^(\|.*\| )([\d,.]+x) \|$", PAGES[0].read_text(encoding="utf-8"))
    table = (ROOT / "docs" / "performance.md").read_text(encoding="utf-8")
    assert rows
    assert [row for row in rows if "{}**{}**".format(*row) not in table] == []
