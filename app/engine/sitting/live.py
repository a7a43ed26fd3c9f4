"""The sitting of a headset, an LSL stream or the simulator."""

from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from threading import Lock, Thread

from ....device.chunk import StreamInfo
from ....device.clock import Clock
from ....device.source import Source
from ....models.estimate import Estimate
from ....models.profile import Profile
from ...storage.sitting import Sitting, SittingFile
from ..backlog import Backlog
from .rules import LONGEST_PAUSE, OFF_S, OffTimer, can_be_checked

SAVE_EVERY_S = 30.0
# People take the headset off and at once switch it off or quit, well before OFF_S is up. So this
# short glimpse of an unworn headset ends the sitting too, if silence or the program's end follows.
GLIMPSE_S = 3.0
SILENCE_AFTER_GLIMPSE_S = 60.0
_CLOCK_SLACK = timedelta(seconds=5)
_LONGEST_LEAD = timedelta(minutes=15)


class LiveSitting:
    """The worker calls `begin_stream` and `follow`. Any thread may call the rest."""

    def __init__(
        self,
        source: Source,
        clock: Clock,
        date: Callable[[], datetime] = lambda: datetime.now(UTC),
    ) -> None:
        self._source, self._clock, self._date = source, clock, date
        self._lock = Lock()
        self._info: StreamInfo | None = None
        self._name = ""
        self._sitting: Sitting | None = None
        self._off = OffTimer()
        self._signal_s = self._saved_s = clock()
        self._postdated: set[datetime] = set()
        self._file = SittingFile()
        self._unsaved: Backlog[Sitting | None] = Backlog(0)
        self._saver = Thread(target=self._save_all, name="mindgauge-sitting", daemon=True)

    def begin_stream(self, info: StreamInfo) -> None:
        name = f"{self._source.name}, {info.model}"
        is_first = self._info is None
        stored = self._file.load() if is_first and not info.simulated else None
        with self._lock:
            if is_first:
                self._sitting = stored if stored and stored.source == name else None
                self._signal_s = self._clock()
            elif name != self._name:
                self._end()
            self._info, self._name = info, name
        if is_first:
            self._saver.start()

    def follow(self, estimate: Estimate) -> None:
        with self._lock:
            now = self._date()
            self._end_if_over(now)
            self._off.follow(estimate)
            if self._off.seconds >= OFF_S:
                self._end()
            elif estimate.workload is not None:
                self._signal_s, before = self._clock(), self._sitting
                self._sitting = replace(before or Sitting(self._name, now, now), last_signal=now)
                if before is None or self._signal_s - self._saved_s >= SAVE_EVERY_S:
                    self._save()

    def watch(self, profile: Profile | None) -> None:
        """End the sitting if its time is up, and note the check that this profile brings."""
        with self._lock:
            now, at = self._date(), _when_checked(profile)
            self._end_if_over(now)
            if at and at > now + _CLOCK_SLACK:  # the clock was set back, and will pass `at` again
                self._postdated.add(at)
            sitting = self._sitting
            if sitting and profile and at and self._checks(profile, now) and _is_new(at, sitting):
                self._note_check(sitting, profile.wearer, at)

    def checks(self, profile: Profile | None) -> bool:
        """Whether the profile was checked in this sitting. Asking changes nothing."""
        with self._lock:
            return profile is not None and self._checks(profile, self._date())

    def close(self) -> None:
        with self._lock:
            if self._off.seconds >= GLIMPSE_S:
                self._end()
            elif self._sitting is not None:
                self._save()
        self._unsaved.close()
        if self._saver.is_alive():
            self._saver.join(5)

    def _checks(self, profile: Profile, now: datetime) -> bool:
        sitting, info, at = self._sitting, self._info, _when_checked(profile)
        if not (sitting and info and at and can_be_checked(profile, info)) or self._is_over(now):
            return False
        if not sitting.began <= at <= now + _CLOCK_SLACK or at in self._postdated:
            return False
        # The same time under another name means that the wearer has been renamed.
        return _is_new(at, sitting) or profile.wearer == sitting.wearer or at == sitting.checked

    def _note_check(self, sitting: Sitting, wearer: str, at: datetime) -> None:
        began = sitting.began
        if sitting.checked and wearer != sitting.wearer:
            # Somebody else has put the headset on, so the earlier checks no longer count.
            began = sitting.checked + timedelta(microseconds=1)
        self._sitting = replace(sitting, began=began, wearer=wearer, checked=at)
        self._save()

    def _end_if_over(self, now: datetime) -> None:
        if self._is_over(now):
            self._end()

    def _is_over(self, now: datetime) -> bool:
        if self._sitting is None:
            return False
        silent_s = self._clock() - self._signal_s
        return (
            not -_CLOCK_SLACK <= now - self._sitting.last_signal <= LONGEST_PAUSE
            or silent_s > LONGEST_PAUSE.total_seconds()
            or (self._off.seconds >= GLIMPSE_S and silent_s > SILENCE_AFTER_GLIMPSE_S)
        )

    def _end(self) -> None:
        if self._sitting is not None:
            self._sitting = None
            self._save()

    def _save(self) -> None:
        self._saved_s = self._clock()
        if self._info is not None and not self._info.simulated:
            self._unsaved.put(self._sitting)

    def _save_all(self) -> None:
        while (states := self._unsaved.take()) is not None:
            self._file.save(states[-1])


def _is_new(at: datetime, sitting: Sitting) -> bool:
    return sitting.checked is None or at > sitting.checked


def _when_checked(profile: Profile | None) -> datetime | None:
    """When the profile's last block ended.

    Blocks are timed by their samples, which can run ahead of the clock. So an end shortly after
    the profile was made, or any such end in a simulation, is moved back to when it was made.
    """
    if profile is None or profile.recorded is None:
        return None
    if profile.simulated or profile.recorded - profile.created <= _LONGEST_LEAD:
        return min(profile.recorded, profile.created)
    return profile.recorded
