"""The [docs] links, which lead from the package's source back to the API reference."""

import re
from typing import Any

from sphinx.application import Sphinx

BACK_LINK = re.compile(r'(class="viewcode-back" href="[^"#]*#)([\w.]+)')


def mend_back_links(app: Sphinx, page: str, _: str, context: dict[str, Any], tree: Any) -> None:
    """Sphinx supposes that all of a file is documented under one module, as batchdist.Run is.

    batchdist.results.run.Period, from the same file as batchdist.Cut, is not.
    """
    if not page.startswith("_modules/"):
        return
    objects = app.env.domaindata["py"]["objects"]
    module = page.removeprefix("_modules/").replace("/", ".")

    def mended(link: re.Match[str]) -> str:
        name = re.sub(r"^[a-z_.]+\.(?=[A-Z])", "", link[2])  # from its class on
        entry = objects.get(link[2]) or objects.get(f"{module}.{name}")
        return link[1] + (entry.node_id if entry else "")

    context["body"] = BACK_LINK.sub(mended, context["body"])
