"""How soon the app answers a slider, and a synthetic register of 50,000 rows, in Chromium.

The wait is from the key or the click until the page shows the answer. The CPU time is the
server's, which is this process, and depends less on what else the machine is doing.
"""

import shutil
import signal
import statistics
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from _timing import finish
from playwright.sync_api import sync_playwright

import affect
from affect.app.server import serve

ROWS, MOVES = 50_000, 15
PLOTS = {"Curves": "curves", "What changed": "waterfall", "What fails": "picture"}

# Moves the slider a step, and ends at the first frame that has the new plot.
MOVE = """async plot => {
    const picture = () => document.querySelector(`#compare-${plot} img`);
    const before = picture().src, slider = document.querySelector("#compare-pressure_slider");
    slider.stepDown();
    slider.dispatchEvent(new Event("input", {bubbles: true}));
    while (picture().src === before) await new Promise(done => setTimeout(done, 5));
    await picture().decode();
    await new Promise(requestAnimationFrame);
}"""


class Times(dict):
    """The waits and the CPU times of each action, in seconds."""

    @contextmanager
    def of(self, action):
        wait, cpu = time.perf_counter(), time.process_time()
        yield
        self.setdefault(action, []).append((time.perf_counter() - wait, time.process_time() - cpu))

    def medians(self, action):
        return [statistics.median(values) for values in zip(*self[action], strict=True)]


def write_register(path):
    """HSE's pipes in US units, with walls and pressures scattered so that no two are alike."""
    random = np.random.default_rng(0)
    pipes = affect.example_pipes("hse-584")
    pipes = pipes[random.integers(pipes.diameter_mm.size, size=ROWS)]
    columns = {
        "Id": [f"P{row}" for row in range(ROWS)],
        "OD (in)": (pipes.diameter_mm / 25.4).round(3),
        "WT (in)": (pipes.wall_mm / 25.4 * random.uniform(1, 1.3, ROWS)).round(4),
        "MAOP (psig)": (pipes.pressure_barg * 14.5 * random.uniform(0.7, 1, ROWS)).round(1),
        "Grade": pipes.grade,
    }
    affect.write_table(columns, path)


def move_the_slider(page, times):
    for tab, plot in PLOTS.items():
        page.get_by_role("tab", name=tab).click()
        page.wait_for_selector(f"#compare-{plot}:not(.recalculating) img")
        for _ in range(MOVES):
            with times.of(f"slider, {plot}"):
                page.evaluate(MOVE, plot)


def use_the_register(page, times, path):
    page.get_by_role("tab", name="My pipes").click()
    page.wait_for_selector("#register-table table")
    with times.of("register, drop to results"):
        page.set_input_files("#register-file_chooser", path)
        page.wait_for_selector(f"#register-table >> text=of {ROWS:,}")
    for column in ("Rupture", "Id", "Status"):
        with times.of("register, sort"):
            page.click(f"th [name={column}]")
            page.wait_for_selector(f"th[aria-sort] [name={column}]")
    with times.of("register, search"):
        page.fill("#register [name=search]", "P49999")
        page.wait_for_selector("#register-table >> text=1 found")
    for name in ("workbook", "report"):
        with times.of(f"register, download the {name}"):
            with page.expect_download() as started:
                page.click(f"#register-{name}")
            started.value.path()


def drive(chromium, address, times, path):
    try:
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=chromium)
            page = browser.new_page(viewport={"width": 1366, "height": 768})
            page.set_default_timeout(300_000)
            page.goto(address)
            move_the_slider(page, times)
            use_the_register(page, times, path)
    finally:
        signal.raise_signal(signal.SIGINT)


def main():
    with sync_playwright() as playwright:
        chromium = shutil.which("chromium") or playwright.chromium.executable_path
    if not Path(chromium).exists():
        print("Skipped the app's benchmark: install Chromium, or run playwright install chromium.")
        return
    times, driving = Times(), []
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(1) as user:
        path = Path(folder, "register.csv")
        write_register(path)
        serve(0, lambda address: driving.append(user.submit(drive, chromium, address, times, path)))
        driving[0].result()
        with times.of("the library alone, read and compute"):
            affect.failure_frequency(affect.read_pipes(path))

    print(f"{'median seconds':<40}{'wait':>7}{'CPU':>7}")
    for action in times:
        print("{:<40}{:7.2f}{:7.2f}".format(action, *times.medians(action)))
    wait = {action: times.medians(action)[0] for action in times}
    finish(
        {
            **{
                f"a slider redraws the {plot} in about half a second (under 0.6 s)": (
                    wait[f"slider, {plot}"] < 0.6
                )
                for plot in PLOTS.values()
            },
            f"{ROWS:,} rows are on show within 10 s": wait["register, drop to results"] < 10,
            "they sort within 1 s": wait["register, sort"] < 1,
        }
    )


if __name__ == "__main__":
    main()
