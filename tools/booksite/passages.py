"""The text of the built pages, by section and paragraph: what search and the index look through."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from bs4 import Tag
from docutils import nodes
from sphinx.application import Sphinx

HEADINGS = ["h1", "h2", "h3", "h4"]
#: A solution is folded, and would be given away.
NOT_SEARCHED = {"solution", "cell_input", "bd-slider", "bd-index"}
#: Boxes that have a number or a name, by which a reader may look for them.
NAMES = ".caption-number, .eqno, dt[id] .sig-name, td:first-child strong"


@dataclass
class Passage:
    anchor: str
    text: str
    name: str  # such as "Example 2.1", or ""
    bold: dict[str, str]  # the terms that it defines, each with its own anchor


@dataclass
class Section:
    page: str
    anchors: list[str]  # its own, and its labels
    number: str  # such as "3.7", or "" outside the chapters. A subsection has its section's.
    heading: str
    chapter: str
    passages: list[Passage] = field(default_factory=list)


def give_anchors(app: Sphinx, page: nodes.document, _: str) -> None:
    """Let a link lead to any paragraph, and to any term in bold."""
    for letter, kind in ("p", nodes.paragraph), ("b", nodes.strong):
        for k, node in enumerate(page.findall(kind)):
            node["ids"] = node["ids"] or [f"{letter}{k}"]


def _text(tag: Tag) -> str:
    cells = tag.find_all(["th", "td"])
    return " ".join(" ".join(part.get_text() for part in cells or [tag]).split())


def _section(page: str, tag: Tag, chapter: str) -> Section:
    headings = [s.find_all(HEADINGS, limit=1)[0] for s in (tag, *tag.find_parents("section"))]
    numbers = [number.text for found in headings for number in found.select(".section-number")]
    heading = _text(headings[0]).removeprefix(numbers[0] if numbers else "")
    anchors = [str(named["id"]) for named in (tag, *tag.find_all("span", id=True, recursive=False))]
    return Section(page, anchors, numbers[0].strip(". ") if numbers else "", heading, chapter)


def _passage(tag: Tag) -> Passage:
    anchor = next(str(t["id"]) for t in (tag, *tag.parents) if t.has_attr("id"))
    if tag.css.match(".eqno"):
        return Passage(anchor, f"Equation {tag.text}", f"Equation {tag.text}", {})
    name = tag.select_one(NAMES)
    bold = {_text(term): str(term.get("id", anchor)) for term in tag.find_all("strong")}
    return Passage(anchor, _text(tag), _text(name) if name else "", bold)


def _pieces(parent: Tag) -> Iterator[Tag]:
    """The paragraphs and the like in a section, and its subsections, which are not entered."""
    for tag in parent.find_all(recursive=False):
        classes = set(tag.get_attribute_list("class"))
        if tag.name in ("p", "dt", "caption") or classes & {"eqno", "bd-table"} or _is_section(tag):
            yield tag
        elif not classes & NOT_SEARCHED:
            yield from _pieces(tag)


def _is_section(tag: Tag) -> bool:
    """The inside of a box is a <section> too, but has no heading."""
    return tag.name == "section" and bool(tag.find(HEADINGS, recursive=False))


def sections(page: str, article: Tag) -> Iterator[Section]:
    chapter = _text(article.find_all("h1")[0])
    for tag in filter(_is_section, article.find_all("section")):
        section = _section(page, tag, chapter)
        pieces = [piece for piece in _pieces(tag) if piece.name != "section" and piece.text.strip()]
        section.passages = list(map(_passage, pieces))
        yield section


def write_for_search(site: Path, every: list[Section]) -> None:
    """As a script, since a page that is opened from a folder may load no other kind of file."""
    data = [
        {
            "page": s.page,
            "anchor": s.anchors[0],
            "number": s.number,
            "heading": s.heading,
            "chapter": s.chapter,
            "passages": [[p.anchor, p.text, p.name, list(p.bold)] for p in s.passages],
        }
        for s in every
    ]
    text = json.dumps(data, ensure_ascii=False, separators=(",", ":"))
    (site / "passages.js").write_text(f"const SECTIONS = {text};\n", encoding="utf-8")
