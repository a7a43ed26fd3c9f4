"""What ends a sitting and which profiles can be checked, for a live source and a file alike."""

from datetime import datetime, timedelta

from ....device.chunk import StreamInfo
from ....dsp.windows import STEP_S
from ....models.estimate import Estimate
from ....models.profile import Profile
from ....montage import CHANNELS
from ...storage.profiles import BUILT_IN

LONGEST_PAUSE = timedelta(hours=3)
OFF_S = 8.0  # a second without contact spoils the windows of 5 s
_WHOLE_HEAD = len(CHANNELS) - 2
# Evidence from the signal counts half, since a knocked reference can rail every sensor for 9 s.
_WEIGHTS = {"no-contact": 1.0, "flat": 0.5, "railed": 0.5, "not-eeg": 0.5}


def can_be_checked(profile: Profile, info: StreamInfo) -> bool:
    """Whether a refresh on this stream would say anything about this profile."""
    return profile.wearer != BUILT_IN and profile.simulated == info.simulated


def believable_start(start: datetime | None) -> datetime | None:
    """A file's start in the local time zone. None if it has none, or its year cannot be true."""
    if start is None or not 2000 <= start.year < 3000:
        return None
    return start.astimezone()


class OffTimer:
    """How long the headset has looked unworn since the last reading.

    Movement, hum and lost packets say nothing either way, so they neither count nor reset it.
    """

    def __init__(self) -> None:
        self.seconds = 0.0

    def follow(self, estimate: Estimate) -> None:
        if estimate.workload is not None:
            self.seconds = 0.0
        elif estimate.state == "not-eeg" or len(estimate.bad_sensors) >= _WHOLE_HEAD:
            self.seconds += STEP_S * _WEIGHTS.get(estimate.state, 0.0)
