"""The Compare view: the stages for one pipe, as curves, a waterfall and a picture."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from htmltools import Tag, TagChild, TagList
from shiny import Inputs, Outputs, Session, module, reactive, req, ui
from shiny.types import NavSetArg

import affect
from affect.app import files, parts
from affect.app.model_editor import edited_model, editor
from affect.app.pipe_form import SIZES, Size, pipe_controls, sweep_controls, typed_ends, typed_pipe

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_OUTCOMES = ("leak", "rupture", "total")
_MODELS = {name: parts.model_label(name) for name in affect.MODELS}
_FIRST, _LAST = affect.STAGES[0], affect.STAGES[-1]
_EDITED = "edited"
_MOST_REFUSALS = 3
_CURVES_IN = (7.4, 5.6)


@module.ui
def view() -> Tag:
    """The controls, the three plots, and the numbers for the pipe itself."""
    controls = ui.navset_underline(
        ui.nav_panel("Pipe", pipe_controls()),
        ui.nav_panel("Models", _model_list()),
        ui.nav_panel(
            "Edit a stage",
            ui.input_select("base", "Start from", {"": "No edited model"} | _MODELS),
            ui.div(
                parts.text_box("name", "Name", "name", "my-model"),
                files.download_buttons(model_file="Save model file"),
                class_="pair naming",
            ),
            ui.output_ui("edits_made"),
            ui.output_ui("form"),
        ),
    )
    plots = ui.navset_underline(
        _plot_tab("Curves", "curves", sweep_controls()),
        _plot_tab(
            "What changed",
            "waterfall",
            ui.input_select("before", "From", _MODELS, selected=_FIRST),
            ui.input_select("after", "to", _MODELS, selected=_LAST),
        ),
        _plot_tab(
            "What fails", "picture", ui.input_select("pictured", "Model", _MODELS, selected=_LAST)
        ),
        ui.nav_spacer(),
        ui.nav_control(
            ui.input_radio_buttons(
                "outcome",
                ui.span("Outcome", class_="visually-hidden"),
                {outcome: outcome.capitalize() for outcome in _OUTCOMES},
                selected="total",
                inline=True,
            )
        ),
        id="plot",
    )
    return ui.div(
        parts.panel(controls),
        ui.tags.section(plots, class_="stage"),
        parts.beside(ui.output_ui("numbers"), ui.output_ui("notes")),
        parts.commands("commands"),
        class_="view",
        id="compare",
    )


def _model_list() -> Tag:
    labels = {
        name: ui.span(_MODELS[name], ui.tags.small(model.description))
        for name, model in affect.MODELS.items()
    }
    heading = "The six stages, then their relatives"
    return ui.input_checkbox_group("models", heading, labels, selected=list(affect.STAGES))


def _plot_tab(title: str, id: str, *controls: TagChild) -> NavSetArg:
    buttons = files.download_buttons(**{f"{id}_png": "PNG", f"{id}_csv": "CSV"})
    toolbar = ui.div(*controls, buttons, class_="toolbar")
    return ui.nav_panel(title, ui.div(toolbar, ui.output_ui(id), class_="result"), value=id)


@module.server
def server(input: Inputs, output: Outputs, session: Session) -> None:
    """Only the plot that is on show is drawn, so that a slider is answered quickly."""

    @reactive.calc
    def pipe() -> affect.Pipe:
        return affect.parse_pipe(**typed_pipe(input))

    @reactive.calc
    def edited() -> affect.Model:
        req(input.base())
        form = input.edits() if "edits" in input else None
        return edited_model(parts.chosen(affect.MODELS, input.base()), input.name().strip(), form)

    def model(key: str) -> affect.Model:
        return edited() if key == _EDITED else parts.chosen(affect.MODELS, key)

    def argument(key: str) -> str:
        return f"{edited().name}.toml" if key == _EDITED else model(key).name

    def shown() -> list[str]:
        keys = [*input.models(), _EDITED] if input.base() else list(input.models())
        if not keys:
            raise affect.InputError("tick at least one model, under Models", kind="missing")
        return keys

    @reactive.calc
    def at_pipe() -> affect.Comparison:
        return affect.compare(pipe().ravel(), [model(key) for key in shown()])

    @reactive.calc
    def swept() -> affect.Comparison:
        first, last = typed_ends(input)
        sweep = affect.plan_sweep(pipe(), input.sweep(), first=first, last=last)
        return affect.compare(pipe().ravel(), [model(key) for key in shown()], sweep=sweep)

    @reactive.calc
    def attribution() -> affect.Attribution:
        if input.before() == input.after():
            raise affect.InputError("choose two different models", kind="conflict")
        pair = [model(input.before()), model(input.after())]
        return affect.attribute_changes(affect.compare(pipe().ravel(), pair))

    @reactive.calc
    def explanation() -> affect.Explanation:
        return affect.explain(pipe(), model(input.pictured()))

    @reactive.effect
    @reactive.event(input.base, ignore_init=True)
    def follow_the_edited_model() -> None:
        choices = (_MODELS | {_EDITED: "My edited model"}) if input.base() else _MODELS
        latest = _EDITED if input.base() else _LAST
        ui.update_select("before", choices=choices, selected=input.base() or _FIRST)
        ui.update_select("after", choices=choices, selected=latest)
        ui.update_select("pictured", choices=choices, selected=latest)

    @parts.result
    def form() -> TagChild:
        if not input.base():
            return ui.p("Choose a model to change. Yours is then drawn beside the others.")
        return editor("edits", parts.chosen(affect.MODELS, input.base()))

    @parts.result
    def edits_made() -> TagChild:
        sources = {entry.name: entry.source.basis for entry in edited().parameters()}
        changed = [name for name, basis in sources.items() if basis == "user" and "." not in name]
        return ui.p(f"Changed: {', '.join(changed) or 'nothing yet'}.", class_="ready")

    @parts.result
    def curves() -> TagChild:
        us_size = SIZES.get(input.sweep()) if input.units() == "us" else None
        figure = _curves(swept(), input.outcome(), pipe(), us_size)
        return parts.plot(
            figure, f"{input.outcome()} against {input.sweep()}: {swept().conditions}"
        )

    @parts.result
    def waterfall() -> TagChild:
        figure = affect.plot_attribution(attribution(), input.outcome())
        return parts.plot(figure, repr(attribution()))

    @parts.result
    def picture() -> TagChild:
        figure = affect.plot_explanation(explanation())
        return parts.plot(figure, f"The damage that fails this pipe: {at_pipe().conditions}")

    @parts.beside_result
    def numbers() -> TagChild:
        return _numbers(at_pipe())

    @parts.beside_result
    def notes() -> TagChild:
        said = [*at_pipe().remarks, *at_pipe().notes, *_refusals(at_pipe())]
        try:
            if input.plot() == "curves":
                along = [*_refusals(swept()), *swept().notes]
                seen = {(note.kind, note.field) for note in said}
                along = [note for note in along if (note.kind, note.field) not in seen]
                return TagList(
                    parts.notes([*said, parts.LIMITS]), parts.notes(along, "Along the sweep")
                )
            if input.plot() == "waterfall":
                said += attribution().comparison.notes
            else:
                said += explanation().result.log.summary()
        except affect.InputError:
            pass  # The plot gives the message, and the numbers still need their notes.
        return parts.notes([*said, parts.LIMITS])

    @parts.beside_result
    def commands() -> TagChild:
        given = parts.options(**typed_pipe(input))
        models = _model_options([argument(key) for key in shown()])
        if input.plot() == "curves":
            swept()
            first, last = typed_ends(input)
            more = parts.options(sweep=input.sweep(), from_=first, to=last, outcome=input.outcome())
            words = ["compare", *given, *models, *more]
        elif input.plot() == "waterfall":
            attribution()
            pair = [argument(input.before()), argument(input.after())]
            more = parts.options(model=pair, attribution=True, outcome=input.outcome())
            words = ["compare", *given, *more]
        else:
            explanation()
            words = ["explain", *given, "--model", argument(input.pictured())]
        return TagList(
            parts.command(*words, "--plot", f"{input.plot()}.png"),
            parts.command("compare", *given, *models),
        )

    def offer_plot(id: str, data: Callable[[], Any], draw: Callable[[], "Figure"]) -> None:
        files.offer(f"{id}_png", f"{id}.png", lambda: files.plot_writer(draw()))
        files.offer(f"{id}_csv", f"{id}.csv", lambda: files.table_writer(data()))

    offer_plot("curves", swept, lambda: affect.plot_comparison(swept(), input.outcome()))
    offer_plot(
        "waterfall", attribution, lambda: affect.plot_attribution(attribution(), input.outcome())
    )
    offer_plot("picture", explanation, lambda: affect.plot_explanation(explanation()))
    files.offer(
        "model_file",
        lambda: f"{edited().name}.toml",
        lambda: files.text_writer(affect.model_to_toml(edited())),
    )


def _model_options(names: list[str]) -> list[str]:
    stages = len(affect.STAGES)
    if tuple(names[:stages]) == affect.STAGES:
        names = ["stages", *names[stages:]]
    return [] if names == ["stages"] else parts.options(model=names)


def _numbers(comparison: affect.Comparison) -> Tag:
    columns = {"Model": list(comparison)}
    for outcome in _OUTCOMES:
        values = comparison.values(comparison.quantity_name(outcome)).values()
        columns[outcome.capitalize()] = parts.scientific(value.item() for value in values)
    what = "probability per hit" if comparison.per_incident else "failures per km·yr"
    return ui.tags.section(
        ui.h2(f"This pipe: {what}"), ui.p(comparison.conditions), parts.table(columns)
    )


def _refusals(comparison: affect.Comparison) -> list[affect.Message]:
    """The first few points that could not be computed, and why."""
    reasons = {
        affect.Message(
            f"Refused: {comparison.place(at)}: {np.ravel(log.text)[at]}", kind="invalid"
        ): None
        for log in comparison.logs.values()
        for at in np.flatnonzero(log.refused).tolist()
    }
    return list(reasons)[:_MOST_REFUSALS]


def _curves(
    comparison: affect.Comparison, outcome: str, pipe: affect.Pipe, us_size: Size | None
) -> "Figure":
    """The library's plot, with the pipe marked on it, and with US units if they were chosen."""
    assert comparison.sweep is not None
    figure = affect.plot_comparison(comparison, outcome, title="")
    (axes,), (legend,) = figure.axes, figure.legends
    # Fixed margins draw in half the time, and hold the axes still while a slider moves.
    figure.set_layout_engine(None)
    figure.set_size_inches(_CURVES_IN)
    lines = sum(1 + text.get_text().count("\n") for text in legend.get_texts())
    bottom_in = 0.7 + 0.19 * ((lines + 1) // 2)
    figure.subplots_adjust(left=0.115, right=0.98, top=0.95, bottom=bottom_in / _CURVES_IN[1])
    axes.set_title("", y=1)
    here, (low, high) = float(getattr(pipe, comparison.sweep.column)), axes.get_xlim()
    if low < here < high:
        axes.axvline(here, color="0.45", linewidth=1, linestyle=(0, (2, 3)))
        look = {"ha": "center", "va": "bottom", "size": 9, "color": "0.35"}
        axes.text(here, 1.005, "this pipe", transform=axes.get_xaxis_transform(), **look)
    if us_size is not None:
        scale = us_size.metric_per_us
        ticks = axes.xaxis.get_major_locator().tick_values(low / scale, high / scale)
        axes.set_xticks(np.multiply(ticks, scale), [f"{tick:g}" for tick in ticks])
        axes.set(xlim=(low, high), xlabel=f"{us_size.label} ({us_size.us_unit})")
    return figure
