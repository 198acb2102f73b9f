"""A tab of headless Chromium to show pages in."""

import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

QUIET_BROWSER = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-sync"]


@pytest.fixture(scope="module")
def browser_tab():
    if not (chromium := shutil.which("chromium") or shutil.which("google-chrome")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("there is no Chromium on PATH")
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=chromium, args=QUIET_BROWSER) as browser,
    ):
        yield browser.new_page()


@pytest.fixture
def complaints(browser_tab, tmp_path):
    """What the browser logs, throws or requests. Any that a test leaves here fail it."""
    seen = []
    listeners = {
        "console": lambda message: seen.append(message.text),
        "pageerror": lambda error: seen.append(error.stack),
        "request": lambda request: request.url.startswith(tmp_path.as_uri()) or seen.append(request.url),
    }
    for event, listener in listeners.items():
        browser_tab.on(event, listener)
    yield seen
    for event, listener in listeners.items():
        browser_tab.remove_listener(event, listener)
    assert seen == []


@pytest.fixture
def show(browser_tab, complaints, tmp_path):
    def show(page, width=1280):
        file = tmp_path / "page.html"
        file.write_text(page, encoding="utf-8")
        browser_tab.mouse.move(0, 0)
        browser_tab.set_viewport_size({"width": width, "height": 760})
        browser_tab.goto(file.as_uri())
        browser_tab.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")
        return browser_tab

    return show
