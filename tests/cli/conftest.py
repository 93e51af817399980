import csv
import io
import json
import sys
from typing import NamedTuple

import pytest

from affect.cli import main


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
