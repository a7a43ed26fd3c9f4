"""The sitting of a recording, as far as its date and its signal tell."""

from datetime import datetime

from ....device.chunk import StreamInfo
from ....dsp.windows import STEP_S
from ....models.estimate import Estimate
from ....models.profile import Profile
from .rules import LONGEST_PAUSE, OFF_S, OffTimer, believable_start, can_be_checked

_PAUSE_S = LONGEST_PAUSE.total_seconds()
_AFTERWARDS_S = 15 * 60  # later than this, the next participant often has the headset on


class ReplayedSitting:
    """It begins LONGEST_PAUSE before the file does, and ends wherever the headset came off."""

    def __init__(self, start: datetime | None, duration_s: float) -> None:
        self._start = believable_start(start)
        self._duration_s = duration_s
        self._info: StreamInfo | None = None
        self._off = OffTimer()
        self._t = self._withheld_s = 0.0
        self._has_begun = False
        self._ends_s: frozenset[float] = frozenset()

    def begin_stream(self, info: StreamInfo) -> None:
        self._info, self._off, self._withheld_s = info, OffTimer(), 0.0
        self._has_begun = False

    def follow(self, estimate: Estimate) -> None:
        step_s = estimate.t - self._t if self._has_begun else STEP_S  # a pause has no estimates
        self._t, self._has_begun, was_on = estimate.t, True, self._is_on()
        self._off.follow(estimate)
        self._withheld_s = self._withheld_s + step_s if estimate.workload is None else 0.0
        if was_on and not self._is_on():
            self._ends_s |= {estimate.t}

    def watch(self, profile: Profile | None) -> None:
        """Only the signal moves a replay's sitting on, and never the clock."""

    def checks(self, profile: Profile | None) -> bool:
        if not (profile and profile.recorded and self._start and self._info):
            return False
        at_s = (profile.recorded - self._start).total_seconds()
        earlier_s, later_s = sorted((at_s, self._t))
        return (
            can_be_checked(profile, self._info)
            and -_PAUSE_S <= at_s <= self._duration_s + _AFTERWARDS_S
            and not any(earlier_s <= end_s <= later_s for end_s in self._ends_s)
        )

    def close(self) -> None:
        """A replay leaves nothing behind."""

    def _is_on(self) -> bool:
        return self._off.seconds < OFF_S and self._withheld_s <= _PAUSE_S
