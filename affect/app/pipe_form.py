"""The boxes and sliders for one pipe and its sweep, in metric or US units."""

import json
import re
from typing import NamedTuple

from htmltools import Tag, TagList
from shiny import Inputs, module, ui

import affect
from affect.app import parts


class Size(NamedTuple):
    """One of a pipe's numbers. Each slider's range is its least, its greatest and its step."""

    label: str
    column: str
    metric_unit: str
    us_unit: str
    metric_range: tuple[float, float, float]
    us_range: tuple[float, float, float]

    @property
    def metric_per_us(self) -> float:
        """One US unit, in the metric one."""
        return float(affect.parse_value(self.column, f"1 {self.us_unit}"))


SIZES = {
    "diameter": Size("Outside diameter", "diameter_mm", "mm", "in", (100, 1400, 2), (4, 56, 0.25)),
    "wall": Size("Wall thickness", "wall_mm", "mm", "in", (3, 35, 0.1), (0.125, 1.4, 0.005)),
    "pressure": Size("Pressure", "pressure_barg", "barg", "psig", (1, 200, 1), (10, 2900, 10)),
    "charpy": Size("Charpy, 2/3 size", "charpy_j", "J", "ft-lbf", (5, 200, 1), (4, 150, 1)),
}
_SWEEPS = {name: name.capitalize() for name in SIZES} | {"design-factor": "Design factor"}
_EXAMPLES = "123456"
# An inch mark, or any letter but an exponent's. It may come first, as in NPS 24.
_UNIT = re.compile(r"""["'″”]|(?![eE][-+\d])[a-zA-Z]""")


def pipe_controls() -> TagList:
    """A thesis example to start from, the units, and each of the pipe's values."""
    start = _example(_EXAMPLES[0])
    examples = [
        ui.tags.option(_example_label(number), value=number, data_values=json.dumps(values))
        for number, values in zip(_EXAMPLES, map(_example, _EXAMPLES), strict=True)
    ]
    return TagList(
        ui.tags.select(
            examples,
            ui.tags.option("My own pipe", value=""),
            id=module.resolve_id("example"),
            class_="form-select examples",
            aria_label="Thesis example",
        ),
        ui.input_radio_buttons("units", "Units", {"metric": "Metric", "us": "US"}, inline=True),
        *(_size_control(name, size, start[name]) for name, size in SIZES.items()),
        ui.div(
            ui.input_select("grade", "Grade", list(affect.GRADES), selected=start["grade"]),
            ui.input_select("location", "Location", ["rural", "suburban", "town"]),
            class_="pair",
        ),
    )


def sweep_controls() -> TagList:
    """Which input to vary, and its ends."""
    start = _example(_EXAMPLES[0])
    return TagList(
        ui.input_select("sweep", "Sweep", _SWEEPS, selected=start["sweep"]),
        parts.text_box("first", "from", "first", start["first"], "auto"),
        parts.text_box("last", "to", "last", start["last"], "auto"),
        ui.span(id=module.resolve_id("sweep_unit")),
    )


def typed_pipe(input: Inputs) -> dict[str, str]:
    """The pipe as both ``parse_pipe`` and a command take it. Blank boxes are left out."""
    sizes = {name: _with_unit(input, name, input[name]()) for name in SIZES}
    typed = sizes | {"grade": input.grade(), "location": input.location()}
    return {name: text for name, text in typed.items() if text}


def typed_ends(input: Inputs) -> tuple[str | None, str | None]:
    """The first and last values of the sweep, with their unit. None is for a blank."""
    first, last = (_with_unit(input, input.sweep(), input[id]()) for id in ("first", "last"))
    return first or None, last or None


def _with_unit(input: Inputs, name: str, text: str) -> str:
    """A bare number is in the units that were chosen, and one with a unit keeps it."""
    text = text.strip()
    is_bare = bool(text) and not _UNIT.search(text)
    return (
        text + SIZES[name].us_unit if is_bare and name in SIZES and input.units() == "us" else text
    )


def _size_control(name: str, size: Size, value: str) -> Tag:
    least, greatest, step = size.metric_range
    label = TagList(size.label, " ", ui.span(size.metric_unit, class_="unit"))
    units = {
        "metric": {"unit": size.metric_unit, "range": size.metric_range, "scale": 1},
        "us": {"unit": size.us_unit, "range": size.us_range, "scale": size.metric_per_us},
    }
    return ui.div(
        parts.text_box(name, label, size.column, value),
        ui.tags.input(
            id=module.resolve_id(f"{name}_slider"),
            type="range",
            min=least,
            max=greatest,
            step=step,
            value=value,
            aria_label=f"{size.label} slider",
        ),
        class_="size",
        data_name=name,
        data_units=json.dumps(units),
    )


def _example(number: str) -> dict[str, str]:
    """What each control holds for a thesis example, in metric units."""
    pipes = affect.thesis_example(number)
    sizes = {name: f"{getattr(pipes[0], size.column):g}" for name, size in SIZES.items()}
    sweep = {"sweep": "wall", "first": sizes["wall"], "last": f"{pipes.wall_mm[-1]:g}"}
    return sizes | sweep | {"grade": str(pipes[0].grade), "location": str(pipes[0].location)}


def _example_label(number: str) -> str:
    return "Example {0}: {pressure} barg, {charpy} J".format(number, **_example(number))
