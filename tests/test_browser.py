import os
import re
import urllib.error
import urllib.request

import browser
import pytest
from lessons import LESSONS, cells
from playwright.sync_api import expect


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    if not browser.CHROMIUM:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("there is no chromium on PATH")
    with browser.lab_server(tmp_path_factory.mktemp("lab")) as address:
        yield address


@pytest.fixture(scope="module")
def page(server):
    with browser.chromium_page() as page:
        page.goto("{}?token={}".format(*server))
        browser.wait_until_open(page, "00-start-here")  # with no path given, the first lesson opens
        yield page


def test_the_token_is_on(server):
    with pytest.raises(urllib.error.HTTPError, match="403"):
        urllib.request.build_opener(urllib.request.ProxyHandler({})).open(f"{server[0]}api/contents")


def stored_outputs(lesson):
    return [out["data"] for cell in cells(lesson, "code") for out in cell["outputs"] if "data" in out]


def assert_mathematics_is_rendered(notebook):
    prose = notebook.locator(".jp-MarkdownOutput")
    without_formulas = """cells => cells.map(cell => {
        const copy = cell.cloneNode(true)
        copy.querySelectorAll('mjx-container, code').forEach(part => part.remove())
        return copy.textContent
    }).join(' ')"""
    assert notebook.locator(".jp-MarkdownOutput mjx-container").count() > 5
    assert not re.findall(r".{0,30}(?:\$|\\[a-zA-Z]).{0,30}", prose.evaluate_all(without_formulas))
    assert notebook.locator("mjx-merror, mjx-mtext[style*='red']").count() == 0


@pytest.mark.parametrize("lesson", LESSONS)
def test_lesson_runs_and_responds(page, lesson):
    notebook = browser.open_lesson(page, lesson)
    pictures = [data for data in stored_outputs(lesson) if "image/png" in data]
    expect(notebook.locator(".jp-RenderedImage img")).to_have_count(len(pictures), timeout=60_000)

    browser.run_all(page)
    explorers = browser.live_explorers(notebook)
    expect(explorers).to_have_count(
        sum("explorer" in data["text/plain"][0] for data in pictures), timeout=60_000
    )
    assert_mathematics_is_rendered(notebook)

    for explorer in explorers.all():
        before = browser.picture(explorer)
        handles = explorer.locator(".noUi-handle")
        if (run := explorer.get_by_role("button", name="Run")).count():
            if lesson.startswith("08"):  # one panel stands for all, as a run takes seconds
                explorer.locator("select").first.select_option("16")
                run.click()
                expect(explorer).to_contain_text("Done: 3 rows", timeout=60_000)
                assert browser.changes(explorer, before)
        elif handles.count():
            now, least = (handles.first.get_attribute(f"aria-value{end}") for end in ("now", "min"))
            handles.first.press("PageUp" if now == least else "PageDown")
            assert browser.changes(explorer, before), "a slider changed nothing"
        if (play := explorer.locator(".widget-play button")).count():
            browser.wait_until_idle(page)
            handles.last.press("Home")
            play.first.click()
            assert all(browser.changes(explorer, browser.picture(explorer)) for _ in range(2)), (
                "Play did not play"
            )
            play.nth(1).click()

    browser.wait_until_idle(page)
    faults = (
        "[data-mime-type='application/vnd.jupyter.stderr'], [data-mime-type='application/vnd.jupyter.error']"
    )
    assert notebook.locator(f"{faults}, .jupyter-widgets-error-widget").all_inner_texts() == []


def test_a_typed_value_reaches_the_kernel_unrounded(page):
    notebook = browser.open_lesson(page, "03-deriving-g")
    browser.run_all(page)
    explorer = browser.live_explorers(notebook).first
    explorer.locator(".widget-readout").first.fill("0.05")
    page.keyboard.press("Enter")
    browser.wait_until_idle(page)
    expect(explorer).to_contain_text("best step is α = 0.711")
    expect(explorer.locator(".widget-readout").first).to_have_text("0.0500")


def test_stop_ends_a_long_rerun_and_keeps_its_rows(page):
    notebook = browser.open_lesson(page, "04-majorant")
    browser.run_all(page)
    panel = browser.live_explorers(notebook).filter(has=page.get_by_role("button", name="Run"))
    table, sizes = panel.locator("select").first, panel.locator("select").nth(1)
    table.select_option(label="II: min-matrix")
    sizes.select_option(index=sizes.locator("option").count() - 1)
    panel.get_by_role("button", name="Run").click()
    expect(panel.locator("tbody td").first).to_have_text("II", timeout=60_000)
    panel.get_by_role("button", name="Stop").click()
    expect(panel).to_contain_text("Stopped", timeout=60_000)
    assert 0 < panel.locator("tbody tr").count() < 20
