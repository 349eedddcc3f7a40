"""The one way in for text and tables, however they were saved, and the one way out for files."""

from fsi_sail.files.names import file_name, file_names
from fsi_sail.files.notes import file_warnings, listed, warn
from fsi_sail.files.reading import is_workbook, read_numbers, read_table
from fsi_sail.files.table import Table
from fsi_sail.files.text import read_bytes, read_text
from fsi_sail.files.write import table_text, write_atomically, write_table

__all__ = [
    "Table",
    "file_name",
    "file_names",
    "file_warnings",
    "is_workbook",
    "listed",
    "read_bytes",
    "read_numbers",
    "read_table",
    "read_text",
    "table_text",
    "warn",
    "write_atomically",
    "write_table",
]
