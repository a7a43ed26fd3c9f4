"""The table of trials and ratings that lies beside a study's recording."""

import csv
import io
from collections.abc import Callable, Iterable
from dataclasses import astuple, dataclass, fields
from pathlib import Path
from typing import Any

from ..errors import InputError
from .tables import read_rows, safe_cell

VERSION = 1


@dataclass(frozen=True)
class TrialRow:
    kind: str
    """trial, practice or rating."""
    block: int = 0
    """Counted from 1. Practice, and a rating that is not about a block, have 0."""
    task: str = ""
    level: str = ""
    stress: str = ""
    onset_s: float = 0.0
    """When the stimulus or the question was painted, in the recording's time."""
    stimulus: str = ""
    """What was shown, or a rating's scale."""
    target: bool | None = None
    response: str = ""
    response_time_s: float | None = None
    """None without a response, or if a pause fell between the stimulus and the response."""
    correct: bool | None = None
    """A trial without a response is wrong. None for a rating."""
    rating: float | None = None
    late_s: float | None = None
    """How long after its deadline the stimulus was painted."""


COLUMNS = (*(field.name for field in fields(TrialRow)), "version")


def trials_path(recording_path: Path) -> Path:
    return recording_path.with_name(f"{recording_path.stem}.trials.csv")


def append_trials(recording_path: Path, rows: Iterable[TrialRow]) -> None:
    """Add rows and close the file again, so that a crash costs none of them."""
    path = trials_path(recording_path)
    text = io.StringIO()
    writer = csv.writer(text)
    if not path.exists() or not path.stat().st_size:
        writer.writerow(COLUMNS)
    writer.writerows([*map(_cell, astuple(row)), VERSION] for row in rows)
    with path.open("ab") as file:
        file.write(text.getvalue().encode("utf-8"))


def _cell(value: str | float | None) -> str:
    if value is None:
        return ""
    if isinstance(value, str):
        return safe_cell(value)
    return f"{value:.4f}".rstrip("0").rstrip(".")


def _number(text: str) -> float:
    return float(text.replace(",", "."))


def _optional(parse: Callable[[str], Any]) -> Callable[[str], Any]:
    return lambda text: parse(text) if text else None


_FLAGS = {"1": True, "true": True, "0": False, "false": False}
_flag = _optional(lambda text: _FLAGS[text.lower()])
_PARSERS: dict[str, Callable[[str], Any]] = {
    "block": lambda text: int(_number(text)),
    "onset_s": _number,
    "target": _flag,
    "response_time_s": _optional(_number),
    "correct": _flag,
    "rating": _optional(_number),
    "late_s": _optional(_number),
    "version": _number,
}


def read_trials(recording_path: Path) -> list[TrialRow]:
    """The rows beside a recording, or none if it has no table."""
    path = trials_path(recording_path)
    if not path.exists():
        return []
    lines = [[cell.strip() for cell in line] for line in read_rows(path)]
    lines = [line for line in lines if any(line)]
    headers = [[cell.lower() for cell in line] for line in lines[:20]]
    start = next((i for i, names in enumerate(headers) if "version" in names), None)
    if start is None:
        raise InputError(f"{path.name} has no row of column names. Restore it, or move it away.")
    records = [dict(zip(headers[start], line, strict=False)) for line in lines[start + 1 :]]
    if records and not records[-1].get("version"):
        records.pop()  # cut short by a power cut
    return [_row(path, number, record) for number, record in enumerate(records, 1)]


def _row(path: Path, number: int, record: dict[str, str]) -> TrialRow:
    def parse(column: str) -> Any:
        try:
            return _PARSERS.get(column, str)(record[column])
        except (KeyError, ValueError, OverflowError):
            raise InputError(
                f"{path.name}: row {number} has no usable {column}. Mend or delete that row."
            ) from None

    if parse("version") > VERSION:
        raise InputError(f"{path.name} comes from a newer Mindgauge. Update to read it.")
    return TrialRow(*map(parse, COLUMNS[:-1]))
