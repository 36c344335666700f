"""What an exam needs from the book's source: its examples, equations and other labels."""

import functools
import json
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml
from pybtex.database import parse_string

from ..contents import CHAPTERS, ROOT
from ..rework.source import Chapter, Example

HERE = Path(__file__).parent
EQUATION = re.compile(r"^\$\$\n((?:(?!\$\$).)*)\$\$ \((eq-[\w-]+)\)", re.M | re.S)
TITLED = re.compile(r"\{prf:(example|algorithm)\} *(.*)\n:label: (\S+)")
LABELLED = re.compile(r"^\(([\w-]+)\)=$|^:label: (\S+)", re.M)


class ExamError(Exception):
    """A request that cannot be met, in words for the instructor."""


@dataclass(frozen=True)
class Notes:
    """An example's entry in notes.yaml, whose fields docs/exams.md describes."""

    method: dict[str, int] = field(default_factory=dict)
    say: str = ""
    formulas: list[str] = field(default_factory=list)
    diagram: dict[str, str] = field(default_factory=dict)
    skip: list[int] = field(default_factory=list)
    main: int | None = None
    within: float = math.inf
    avoid: str = "False"
    left_out: str = ""


@dataclass(frozen=True)
class Entry:
    """A worked example, with its number in the book."""

    number: str
    chapter: Chapter
    example: Example
    notes: Notes

    def __str__(self) -> str:
        return f"Example {self.number}, {self.example.title}"


@functools.cache
def notes() -> dict[str, Notes]:
    listed = yaml.safe_load((HERE / "notes.yaml").read_text(encoding="utf-8"))
    return {label: Notes(**fields) for label, fields in listed.items()}


@functools.cache
def entries(chapter_number: int) -> list[Entry]:
    """A chapter's examples. One that has no notes is left out of exams."""
    chapter = Chapter(ROOT / f"{CHAPTERS[chapter_number - 1]}.ipynb")
    unread = Notes(left_out="It has no entry in tools/exam/notes.yaml.")
    return [
        Entry(f"{chapter_number}.{k}", chapter, example, notes().get(example.label, unread))
        for k, example in enumerate(chapter.examples, 1)
    ]


def all_entries() -> list[Entry]:
    return [entry for number in range(1, len(CHAPTERS) + 1) for entry in entries(number)]


def _cells() -> Iterator[tuple[int, int, dict[str, Any]]]:
    """Every chapter's cells, each with the chapter's number and its own."""
    for number, page in enumerate(CHAPTERS, 1):
        notebook = json.loads((ROOT / f"{page}.ipynb").read_text(encoding="utf-8"))
        for index, cell in enumerate(notebook["cells"]):
            yield number, index, cell


@functools.cache
def equations() -> dict[str, str]:
    """The TeX of each labelled equation, without the punctuation that ends it."""
    return {
        label: re.sub(r"[.,]\s*(\\end\{\w+\})?$", r" \1", " ".join(tex.split())).strip()
        for _, _, cell in _cells()
        for tex, label in EQUATION.findall("".join(cell["source"]))
    }


@functools.cache
def figures() -> dict[str, tuple[int, int]]:
    """The chapter and the cell of each labelled figure."""
    return {
        name: (number, index)
        for number, index, cell in _cells()
        if (name := cell["metadata"].get("mystnb", {}).get("figure", {}).get("name", ""))
        if name.startswith("fig-")
    }


@functools.cache
def places() -> dict[str, str]:
    """Words that tell someone who has the book where to find each label."""
    found = {name: f"a figure in the book's Chapter {n}" for name, (n, _) in figures().items()}
    for number, _, cell in _cells():
        text = "".join(cell["source"])
        found |= {
            heading or other: f"Chapter {number}" for heading, other in LABELLED.findall(text)
        }
        for label in re.findall(r"\btab-[\w-]+", f"{text} {cell['metadata']}"):
            found.setdefault(label, f"a table in the book's Chapter {number}")
        for kind, title, label in TITLED.findall(text):
            found[label] = f"the {kind} “{title}” in Chapter {number}"
    return found


@functools.cache
def citation(key: str) -> tuple[str, str]:
    """A work's authors, and its year."""
    for path in sorted((ROOT / "book" / "references").glob("*.bib")):
        text = path.read_text(encoding="utf-8")
        if f"{{{key}," in text:
            work = parse_string(text, "bibtex").entries[key]
            people = work.persons.get("author") or work.persons["editor"]
            names = [str(person.rich_last_names[0]) for person in people]
            authors = " and ".join(names) if len(names) < 3 else f"{names[0]} et al."
            return authors, work.fields["year"]
    raise KeyError(f"No file in book/references has {key}.")
