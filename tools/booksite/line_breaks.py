"""Where a line may not end: before a unit or a comma, or within "R = 2" or "Fig. 3.1"."""

import re

from docutils import nodes
from sphinx.application import Sphinx

NO_BREAK = "\N{NO-BREAK SPACE}"
UNIT = r"(?:°C|K|k?mol|[kM]J|J|k?W|k?Pa|mPa|atm|bar|mmHg|k?g|mL|[mcµ]?m|h|s|min|ppm|ft)(?![a-zA-Z])"
LABEL = r"\b(Fig\.|eqs?\.|Part|Chapter|Section|Example|Exercise|Algorithm|Table) (?=[\dIV])"


def _tied(text: str, after_value: bool) -> str:
    """`text` with unbreakable spaces. `after_value` is whether a number or a formula is before."""
    text = ("0" if after_value else " ") + text.replace("\n", " ")
    text = re.sub(rf"(?<=[\d⁰¹²³⁴-⁹]) (?={UNIT})", NO_BREAK, text)
    text = re.sub(r"(?<=\d) × (?=10[⁻⁰¹²³⁴-⁹])", f"{NO_BREAK}×{NO_BREAK}", text)
    text = re.sub(r"^0 = ", f"0{NO_BREAK}={NO_BREAK}", text)
    return re.sub(LABEL, rf"\1{NO_BREAK}", text)[1:]


def _is_computed(node: nodes.Node | None) -> bool:
    return isinstance(node, nodes.inline) and "computed" in node["classes"]


def _bind(parent: nodes.Element, at: int) -> None:
    """A browser may break a line beside any formula. So box it with the rest of its word."""
    parent[at] = box = nodes.inline("", "", parent[at], classes=["tied"])
    if at and isinstance(before := parent[at - 1], nodes.Text) and before.endswith("("):
        parent[at - 1] = nodes.Text(before[:-1])
        box.insert(0, nodes.Text("("))
    while at + 1 < len(parent):
        following = parent[at + 1]
        if _is_computed(following):
            box += parent.pop(at + 1)
        elif isinstance(following, nodes.Text) and not following.startswith(" "):
            head, space, rest = parent.pop(at + 1).partition(" ")
            box += nodes.Text(head)
            if space:
                parent.insert(at + 1, nodes.Text(space + rest))
        else:
            break


def _tie_within(parent: nodes.Element, in_prose: bool) -> None:
    in_prose = in_prose or isinstance(parent, nodes.paragraph | nodes.caption)
    # Backwards, since a box takes in what follows its formula.
    for at in reversed(range(len(parent))):
        child = parent[at]
        if not isinstance(child, nodes.Text | nodes.math | nodes.literal | nodes.FixedTextElement):
            _tie_within(child, in_prose)
        elif in_prose and isinstance(child, nodes.math):
            _bind(parent, at)
        elif in_prose and isinstance(child, nodes.Text):
            before = parent[at - 1] if at else None
            after_value = isinstance(before, nodes.math) or _is_computed(before)
            parent[at] = nodes.Text(_tied(child, after_value))


def tie(app: Sphinx, page: nodes.document, _: str) -> None:
    _tie_within(page, in_prose=False)
