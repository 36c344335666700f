"""The conventions of docs/writing.md, checked on the sources without running them."""

import ast
import re
import sys

import nbformat
import pytest

from tools.contents import CHAPTERS, PAGES, ROOT

FILES = sorted(f for f in (ROOT / "book").rglob("*.ipynb") if ".ipynb_checkpoints" not in f.parts)
IN_A_BROWSER = {"numpy", "scipy", "matplotlib", "mpl_toolkits", "sympy", "fluids", "batchdist"}
IN_A_BROWSER |= {"IPython", *sys.stdlib_module_names}
IN_A_BROWSER -= {"threading", "subprocess", "multiprocessing", "concurrent"}

every_notebook = pytest.mark.parametrize("file", FILES, ids=lambda file: file.stem)
every_chapter = pytest.mark.parametrize(
    "file", [ROOT / f"{page}.ipynb" for page in CHAPTERS], ids=lambda file: file.stem
)
#: Parts I, III and IV, on which a student sits an exam.
LESSONS = [ROOT / f"{page}.ipynb" for page in CHAPTERS if "/reflux/" not in page]
every_lesson = pytest.mark.parametrize("file", LESSONS, ids=lambda file: file.stem)


def cells(file, kind=None):
    return [c for c in nbformat.read(file, as_version=4).cells if kind in (None, c.cell_type)]


def prose(file):
    return "\n\n".join(cell.source for cell in cells(file, "markdown"))


def checked(cell):
    return "nbval-check-output" in cell.metadata.get("tags", [])


def has_slider(cell):
    return cell.cell_type == "code" and re.search(r"^(\w+\.)*slider\(", cell.source, re.M)


def test_every_page_is_in_the_contents():
    files = [*FILES, *(ROOT / "book").glob("*/*.md")]
    assert sorted(f.relative_to(ROOT).with_suffix("").as_posix() for f in files) == sorted(PAGES)


@every_notebook
def test_notebook_opens_with_a_label_and_a_title(file):
    nbformat.validate(nbformat.read(file, as_version=4))
    assert re.match(r"\((ch|app)-[\w-]+\)=\n+# \S", cells(file)[0].source)


@every_notebook
def test_only_checked_text_is_stored(file):
    for cell in cells(file, "code"):
        assert cell.source.strip()
        assert bool(cell.outputs) == checked(cell), f"Run tasks.py refresh for:\n{cell.source}"
        for output in cell.outputs:
            assert set(output.get("data", {})) <= {"text/plain", "text/html", "text/latex"}
    assert "widgets" not in nbformat.read(file, as_version=4).metadata


@every_notebook
def test_figures_have_a_label_a_caption_and_alt_text(file):
    for cell in cells(file, "code"):
        about = cell.metadata.get("mystnb", {})
        if has_slider(cell) or "figure" in about or re.search(r"^plt\.show\(", cell.source, re.M):
            assert about.get("figure", {}).get("caption"), cell.source
            if about["figure"].get("name", "").startswith("tab-"):
                assert "plt.show(" not in cell.source
                continue
            assert about["figure"].get("name", "").startswith("fig-"), cell.source
            assert has_slider(cell) or about.get("image", {}).get("alt"), cell.source


@every_notebook
def test_every_exercise_has_a_folded_solution(file):
    text = prose(file)
    exercises = re.findall(r"\{exercise(?:-start)?\}.*\n(?::label: (\S+))?", text)
    solutions = re.findall(r"\{solution(?:-start)?\} (\S+)\n(?::.*\n)*?:class: dropdown", text)
    assert solutions == exercises


@every_notebook
def test_imports_are_available_in_a_browser(file):
    imported = set()
    for cell in cells(file, "code"):
        for node in ast.walk(ast.parse(cell.source)):
            if isinstance(node, ast.Import):
                imported |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                imported.add(node.module)
    assert {name.partition(".")[0] for name in imported} <= IN_A_BROWSER


@every_notebook
def test_no_page_installs_the_unrelated_batchdist(file):
    assert not re.search(r"pip install batchdist(?![_\w])", file.read_text(encoding="utf-8"))


@every_chapter
def test_chapter_has_a_slider_after_a_prediction(file):
    asked = False
    for cell in cells(file):
        asked = asked or "{admonition} Predict" in cell.source
        if asked and has_slider(cell):
            return
    pytest.fail("No slider follows a 'Predict' box.")


@every_chapter
def test_chapter_has_exercises_and_checked_numbers(file):
    assert len(re.findall(r"\{exercise(?:-start)?\}", prose(file))) >= 5
    assert any(checked(cell) for cell in cells(file, "code"))


@every_chapter
def test_chapter_ends_with_a_summary_further_reading_and_exercises(file):
    text = prose(file)
    assert re.findall(r"^## (.*)", text, re.M)[-3:] == ["Summary", "Further reading", "Exercises"]
    assert "{cite:" in text.partition("## Further reading")[2].partition("## Exercises")[0]


@every_lesson
def test_each_worked_example_is_checked_by_the_package_and_has_a_pencil_exercise(file):
    text = "\n\n".join(f"CHECKED {c.source}" if checked(c) else c.source for c in cells(file))
    examples = re.findall(r"\{prf:example\}.*\n:label: (\S+)((?s:.*?))\{example-end\}", text)
    by_hand = "".join(re.findall(r"\{exercise(?:-start)?\} By hand:(?s:.*?)\{solution", text))
    assert len(examples) >= 2
    for label, solution in examples:
        assert "{calc}" in solution, label
        assert "CHECKED" in solution.partition("**Check.**")[2], label
        assert f"`{label}`" in by_hand, label


@every_lesson
def test_a_lesson_leaves_its_sources_to_the_appendix(file):
    assert re.findall(r"[Tt]he\s+(?:paper|lecture)\b.{0,30}", prose(file)) == []


def test_every_equation_of_the_paper_is_tagged():
    text = " ".join(" ".join(prose(file).split()) for file in LESSONS)
    tagged = set()
    for tag in re.findall(r"Lee and Lee, eqs?\. ([^)]*)\)", text):
        for first, last in re.findall(r"(\d+)(?: to (\d+))?", tag):
            tagged |= set(range(int(first), int(last or first) + 1))
    assert tagged == set(range(1, 25))
