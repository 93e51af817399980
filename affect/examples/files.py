"""The example files that ship with the package."""

from pathlib import Path

from affect.common.errors import unknown

_FOLDER = Path(__file__).parents[1] / "data"


def example_paths() -> dict[str, Path]:
    """Every example file, by its name without the extension."""
    return {path.stem: path for path in sorted(_FOLDER.glob("*.*"))}


def example_path(name: str) -> Path:
    """Find an example file that comes with the package.

    Parameters
    ----------
    name
        The file's name without its extension, such as ``"hse-584"`` or ``"synthetic-damage"``.

    Returns
    -------
    pathlib.Path
        Where the file is installed.

    Examples
    --------
    >>> example_path("hse-584").name
    'hse-584.csv'
    """
    paths = example_paths()
    if name not in paths:
        raise unknown("example", name, paths)
    return paths[name]
