"""Join the site's pages into one, with a title page, the contents and the solutions at the back.

Every link that is to show a page number has the class bd-page. `printing` fills those in.
"""

import itertools
import json
import posixpath
from dataclasses import dataclass
from html import escape
from pathlib import Path
from urllib.parse import urljoin

import matplotlib
from bs4 import Tag

import batchdist
from tools.booksite.built import destination, for_paper, new_tag, paper_page
from tools.booksite.passages import HEADINGS
from tools.booksite.subjects import INDEX
from tools.contents import AUTHOR, TITLE

SOLUTIONS = "solutions"
#: Matplotlib's own fonts, so that the pages fall alike on every computer.
FONTS = {
    "STIXGeneral.ttf": ("Book", "normal", "normal"),
    "STIXGeneralItalic.ttf": ("Book", "normal", "italic"),
    "STIXGeneralBol.ttf": ("Book", "bold", "normal"),
    "STIXGeneralBolIta.ttf": ("Book", "bold", "italic"),
    "DejaVuSansMono.ttf": ("Code", "normal", "normal"),
    "DejaVuSansMono-Bold.ttf": ("Code", "bold", "normal"),
}
ABOUT = (
    "This book is made from Jupyter notebooks. Its web edition has the same text, with sliders "
    "that move, boxes that check your answers, and the code that draws the figures and tests the "
    "results. Here that code is left out, and each slider is shown at one setting. "
    "The solutions to the exercises are at the back."
)


@dataclass
class Chapter:
    page: str
    part: str
    article: Tag

    @property
    def title(self) -> str:
        return self.article.select("h1")[0].get_text()


def anchor(page: str, name: str = "") -> str:
    """An anchor of one page, made unique in the whole book."""
    return f"{posixpath.basename(page)}--{posixpath.basename(name)}"


def _relink(chapter: Chapter, pages: list[str], root: str) -> None:
    """Point links within the book at its one page. A link to a download becomes plain text."""
    page, article = chapter.page, chapter.article
    for tag in article.select("[id]"):
        tag["id"] = anchor(page, str(tag["id"]))
    for image in article.select("img:not([src^='data:'])"):
        image["src"] = urljoin(root + page, str(image["src"]))
    for link in article.select("a[href]:not([href^=http])"):
        if (found := destination(page, link)) and found[0] in pages:
            link["href"] = f"#{anchor(*found)}"
        else:
            link.unwrap()
    for link in article.select(".bd-index a[href]"):
        link["class"] = "bd-page"


def _pin_anchors(article: Tag) -> None:
    """Make sure that each anchor falls on the same page as its words.

    A section may start at the foot of one page, and have its heading on the next. And the box of a
    word in a page's first line reaches up into the page before, whereas a point cannot.
    """
    for term in article.find_all("strong", id=True):
        term.insert(0, new_tag(f'<span id="{term.attrs.pop("id")}"></span>'))
    for heading in article.select("section > :is(h1, h2, h3, h4)"):
        heading["id"] = heading.find_parents()[0].attrs.pop("id")
        for label in heading.find_previous_siblings("span"):
            heading.append(label)


def _number_worded_links(chapters: list[Chapter]) -> None:
    """A link such as "later in the chapter" leads nowhere on paper, so add its section's number."""
    numbers: dict[str, str] = {}
    for chapter in chapters:
        number = ""
        for heading in chapter.article.find_all(HEADINGS):
            if own := heading.find(class_="section-number"):  # a subsection has its section's
                number = own.text.strip(". ")
            names = [heading.get("id"), *(label["id"] for label in heading.find_all(id=True))]
            numbers |= {f"#{name}": number for name in names if name}
    for chapter in chapters:
        for link in chapter.article.find_all("a", class_="internal"):
            number = numbers.get(str(link["href"]), "")
            if number and not link.text.startswith(("Chapter", "Section")):
                place = f"§{number}" if "." in number else f"Ch.\N{NO-BREAK SPACE}{number}"
                link.append(new_tag(f'<span class="bd-place"> [{place}]</span>'))


def _move_footnotes(article: Tag) -> None:
    """From the end of the chapter to the end of the paragraph, list or table that cites each."""
    for link in reversed(article.find_all("a", class_="footnote-reference")):
        block = next(tag for tag in link.parents if tag.find_parents()[0].name == "section")
        (note,) = article.find_all(id=str(link["href"])[1:])
        block.insert_after(note)
    for rule in article.select("hr.footnotes"):
        rule.decompose()


def _take_solutions(chapters: list[Chapter]) -> Chapter:
    """Move every solution to a chapter of its own, and leave its page's number in its place."""
    back = new_tag("<article><h1>Solutions to the exercises</h1></article>")
    for chapter in chapters:
        if solutions := chapter.article.select("div.solution"):
            heading = f'<h2 id="{anchor(SOLUTIONS, chapter.page)}">{escape(chapter.title)}</h2>'
            back.append(new_tag(heading))
        for solution in solutions:
            link = f'<a class="bd-page" href="#{solution["id"]}">000</a>'
            solution.replace_with(new_tag(f'<p class="bd-pointer">Solution on page {link}</p>'))
            back.append(solution)
    return Chapter(SOLUTIONS, chapters[-1].part, back)


def _contents(chapters: list[Chapter]) -> str:
    def line(kind: str, heading: Tag, target: str) -> str:
        return (
            f'<p class="{kind}"><a href="#{target}">{heading.decode_contents()}</a>'
            f'<a class="bd-page" href="#{target}">000</a></p>'
        )

    lines, part = [], ""
    for chapter in chapters:
        if chapter.part != part:
            lines.append(f'<p class="bd-part">{escape(part := chapter.part)}</p>')
        lines.append(line("bd-chapter", chapter.article.select("h1")[0], anchor(chapter.page)))
        for heading in chapter.article.select("section > h2:has(.section-number)"):
            lines.append(line("bd-section", heading, str(heading["id"])))
    return f'<nav class="bd-contents"><h1>Contents</h1>{"".join(lines)}</nav>'


def _with_running_head(chapter: Chapter, opens_part: bool) -> str:
    name, title = anchor(chapter.page), json.dumps(chapter.title, ensure_ascii=False)
    part = f'<p class="bd-part">{escape(chapter.part)}</p>' if opens_part else ""
    return (
        f"<style>@page {name} {{ @top-left {{ content: {title}; }} }}</style>"
        f'<div id="{name}" style="page: {name}">{part}{chapter.article.decode_contents()}</div>'
    )


def _style() -> str:
    folder = Path(matplotlib.get_data_path(), "fonts", "ttf")
    faces = [
        f"@font-face {{ font-family: {family}; font-weight: {weight}; font-style: {style}; "
        f'src: url("{(folder / file).as_uri()}"); }}'
        for file, (family, weight, style) in FONTS.items()
    ]
    rules = Path(__file__).with_suffix(".css").read_text(encoding="utf-8")
    return f"<style>{''.join(faces)}{rules}</style>"


def join(site: Path, parts: dict[str, str]) -> str:
    """One page of HTML. `parts` has the book's pages in order, each with the name of its part."""
    root = f"{site.as_uri()}/"
    chapters = [Chapter(page, part, for_paper(site, page)) for page, part in parts.items()]
    for chapter in chapters:
        _relink(chapter, list(parts), root)
        _pin_anchors(chapter.article)
        _move_footnotes(chapter.article)
    _number_worded_links(chapters)
    chapters.insert(list(parts).index(INDEX), _take_solutions(chapters))
    front = (
        f'<header class="bd-title"><p class="bd-name">{TITLE}</p><p>by {AUTHOR}</p>'
        f"<p>Version {batchdist.__version__}</p><p class='bd-about'>{ABOUT}</p></header>"
    )
    body = front + _contents(chapters)
    for _, part in itertools.groupby(chapters, lambda chapter: chapter.part):
        body += "".join(_with_running_head(chapter, k == 0) for k, chapter in enumerate(part))
    return paper_page(TITLE, f'{_style()}<article class="bd-volume">{body}</article>', root)
