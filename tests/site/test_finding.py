"""Search, the index of subjects and the glossary's links: whether each leads to the place."""

import re
from urllib.parse import quote

import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect

from tools.booksite.subjects import GLOSSARY, INDEX
from tools.contents import PAGES


@pytest.fixture(scope="module")
def search(visit, site):
    """A function that gives the address and the excerpt of each result. It needs no server."""
    address = (site / "search.html").as_uri()
    with visit(address) as page:

        def results(query):
            page.goto(f"{address}?q={quote(query)}")
            page.evaluate("MathJax.startup.promise")
            assert page.problems == []
            return page.locator("#search-results li").evaluate_all(
                "all => all.map(li => [li.querySelector('a').getAttribute('href'), li.innerText])"
            )

        yield results


@pytest.mark.parametrize(
    ("query", "place"),
    [
        ("Table 2", "reflux/energy.html"),
        ("vapor pressure", "phase-equilibrium.html"),
        ("Example 15.1", "packed-towers.html"),
        ("Kremser", "stages.html"),
        ("figure 2.6", "simple-still.html#fig-"),
        ("equation (2.3)", "simple-still.html#equation-eq-still-rayleigh"),
        ("optimize_reflux", "api.html#batchdist.optimize_reflux"),
    ],
)
def test_the_first_result_is_the_place(search, query, place):
    assert place in search(query)[0][0]


@pytest.mark.parametrize(
    ("american", "british"),
    [
        ("vaporize", "vaporise"),
        ("optimization", "optimisation"),
        ("liters", "litre"),
        ("sulfur dioxide", "sulphur dioxide"),
        ("channeling", "channelling"),
        ("behavior", "behaviour"),
    ],
)
def test_either_spelling_finds_the_same(search, american, british):
    assert search(american) == search(british) != []


def test_an_excerpt_shows_no_tex(search):
    excerpts = [text for _, text in search("mole fraction")]
    assert len(excerpts) > 20
    assert [text for text in excerpts if "\\" in text] == []


@pytest.mark.parametrize("query", ["", "the", "zzyzx", "<img src=x onerror=alert(1)>", "\\(("])
def test_a_query_that_matches_nothing_finds_nothing(search, query):
    assert search(query) == []


def test_a_result_opens_at_its_paragraph(visit, url):
    with visit(f"{url}{PAGES[0]}.html") as page:
        page.locator(".search-button-field:visible").first.click()
        page.locator("input[type=search]:visible").fill("separatrix")
        page.keyboard.press("Enter")
        page.locator("#search-results li a[href*='simple-still']").first.click()
        page.wait_for_url("**/simple-still.html#*")
        page.evaluate("window.bookIsFitted")
        expect(page.locator("p:target")).to_contain_text("separatrix")
        expect(page.locator("p:target")).to_be_in_viewport()
        assert page.problems == []


def article(site, page):
    return BeautifulSoup((site / f"{page}.html").read_text("utf-8"), "html.parser").article


def test_each_see_of_the_glossary_is_a_link_to_that_term(site):
    glossary = article(site, GLOSSARY)
    pointers = [row for row in glossary.select("td > p") if ". See " in row.text]
    assert len(pointers) > 50
    for row in pointers:
        assert glossary.find(id=row.a["href"][1:]).strong.text == row.em.text


def test_the_index_has_the_glossarys_terms_and_leads_to_a_definition(site):
    index = {p.text.partition(", ")[0]: p for p in article(site, INDEX).select(".bd-index p")}
    terms = {term.text.partition(", ")[0] for term in article(site, GLOSSARY).select("td strong")}
    assert len(terms - set(index)) <= 1  # which an appendix teaches, and no chapter
    assert len(index["azeotrope"].select("a")) > 1
    page, _, anchor = index["residue curve"].b.a["href"].partition("#")
    place = article(site, re.sub(r"^\.\.(.*)\.html", r"book\1", page)).find(id=anchor)
    assert (place.name, place.text) == ("strong", "residue curve")
