"""Time, size and memory to write a report, and the time until Chromium shows a failure's plot.

The acceptance suite is played once, and its cases are repeated under new names.
"""

import itertools
import shutil
import tempfile
import time
import tracemalloc
from dataclasses import replace
from pathlib import Path

from playwright.sync_api import sync_playwright

from bench.running.jobs import Request, prepare
from reports import CaseResult, Run
from reports.store.archive import ARCHIVE
from reports.store.folder import case_folder_name
from reports.writers.html import write_report


def failed(case: CaseResult) -> CaseResult:
    last = replace(case.checks[-1], verdict="fail", message="made to fail")
    return replace(case, verdict="fail", checks=(*case.checks[:-1], last))


def repeated(suite: Run, source: Path, folder: Path, count: int, failing_every: int) -> Run:
    cases = []
    for number, case in zip(range(count), itertools.cycle(suite.cases)):
        copy = replace(case, id=f"{case.id}-{number}")
        (folder / case_folder_name(copy.id)).mkdir(parents=True)
        shutil.copy(source / case.folder / ARCHIVE, folder / case_folder_name(copy.id))
        cases.append(copy if number % failing_every else failed(copy))
    return replace(suite, cases=cases, planned=[case.id for case in cases])


def seconds_until_usable(report: Path) -> tuple[float, float]:
    """By the clock and in the page's CPU time, from opening to the last failure's plot."""
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        devtools = page.context.new_cdp_session(page)
        devtools.send("Performance.enable")
        start = time.perf_counter()
        page.goto(report.as_uri())
        page.click("[data-filter=fail]")
        page.locator(".cases > [data-verdict=fail] button").last.click()
        page.locator(".cases path.curve").first.wait_for(state="attached")
        seconds = time.perf_counter() - start
        metrics = {
            m["name"]: m["value"] for m in devtools.send("Performance.getMetrics")["metrics"]
        }
        return seconds, metrics["ProcessTime"]


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        suite, source = prepare(Request()).execute(Path(scratch, "suite"))
        print("cases  failing  write (CPU)     size   memory  usable after  page (CPU)")
        for count, every in ((100, 20), (1000, 20), (1000, 1)):
            folder = Path(scratch, f"{count}-{every}")
            run = repeated(suite, source, folder, count, every)
            start = time.process_time()
            write_report(folder, run)
            seconds = time.process_time() - start
            tracemalloc.start()
            write_report(folder, run)
            memory = tracemalloc.get_traced_memory()[1] / 1e6
            tracemalloc.stop()
            report = folder / "report.html"
            size, (clock, cpu) = report.stat().st_size / 1e6, seconds_until_usable(report)
            print(
                f"{count:5}  {count // every:7}  {seconds:9.2f} s  {size:4.1f} MB"
                f"  {memory:4.1f} MB  {clock:10.1f} s  {cpu:8.1f} s"
            )


if __name__ == "__main__":
    main()
