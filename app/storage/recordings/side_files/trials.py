"""The table of trials and ratings that lies beside a study's recording."""

import math
from collections.abc import Callable, Iterable
from dataclasses import astuple, dataclass, fields
from pathlib import Path
from typing import Any

from ....errors import InputError
from ...disk.tables import check_version, csv_text, number, plain_cell, read_rows, safe_cell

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


_FIELDS = tuple(field.name for field in fields(TrialRow))
COLUMNS = (*_FIELDS, "version")


def trials_path(recording_path: Path) -> Path:
    return recording_path.with_name(f"{recording_path.stem}.trials.csv")


def append_trials(recording_path: Path, rows: Iterable[TrialRow]) -> None:
    """Add rows and close the file again, so that a crash costs none of them."""
    lines = [(*map(_cell, astuple(row)), str(VERSION)) for row in rows]
    with trials_path(recording_path).open("ab") as file:
        file.write(csv_text(lines if file.tell() else [COLUMNS, *lines]).encode("utf-8"))


def _cell(value: str | float | None) -> str:
    if value is None:
        return ""
    if isinstance(value, str):
        return safe_cell(value)
    return f"{value:.4f}".rstrip("0").rstrip(".")


def _number(cell: str) -> float:
    value = number(cell)
    if not math.isfinite(value):
        raise ValueError(cell)
    return value


def _optional_number(cell: str) -> float | None:
    return _number(cell) if cell else None


def _flag(cell: str) -> bool | None:
    if cell.lower() in ("true", "false"):  # as a spreadsheet may write them back
        return cell.lower() == "true"
    return bool(_number(cell)) if cell else None


_PARSERS: dict[str, Callable[[str], Any]] = {
    "block": lambda cell: int(_number(cell)),
    "onset_s": _number,
    "target": _flag,
    "response_time_s": _optional_number,
    "correct": _flag,
    "rating": _optional_number,
    "late_s": _optional_number,
}


def read_trials(recording_path: Path) -> list[TrialRow]:
    """The rows beside a recording, or none if it has no table."""
    path = trials_path(recording_path)
    lines = read_rows(path) if path.exists() else []
    if not lines:
        return []
    headers = [[cell.lower().replace(" ", "_") for cell in line] for line in lines[:20]]
    start = next((i for i, names in enumerate(headers) if "version" in names), None)
    if start is None:
        raise InputError(f"{path.name} has no row of column names. Restore it, or move it away.")
    records = [dict(zip(headers[start], line, strict=False)) for line in lines[start + 1 :]]
    if records and not records[-1].get("version"):
        records.pop()  # cut short by a power cut
    return [_row(path, place, record) for place, record in enumerate(records, 1)]


def _row(path: Path, place: int, record: dict[str, str]) -> TrialRow:
    def parse(column: str) -> Any:
        try:
            return _PARSERS.get(column, plain_cell)(record[column])
        except (KeyError, ValueError):
            raise InputError(
                f"{path.name}: row {place} has no usable {column}. Mend or delete that row."
            ) from None

    check_version(path, record.get("version", ""), VERSION)
    return TrialRow(**{name: parse(name) for name in _FIELDS})
