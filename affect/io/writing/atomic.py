"""Files that appear whole or not at all."""

import os
import secrets
import shutil
import signal
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from affect.common.errors import InputError, conflict_error, file_error

AnyPath = str | os.PathLike[str]


def as_path(path: AnyPath) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(
            f"give the path of a file to write, not a {type(path).__name__}", field="path"
        )
    return Path(path).expanduser()


def check_destination(path: AnyPath, *, inputs: Iterable[AnyPath] = ()) -> None:
    """Refuse a path that cannot be written, or that is one of ``inputs`` under any name."""
    path = as_path(path)
    if path.is_dir():
        raise file_error(f"{path} is a folder: give the name of a file to write", "path")
    if not path.parent.is_dir():
        raise file_error(
            f"cannot write {path}: there is no folder {path.parent}. Create it first.", "path"
        )
    if path.exists():
        sources = [Path(source).expanduser() for source in inputs]
        if any(source.exists() and path.samefile(source) for source in sources):
            raise conflict_error(
                f"{path} is an input, and would be lost: give the output another name", "path"
            )
        if not os.access(path, os.W_OK):
            raise file_error(f"cannot write {path}: it is read-only. Choose another name.", "path")
    if not _is_device(path) and not os.access(path.resolve().parent, os.W_OK):
        raise file_error(
            f"cannot write {path}: its folder is read-only. Choose another folder.", "path"
        )


@contextmanager
def atomic_write(path: AnyPath, *, inputs: Iterable[AnyPath] = ()) -> Iterator[BinaryIO]:
    """A binary file that takes the place of ``path`` only if the block runs to its end.

    After an error, Ctrl-C or SIGTERM, what was at ``path`` is untouched and nothing is left over.
    """
    check_destination(path, inputs=inputs)
    target = as_path(path)
    if _is_device(target):
        with target.open("wb") as device:
            yield device
        return
    target = target.resolve()
    draft = target.with_name(f".affect-{secrets.token_hex(8)}.part")
    with _sigterm_unwinding():
        try:
            with draft.open("xb") as file:
                if target.exists():
                    shutil.copymode(target, draft)
                yield file
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)
        except PermissionError as error:
            raise file_error(
                f"cannot write {path}: {error.strerror}. If another program has it open, close it.",
                "path",
            ) from None
        except OSError as error:
            # The user knows the file by its own name, not the draft's.
            if error.filename in (None, str(draft)):
                error.filename = os.fspath(path)
            raise
        finally:
            draft.unlink(missing_ok=True)


def write_text(path: AnyPath, text: str, *, inputs: Iterable[AnyPath] = ()) -> None:
    """Write UTF-8 text, whole or not at all."""
    with atomic_write(path, inputs=inputs) as file:
        file.write(text.encode("utf-8", "replace"))


def _is_device(path: Path) -> bool:
    """Whether a path is a device or a named pipe, which is written to and never replaced."""
    return path.exists() and not path.is_file()


@contextmanager
def _sigterm_unwinding() -> Iterator[None]:
    """Turn SIGTERM into SystemExit, so that ``finally`` blocks can clear up."""
    in_main_thread = threading.current_thread() is threading.main_thread()
    if not in_main_thread or signal.getsignal(signal.SIGTERM) is not signal.SIG_DFL:
        yield
        return

    def unwind(number: int, _frame: object) -> None:
        raise SystemExit(128 + number)

    signal.signal(signal.SIGTERM, unwind)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
