"""Files in and out. A dropped file stays in memory, and its name is only ever a label."""

import asyncio
import base64
import io
import tempfile
from collections.abc import AsyncIterator, Callable, Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from htmltools import Tag
from shiny import Inputs, module, render, ui
from shiny.session import require_active_session

import affect
from affect.app.jobs import on_thread

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_UPLOAD_MB = 50
MAX_UPLOAD_BYTES = MAX_UPLOAD_MB * 1_000_000
# Base64 takes four bytes for three, and the message has other inputs in it too.
MAX_MESSAGE_BYTES = MAX_UPLOAD_BYTES * 4 // 3 + 1_000_000
_DPI = 130

Writer = Callable[[Path], object]
"""Writes a download to the path that it is given."""


@dataclass(frozen=True, eq=False)
class Upload:
    """The name and the bytes of a file that was dropped on the page."""

    name: str
    content: bytes

    def open(self) -> io.BytesIO:
        """A stream for the library's readers, which they will call by the file's name."""
        stream = io.BytesIO(self.content)
        stream.name = self.name
        return stream

    @property
    def argument(self) -> str:
        """Its name as a command takes it, so that it cannot pass for an option."""
        return f"./{self.name}" if self.name.startswith("-") else self.name


def drop_zone(id: str, label: str) -> Tag:
    """Where to drop or choose a file. ``app.js`` sends it as the input ``id``."""
    return ui.div(
        ui.tags.label(
            ui.tags.input(
                id=module.resolve_id(f"{id}_chooser"), type="file", data_shiny_no_bind_input=""
            ),
            ui.strong(label),
            ui.tags.small(f"or choose one: CSV or Excel, up to {MAX_UPLOAD_MB} MB"),
        ),
        ui.div(
            ui.span(class_="name"),
            ui.tags.button("Remove", type="button", class_="btn btn-sm btn-outline-secondary"),
            class_="chosen",
        ),
        id=module.resolve_id(f"{id}_zone"),
        class_="drop",
        data_input=module.resolve_id(id),
        data_max_bytes=MAX_UPLOAD_BYTES,
    )


def dropped(input: Inputs, id: str) -> Upload | None:
    """The file in a :func:`drop_zone`, if there is one."""
    if id not in input or not (sent := input[id]()):
        return None
    name = str(sent["name"])
    content = base64.b64decode(sent.get("base64", ""))
    if max(sent["size"], len(content)) > MAX_UPLOAD_BYTES:
        raise affect.InputError(
            f"{name} is over the page's limit of {MAX_UPLOAD_MB} MB: split it, or use the "
            "command line",
            kind="too-large",
        )
    if "base64" not in sent:
        raise affect.InputError(f"{name} cannot be read: choose a file, not a folder", kind="file")
    return Upload(name, content)


def download_buttons(**labels: str) -> Tag:
    """A button for each id, shown only while there is a result to download."""
    buttons = [ui.download_button(id, text, class_="btn-sm") for id, text in labels.items()]
    return ui.div(buttons, class_="downloads", role="group", aria_label="Downloads")


def offer(id: str, name: str | Callable[[], str], prepare: Callable[[], Writer]) -> None:
    """Answer the download button ``id`` with a file called ``name``.

    ``prepare`` reads the page's inputs. What it returns runs on a thread, so the page stays alive.
    """

    @require_active_session(None).output(id=id)
    @render.download_button(filename=name)
    async def _() -> AsyncIterator[bytes]:
        suffix = Path(name() if callable(name) else name).suffix
        notice = ui.notification_show("Writing the file…", duration=None)
        try:
            yield await asyncio.wrap_future(on_thread(partial(_written, prepare(), suffix)))
        except affect.InputError as error:
            ui.notification_show(error.problem, duration=None, type="error")
            raise
        finally:
            ui.notification_remove(notice)


def plot_writer(figure: "Figure") -> Writer:
    """For :func:`offer`, to download a plot at the size that a command gives it."""
    return partial(figure.savefig, dpi=_DPI)


def table_writer(result: object, notes: Iterable[str] = ()) -> Writer:
    """For :func:`offer`, to download the table that a command writes for a result."""
    return partial(affect.write_table, affect.result_table(result), notes=notes)


def text_writer(text: str) -> Writer:
    """For :func:`offer`, to download some text."""
    return lambda path: path.write_bytes(text.encode())


def _written(write: Writer, suffix: str) -> bytes:
    with tempfile.TemporaryDirectory(prefix="affect-") as folder:
        path = Path(folder, f"download{suffix}")
        write(path)
        return path.read_bytes()
