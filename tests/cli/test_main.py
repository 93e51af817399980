import errno
import io
import json
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import affect
from affect.cli import COMMANDS, main
from affect.cli.groups import run_command
from affect.io.writing import atomic_write

PIPES = "id,diameter_mm,wall_mm,pressure_barg,grade\n管Ö\x1b[2J,610,12.7,70,X52\n"


class Terminal(io.StringIO):
    def isatty(self):
        return True


def python(code, **options):
    return subprocess.Popen([sys.executable, "-c", code], stderr=subprocess.PIPE, **options)


def test_help_and_version_need_neither_numpy_nor_rich():
    code = "import sys; from affect.cli import main; main([]); main(['--version'])"
    code += "; assert 'numpy' not in sys.modules and 'rich' not in sys.modules"
    process = python(code, stdout=subprocess.PIPE)
    stdout, _ = process.communicate()
    assert process.returncode == 0
    assert b"Main jobs" in stdout
    assert f"affect {affect.__version__}".encode() in stdout


@pytest.mark.parametrize("name", [name for panel in COMMANDS.values() for name in panel])
def test_every_command_has_help(cli, name):
    out = cli(f"{name} --help")
    assert out.status == 0
    assert f"affect {name}" in out.stdout
    assert not re.search(r"<bool>|<str>|`", out.stdout)
    assert ("PIPE_OD" in out.stdout) <= ("--diameter" in out.stdout)


def test_a_misspelt_command(cli):
    out = cli("rnu")
    assert out.status == 2
    assert "rnu" in out.stderr


def test_a_closed_pipe_gives_one_line():
    code = "import sys, affect.cli as c; sys.exit(c.main(['examples', 'hse-584']))"
    with python(code, stdout=subprocess.PIPE) as process:
        process.stdout.close()
        assert process.stderr.read().decode().splitlines() == [
            "Stopped: the output was closed before it was all written."
        ]
    assert process.returncode == 2


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_command_leaves_no_file(capsys, tmp_path, number):
    def command() -> None:
        with atomic_write(tmp_path / "out.csv") as file:
            file.write(b"half")
            signal.raise_signal(number)

    before = signal.signal(number, signal.default_int_handler)
    assert run_command(command, [], name="test") == 2
    assert signal.signal(number, before) is signal.default_int_handler
    assert capsys.readouterr().err == "Stopped: interrupted.\n"
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("error", "message"),
    [
        (OSError(errno.ENOSPC, "No space left", "out.csv"), "Error: out.csv: No space left\n"),
        (MemoryError(), "Error: out of memory."),
    ],
)
def test_failures_of_the_machine_give_a_message(capsys, error, message):
    def command() -> None:
        raise error

    assert run_command(command, [], name="test") == 2
    assert capsys.readouterr().err.startswith(message)


def test_a_file_on_standard_input_is_not_replaced(monkeypatch, tmp_path):
    path = tmp_path / "pipes.csv"
    path.write_text(PIPES, encoding="utf-8")
    with path.open() as stdin:
        monkeypatch.setattr(sys, "stdin", stdin)
        assert main(["run", "-", "-o", str(path)]) == 2
    assert path.read_text(encoding="utf-8") == PIPES


@pytest.fixture
def pipes(tmp_path):
    Path(path := tmp_path / "pipes.csv").write_text(PIPES, encoding="utf-8")
    return str(path)


def on_code_page(monkeypatch, *words):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(data := io.BytesIO(), encoding="cp1252"))
    assert main(words) == 0
    sys.stdout.flush()
    return data.getvalue()


def test_a_windows_code_page(monkeypatch, pipes):
    assert b"Main jobs" in on_code_page(monkeypatch, "--help")
    assert "\\u7ba1Ö" in on_code_page(monkeypatch, "run", pipes).decode("cp1252")
    data = on_code_page(monkeypatch, "run", pipes, "--format", "json")
    assert json.loads(data.decode("utf-8"))[0]["id"] == "管Ö\x1b[2J"


@pytest.mark.parametrize("format", ["table", "csv"])
def test_a_terminal_gets_progress_and_none_of_the_users_control_codes(monkeypatch, pipes, format):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stdout", stdout := Terminal())
    monkeypatch.setattr(sys, "stderr", stderr := Terminal())
    assert main(["run", pipes, "--format", format]) == 0
    assert "管Ö\\x1b[2J" in stdout.getvalue()
    assert "Computing" in stderr.getvalue()


def test_a_log_gets_no_progress(cli, pipes):
    *notes, headline = cli("run", pipes).stderr.splitlines()
    assert all(line.startswith(("Note", "Warning")) for line in notes)
    assert headline.startswith("split-distributions gives")


def test_a_terminal_is_told_of_the_rows_it_does_not_get(monkeypatch, capsys):
    monkeypatch.setattr(sys, "stdout", stdout := Terminal())
    main(["run", "--example", "hse-584", "-m", "affect", "-m", "dent-force"])
    assert stdout.getvalue().count(" ok\n") == 1000
    assert "1,000 of 1,168 rows" in capsys.readouterr().err
