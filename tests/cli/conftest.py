import csv
import io
import json
import sys
from typing import NamedTuple

import numpy as np
import pytest

from affect.cli import main
from affect.io.writing import stream_table


class Outcome(NamedTuple):
    status: int
    stdout: str
    stderr: str

    def csv(self):
        """Standard output as a list of dicts of text."""
        return list(csv.DictReader(io.StringIO(self.stdout)))

    def json(self):
        return json.loads(self.stdout)


@pytest.fixture
def cli(capsys, monkeypatch, tmp_path):
    """Run ``affect`` in this process, in ``tmp_path``: ``cli("run pipes.csv -o", path)``.

    The first argument is split at spaces, and each of the others is one word.
    """
    monkeypatch.chdir(tmp_path)

    def run(line="", *words, stdin=""):
        data = stdin.encode() if isinstance(stdin, str) else stdin
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data), encoding="utf-8"))
        status = main([*line.split(), *map(str, words)])
        return Outcome(status, *capsys.readouterr())

    return run


@pytest.fixture
def same_table(cli):
    """Assert that some rows of a command's CSV are a table that Python made."""

    def check(words, table, rows=slice(None)):
        words = words.split() if isinstance(words, str) else words
        written = io.StringIO()
        stream_table(table, written, "csv")
        ours = Outcome(0, written.getvalue(), "").csv()
        theirs = np.array(cli("", *words, "--format", "csv").csv(), object)[rows].tolist()
        assert ours
        assert [list(row.items()) for row in theirs] == [list(row.items()) for row in ours]

    return check
