"""The web page in a real Chromium, at a desktop's width and a phone's."""

import os
import re
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

NASTY = "<img src=x onerror=alert(1)><script>alert(1)</script>"
DESKTOP, PHONE = {"width": 1280, "height": 900}, {"width": 375, "height": 700}
TABLET = {"width": 820, "height": 1180}
_IS_MEANT = re.compile("a status of|ERR_INTERNET_DISCONNECTED")
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def browser():
    path = os.getenv("CHROMIUM") or shutil.which("chromium")
    if path is None:
        pytest.skip("Chromium is not on the PATH; install Debian's package, or set CHROMIUM")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture(params=[DESKTOP, PHONE], ids=["desktop", "phone"])
def viewport(request):
    return request.param


@pytest.fixture
def page(browser, server, viewport):
    """Fails the test on a console error, a dialog, a request that leaves the machine, or a page
    that is wider than the screen.
    """
    page, complaints = browser.new_page(viewport=viewport, has_touch=viewport == TABLET), []
    local = ("http://127.0.0.1:", "data:", "blob:")
    page.on("pageerror", lambda error: complaints.append(str(error)))
    page.on("dialog", lambda dialog: complaints.append(dialog.message))
    page.on(
        "console",
        lambda m: m.type == "error" and not _IS_MEANT.search(m.text) and complaints.append(m.text),
    )
    page.on("response", lambda r: r.status in (404, 500) and complaints.append(r.url))
    page.on("request", lambda r: r.url.startswith(local) or complaints.append(r.url))
    page.goto(server.url)
    yield page
    if page.locator("#backtest").count():
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    page.close()
    assert complaints == []


def once(viewport):
    """For a test that is too slow to run at both widths."""
    return pytest.mark.parametrize("viewport", [viewport], ids=[str(viewport["width"])])


def upload(page, field, name, text):
    page.set_input_files(field, {"name": name, "mimeType": "text/plain", "buffer": text.encode()})
