import subprocess
import sys

import pytest

import affect


@pytest.mark.parametrize("name", affect.__all__)
def test_every_public_name_loads(name):
    assert not isinstance(getattr(affect, name), type(affect))


def test_computing_loads_no_plotting_or_terminal_library():
    script = (
        "import sys, affect; affect.failure_frequency(affect.thesis_example(1));"
        "print(*{'matplotlib', 'pandas', 'rich', 'typer'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == []


def test_the_package_runs_as_the_command():
    printed = subprocess.check_output([sys.executable, "-m", "affect", "--version"], text=True)
    assert printed.strip() == f"affect {affect.__version__}"
