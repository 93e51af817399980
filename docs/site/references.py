"""The reference pages, generated from the public names and from each command's help."""

import ast
import inspect
import re
from collections import defaultdict
from pathlib import Path

import typer

import affect
from affect.cli import COMMANDS, command_app
from affect.cli.help import option_sections

# Each public name goes on the page of the longest module prefix that matches it.
MAIN_PAGES = {
    "Compare and explain": ("studies.compare", "studies.attribution", "studies.explain"),
    "Thesis figures": ("figures.thesis", "report.gallery"),
    "Cross-check": ("studies.crosscheck", "io.monte_carlo"),
    "Pipes": ("pipe", "examples"),
    "Models": ("models", "settings"),
    "Frequencies": ("frequency",),
    "Reading and writing": ("io", "report", "common.account"),
    "Plots": ("figures",),
}
OTHER_PAGES = {
    "Distributions": ("models.families",),
    "Limit states": ("mechanics",),
    "Other studies": ("studies",),
    "Fitting": ("calibration",),
    "PIPIN": ("pipin",),
    "Consequences": ("consequences",),
    "Risk and zones": ("risk",),
    "Routes": ("risk.route", "io.route", "io.gis", "report.route"),
    "Errors and notes": ("common",),
}
API_PAGES = MAIN_PAGES | OTHER_PAGES
_PARTS = {next(iter(MAIN_PAGES)): "The main jobs", next(iter(OTHER_PAGES)): "The rest"}
# A constant cannot carry a docstring of its own.
CONSTANTS = {
    "CO2": "The toxicity of carbon dioxide, as a `ToxicGas`.",
    "GRADES": "The steel grades by name, with their least yield and tensile strengths in MPa.",
    "HOLE_SIZES_MM": "The hole diameters in mm at which leaks are usually split.",
    "MODELS": "Every named `Model`, by its name.",
    "STAGES": "The six stages by which the thesis builds AFFECT, in order.",
}


def contents(pages: list[str], *, caption: str = "") -> str:
    """Entries for the side bar, which the page itself does not show."""
    options = ":hidden:\n" + (f":caption: {caption}\n" if caption else "")
    return "\n```{toctree}\n" + options + "\n" + "\n".join(pages) + "\n```\n"


def api_pages() -> dict[str, str]:
    """A page for each part of the package, and an index of every public name."""
    pages, index = {}, "# Python API\n\nEach of these is a name in `affect`.\n"
    for title, names in _public_names().items():
        slug = title.lower().replace(" ", "-")
        pages[f"api/{slug}.rst"] = f"{title}\n{'=' * len(title)}\n" + "".join(map(_entry, names))
        if title in _PARTS:
            index += f"\n## {_PARTS[title]}\n"
        index += f"\n### {title}\n\n| Name | Summary |\n| --- | --- |\n"
        index += "".join(f"| {{py:obj}}`~affect.{name}` | {_summary(name)} |\n" for name in names)
    return pages | {"api/index.md": index + contents([Path(page).stem for page in pages])}


def _public_names() -> dict[str, list[str]]:
    titles = {prefix: title for title, prefixes in API_PAGES.items() for prefix in prefixes}
    names: dict[str, list[str]] = {title: [] for title in API_PAGES}
    for name, module in _modules().items():
        prefix = max((p for p in titles if module.startswith(p)), key=len)
        names[titles[prefix]].append(name)
    return {title: listed for title, listed in names.items() if listed}


def _modules() -> dict[str, str]:
    """The module that the public interface takes each name from."""
    stub = ast.parse(Path(affect.__file__).with_suffix(".pyi").read_text(encoding="utf-8"))
    imports = [node for node in stub.body if isinstance(node, ast.ImportFrom)]
    return {alias.name: node.module or "" for node in imports for alias in node.names}


def _entry(name: str) -> str:
    value = getattr(affect, name)
    if inspect.isclass(value):
        builtins = "str, tuple, dict, BaseException"
        return f"\n.. autoclass:: affect.{name}\n   :members:\n   :inherited-members: {builtins}\n"
    if callable(value):
        return f"\n.. autofunction:: affect.{name}\n"
    return f"\n.. py:data:: affect.{name}\n\n   {_summary(name)}\n"


def _summary(name: str) -> str:
    value = getattr(affect, name)
    text = inspect.getdoc(value) if callable(value) else CONSTANTS[name]
    first = " ".join((text or "").split("\n\n")[0].split())
    return re.sub(r":\w+:(?=`)", "", first).replace("|", r"\|")


def command_pages() -> dict[str, str]:
    """A page for each command, and an index of them."""
    pages, index = {}, defaultdict(str)
    for panel, summaries in COMMANDS.items():
        for name, summary in summaries.items():
            pages[f"commands/{name}.md"] = _command_page(name)
            index[panel] += f"| [`affect {name}`]({name}.md) | {summary} |\n"
    tables = (
        f"\n## {panel}\n\n| Command | Job |\n| --- | --- |\n{index[panel]}" for panel in index
    )
    listing = contents([Path(page).stem for page in pages])
    return pages | {"commands/index.md": "# Commands\n" + "".join(tables) + listing}


def _command_page(name: str) -> str:
    command = typer.main.get_group(command_app(name)).commands[name]
    page = f"# affect {name}\n"
    for paragraph in inspect.cleandoc(command.help or "").split("\n\n"):
        text = " ".join(paragraph.split())
        is_example = text.startswith("`") and text.endswith("`")
        page += f"\n```sh\n{text.strip('`')}\n```\n" if is_example else f"\n{_plain(text)}\n"
    for heading, records in option_sections(command, typer.Context(command)).items():
        page += f"\n## {heading}\n"
        page += "".join(f"\n`{flag}`\n: {_plain(text)}\n" for flag, text in records)
    return page


def _plain(text: str) -> str:
    """Help is plain text, in which a flag must keep both its hyphens."""
    escaped = re.sub(r"([*_<\[$])", r"\\\1", text.replace("`", ""))
    return re.sub(r"(?<![\w-])(--[a-z][a-z-]*)", r"`\1`", escaped)
