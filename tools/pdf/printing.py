"""Print the joined book. A browser cannot say on which page a thing falls, but its PDF can."""

import io
import logging
from pathlib import Path

from playwright.sync_api import Browser, Page
from pypdf import PdfReader, PdfWriter

from tools.contents import AUTHOR

PASSES = 4  # at most. Two are enough, unless the page numbers themselves move a line.
#: Whatever is wider than the text, or was not typeset.
FAULTS = """() => [...document.querySelectorAll(
    '.bd-scrolls, .math:not(:has(mjx-container)), mjx-merror'
)].map(box => `In ${box.closest('[id]').id}: ${box.textContent.trim().slice(0, 60)}`)"""
#: Without a font for it, each letter of the glossary's Korean is drawn as the same box.
HAS_KOREAN = """() => new Set([...'가흡'].map(letter => {
    const canvas = document.createElement('canvas');
    canvas.getContext('2d').fillText(letter, 0, 20);
    return canvas.toDataURL();
})).size > 1"""
#: Gives each link its page's number, and says whether any changed.
NUMBER = """pages => {
    const number = link => String(pages[link.hash.slice(1)]);
    const wrong = [...document.querySelectorAll('.bd-page')].filter(a => a.text !== number(a));
    for (const link of wrong) link.text = number(link);
    // In the index, two sections on one page make one link, which is bold if either is.
    for (const list of document.querySelectorAll('.bd-index p > span')) {
        const links = [...list.children].sort((a, b) => a.matches('b') - b.matches('b'));
        const kept = Object.values(Object.fromEntries(links.map(link => [link.textContent, link])));
        list.replaceChildren(...kept.flatMap(link => [', ', link]).slice(1));
    }
    return wrong.length > 0;
}"""
CONTENTS = """() => [...document.querySelectorAll('.bd-contents a:first-child')]
    .map(link => [link.parentElement.matches('.bd-chapter'), link.innerText, link.hash.slice(1)])"""


class PrintError(Exception):
    """The book cannot be printed whole."""


def _places(pdf: PdfReader) -> dict[str, int]:
    """The number of the page that each link leads to."""
    numbers = {page.indirect_reference: k for k, page in enumerate(pdf.pages, 1)}
    return {
        name[1:]: numbers[place.raw_get("/Page")] for name, place in pdf.named_destinations.items()
    }


def _print_with_numbers(page: Page) -> tuple[PdfReader, dict[str, int]]:
    """Print again until the page numbers that are shown are the true ones."""
    for _ in range(PASSES):
        pdf = PdfReader(io.BytesIO(page.pdf(prefer_css_page_size=True, print_background=True)))
        if not page.evaluate(NUMBER, places := _places(pdf)):
            return pdf, places
    raise PrintError("The page numbers do not settle.")


def print_book(browser: Browser, html: Path, target: Path) -> int:
    """Write the PDF, with the contents as its bookmarks. Returns the number of pages."""
    page = browser.new_page()
    page.set_default_timeout(0)
    page.emulate_media(media="print")
    page.goto(html.as_uri())
    page.evaluate("window.bookIsFitted")
    if faults := page.evaluate(FAULTS):
        raise PrintError(
            "These do not fit the page, or are not typeset:\n" + "\n".join(faults[:20])
        )
    if not page.evaluate(HAS_KOREAN):
        print("The glossary's Korean will show as boxes. Install a font for it, such as Nanum.")
    pdf, places = _print_with_numbers(page)

    # pypdf remarks that its copy has a few more objects than the browser's file, which is no fault.
    logging.getLogger("pypdf").setLevel(logging.ERROR)
    book, chapter = PdfWriter(clone_from=pdf), None
    for is_chapter, title, name in page.evaluate(CONTENTS):
        parent = None if is_chapter else chapter
        mark = book.add_outline_item(
            title=title, page_number=places[name] - 1, parent=parent, is_open=False
        )
        chapter = mark if is_chapter else chapter
    book.add_metadata({"/Author": AUTHOR})
    book.write(target)
    page.close()
    return len(pdf.pages)
