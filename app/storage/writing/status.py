"""Writes the status file, whose columns `recordings/side_files/status.py` gives."""

import io
import math
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from ....device.chunk import UNKNOWN_CONTACT, Chunk, StreamInfo
from ....device.clock import FileTime
from ....models.estimate import Estimate
from ....models.profile import Profile
from ..details import Details
from ..disk.sync import sync_to_drive
from ..disk.tables import csv_text, safe_cell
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
    status_path,
)


@dataclass(frozen=True)
class GaugeState:
    """A reading, with what the status file keeps beside it."""

    estimate: Estimate
    profile: Profile | None = None
    alerts_held_back: bool = False


def append_next_part(recording_path: Path, t_s: FileTime, next_path: Path) -> None:
    """End a closed status file with a row that says where its recording goes on."""
    cells = {"time_s": t_s, "next_part": safe_cell(part_name(next_path, recording_path))}
    text = csv_text([[cells.get(column) for column in COLUMNS]])
    with status_path(recording_path).open("r+b") as file:
        file.seek(-1, io.SEEK_END)
        if file.read(1) != b"\n":  # a full disk may have cut the last row short
            text = "\r\n" + text
        file.write(text.encode(errors="replace"))


class StatusWriter:
    def __init__(self, path: Path, info: StreamInfo, details: Details, part: PartHeading) -> None:
        self._rate_hz = info.rate_hz
        self._simulated = int(info.simulated)
        self._rows: dict[int, dict[str, object]] = {}
        self._profile: object = None
        about: dict[str, object] = {
            "format_version": FORMAT_VERSION,
            "participant": safe_cell(details.participant),
            "study": safe_cell(details.study),
            "notes": safe_cell(details.notes),
        }
        heading = asdict(replace(part, previous_part=safe_cell(part.previous_part)))
        first = self._cells(0, about | heading)
        self._file = path.open("x", encoding="utf-8", errors="replace", newline="")
        try:
            self._file.write(csv_text([COLUMNS, first]))
            self._file.flush()
        except OSError:
            self.close()
            raise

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
        row = round(t_s * ROWS_PER_S)
        if row <= 0:
            return
        cells = self._rows.setdefault(row, {})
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
        if rows := sorted(row for row in self._rows if row < before_row):
            self._file.write(csv_text(self._cells(row, self._rows.pop(row)) for row in rows))
            self._file.flush()

    def sync(self) -> None:
        sync_to_drive(self._file.fileno())

    def close(self) -> None:
        self._file.close()

    def _cells(self, row: int, cells: dict[str, object]) -> list[object]:
        cells |= {"time_s": row / ROWS_PER_S, "simulated": self._simulated}
        return [cells.get(column) for column in COLUMNS]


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
