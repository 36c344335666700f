"""The book's own Sphinx extension. docs/site.md says what it adds to Jupyter Book."""

import os
import subprocess
import sys
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.builders.html import StandaloneHTMLBuilder
from sphinx.config import Config
from sphinx.errors import ExtensionError
from sphinx_proof.domain import ProofDomain

from . import (
    built,
    citations,
    examples,
    fields,
    line_breaks,
    notebooks,
    passages,
    sections,
    sheets,
    sources,
    subjects,
    tables,
)


class ParallelProofDomain(ProofDomain):
    """sphinx-proof's domain, with the method that Sphinx needs to read pages in parallel."""

    def merge_domaindata(self, docnames: object, otherdata: object) -> None:
        """sphinx-proof merges its own records, and keeps none in its domain."""


def configure(app: Sphinx, config: Config) -> None:
    """Find the bibliographies and the style sheet, and set what each page's kernel inherits."""
    files = sorted(Path(app.srcdir, "book", "references").glob("*.bib"))
    config.bibtex_bibfiles = [str(file) for file in files]
    config.html_static_path.append(str(Path(__file__).with_name("static")))
    app.add_css_file("book.css", priority=900)  # after the theme's
    app.add_css_file("fit.css", priority=900)
    app.add_js_file("book.js")
    app.add_js_file("fit.js")
    config.templates_path.append(str(Path(__file__).with_name("templates")))
    config.html_additional_pages["search"] = "search.html"
    os.environ["BATCHDIST_SLIDERS"] = "frames"
    os.environ.pop("MPLBACKEND", None)


def read_in_parallel(app: Sphinx, *_: object) -> None:
    """Execute several pages at once. Sphinx does so by forking, which is safe only on Linux."""
    if sys.platform != "linux":
        return
    app.parallel = min(len(os.sched_getaffinity(0)), 4)
    # These two do nothing while pages are read, but do not say so.
    for name in {"sphinx-mathjax-offline", "sphinx_multitoc_numbering"} & set(app.extensions):
        app.extensions[name].parallel_read_safe = True


def write_in_series(app: Sphinx, *_: object) -> None:
    app.parallel = 1


def leave_out_sphinxs_search(app: Sphinx) -> None:
    """It finds whole pages, and only in the book's spelling. static/search.js takes its place."""
    if isinstance(app.builder, StandaloneHTMLBuilder):
        app.builder.search = False


def make_from_pages(app: Sphinx, error: Exception | None) -> None:
    """The sheets, the index of subjects and what search looks through."""
    if error is not None or app.builder.name != "html":
        return
    site = Path(app.outdir)
    articles = {page: built.for_paper(site, page) for page in sorted(app.env.found_docs)}
    for page in articles:
        sheets.write(site, page, articles)
    every = [s for page, article in articles.items() for s in passages.sections(page, article)]
    passages.write_for_search(site, every)
    if subjects.INDEX in articles:
        subjects.write_index(site, articles[subjects.GLOSSARY], [s for s in every if s.number])


def add_extras(app: Sphinx, error: Exception | None) -> None:
    """JupyterLite, the package and the assignments, to all of which the pages link."""
    if error is None and app.builder.name == "html":
        command = [sys.executable, "-m", "tools.extras", str(app.outdir)]
        if subprocess.call(command, cwd=Path(__file__).parents[2]):
            raise ExtensionError("The site's downloads could not be made: see above.")


def setup(app: Sphinx) -> dict[str, Any]:
    app.setup_extension("sphinx_proof")
    app.add_domain(ParallelProofDomain, override=True)
    citations.register()
    examples.register(app)
    tables.register(app)
    app.add_post_transform(sections.NumberedReferences)
    app.connect("config-inited", configure, priority=100)
    app.connect("builder-inited", fields.register)
    app.connect("builder-inited", leave_out_sphinxs_search)
    app.connect("env-before-read-docs", read_in_parallel)
    app.connect("env-updated", write_in_series)
    app.connect("doctree-resolved", subjects.link_glossary)
    app.connect("doctree-resolved", passages.give_anchors)
    app.connect("doctree-resolved", line_breaks.tie, priority=900)
    app.connect("html-page-context", notebooks.publish)
    app.connect("html-page-context", sources.mend_back_links)
    app.connect("build-finished", notebooks.replace_downloads)
    app.connect("build-finished", make_from_pages)
    app.connect("build-finished", add_extras)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
