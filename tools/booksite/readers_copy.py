"""The reader's copy of a chapter: its code, with the built page's text as plain Markdown.

Only the build knows the numbers of equations and figures, the text of citations and the values of
{eval} expressions. Taking the text from the built page gives a notebook that reads the same as the
page, with no JupyterLab extension.
"""

import re
from collections.abc import Callable
from pathlib import Path

import nbformat
from bs4 import PageElement, Tag
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from tools import first_cell
from tools.rework.source import BOOK_ONLY, FOLDS, Chapter

from .markdown import Markdown, has_class

NOTE = (
    "*Run the cells in order, with Shift+Enter, and change any number that you can see. "
    "Worked examples, figures and tables follow your changes when you run their cells again. "
    "The rest of the text, the captions and the exercises keep the book's numbers.*"
)
END = "*End of {}.*"
SOLUTION = "<details>\n<summary>Solution to {}</summary>\n\n{}\n\n</details>"
WORK_HERE = "# Your working\n"
LIVE_TEXT = 'from batchdist.worked import show\n\nshow(r"""\n{}\n""", globals())'
ANSWER_BOX = 'from batchdist.worked import answer_box\n\nanswer_box("{}")'


def folded(title: str, code: str) -> nbformat.NotebookNode:
    """A cell of which JupyterLab shows only the first line, and Colab only the title."""
    return new_code_cell(f"# @title {title}\n{code}", metadata=first_cell.FOLDED)


def setup_cell(code: str) -> nbformat.NotebookNode:
    """A cell that gets the book's package, and whatever else `code` imports."""
    others = [name for name in ("sympy", "fluids") if re.search(rf"(import|from) {name}\b", code)]
    # Frames need no extension, and are still there when a saved notebook is opened again.
    frames = '\n\nimport os\n\nos.environ["BATCHDIST_SLIDERS"] = "frames"'
    title, _, source = first_cell.first_cell(others).partition("\n")
    return folded(title.removeprefix("# "), source + frames)


def fold_title(cell: nbformat.NotebookNode) -> str:
    about = cell.metadata.get("mystnb", {})
    if "code_prompt_show" in about:
        return about["code_prompt_show"]
    if about.get("figure", {}).get("name", "").startswith("fig-"):
        return "Draw the figure"
    return "Make the table" if "style.table(" in cell.source else "The calculation"


def _as_markdown_output(text: str) -> nbformat.NotebookNode:
    return new_output("display_data", {"text/markdown": text})


class Copy:
    """Collects the cells of one notebook while walking through its page."""

    def __init__(self, path: Path, link: Callable[[str], str | None]) -> None:
        self.source = nbformat.read(path, as_version=4).cells
        self.examples = {example.label: example for example in Chapter(path).examples}
        self.markdown = Markdown(link)
        self.templates = Markdown(link, as_templates=True)
        self.cells: list[nbformat.NotebookNode] = []
        #: The blocks of text since the last cell, as the page has them and as templates.
        self.passage: list[tuple[str, str]] = []
        self.in_example = False

    def _text(self, *nodes: PageElement) -> None:
        text = self.markdown.blocks(nodes)
        if text.startswith("#"):
            self._end_passage()
        if text:
            self.passage.append((text, self.templates.blocks(nodes) if self.in_example else text))

    def _line(self, text: str) -> None:
        self.passage.append((text, text))

    def _end_passage(self) -> None:
        """Text that holds an example's numbers is a cell's output, stored at the book's givens."""
        text, template = ("\n\n".join(block[k] for block in self.passage) for k in (0, 1))
        if text != template:
            cell = folded("The text, in your numbers", LIVE_TEXT.format(template))
            cell.outputs = [_as_markdown_output(text)]
            self.cells.append(cell)
        elif text:
            self.cells.append(new_markdown_cell(text))
        self.passage = []

    def _add(self, *cells: nbformat.NotebookNode) -> None:
        self._end_passage()
        self.cells += cells

    def walk(self, parent: Tag) -> None:
        for node in list(parent.children):
            if not isinstance(node, Tag):
                self._text(node)
            elif has_class(node, "cell"):
                self._cell(node)
            elif has_class(node, "worked"):
                self._example(node)
            elif has_class(node, "exercise"):
                self._end_passage()
                self._line(f"### {self._take_title(node)}")
                self.walk(node)
            elif has_class(node, "solution"):
                self._solution(node)
            elif has_class(node, "bd-answers"):
                pass  # see _solution
            elif node.name == "section" or node.select_one(".cell, .exercise, .solution"):
                self.walk(node)
            else:
                self._text(node)

    def _take_title(self, node: Tag) -> str:
        return self.markdown.inline(node.select(".admonition-title")[0].extract().children).strip()

    def _source_of(self, node: Tag) -> tuple[nbformat.NotebookNode, set[str]]:
        cell = self.source[int(str(node["data-index"]))]
        return cell, set(cell.metadata.get("tags", []))

    def _cell(self, node: Tag, last_line: str = "") -> None:
        cell, tags = self._source_of(node)
        if BOOK_ONLY in tags:
            return
        code = f"{cell.source}\n\n\n{last_line}".rstrip()
        copy = folded(fold_title(cell), code) if tags & FOLDS else new_code_cell(code)
        if "raises-exception" in tags:
            copy.metadata["tags"] = ["raises-exception"]
        if self.in_example and (shown := self._outputs(node)):
            copy.outputs = [_as_markdown_output(shown)]
        self._text(*node.select(".bd-caption"))
        self._add(copy)
        for caption in node.select("figcaption"):
            self._text(*caption.children)

    def _outputs(self, node: Tag) -> str:
        """What a cell prints, and its tables."""
        return self.markdown.blocks(node.select(".cell_output > .output :is(pre, table)"))

    def _example(self, box: Tag) -> None:
        problem = box.select(".example")[0]
        givens, arithmetic = (cell.extract() for cell in box.select(".cell")[:2])
        title = self._take_title(problem)
        self._end_passage()
        self._line(f"**{title}**")
        self._cell(arithmetic, self.examples[str(problem["id"])].record)
        self._cell(givens)
        self.in_example = True
        self.walk(box)
        self._line(END.format(title.partition(" (")[0]))
        self._end_passage()
        self.in_example = False

    def _solution(self, node: Tag) -> None:
        """A cell to work in, the box for the answers, and the solution as one cell of text.

        No cell of the solution is run. So it stays shut, and leaves the reader's variables alone.
        """
        self._add(new_code_cell(WORK_HERE))
        box = node.find_previous_sibling()
        if isinstance(box, Tag) and has_class(box, "bd-answers"):
            self._add(folded("Run this to check your answers", ANSWER_BOX.format(box["data-key"])))
        exercise = self._take_title(node).removeprefix("Solution to").partition(" (")[0].strip()
        blocks = []
        for part in (node.section or node).children:
            if isinstance(part, Tag) and has_class(part, "cell"):
                blocks += self._as_text(part)
            else:
                blocks.append(self.markdown.blocks([part]))
        self._add(new_markdown_cell(SOLUTION.format(exercise, "\n\n".join(filter(None, blocks)))))

    def _as_text(self, node: Tag) -> list[str]:
        cell, tags = self._source_of(node)
        if BOOK_ONLY in tags:
            return []
        code = "" if "hide-input" in tags else f"```python\n{cell.source}\n```"
        return [code, self._outputs(node)]

    def notebook(self) -> nbformat.NotebookNode:
        self._end_passage()
        if cited := sorted(self.markdown.references):
            entries = "\n".join(f"- {entry}" for entry in cited)
            self._add(new_markdown_cell(f"## References\n\n{entries}"))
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
