"""Which encoding a text file is in."""

import codecs
import re
from collections.abc import Iterator
from typing import IO

from affect.common.errors import InputError, Message, Remedy

_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = [f"cp{page}" for page in (*range(1250, 1259), 874, 932, 936, 949, 950)]
# Another code page, taken for the Western one, gives runs of accents or symbols inside words.
_NOT_WESTERN = re.compile(
    r"[^\x00-\x7f\xa0]{3}|[A-Za-z][¡-¬¯¸¹¼-¿][A-Za-z]|[£¥][A-Za-zÀ-ÿ]|[a-z]¹|[a-ln-z]³|\ufffd"
)
_SAMPLE_BYTES = 1 << 16


def find_encoding(file: IO[bytes], stated: str | None) -> tuple[str, tuple[str, ...]]:
    """The encoding, and a note if it had to be judged from the text."""
    file.seek(0)
    start = file.read(4096)
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding, ()
    if stated is not None:
        try:
            "".encode(stated)
        except LookupError:
            raise InputError(
                f"unknown encoding {stated!r}: try utf-8 or cp1252",
                kind="unknown",
                field="encoding",
            ) from None
        return stated, ()
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > len(high_bytes) / 2 and start.count(0) < 0.6 * len(start):
            return encoding, ()
    if b"\0" in start or _is_utf8(file):
        return "utf-8", ()
    encoding = _code_page(_accented_sample(file))
    note = Message(
        f"The file is not UTF-8, and was read as {encoding}. "
        "If names look wrong, give its encoding.",
        kind="assumed",
        field="encoding",
        remedies=[Remedy("encoding")],
        label=f"read as {encoding}",
    )
    return encoding, (note,)


def _blocks(file: IO[bytes]) -> Iterator[bytes]:
    """The whole file, a piece at a time."""
    file.seek(0)
    while block := file.read(1 << 20):
        yield block


def _is_utf8(file: IO[bytes]) -> bool:
    try:
        for _ in codecs.iterdecode(_blocks(file), "utf-8"):
            pass
    except UnicodeDecodeError:
        return False
    return True


def _accented_sample(file: IO[bytes]) -> bytes:
    """The cells that are not plain ASCII: the digits around them would drown the evidence."""
    sample = b""
    for block in _blocks(file):
        if not block.isascii():
            cells = dict.fromkeys(re.split(rb'[,;\t"\r\n]', block))
            sample += b"".join(cell + b"\n" for cell in cells if not cell.isascii())
        if len(sample) > _SAMPLE_BYTES:
            break
    return sample[: sample.rfind(b"\n", 0, _SAMPLE_BYTES) + 1]


def _code_page(sample: bytes) -> str:
    if not _NOT_WESTERN.search(sample.decode("cp1252", "replace")):
        return "cp1252"
    from charset_normalizer import from_bytes

    pages = [page for page in _CODE_PAGES if page != "cp1252"]
    best = from_bytes(sample, cp_isolation=pages).best()
    return best.encoding if best else "cp1252"
