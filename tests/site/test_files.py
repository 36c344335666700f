"""The files of the built site: links, sizes, downloads and wheels."""

import ast
import functools
import json
import re
import zipfile
from collections import Counter
from urllib.parse import parse_qs, unquote, urlsplit

import matplotlib
import nbformat
import pytest
from bs4 import BeautifulSoup
from nbclient import NotebookClient

from batchdist.worked import show
from batchdist.worked.boxes import unseal
from tests.site.reading import chapters_code, is_box, is_live_text, stored
from tools.booksite.readers_copy import END, NOTE
from tools.contents import CHAPTERS, NOTEBOOKS, PAGES, ROOT, readers_copy
from tools.rework.kernel import Kernel
from tools.rework.source import Chapter


@functools.cache
def parsed(file):
    return BeautifulSoup(file.read_text(encoding="utf-8"), "html.parser")


@functools.cache
def anchors(file):
    return {"", *(tag["id"] for tag in parsed(file).select("[id]"))}


def cells(file, kind):
    return [c.source for c in nbformat.read(file, as_version=4).cells if c.cell_type == kind]


def reading(file):
    """All that a reader's notebook says before it is run."""
    every = nbformat.read(file, as_version=4).cells
    return "\n".join(c.source if c.cell_type == "markdown" else stored(c) for c in every)


SHEETS = [f"{page}-{kind}" for page in CHAPTERS for kind in ("problems", "solutions")]


@pytest.mark.parametrize("page", PAGES + SHEETS)
def test_no_internal_link_is_dead(site, page):
    file = site / f"{page}.html"
    dead = []
    for link in parsed(file).select("a[href]"):
        address = urlsplit(link["href"])
        if address.scheme:
            continue
        target = (file.parent / unquote(address.path)).resolve() if address.path else file
        if not target.is_file() or (
            address.fragment and unquote(address.fragment) not in anchors(target)
        ):
            dead.append(link["href"])
    assert dead == []


def test_each_link_from_the_source_leads_to_its_entry_in_the_api_reference(site):
    sources = "".join(file.read_text("utf-8") for file in (site / "_modules").rglob("*.html"))
    entries = set(re.findall(r'class="viewcode-back" href="[^"#]*#([^"]*)"', sources))
    assert "batchdist.stops.Gauges" in entries
    assert entries - (anchors(site / "book/appendices/api.html") - {""}) == set()


@pytest.mark.parametrize("page", PAGES)
def test_page_with_its_figures_is_under_1500_kb(site, page):
    file = site / f"{page}.html"
    sources = {image["src"] for image in parsed(file).select("article img[src]")}
    images = [file.parent / source for source in sources if not source.startswith("data:")]
    assert sum(part.stat().st_size for part in [file, *images]) < 1_500_000


@pytest.mark.parametrize("page", NOTEBOOKS)
def test_page_links_to_its_notebook(site, page):
    copy = readers_copy(site, page)
    run, download = parsed(site / f"{page}.html").select(
        ".bd-run a[href$='.ipynb']:not([href^=http])"
    )
    (name,) = parse_qs(urlsplit(run["href"]).query)["path"]
    assert download["href"].endswith(f"notebooks/{copy.name}")
    assert (site / "lite" / "files" / name).read_bytes() == copy.read_bytes()
    assert (site / "_sources" / f"{page}.ipynb").read_bytes() == copy.read_bytes()


@pytest.mark.parametrize("page", NOTEBOOKS)
def test_download_has_all_the_code_and_plain_text(site, page):
    copy = readers_copy(site, page)
    run = [cell for cell in Chapter(ROOT / f"{page}.ipynb").readers_cells if not cell.is_text]
    code = chapters_code(nbformat.read(copy, as_version=4).cells)
    for cell, source in zip(code, run, strict=True):
        assert source.source in cell.source
        assert not any(isinstance(node, ast.Assert) for node in ast.walk(ast.parse(cell.source)))
    text = reading(copy)
    assert re.findall(r"\{[\w:]+\}`|(?:```|:::)\{.*|^\(.*\)=$", text, flags=re.M) == []
    built = parsed(site / f"{page}.html")
    for number in built.select("article .eqno"):
        assert rf"\tag{{{number.text.strip('()#')}}}" in text
    for number in built.select("article .caption-number"):
        assert number.text.strip() in text


@pytest.mark.parametrize("page", NOTEBOOKS)
def test_a_folded_cell_shows_a_title_and_not_a_scrap_of_code(site, page):
    for cell in nbformat.read(readers_copy(site, page), as_version=4).cells:
        if cell.metadata.get("jupyter", {}).get("source_hidden"):
            assert cell.source.startswith("# @title ")
            assert cell.metadata["cellView"] == "form"  # which folds it on Colab


@pytest.mark.parametrize("page", CHAPTERS)
def test_at_the_books_givens_an_examples_text_comes_out_as_it_is_stored(site, page):
    chapter, kernel = Chapter(ROOT / f"{page}.ipynb"), Kernel()
    with matplotlib.rc_context():
        for example in chapter.examples:
            run = [cell for cell in example.cells if cell.is_run_by_reader]
            for cell in chapter.needed_by(run) + run:
                kernel.run(cell)
    passages = list(filter(is_live_text, nbformat.read(readers_copy(site, page), 4).cells))
    assert len(passages) >= len(chapter.examples)
    for passage in passages:
        shown = eval(passage.source[passage.source.index("show(") :], kernel.names | {"show": show})
        assert shown.text.split() == stored(passage).split()


@pytest.mark.parametrize("page", CHAPTERS)
def test_each_exercise_has_a_cell_to_work_in_and_the_pages_box(site, page):
    built, copy = parsed(site / f"{page}.html"), nbformat.read(readers_copy(site, page), 4).cells
    exercises = built.select("div.exercise")
    assert sum(cell.source.strip() == "# Your working" for cell in copy) == len(exercises)
    assert sum(cell.source.startswith("<details>") for cell in copy) == len(exercises)
    keys = [box["data-key"] for box in built.select(".bd-answers")]
    assert [cell.source.split('"')[1] for cell in copy if is_box(cell)] == keys
    assert not any("$" in label for key in keys for label, _, _ in unseal(key))
    for exercise, solution in zip(exercises, built.select("div.solution"), strict=True):
        if "By hand:" in exercise.p.text:
            assert "bd-answers" in solution.find_previous_sibling()["class"], exercise.p.text
        assert not solution.select("figure"), "The reader's notebook cannot show it."


@pytest.mark.parametrize("page", NOTEBOOKS)
def test_a_notebooks_text_holds_nothing_that_the_page_does_not_show(site, page):
    def words(text):
        return Counter(re.findall(r"[A-Za-z]{3,}", text))

    article = BeautifulSoup(str(parsed(site / f"{page}.html").article), "html.parser")
    for unseen in article.select("script, style, template, noscript, [hidden]"):
        unseen.decompose()
    for code in article.select(".cell_input"):
        if not code.find_parent(class_="solution"):
            code.decompose()
    cited = " ".join(link["title"] for link in article.select(".bibtex-citation a[title]"))
    shown = words(f"{article.get_text()} {article.get_text(' ')} {cited} {NOTE} References Notes")
    text = reading(readers_copy(site, page)).replace(END.partition("{}")[0], "")
    markup = r"\]\([^)]*\)|</?(span|sub|sup|br|details|summary)>|```python"
    markup += r"|&(amp|lt);|\\(tag|[vV]ert)\b"
    assert set(words(re.sub(markup, " ", text)) - shown) == set()


@pytest.mark.parametrize("page", NOTEBOOKS)
def test_the_repositorys_copy_of_a_notebook_is_up_to_date(site, page):
    """If it is not, run: python tasks.py refresh. A last digit may differ between computers."""
    built = readers_copy(site, page)
    kept = ROOT / "chapters" / built.name

    def code_and_text(file):
        code = [cell for cell in nbformat.read(file, 4).cells if cell.cell_type == "code"]
        answers = [unseal(cell.source.split('"')[1]) for cell in code if is_box(cell)]
        # MyST-NB adds a blank line if the kernel happens to send a line's end in a later message.
        text = re.sub(r"\n+", "\n", reading(file))
        return [cell.source for cell in code if not is_box(cell)], f"{text} {answers}"

    (old_code, old_text), (new_code, new_text) = code_and_text(kept), code_and_text(built)
    assert old_code == new_code
    old, new = (re.split(r"([−-]?\d[\d.,]*)", text) for text in (old_text, new_text))
    assert old[::2] == new[::2]
    assert sum(a != b for a, b in zip(old, new, strict=True)) <= 2 + len(new) / 200


@pytest.mark.parametrize("page", CHAPTERS)
def test_the_sheets_have_every_exercise_and_keep_the_solutions_apart(site, page):
    chapter, problems, solutions = (
        parsed(site / f"{page}{kind}.html") for kind in ("", "-problems", "-solutions")
    )
    count = len(chapter.select("div.exercise"))
    own = {exercise["id"] for exercise in chapter.select("div.exercise")}
    assert own <= {exercise["id"] for exercise in problems.select("div.exercise")}
    assert not problems.select("div.solution")
    assert len(solutions.select("div.solution")) == count >= 5
    for image in solutions.select("img[src]:not([src^=data])"):
        assert ((site / page).parent / image["src"]).is_file()


@pytest.mark.parametrize("page", CHAPTERS)
def test_a_sheet_holds_all_that_its_problems_cite(site, page):
    sheet = site / f"{page}-problems.html"
    links = parsed(sheet).select(":is(.exercise, .example) a[href]")
    cited = {urlsplit(link["href"]).fragment for link in links}
    needed = {name for name in cited if re.match(r"(equation|fig|tab|eg|ex|alg)-", name)}
    assert needed
    assert needed - anchors(sheet) == set()
    for image in parsed(sheet).select("img[src]:not([src^=data])"):
        assert (sheet.parent / image["src"]).is_file()


@pytest.mark.parametrize("page", PAGES)
def test_a_chapter_or_section_is_cited_by_the_number_in_its_heading(site, page):
    file = site / f"{page}.html"
    for link in parsed(file).select("article a.reference.internal[title]"):
        if cited := re.fullmatch(r"(?:Chapter|Section)\s([\d.]+)", link.get_text()):
            path, _, anchor = link["href"].partition("#")
            target = parsed((file.parent / path).resolve() if path else file).find(id=anchor)
            sections = [target] * (target.name == "section") + target.find_parents("section")
            headings = [section.find(re.compile(r"^h\d")) for section in sections]
            number = next(filter(None, (h.find(class_="section-number") for h in headings)))
            assert number.get_text().strip() == f"{cited[1]}."


def test_the_api_reference_reads_every_docstring_as_it_was_meant(site):
    """Sphinx takes what is before a colon for a type, and the first of two attributes too."""
    article = parsed(site / "book/appendices/api.html").article
    assert "Type:" not in [name.get_text() for name in article.select(".field-list > dt")]
    assert re.findall(r"\w+ \(\w+,\)", article.get_text()) == []


def test_a_downloaded_chapter_runs_alone(site, tmp_path, monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)
    monkeypatch.delenv("BATCHDIST_SLIDERS", raising=False)
    notebook = nbformat.read(readers_copy(site, CHAPTERS[0]), as_version=4)
    NotebookClient(notebook, timeout=600).execute(cwd=str(tmp_path))
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    kinds = {kind for output in outputs for kind in output.get("data", {})}
    assert {"image/svg+xml", "text/markdown"} <= kinds
    assert any('class="bd-slider"' in o.get("data", {}).get("text/html", "") for o in outputs)


def test_lite_has_our_wheel_and_never_asks_pypi(site):
    (wheel,) = (site / "lite" / "pypi").glob("batchdist_book-*.whl")
    with zipfile.ZipFile(wheel) as archive:
        assert {"batchdist/__init__.py", "batchdist/widgets/slider.js"} <= set(archive.namelist())
    config = json.loads((site / "lite" / "jupyter-lite.json").read_text(encoding="utf-8"))
    plugins = config["jupyter-config-data"]["litePluginSettings"]
    assert plugins["@jupyterlite/pyodide-kernel-extension:kernel"]["disablePyPIFallback"] is True


def test_no_graded_answer_is_published(site):
    for file in site.rglob("*.ipynb"):
        assert not re.search("BEGIN (SOLUTION|HIDDEN TESTS)", file.read_text("utf-8")), file
