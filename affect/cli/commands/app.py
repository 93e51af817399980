"""``affect app``: the main jobs in a browser."""

import os
import sys
import threading
import webbrowser
from typing import Annotated

import typer

from affect.cli.console import say
from affect.cli.running import DONE
from affect.common.extras import require


def command(
    port: Annotated[
        int,
        typer.Option(
            metavar="N", min=0, max=65535, help="The port on 127.0.0.1, or 0 for any that is free."
        ),
    ] = 8610,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Print the address, and do not open it.")
    ] = False,
) -> int:
    """Compare stages, draw figures, cross-check and run a register, on a page in your browser.

    Only this computer can reach the page, and it needs no network. Ctrl-C stops it.

    `affect app --port 8000 --no-browser`
    """
    require("shiny", extra="app")
    from affect.app.jobs import still_working
    from affect.app.server import serve

    def announce(address: str) -> None:
        print(f"AFFECT is at {address}", flush=True)
        say("Press Ctrl-C to stop it.")
        if not no_browser:
            # Some browsers do not return until they are closed.
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

    serve(port, announce)
    say("Stopped.")
    if still_working():
        # Python would wait for the work's threads, which cannot be interrupted, to no purpose.
        sys.stderr.flush()
        os._exit(DONE)
    return DONE
