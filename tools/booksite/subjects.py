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
from .passages import Passage, Section

GLOSSARY = "book/appendices/glossary"
INDEX = "book/appendices/subjects"
MENTIONS = 2  # in a section, for the index to list it
OTHER_PLACES = 5  # the most that are listed besides those to which the glossary links
NOT_INDEXED = {"Summary", "Further reading", "Exercises", "Your own problem"}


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


def _place(section: Section, pattern: re.Pattern[str]) -> tuple[int, str]:
    """How much a section says of a term, and the anchor of its definition or first mention."""
    found: list[Passage] = [p for p in section.passages if pattern.search(p.text)]
    defining = [p for p in found if any(map(pattern.search, p.bold))]
    weight = len(found) + MENTIONS * (bool(defining) + bool(pattern.search(section.heading)))
    return weight, (defining or found)[0].anchor if found else section.anchors[0]


def _links(entry: Entry, chapters: list[Section], taught: list[Section]) -> list[str]:
    """The sections that teach a term, in bold, and those that say most of it."""
    pattern = _pattern([entry.term])
    weighed = [(s, *_place(s, pattern)) for s in chapters if s.heading not in NOT_INDEXED]
    weighed.sort(key=lambda place: -place[1])
    others = [(s, anchor) for s, weight, anchor in weighed[:OTHER_PLACES] if weight >= MENTIONS]
    any_name = _pattern([entry.term, *entry.synonyms])
    main = [(section, _place(section, any_name)[1]) for section in taught]
    links = {}
    for section, anchor in others + main:  # one link to a number, and the main one if there is one
        path = posixpath.relpath(f"{section.page}.html", posixpath.dirname(INDEX))
        link = f'<a href="{path}#{anchor}">{section.number}</a>'
        links[section.number] = f"<b>{link}</b>" if section in taught else link
    return [links[n] for n in sorted(links, key=lambda n: list(map(int, n.split("."))))]


def _line(entry: Entry, chapters: list[Section]) -> str:
    if entry.see:
        return f"<p>{escape(entry.term)}, <i>see</i> {escape(entry.see)}</p>"
    taught = [s for s in chapters if any((s.page, a) in entry.taught_in for a in s.anchors)]
    links = _links(entry, chapters, taught)
    return f"<p>{escape(entry.term)}, <span>{', '.join(links)}</span></p>" if links else ""


def write_index(site: Path, glossary: Tag, chapters: list[Section]) -> None:
    """Fill in the built page of the index."""
    lines = []
    for letter, entries in itertools.groupby(_entries(glossary), lambda e: e.term[0].upper()):
        lines += [f"<h2>{letter}</h2>", *(_line(entry, chapters) for entry in entries)]
    file = site / f"{INDEX}.html"
    before, start, rest = file.read_text(encoding="utf-8").partition('<div class="bd-index">')
    after = rest[rest.index("</div>") :]
    file.write_text(before + start + "\n".join(lines) + after, encoding="utf-8")
