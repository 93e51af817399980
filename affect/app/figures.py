"""The Figures view: find one of the thesis's figures, and lay a digitised chart over it."""

from functools import partial
from typing import Any

from htmltools import Tag, TagChild, TagList
from shiny import Inputs, Outputs, Session, module, reactive, ui

import affect
from affect.app import files, forms, parts
from affect.io.digitised import dataset_names

_OPENING = "7.14"
_FORMATS = ("png", "svg", "pdf", "csv")


def _labels(figures: list[affect.ThesisFigure]) -> dict[str, str]:
    """Each figure's label in the list. It names the example, in which alone many differ."""
    return {f.id: f"{f.id} · {f.subject}. {f.conditions.partition(':')[0]}" for f in figures}


@module.ui
def view() -> Tag:
    """The list of figures, the one that is chosen, and the place for a digitised chart."""
    choices = _labels(affect.thesis_figures())
    return ui.div(
        parts.panel(
            ui.input_text("search", "Find a figure", placeholder="7.14, or: rupture example 4"),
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
        parts.beside(*map(ui.output_ui, ("caption", "zone", "sheets", "naming", "verdict"))),
        parts.commands("commands"),
        class_="view",
        id="figures",
    )


@module.server
def server(input: Inputs, output: Outputs, session: Session) -> None:
    """A chart belongs to the figure that it was dropped on, and its settings to that chart."""

    @reactive.calc
    def found() -> dict[str, affect.ThesisFigure]:
        return {figure.id: figure for figure in affect.thesis_figures(search=input.search())}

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

    chart_zone = files.DropZone(input, "chart", lambda: figure().id)

    def chart() -> files.Upload:
        return parts.present(chart_zone.upload())

    def sheet() -> str | None:
        return of_file().get("sheet") or None

    of_file = forms.Form(input, "of_file", lambda: chart().number)
    of_sheet = forms.Form(input, "of_sheet", lambda: (chart().number, sheet()))
    datasets = reactive.calc(lambda: dataset_names(chart().open(), sheet=sheet()))

    def settings() -> dict[str, Any]:
        chosen = of_sheet()
        curves = [chosen.get(f"curve:{at}") for at in range(len(datasets()))]
        given = {
            "curve": any(curves) and [c or own for c, own in zip(curves, datasets(), strict=True)],
            "unit": chosen.get("unit"),
            "sheet": sheet(),
        }
        if given["curve"] and not all(given["curve"]):
            raise affect.InputError("say which curve each of the datasets is", field="curve")
        tolerance = forms.number(chosen.get("tolerance", ""), "the tolerance", "tolerance")
        given = {name: value for name, value in given.items() if value}
        return given if tolerance is None else given | {"tolerance": tolerance}

    @reactive.calc
    def account() -> affect.Account[Any]:
        if chart_zone.upload() is None:
            return affect.account_of(figure())
        return affect.account_of(affect.overlay_figure(figure(), chart().open(), **settings()))

    @parts.result
    def plot() -> TagChild:
        return parts.plot(partial(parts.drawn, account()), figure().caption)

    @parts.beside_result
    def caption() -> TagChild:
        limit = f"This figure is {figure().origin}. We have not overlaid it on the original."
        return TagList(ui.h2(figure().name), ui.p(figure().caption), ui.p(limit, class_="hint"))

    @parts.beside_result
    def zone() -> TagChild:
        dropped = chart_zone.drawn(f"Drop {figure().name}, digitised").add_class("main")
        return TagList(ui.h2("Against your copy of the thesis"), dropped)

    @parts.beside_result
    def sheets() -> TagChild:
        return of_file.around(chart().sheet_list(of_file.so_far()))

    @parts.beside_result
    def naming() -> TagChild:
        held, curves = of_sheet.so_far(), [curve.name for curve in figure().chart.curves]
        lists = [
            forms.labelled(
                f"“{name}” is the curve" if name else f"Dataset {at + 1} is the curve",
                forms.select(
                    f"curve:{at}",
                    forms.named(*curves, blank="of that name" if name else "choose…"),
                    held,
                    data_field="curve",
                ),
            )
            for at, name in enumerate(datasets())
        ]
        unit = forms.labelled("Unit of y", forms.box("unit", held, placeholder="as ours"))
        tolerance = forms.labelled("Tolerance", forms.box("tolerance", held, placeholder="0.1"))
        return of_sheet.around(lists, ui.div(unit, tolerance, class_="pair"))

    @parts.beside_result
    def verdict() -> TagChild:
        if chart_zone.upload() is None:
            hint = "Give WebPlotDigitizer's export, or a column of x and one for each curve."
            return TagList(ui.p(hint, class_="hint"), parts.remarks(account()))
        return TagList(
            parts.headline(account()),
            parts.rounded_table(account().short_table()),
            ui.p("Each ratio is your value over ours.", class_="hint"),
            parts.remarks(account()),
        )

    def overlay() -> affect.Overlay | None:
        return account().result if chart_zone.upload() else None

    @parts.beside_result
    def commands() -> TagChild:
        against = parts.options(against=chart().argument, **settings()) if overlay() else []
        return parts.command("figures", figure().id, *against, "-o", "figures")

    def name(kind: str) -> str:
        ending = "" if overlay() is None else "-against-points" if kind == "csv" else "-against"
        return f"figure-{figure().id}{ending}.{kind}"

    def content(kind: str) -> files.Content:
        laid = overlay()
        return laid.points.columns() if laid and kind == "csv" else account()

    for kind in _FORMATS:
        files.offer(kind, partial(name, kind), partial(content, kind))
