"""The example files that ship with the package."""

from pathlib import Path

from affect.common.errors import unknown

_FOLDER = Path(__file__).parents[1] / "data"


def example_paths() -> dict[str, Path]:
    """Every example file, by its name without the extension."""
    return {path.stem: path for path in sorted(_FOLDER.glob("*.*"))}


def example_path(name: str) -> Path:
    """Where an example file is installed.

    >>> example_path("hse-584").name
    'hse-584.csv'
    """
    paths = example_paths()
    if name not in paths:
        raise unknown("example", name, paths)
    return paths[name]
