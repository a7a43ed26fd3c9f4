"""What a supervisor asks of a shift: who, how long at each level, which spells and alerts."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ....dsp.windows import STEP_S, WINDOW_S
from ....models.estimate import Estimate
from ....models.figures import Readings, figures_of
from ...engine.zones import MIDDLE, UNCALIBRATED
from ...storage.markers import StoredAlert, stored_alerts
from ...storage.recordings import ProfileUse, Recording, StoredGauge

SHORTEST_SPELL_S = 10
LONGEST_BREAK_S = 10
"""For this long, a spell outlasts readings that are withheld, as an alert does."""

UNDER_50, FROM_50 = "under 50", "50 or more"
WITHHELD, NO_READING = "withheld", "no reading"
_WORKLOAD_ALERTS = ("high-workload", "low-workload")
_ORDER = ("low", MIDDLE, "moderate", "high", *UNCALIBRATED, UNDER_50, FROM_50, WITHHELD, NO_READING)


@dataclass(frozen=True)
class Spell:
    start_s: float
    end_s: float
    mean: float | None
    peak: float
    checked: bool

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s


@dataclass(frozen=True)
class Shift:
    profiles: list[ProfileUse]
    seconds_at: dict[str, float]
    """They add up to the recording's length without its pauses."""
    spells: list[Spell]
    n_brief_spells: int
    alerts: list[StoredAlert]
    calibrated_s: float
    unchecked_s: float | None
    """None if the file does not say which profile was in use."""
    held_back_s: float | None
    """None if the readings do not say whether alerts were held back."""
    withheld_for: list[tuple[str, float]]
    n_workload_alerts: int | None
    """None if these readings could not have raised one, so that a count of 0 would mislead."""


def describe_shift(
    recording: Recording,
    readings: Sequence[Estimate],
    values: Readings,
    profiles: list[ProfileUse],
    stored: StoredGauge | None,
) -> Shift:
    """`values` are the readings as an array. `stored` is None if they were made afresh."""
    counts = Counter(map(_level_of, readings))
    seconds_at = {name: counts[name] * STEP_S for name in _ORDER if counts[name]}
    played_s = sum(stop - first for first, stop in recording.played_spans) / recording.info.rate_hz
    rest_s = played_s - sum(seconds_at.values())
    if rest_s >= 0.5:
        seconds_at[NO_READING] = rest_s
    answered = [each for each in readings if each.workload is not None]
    calibrated = [each for each in answered if each.calibrated]
    held_back = stored.alerts_held_back if stored and stored.has_flags else []
    runs = list(_high_runs(answered))
    lasting = [
        _spell(run, values) for run in runs if run[-1].t - run[0].t + STEP_S >= SHORTEST_SPELL_S
    ]
    causes = Counter(each.state for each in readings if each.workload is None)
    unchecked = [each for each in calibrated if not each.checked]
    alerts = stored_alerts(recording.markers)
    return Shift(
        profiles=profiles,
        seconds_at=seconds_at,
        spells=lasting,
        n_brief_spells=len(runs) - len(lasting),
        alerts=alerts,
        calibrated_s=len(calibrated) * STEP_S,
        unchecked_s=len(unchecked) * STEP_S if profiles else None,
        held_back_s=held_back.count(True) * STEP_S if held_back else None,
        withheld_for=[(cause, count * STEP_S) for cause, count in causes.most_common()],
        n_workload_alerts=_count_workload_alerts(alerts, stored),
    )


def _count_workload_alerts(alerts: list[StoredAlert], stored: StoredGauge | None) -> int | None:
    if stored is None:
        return None
    count = sum(alert.kind in _WORKLOAD_ALERTS for alert in alerts)
    shown = zip(stored.readings, stored.alerts_held_back, strict=True)
    was_watched = any(reading.workload is not None and not held for reading, held in shown)
    return count if count or (was_watched and stored.alert_threshold is not None) else None


def _level_of(reading: Estimate) -> str:
    if reading.workload is None:
        return WITHHELD
    if reading.zone in _ORDER:
        return reading.zone
    return FROM_50 if reading.workload >= 50 else UNDER_50


def _high_runs(answered: Sequence[Estimate]) -> Iterator[list[Estimate]]:
    run: list[Estimate] = []
    for reading in answered:
        if run and (reading.zone != "high" or reading.t - run[-1].t > LONGEST_BREAK_S + STEP_S):
            yield run
            run = []
        if reading.zone == "high":
            run.append(reading)
    if run:
        yield run


def _spell(run: Sequence[Estimate], values: Readings) -> Spell:
    figures = figures_of(values, run[0].t - WINDOW_S, run[-1].t)
    return Spell(
        start_s=run[0].t - STEP_S,
        end_s=run[-1].t,
        mean=figures.mean,
        peak=max(each.workload or 0.0 for each in run),
        checked=bool(figures.checked),
    )
