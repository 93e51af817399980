"""Files in and out. A dropped file stays in memory, and its name is only ever a label."""

import asyncio
import base64
import io
import tempfile
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any, TypeVar

from htmltools import Tag
from shiny import Inputs, module, reactive, req, ui
from shiny.session import require_active_session

import affect
from affect.app import forms
from affect.app.jobs import on_thread
from affect.app.parts import DRAWING
from affect.io.reading.sources import sheet_names

MAX_UPLOAD_MB = 50
MAX_UPLOAD_BYTES = MAX_UPLOAD_MB * 1_000_000
# Base64 takes four bytes for three, and the message has other inputs in it too.
MAX_MESSAGE_BYTES = MAX_UPLOAD_BYTES * 4 // 3 + 1_000_000

Loaded = TypeVar("Loaded")
Content = affect.Account[Any] | Mapping[str, Any] | str
"""What a download holds: a result's account, some columns, or a file's whole text."""

_TABLE_HINT = f"CSV or Excel, up to {MAX_UPLOAD_MB} MB"
_SENDING: set[asyncio.Task[None]] = set()


@dataclass(frozen=True, eq=False)
class Upload:
    """A file that was dropped on the page.

    Each drop has its own ``number``. A file that replaces one of the same name, as after an edit,
    has the number of the first of them as its ``series``.
    """

    name: str
    content: bytes
    number: int = 0
    series: int = 0

    def open(self) -> io.BytesIO:
        """A stream for the library's readers, which they will call by the file's name."""
        stream = io.BytesIO(self.content)
        stream.name = self.name
        return stream

    def load_toml(self, load: Callable[[Path], Loaded], what: str) -> Loaded:
        """A saved model or mapping. It is only ever parsed, whatever its name."""
        stem, _, suffix = self.name.rpartition(".")
        if suffix.casefold() != "toml":
            raise affect.InputError(
                f"{self.name} is not a saved {what}: give a .toml file. The app never runs code",
                kind="file",
            )
        with tempfile.TemporaryDirectory(prefix="affect-") as folder:
            # A model with no name of its own is named after its file.
            plain = "".join(c if c.isalnum() or c in " ._()" else "-" for c in stem[:50])
            path = Path(folder, f"{plain}.toml")
            path.write_bytes(self.content)
            try:
                return load(path)
            except affect.InputError as error:
                problem = error.problem.replace(str(path), self.name)
                raise affect.InputError(problem, kind=error.kind) from None

    @cached_property
    def sheets(self) -> list[str]:
        """The names of a workbook's sheets. Any other file has none."""
        # What is wrong with a file is said when it is read.
        with suppress(affect.InputError):
            return sheet_names(self.open())
        return []

    def sheet_list(self, held: Mapping[str, str], read: str | None = None) -> Tag | None:
        """A list of a workbook's sheets, if it has several. ``read`` is the reader's own choice."""
        if len(self.sheets) < 2:
            return None
        choices = forms.named(*self.sheets, blank=f"{read} (auto)" if read else "choose…")
        return forms.labelled("Sheet", forms.select("sheet", choices, held, data_field="sheet"))

    @property
    def argument(self) -> str:
        """Its name as a command takes it, so that it cannot pass for an option."""
        return f"./{self.name}" if self.name.startswith("-") else self.name


class DropZone:
    """A place to drop a file. Like a choice, the file belongs to what ``owner`` then returned."""

    def __init__(self, input: Inputs, id: str, owner: Callable[[], object] = lambda: None) -> None:
        self._input, self._id, self._form = input, id, forms.Form(input, id, owner)
        self.upload = reactive.calc(self._upload)

    def drawn(self, label: str, hint: str = _TABLE_HINT) -> Tag:
        """The zone, with the name of any file that its present owner has."""
        token = self._form.token
        with reactive.isolate():
            return drop_zone(self._id, label, hint, token, self._sent(token).get("name", ""))

    def _sent(self, token: str) -> dict[str, Any]:
        sent = (self._input[self._id]() if self._id in self._input else None) or {}
        return sent if sent.get("token", "") == token else {}

    def _upload(self) -> Upload | None:
        if not (sent := self._sent(self._form.token)):
            return None
        # Until the browser has read the file, all that rests on it is blank.
        req(not sent.get("reading"))
        name, content = str(sent["name"]), base64.b64decode(sent.get("base64", ""))
        if max(sent["size"], len(content)) > MAX_UPLOAD_BYTES:
            raise affect.InputError(
                f"{name} is over the page's limit of {MAX_UPLOAD_MB} MB: split it, or use the "
                "command line",
                kind="too-large",
            )
        if "base64" not in sent:
            raise affect.InputError(
                f"{name} cannot be read: choose a file, not a folder", kind="file"
            )
        return Upload(name, content, sent.get("number", 0), sent.get("series", 0))


def drop_zone(id: str, label: str, hint: str = _TABLE_HINT, token: str = "", name: str = "") -> Tag:
    """Where to drop or choose a file. ``app.js`` sends it as the input ``id``."""
    return ui.div(
        ui.tags.label(
            ui.tags.input(
                id=module.resolve_id(f"{id}_chooser"), type="file", data_shiny_no_bind_input=""
            ),
            ui.strong(label),
            ui.tags.small(f"or choose one: {hint}"),
        ),
        ui.div(
            ui.span(name, class_="name"),
            ui.tags.button("Remove", type="button", class_="btn btn-sm btn-outline-secondary"),
            class_="chosen",
        ),
        id=module.resolve_id(f"{id}_zone"),
        class_="drop",
        data_input=module.resolve_id(id),
        data_token=token,
        data_max_bytes=MAX_UPLOAD_BYTES,
    )


def saved_model(zone: DropZone) -> affect.Model | None:
    """The model in a dropped TOML file, if there is one."""
    upload = zone.upload()
    return None if upload is None else upload.load_toml(affect.load_model, "model")


def download_buttons(**labels: str) -> Tag:
    """A button for each id, shown only while there is a result to download."""
    buttons = [
        ui.tags.button(text, id=module.resolve_id(id), type="button", class_="btn btn-sm download")
        for id, text in labels.items()
    ]
    return ui.div(buttons, class_="downloads", role="group", aria_label="Downloads")


def offer(
    id: str,
    name: str | Callable[[], str],
    content: Callable[[], Content],
    units: Callable[[], Any] = lambda: "metric",
) -> None:
    """Answer the download button ``id`` with a file, written as a command would write that name.

    The request comes by the websocket, behind whatever was typed before it. So the file is never
    for earlier inputs, and a mistake in them gives a message.
    """
    session = require_active_session(None)

    async def send(file_name: str, write: Callable[[], bytes]) -> None:
        notice = ui.notification_show("Writing the file…", duration=None, session=session)
        try:
            written = base64.b64encode(await asyncio.wrap_future(on_thread(write))).decode()
            await session.send_custom_message("download", {"name": file_name, "base64": written})
        except affect.InputError as error:
            ui.notification_show(error.problem, duration=None, type="error", session=session)
        finally:
            ui.notification_remove(notice, session=session)

    @reactive.effect
    @reactive.event(session.input[id])
    def _() -> None:
        try:
            file_name = name() if callable(name) else name
            write = partial(_written, content(), Path(file_name).suffix, units())
        except affect.InputError as error:
            ui.notification_show(f"Nothing was saved: {error.problem}", type="error")
            return
        _SENDING.add(task := asyncio.create_task(send(file_name, write)))
        task.add_done_callback(_SENDING.discard)


def _written(content: Content, suffix: str, units: Any) -> bytes:
    if isinstance(content, str):
        return content.encode()
    with tempfile.TemporaryDirectory(prefix="affect-") as folder:
        path = Path(folder, f"download{suffix}")
        if suffix in (".csv", ".xlsx") or not isinstance(content, affect.Account):
            affect.write_table(content, path)
            return path.read_bytes()
        with DRAWING:
            if suffix == ".html":
                affect.write_report(content, path)
            elif plot := content.plot():
                affect.save_plot(plot.draw(), path, units=units)
        return path.read_bytes()
