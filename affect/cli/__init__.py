"""The command line. Each command is the function ``command`` in the module of its name."""

import sys
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from importlib import import_module
from typing import Annotated

import typer

from affect import __version__
from affect.cli.help import Command
from affect.cli.running import WORDS, guarded, new_app, starting_the_program

COMMANDS = {
    "Main jobs": {
        "run": "Leak and rupture frequencies of a pipe or a file of pipes.",
        "compare": "The stages side by side, as one input is swept.",
        "explain": "One pipe's calculation, step by step, with a picture.",
        "figures": "Draw the thesis's figures again, with their data.",
        "crosscheck": "Check quadrature against Monte Carlo.",
        "app": "The main jobs in a browser, with sliders.",
        "inspect": "How a file would be read, and a mapping to save.",
        "models": "The models, with each parameter and its source.",
        "examples": "The example files that come with the package.",
    },
    "Networks and design": {
        "fleet": "Expected leaks and ruptures over a network or a route.",
        "design": "The least wall or greatest pressure that meets a target.",
        "sensitivity": "How much each input moves each frequency.",
    },
    "Damage data": {
        "fit": "Fit distributions to damage records, and make a model.",
        "score": "Test models on real failures: which pipes ruptured?",
        "uncertainty": "How uncertain a prediction is, given its data.",
    },
    "HSE's models and consequences": {
        "pipin": "Frequencies by hole size, from HSE's MCPIPIN and PIPINV3.",
        "shelter": "The CO2 dose to a person who stays indoors.",
        "escape": "The CO2 dose to a person who runs.",
        "fire": "The fireball and jet fire of a pipe, and their reach.",
        "zones": "Individual risk and land-use planning zones.",
        "route": "Loss of life, F-N curves and risk contours along a route.",
    },
}
_EPILOG = "Try: affect run --example hse-584\n\nFor a command's options: affect COMMAND --help"


def main(args: Sequence[str] | None = None) -> int:
    """Run ``affect`` and return its exit status."""
    words = list(sys.argv[1:] if args is None else args) or ["--help"]
    WORDS.set(words)

    def start() -> None:
        with starting_the_program() if args is None else nullcontext():
            app = command_app(words[0])
        app(words, prog_name="affect")

    return guarded(start)


def command_app(wanted: str) -> typer.Typer:
    """Only the wanted command is imported, so that help needs no NumPy."""
    app = new_app()
    app.callback(epilog=_EPILOG)(_affect)
    for panel, summaries in COMMANDS.items():
        for name, summary in summaries.items():
            function = _load(name) if name == wanted else _misplaced
            app.command(name, cls=Command, short_help=summary, rich_help_panel=panel)(function)
    return app


def _load(name: str) -> Callable[..., None]:
    from affect.cli.groups import expand

    return expand(import_module(f"affect.cli.commands.{name}").command)


def _misplaced() -> None:
    raise typer.BadParameter("the command must come first, as in: affect run FILE")


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"affect {__version__}")
        raise typer.Exit


def _affect(
    _version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, help="Show the version and exit."),
    ] = False,
) -> None:
    """How often a digger's hit makes a buried pipeline leak or rupture."""
