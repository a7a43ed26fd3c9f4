"""Finds and reads the columns of a table that may tell the time."""

import math
import re
from contextlib import suppress
from datetime import UTC, datetime

import numpy as np
from numpy.typing import NDArray

from ...disk.tables import number
from .layout import TableLayout, split_line
from .rows import Portion

_MAX_COLUMNS = 3
_USUAL_NAME = re.compile(r"TIME(STAMP)?(S|MS)?")
_NAME = re.compile(
    r".*(TIME|STAMP|CLOCK|DATE|ELAPSED|TICKS|ZEIT|TEMPS|TEMPO|TIEMPO).*"
    r"|(T|TS|UNIX|UTC|EPOCH|LSL)?(S|MS|US|\u039cS|NS|(M|U|N|MILLI|MICRO|NANO)?SEC(OND)?S?|MILLIS|MICROS)"
    r"|T|UNIX|UTC"
)  # U+039C is the capital of µ
_OTHER_TIMES = re.compile(r"ESTIMESTAMP|EVENT|MARKER|MOT|POW|PM|STIM")
_TIME_OF_DAY = re.compile(
    r"(?:(\d+):)?(\d\d?):(\d\d?(?:[.,]\d+)?)(?::(\d{1,6}))?\s*(?:[ap]m|z|utc)?$", re.IGNORECASE
)
_UNIX_EPOCH = datetime(1970, 1, 1)


class StampColumns:
    """The columns that are named like a time or hold a time of day. `Timing` chooses one."""

    def __init__(self, layout: TableLayout, first: Portion) -> None:
        self._layout, keys = layout, layout.columns.keys
        row = split_line(first.lines[len(first) // 2], layout.delimiter)
        clock_faces = [n for n, cell in enumerate(row) if _is_clock_face(cell)]
        named = [
            n for n, key in enumerate(keys) if _NAME.fullmatch(key) and n < len(row) and row[n]
        ]
        named = [n for n in named if not _OTHER_TIMES.match(keys[n])]
        named.sort(key=lambda n: not _USUAL_NAME.fullmatch(keys[n]))
        found = list(dict.fromkeys(named + clock_faces))[:_MAX_COLUMNS]
        self._columns = found if layout.dialect.has_true_times else []
        self.numeric = [n for n in self._columns if math.isfinite(number(row[n]))]
        """The columns whose values `read` needs."""

    def read(self, portion: Portion, values: NDArray[np.float64]) -> NDArray[np.float64]:
        """(rows, columns), the likeliest column first."""
        stamps = dict(zip(self.numeric, values.T, strict=True))
        for column in set(self._columns) - set(stamps):
            stamps[column] = np.array([seconds(cell) for cell in portion.cells(column)])
        in_s, in_ms = (self._layout.columns.find(key) for key in ("TIMESTAMPS", "TIMESTAMPMS"))
        if in_s is not None and in_ms is not None and in_s in stamps and in_ms in stamps:
            # Emotiv's programs write the seconds, and beside them the milliseconds past those.
            stamps[in_s] = stamps[in_s] + np.where(stamps[in_ms] <= 1000, stamps[in_ms], 0) / 1000
        return np.array([stamps[n] for n in self._columns]).reshape(-1, len(portion)).T


def seconds(cell: str) -> float:
    """An ISO date and time, a time of day after any other date, or the 53:40.2 of a spreadsheet."""
    if cell[4:5] == "-":
        with suppress(ValueError):
            moment = datetime.fromisoformat(cell)
            # A time without a zone is not taken as local, since summer time would add jumps.
            since = _UNIX_EPOCH.replace(tzinfo=UTC) if moment.tzinfo else _UNIX_EPOCH
            return (moment - since).total_seconds()
    if not (match := _TIME_OF_DAY.search(cell[-40:])):
        return number(cell)
    hours, minutes, second, fraction = match.groups("0")
    past_s = int(fraction) / (1000 if len(fraction) <= 3 else 1e6)
    return int(hours) * 3600 + int(minutes) * 60 + number(second) + past_s


def _is_clock_face(cell: str) -> bool:
    return ":" in cell and math.isfinite(seconds(cell))
