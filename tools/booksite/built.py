"""Read a built site: its articles, and the places that their links lead to."""

import base64
import itertools
import json
import posixpath
from html import escape
from pathlib import Path
from urllib.parse import unquote, urlsplit

from bs4 import BeautifulSoup, Tag

#: The classes of what paper has no use for: folded code, controls and buttons.
SCREEN_ONLY = ["hide", "tag_hide-cell", "headerlink", "viewcode-link", "bd-run", "bd-answers"]


def destination(page: str, link: Tag) -> tuple[str, str] | None:
    """The page and the anchor that a link on `page` leads to, or None if it leaves the pages."""
    address = urlsplit(str(link.get("href", "")))
    if address.scheme or (address.path and not address.path.endswith(".html")):
        return None
    path = posixpath.normpath(posixpath.join(posixpath.dirname(page), address.path))
    return path.removesuffix(".html") if address.path else page, unquote(address.fragment)


def new_tag(html: str) -> Tag:
    return BeautifulSoup(html, "html.parser").select("*", limit=1)[0]


def _as_still(slider: Tag) -> None:
    """Leave one picture of a slider, and say under it where the controls stand.

    It is the first, unless the figure names another by a class such as paper-at-15,200.
    """
    data = json.loads(str(slider.find_all("script")[0].string))
    settings = [shown.text for shown in slider.select("label > b")]
    for figure in slider.find_parents("figure"):
        for name in figure.get_attribute_list("class"):
            if name.startswith("paper-at-"):
                settings = name.removeprefix("paper-at-").split(",")

    frame = list(itertools.product(*data["texts"])).index(tuple(settings))
    svg, words = ("".join(data["pieces"][k] for k in part) for part in data["frames"][frame])
    source = f"data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}"
    picture = f'<img alt="{escape(data["alt"])}" src="{source}">' if svg else ""
    labels = [label.text for label in slider.select("label > span")]
    said = "; ".join(map(": ".join, zip(labels, settings, strict=True))).replace(": -", ": −")
    note = f'<p class="bd-setting">{escape(said)}. The web edition has other settings.</p>'
    slider.replace_with(new_tag(f'<div class="bd-slider">{picture}{words}{note}</div>'))


def for_paper(site: Path, page: str) -> Tag:
    """A page's article, with nothing that is folded away or that moves."""
    html = (site / f"{page}.html").read_text(encoding="utf-8")
    article = new_tag(html[html.index("<article") : html.rindex("</article>")])
    for tag in article.find_all(class_=SCREEN_ONLY):
        tag.extract()
    for slider in article.find_all(class_="bd-slider"):
        _as_still(slider)
    for tag in article.find_all(["script", "style"]):
        tag.extract()
    return article


def paper_page(title: str, body: str, root: str) -> str:
    """A plain page to print. `root` is the way from it to the top of the site."""
    return (
        f'<!doctype html><html lang="en-GB"><meta charset="utf-8"><title>{title}</title>'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<link rel="stylesheet" href="{root}_static/paper.css">'
        f'<link rel="stylesheet" href="{root}_static/fit.css">'
        '<script>MathJax = {options: {processHtmlClass: "math"}}</script>'
        f'<script defer src="{root}_static/mathjax/tex-chtml.js"></script>'
        f'<script src="{root}_static/fit.js"></script>{body}</html>\n'
    )
