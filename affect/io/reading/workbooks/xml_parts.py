"""The XML parts of a zipped workbook, read as a stream."""

import posixpath
from collections.abc import Callable
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat
from zipfile import ZipFile

from affect.io.reading.grids import too_large

_BLOCK_BYTES = 1 << 20
_MAX_TAG_BYTES = 16 << 20
_MAX_TREE_BYTES = 64 << 20


def stream(
    archive: ZipFile,
    part: str,
    start: Callable[[str, dict[str, str]], object],
    end: Callable[[str], object],
    text: Callable[[str], object],
) -> None:
    """Call ``start`` and ``end`` with each element's name as written, and ``text`` between."""
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = text
    parser.StartDoctypeDeclHandler = _refuse_doctype
    with archive.open(part) as file:
        while block := file.read(_BLOCK_BYTES):
            parser.Parse(block, False)
            # The parser starts an unfinished tag again with each block.
            if file.tell() - parser.CurrentByteIndex > _MAX_TAG_BYTES:
                raise too_large(f"{_MAX_TAG_BYTES >> 20} MiB for a tag in {part}")
    parser.Parse(b"", True)


def tree(archive: ZipFile, part: str) -> Element:
    """The whole of a small part, with no prefixes on the names of elements or attributes."""
    if archive.getinfo(part).file_size > _MAX_TREE_BYTES:
        raise too_large(f"{_MAX_TREE_BYTES >> 20} MiB for {part}")
    builder = TreeBuilder()
    stream(
        archive,
        part,
        lambda name, attributes: builder.start(local(name), local_keys(attributes)),
        lambda name: builder.end(local(name)),
        builder.data,
    )
    return builder.close()


def links_of(archive: ZipFile, part: str) -> dict[str | None, tuple[str, str]]:
    """The kind and the place of each part that ``part`` refers to. ``""`` is the package."""
    folder, name = posixpath.split(part)
    # Names of parts are the same in any case.
    places = {place.casefold().replace("\\", "/"): place for place in archive.namelist()}
    listing = places.get(posixpath.join(folder, "_rels", f"{name}.rels").casefold())
    links = {}
    for link in tree(archive, listing) if listing else ():
        target = posixpath.normpath(posixpath.join("/", folder, link.get("Target", "")))[1:]
        kind = link.get("Type", "").rpartition("/")[2]
        links[link.get("Id")] = (kind, places.get(target.casefold(), target))
    return links


def local(name: str) -> str:
    """A name without its namespace prefix, which each program is free to choose."""
    return name.rpartition(":")[2]


def local_keys(attributes: dict[str, str]) -> dict[str, str]:
    """Attributes by their local names."""
    return {local(name): value for name, value in attributes.items()}


def _refuse_doctype(*_: object) -> None:
    # No spreadsheet writes one, and its entities could expand without limit.
    raise ValueError("it declares a document type")
