"""The status file beside a recording: contact, battery, motion and the gauge, four rows a second.

A row stands for the quarter second that ends at its time_s. The first rows also say whose file it
is and which part of the recording, and the last rows how it ended. It is read also after a crash
has cut it, or a spreadsheet has saved it again.
"""

import csv
import io
import re
import uuid
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, fields
from itertools import chain, islice
from pathlib import Path

from .....montage import CHANNELS
from ...disk.tables import (
    check_version,
    number,
    open_text,
    plain_cell,
    sniff_delimiter,
    without_stray_quotes,
)
from ...recording import Details

FORMAT_VERSION = 3
ROWS_PER_S = 4

GAUGE = ("workload", "level", "stress", "state")
SENSORS = (*(f"contact_{name}" for name in CHANNELS), "gyro_x", "gyro_y", "battery_percent")
_ABOUT = ("format_version", "participant", "study", "notes")
FLAGS = ("degraded", "calibrated", "checked", "alerts_held_back")
SHOWN = ("zone", "stress_zone", *FLAGS, "cause", "bad_sensors")
PROFILE = ("wearer", "work", "method", "calibrated_at", "verdict", "accuracy", "levels")
_PART = ("recording_id", "part", "part_start_s", "previous_part", "alert_threshold", "next_part")
_VERSION_1 = ("time_s", *GAUGE, *SENSORS, "simulated", *_ABOUT)
_VERSION_2 = (*_VERSION_1, *SHOWN, "profile_changed", *PROFILE, *_PART)
COLUMNS = (*_VERSION_2, "edf_key", "closed", "session")

_DETAILS = tuple(each.name for each in fields(Details))
_MOST_TITLE_LINES = 20
_END_ROWS = 8
_TAIL_BYTES = 8192
_FLAGS = {"0": False, "1": True, "false": False, "true": True}

Row = dict[str, str]
"""A row's filled cells, by column."""


@dataclass(frozen=True)
class PartHeading:
    """Where a file stands in its recording."""

    recording_id: str = field(default_factory=lambda: uuid.uuid4().hex)
    part: int = 1
    part_start_s: float = 0.0
    """From the first part's first sample to this part's."""
    previous_part: str = ""
    alert_threshold: float | None = None


@dataclass(frozen=True)
class StatusEnds:
    """What the first and the last rows of a status file say."""

    details: Details | None
    simulated: bool | None
    edf_key: str
    """Empty before version 3."""
    heading: PartHeading | None
    """None in version 1."""
    last_s: float
    next_part: str
    is_left_open: bool
    """Its writer has not closed it. Only version 3 tells."""


def status_path(recording_path: Path) -> Path:
    return recording_path.with_name(f"{recording_path.stem}.status.csv")


def part_name(part: Path, beside: Path) -> str:
    """How one part's status file names another part."""
    return part.name if part.parent == beside.parent else str(part.absolute())


def read_ends(path: Path) -> StatusEnds:
    """It takes no longer for a long file. Raises InputError for a newer version, and OSError."""
    with open_text(path) as file:
        names, rows = table_in(file)
        top = [dict(zip(names, row, strict=False)) for row in islice(filter(any, rows), _END_ROWS)]
    first_rows = [{name: cell.strip() for name, cell in row.items() if cell} for row in top]
    first = next((row for row in first_rows if "format_version" in row), {})
    version = first.get("format_version", "")
    check_version(path, version, FORMAT_VERSION)
    last_rows = _last_rows(path)
    as_typed = top[first_rows.index(first)] if first else {}
    texts = (plain_cell(as_typed.get(name, "").lstrip(" ")) for name in _DETAILS)
    return StatusEnds(
        details=Details(*texts) if version else None,
        simulated=flag(first, "simulated"),
        edf_key=_filled("edf_key", first_rows).lower(),
        heading=_heading(first),
        last_s=number(last_rows[-1]["time_s"]) if last_rows else 0.0,
        next_part=plain_cell(_filled("next_part", last_rows)),
        is_left_open=number(version) >= 3 and not any(flag(row, "closed") for row in last_rows),
    )


def status_rows(path: Path) -> Iterator[Row]:
    """A fault ends the rows quietly, so that the EEG still opens."""
    with suppress(OSError), open_text(path) as file:
        yield from rows_in(file)


def rows_in(lines: Iterator[str]) -> Iterator[Row]:
    """The rows below the line of column names."""
    names, rows = table_in(lines)
    for row in rows:
        filled = {name: cell.strip() for name, cell in zip(names, row, strict=False) if cell}
        if any(filled.values()):
            yield filled


def table_in(lines: Iterator[str]) -> tuple[list[str], Iterator[list[str]]]:
    """The columns' names, and the cells of each row below them."""
    header = _header(lines)
    delimiter = sniff_delimiter([header]) or ","
    names = ["_".join(cell.strip().strip('"').lower().split()) for cell in header.split(delimiter)]
    width = len(names) - 1
    # Only the last line can lack its end. It is whole if it has every cell.
    whole = (line for line in lines if line[-1] == "\n" or line.count(delimiter) >= width)
    return names, _cells(without_stray_quotes(whole, delimiter, width), delimiter)


def flag(row: Row, name: str) -> bool | None:
    """None if the cell says neither yes nor no."""
    cell = row.get(name, "")
    found = _FLAGS.get(cell.lower())
    if found is not None:
        return found
    value = number(cell)  # a spreadsheet may have saved it as 1.0 or 1,00
    return value == 1 if value in (0, 1) else None


def _header(lines: Iterator[str]) -> str:
    titles = islice(lines, _MOST_TITLE_LINES)
    return next((line for line in titles if re.search("time[_ ]s", line, re.I)), "")


def _cells(records: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    for record in records:
        if '"' not in record:  # the usual case, and much quicker
            yield record.rstrip("\r\n").split(delimiter)
            continue
        with suppress(csv.Error):
            yield next(csv.reader(io.StringIO(record), delimiter=delimiter, skipinitialspace=True))


def _last_rows(path: Path) -> list[Row]:
    def timed(rows: Iterable[Row]) -> list[Row]:
        return list(deque((row for row in rows if number(row.get("time_s", "")) >= 0), _END_ROWS))

    with open_text(path) as text, path.open("rb") as file:
        file.seek(max(path.stat().st_size - _TAIL_BYTES, 0) // 4 * 4)  # a letter has up to 4 bytes
        lines = io.TextIOWrapper(io.BytesIO(file.read()), text.encoding, "replace").readlines()
        header = _header(text)
    return timed(rows_in(chain([header], lines[1:]))) or timed(status_rows(path))


def _filled(column: str, rows: Iterable[Row]) -> str:
    return next((row[column] for row in rows if column in row), "")


def _heading(row: Row) -> PartHeading | None:
    part, start_s = number(row.get("part", "")), number(row.get("part_start_s", ""))
    if not (row.get("recording_id") and 1 <= part < 1e6 and abs(start_s) < 1e9):
        return None
    previous = plain_cell(row.get("previous_part", ""))
    return PartHeading(row["recording_id"].lower(), int(part), start_s, previous)
