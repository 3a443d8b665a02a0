"""The examples in the README and the manual run, and the generated pages are current."""

import csv
import doctest
import json
import re
from pathlib import Path

import pytest

import ramseykit as rk
from ramseykit.cli import main
from ramseykit.report.markdown import with_current_verdicts

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
LINK = re.compile(r"\]\((?!https:)([^)#]+)")
BLOCK = re.compile(r"^```(python|pycon|console|text)\n(.*?)^```", re.S | re.M)


def read(path):
    return path.read_text(encoding="utf-8")


def words(text, varying):
    """The text without its layout, and without the numbers that vary between runs."""
    return re.sub(varying, "", text).split()


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(read(page))], ids=lambda page: page.name
)
def test_examples(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for language, text in BLOCK.findall(read(page)):
        if language == "python":
            capsys.readouterr()
            exec(text, names)
        elif language == "text":  # what the block before it printed
            assert words(capsys.readouterr().out, r"speed-up.*") == words(text, r"speed-up.*")
        elif language == "pycon":
            example = doctest.DocTestParser().get_doctest(text, names, page.name, str(page), 0)
            assert not doctest.DocTestRunner(verbose=False).run(example, clear_globs=False).failed
            names = example.globs
        else:
            command, _, shown = text.partition("\n")
            assert main(command.split()[2:]) == 0
            numbers = r"\b\d[\d.,]*(e-\d+|x| [mu]?s)?\b"
            assert words(capsys.readouterr().out, numbers) == words(shown, numbers)
    names.get("test_cumulant", lambda: None)()


@pytest.mark.parametrize("page", ["README.md", "docs/findings/paper.md"])
def test_the_verdicts_are_current(page):
    assert read(ROOT / page) == with_current_verdicts(read(ROOT / page)), "run `make pages`"


def test_the_quantum_noise_table_shows_the_stored_data():
    page = read(ROOT / "docs" / "findings" / "quantum-noise.md")
    rows = csv.DictReader(read(ROOT / "docs" / "figures" / "quantum-noise.csv").splitlines())
    assert all(f"{float(row['y']):.3f}" in page for row in rows if "noise" in row["curve"])


def test_every_public_name_is_in_the_reference():
    listed = set(re.findall(r"^- `rk\.([\w.]+)`", read(ROOT / "docs" / "reference" / "api.md"), re.M))
    inner = [
        f"{name}.{each}" for name in ("exact", "analytic", "solvers") for each in getattr(rk, name).__all__
    ]
    assert listed == {*rk.__all__, *inner}


def test_the_readme_links_every_page():
    linked = {ROOT / target for target in LINK.findall(read(ROOT / "README.md"))}
    assert set(PAGES[1:]) <= linked
    assert all(path.exists() for path in linked)


def test_the_version_is_the_same_everywhere():
    assert f'version = "{rk.__version__}"' in read(ROOT / "pyproject.toml")
    assert f"version: {rk.__version__}\n" in read(ROOT / "CITATION.cff")


@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda path: path.name)
def test_notebooks_are_stored_with_small_clean_outputs(path):
    text = read(path)
    assert all(cell["execution_count"] for cell in json.loads(text)["cells"] if cell["cell_type"] == "code")
    assert len(text) < 300_000
    assert not re.search(r"site-packages|ipykernel_\d|Traceback", text)
