"""The table of trials and ratings that lies beside a study's recording."""

import math
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ....errors import InputError
from ...disk.tables import check_version, number, plain_cell, read_rows
from ...recording import Recording, TrialRow

VERSION = 2
"""Version 1 has no edf_key."""

_FIELDS = tuple(field.name for field in fields(TrialRow))
COLUMNS = (*_FIELDS, "version", "edf_key")
_SAME_ONSET_S = 0.1
_SLACK_S = 15


class TrialTable(NamedTuple):
    rows: list[TrialRow]
    edf_key: str


def trials_path(recording_path: Path) -> Path:
    return recording_path.with_name(f"{recording_path.stem}.trials.csv")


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


def read_trials(recording_path: Path) -> TrialTable:
    """The table that has the recording's name, with no rows if there is none."""
    path = trials_path(recording_path)
    lines = read_rows(path) if path.exists() else []
    if not lines:
        return TrialTable([], "")
    headers = [[cell.lower().replace(" ", "_") for cell in line] for line in lines[:20]]
    start = next((i for i, names in enumerate(headers) if "version" in names), None)
    if start is None:
        raise InputError(f"{path.name} has no row of column names. Restore it, or move it away.")
    records = [dict(zip(headers[start], line, strict=False)) for line in lines[start + 1 :]]
    if records and not records[-1].get("version"):
        records.pop()  # cut short by a power cut
    rows = [_row(path, place, record) for place, record in enumerate(records, 1)]
    keys = [each["edf_key"] for each in records[:-1] if each.get("edf_key")]  # the last may be cut
    return TrialTable(rows, keys[0] if keys else "")


def misfit_of_trials(rows: list[TrialRow], file: Recording) -> str:
    """The warning for a table with no key, if most of its trials are not this recording's."""
    onsets_s = np.array([row.onset_s for row in rows if row.kind == "trial" and row.onset_s >= 0])
    shown_s = [marker.onset_s for marker in file.markers if marker.text.startswith("stimulus/")]
    first, end = np.searchsorted(shown_s, [onsets_s - _SAME_ONSET_S, onsets_s + _SAME_ONSET_S])
    fits = 2 * np.count_nonzero(first < end) >= min(len(onsets_s), len(shown_s))
    if fits and (shown_s or not (onsets_s > file.duration_s + _SLACK_S).any()):
        return ""
    return (
        f"{trials_path(file.path).name} is another recording's, so it is not used: its trials do "
        "not fall on this one's stimuli. Move it away."
    )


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
