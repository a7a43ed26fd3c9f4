import re
import shlex
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from mindgauge.app import api
from mindgauge.app.cli.main import COMMANDS, parse

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def commands(text):
    lines = text.replace("\\\n", " ").splitlines()
    return [line.split(" > ")[0] for line in lines if line.startswith("mindgauge ")]


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.name)
def test_python_examples_run(page, tmp_path):
    script = "\n".join(blocks(page, "python"))
    result = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert result.returncode == 0, result.stderr.decode()


@pytest.mark.parametrize("line", [c for p in PAGES for b in blocks(p, "sh") for c in commands(b)])
def test_commands_in_the_docs_are_understood(line):
    assert callable(parse(shlex.split(line, comments=True)[1:] or ["open"]).run)


@pytest.mark.parametrize("command", COMMANDS)
def test_examples_in_the_help_are_understood(command):
    module = import_module(f"mindgauge.app.cli.{command}")
    assert commands(module.EXAMPLES)
    for line in commands(module.EXAMPLES):
        assert parse(shlex.split(line.split("  ")[0])[1:]).run is module.run


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []


def test_the_api_page_lists_exactly_the_public_names():
    overview = (ROOT / "docs/api.md").read_text("utf-8").partition("\n## ")[0]
    rows = re.findall(r"^\| (`.*?) \|", overview, re.M)
    assert sorted(re.findall(r"`(\w+)", " ".join(rows))) == sorted(api.__all__)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_to_a_section_find_its_heading(page):
    links = re.findall(r"\]\((?!http)([^)#]*)#([^)]+)", page.read_text("utf-8"))
    broken = [
        (target, anchor)
        for target, anchor in links
        if anchor not in anchors(page.parent / (target or page.name))
    ]
    assert broken == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_source_files_that_a_page_names_exist(page):
    folders = "app|benchmarks|device|dsp|installer|models|montage|resources|scripts|tests"
    named = re.findall(rf"`((?:{folders})/[\w./-]*)`", page.read_text("utf-8"))
    assert [name for name in named if not (ROOT / name).exists()] == []


def rows_of(page, after):
    """The cells of each table row that follows these words."""
    text = (ROOT / page).read_text("utf-8").partition(after)[2]
    lines = [line for line in text.splitlines() if line.startswith("|")]
    return [[cell.strip(" *`") for cell in line.strip("|").split("|")] for line in lines]


def figure(page, after, *first_cells):
    """The first number after these cells, in the first row that begins with them."""
    count = len(first_cells)
    row = next(row for row in rows_of(page, after) if tuple(row[:count]) == first_cells)
    return float(re.search(r"\d+\.?\d*", " ".join(row[count:]))[0])


def test_the_readmes_accuracy_is_that_of_the_methods_page():
    page = "docs/methods.md"
    measured = [
        figure(page, "<!-- next-day -->", "Multitasking", "Another day's"),
        figure(page, "<!-- next-day -->", "Multitasking", "Refreshed"),
        figure(page, "<!-- next-day -->", "Counting tones", "Another day's"),
        figure(page, "<!-- next-day -->", "Counting tones", "Refreshed"),
        figure(page, "<!-- same-day -->", "nback, 0-back"),
        figure(page, "**other-people**", "stew"),
    ]
    cells = [row[-1] for row in rows_of("README.md", "## Figures")]
    quoted = [float(cell.removesuffix("%")) for cell in cells if cell.endswith("%")]
    assert quoted == pytest.approx(measured, abs=0.5)


@pytest.mark.parametrize(
    ("row", "sentence"),
    [("cpu", r"(\d+)% of one core"), ("memory", r"(\d+) MB"), ("monitor", r"recording in (\d+) s")],
)
def test_the_readmes_speed_is_that_of_the_performance_page(row, sentence):
    readme = " ".join(PAGES[0].read_text("utf-8").split())
    quoted = float(re.search(sentence, readme)[1])
    assert quoted == pytest.approx(figure("docs/performance.md", "# Performance", row), abs=0.5)
