"""Tables out: CSV, JSON, xlsx, Parquet and text, in files that appear whole or not at all."""

from affect.io.writing.atomic import atomic_write, check_destination, write_text
from affect.io.writing.formats import FORMATS, format_of, stream_table, write_record, write_table

__all__ = [
    "FORMATS",
    "atomic_write",
    "check_destination",
    "format_of",
    "stream_table",
    "write_record",
    "write_table",
    "write_text",
]
