"""Writing tables as CSV, JSON, xlsx, Parquet, LaTeX or text. No file is left half written."""

from affect.io.writing.atomic import (
    atomic_write as atomic_write,
    check_destination as check_destination,
    write_text as write_text,
)
from affect.io.writing.formats import (
    FORMATS as FORMATS,
    format_of as format_of,
    stream_table as stream_table,
    write_record as write_record,
    write_table as write_table,
)
