"""Noticing a user's own file that Python would import in place of one of our packages."""

from importlib.util import find_spec
from pathlib import Path

_PACKAGES = ("distributions", "integrators")


def check_packages_are_ours() -> None:
    """Raise ``ImportError``, naming the file, if one hides a package that AFFECT installs."""
    root = Path(__file__).resolve().parents[2]
    for name in _PACKAGES:
        found = spec.origin if (spec := find_spec(name)) else None
        if found and Path(found).resolve() != (root / name / "__init__.py").resolve():
            raise ImportError(
                f"{found} is in the way: Python imports it in place of AFFECT's own package "
                f"{name!r}. Rename it, or move it out of that folder.",
                name=name,
                path=found,
            )
