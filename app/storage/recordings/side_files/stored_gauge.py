"""What the gauge showed while a recording was made, read back from its status file."""

import math
import sys
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache

from .....dsp.quality_causes import CAUSES, OK, disturbed, withheld, without_sensors
from .....models.estimate import Estimate
from ...disk.tables import number, plain_cell
from ...recording import ProfileUse, StoredGauge
from .status import ROWS_PER_S, Row, flag


def gauge_in(rows: Iterable[Row], duration_s: float) -> StoredGauge | None:
    """None if the rows hold no reading."""
    readings: dict[float, Estimate] = {}
    held_back: dict[float, bool] = {}
    profiles, threshold, has_flags, n_damaged = [], None, False, 0
    for row in rows:
        if "alert_threshold" in row:
            threshold = _value(row["alert_threshold"])
        t_s = number(row.get("time_s", ""))
        n_damaged += math.isnan(t_s)
        if not (row.get("state") and 0 < t_s <= duration_s + 1 / ROWS_PER_S):
            continue
        if flag(row, "profile_changed"):
            profiles.append(_profile(t_s, row))
        reading = _reading(t_s, row)
        is_flagged = flag(row, "calibrated") is not None
        is_torn = bool(profiles) and not is_flagged  # as a full disk leaves a row
        has_workload = reading.workload is not None
        is_consistent = has_workload if reading.state == OK else not has_workload
        if is_consistent and not is_torn:
            readings[t_s], held_back[t_s] = reading, bool(flag(row, "alerts_held_back"))
            has_flags |= is_flagged
        else:
            n_damaged += 1
    if not readings:
        return None
    profiles.sort(key=lambda use: use.from_s)
    times = sorted(readings)
    return StoredGauge(
        readings=[readings[t_s] for t_s in times],
        alerts_held_back=[held_back[t_s] for t_s in times],
        has_flags=has_flags,
        profiles=profiles,
        alert_threshold=threshold,
        n_damaged_rows=n_damaged,
    )


def join_gauges(parts: Iterable[tuple[float, StoredGauge | None]]) -> StoredGauge | None:
    """Join the parts' gauges, given with their starts. A profile that carries on is listed once."""
    found = [(start_s, gauge) for start_s, gauge in parts if gauge]
    if not found:
        return None
    readings: list[Estimate] = []
    profiles: list[ProfileUse] = []
    for start_s, gauge in found:
        readings += (replace(r, t=r.t + start_s) if start_s else r for r in gauge.readings)
        for use in gauge.profiles:
            if not profiles or replace(use, from_s=profiles[-1].from_s) != profiles[-1]:
                profiles.append(replace(use, from_s=use.from_s + start_s))
    return StoredGauge(
        readings=readings,
        alerts_held_back=[each for _, gauge in found for each in gauge.alerts_held_back],
        has_flags=all(gauge.has_flags for _, gauge in found),
        profiles=profiles,
        alert_threshold=found[0][1].alert_threshold,
        n_damaged_rows=sum(gauge.n_damaged_rows for _, gauge in found),
    )


def _reading(t_s: float, row: Row) -> Estimate:
    def word(name: str) -> str:
        return sys.intern(row.get(name, "").lower())  # shared, since a shift has 100,000 rows

    state, cause, degraded = word("state"), word("cause"), bool(flag(row, "degraded"))
    bad_sensors = tuple(map(sys.intern, row.get("bad_sensors", "").split()))
    return Estimate(
        t=t_s,
        workload=_value(row.get("workload", "")),
        level=word("level") or None,
        stress=_value(row.get("stress", "")),
        state=state,
        zone=word("zone"),
        stress_zone=word("stress_zone"),
        degraded=degraded,
        calibrated=bool(flag(row, "calibrated")),
        checked=bool(flag(row, "checked")),
        cause=cause,
        message=_message(state, degraded, cause, bad_sensors),
        bad_sensors=bad_sensors,
    )


@lru_cache(1024)
def _message(state: str, degraded: bool, cause: str, bad_sensors: tuple[str, ...]) -> str:
    """The file keeps the cause, and not its words."""
    if state in CAUSES:
        return withheld(state, bad_sensors or ("some sensors",)).message
    if state != OK:
        return f"Withheld: {state.replace('-', ' ')}"
    if not degraded:
        return ""
    try:
        return (without_sensors(cause, bad_sensors) if bad_sensors else disturbed(cause)).message
    except KeyError:
        return "The signal was poorer than usual"


def _profile(t_s: float, row: Row) -> ProfileUse:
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
