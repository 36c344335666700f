"""Citations as (Author, year), and a list of references by surname."""

from dataclasses import dataclass, field
from typing import Any

import pybtex.plugin
from pybtex.database import Entry
from pybtex.style.formatting.plain import Style
from sphinxcontrib.bibtex.plugin import register_plugin
from sphinxcontrib.bibtex.style.referencing import BracketStyle
from sphinxcontrib.bibtex.style.referencing.author_year import AuthorYearReferenceStyle


def _round() -> BracketStyle:
    return BracketStyle(left="(", right=")", sep="; ")


@dataclass
class RoundStyle(AuthorYearReferenceStyle):
    """The author-year style with round brackets."""

    bracket_parenthetical: BracketStyle = field(default_factory=_round)
    bracket_textual: BracketStyle = field(default_factory=_round)
    bracket_year: BracketStyle = field(default_factory=_round)


class SurnameFirst(Style):
    default_name_style = "lastfirst"

    def __init__(self, **options: Any) -> None:
        super().__init__(**options | {"abbreviate_names": True})
        self.sort = lambda entries: sorted(entries, key=_surnames_and_year)


def _surnames_and_year(entry: Entry) -> tuple[list[str], str]:
    """Each surname, without its braces. Lord Rayleigh is under R."""
    names = [" ".join(person.last_names).strip("{}") for person in entry.persons["author"]]
    return [name.removeprefix("Lord ").lower() for name in names], entry.fields.get("year", "")


def register() -> None:
    pybtex.plugin.register_plugin("pybtex.style.formatting", "surname_first", SurnameFirst)
    register_plugin("sphinxcontrib.bibtex.style.referencing", "author_year_round", RoundStyle)
