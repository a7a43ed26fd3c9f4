"""The text of the trial table, whose columns `recordings/side_files/trials.py` gives."""

from collections.abc import Iterable
from dataclasses import asdict

from ..disk.tables import csv_text, safe_cell
from ..recording import TrialRow
from ..recordings.side_files.trials import COLUMNS, VERSION


def encode_trials(rows: Iterable[TrialRow], edf_key: str, *, with_names: bool) -> bytes:
    records = (asdict(row) | {"edf_key": edf_key, "version": VERSION} for row in rows)
    lines = [tuple(_cell(record.get(column)) for column in COLUMNS) for record in records]
    return csv_text([COLUMNS, *lines] if with_names else lines).encode("utf-8")


def _cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, str):
        return safe_cell(value)
    return f"{value:.4f}".rstrip("0").rstrip(".")
