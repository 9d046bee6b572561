"""The report in headless Chromium, as its reader uses it."""

import base64
import os
import re
import shutil
import subprocess
import zlib
from pathlib import Path

import numpy as np
import pytest

from reports.store import Plot
from reports.store.plots import pack, part_of
from reports.writers import html
from reports.writers.html import write_report
from tests.bench.harness import STEP, command, write
from tests.reports.sample_runs import AS_TEXT, BROKEN, case, hostile_run, run_of, store_curve

pytestmark = pytest.mark.slow

# Half of the pickup never trips.
SWEEP = f"""{STEP}tags: [feeder]
expect:
  - {{output: oc.trip, stays: false}}
  - {{output: phasor.rms, near: 1 A, within: 2 %, to: 55 ms}}
sweep:
  source.states.1.ia.rms: [2 A, 3 A, 10 A]
"""


def lacking(what):
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"needs {what}")


@pytest.fixture(scope="module")
def browser():
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        lacking("playwright, from the dev extra")
    programs = map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))
    program = next(filter(None, programs), None) or lacking("Chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def visit(browser):
    """Opens a folder's report. Any console message, error or further request fails the test."""
    page = browser.new_context(offline=True).new_page()
    page.set_default_timeout(20_000)
    complaints, requests = [], []
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(error.message))
    page.on("request", lambda request: requests.append(request.url))

    def visit(folder):
        page.goto((folder / "report.html").as_uri())
        return page

    yield visit
    page.context.close()
    assert complaints == []
    assert len(requests) == 1


@pytest.fixture(scope="module")
def failing_run(tmp_path_factory):
    lab = tmp_path_factory.mktemp("browser")
    assert command(lab, "run", write(lab, SWEEP), "--out", "run") == 1
    return lab / "run"


def shown_cases(page):
    return page.locator(".cases > tbody:visible button.id").all_inner_texts()


def point_at(figure, milliseconds):
    """Where a time lies on the screen, by the labels of the plot's own axis."""
    figure.scroll_into_view_if_needed()
    label = figure.locator("text", has_text=re.compile(f"^{milliseconds}$")).last.bounding_box()
    return label["x"] + label["width"] / 2, label["y"] - 25


def test_filter_to_a_failure_and_see_its_plot(visit, failing_run):
    page = visit(failing_run)
    assert page.inner_text("#headline") == "FAIL"
    page.get_by_role("button", name="Failed 1").click()
    assert shown_cases(page) == ["case[rms=10]"]
    page.locator(".cases > tbody:visible button.id").click()

    trip = page.locator(".cases figure", has_text="oc.trip")
    assert trip.locator("path.curve.actual").bounding_box()["height"] > 20
    failing_time = float(trip.locator("text.mark").text_content().split()[2])
    assert 60 < failing_time < 80
    mark = trip.locator("path.mark").bounding_box()["x"]
    assert point_at(trip, 60)[0] < mark < point_at(trip, 80)[0]
    assert (
        page.locator(".checks tbody tr").first.inner_text().startswith("protection\toc.trip\tfail")
    )


def test_the_pointer_reads_the_signal_and_a_drag_zooms_every_plot(visit, failing_run):
    page = visit(failing_run)
    page.locator("#case-2 button.id").click()
    signal, *_, last = page.locator(".cases figure").all()
    page.mouse.move(*point_at(signal, 100))
    readout = signal.locator("output").inner_text()
    time, figure, prefix = re.match(r"(.+) ms: (\S+) (m?)A", readout).groups()
    captured = float(figure.replace("−", "-")) / (1000 if prefix else 1)
    lag = np.arctan(50 / 10_000)  # of the front end's low-pass, which shows near a zero crossing
    expected = 10 * 2**0.5 * np.cos(np.radians(18 * float(time) - 80) - lag)
    assert captured == pytest.approx(expected, abs=0.1)

    end = point_at(signal, 120)
    page.mouse.down()
    page.mouse.move(*end)
    page.mouse.up()
    labels = last.locator("text").all_text_contents()
    assert "110" in labels
    assert "60" not in labels
    page.locator(".cases").get_by_role("button", name="Reset zoom").click()
    assert "60" in last.locator("text").all_text_contents()


def test_search_and_follow_a_point_of_the_sweep(visit, failing_run):
    page = visit(failing_run)
    page.fill("#search", "FEEDER rms=3")
    assert shown_cases(page) == ["case[rms=3]"]
    page.locator(".scatters").scroll_into_view_if_needed()
    page.locator(".point.fail").click()
    assert page.locator(".point").count() == 6
    assert page.locator("#case-2 .checks").is_visible()


def test_every_printed_page_is_marked_and_no_filter_hides_a_case(visit, failing_run, tmp_path):
    shutil.which("pdftotext") or lacking("pdftotext, from poppler-utils")
    page = visit(failing_run)
    page.get_by_role("button", name="Passed 2").click()
    page.pdf(path=tmp_path / "report.pdf", format="A4")
    text = subprocess.check_output(["pdftotext", tmp_path / "report.pdf", "-"], encoding="utf-8")
    *pages, _ = text.split("\f")
    assert len(pages) > 1
    assert all("FAIL · virtual bench, no hardware" in each for each in pages)
    assert text.count("case[rms=10]") == 2
    assert "3. rms=10" in text
    assert "fails at" in text
    assert "Approved by" in pages[0]


def test_users_text_stays_text(visit, tmp_path):
    write_report(tmp_path, hostile_run())
    page = visit(tmp_path)
    page.locator(".scatters").scroll_into_view_if_needed()
    page.locator(".scatter").wait_for()
    page.click("#open-all")
    assert page.locator("img").count() == 0
    assert AS_TEXT in page.inner_text("#case-0 .checks")
    assert AS_TEXT in page.inner_text(".scatter figcaption")


def test_a_board_that_gives_no_number_leaves_a_gap(visit, tmp_path):
    actual = np.linspace(0, 1, 100)
    actual[40:50], actual[70] = np.nan, np.inf
    store_curve(tmp_path, "bad", actual, np.linspace(0, 1, 100))
    write_report(tmp_path, run_of(case("bad", BROKEN)))
    path = visit(tmp_path).locator(".failure path.actual:not(.dots)").get_attribute("d")
    assert path.count("M") == 3


@pytest.fixture
def script(browser):
    """Calls a function of unpack.js on packed bytes."""
    page = browser.new_page()
    page.add_script_tag(path=Path(html.__file__).with_name("unpack.js"))
    yield lambda code, packed: page.evaluate(code, base64.b64encode(packed).decode())
    page.close()


def test_the_script_inflates_every_kind_of_block(script):
    noise = np.random.default_rng(0).integers(0, 256, 20_000, np.uint8)
    repeats = b"".join(noise[n : 2 * n].tobytes() for n in range(260))
    data = noise.tobytes() + repeats + (noise // 40).tobytes() + bytes(300_000)
    for level, strategy in ((0, 0), (1, 0), (9, 0), (6, zlib.Z_FIXED)):
        packer = zlib.compressobj(level, strategy=strategy)
        packed = packer.compress(data) + packer.flush()
        text = script("(text) => inflate(text).join()", packed)
        assert bytes(map(int, text.split(","))) == data


def test_the_script_reads_the_numbers_that_were_packed(script):
    times, angles = np.arange(3.0), np.array([[179.5, 10, -3], [-179.5, 10 - 2**-20, -4]])
    codes = np.array([[-7.25, 0.25, 900.25], [-7, 0.125, 899]])
    plots = [
        Plot("output", "a", "deg", times, *angles),
        Plot("signal", "b", "A", times, *codes, step=0.5),
    ]
    code = "(text) => unpackPlots(text).map(({ curves }) => curves.map((curve) => [...curve]))"
    assert script(code, pack([part_of(plot) for plot in plots])) == [
        [*angles.tolist(), [-1, 2**-20, 1]],
        [*codes.tolist(), [-0.25, 0.125, 1.25]],
    ]
