"""The Compare view: the stages for one pipe, as curves, a waterfall and a picture."""

import secrets
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from htmltools import Tag, TagChild, TagList
from shiny import Inputs, Outputs, Session, module, reactive, req, ui
from shiny.types import NavSetArg

import affect
from affect.app import files, parts
from affect.app.compare_display import all_notes, curves_figure, numbers_table, sweep_notes
from affect.app.model_editor import edited_model, editor
from affect.app.pipe_form import SIZES, pipe_controls, sweep_controls, typed_ends, typed_pipe

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MODELS = {name: parts.model_label(name) for name in affect.MODELS}
_FIRST, _LAST = affect.STAGES[0], affect.STAGES[-1]
_EDITED = "edited"
_HOW_ATTRIBUTED = (
    "The factors multiply to the ratio of the two models. Each is the geometric mean of a "
    "change's effect, over all the orders in which the changes can be made."
)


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
                files.download_buttons(model_file="Save"),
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
                {outcome: outcome.capitalize() for outcome in parts.OUTCOMES},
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
    def form_token() -> str:
        input.base()
        return secrets.token_hex(8)

    @reactive.calc
    def edited() -> affect.Model:
        req(input.base())
        edits = parts.form_values(input, "edits", form_token())
        return edited_model(parts.chosen(affect.MODELS, input.base()), input.name().strip(), edits)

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
        return parts.form("edits", form_token(), editor(parts.chosen(affect.MODELS, input.base())))

    @parts.result
    def edits_made() -> TagChild:
        sources = {entry.name: entry.source.basis for entry in edited().parameters()}
        changed = [name for name, basis in sources.items() if basis == "user" and "." not in name]
        return ui.p(f"Changed: {', '.join(changed) or 'nothing yet'}.", class_="ready")

    @parts.result
    def curves() -> TagChild:
        us_size = SIZES.get(input.sweep()) if input.units() == "us" else None
        figure = curves_figure(swept(), input.outcome(), pipe(), us_size)
        return parts.plot(
            figure, f"{input.outcome()} against {input.sweep()}: {swept().conditions}"
        )

    @parts.result
    def waterfall() -> TagChild:
        figure = affect.plot_attribution(attribution(), input.outcome(), title="")
        return parts.plot(figure, repr(attribution()))

    @parts.result
    def picture() -> TagChild:
        figure = affect.plot_explanation(explanation())
        return parts.plot(figure, "The sizes of gouge and dent that make this pipe leak or rupture")

    @parts.beside_result
    def numbers() -> TagChild:
        return numbers_table(at_pipe())

    @parts.beside_result
    def notes() -> TagChild:
        if input.plot() == "picture":
            return parts.notes([*explanation().result.log.summary(), parts.LIMITS])
        said, of_plot = parts.notes([*all_notes(at_pipe()), parts.LIMITS]), None
        # The plot gives its own message, and the numbers still need their notes.
        with suppress(affect.InputError):
            if input.plot() == "curves":
                of_plot = parts.notes(sweep_notes(swept(), at_pipe()), "Along the sweep")
            else:
                others = [
                    n for n in all_notes(attribution().comparison) if n not in at_pipe().notes
                ]
                of_plot = parts.notes([_HOW_ATTRIBUTED, *others], "The waterfall")
        return TagList(said, of_plot)

    @parts.beside_result
    def commands() -> TagChild:
        given = parts.options(**typed_pipe(input))
        if input.plot() == "picture":
            explanation()
            more = parts.options(model=argument(input.pictured()), plot="picture.png")
            return parts.command("explain", *given, *more)
        models = _model_options([argument(key) for key in shown()])
        if input.plot() == "curves":
            swept()
            first, last = typed_ends(input)
            more = parts.options(sweep=input.sweep(), from_=first, to=last, outcome=input.outcome())
            more = [*models, *more]
        else:
            attribution()
            pair = [argument(input.before()), argument(input.after())]
            more = parts.options(model=pair, attribution=True, outcome=input.outcome())
        return TagList(
            parts.command("compare", *given, *more, "--plot", f"{input.plot()}.png"),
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
