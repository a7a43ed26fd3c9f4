"""The results as one table, for `export results` and the API."""

import math
import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from ...dsp.bands import CLASSIC_BANDS, band_power
from ...montage import CHANNELS
from ..storage.disk import csv_text, new_file, safe_cell
from ..storage.profiles import full_name
from ..storage.recordings import outcome_of
from .results import FREQS_HZ, RecordingResults, Result, correct_share, response_time_s

UNCALIBRATED = "uncalibrated"

Cell = str | float | None
Row = dict[str, Cell]


def table_of(recordings: Iterable[RecordingResults]) -> list[Row]:
    """By person, then by time. Every row has every column, with None where nothing is known."""
    found = []
    for results in recordings:  # one at a time, since each holds all its readings
        outcome = outcome_of(results.entry.recording)
        for order, result in enumerate(results.rows, 1):
            row = _row(result, order, outcome, is_recorded=results.stored is not None)
            found.append((results.entry.order, row, result.ratings))
    found.sort(key=lambda each: each[0])
    scales = sorted({scale for _, _, ratings in found for scale in ratings} - {"workload"})
    return [
        row | {f"rating_{scale}": ratings.get(scale) for scale in scales}
        for _, row, ratings in found
    ]


def write_table(rows: Sequence[Row], path: Path) -> None:
    """A new CSV. It names the files relative to itself, as a dataset.csv does."""
    folder = path.resolve().parent
    lines = [
        [_text(cell) for cell in (row | {"file": _relative(str(row["file"]), folder)}).values()]
        for row in rows
    ]
    with new_file(path) as draft:
        draft.write_bytes(csv_text([map(safe_cell, rows[0]), *lines]).encode(errors="replace"))


def _row(result: Result, order: int, outcome: str, is_recorded: bool) -> Row:
    entry, block, figures = result.entry, result.block, result.figures
    names = (full_name(u.wearer, u.work) if u.wearer else UNCALIBRATED for u in result.profiles)
    power = band_power(FREQS_HZ, result.spectra.psd, CLASSIC_BANDS)
    judged = [row for row in result.trials if row.target is not None]
    hits = sum(bool(row.target and row.correct) for row in judged)
    false_alarms = sum(bool(row.response) and not (row.target or row.correct) for row in judged)
    row: Row = {
        "file": str(entry.recording.path.resolve()),
        "person": entry.person,
        "session": block.session if block else entry.session,
        "task": block.task if block else "",
        "level": block.level if block else "",
        "start_s": result.start_s,
        "end_s": result.end_s,
        "rating": result.ratings.get("workload"),
        "name": result.name,
        "activity": entry.recording.details.study,
        "order": order,
        "started": result.started.isoformat(timespec="seconds") if result.started else "",
        "outcome": outcome,
        "workload_mean": figures.mean,
        "workload_peak": figures.peak,
        "high_share": figures.high_share,
        "withheld_share": figures.withheld_share,
        "profile": " + ".join(dict.fromkeys(names)),
        "checked": None if figures.checked is None else int(figures.checked),
        "clean_s": float(result.spectra.clean_s.mean()),
        **{
            f"power_{band}_{sensor}": value
            for band, values in zip(CLASSIC_BANDS, power.tolist(), strict=True)
            for sensor, value in zip(CHANNELS, values, strict=True)
        },
        "response_time_s": response_time_s(result.trials),
        "correct_share": correct_share(result.trials),
        "hits": hits if judged else None,
        "false_alarms": false_alarms if judged else None,
        "stress": block.stress if block else None,
        "recorded": int(is_recorded),
        "simulated": int(entry.recording.info.simulated),
    }
    return {name: None if _is_nan(cell) else cell for name, cell in row.items()}


def _is_nan(cell: Cell) -> bool:
    return isinstance(cell, float) and math.isnan(cell)


def _relative(file: str, folder: Path) -> str:
    with suppress(ValueError):  # on Windows, a file on another drive has no relative path
        file = os.path.relpath(file, folder)
    return Path(file).as_posix()


def _text(cell: Cell) -> str:
    if cell is None:
        return ""
    return safe_cell(cell) if isinstance(cell, str) else f"{round(cell, 6):.12g}"
