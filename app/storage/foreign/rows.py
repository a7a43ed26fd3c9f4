"""A table's rows as numbers, parsed a chunk at a time so that no file is ever held whole."""

import io
import itertools
import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..tables import WHITESPACE, number, open_text
from .layout import MAX_LINE_CHARS, Layout, split_line

CHUNK_ROWS = 2048

_BLANK_OR_SUMMARY = re.compile(r'[\s,;|"\x1a]*($|(total|sum|mean|average)\b)', re.IGNORECASE)


def chunks(path: Path, layout: Layout) -> Iterator[tuple[int, list[str]]]:
    """Each chunk's place in the file, for `chunk_at`, and its lines."""
    with open_text(path) as file:
        for _ in range(layout.first_line):
            file.readline()
        while lines := _next_lines(file, layout, place := file.tell()):
            yield place, lines


def chunk_at(path: Path, layout: Layout, place: int) -> list[str]:
    with open_text(path) as file:
        return _next_lines(file, layout, place)


def _next_lines(file: io.TextIOWrapper, layout: Layout, place: int) -> list[str]:
    file.seek(place)
    # Files that were joined end to end repeat their titles.
    titles = set(layout.title.splitlines(keepends=True))
    lines = iter(lambda: file.readline(MAX_LINE_CHARS), "")
    rows = (line for line in lines if line not in titles and not _BLANK_OR_SUMMARY.match(line))
    return list(itertools.islice(rows, CHUNK_ROWS))


def parse(lines: list[str], layout: Layout, columns: Sequence[int]) -> NDArray[np.float64]:
    """(lines, columns), with NaN wherever there is no number."""
    delimiter, mark = layout.delimiter, layout.thousands_mark
    if not mark:
        with suppress(ValueError):  # a blank, quoted or garbled cell takes the slow way
            values = np.loadtxt(
                lines if delimiter == "," else [line.replace(",", ".") for line in lines],
                delimiter=None if delimiter == WHITESPACE else delimiter,
                usecols=columns,
                comments=None,
                ndmin=2,
            )
            if len(values) == len(lines):
                return values
    rows = (split_line(line, delimiter) for line in lines)
    return np.array(
        [
            [number(row[n].replace(mark, "")) if n < len(row) else math.nan for n in columns]
            for row in rows
        ]
    )


def misshapen(lines: list[str], layout: Layout) -> list[int]:
    """The rows that have lost a cell or gained a number, so that their channels may be shifted."""
    delimiter, most = layout.delimiter, max(layout.width, len(layout.columns.keys))
    found = []
    for row, line in enumerate(lines):
        n_cells = len(line.split()) if delimiter == WHITESPACE else line.count(delimiter) + 1
        if n_cells < layout.width:
            found.append(row)
        elif n_cells > most and "[{" not in line:
            spare = split_line(line, delimiter)[most:]
            found += [row] if any(math.isfinite(number(cell)) for cell in spare) else []
    return found


def cells(lines: list[str], delimiter: str, column: int) -> list[str]:
    """One column's text."""
    splitter = None if delimiter == WHITESPACE else delimiter
    rows = (
        split_line(line, delimiter) if '"' in line else line.split(splitter, column + 1)
        for line in lines
    )
    return [row[column].strip() if column < len(row) else "" for row in rows]
