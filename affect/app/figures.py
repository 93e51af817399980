"""The Figures view: find one of the thesis's figures, and lay a digitised chart over it."""

from functools import partial
from typing import TYPE_CHECKING, Any

from htmltools import Tag, TagChild, TagList
from shiny import Inputs, Outputs, Session, module, reactive, req, ui

import affect
from affect.app import files, parts

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_OPENING = "7.14"
_FORMATS = ("png", "svg", "pdf", "csv")


def matching(search: str) -> list[affect.ThesisFigure]:
    """The figures of a number or a chapter, or else those whose captions have all the words.

    >>> [figure.id for figure in matching("Figure 7.14")]
    ['7.14']
    """
    words = search.casefold().split()
    try:
        return affect.thesis_figures([search] if words else [])
    except affect.InputError:
        found = [
            figure
            for figure in affect.thesis_figures()
            if all(word in f"{figure.name} {figure.caption}".casefold() for word in words)
        ]
        # For a figure that cannot be drawn, the library says why not.
        if not found and any(letter.isdigit() for letter in search):
            raise
    if not found:
        raise affect.InputError(
            f"no caption has {search.strip()!r}: try fewer words", kind="unknown"
        )
    return found


def _labels(figures: list[affect.ThesisFigure]) -> dict[str, str]:
    """Each figure's label in the list. It names the example, in which alone many differ."""
    return {f.id: f"{f.id} · {f.subject}. {f.conditions.partition(':')[0]}" for f in figures}


@module.ui
def view() -> Tag:
    """The list of figures, the one that is chosen, and the place for a digitised chart."""
    choices = _labels(affect.thesis_figures())
    return ui.div(
        parts.panel(
            parts.text_box(
                "search", "Find a figure", "search", placeholder="7.14, or: rupture wall"
            ),
            ui.input_select("figure", "Figures", choices, selected=_OPENING, size="12"),
        ),
        ui.tags.section(
            ui.div(
                files.download_buttons(**{kind: kind.upper() for kind in _FORMATS}),
                class_="toolbar",
            ),
            ui.output_ui("plot"),
            class_="stage result",
        ),
        parts.beside(
            ui.output_ui("caption"),
            ui.h2("Against your copy of the thesis"),
            files.drop_zone("chart", "Drop a digitised chart"),
            ui.div(
                ui.input_select("curve", "Curve", {"": "As the file names them"}),
                ui.div(
                    parts.text_box("unit", "Unit of y", "unit", placeholder="as ours"),
                    parts.text_box("tolerance", "Tolerance", "tolerance", "0.1"),
                    parts.text_box("sheet", "Sheet", "sheet", placeholder="auto"),
                    class_="pair",
                ),
                class_="with-file",
            ),
            ui.output_ui("verdict"),
        ),
        parts.commands("commands"),
        class_="view",
        id="figures",
    )


@module.server
def server(input: Inputs, output: Outputs, session: Session) -> None:
    """With a chart dropped on it, the plot and the downloads are those of the overlay."""

    @reactive.calc
    def found() -> dict[str, affect.ThesisFigure]:
        return {figure.id: figure for figure in matching(input.search())}

    @reactive.effect
    @reactive.event(input.search, ignore_init=True)
    def narrow_the_list() -> None:
        try:
            ui.update_select("figure", choices=_labels([*found().values()]), selected=figure().id)
        except affect.InputError:
            ui.update_select("figure", choices={})

    @reactive.calc
    def figure() -> affect.ThesisFigure:
        return found().get(input.figure()) or next(iter(found().values()))

    @reactive.calc
    def chart() -> files.Upload | None:
        return files.dropped(input, "chart")

    @reactive.calc
    def curve_names() -> list[str]:
        return [curve.name for curve in figure().chart.curves]

    @reactive.effect
    def list_the_curves() -> None:
        try:
            req(chart())
            choices = {"": "As the file names them"} | {name: name for name in curve_names()}
        except affect.InputError:
            return
        with reactive.isolate():
            ui.update_select("curve", choices=choices, selected=chosen_curve())

    def chosen_curve() -> str:
        return input.curve() if input.curve() in curve_names() else ""

    def settings() -> dict[str, Any]:
        given = {
            "curve": chosen_curve() or None,
            "unit": input.unit().strip() or None,
            "sheet": input.sheet().strip() or None,
            "tolerance": parts.number(input.tolerance(), "the tolerance", "tolerance"),
        }
        return {name: value for name, value in given.items() if value is not None}

    @reactive.calc
    def overlay() -> affect.Overlay | None:
        if (upload := chart()) is None:
            return None
        return affect.overlay_figure(figure(), upload.open(), **settings())

    def drawn() -> "Figure":
        laid = overlay()
        return figure().plot() if laid is None else affect.plot_overlay(laid)

    @parts.result
    def plot() -> TagChild:
        return parts.plot(drawn(), figure().caption)

    @parts.beside_result
    def caption() -> TagChild:
        limit = f"This figure is {figure().origin}. We have not overlaid it on the original."
        return TagList(ui.h2(figure().name), ui.p(figure().caption), ui.p(limit, class_="hint"))

    @parts.beside_result
    def verdict() -> TagChild:
        if (laid := overlay()) is None:
            return ui.p(
                "Give WebPlotDigitizer's export, or a column of x and one for each curve.",
                class_="hint",
            )
        headings = ("Curve", "Points", "Median ratio", "Worst ratio")
        return TagList(
            parts.verdict(laid.verdict, "agree" if laid.passed else "disagree"),
            parts.table(dict(zip(headings, laid.columns().values(), strict=True))),
            parts.notes([*laid.notes, "Each ratio is your value over ours."]),
        )

    @parts.beside_result
    def commands() -> TagChild:
        upload = overlay() and chart()
        against = parts.options(against=upload.argument, **settings()) if upload else []
        return parts.command("figures", figure().id, *against, "-o", "figures")

    def name(kind: str) -> str:
        ending = "" if overlay() is None else "-against-points" if kind == "csv" else "-against"
        return f"figure-{figure().id}{ending}.{kind}"

    def writer(kind: str) -> files.Writer:
        if kind != "csv":
            return files.plot_writer(drawn())
        laid = overlay()
        return partial(affect.write_table, figure().columns() if laid is None else laid.points)

    for kind in _FORMATS:
        files.offer(kind, partial(name, kind), partial(writer, kind))
