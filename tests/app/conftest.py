"""A real ``affect app`` on a free loopback port, and headless Chromium to drive it."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

import openpyxl
import pytest

import affect.cli

# Only a fault waits this long. A loaded machine must not look like one.
PATIENCE_SECONDS = 60

# Playwright's own waits back off to a second between looks, which adds up. This one looks often.
WAIT = """async ([selector, wanted, seconds]) => {
    const end = Date.now() + 1000 * seconds;
    for (;;) {
        const element = document.querySelector(selector);
        const text = element?.textContent.replace(/\\s+/g, " ");
        const visible = Boolean(element?.checkVisibility({visibilityProperty: true}));
        if (typeof wanted === "string" ? text?.includes(wanted) : visible === wanted) return null;
        if (Date.now() > end) return `${selector}: wanted ${wanted}, but it has ${text}`;
        await new Promise(done => setTimeout(done, 15));
    }
}"""


@dataclass
class Server:
    process: subprocess.Popen
    url: str
    temporary: Path
    log: Path

    @property
    def host(self):
        return urlsplit(self.url).netloc


@contextmanager
def running_app(folder):
    temporary, log = folder / "temporary", folder / "stderr.txt"
    temporary.mkdir()
    program = "import sys, affect.cli; sys.exit(affect.cli.main())"
    with (
        log.open("w") as errors,
        subprocess.Popen(
            [sys.executable, "-c", program, "app", "--port", "0", "--no-browser"],
            stdout=subprocess.PIPE,
            stderr=errors,
            text=True,
            cwd=folder,
            env=os.environ | {"TMPDIR": str(temporary)},
        ) as process,
    ):
        try:
            announced = process.stdout.readline()
            assert announced, log.read_text()
            yield Server(process, announced.split()[-1], temporary, log)
        finally:
            process.kill()


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with running_app(tmp_path_factory.mktemp("app")) as running:
        yield running


@pytest.fixture
def own_server(tmp_path):
    with running_app(tmp_path) as running:
        yield running


# Not for the whole session: Playwright holds an event loop, which other tests need for themselves.
@pytest.fixture(scope="module")
def context():
    """A module's pages share a cache of scripts. The app keeps nothing else in the browser."""
    missing = pytest.fail if os.environ.get("AFFECT_REQUIRE_BROWSER") else pytest.skip
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        missing("Playwright is not installed")
    with sync_playwright() as playwright:
        path = shutil.which("chromium") or playwright.chromium.executable_path
        if not Path(path).exists():
            missing("there is no Chromium: install it, or run playwright install chromium")
        chromium = playwright.chromium.launch(executable_path=path)
        context = chromium.new_context(viewport={"width": 1366, "height": 768})
        context.set_default_timeout(1000 * PATIENCE_SECONDS)
        yield context
        chromium.close()


def contents(path):
    """What a file holds, but for the command that wrote it, of which a download has none."""
    if path.suffix == ".xlsx":
        rows = (row for sheet in openpyxl.load_workbook(path) for row in sheet.values)
        return [row for row in rows if not any(map(_is_of_the_command, row))]
    if path.suffix == ".html":
        lines = path.read_text(encoding="utf-8").splitlines()
        return [line for line in lines if not _is_of_the_command(line)]
    return path.read_bytes()


def _is_of_the_command(text):
    """A command also lists the saved models and mappings that its options name."""
    return bool(re.search(r'^command$|class="command"|\.toml, sha256', str(text)))


class App:
    """One open page, and what a user does with it."""

    def __init__(self, page):
        self.page = page

    def __getitem__(self, selector):
        return self.page.locator(selector)

    def tab(self, name):
        self.page.get_by_role("tab", name=name, exact=True).click()

    def shows(self, selector, text):
        self._wait(selector, text)

    def has(self, selector):
        self._wait(selector, True)

    def lacks(self, selector):
        self._wait(selector, False)

    def _wait(self, selector, wanted):
        fault = self.page.evaluate(WAIT, [selector, wanted, PATIENCE_SECONDS])
        assert fault is None, fault

    def box(self, name):
        """The visible control of this name."""
        return self[f"[name='{name}']:visible"]

    def type(self, selector, text):
        self[selector].fill(text)
        self[selector].press("Tab")

    def drop(self, zone, name, text):
        """Choose a file, which is also left in the test's folder for the command to read."""
        Path(name).write_text(text, encoding="utf-8")
        self[f"#{zone}_chooser"].set_input_files(name)

    def download(self, id):
        with self.page.expect_download() as started:
            self[f"#{id}"].click()
        path = Path("downloads", started.value.suggested_filename)
        started.value.save_as(path)
        return path

    def rows(self, output):
        rows = self[f"#{output} tbody tr"]
        return rows.evaluate_all(
            "rows => rows.map(r => [...r.cells].map(c => c.textContent.trim()))"
        )

    def assert_the_command_gives(self, view, status=0, **files):
        """Each download equals the file of that name, as the view's command writes it."""
        outputs = [["-o", name] for name in files.values() if not name.endswith(".png")]
        for position, more in enumerate(outputs or [[]]):
            plot = position == 0 and len(outputs) < len(files)
            assert self.run_command(view, *more, plot=plot) == status
        for id, name in files.items():
            assert contents(self.download(f"{view}-{id}")) == contents(Path(name)), name
        for name in files.values():
            Path(name).unlink()

    def run_command(self, view, *more, which=0, plot=True):
        """Run the command that a view shows, with or without its plot, for its exit status."""
        program, *words = shlex.split(self[f"#{view}-commands code"].nth(which).text_content())
        assert program == "affect"
        if not plot and "--plot" in words:
            del words[(at := words.index("--plot")) : at + 2]
        return affect.cli.main([*words, *more])


@pytest.fixture
def open_app(context, tmp_path, monkeypatch):
    """Opens a server's page. No test may leave an error behind, or a request to anywhere else."""
    monkeypatch.chdir(tmp_path)
    servers, addresses, errors = [], [], []

    def open_app(server):
        servers.append((server, len(server.log.read_text())))
        page = context.new_page()
        page.on("request", lambda request: addresses.append(request.url))
        page.on("websocket", lambda socket: addresses.append(socket.url))
        page.on("pageerror", lambda error: errors.append(error))
        page.on("console", lambda said: said.type == "error" and errors.append(said.text))
        page.goto(server.url)
        app = App(page)
        app.has("#compare-curves img")
        return app

    yield open_app
    for page in context.pages:
        page.close()
    assert errors == []
    hosts = {urlsplit(url).netloc for url in addresses if not url.startswith(("data:", "blob:"))}
    assert hosts == {server.host for server, _ in servers}
    for server, already_logged in servers:
        logged = server.log.read_text()[already_logged:]
        assert "Traceback" not in logged, logged


@pytest.fixture
def app(open_app, server):
    return open_app(server)
