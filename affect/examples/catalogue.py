"""The examples that ``--example`` and ``affect examples`` offer, and what each is for."""

import csv
import io
from collections.abc import Collection
from typing import Literal, NamedTuple

from affect.common.errors import InputError, unknown
from affect.pipe.thesis_examples import THESIS_EXAMPLES, thesis_example

Kind = Literal["pipes", "hse", "records", "cloud", "grid", "settings"]


class Entry(NamedTuple):
    """``caution`` is said whenever the example is used."""

    kind: Kind
    command: str
    description: str
    caution: str = ""


def _thesis_entry(number: str) -> Entry:
    pipe = thesis_example(number)[0]
    sizes = f"{pipe.diameter_mm:g} mm, {pipe.pressure_barg:g} barg, {pipe.charpy_j:g} J"
    return Entry("pipes", "compare", f"Thesis: {sizes}, at nine walls")


_CLOUD = "This cloud is synthetic, made from a formula for a wind of 5 m/s: no real release."

EXAMPLES = {
    **{number: _thesis_entry(number) for number in THESIS_EXAMPLES},
    "hse-584": Entry(
        "pipes", "run", "584 UK gas pipelines, from HSE report RR1036 (Crown copyright)"
    ),
    "hse-21": Entry("hse", "pipin", "MCPIPIN's input for 21 cases, from RR1036 (Crown copyright)"),
    "synthetic-network": Entry(
        "pipes",
        "fleet",
        "Made-up segments, with lengths, years and failures",
        "This network is synthetic: its segments and their histories are made up.",
    ),
    "synthetic-damage": Entry(
        "records",
        "fit",
        "Made-up records of gouges and dents",
        "These records are synthetic, drawn from AFFECT's own distributions: no real damage.",
    ),
    "synthetic-cloud": Entry(
        "cloud", "shelter", "A made-up CO2 cloud, by distance and time", _CLOUD
    ),
    "synthetic-cloud-grid": Entry("grid", "escape", "A made-up CO2 cloud, on a grid", _CLOUD),
    "thesis-building": Entry("settings", "shelter", "The thesis's reference building, to edit"),
    "zone-settings": Entry(
        "settings", "zones", "The event tree, the criteria and the rest, to edit"
    ),
    "co2-gas": Entry("settings", "shelter", "The properties and toxicity of CO2, to edit"),
}


def check_example(name: str, kinds: Collection[Kind]) -> None:
    """Refuse an example that a command cannot take, and offer only those that it can."""
    usable = [key for key, entry in EXAMPLES.items() if entry.kind in kinds]
    if name not in EXAMPLES:
        raise unknown("example", name, usable)
    if name not in usable:
        entry = EXAMPLES[name]
        is_settings = entry.kind == "settings"
        problem = "holds settings, not a table" if is_settings else f"is for affect {entry.command}"
        *others, last = usable
        choices = f"{', '.join(others)} or {last}" if others else last
        raise InputError(f"{name} {problem}: use --example {choices}")


def example_notes(name: str | None) -> list[str]:
    """What must be said of results from an example."""
    return [EXAMPLES[name].caution] if name is not None and EXAMPLES[name].caution else []


def thesis_values(number: str) -> dict[str, float | str]:
    """One of the thesis's examples, at its thinnest wall."""
    pipe = thesis_example(number)[0]
    names = ("diameter_mm", "wall_mm", "pressure_barg", "grade", "charpy_j")
    return {name: getattr(pipe, name) for name in names}


def thesis_csv(number: str, values: dict[str, float | str]) -> str:
    """A row for each of that example's walls, which are the ids too. ``values`` are the rest."""
    rows = [
        {"id": f"{wall_mm:g}mm", **values, "wall_mm": wall_mm}
        for wall_mm in thesis_example(number).wall_mm.tolist()
    ]
    text = io.StringIO()
    writer = csv.DictWriter(text, rows[0], lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()
