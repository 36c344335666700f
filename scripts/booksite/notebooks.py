"""The reader's copy of each chapter: its code, with the built page's text as plain Markdown.

Only the build knows the numbers of equations and figures, the text of citations and the values of
{eval} expressions. Taking the text from the built page gives a notebook that reads the same as the
page, with no JupyterLab extension.
"""

import posixpath
import re
import shutil
from pathlib import Path
from typing import Any

import nbformat
from bs4 import BeautifulSoup, Tag
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from sphinx.application import Sphinx
from sphinx.errors import ExtensionError

from scripts import first_cell
from scripts.wheels import OURS

from . import sheets
from .markdown import Markdown, has_class

FOLDED = {"jupyter": {"source_hidden": True}}
NOTE = (
    "*Run the cells in order, with Shift+Enter. Click a folded cell or solution to open it. "
    "The numbers in the text are the book's: they do not follow your changes to the code.*"
)


def file_name(app: Sphinx, page: str) -> str | None:
    """The name of a page's notebook, such as 02-simple-still.ipynb, or None if it has none."""
    if page not in app.env.found_docs or not str(app.env.doc2path(page)).endswith(".ipynb"):
        return None
    *_, folder, name = ["", *page.split("/")]
    if number := app.env.toc_secnumbers.get(page, {}).get(""):
        return f"{number[0]:02}-{name}.ipynb"
    return f"{'appendix' if folder == 'appendices' else '00'}-{name}.ipynb"


def setup_cell(code: str) -> nbformat.NotebookNode:
    """A cell that gets the book's package, and whatever else `code` imports."""
    others = [name for name in ("sympy", "fluids") if re.search(rf"(import|from) {name}\b", code)]
    return new_code_cell(first_cell.first_cell(["ipywidgets", *others]), metadata=FOLDED)


def launchers(name: str, repository: str, branch: str) -> list[str]:
    """Links that open a chapter on Colab and Binder, if the repository is on GitHub."""
    if not (found := re.fullmatch(r"https://github\.com/([^/]+/[^/]+)", repository)):
        return []
    colab = f"https://colab.research.google.com/github/{found[1]}/blob/{branch}/chapters/{name}"
    binder = f"https://mybinder.org/v2/gh/{found[1]}/{branch}?labpath=chapters/{name}"
    return [f'<a href="{colab}">Open in Colab</a>', f'<a href="{binder}">Open in Binder</a>']


def fold_title(cell: nbformat.NotebookNode) -> str:
    """What a folded cell does. JupyterLab shows only its first line."""
    about = cell.metadata.get("mystnb", {})
    if "code_prompt_show" in about:
        return about["code_prompt_show"]
    if "figure" in about:
        return "Draw the figure"
    return "Make the table" if "style.table(" in cell.source else "The calculation"


class Copy:
    """Collects the cells of one notebook while walking through its page."""

    def __init__(self, source: nbformat.NotebookNode, markdown: Markdown) -> None:
        self.code = [cell for cell in source.cells if cell.cell_type == "code"]
        self.markdown = markdown
        self.cells: list[nbformat.NotebookNode] = []
        self.can_extend = False
        self.after_solution = False

    def text(self, text: str) -> None:
        if not text.strip():
            return
        if text.startswith("#"):
            self.can_extend = self.after_solution = False
        self._end_fold()
        if self.can_extend:
            self.cells[-1].source += "\n\n" + text
        else:
            self.cells.append(new_markdown_cell(text))
        self.can_extend = True

    def _end_fold(self) -> None:
        """JupyterLab folds all that follows a heading, up to the next of the same rank."""
        if self.after_solution:
            self.text("#### Notes")

    def walk(self, parent: Tag) -> None:
        for node in parent.children:
            if not isinstance(node, Tag):
                self.text(self.markdown.blocks([node]))
            elif has_class(node, "cell"):
                self._cell(node)
            elif has_class(node, "exercise") or has_class(node, "solution"):
                self._exercise(node)
            elif node.name == "section" or node.select_one(".cell, .exercise, .solution"):
                self.walk(node)
            else:
                self.text(self.markdown.blocks([node]))

    def _exercise(self, node: Tag) -> None:
        title = node.select(".admonition-title")[0].extract()
        solution = has_class(node, "solution")
        self.text(f"{'####' if solution else '###'} {self.markdown.inline(title.children).strip()}")
        if solution:
            self.cells[-1].metadata["jp-MarkdownHeadingCollapsed"] = True
            self.can_extend = False
        self.walk(node)
        self.after_solution = solution

    def _next_code(self) -> list[str]:
        cell = self.code.pop(0)
        tags = cell.metadata.get("tags", [])
        copy = new_code_cell(cell.source)
        if {"hide-input", "hide-cell", "remove-input", "remove-cell"} & set(tags):
            if not cell.source.startswith("%%"):
                copy.source = f"# {fold_title(cell)}\n{cell.source}"
            copy.metadata.update(FOLDED)
        if "raises-exception" in tags:
            copy.metadata["tags"] = ["raises-exception"]
        self.cells.append(copy)
        self.can_extend = False
        return tags

    def _cell(self, node: Tag) -> None:
        self._end_fold()
        while "remove-cell" in self._next_code():
            pass
        for caption in node.select("figcaption"):
            self.text(self.markdown.blocks(caption.children))
        self.can_extend = False

    def notebook(self) -> nbformat.NotebookNode:
        while self.code:
            if "remove-cell" not in self._next_code():
                raise ExtensionError("A code cell is missing from the page. Is one of them empty?")
        if cited := sorted(self.markdown.references):
            self.text("## References\n\n" + "\n".join(f"- {entry}" for entry in cited))
        title, _, opening = self.cells[0].source.partition("\n\n")
        code = "\n".join(cell.source for cell in self.cells if cell.cell_type == "code")
        cells = [new_markdown_cell(f"{title}\n\n{NOTE}"), setup_cell(code)]
        cells += [new_markdown_cell(opening)] if opening else []
        cells += self.cells[1:]
        for i, cell in enumerate(cells):
            cell.id = f"cell-{i}"
        kernel = {"display_name": "Python 3", "language": "python", "name": "python3"}
        about = {"kernelspec": kernel, "language_info": {"name": "python"}}
        return new_notebook(cells=cells, metadata=about)


def publish(app: Sphinx, page: str, _: str, context: dict[str, Any], __: object) -> None:
    """Write a page's notebook, and link to it from under the page's title."""
    if not (name := file_name(app, page)):
        return

    def link(target: str) -> str | None:
        if re.match(r"https?:|mailto:", target):
            return target
        path = posixpath.join(posixpath.dirname(page), target.partition("#")[0])
        return file_name(app, posixpath.normpath(path).removesuffix(".html"))

    copy = Copy(nbformat.read(app.env.doc2path(page), as_version=4), Markdown(link))
    body = BeautifulSoup(context["body"], "html.parser")
    for unseen in body.select("script, style, template, noscript, [hidden]"):
        unseen.decompose()
    copy.walk(body)
    folder = Path(app.outdir, "notebooks")
    folder.mkdir(exist_ok=True)
    nbformat.write(copy.notebook(), folder / name)

    root = "../" * page.count("/")
    links = [
        f'<a class="bd-lite" href="{root}lite/lab/index.html?path={name}">Run in your browser</a>',
        *launchers(name, first_cell.REPOSITORY, first_cell.BRANCH),
        f'<span><a href="{root}notebooks/{name}" download>Download the notebook</a> and '
        f'<a href="{root}{OURS}" download>its package</a></span>',
        *sheets.publish(Path(app.outdir), page, context["body"]),
    ]
    bar = f'<p class="bd-run">{" ".join(links)}</p>'
    context["body"] = context["body"].replace("</h1>", f"</h1>\n{bar}", 1)


def replace_downloads(app: Sphinx, error: Exception | None) -> None:
    """Make the theme's own download button give the reader's copy too."""
    for page in app.env.found_docs if error is None else ():
        if name := file_name(app, page):
            target = Path(app.outdir, "_sources", f"{page}.ipynb")
            shutil.copyfile(Path(app.outdir, "notebooks", name), target)
