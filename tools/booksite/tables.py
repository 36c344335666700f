"""Numbers for the tables that cells make.

MyST-NB can give a cell's output a caption only as a figure. One that is named tab-... is counted
with the tables instead, and has its caption above it.
"""

from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.transforms import SphinxTransform
from sphinx.writers.html5 import HTML5Translator


class CellTable(nodes.General, nodes.Element):
    """A `Caption`, and a cell's output."""


class Caption(nodes.caption):
    """The caption of a `CellTable`."""


class NumberTables(SphinxTransform):
    default_priority = 800  # before Sphinx records the labels

    def apply(self, **_: Any) -> None:
        for figure in list(self.document.findall(nodes.figure)):
            if any(name.startswith("tab-") for name in figure["names"]):
                output, caption = figure.children
                table = CellTable("", Caption("", "", *caption.children), output)
                figure.replace_self(table)
                self.document.ids.update(dict.fromkeys(table["ids"], table))


def _open_table(writer: HTML5Translator, table: CellTable) -> None:
    writer.body.append(writer.starttag(table, "div", CLASS="bd-numbered"))


def _open_caption(writer: HTML5Translator, caption: Caption) -> None:
    writer.body.append('<p class="bd-caption">')
    writer.add_fignumber(caption.parent)


def register(app: Sphinx) -> None:
    app.add_enumerable_node(
        CellTable, "table", html=(_open_table, lambda writer, _: writer.body.append("</div>\n"))
    )
    app.add_node(Caption, html=(_open_caption, lambda writer, _: writer.body.append("</p>\n")))
    app.add_transform(NumberTables)
