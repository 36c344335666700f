"""The glossary's cross-references, and the index of subjects, which is made from the glossary."""

import itertools
import posixpath
import re
from dataclasses import dataclass
from html import escape
from pathlib import Path

from bs4 import Tag
from docutils import nodes
from sphinx.application import Sphinx

from .built import destination
from .passages import Section

GLOSSARY = "book/appendices/glossary"
INDEX = "book/appendices/subjects"
MENTIONS = 2  # in a section, for the index to list it
OTHER_PLACES = 5  # the most that are listed besides those to which the glossary links
NOT_INDEXED = {"Summary", "Further reading", "Exercises", "Your own problem"}
#: Terms that the book also uses in another sense. The index gives only where they are taught.
EVERYDAY = {"absorption", "capacity", "control", "fraction", "front", "order", "parameter", "pass"}
EVERYDAY |= {"saddle", "stable", "state", "stop", "weight"}
Place = tuple[Section, str]  # with an anchor in it


def link_glossary(app: Sphinx, page: nodes.document, name: str) -> None:
    """Make each "See *term*" a link to that term's row."""
    if name != GLOSSARY:
        return
    for term in page.findall(nodes.strong):
        term.parent["ids"] = [nodes.make_id(f"term {term.astext()}")]
    for term in list(page.findall(nodes.emphasis)):
        link = nodes.reference(refid=nodes.make_id(f"term {term.astext()}"), internal=True)
        term.replace_self(link)
        link += term


@dataclass
class Entry:
    term: str
    synonyms: list[str]
    taught_in: list[tuple[str, str]]  # pages and anchors
    see: str


def _entries(glossary: Tag) -> list[Entry]:
    entries = []
    for row in glossary.select('p[id^="term-"]'):
        term = row.select("strong")[0].get_text()
        synonyms = re.match(r" \(([^)]+)\)", row.get_text().removeprefix(term))
        see = row.select_one("a > em")
        places = [destination(GLOSSARY, link) for link in row.select("a") if not see]
        names = synonyms[1].split(", ") if synonyms else []
        entries.append(Entry(term, names, list(filter(None, places)), see.text if see else ""))
    return entries


def _pattern(names: list[str]) -> re.Pattern[str]:
    """Any of these names, as whole words, in the singular or the plural."""
    forms = [re.sub(r"y$", "(?:y|ie)", re.escape(name)) for name in names]
    return re.compile(rf"(?<![\w-])(?:{'|'.join(forms)})(?:e?s)?(?![\w-])", re.I)


def _definition(sections: list[Section], entry: Entry) -> Place:
    """Where these sections put a term in bold, or else first use it.

    A sentence may leave out a term's last word, as in "this is called a *Bayesian* estimate".
    """
    names = [entry.term, *entry.synonyms]
    for pattern in _pattern(names), _pattern([name.rsplit(" ", 1)[0] for name in names]):
        passages = [(s, p) for s in sections for p in s.passages]
        bold = [(s, at) for s, p in passages for term, at in p.bold.items() if pattern.search(term)]
        if found := bold or [(s, p.anchor) for s, p in passages if pattern.search(p.text)]:
            return found[0]
    return sections[0], sections[0].anchors[0]


def _taught(entry: Entry, chapters: list[Section]) -> list[Place]:
    """The definition in each section to which the glossary links, or in a subsection of it."""
    places = []
    for linked in chapters:
        if any((linked.page, anchor) in entry.taught_in for anchor in linked.anchors):
            within = chapters[chapters.index(linked) :]
            within = [s for s in within if f"{s.number}.".startswith(f"{linked.number}.")]
            places.append(_definition(within, entry))
    return places


def _used(term: str, chapters: list[Section]) -> list[Place]:
    """The first mention in each of the sections that say most of a term."""
    pattern, weighed = _pattern([term]), []
    for section in chapters:
        found = [p for p in section.passages if pattern.search(p.text)]
        weight = len(found) + MENTIONS * bool(pattern.search(section.heading))
        if found and weight >= MENTIONS and section.heading not in NOT_INDEXED:
            weighed.append((weight, (section, found[0].anchor)))
    weighed.sort(key=lambda weighed_place: -weighed_place[0])
    return [place for _, place in weighed[:OTHER_PLACES]]


def _line(entry: Entry, chapters: list[Section]) -> str:
    if entry.see:
        return f"<p>{escape(entry.term)}, <i>see</i> {escape(entry.see)}</p>"
    used = [] if entry.term in EVERYDAY else _used(entry.term, chapters)
    links = {}  # one to a section's number, and the bold one if there are two
    for form, places in ("{}", used), ("<b>{}</b>", _taught(entry, chapters)):
        for section, anchor in places:
            path = posixpath.relpath(f"{section.page}.html", posixpath.dirname(INDEX))
            links[section.number] = form.format(f'<a href="{path}#{anchor}">{section.number}</a>')
    numbers = sorted(links, key=lambda number: list(map(int, number.split("."))))
    listed = ", ".join(links[number] for number in numbers)
    return f"<p>{escape(entry.term)}, <span>{listed}</span></p>" if links else ""


def write_index(site: Path, glossary: Tag, chapters: list[Section]) -> None:
    """Fill in the built page of the index."""
    lines = []
    for letter, entries in itertools.groupby(_entries(glossary), lambda e: e.term[0].upper()):
        lines += [f"<h2>{letter}</h2>", *(_line(entry, chapters) for entry in entries)]
    file = site / f"{INDEX}.html"
    before, start, rest = file.read_text(encoding="utf-8").partition('<div class="bd-index">')
    after = rest[rest.index("</div>") :]
    file.write_text(before + start + "\n".join(lines) + after, encoding="utf-8")
