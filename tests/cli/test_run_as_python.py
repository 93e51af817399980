"""``affect run`` and Python give one table from one file."""

from pathlib import Path

import numpy as np
import pytest

import affect
from affect.examples.pipes import example_pipes
from affect.io.pipe_values import parse_pipe

REGISTER = """Segment;OD (in);WT;MAOP (psig);Grade;CVN (ft-lb);Area;BPD;Owner
007;24;9,525;1000;X52;;R;far;West
;12,75;0,25;500;X42;20;S;3;East
C;36;12,7;;X60;;;;=1+1
D;36;15,9;1000;;30;T;40;North
"""
FILL = {"charpy": "40J", "pressure": "5MPa", "grade": "L450", "cover_factor": 2}
OPTIONS = "--charpy 40J --pressure 5MPa --grade L450 --cover-factor 2"


def table(pipes):
    return affect.result_table(affect.failure_frequency(pipes))


@pytest.mark.parametrize("rows", [slice(None), slice(1, 3), [3, 0], np.arange(4) != 1])
@pytest.mark.parametrize(("options", "fill"), [("", None), (OPTIONS, FILL)])
def test_a_register_whole_and_sliced(same_table, options, fill, rows):
    Path("pipes.csv").write_text(REGISTER)
    pipes = affect.read_pipes("pipes.csv", fill=fill)
    assert pipes.refused.sum() == (1 if fill else 3)
    same_table(f"run pipes.csv {options}", table(pipes[rows]), rows)


@pytest.mark.parametrize("name", ["2", "synthetic-network"])
def test_an_example(same_table, name):
    pipes = example_pipes(name, fill={"protection_factor": 0.5})
    same_table(f"run --example {name} --protection-factor 0.5", table(pipes[2:5]), slice(2, 5))


def test_one_pipe(same_table):
    pipe = parse_pipe(grade="X52", diameter="24in", wall="0.5in", pressure="1000psig")
    same_table("run --diameter 24in --wall 0.5in --pressure 1000psig --grade X52", table(pipe))
