"""Tables out: CSV, JSON, xlsx, Parquet and text, in files that appear whole or not at all."""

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
