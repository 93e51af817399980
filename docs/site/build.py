"""Build the manual as a site in build/site, with warnings as errors.

The written pages and the notebooks keep their places, so that their links work here as they do
in a clone. The references for the API and the commands are generated beside them.
"""

import re
import shutil
import sys
from pathlib import Path

from references import api_pages, command_pages, contents
from sphinx.cmd.build import build_main

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
SOURCE, SITE = ROOT / "build" / "site-source", ROOT / "build" / "site"


def front_page() -> str:
    """The README, whose tables of pages give the order of the site's."""
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    groups = re.findall(r"^\| (.+) \| For \|\n((?:\|.*\n)+)", readme, re.MULTILINE)
    pages = {title: re.findall(r"\]\((docs/[\w-]+)\.md\)", rows) for title, rows in groups}
    pages["Reference"] += ["commands/index", "api/index", "CONTRIBUTING"]
    notebooks = [f"notebooks/{path.stem}" for path in sorted(ROOT.glob("notebooks/*.ipynb"))]
    pages["Notebooks"] = notebooks
    return readme + "".join(contents(names, caption=title) for title, names in pages.items())


def with_file_names(page: str) -> str:
    """The page with each example file's name as a caption, since Sphinx ignores a fence's title."""
    fence = re.compile(r'^```(\w+) title="([^"]+)"$', re.MULTILINE)
    return fence.sub(r"```{code-block} \1\n:caption: \2\n", page)


def main() -> int:
    for folder in (SOURCE, SITE):
        shutil.rmtree(folder, ignore_errors=True)
    for name in ("docs", "notebooks"):
        shutil.copytree(ROOT / name, SOURCE / name, ignore=shutil.ignore_patterns("site", ".*"))
    for page in SOURCE.glob("docs/*.md"):
        page.write_text(with_file_names(page.read_text(encoding="utf-8")), encoding="utf-8")
    for name in ("LICENSE", "NOTICE", "CITATION.cff", "CONTRIBUTING.md"):
        shutil.copy(ROOT / name, SOURCE)
    for name, text in {"index.md": front_page(), **command_pages(), **api_pages()}.items():
        (SOURCE / name).parent.mkdir(exist_ok=True)
        (SOURCE / name).write_text(text, encoding="utf-8")
    status = build_main(["-W", "--keep-going", "-q", "-c", str(HERE), str(SOURCE), str(SITE)])
    if status == 0:
        print(f"Open {SITE / 'index.html'}")
    return status


if __name__ == "__main__":
    sys.exit(main())
