"""From a key press on a slider to new pixels in JupyterLab, and each lesson's Run All Cells."""

import tempfile
from pathlib import Path
from statistics import median
from typing import Any

from benchmarks._timing import print_table, seconds
from tests import browser
from tests.lessons import LESSONS

TIMED = {"03-deriving-g": "g-function", "06-one-family": "family", "08-central-path": "central-path"}
ONE_MOVE = """async (explorer, key) => {
    const image = explorer.querySelector('img.widget-image'), began = performance.now()
    const loaded = new Promise(done => image.addEventListener('load', done, {once: true}))
    explorer.querySelector('.noUi-handle').dispatchEvent(new KeyboardEvent('keydown', {key, bubbles: true}))
    await loaded
    await image.decode()
    await new Promise(requestAnimationFrame)
    return performance.now() - began
}"""


def slider_to_pixels(page: Any, explorer: Any) -> int:
    explorer.scroll_into_view_if_needed()
    times = []
    for key in ["ArrowRight", "ArrowLeft", "ArrowLeft", "ArrowRight"] * 5:
        page.wait_for_timeout(150)
        times.append(explorer.evaluate(ONE_MOVE, key))
    return round(median(times))


if __name__ == "__main__":
    lessons, sliders = [], []
    with (
        tempfile.TemporaryDirectory() as home,
        browser.lab_server(Path(home)) as address,
        browser.chromium_page() as page,
    ):
        page.goto("{}?token={}".format(*address))
        browser.wait_until_open(page, "00-start-here")
        for name, path in LESSONS.items():
            notebook = browser.open_lesson(page, name)
            lessons.append(
                [name, f"{seconds(lambda: browser.run_all(page)):.1f}", f"{path.stat().st_size / 1e6:.2f}"]
            )
            if name in TIMED:
                page.wait_for_timeout(2000)
                sliders.append([TIMED[name], slider_to_pixels(page, browser.live_explorers(notebook).first)])
    print_table(["explorer", "slider to pixels, ms"], sliders)
    print_table(["lesson", "Run All Cells, s", "file, MB"], lessons)
