"""Find a browser on this computer, for the PDF and for the site's tests."""

import contextlib
import shutil
from typing import Any

from playwright.sync_api import Browser, Error, Playwright

#: No name resolves, so even a web worker, which Playwright cannot intercept, stays here.
OFFLINE = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--no-proxy-server"]


def launch(playwright: Playwright) -> Browser | None:
    """Chromium, Chrome or Edge, with no network. None if there is none of them."""
    found = filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"]))
    choices: list[dict[str, Any]] = [{"executable_path": path} for path in found]
    for choice in [*choices, {}, {"channel": "chrome"}, {"channel": "msedge"}]:
        with contextlib.suppress(Error):
            return playwright.chromium.launch(args=OFFLINE, **choice)
    return None
