"""Tables out: CSV, JSON, xlsx, Parquet and text, in files that appear whole or not at all."""

from affect.io.writing.atomic import atomic_write, check_destination, write_text
from affect.io.writing.formats import FORMATS, format_of, stream_table, write_table
from affect.io.writing.rows import RESULT_FORMAT, Rows, TableLike, as_rows, join_rows

__all__ = [
    "FORMATS",
    "RESULT_FORMAT",
    "Rows",
    "TableLike",
    "as_rows",
    "atomic_write",
    "check_destination",
    "format_of",
    "join_rows",
    "stream_table",
    "write_table",
    "write_text",
]
