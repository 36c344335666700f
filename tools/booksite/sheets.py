"""A chapter's exercises as a printable sheet, and their solutions as another.

The sheet of problems ends with all that they cite, so that it can be used without the book.
"""

import copy
import posixpath
from collections.abc import Iterator
from html import escape
from pathlib import Path

from bs4 import Tag

from tools.contents import PAGES

from .built import destination, paper_page

KINDS = ("problems", "solutions")
#: What a problem may cite, in the order in which the sheet gives them.
QUOTED = {
    "Examples and exercises that the problems cite": "div.example, div.exercise",
    "Tables": "table, div.bd-numbered",
    "Figures": "figure",
    "Equations and algorithms": "div.math, div.algorithm",
}
Place = tuple[str, Tag]  # a page, and an element of it
Articles = dict[str, Tag]


def _with_data(exercise: Tag) -> list[Tag]:
    """An exercise, and whatever stands between it and its solution."""
    parts = [exercise]
    for sibling in exercise.find_next_siblings():
        if {"solution", "exercise"} & set(sibling.get_attribute_list("class")):
            break
        parts.append(sibling)
    return parts


def _cited(page: str, part: Tag, articles: Articles) -> Iterator[Place]:
    """What `part` links to. An example brings the equations and the like that its working cites."""
    links = part.select("a[href]")
    if part.css.match("div.example") and part.parent:
        links += part.parent.select('a[href*="#equation-"], a[href*="#tab-"], a[href*="#alg-"]')
    for link in links:
        if (found := destination(page, link)) and found[0] in articles:
            target = articles[found[0]].find(id=found[1])
            if isinstance(target, Tag) and target.css.match(", ".join(QUOTED.values())):
                yield found[0], target


def _quoted(page: str, problems: list[Tag], articles: Articles) -> list[Place]:
    """All that the problems cite, and all that those things cite in turn. Captions are left."""
    places: list[Place] = [(page, part) for part in problems]
    for source, part in places:  # the list grows as it is read
        if not part.css.match("figure, table, div.bd-numbered"):
            for place in _cited(source, part, articles):
                held = {id(tag) for _, tag in places}
                if held.isdisjoint(map(id, [place[1], *place[1].parents])):
                    places.append(place)
    found = places[len(problems) :]
    return sorted(found, key=lambda place: (PAGES.index(place[0]), place[1].sourceline))


def _as_html(sheet: str, page: str, part: Tag) -> str:
    """An element of `page`, with links and pictures that work from the folder of `sheet`."""
    part = copy.copy(part)
    for givens in part.select(".cell") if part.css.match("div.example") else ():
        givens.decompose()  # the statement repeats them
    for link in part.select("a[href]"):
        if found := destination(page, link):
            path = posixpath.relpath(f"{found[0]}.html", posixpath.dirname(sheet))
            link["href"] = f"{path}#{found[1]}"
    return str(part)


def _contents(page: str, articles: Articles) -> dict[str, str]:
    problems = [
        part for found in articles[page].select("div.exercise") for part in _with_data(found)
    ]
    html = "".join(_as_html(page, page, part) for part in problems)
    quoted = _quoted(page, problems, articles)
    for heading, kind in QUOTED.items():
        if parts := [_as_html(page, *place) for place in quoted if place[1].css.match(kind)]:
            html += f"<h2>{heading}</h2>{''.join(parts)}"
    solutions = "".join(
        _as_html(page, page, part) for part in articles[page].select("div.solution")
    )
    return dict(zip(KINDS, (html, solutions), strict=True))


def links(page: str, html: str) -> list[str]:
    """A page's link to its sheets, if it has exercises."""
    problems, solutions = (f'<a href="{Path(page).name}-{kind}.html">{kind}</a>' for kind in KINDS)
    return [f"<span>Print the {problems} or the {solutions}</span>"] * ('class="exercise' in html)


def write(site: Path, page: str, articles: Articles) -> None:
    """Write the two sheets beside a page, if it has exercises."""
    if not articles[page].select_one("div.exercise"):
        return
    title = escape(articles[page].select("h1")[0].get_text())
    for kind, body in _contents(page, articles).items():
        sheet = f'<article class="bd-sheet"><h1>{title}: {kind}</h1>{body}</article>'
        html = paper_page(f"{title}: {kind}", sheet, root="../" * page.count("/"))
        (site / f"{page}-{kind}.html").write_text(html, encoding="utf-8")
