"""Write each page's notebook for readers, and link to it from the page."""

import posixpath
import re
import shutil
from pathlib import Path
from typing import Any

import nbformat
from bs4 import BeautifulSoup
from docutils import nodes
from sphinx.application import Sphinx

from tools import first_cell
from tools.wheels import OURS

from . import sheets
from .readers_copy import Copy


def file_name(app: Sphinx, page: str) -> str | None:
    """The name of a page's notebook, such as 02-simple-still.ipynb, or None if it has none."""
    if page not in app.env.found_docs or not str(app.env.doc2path(page)).endswith(".ipynb"):
        return None
    *_, folder, name = ["", *page.split("/")]
    if number := app.env.toc_secnumbers.get(page, {}).get(""):
        return f"{number[0]:02}-{name}.ipynb"
    return f"{'appendix' if folder == 'appendices' else '00'}-{name}.ipynb"


def launchers(name: str, repository: str, branch: str) -> list[str]:
    """Links that open a chapter on Colab and Binder, if the repository is on GitHub."""
    if not (found := re.fullmatch(r"https://github\.com/([^/]+/[^/]+)", repository)):
        return []
    colab = f"https://colab.research.google.com/github/{found[1]}/blob/{branch}/chapters/{name}"
    binder = f"https://mybinder.org/v2/gh/{found[1]}/{branch}?labpath=chapters/{name}"
    return [f'<a href="{colab}">Open in Colab</a>', f'<a href="{binder}">Open in Binder</a>']


def _with_sources(html: str, tree: nodes.document) -> BeautifulSoup:
    """A page, with each cell's place in the source and each computed number's template."""
    body = BeautifulSoup(html, "html.parser")
    elements = list(tree.findall(nodes.Element))
    cells = [node["cell_index"] for node in elements if node.get("nb_element") == "cell_code"]
    for tag, index in zip(body.select("div.cell"), cells, strict=True):
        tag["data-index"] = str(index)
    templates = [node["template"] for node in elements if "template" in node]
    for tag, template in zip(body.select(".computed, .calc"), templates, strict=True):
        tag["data-template"] = template
    for unseen in body.select("script, style, template, noscript, [hidden]"):
        unseen.decompose()
    return body


def publish(app: Sphinx, page: str, _: str, context: dict[str, Any], tree: Any) -> None:
    """Write a page's notebook, and link to it from under the page's title."""
    if not (name := file_name(app, page)):
        return

    def link(target: str) -> str | None:
        if re.match(r"https?:|mailto:", target):
            return target
        path = posixpath.join(posixpath.dirname(page), target.partition("#")[0])
        return file_name(app, posixpath.normpath(path).removesuffix(".html"))

    copy = Copy(Path(app.env.doc2path(page)), link)
    copy.walk(_with_sources(context["body"], tree))
    folder = Path(app.outdir, "notebooks")
    folder.mkdir(exist_ok=True)
    nbformat.write(copy.notebook(), folder / name)

    root = "../" * page.count("/")
    links = [
        f'<a class="bd-lite" href="{root}lite/lab/index.html?path={name}">Run in your browser</a>',
        *launchers(name, first_cell.REPOSITORY, first_cell.BRANCH),
        f'<span><a href="{root}notebooks/{name}" download>Download the notebook</a> and '
        f'<a href="{root}{OURS}" download>its package</a></span>',
        *sheets.links(page, context["body"]),
    ]
    bar = f'<p class="bd-run">{" ".join(links)}</p>'
    context["body"] = context["body"].replace("</h1>", f"</h1>\n{bar}", 1)


def replace_downloads(app: Sphinx, error: Exception | None) -> None:
    """Make the theme's own download button give the reader's copy too."""
    for page in app.env.found_docs if error is None else ():
        if name := file_name(app, page):
            target = Path(app.outdir, "_sources", f"{page}.ipynb")
            shutil.copyfile(Path(app.outdir, "notebooks", name), target)
