"""The rows of a status file, also after a crash has cut it or a spreadsheet has saved it again."""

import csv
import re
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

from ...disk.tables import open_text, sniff_delimiter
from .status import status_path

_MOST_TITLE_LINES = 20


def status_rows(recording_path: Path, last_only: bool = False) -> Iterator[dict[str, str]]:
    """Each row's filled cells by column. A fault ends the rows quietly, so the EEG still opens."""
    with suppress(OSError), open_text(status_path(recording_path)) as file:
        yield from rows_in(file, last_only)


def rows_in(file: Iterator[str], last_only: bool = False) -> Iterator[dict[str, str]]:
    with suppress(csv.Error):
        titles = islice(file, _MOST_TITLE_LINES)
        header = next((line for line in titles if re.search("time[_ ]s", line, re.I)), "")
        delimiter = sniff_delimiter([header]) or ","
        cells = next(csv.reader([header], delimiter=delimiter, skipinitialspace=True), [])
        names = ["_".join(cell.lower().split()) for cell in cells]
        # Only the last line can lack its end. It is whole if it has every cell.
        lines = (line for line in file if line[-1] == "\n" or _has_all(line, delimiter, names))
        wanted = deque(lines, maxlen=8) if last_only else lines
        for row in csv.reader(wanted, delimiter=delimiter, skipinitialspace=True):
            filled = {name: cell.strip() for name, cell in zip(names, row, strict=False) if cell}
            if filled:
                yield filled


def _has_all(line: str, delimiter: str, names: list[str]) -> bool:
    return line.count(delimiter) >= len(names) - 1
