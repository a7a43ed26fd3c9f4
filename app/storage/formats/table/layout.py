"""Works out a table's layout from its first lines: delimiter, column names, rate and dialect."""

import csv
import math
import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from pathlib import Path

import numpy as np

from .....montage import CHANNELS
from ....errors import InputError
from ...disk.tables import WHITESPACE, number, open_text, sniff_delimiter, split_rows
from ...doubt import Doubt
from ...interpreting.columns import Columns, count_sensors, key, unit_in_names
from ...interpreting.headsets import INSIGHT, not_an_epoc, other_headset
from .dialects import Dialect, Top, Values, dialect_of

MAX_LINE_CHARS = 2**16

_HEAD_LINES = 400
_MODELS = {"EPOC": "EPOC", "EPOCPLUS": "EPOC+", "EPOCX": "EPOC X"}
_RATE = re.compile(r"(?:sampling(?: rate)?\s*[:=]\s*(?:eeg_)?|time:(?=\d+hz))(\d{1,5})(?!\d)", re.I)
_LABELS = re.compile(r"labels:([^,;\t|\"\n]*)")
_ATTRIBUTE = re.compile(
    r"""^[ \t]*@attribute\s+(?:'([^']*)'|"([^"]*)"|([^\s{]+))\s*(\{?)""", re.I | re.M
)
_OTHER_TEXTS = {
    r"latency.*marker_value|\"Markers\"|onset_s.*duration_s": (
        "holds only markers, and no EEG. Open the recording that it belongs to"
    ),
    r"\ABrain ?Vision ": "belongs to a BrainVision recording. Export that as EDF",
}


@dataclass(frozen=True)
class TableLayout:
    """What a table's first lines tell."""

    dialect: Dialect
    delimiter: str
    columns: Columns
    first_line: int
    """How many lines come before the samples."""
    title: str
    """The text of the lines before the samples."""
    width: int
    """How many cells most rows fill."""
    thousands_mark: str
    stated_units: str | None
    rate_hz: int | None

    @property
    def warnings(self) -> tuple[str | Doubt, ...]:
        mark = self.thousands_mark
        grouped = f"In numbers like 4{mark}200, the mark is taken to group thousands."
        return (grouped, *self.columns.warnings) if mark else self.columns.warnings

    @property
    def n_named(self) -> int | None:
        """How many columns the file's own names reach over. None if they come from elsewhere."""
        if self.columns.first_rows or self.dialect.names:
            return None
        return _width(self.columns.keys)

    @property
    def model(self) -> str:
        match = re.search(r"headset type:\s*(\w+)", self.title)
        return _MODELS.get(match[1], "EEG") if match else self.dialect.model

    @property
    def start(self) -> datetime | None:
        """With a zone only where the file gives the exact moment."""
        with suppress(ValueError, OverflowError, OSError):
            if match := re.search(r"start timestamp:\s*(\d+(\.\d+)?)", self.title):
                return datetime.fromtimestamp(float(match[1])).astimezone()
            match = re.search(r"timestamp started:\s*([\d:.T+-]+)", self.title)
            if match and self.dialect.has_true_date:
                return datetime.fromisoformat(match[1])
        return None


def find_layout(path: Path, channel_order: str | None) -> TableLayout:
    """Raises InputError if the first lines show no samples, or not all 14 sensors."""
    lines = _first_lines(path)
    delimiter, rows = _split(lines)
    first = _first_sample(rows)
    above = lines[:first]
    title = "".join(above)
    in_row = _arff_names(title) or _named_row(above, delimiter)
    names = in_row or _labels(title)
    if first is None:
        raise _no_samples(path.name, title, names)
    rows = rows[first:]
    width = Counter(_width(row) for row in rows if _holds_samples(row)).most_common(1)[0][0]
    mark = _thousands_mark([cell for row in rows for cell in row])
    # A title keeps its labels when columns are deleted, and then no longer tells which is which.
    is_outdated = not in_row and width < len(names) - 1
    own_names = _fitted([] if is_outdated else names, rows, width)
    values = _values(rows, width, mark)
    top = Top(path.name, own_names, values, channel_order, title, len(names), delimiter)
    dialect = dialect_of(top)
    return TableLayout(
        dialect,
        delimiter,
        dialect.columns(top, rows),
        first_line=first,
        title=title,
        width=width,
        thousands_mark=mark,
        stated_units=dialect.units(top) or unit_in_names(names),
        rate_hz=dialect.rate_hz(top) or _stated_rate_hz(title),
    )


def split_line(line: str, delimiter: str) -> list[str]:
    """One line's cells. Split alone, so that a stray quote cannot swallow the lines after it."""
    try:
        return next(iter(split_rows([line], delimiter)), [])
    except csv.Error:
        return []


def _first_lines(path: Path) -> list[str]:
    with open_text(path) as file:
        lines = [file.readline(MAX_LINE_CHARS) for _ in range(_HEAD_LINES)]
    if any(len(line) == MAX_LINE_CHARS for line in lines):
        raise InputError(
            f"{path.name} has lines of over {MAX_LINE_CHARS} characters. "
            "A table needs a row for each sample and a column for each channel."
        )
    return lines


def _split(lines: list[str]) -> tuple[str, list[list[str]]]:
    """The delimiter under which most lines read as samples, and the lines split by it."""
    hinted = sniff_delimiter(lines) or WHITESPACE
    delimiters = dict.fromkeys((hinted, "\t", ";", ",", WHITESPACE))
    splits = [(d, [split_line(line, d) for line in lines]) for d in delimiters]
    scores = [sum(map(_holds_samples, rows)) for _, rows in splits]
    return splits[scores.index(max(scores))]


def _first_sample(rows: list[list[str]]) -> int | None:
    first = next((n for n, row in enumerate(rows) if _holds_samples(row)), None)
    while first and _is_garbled_sample(rows[first - 1], rows[first]):
        first -= 1
    return first


def _is_garbled_sample(row: list[str], next_row: list[str]) -> bool:
    """Whether this is a damaged sample. Taking it for a title would shift all later samples."""
    numbers = [value for value in map(number, row) if math.isfinite(value)]
    # Columns that are named by their numbers are a title.
    are_names = all(value.is_integer() and 0 <= value < 100 for value in numbers)
    return len(row) == len(next_row) and len(numbers) >= len(CHANNELS) - 2 and not are_names


def _holds_samples(row: list[str]) -> bool:
    # A cell with a blank does not count. It comes of splitting "1,5 2,5" at its decimal commas.
    return sum(math.isfinite(number(cell)) and " " not in cell for cell in row) >= len(CHANNELS)


def _arff_names(title: str) -> list[str]:
    """Weka's format names each column on a line. A last one with listed values is the class."""
    found = _ATTRIBUTE.findall(title)
    names = [single or double or bare for single, double, bare, _ in found]
    if found and found[-1][-1] == "{":
        names[-1] = "class"
    return names


def _named_row(above: list[str], delimiter: str) -> list[str]:
    """The row of column names: the one with most sensors, or else the last that is wide enough."""
    rows = [split_line(line.lstrip("#% "), delimiter) for line in above if "labels:" not in line]
    wide = [row for row in rows if sum(map(bool, row)) >= len(CHANNELS) or count_sensors(row) > 1]
    return max(reversed(wide), key=count_sensors, default=[])


def _labels(title: str) -> list[str]:
    """The names that TestBench and CyKit list in one cell of the title."""
    labels = _LABELS.search(title)
    return labels[1].split() if labels else []


def _fitted(names: list[str], rows: list[list[str]], width: int) -> list[str]:
    """The names, each at its column. R writes no name above its row numbers."""
    if width == len(names) + 1 and count_sensors(names[:1]) and _is_numbered(rows):
        return ["row", *names]
    return names or [""] * width


def _stated_rate_hz(title: str) -> int | None:
    match = _RATE.search(title)
    return (int(match[1]) or None) if match else None


def _values(rows: list[list[str]], width: int, thousands_mark: str) -> Values:
    full = (row[:width] for row in rows if len(row) >= width)
    return np.array([[number(cell.replace(thousands_mark, "")) for cell in row] for row in full])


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


def _width(row: Sequence[str]) -> int:
    return max(column for column, cell in enumerate(row, 1) if cell)


def _no_samples(file_name: str, text: str, names: list[str]) -> InputError:
    for sign, what in _OTHER_TEXTS.items():
        if re.search(sign, text):
            return InputError(f"{file_name} {what}.")
    if "headset type:INSIGHT" in text:
        return not_an_epoc(file_name, INSIGHT)
    if headset := other_headset(map(key, names)):
        return not_an_epoc(file_name, headset)
    n_sensors = count_sensors(names)
    if 0 < n_sensors < 13:
        return InputError(f"{file_name} has {n_sensors} of the EPOC's channels. All 14 are needed.")
    return InputError(
        f"{file_name} holds no EEG: no row has numbers for 14 channels. "
        "Give an EDF, or a table with a row for each sample."
    )
