"""Write the PDF into the built site, and link to it. Run by `python tasks.py pdf`."""

import sys
import time
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

from tools.browser import launch
from tools.build import SITE
from tools.contents import PAGES, PARTS

from . import volume
from .printing import PrintError, print_book

NAME = "batchdist.pdf"


def make(browser: Browser, site: Path, parts: dict[str, str], target: Path) -> int:
    """Print these pages of the site as one book. Returns the number of its pages."""
    html = target.with_suffix(".html")
    html.write_text(volume.join(site, parts), encoding="utf-8")
    try:
        return print_book(browser, html, target)
    finally:
        html.unlink()


def link_from_front_page() -> None:
    """The build cannot write this link, since the PDF may never be made."""
    file = SITE / f"{PAGES[0]}.html"
    bar = '<p class="bd-run">'
    link = f'<a href="{"../" * PAGES[0].count("/")}{NAME}">The whole book as a PDF</a> '
    text = file.read_text(encoding="utf-8").replace(link, "")
    file.write_text(text.replace(bar, bar + link), encoding="utf-8")


def main() -> None:
    start = time.monotonic()
    print("Printing the book. This takes a few minutes.", flush=True)
    with sync_playwright() as playwright:
        if not (browser := launch(playwright)):
            sys.exit("The PDF is printed by Chromium, Chrome or Edge, and none was found.")
        try:
            pages = make(browser, SITE, PARTS, SITE / NAME)
        except PrintError as error:
            sys.exit(str(error))
    link_from_front_page()
    size, seconds = (SITE / NAME).stat().st_size / 1e6, time.monotonic() - start
    print(f"Wrote {SITE / NAME}: {pages} pages, {size:.1f} MB, in {seconds:.0f} s.")


if __name__ == "__main__":
    main()
