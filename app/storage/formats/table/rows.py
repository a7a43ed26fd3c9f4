"""A table's rows as numbers, parsed a portion at a time so that no file is ever held whole."""

import csv
import io
import math
import re
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...disk.tables import WHITESPACE, number, open_text
from .layout import MAX_LINE_CHARS, TableLayout, split_line

_PARSERS = 2
_FEWEST_ALIKE = 3
"""Damage seldom changes this many rows in a row in the same way."""
_PORTION_CHARS = 2**21
_SMALLEST_GRID_CHARS = 2**20
"""Less text than this is read in less time than pandas takes to load."""
_BLANK_OR_SUMMARY = re.compile(r'[\s,;|"\x1a]*($|(total|sum|mean|average)\b)', re.IGNORECASE)


@dataclass(frozen=True)
class Place:
    """Where a portion lies in its file."""

    position: int
    encoding: str


class Portion:
    """Some rows of samples, without the blank lines and the titles among them."""

    def __init__(self, place: Place, text: str, layout: TableLayout) -> None:
        self.place = place
        self.ends_in_line = not text.endswith("\n")
        self._layout, self._text = layout, text.removesuffix("\n") + "\n"
        self._grid = self._as_grid()
        if layout.dialect.other_rows or not (self._grid and self._grid.begins_with_numbers()):
            self._text = "".join(f"{line}\n" for line in _sample_lines(text, layout))
            self._grid = self._as_grid()

    def __len__(self) -> int:
        return self._grid.n_rows if self._grid else len(self.lines)

    @cached_property
    def lines(self) -> list[str]:
        return self._text.split("\n")[:-1]

    def numbers(self, columns: list[int]) -> NDArray[np.float64]:
        """(rows, columns), with NaN wherever there is no number. The quickest way that works."""
        delimiter, mark = self._layout.delimiter, self._layout.thousands_mark
        if self._grid and not mark:
            with suppress(ValueError):
                return self._grid.numbers(columns)
        if not mark:
            text = self._text if delimiter == "," else self._text.replace(",", ".")
            with suppress(ValueError):  # a blank, quoted or garbled cell
                values = np.loadtxt(
                    text.split("\n"),
                    delimiter=None if delimiter == WHITESPACE else delimiter,
                    usecols=columns,
                    comments=None,
                    ndmin=2,
                )
                if len(values) == len(self):
                    return values
        rows = (split_line(line, delimiter) for line in self.lines)
        return np.array(
            [
                [number(row[n].replace(mark, "")) if n < len(row) else math.nan for n in columns]
                for row in rows
            ]
        )

    def cells(self, column: int) -> list[str]:
        """One column's text."""
        if self._grid:
            with suppress(ValueError):  # most cells of a marker column are empty or zero
                values = self._grid.numbers([column])[:, 0]
                cells: list[str] = np.where(np.isnan(values), "", "0").tolist()
                for row in np.flatnonzero(np.nan_to_num(values)).tolist():
                    cells[row] = self._cell(self.lines[row], column)
                return cells
        return [self._cell(line, column) for line in self.lines]

    def _cell(self, line: str, column: int) -> str:
        delimiter = self._layout.delimiter
        splitter = None if delimiter == WHITESPACE else delimiter
        row = split_line(line, delimiter) if '"' in line else line.split(splitter, column + 1)
        return row[column].strip() if column < len(row) else ""

    def reaches(self, column: int) -> bool:
        """Whether any row has a cell there."""
        return column < (self._grid.width if self._grid else max(map(len, self._rows)))

    @cached_property
    def misshapen(self) -> list[int]:
        """The rows that have lost a cell or gained a number, which may shift their channels."""
        layout = self._layout
        most = max(layout.width, len(layout.columns.keys))
        if self._grid and self._grid.width >= layout.width:
            spare = range(most, self._grid.width)
            if not any(any(self.cells(column)) for column in spare):
                return []
        found = []
        for row, (line, cells) in enumerate(zip(self.lines, self._rows, strict=True)):
            gained = "[{" not in line and any(math.isfinite(number(cell)) for cell in cells[most:])
            if gained or len(cells) < layout.width:
                found.append(row)
        return sorted(set(found) - self._around_late_column()) if found else []

    def _around_late_column(self) -> set[int]:
        """The rows that are sound if a column of markers, which has no name, begins among them.

        Some loggers add that column only once their markers' stream has started.
        """
        n_named, found = self._layout.n_named, set[int]()
        if n_named is None or self._layout.width > n_named + 1:
            return found
        for width, run in groupby(range(len(self._rows)), lambda row: len(self._rows[row])):
            rows = list(run)
            if width == n_named + 1:
                n_zeros = sum(number(self._rows[row][-1]) == 0 for row in rows)
                is_sound = n_zeros >= max(len(rows) / 2, _FEWEST_ALIKE)
            else:
                is_sound = width == n_named and (rows[0] == 0 or len(rows) >= _FEWEST_ALIKE)
            if is_sound:
                found.update(rows)
        return found

    @cached_property
    def _rows(self) -> list[list[str]]:
        delimiter = self._layout.delimiter
        splitter = None if delimiter == WHITESPACE else delimiter
        return [
            split_line(line, delimiter) if '"' in line else line.split(splitter)
            for line in self.lines
        ]

    def _as_grid(self) -> "_Grid | None":
        if self._layout.delimiter != WHITESPACE and len(self._text) >= _SMALLEST_GRID_CHARS:
            with suppress(ValueError):
                return _Grid(self._text, self._layout.delimiter)
        return None


def portions(path: Path, layout: TableLayout) -> Iterator[Portion]:
    """The next portions are parsed on other threads while the caller looks at this one."""
    with open_text(path) as file, ThreadPoolExecutor(_PARSERS) as parsers:
        for _ in range(layout.first_line):
            file.readline()

        def parse_next() -> Future[Portion] | None:
            place, text = Place(file.tell(), file.encoding), _next_text(file)
            return parsers.submit(Portion, place, text, layout) if text else None

        coming = deque(parse_next() for _ in range(_PARSERS))
        while parsed := coming.popleft():
            coming.append(parse_next())
            if len(portion := parsed.result()):
                yield portion


def portion_at(path: Path, layout: TableLayout, place: Place) -> Portion:
    with path.open(encoding=place.encoding, errors="replace") as file:
        file.seek(place.position)
        return Portion(place, _next_text(file), layout)


def _next_text(file: io.TextIOWrapper) -> str:
    return file.read(_PORTION_CHARS) + file.readline(MAX_LINE_CHARS)


def _sample_lines(text: str, layout: TableLayout) -> Iterator[str]:
    # Files that were joined end to end repeat their titles.
    titles, other_rows = set(layout.title.split("\n")), layout.dialect.other_rows
    for line in text.split("\n"):
        is_other = other_rows is not None and other_rows.match(line)
        if not (is_other or line in titles or _BLANK_OR_SUMMARY.match(line)):
            yield line


class _Grid:
    """Plain rows of equal width, which pandas reads several times faster than numpy does.

    Raises ValueError if the rows are quoted, or differ in width.
    """

    def __init__(self, text: str, delimiter: str) -> None:
        import pandas

        if '"' in text or "\0" in text:
            raise ValueError("not plain rows")
        content = (text if delimiter == "," else text.replace(",", ".")).encode(errors="replace")
        self._frame = pandas.read_csv(
            io.BytesIO(content),
            sep=delimiter,
            header=None,
            quoting=csv.QUOTE_NONE,
            keep_default_na=False,
            na_values=[""],
            skipinitialspace=True,
            skip_blank_lines=False,
            low_memory=False,
        )
        self.n_rows: int = self._frame.shape[0]
        self.width: int = self._frame.shape[1]
        self._is_numeric = [kind.kind in "fi" for kind in self._frame.dtypes]
        # pandas refuses a row that is wider than the first, so this finds any that is narrower.
        n_delimiters = np.count_nonzero(np.frombuffer(content, np.uint8) == ord(delimiter))
        if n_delimiters != self.n_rows * (self.width - 1):
            raise ValueError("rows of unequal width")

    def begins_with_numbers(self) -> bool:
        return self._is_numeric[0] and not self._frame[0].hasnans

    def numbers(self, columns: list[int]) -> NDArray[np.float64]:
        """NaN for an empty cell. Raises ValueError if any other is not a number."""
        if max(columns) >= self.width or not all(self._is_numeric[n] for n in columns):
            raise ValueError("not columns of numbers")
        values = np.empty((self.n_rows, len(columns)), order="F")
        for place, column in enumerate(columns):
            values[:, place] = self._frame[column].to_numpy()
        return values
