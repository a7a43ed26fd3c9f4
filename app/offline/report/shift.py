"""What a supervisor asks of a shift: who, how long at each level, which spells and alerts."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ....dsp.windows import STEP_S
from ....models.estimate import Estimate
from ...engine.zones import MIDDLE, UNCALIBRATED
from ...storage.markers import StoredAlert, stored_alerts
from ...storage.recordings import ProfileUse, Recording, StoredGauge

SHORTEST_SPELL_S = 10
LONGEST_BREAK_S = 10
"""For this long, a spell outlasts readings that are withheld, as an alert does."""

UNDER_50, FROM_50 = "under 50", "50 or more"
WITHHELD, NO_READING = "withheld", "no reading"
_ORDER = ("low", MIDDLE, "moderate", "high", *UNCALIBRATED, UNDER_50, FROM_50, WITHHELD, NO_READING)


@dataclass(frozen=True)
class Spell:
    start_s: float
    end_s: float
    mean: float
    peak: float
    checked: bool

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s


@dataclass(frozen=True)
class Shift:
    profiles: list[ProfileUse]
    seconds_at: dict[str, float]
    """They add up to the recording's length."""
    spells: list[Spell]
    n_brief_spells: int
    alerts: list[StoredAlert]
    calibrated_s: float
    unchecked_s: float | None
    """None if the file does not say which profile was in use."""
    held_back_s: float | None
    """None if the readings do not say whether alerts were held back."""
    withheld_for: list[tuple[str, float]]


def describe_shift(
    recording: Recording,
    readings: Sequence[Estimate],
    profiles: list[ProfileUse],
    stored: StoredGauge | None,
) -> Shift:
    """`stored` is None for readings that were made afresh."""
    counts = Counter(map(_level_of, readings))
    seconds_at = {name: counts[name] * STEP_S for name in _ORDER if counts[name]}
    rest_s = recording.duration_s - sum(seconds_at.values())
    if rest_s >= 0.5:
        seconds_at[NO_READING] = rest_s
    answered = [each for each in readings if each.workload is not None]
    calibrated = [each for each in answered if each.calibrated]
    held_back = stored.alerts_held_back if stored and stored.has_flags else []
    spells = list(_spells(answered))
    lasting = [spell for spell in spells if spell.duration_s >= SHORTEST_SPELL_S]
    causes = Counter(each.state for each in readings if each.workload is None)
    unchecked = [each for each in calibrated if not each.checked]
    return Shift(
        profiles=profiles,
        seconds_at=seconds_at,
        spells=lasting,
        n_brief_spells=len(spells) - len(lasting),
        alerts=stored_alerts(recording.markers),
        calibrated_s=len(calibrated) * STEP_S,
        unchecked_s=len(unchecked) * STEP_S if profiles else None,
        held_back_s=held_back.count(True) * STEP_S if held_back else None,
        withheld_for=[(cause, count * STEP_S) for cause, count in causes.most_common()],
    )


def _level_of(reading: Estimate) -> str:
    if reading.workload is None:
        return WITHHELD
    if reading.zone in _ORDER:
        return reading.zone
    return FROM_50 if reading.workload >= 50 else UNDER_50


def _spells(answered: Sequence[Estimate]) -> Iterator[Spell]:
    run: list[Estimate] = []
    for reading in answered:
        if run and (reading.zone != "high" or reading.t - run[-1].t > LONGEST_BREAK_S + STEP_S):
            yield _spell(run)
            run = []
        if reading.zone == "high":
            run.append(reading)
    if run:
        yield _spell(run)


def _spell(run: Sequence[Estimate]) -> Spell:
    values = [each.workload or 0.0 for each in run]
    checked = all(each.checked for each in run)
    return Spell(
        start_s=run[0].t - STEP_S,
        end_s=run[-1].t,
        mean=sum(values) / len(values),
        peak=max(values),
        checked=checked,
    )
