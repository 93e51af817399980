"""Every request here goes to the test's own server. Only the headers name other hosts."""

import ast
import http.client
import signal
import sys
from contextlib import closing
from pathlib import Path

import openpyxl
import pytest

import affect
import affect.cli
from affect.app.files import MAX_UPLOAD_BYTES, MAX_UPLOAD_MB

HANDSHAKE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
}
HEADER = "id,diameter_mm,wall_mm,pressure_barg,grade"


def ask(server, path="/", method="GET", **headers):
    with closing(http.client.HTTPConnection(server.host)) as connection:
        connection.request(method, path, headers=headers)
        return connection.getresponse()


def test_only_its_own_host_and_origin_are_answered(server):
    address, port = server.host.split(":")
    assert address == "127.0.0.1"
    for host in (server.host, f"localhost:{port}"):
        assert ask(server, Host=host).status == 200
        assert (
            ask(server, "/websocket/", Host=host, Origin=f"http://{host}", **HANDSHAKE).status
            == 101
        )

    other = f"elsewhere.invalid:{port}"
    origins = [f"http://{other}", "http://127.0.0.1", f"{server.url[:-1]}0", "null"]
    refused = [{"Origin": origin} for origin in origins]
    refused += [{"Host": other}, {"Host": other, "Origin": f"http://{other}"}]
    for headers in refused:
        assert ask(server, **headers).status == 403
        assert ask(server, "/websocket/", **headers, **HANDSHAKE).status == 403
    assert ask(server, "/websocket/", **HANDSHAKE).status == 403
    assert ask(server, "/session/1/upload/1", "POST").status == 403


def test_the_browser_is_told_to_load_nothing_from_elsewhere(server):
    rules = dict(
        r.split(" ", 1) for r in ask(server).headers["Content-Security-Policy"].split("; ")
    )
    assert (rules["default-src"], rules["frame-ancestors"]) == ("'self'", "'none'")
    assert rules["connect-src"] == f"'self' ws://{server.host}"


def test_nothing_from_the_page_is_a_path(app, server, tmp_path):
    model, pipes = tmp_path / "private.toml", tmp_path / "private.csv"
    model.write_text('base = "affect"\nname = "private"\n')
    pipes.write_text(f"{HEADER}\nprivate,610,12.7,70,X52\n")
    assert affect.get_model(model).name == "private"

    def send(name, value):
        app.page.evaluate("([name, value]) => Shiny.setInputValue(name, value)", [name, value])

    send("compare-models", [str(model)])
    app.shows("#compare-curves .problem", "not on the list")
    send("crosscheck-sampling", {"": {"model": str(model)}})
    app.tab("Cross-check")
    app.shows("#crosscheck-plot .problem", "not on the list")
    send("register-file", {"name": str(pipes), "datapath": str(pipes), "size": 1, "base64": ""})
    app.tab("My pipes")
    app.shows("#register-table .problem", "empty")
    assert ask(server, "/../page.py").status == 404


def test_a_files_text_stays_text(app):
    markup = "<img src=x class=injected>"
    app.tab("My pipes")
    rows = f"{markup},610,12.7,70,X52,\n=1+1,610,12.7,70,{markup},\n"
    app.drop("register-file", "$(x) & 'y'.csv", f"{HEADER},{markup}\n{rows}")
    app.shows("#register-notes", f"Not read: {markup}")
    app.has("#register-table table")
    assert [row[0] for row in app.rows("register-table")] == [markup, "=1+1"]
    app.shows("#register [data-name=grade]", markup)
    assert not app[".injected"].count()
    assert app.run_command("register") == 1
    cell = openpyxl.load_workbook(app.download("register-workbook")).worksheets[0]["A3"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    assert markup not in app.download("register-report").read_text(encoding="utf-8")


def test_uploads_have_a_stated_limit_and_leave_no_file(app, server):
    app.tab("My pipes")
    app.shows("#register-file_zone", f"up to {MAX_UPLOAD_MB} MB")
    files = app.page.evaluate_handle(
        """text => {
            const files = new DataTransfer();
            files.items.add(new File([text], "dragged.csv"));
            return files;
        }""",
        f"{HEADER}\nA,610,12.7,70,X52\n",
    )
    app["#register-table"].dispatch_event("drop", {"dataTransfer": files})
    app.shows("#register-notes", "dragged.csv")
    app.download("register-workbook")
    assert [path for path in server.temporary.rglob("*") if path.is_file()] == []

    with Path("large.csv").open("wb") as file:
        file.truncate(MAX_UPLOAD_BYTES + 1)
    app["#register-file_chooser"].set_input_files("large.csv")
    app.shows("#register-table .problem", f"limit of {MAX_UPLOAD_MB} MB")
    assert not app["#register-table table"].count()


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_stops_it_cleanly_even_in_a_long_run(open_app, own_server):
    app = open_app(own_server)
    app.tab("Cross-check")
    # At this precision, the chunks that are queued would take many minutes.
    app["#crosscheck-example"].select_option("hse-584")
    app.box("rtol").fill("0.0001")
    app.shows("#crosscheck-commands", "--example hse-584 --rtol 0.0001")
    app["#crosscheck-run"].click()
    app.has("#crosscheck progress")
    own_server.process.send_signal(signal.SIGINT)
    app.has("#stopped")
    assert own_server.process.wait(30) == 0
    assert own_server.log.read_text().splitlines()[1:] == ["Stopped."]
    assert list(own_server.temporary.iterdir()) == []


def test_a_busy_port_is_named(server, capsys):
    port = server.host.partition(":")[2]
    assert affect.cli.main(["app", "--port", port, "--no-browser"]) == 2
    said = " ".join(capsys.readouterr().err.split())
    assert f"port {port} is in use" in said
    assert "--port 0" in said


def test_a_missing_extra_is_named(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "shiny", None)
    assert affect.cli.main(["app", "--port", "0", "--no-browser"]) == 2
    assert '".[app]"' in capsys.readouterr().err


@pytest.mark.parametrize(("flags", "opens"), [([], True), (["--no-browser"], False)])
def test_the_browser_is_opened_unless_declined(monkeypatch, flags, opens):
    opened, address = [], "the address"
    monkeypatch.setattr("affect.app.server.serve", lambda port, on_ready: on_ready(address))
    monkeypatch.setattr("threading.Thread.start", lambda thread: thread.run())
    monkeypatch.setattr("webbrowser.open", opened.append)
    assert affect.cli.main(["app", *flags]) == 0
    assert opened == ([address] if opens else [])


def test_the_app_calculates_only_through_public_names():
    sources = list(Path(affect.__file__).with_name("app").glob("*.py"))
    nodes = [node for path in sources for node in ast.walk(ast.parse(path.read_bytes()))]
    modules = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    modules |= {name.name for node in nodes if isinstance(node, ast.Import) for name in node.names}
    ours = {
        name for name in modules if name.startswith(("affect.", "distributions", "integrators"))
    }
    # These only word and list what is shown.
    shown = {
        "common.rounding",
        "common.rows",
        "figures.us_units",
        "io.digitised",
        "io.reading.sources",
        "models",
    }
    assert {name for name in ours if not name.startswith("affect.app")} == {
        f"affect.{n}" for n in shown
    }
    used = {
        node.attr
        for node in nodes
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", None) == "affect"
    }
    assert "compare" in used
    assert used <= {*affect.__all__, "__version__"}
