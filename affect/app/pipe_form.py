"""The boxes and sliders for one pipe and its sweep, in metric or US units.

Each value reaches the server as it was typed, with its unit if that is not metric. A change of
units only changes how ``app.js`` shows it.
"""

import json
from collections.abc import Mapping
from typing import NamedTuple

from htmltools import Tag, TagList
from shiny import module, ui

import affect
from affect.app import forms

Choices = Mapping[str, str]


class Size(NamedTuple):
    """One of a pipe's numbers. Each slider's range is its least, its greatest and its step."""

    label: str
    column: str
    metric_unit: str
    us_unit: str
    metric_range: tuple[float, float, float]
    us_range: tuple[float, float, float]


_SIZES = {
    "diameter": Size("Outside diameter", "diameter_mm", "mm", "in", (100, 1400, 2), (4, 56, 0.25)),
    "wall": Size("Wall thickness", "wall_mm", "mm", "in", (3, 35, 0.1), (0.125, 1.4, 0.005)),
    "pressure": Size("Pressure", "pressure_barg", "barg", "psig", (1, 200, 1), (10, 2900, 10)),
    "charpy": Size("Charpy, 2/3 size", "charpy_j", "J", "ft-lbf", (5, 200, 1), (4, 150, 1)),
}
_SWEEPS = {name: name.capitalize() for name in _SIZES} | {"design-factor": "Design factor"}


def _example(number: str) -> dict[str, str]:
    """What each control holds for a thesis example."""
    pipe = affect.thesis_example(number)[0]
    sizes = {name: f"{getattr(pipe, size.column):g}" for name, size in _SIZES.items()}
    sweep = {"walls_of": number, "sweep": "wall", "first": "", "last": ""}
    return sizes | sweep | {"grade": str(pipe.grade), "location": str(pipe.location)}


_EXAMPLES = {number: _example(number) for number in "123456"}
START = _EXAMPLES["1"] | {"units": "metric"}
"""What the controls hold until they are changed."""


def pipe_controls() -> Tag:
    """A thesis example to start from, the units, and each of the pipe's values."""
    examples = {
        number: "Example {0}: {pressure} barg, {charpy} J".format(number, **values)
        for number, values in _EXAMPLES.items()
    }
    locations = forms.named("rural", "suburban", "town")
    return forms.form(
        "pipe",
        forms.select(
            "example",
            examples | {"": "My own pipe"},
            {},
            aria_label="Thesis example",
            data_examples=json.dumps(_EXAMPLES),
        ),
        ui.div(
            ui.span("Units"),
            forms.tick("units", "Metric", {}, type="radio", value="metric", checked=True),
            forms.tick("units", "US", {}, type="radio", value="us"),
            class_="units",
            role="radiogroup",
            aria_label="Units",
        ),
        *(_size_control(name, size) for name, size in _SIZES.items()),
        ui.div(
            forms.labelled("Grade", forms.select("grade", forms.named(*affect.GRADES), START)),
            forms.labelled("Location", forms.select("location", locations, START)),
            class_="pair",
        ),
    )


def sweep_controls() -> Tag:
    """Which input to vary, and its ends."""
    return forms.form(
        "pipe",
        forms.labelled("Sweep", forms.select("sweep", _SWEEPS, START)),
        forms.labelled("from", forms.box("first", START, placeholder="auto")),
        forms.labelled("to", forms.box("last", START, placeholder="auto")),
        ui.span(id=module.resolve_id("sweep_unit")),
    )


def typed_pipe(chosen: Choices) -> dict[str, str]:
    """The pipe as both ``parse_pipe`` and a command take it. Blank boxes are left out."""
    return {name: chosen[name] for name in (*_SIZES, "grade", "location") if chosen[name]}


def sweep_ends(chosen: Choices, pipe: affect.Pipe) -> tuple[str, str]:
    """The first and last values of the sweep. Those left blank are set to take in the pipe."""
    walls_mm = affect.thesis_example(chosen["walls_of"]).wall_mm[[0, -1]]
    suits = chosen["sweep"] == "wall" and walls_mm[0] <= pipe.wall_mm <= walls_mm[1]
    usual = affect.plan_sweep(
        pipe, chosen["sweep"], default_range=tuple(walls_mm) if suits else None
    )
    values = [*usual.values, getattr(pipe, usual.column)]
    # A pipe that gives no Charpy energy has no place on that sweep.
    first, last = (f"{end(value for value in values if value >= 0):.12g}" for end in (min, max))
    return chosen["first"] or first, chosen["last"] or last


def _size_control(name: str, size: Size) -> Tag:
    label = TagList(size.label, " ", ui.span(size.metric_unit, class_="unit"))
    metric_per_us = affect.parse_value(size.column, f"1 {size.us_unit}")
    units = {
        "metric": {"unit": size.metric_unit, "range": size.metric_range, "scale": 1},
        "us": {"unit": size.us_unit, "range": size.us_range, "scale": metric_per_us},
    }
    return ui.div(
        forms.labelled(label, forms.box(name, START, size.column)),
        ui.tags.input(
            id=module.resolve_id(f"{name}_slider"), type="range", aria_label=f"{size.label} slider"
        ),
        class_="size",
        data_name=name,
        data_units=json.dumps(units),
    )
