"""Serving the page on this machine's loopback address, until Ctrl-C."""

import errno
import os
import signal
import socket
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import uvicorn

import affect
from affect.app.files import MAX_MESSAGE_BYTES
from affect.app.guard import LOOPBACK, OwnPageOnly
from affect.app.page import new_app

_SECONDS_TO_CLOSE = 3


def serve(port: int, on_ready: Callable[[str], None]) -> None:
    """Serve the app until Ctrl-C or SIGTERM. Call it from the main thread.

    Parameters
    ----------
    port
        The port on 127.0.0.1, or 0 for any that is free.
    on_ready
        Called with the page's address, once a browser can ask for it.
    """
    with _listen(port) as listener, _own_temporary_folder():
        host, port = listener.getsockname()
        config = uvicorn.Config(
            OwnPageOnly(new_app(), port),
            log_level="warning",
            proxy_headers=False,
            ws_max_size=MAX_MESSAGE_BYTES,
            ws_per_message_deflate=False,
            # A page that is busy, or asleep with its laptop, must not lose what was typed in it.
            ws_ping_interval=None,
            timeout_graceful_shutdown=_SECONDS_TO_CLOSE,
        )
        server = uvicorn.Server(config)
        # Uvicorn raises the signal again once it has stopped. Here that is the normal way to end.
        stops = (signal.SIGINT, signal.SIGTERM)
        previous = {number: signal.signal(number, server.handle_exit) for number in stops}
        try:
            on_ready(f"http://{host}:{port}/")
            server.run(sockets=[listener])
        finally:
            for number, handler in previous.items():
                signal.signal(number, handler)


@contextmanager
def _own_temporary_folder() -> Iterator[None]:
    """Gather the process's temporary files, so that a download cut short leaves none behind."""
    previous = tempfile.tempdir
    with tempfile.TemporaryDirectory(prefix="affect-", ignore_cleanup_errors=True) as folder:
        tempfile.tempdir = folder
        try:
            yield
        finally:
            tempfile.tempdir = previous


def _listen(port: int) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            why = "is in use, perhaps by this app in another terminal"
        else:
            why = f"cannot be used ({os.strerror(error.errno or 0)})"
        raise affect.InputError(
            f"port {port} {why}: choose another, or 0 for any that is free",
            kind="conflict",
            field="port",
            remedies=[affect.Remedy("port", 0)],
        ) from None
