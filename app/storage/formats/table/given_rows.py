"""Opens rows that come from something other than delimited text, such as a workbook."""

import shutil
import tempfile
import weakref
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from ...disk.tables import csv_text
from ...recording import ReadOptions, Recording
from .reader import read_table


def read_given_rows(
    path: Path, rows: Iterable[Iterable[object]], options: ReadOptions, format_name: str
) -> Recording:
    """Read the rows, with any titles and names above the samples, as if `path` were their CSV.

    They wait in a temporary file for as long as the recording is in use, so memory stays flat.
    """
    folder = Path(tempfile.mkdtemp(prefix="mindgauge-"))
    try:
        text_path = folder / path.name  # so that messages name the user's file
        with text_path.open("w", encoding="utf-8", errors="replace", newline="") as file:
            file.writelines(csv_text([map(_cell, row)]) for row in rows)
        recording = read_table(path, options, text_path)
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    weakref.finalize(recording.fetch, shutil.rmtree, folder, ignore_errors=True)
    return replace(recording, format=format_name)


def _cell(value: object) -> str:
    return "" if value is None else " ".join(str(value).splitlines())
