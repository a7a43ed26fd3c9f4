"""Writes the status file, whose columns `recordings/side_files/status.py` gives."""

import csv
import io
import math
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from ....device.chunk import UNKNOWN_CONTACT, Chunk, StreamInfo
from ....device.clock import FileTime
from ....models.estimate import Estimate
from ....models.profile import Profile
from ..disk.tables import csv_text, safe_cell
from ..recording import Details
from ..recordings.side_files.status import (
    COLUMNS,
    FLAGS,
    FORMAT_VERSION,
    GAUGE,
    PROFILE,
    ROWS_PER_S,
    SENSORS,
    SHOWN,
    PartHeading,
    part_name,
)
from .own_file import OwnFile

_ROUNDING = 1e-6
"""Of a row. A time that is a difference of two others may lie this far past its true value."""


@dataclass(frozen=True)
class GaugeState:
    """A reading, with what the status file keeps beside it."""

    estimate: Estimate
    profile: Profile | None = None
    alerts_held_back: bool = False


class StatusWriter:
    def __init__(
        self, path: Path, info: StreamInfo, details: Details, part: PartHeading, *, keeps_copy: bool
    ) -> None:
        self._rate_hz = info.rate_hz
        self._simulated = int(info.simulated)
        self._rows: dict[int, dict[str, object]] = {}
        self._profile: object = None
        self._closed: int | None = None
        about: dict[str, object] = {
            "format_version": FORMAT_VERSION,
            "participant": safe_cell(details.participant),
            "study": safe_cell(details.study),
            "notes": safe_cell(details.notes),
            "session": safe_cell(details.session),
        }
        heading = asdict(replace(part, previous_part=safe_cell(part.previous_part)))
        first = self._cells(0, about | heading)
        self.file = OwnFile(path, _encode([COLUMNS, first]), keeps_copy=keeps_copy)
        self._last_row = b""

    def add(self, chunk: Chunk, first_index: int) -> None:
        """Take the contact, motion and battery of a chunk that begins at this sample."""
        first_row = first_index * ROWS_PER_S // self._rate_hz + 1
        last_row = (first_index + len(chunk)) * ROWS_PER_S // self._rate_hz
        self.flush(first_row - ROWS_PER_S)  # a row waits a second for the gauge's reading
        if chunk.contact is None and chunk.motion is None and chunk.battery_percent is None:
            return
        for row in range(first_row, last_row + 1):
            at = math.ceil(row * self._rate_hz / ROWS_PER_S) - 1 - first_index
            cells = self._rows.setdefault(row, {})
            if chunk.contact is not None:
                levels = zip(SENSORS, chunk.contact[at].tolist(), strict=False)
                cells.update((name, level) for name, level in levels if level != UNKNOWN_CONTACT)
            if chunk.motion is not None:
                cells["gyro_x"], cells["gyro_y"] = map(_cell, chunk.motion[at].tolist())
            cells["battery_percent"] = _cell(chunk.battery_percent)

    def note(self, t_s: FileTime, gauge: GaugeState) -> None:
        """Readings must come in order of time."""
        # Rounding to the nearest row would put two in one, if they lay halfway between rows.
        row = math.ceil(t_s * ROWS_PER_S - _ROUNDING)
        if row <= 0:
            return
        cells = self._rows.setdefault(row, {"closed": self._closed})
        shown = vars(gauge.estimate) | {"alerts_held_back": gauge.alerts_held_back}
        cells |= {name: shown[name] for name in (*GAUGE, *SHOWN)}
        cells |= {name: int(shown[name]) for name in FLAGS}
        cells |= {name: _cell(shown[name]) for name in ("workload", "stress")}
        cells["bad_sensors"] = " ".join(gauge.estimate.bad_sensors)
        about = _profile_cells(gauge.profile)
        # Choosing the same profile again loads a new object, and is no change.
        history = (gauge.profile.recorded, len(gauge.profile.earlier)) if gauge.profile else None
        profile = about, history
        if profile != self._profile:
            self._profile = profile
            cells |= dict.fromkeys(PROFILE) | about | {"profile_changed": 1}

    def flush(self, before_row: float = math.inf) -> None:
        """Rows that could not be written wait for the next try."""
        if rows := sorted(row for row in self._rows if row < before_row):
            self._add(_encode(self._cells(row, self._rows[row]) for row in rows))
            for row in rows:
                del self._rows[row]

    def bind(self, edf_key: str) -> None:
        """Name the EDF in an early row, which still waits when the first second is written."""
        self._rows.setdefault(1, {})["edf_key"] = edf_key

    def close(self, t_s: FileTime) -> None:
        """Say in the last row, and in any that come late, that the file is whole."""
        last = max([*self._rows, math.floor(t_s * ROWS_PER_S), 1])
        self._rows.setdefault(last, {})["closed"] = self._closed = 1
        self.flush()

    def link(self, t_s: FileTime, next_path: Path) -> None:
        """End the file with a row that says where its recording goes on."""
        name = safe_cell(part_name(next_path, self.file.path))
        self._end_with({"time_s": t_s, "next_part": name})

    def cut(self, t_s: FileTime) -> None:
        """Take out the rows after this time, which the next part holds."""
        text = self.file.read(0, self.file.size - len(self._last_row)).decode()
        names, *rows = csv.reader(io.StringIO(text, newline=""))
        first = next((n for n, row in enumerate(rows) if float(row[0]) > t_s), None)
        self._rows = {row: cells for row, cells in self._rows.items() if row <= t_s * ROWS_PER_S}
        if first is not None:
            self.file.cut(len(_encode([names, *rows[:first]])))
            rest = _encode(row for row in rows[first:] if float(row[0]) <= t_s)
            self.file.write(self.file.size, rest + self._last_row)

    def _end_with(self, cells: dict[str, object]) -> None:
        self.file.cut(self.file.size - len(self._last_row))
        self._last_row = b""
        row = _encode([[cells.get(column) for column in COLUMNS]])
        self._add(row)
        self._last_row = row

    def _add(self, rows: bytes) -> None:
        """A reading may come after the end, and the last row must stay the last."""
        self.file.write(self.file.size - len(self._last_row), rows + self._last_row)

    def _cells(self, row: int, cells: dict[str, object]) -> list[object]:
        cells |= {"time_s": row / ROWS_PER_S, "simulated": self._simulated}
        return [cells.get(column) for column in COLUMNS]


def _encode(rows: Iterable[Sequence[object]]) -> bytes:
    return csv_text(rows).encode(errors="replace")


def _profile_cells(profile: Profile | None) -> dict[str, object]:
    if profile is None:
        return {}
    accuracy = profile.held_out_accuracy
    return {
        "wearer": safe_cell(profile.wearer),
        "work": safe_cell(profile.work),
        "method": safe_cell(profile.method),
        "calibrated_at": safe_cell(profile.created.isoformat()),
        "verdict": profile.verdict,
        "accuracy": None if accuracy is None else round(accuracy, 4),
        "levels": profile.workload.n_levels,
    }


def _cell(value: float | None) -> str:
    return "" if value is None else f"{round(value, 1):g}"
