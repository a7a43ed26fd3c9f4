"""Works out a table's layout from its first lines: delimiter, column names, rate and dialect."""

import math
import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from pathlib import Path

import numpy as np

from .....montage import CHANNELS
from ....errors import InputError
from ...disk.tables import WHITESPACE, number, open_text, sniff_delimiter
from ...doubt import Doubt
from ...interpreting.columns import (
    ORDER_REMEDY,
    Columns,
    count_sensors,
    unit_in_names,
    unnamed_columns,
)
from . import cykit
from .heading import arff_names, named_row, names_above, no_samples, split_line
from .unnamed import Values, recognise

MAX_LINE_CHARS = 2**16

_HEAD_LINES = 400
# The first whose pattern matches the lines above the samples names the dialect.
_DIALECTS = {
    "ARFF": r"(?im)^\s*@attribute\s",
    "EmotivPRO CSV": r"EEG\.AF3|headset type",
    "TestBench CSV": r"labels:|INTERPOLATED.*GYROX.*CQ_",
    "emokit CSV": r"F3 Value",
    "OpenViBE CSV": r"Time:\d+Hz",
    "SDK log": r"COUNTER.*(FUNC_ID|MARKER_HARDWARE)",
}
_MODELS = {"EPOC": "EPOC", "EPOCPLUS": "EPOC+", "EPOCX": "EPOC X"}
_RATE = re.compile(r"(?:sampling(?: rate)?\s*[:=]\s*(?:eeg_)?|time:(?=\d+hz))(\d{1,5})(?!\d)", re.I)
_ARFF_COMMENTS = re.compile(r"\s*%")
_OPENVIBE_BRIDGE_CHANNELS = 16


@dataclass(frozen=True)
class TableLayout:
    dialect: str
    delimiter: str
    columns: Columns
    first_line: int
    """How many lines come before the samples."""
    title: str
    """The text of the lines before the samples."""
    width: int
    """How many cells most rows fill."""
    thousands_mark: str = ""
    warnings: tuple[str | Doubt, ...] = ()
    stated_units: str | None = None
    counted_rate_hz: int | None = None
    """The rate that the counter shows, for a dialect whose title cannot be trusted."""

    @property
    def other_rows(self) -> re.Pattern[str] | None:
        """Matches the lines among the samples that are neither samples nor damage."""
        if self.dialect == cykit.DIALECT and "KIND" in self.columns.keys:
            return cykit.MOTION_ROWS
        return _ARFF_COMMENTS if self.dialect == "ARFF" else None

    @property
    def rate_hz(self) -> int | None:
        if self.counted_rate_hz:
            return self.counted_rate_hz
        match = _RATE.search(self.title)
        stated_hz = int(match[1]) if match else 0
        return stated_hz or None

    @property
    def model(self) -> str:
        match = re.search(r"headset type:\s*(\w+)", self.title)
        if match:
            return _MODELS.get(match[1], "EEG")
        if self.other_rows is cykit.MOTION_ROWS:
            return "EPOC+"
        return "EEG" if self.dialect in ("table", "ARFF") else "EPOC"

    @property
    def start(self) -> datetime | None:
        """With a zone only where the file gives the exact moment."""
        with suppress(ValueError, OverflowError, OSError):
            if match := re.search(r"start timestamp:\s*(\d+(\.\d+)?)", self.title):
                return datetime.fromtimestamp(float(match[1])).astimezone()
            match = re.search(r"timestamp started:\s*([\d:.T+-]+)", self.title)
            if match and self.dialect != cykit.DIALECT:  # CyKit writes one date in every file
                return datetime.fromisoformat(match[1])
        return None


def find_layout(path: Path, channel_order: str | None) -> TableLayout:
    with open_text(path) as file:
        lines = [file.readline(MAX_LINE_CHARS) for _ in range(_HEAD_LINES)]
    if any(len(line) == MAX_LINE_CHARS for line in lines):
        raise InputError(
            f"{path.name} has lines of over {MAX_LINE_CHARS} characters. "
            "A table needs a row for each sample and a column for each channel."
        )
    delimiter, rows = _split(lines)
    first = next((n for n, row in enumerate(rows) if _holds_samples(row)), None)
    while first and _is_garbled_sample(rows[first - 1], rows[first]):
        first -= 1
    above = lines[:first] if first is not None else lines
    title = "".join(above)
    names = arff_names(title) or names_above(above, delimiter)
    if first is None:
        raise no_samples(path.name, title, names)
    width = Counter(_width(row) for row in rows[first:] if _holds_samples(row)).most_common(1)[0][0]
    dialect = next((name for name, sign in _DIALECTS.items() if re.search(sign, title)), "table")
    units = unit_in_names(names)
    warnings: list[str | Doubt] = []
    if mark := _thousands_mark([cell for row in rows[first:] for cell in row]):
        warnings.append(f"In numbers like 4{mark}200, the mark is taken to group thousands.")
    values = _values(rows[first:], width, mark)
    if logged := cykit.cykit_rows(path.name, title, len(names), values):
        dialect, names, units = cykit.DIALECT, list(logged.names), logged.units
    elif "labels:" in title and width < len(names) - 1 and not named_row(above, delimiter):
        names = []
    elif (
        names
        and width == len(names) + 1
        and _is_numbered(rows[first:])
        and count_sensors(names[:1])
    ):
        names = ["row", *names]  # R writes no name above its row numbers
    names = names or [""] * width
    if not channel_order and not count_sensors(names):
        n_unnamed = len(unnamed_columns(names))
        if n_unnamed == width and (known := recognise(values)):
            dialect, names = known.dialect, list(known.names)
            warnings.append(known.warning)
        elif delimiter == WHITESPACE and names == [""] * len(CHANNELS):
            dialect, channel_order = "STEW text", "standard"
            warnings.append("The columns are unnamed, and taken in STEW's order (AF3 F7 F3 …).")
        elif dialect == "OpenViBE CSV" and n_unnamed == _OPENVIBE_BRIDGE_CHANNELS:
            channel_order = "wire"
            cause = (
                "The channels are unnamed, so their order is in doubt. It is assumed to be "
                "CyKit's (F3 FC5 AF3 …)."
            )
            warnings.append(Doubt(cause, ("channel_order",), ORDER_REMEDY))
    columns = Columns.named(names, path.name, channel_order, rows[first:])
    is_cykit_plus = dialect == cykit.DIALECT and "KIND" in names
    return TableLayout(
        dialect,
        delimiter,
        columns,
        first_line=first,
        title=title,
        width=width,
        thousands_mark=mark,
        warnings=(*warnings, *columns.warnings),
        stated_units=units,
        counted_rate_hz=cykit.counted_rate_hz(values) if is_cykit_plus else None,
    )


def _values(rows: list[list[str]], width: int, thousands_mark: str) -> Values:
    full = (row[:width] for row in rows if len(row) >= width)
    return np.array([[number(cell.replace(thousands_mark, "")) for cell in row] for row in full])


def _split(lines: list[str]) -> tuple[str, list[list[str]]]:
    """The delimiter under which most lines read as samples, and the lines split by it."""
    hinted = sniff_delimiter(lines) or WHITESPACE
    delimiters = dict.fromkeys((hinted, "\t", ";", ",", WHITESPACE))
    splits = [(d, [split_line(line, d) for line in lines]) for d in delimiters]
    scores = [sum(map(_holds_samples, rows)) for _, rows in splits]
    return splits[scores.index(max(scores))]


def _is_garbled_sample(row: list[str], next_row: list[str]) -> bool:
    """Whether this is a damaged sample. Taking it for a title would shift all later samples."""
    numbers = [value for value in map(number, row) if math.isfinite(value)]
    # Columns that are named by their numbers are a title.
    are_names = all(value.is_integer() and 0 <= value < 100 for value in numbers)
    return len(row) == len(next_row) and len(numbers) >= len(CHANNELS) - 2 and not are_names


def _holds_samples(row: list[str]) -> bool:
    # A cell with a blank does not count. It comes of splitting "1,5 2,5" at its decimal commas.
    return sum(math.isfinite(number(cell)) and " " not in cell for cell in row) >= len(CHANNELS)


def _thousands_mark(cells: list[str]) -> str:
    """The mark that groups thousands, if a spreadsheet has put one in."""
    for mark, decimal in (",.", ".,"):
        both = re.compile(rf"-?\d{{1,3}}[{mark}]\d{{3}}[{decimal}]\d+")
        marked = [cell for cell in cells if mark in cell]
        # Without decimals, the sign is many values like 4,200, which is a headset's resting level.
        resting = re.compile(rf"([3-9]|10)[{mark}]\d{{3}}")
        n_resting = sum(1 for cell in marked if resting.fullmatch(cell))
        most_marked = 0.8 * len(marked)
        is_common = most_marked > len(cells) / 4
        if any(map(both.fullmatch, marked)) or (is_common and n_resting > most_marked):
            return mark
    return ""


def _is_numbered(rows: list[list[str]]) -> bool:
    numbers = [number(row[0]) for row in rows[:8] if row]
    return all(after == before + 1 for before, after in pairwise(numbers))


def _width(row: list[str]) -> int:
    return max(column for column, cell in enumerate(row, 1) if cell)
