"""The built site, a server for it, and a browser that can reach nothing else."""

import contextlib
import os
import threading

import pytest
from playwright.sync_api import sync_playwright

import tasks
from tools.browser import launch


def unavailable(reason):
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.fixture(scope="session")
def site():
    if not (tasks.SITE / "index.html").exists():
        unavailable("The book is not built. Run: python tasks.py book")
    return tasks.SITE


@pytest.fixture(scope="module")
def serve():
    """A function that serves a folder and returns its address."""
    with contextlib.ExitStack() as stack:

        def start(folder):
            server = stack.enter_context(tasks.Server(folder, 0))
            threading.Thread(target=server.serve_forever, daemon=True).start()
            stack.callback(server.shutdown)
            return server.url

        yield start


@pytest.fixture(scope="module")
def url(site, serve):
    return serve(site)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        if not (launched := launch(playwright)):
            unavailable("No Chromium, Chrome or Edge was found. Install one to test the site.")
        yield launched
        launched.close()


@pytest.fixture(scope="module")
def visit(browser):
    """A context manager that opens a page. Its `problems` lists failed requests and scripts."""

    @contextlib.contextmanager
    def opened(address, **options):
        with browser.new_context(**options) as context:
            context.set_default_timeout(90_000)
            page = context.new_page()
            page.problems = problems = []

            def requested(request):
                if not request.url.startswith(("http://127.0.0.1:", "data:", "blob:", "file:")):
                    problems.append(f"asks for {request.url}")

            def answered(response):
                if response.status >= 400:
                    problems.append(f"{response.status} for {response.url}")

            def failed(error):
                # Jupyter Book declares this twice on every page, to no effect.
                if "THEBE_JS_URL" not in error.message:
                    problems.append(error.message)

            page.on("request", requested)
            page.on("response", answered)
            page.on("pageerror", failed)
            page.goto(address)
            yield page

    return opened
