import os
from contextlib import ExitStack

import pytest

from booktools import SITE
from booktools.browser import NoBrowser, chromium, typeset


def _unavailable(reason):
    if os.environ.get("REQUIRE_BROWSER"):
        pytest.fail(reason, pytrace=False)
    pytest.skip(f"The browser tests were skipped. {reason}")


# Not for the whole session: Playwright's event loop would get in the way of other tests.
@pytest.fixture(scope="module")
def browser():
    with ExitStack() as stack:
        try:
            started = stack.enter_context(chromium())
        except NoBrowser as error:
            _unavailable(str(error))
        yield started


@pytest.fixture
def site(browser):
    if not (SITE / "index.html").exists():
        _unavailable("The site is not built: run `python -m booktools book`.")
    return SITE


@pytest.fixture
def visit(browser):
    """Opens a page. The test fails if it errs, lacks a file or asks for one outside `home`."""
    faults, contexts = [], []

    def open_page(url, home=None, script="", **options):
        home = home or url.parent.parent.as_uri()
        context = browser.new_context(**{"viewport": {"width": 1280, "height": 720}, **options})
        contexts.append(context)
        context.set_default_timeout(120_000)
        context.add_init_script(script)

        def refuse(route):
            faults.append(f"asked for {route.request.url}")
            route.abort()

        def failed(request):
            if "ABORTED" not in request.failure:  # a frame that a later one overtook
                faults.append(f"could not load {request.url}")

        context.route(lambda asked: not asked.startswith((home, "data:", "blob:")), refuse)
        page = context.new_page()
        page.on("requestfailed", failed)
        page.on("response", lambda r: r.status >= 400 and faults.append(f"{r.status} {r.url}"))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.goto(url if isinstance(url, str) else url.as_uri())
        typeset(page)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert faults == []
