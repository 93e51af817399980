"""The Compare view: the stages for one pipe, as curves, a waterfall and a picture."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial, wraps
from typing import TYPE_CHECKING, Any

from htmltools import Tag, TagChild, TagList
from shiny import Inputs, Outputs, Session, module, reactive, render, req, ui
from shiny.types import NavSetArg

import affect
from affect.app import files, forms, parts
from affect.app.model_editor import changes, edited_model, editor, idle_changes
from affect.app.pipe_form import START, pipe_controls, sweep_controls, sweep_ends, typed_pipe
from affect.figures.us_units import in_us_units, us_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MODELS = {name: parts.model_label(name) for name in affect.MODELS}
_FIRST, _LAST = affect.STAGES[0], affect.STAGES[-1]
_EDITED, _SAVED = "edited", "saved"
_OTHER_POINTS = "The curves give no answer for this pipe, only for other points of the sweep."
_NAMING = {"name": "my-model"}
_BY_POINT = ("invalid", "outside-tests", "unconverged")
_WIDTH_IN, _HEIGHT_IN = 7.0, 5.9


@module.ui
def view() -> Tag:
    """The controls, the three plots, and the numbers for the pipe itself."""
    controls = ui.navset_underline(
        ui.nav_panel("Pipe", pipe_controls()),
        ui.nav_panel(
            "Models", files.drop_zone("saved", "Drop a saved model", "a .toml file"), _model_list()
        ),
        ui.nav_panel(
            "Edit a stage",
            ui.input_select("base", "Start from", {"": "No edited model"} | _MODELS),
            ui.div(
                forms.form("naming", forms.labelled("Name", forms.box("name", _NAMING))),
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
    buttons = files.download_buttons(
        **{f"{id}_png": "PNG", f"{id}_csv": "CSV", f"{id}_report": "Report"}
    )
    toolbar = ui.div(*controls, buttons, class_="toolbar")
    return ui.nav_panel(title, ui.div(toolbar, ui.output_ui(id), class_="result"), value=id)


@module.server
def server(input: Inputs, output: Outputs, session: Session) -> None:
    """Only the plot that is on show is drawn, so that a slider is answered quickly."""

    pipe_form, naming = forms.Form(input, "pipe"), forms.Form(input, "naming")
    edits = forms.Form(input, "edits", input.base)
    saved_zone = files.DropZone(input, "saved")
    saved = reactive.calc(lambda: files.saved_model(saved_zone))
    chosen = reactive.calc(lambda: START | pipe_form())
    pipe = reactive.calc(lambda: affect.parse_pipe(**typed_pipe(chosen())))

    def base() -> affect.Model:
        req(input.base())
        return forms.chosen(affect.MODELS, input.base())

    @reactive.calc
    def edited() -> affect.Model:
        return edited_model(base(), (_NAMING | naming())["name"], edits())

    def model(key: str) -> affect.Model:
        if key == _SAVED:
            return parts.present(saved())
        return edited() if key == _EDITED else forms.chosen(affect.MODELS, key)

    def argument(key: str) -> str:
        if key == _SAVED and (upload := saved_zone.upload()):
            return upload.argument
        return f"{edited().name}.toml" if key == _EDITED else model(key).name

    def own_models() -> dict[str, str]:
        own = {_SAVED: "My saved model"} if saved_zone.upload() else {}
        return own | ({_EDITED: "My edited model"} if input.base() else {})

    def shown() -> list[str]:
        if not (keys := [*input.models(), *own_models()]):
            raise affect.InputError("tick at least one model, under Models", kind="missing")
        return keys

    @reactive.calc
    def at_pipe() -> affect.Account[affect.Comparison]:
        return affect.account_of(affect.compare(pipe().ravel(), map(model, shown())))

    @reactive.calc
    def swept() -> affect.Account[affect.Comparison]:
        first, last = sweep_ends(chosen(), pipe())
        sweep = affect.plan_sweep(pipe(), chosen()["sweep"], first=first, last=last)
        comparison = affect.compare(pipe().ravel(), map(model, shown()), sweep=sweep)
        return affect.account_of(comparison, outcome=input.outcome())

    @reactive.calc
    def attributed() -> affect.Account[affect.Attribution]:
        if input.before() == input.after():
            raise affect.InputError("choose two different models", kind="conflict")
        pair = affect.compare(pipe().ravel(), [model(input.before()), model(input.after())])
        return affect.account_of(affect.attribute_changes(pair), outcome=input.outcome())

    @reactive.calc
    def explained() -> affect.Account[affect.Explanation]:
        return affect.account_of(affect.explain(pipe().ravel(), model(input.pictured())))

    accounts: dict[str, Callable[[], affect.Account[Any]]]
    accounts = {"curves": swept, "waterfall": attributed, "picture": explained}

    @reactive.effect
    def follow_the_own_models() -> None:
        with suppress(affect.InputError):
            choices = _MODELS | own_models()
            latest = [_LAST, *own_models()][-1]
            ui.update_select("before", choices=choices, selected=input.base() or _FIRST)
            ui.update_select("after", choices=choices, selected=latest)
            ui.update_select("pictured", choices=choices, selected=latest)

    def in_units(function: Callable[[], TagChild], *, quietly: bool = False) -> render.ui:
        """An output whose text, and whose message if it has one, is in the chosen units."""

        @wraps(function)
        def worded() -> TagChild:
            content = parts.attempt(function, quietly=quietly)
            return _in_us_units(content) if chosen()["units"] == "us" else content

        return render.ui(worded)

    def plot(draw: Callable[[], "Figure"], description: str) -> Tag:
        if chosen()["units"] == "us":
            return parts.plot(lambda: in_us_units(draw()), us_text(description))
        return parts.plot(draw, description)

    @parts.result
    def form() -> TagChild:
        if not input.base():
            return ui.p("Choose a model to change. Yours is then drawn beside the others.")
        if "undone" in input:
            input.undone()
        undo = ui.tags.button("Undo these edits", type="button", class_="btn btn-sm undo")
        return edits.around(undo, editor(base(), edits.so_far()))

    @parts.result
    def edits_made() -> TagChild:
        edited()
        changed = ", ".join(changes(base(), edits())) or "nothing yet"
        return ui.p(f"Changed: {changed}.", class_="ready")

    @in_units
    def curves() -> TagChild:
        refusals = at_pipe().refusals(1)[0]
        figure = partial(_curves_figure, swept(), input.outcome(), pipe())
        return TagList(
            [
                parts.problem(f"Refused: {reason}. {_OTHER_POINTS}", reason.field)
                for reason in refusals
            ],
            plot(figure, swept().headline()),
        )

    @in_units
    def waterfall() -> TagChild:
        return plot(partial(_waterfall_figure, attributed()), attributed().headline())

    @in_units
    def picture() -> TagChild:
        description = "The sizes of gouge and dent that make this pipe leak or rupture"
        return plot(partial(parts.drawn, explained()), description)

    @partial(in_units, quietly=True)
    def numbers() -> TagChild:
        return _numbers_table(at_pipe().result)

    def of_the_plot() -> Tag | None:
        """What the plot's own result has to say, less what goes for the pipe itself."""
        account, said = accounts[input.plot()](), {(n.kind, n.field) for n in at_pipe().notes()}
        others = [
            n for n in account.notes() if n.kind in _BY_POINT or (n.kind, n.field) not in said
        ]
        others = [note for note in others if note not in at_pipe().notes()]
        sentences = [account.headline(), *account.refusals(parts.MOST_REFUSALS)[0], *others]
        return parts.notes(sentences, "This plot")

    @partial(in_units, quietly=True)
    def notes() -> TagChild:
        idle = idle_changes(base(), edits(), pipe()) if input.base() else ()
        warnings = [ui.p(sentence, class_="warning") for sentence in idle]
        if input.plot() == "picture":
            return TagList(warnings, parts.remarks(explained()))
        # The plot gives its own message, and the numbers still need their notes.
        more = parts.attempt(of_the_plot, quietly=True)
        return TagList(warnings, parts.remarks(at_pipe(), more))

    @parts.beside_result
    def commands() -> TagChild:
        accounts[input.plot()]()
        given, units = parts.options(**typed_pipe(chosen())), chosen()["units"]
        drawn = parts.options(plot=f"{input.plot()}.png", units=units == "us" and units)
        if input.plot() == "picture":
            return parts.command("explain", *given, "--model", argument(input.pictured()), *drawn)
        models = _model_options([argument(key) for key in shown()])
        if input.plot() == "curves":
            first, last = sweep_ends(chosen(), pipe())
            more = [*models, *parts.options(sweep=chosen()["sweep"], from_=first, to=last)]
        else:
            pair = [argument(input.before()), argument(input.after())]
            more = parts.options(model=pair, attribution=True)
        return TagList(
            parts.command("compare", *given, *more, "--outcome", input.outcome(), *drawn),
            parts.command("compare", *given, *models),
        )

    for id, account in accounts.items():
        files.offer(f"{id}_png", f"{id}.png", account, lambda: chosen()["units"])
        files.offer(f"{id}_csv", f"{id}.csv", account)
        files.offer(f"{id}_report", f"{id}.html", account)
    files.offer(
        "model_file", lambda: f"{edited().name}.toml", lambda: affect.model_to_toml(edited())
    )


def _in_us_units(content: Any) -> Any:
    """The same tags, with each sentence converted."""
    if isinstance(content, str):
        return us_text(content)
    if isinstance(content, Tag):
        content.children = _in_us_units(content.children)
    return TagList(*map(_in_us_units, content)) if isinstance(content, TagList) else content


def _curves_figure(
    account: affect.Account[affect.Comparison], outcome: str, pipe: affect.Pipe
) -> "Figure":
    """The library's plot of a sweep, with the pipe marked."""
    assert account.result.sweep is not None
    figure = parts.drawn(affect.account_of(account, title=""))
    (axes,), (legend,) = figure.axes, figure.legends
    # Fixed margins draw in half the time, and hold the axes still while a slider moves.
    figure.set_layout_engine(None)
    figure.set_size_inches(_WIDTH_IN, _HEIGHT_IN)
    lines = sum(1 + text.get_text().count("\n") for text in legend.get_texts())
    bottom_in = 0.7 + 0.19 * ((lines + 1) // 2)
    figure.subplots_adjust(left=0.125, right=0.97, top=0.96, bottom=bottom_in / _HEIGHT_IN)
    axes.set_title("", y=1)
    axes.set_ylabel(f"{outcome.capitalize()} {axes.get_ylabel().lower()}")
    axes.xaxis.set_label_coords(0.5, -0.3 / (_HEIGHT_IN * axes.get_position().height))
    axes.yaxis.set_label_coords(-0.105, 0.5)

    here, (low, high) = float(getattr(pipe, account.result.sweep.column)), axes.get_xlim()
    if low <= here <= high:
        axes.axvline(here, color="0.45", linewidth=1, linestyle=(0, (2, 3)))
        above = axes.get_xaxis_transform()
        axes.text(here, 1.01, "this pipe", transform=above, ha="center", size=9, color="0.35")
    return figure


def _waterfall_figure(account: affect.Account[affect.Attribution]) -> "Figure":
    """The library's plot, with margins set here since a layout engine would double its time."""
    figure = parts.drawn(affect.account_of(account, title=""))
    figure.set_layout_engine(None)
    labels = figure.axes[0].get_yticklabels()
    left = max(label.get_window_extent().width for label in labels) / figure.bbox.width + 0.02
    height_in = figure.get_figheight()
    figure.subplots_adjust(left, 0.55 / height_in, right=0.96, top=1 - 0.3 / height_in)
    return figure


def _numbers_table(comparison: affect.Comparison) -> Tag:
    """Each model's leaks, ruptures and total, for a comparison on one pipe."""
    columns = {"Model": list(comparison)}
    for outcome in parts.OUTCOMES:
        values = comparison.values(comparison.quantity_name(outcome)).values()
        columns[outcome.capitalize()] = parts.scientific(value.item() for value in values)
    what = "probability per hit" if comparison.per_incident else "failures per km·yr"
    return ui.tags.section(
        ui.h2(f"This pipe: {what}"), ui.p(comparison.conditions), parts.table(columns)
    )


def _model_options(names: list[str]) -> list[str]:
    stages = len(affect.STAGES)
    if tuple(names[:stages]) == affect.STAGES:
        names = ["stages", *names[stages:]]
    return [] if names == ["stages"] else parts.options(model=names)
