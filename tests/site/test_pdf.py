"""The PDF, of a part of the book: the whole takes some minutes."""

import re
import shutil

import pytest
from pypdf import PdfReader

from tools.booksite.built import for_paper
from tools.booksite.subjects import INDEX
from tools.contents import PARTS
from tools.pdf.__main__ import make
from tools.pdf.printing import PrintError

CHAPTER = "book/distillation/simple-still"


@pytest.fixture(scope="module")
def pdf(browser, site, tmp_path_factory):
    file = tmp_path_factory.mktemp("a folder") / "book.pdf"
    make(browser, site, {page: PARTS[page] for page in (CHAPTER, INDEX)}, file)
    return PdfReader(file)


@pytest.fixture(scope="module")
def pages(pdf):
    """The text of each page, without its spaces, by its number."""
    return {k: "".join(page.extract_text().split()) for k, page in enumerate(pdf.pages, 1)}


def test_the_contents_and_the_bookmarks_give_the_true_pages(pdf, pages):
    lines = re.findall(r"^(2\.\d+\. \D+?) ?(\d+)$", pdf.pages[1].extract_text(), re.M)
    assert len(lines) > 10
    for (title, number), bookmark in zip(lines, pdf.outline[1], strict=True):
        assert "".join(title.split()) in pages[int(number)]
        assert pdf.get_destination_page_number(bookmark) + 1 == int(number)


def test_solutions_are_at_the_back_on_the_pages_that_their_exercises_give(pages):
    text = "".join(pages.values())
    numbers = re.findall(r"Solutiononpage(\d\d)", text)
    assert len(numbers) == text.count("SolutiontoExercise") >= 5
    assert text.rindex("Solutiononpage") < text.index("SolutiontoExercise")
    for k, number in enumerate(numbers, 1):
        assert f"SolutiontoExercise2.{k}" in pages[int(number)]


def test_the_index_gives_the_page_of_a_definition(pages):
    (number,) = re.findall(r"singularpoint,(\d+)", "".join(pages.values()))
    assert "singularpoints" in pages[int(number)]


def test_every_link_leads_to_a_place_in_the_book(pdf):
    links = [link.get_object() for page in pdf.pages for link in page.get("/Annots", [])]
    assert len(links) > 100
    assert {link["/Dest"] for link in links} <= set(pdf.named_destinations)


def test_no_page_is_blank_or_has_tex_or_folded_code(pages):
    assert min(map(len, pages.values())) > 60  # more than a running head
    text = "".join(pages.values())
    assert re.findall(r"\\[a-z(\[]|plt\.show|assert", text) == []
    assert "bd.simulate(" in text
    assert "Relativevolatilityα:2.4" in text  # where the slider stands


def test_an_equation_that_would_be_clipped_is_refused(browser, site, tmp_path):
    shutil.copytree(site / "_static", tmp_path / "_static")
    wide = r'<div class="math" id="wide">\[\frac{1}{' + "x + " * 60 + r"x}\]</div>"
    (tmp_path / INDEX).parent.mkdir(parents=True)
    (tmp_path / f"{INDEX}.html").write_text(f"<article><h1>Index</h1>{wide}</article>")
    with pytest.raises(PrintError, match=r"do not fit(?s:.*)subjects--wide"):
        make(browser, tmp_path, {INDEX: ""}, tmp_path / "book.pdf")
    assert not (tmp_path / "book.pdf").exists()


def test_a_figure_may_name_the_setting_of_its_slider_that_paper_shows(site):
    still = for_paper(site, "book/absorption/packed-towers").select_one("#fig-packed-slider").text
    assert "Water / test flow: 0.25." in still
    assert "absorption factor is 0.39" in still  # L/(mV) = 0.25 × 150/(1.6 × 60)
