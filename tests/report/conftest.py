"""Pages are tried in Chromium, where there is one."""

import shutil

import pytest

import matheur


@pytest.fixture(scope="module")
def browser():
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")):
        pytest.skip("there is no Chromium")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=["--disable-background-networking"])


@pytest.fixture
def show(browser, tmp_path):
    """Opens a result's page, or else the plan.html that is there. It must raise no error and fetch nothing."""
    page, events = browser.new_page(viewport={"width": 1300, "height": 900}), []
    page.on("pageerror", lambda error: events.append(error))
    page.on("dialog", lambda dialog: events.append(dialog))
    page.on("request", lambda request: request.url.endswith("plan.html") or events.append(request.url))

    def open_page(result=None):
        if result is not None:
            matheur.write(result, tmp_path / "plan.html")
        page.goto((tmp_path / "plan.html").as_uri())
        return page

    yield open_page
    page.close()
    assert events == []
