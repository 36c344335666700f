"""The book's pages, as _toc.yml lists them."""

from pathlib import Path

import yaml

ROOT = Path(__file__).resolve().parents[1]
_CONFIG = yaml.safe_load((ROOT / "_config.yml").read_text(encoding="utf-8"))
TITLE: str = _CONFIG["title"]
AUTHOR: str = _CONFIG["author"]
_TOC = yaml.safe_load((ROOT / "_toc.yml").read_text(encoding="utf-8"))

#: The part to which each page belongs. The front page is in none.
PARTS: dict[str, str] = {_TOC["root"]: ""}
PARTS |= {c["file"]: part["caption"] for part in _TOC["parts"] for c in part["chapters"]}
#: Every page, as a path with no suffix.
PAGES: list[str] = list(PARTS)
#: The pages of the numbered parts.
CHAPTERS: list[str] = [
    c["file"] for part in _TOC["parts"] if part.get("numbered") for c in part["chapters"]
]
#: The pages that are notebooks.
NOTEBOOKS: list[str] = [page for page in PAGES if (ROOT / f"{page}.ipynb").exists()]


def readers_copy(site: Path, page: str) -> Path:
    """The notebook that the built site offers for a page."""
    (file,) = (
        file
        for file in (site / "notebooks").glob("*.ipynb")
        if file.stem.partition("-")[2] == Path(page).name
    )
    return file
