"""Excel's and LibreOffice's workbooks. The sheet that holds the EEG is read like any table."""

import csv
import math
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ....montage import CHANNELS
from ...errors import InputError
from ..disk.tables import csv_text, number, sniff_delimiter, split_rows
from ..interpreting.columns import count_sensors
from ..recording import ReadOptions, Recording
from .guard import check_size, damaged, exit_code_of, library_errors
from .table.reader import read_written

ZIP_SIGNATURE = b"PK\x03\x04"
MAX_WORKBOOK_BYTES = 256 * 2**20

_KIND = "a workbook"
_MAX_UNPACKED_BYTES = 2**31
_HEAD_ROWS = 50
_MOST_COLUMNS = 512
_WORKBOOK_MEMBERS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_LOAD_EVERY_SHEET = (
    "import sys, python_calamine; "
    "book = python_calamine.CalamineWorkbook.from_filelike(open(sys.argv[1], 'rb')); "
    "list(map(book.get_sheet_by_name, book.sheet_names))"
)
_PYTHONS_OWN_EXITS = (0, 1)

Row = list[Any]


def read_workbook(path: Path, options: ReadOptions) -> Recording:
    from python_calamine import CalamineWorkbook, PasswordError

    with library_errors(path, "a workbook or an archive"):
        _check_archive(path)
    check_size(path, MAX_WORKBOOK_BYTES)
    # If a cell's place asks for more memory than there is, calamine ends the process.
    if exit_code_of(["-c", _LOAD_EVERY_SHEET, str(path)], path) not in _PYTHONS_OWN_EXITS:
        raise damaged(path, _KIND)
    with library_errors(path, _KIND), path.open("rb") as file:
        try:
            workbook = CalamineWorkbook.from_filelike(file)
        except PasswordError:
            raise InputError(f"{path.name} has a password. Save a copy without one.") from None
        sheets = [workbook.get_sheet_by_name(name) for name in workbook.sheet_names]
        scores = [_likeness(sheet) for sheet in sheets]
        sheet = sheets[scores.index(max(scores))]
    write = partial(_write_as_csv, _guarded_rows(path, sheet))
    recording = replace(read_written(path, write, options), format="workbook")
    n_alike = scores.count(max(scores))
    if n_alike > 1:
        warning = (
            f"{n_alike} sheets hold EEG, and only the first, {sheet.name!r}, is read. "
            "Save any other as CSV to open it."
        )
        return replace(recording, warnings=(warning, *recording.warnings))
    return recording


def _check_archive(path: Path) -> None:
    """The newer workbooks are ZIP archives, but not every archive is a workbook."""
    with path.open("rb") as file:
        if file.read(len(ZIP_SIGNATURE)) != ZIP_SIGNATURE:
            return
    with zipfile.ZipFile(path) as archive:
        names = archive.namelist()
        n_bytes = sum(member.file_size for member in archive.infolist())
    if names and all(name.endswith(".npy") for name in names):
        raise InputError(f"{path.name} holds NumPy arrays. Save the EEG among them as CSV.")
    if _WORKBOOK_MEMBERS.isdisjoint(names):
        raise InputError(f"{path.name} is a ZIP archive. Unpack it, and open the recording in it.")
    if n_bytes > _MAX_UNPACKED_BYTES:
        raise InputError(
            f"{path.name} unpacks to over {_MAX_UNPACKED_BYTES >> 30} GB. Save the sheet as CSV."
        )


def _likeness(sheet: Any) -> tuple[bool, int, bool]:
    """Whether the sheet is long enough for samples, names sensors, and has numbers for 14."""
    head = _split(sheet.to_python(nrows=_HEAD_ROWS))
    texts = [[str(cell) for cell in row[:_MOST_COLUMNS]] for row in head]
    n_named = max(map(count_sensors, texts), default=0)
    is_wide = any(_count_numbers(row) >= len(CHANNELS) for row in texts)
    return sheet.height >= _HEAD_ROWS and (is_wide or n_named > 0), n_named, is_wide


def _count_numbers(cells: list[str]) -> int:
    return sum(math.isfinite(number(cell)) for cell in cells)


def _split(rows: list[Row]) -> list[Row]:
    """A CSV opened with the wrong list separator has each of its lines in one cell."""
    if any(len(row) != 1 for row in rows):
        return rows
    lines = [" ".join(str(row[0]).splitlines()) + "\n" for row in rows]
    delimiter = sniff_delimiter(lines[:_HEAD_ROWS])
    try:
        return split_rows(lines, delimiter) if delimiter else rows
    except csv.Error:
        return rows


def _guarded_rows(path: Path, sheet: Any) -> Iterator[Row]:
    with library_errors(path, _KIND):
        if sheet.width <= 1:
            yield from _split(sheet.to_python())
        else:
            yield from (row[:_MOST_COLUMNS] for row in sheet.iter_rows())


def _write_as_csv(rows: Iterator[Row], text_path: Path) -> None:
    with text_path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        for row in rows:
            cells = ("" if cell is None else " ".join(str(cell).splitlines()) for cell in row)
            file.write(csv_text([cells]))
