"""The one way in for text and tables, however they were saved, and the one way out for files."""

from fsi_sail.files.names import file_name, file_names
from fsi_sail.files.table import Table, read_numbers, read_table
from fsi_sail.files.text import read_bytes, read_text
from fsi_sail.files.write import table_text, write_atomically, write_table

__all__ = [
    "Table",
    "file_name",
    "file_names",
    "read_bytes",
    "read_numbers",
    "read_table",
    "read_text",
    "table_text",
    "write_atomically",
    "write_table",
]
