"""The search by colour, in a real browser, opened from the disk."""

import shutil

import numpy as np
import pytest
from PIL import Image

import segmenter
from segmenter.batch import report
from segmenter.batch.state import Record
from segmenter.imaging.color.cielab import to_hex
from tests.support.scenes import stripes

QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
RED, BLUE = (181, 51, 44), (53, 96, 156)


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if not program:
        pytest.skip("needs Chromium")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


@pytest.fixture
def page(browser):
    page, faults = browser.new_page(offline=True), []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("request", lambda request: request.url.startswith("file:") or faults.append(request.url))
    yield page
    page.close()
    assert not faults


def found(page, color):
    page.locator("#verdict", has_text=color).wait_for()
    return page.locator("#found h2").all_text_contents()


def test_works_sort_by_how_much_of_a_colour_they_hold(page, tmp_path):
    (folder := tmp_path / "in").mkdir()
    names = ["a.png", "b & 'c'.png", "d.png"]
    for name, red in zip(names, (10, 90, 50), strict=True):
        Image.fromarray(stripes([RED, BLUE], [red, 100 - red])).save(folder / name)
    segmenter.run_batch(folder, tmp_path / "out", exports=(), palette=2, jobs=1)
    page.goto((tmp_path / "out" / "index.html").as_uri())
    page.get_by_title("red", exact=True).click()
    assert found(page, to_hex(RED)) == [names[1], names[2], names[0]]
    assert page.locator("#found p").first.text_content() == "90.0% near this colour"
    page.wait_for_function("document.querySelector('#found img').naturalWidth === 100")
    page.locator(f"#found button[value='{to_hex(BLUE)}']").first.click()
    assert found(page, to_hex(BLUE)) == [names[0], names[2], names[1]]
    page.get_by_text("Show all").click()
    page.locator("#sheet").wait_for()
    assert page.locator("#sheet h2").all_text_contents() == names


def test_ten_thousand_works_are_searched_from_any_page(page, tmp_path):
    colors = np.random.default_rng(0).integers(0, 256, (10_000, 8, 3))
    records = [
        Record(f"{i}.png", str(i), palette=[(to_hex(one), 1 / 8) for one in row]) for i, row in enumerate(colors)
    ]
    records[7777] = Record("</script><b>.png", "x", palette=[("#123456", 0.9), ("#ffffff", 0.1)])
    report.write_report(tmp_path, "all", lambda: iter(records), [], len(records))
    page.goto((tmp_path / "index_files" / "page-3.html").as_uri())
    page.locator("#picker").fill("#123456")
    assert found(page, "10,000 works")[0] == "</script><b>.png"
    page.get_by_text("Show more").click()
    amounts = [float(text.split("%")[0]) for text in page.locator("#found p").all_text_contents()]
    assert (len(amounts), amounts) == (120, sorted(amounts, reverse=True))
