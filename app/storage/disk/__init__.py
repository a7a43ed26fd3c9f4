"""What every kind of file needs: folders, names, safe writing, and text as people save it."""

from .atomic import write_atomically
from .folders import (
    log_folder,
    recordings_folder,
    settings_folder,
    store_python_warning,
    upload_warning,
)
from .locks import locked
from .names import draft_folder, free_path, new_file, publish, refuse_existing, safe_name
from .tables import csv_text, number, read_text, safe_cell, sniff_encoding

__all__ = [
    "csv_text",
    "draft_folder",
    "free_path",
    "locked",
    "log_folder",
    "new_file",
    "number",
    "publish",
    "read_text",
    "recordings_folder",
    "refuse_existing",
    "safe_cell",
    "safe_name",
    "settings_folder",
    "sniff_encoding",
    "store_python_warning",
    "upload_warning",
    "write_atomically",
]
