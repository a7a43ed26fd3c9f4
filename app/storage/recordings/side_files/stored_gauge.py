"""What the gauge showed while a recording was made, read back from its status file."""

import sys
from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from .....dsp.quality import OK
from ...disk.tables import number, plain_cell
from .status import ROWS_PER_S
from .status_rows import status_rows

_FLAGS = {"0": False, "1": True, "false": False, "true": True}


class StoredReading(NamedTuple):
    """A reading from a status file, at its time.

    Version 1 has only the fields up to `state`. In the others, None and "" mean unknown.
    """

    t: float
    workload: float | None
    level: str | None
    stress: float | None
    state: str
    zone: str = ""
    stress_zone: str = ""
    degraded: bool | None = None
    calibrated: bool | None = None
    checked: bool | None = None
    alerts_held_back: bool | None = None
    cause: str = ""
    bad_sensors: tuple[str, ...] = ()


@dataclass(frozen=True)
class ProfileUse:
    """A profile, and from when it was in use. The uncalibrated gauge has no wearer."""

    from_s: float
    wearer: str = ""
    work: str = ""
    method: str = ""
    calibrated_at: str = ""
    """ISO 8601, unless a spreadsheet has reworded it."""
    verdict: str = ""
    accuracy: float | None = None

    @property
    def calibrated_on(self) -> str:
        return self.calibrated_at[:16].replace("T", " ").partition(" ")[0]


@dataclass(frozen=True, eq=False)
class StoredGauge:
    readings: list[StoredReading]
    """In time order, and never empty."""
    profiles: list[ProfileUse]
    """In time order. Version 1 has none."""
    alert_threshold: float | None = None

    def profile_at(self, t_s: float) -> ProfileUse | None:
        later = bisect_right(self.profiles, t_s, key=lambda use: use.from_s)
        return self.profiles[max(later - 1, 0)] if self.profiles else None


def read_stored_gauge(recording_path: Path, duration_s: float) -> StoredGauge | None:
    """None if the status file is missing or holds no reading."""
    return gauge_in(status_rows(recording_path), duration_s)


def gauge_in(rows: Iterable[dict[str, str]], duration_s: float) -> StoredGauge | None:
    readings: dict[float, StoredReading] = {}
    profiles, threshold = [], None
    for row in rows:
        if "alert_threshold" in row:
            threshold = _value(row["alert_threshold"])
        t_s = number(row.get("time_s", ""))
        if not (row.get("state") and 0 < t_s <= duration_s + 1 / ROWS_PER_S):
            continue
        if _flag(row, "profile_changed"):
            profiles.append(_profile(t_s, row))
        reading = _reading(t_s, row)
        is_torn = bool(profiles) and reading.calibrated is None  # as a full disk leaves a row
        has_workload = reading.workload is not None
        is_consistent = has_workload if reading.state == OK else not has_workload
        if is_consistent and not is_torn:
            readings[t_s] = reading
    if not readings:
        return None
    profiles.sort(key=lambda use: use.from_s)
    return StoredGauge([readings[t_s] for t_s in sorted(readings)], profiles, threshold)


def join_gauges(parts: Iterable[tuple[float, StoredGauge | None]]) -> StoredGauge | None:
    """Join the parts' gauges, given with their starts. A profile that carries on is listed once."""
    found = [(start_s, gauge) for start_s, gauge in parts if gauge]
    readings: list[StoredReading] = []
    profiles: list[ProfileUse] = []
    for start_s, gauge in found:
        readings += (each._replace(t=each.t + start_s) for each in gauge.readings)
        for use in gauge.profiles:
            if not profiles or replace(use, from_s=profiles[-1].from_s) != profiles[-1]:
                profiles.append(replace(use, from_s=use.from_s + start_s))
    return StoredGauge(readings, profiles, found[0][1].alert_threshold) if found else None


def _reading(t_s: float, row: dict[str, str]) -> StoredReading:
    def word(name: str) -> str:
        return sys.intern(row.get(name, "").lower())  # shared, since a shift has 100,000 rows

    return StoredReading(
        t=t_s,
        workload=_value(row.get("workload", "")),
        level=word("level") or None,
        stress=_value(row.get("stress", "")),
        state=word("state"),
        zone=word("zone"),
        stress_zone=word("stress_zone"),
        degraded=_flag(row, "degraded"),
        calibrated=_flag(row, "calibrated"),
        checked=_flag(row, "checked"),
        alerts_held_back=_flag(row, "alerts_held_back"),
        cause=word("cause"),
        bad_sensors=tuple(row.get("bad_sensors", "").split()),
    )


def _profile(t_s: float, row: dict[str, str]) -> ProfileUse:
    def text(name: str) -> str:
        return plain_cell(row.get(name, ""))

    cell = row.get("accuracy", "")
    share = number(cell[:-1]) / 100 if cell.endswith("%") else number(cell)
    return ProfileUse(
        from_s=t_s,
        wearer=text("wearer"),
        work=text("work"),
        method=text("method"),
        calibrated_at=text("calibrated_at"),
        verdict=text("verdict"),
        accuracy=share if 0 <= share <= 1 else None,
    )


def _value(cell: str) -> float | None:
    value = number(cell)
    return value if 0 <= value <= 100 else None


def _flag(row: dict[str, str], name: str) -> bool | None:
    cell = row.get(name, "")
    flag = _FLAGS.get(cell.lower())
    if flag is not None:
        return flag
    value = number(cell)  # a spreadsheet may have saved it as 1.0 or 1,00
    return value == 1 if value in (0, 1) else None
