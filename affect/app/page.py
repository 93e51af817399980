"""The page that holds the four views."""

from pathlib import Path

from htmltools import HTMLDependency
from shiny import App, Inputs, Outputs, Session, ui

import affect
from affect.app import compare, crosscheck, figures, register

_VIEWS = {
    "compare": ("Compare", compare),
    "figures": ("Figures", figures),
    "crosscheck": ("Cross-check", crosscheck),
    "register": ("My pipes", register),
}
# Parts of Shiny that no view uses. An empty later version takes the place of each, and two of them
# would otherwise break the page's rule against inline scripts.
_UNUSED = (
    "bootstrap-datepicker",
    "shiny-busy-indicators",
    "ionrangeslider",
    "selectize",
    "strftime",
)


def new_app() -> App:
    """The whole app, with no guard on who may use it."""
    page = ui.page_bootstrap(
        [HTMLDependency(name, "9999") for name in _UNUSED],
        ui.head_content(
            ui.tags.link(rel="icon", href="data:,"),
            ui.tags.link(rel="stylesheet", href="app.css"),
            ui.tags.script(src="app.js", defer=True),
        ),
        ui.tags.main(
            ui.navset_underline(
                ui.nav_control(ui.h1("AFFECT")),
                *(ui.nav_panel(title, m.view(id), value=id) for id, (title, m) in _VIEWS.items()),
                ui.nav_spacer(),
                ui.nav_control(
                    ui.span(f"Version {affect.__version__}. Nothing leaves this computer.")
                ),
                id="view",
            )
        ),
        ui.div(
            "AFFECT has stopped. Run affect app again, and reload this page.",
            id="stopped",
            role="alert",
        ),
        title="AFFECT",
        lang="en",
    )
    return App(page, _server, static_assets=Path(__file__).resolve().with_name("static"))


def _server(input: Inputs, output: Outputs, session: Session) -> None:
    for id, (_, module) in _VIEWS.items():
        module.server(id)
