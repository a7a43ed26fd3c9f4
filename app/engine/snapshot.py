"""The frozen values through which the window and the terminal see the engine."""

from dataclasses import dataclass, field
from enum import Enum, auto
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...device.chunk import StreamInfo
from ...device.clock import StreamTime
from ...device.source import LinkStatus
from ...models.estimate import Estimate
from ..storage.recordings import Details


@dataclass(frozen=True)
class Alert:
    kind: str
    """high-workload, low-workload, contact, link, battery or recording."""
    message: str
    t: float
    acknowledged: bool = False


class Life(Enum):
    """How long a notice stays in the window, at most. The user can dismiss any."""

    NEWS = auto()
    """A few seconds."""
    SOURCE = auto()
    """Until its matter is settled, or another source or file is opened."""
    MATTER = auto()
    """Until its matter is settled, whatever the source."""
    KEPT = auto()
    """Until it is dismissed, as whatever tells of lost data must be."""


@dataclass(frozen=True)
class Notice:
    """Something to tell the user once, such as a limit hit or an error survived."""

    text: str
    is_error: bool = False
    matter: str = ""
    """What it is about. A newer notice on the same matter takes its place."""
    life: Life = Life.KEPT


@dataclass(frozen=True)
class RecordingStatus:
    path: Path
    seconds: float = 0.0
    failure: str = ""
    """Why writing has stopped. Samples wait in memory until the user picks another place."""
    start_s: StreamTime | None = None
    """The stream time of the present file's first sample, once there is one."""
    details: Details = field(default_factory=Details)
    stalled: bool = False
    """The failure is a disk that does not answer. Until it does, the recording cannot move."""


@dataclass(frozen=True, eq=False)
class Snapshot:
    link: LinkStatus | None = None
    info: StreamInfo | None = None
    t: float = 0.0
    """Seconds from the stream's first sample to the end of its latest."""
    estimate: Estimate | None = None
    """None before the first full window. A reading that has gone stale comes back withheld."""
    contact: tuple[int, ...] | None = None
    """None if the source has no contact levels, or they are set aside."""
    signal_alone: bool = False
    """The judge has been told to set the contact levels aside."""
    battery_percent: float | None = None
    lost_samples: int = 0
    recent_loss: float = 0.0
    """The share of the last 10 s that was filled in."""
    recording: RecordingStatus | None = None
    alerts: tuple[Alert, ...] = ()
    checked: bool = False
    """The profile was calibrated or refreshed in this sitting."""
    alerts_held_back: bool = False
    """Workload alerts are wanted, but the profile is unchecked or unusable."""
    finished: bool = False
    """The source has ended or failed."""
    failure: str = ""


@dataclass(frozen=True, eq=False)
class RecentSignal:
    """A copy of the latest samples, oldest first, at the stream's own rate."""

    rate_hz: int
    first_index: int
    raw_uv: NDArray[np.float32]
    """(n, 14)"""
    filtered_uv: NDArray[np.float32]
    """(n, 14), 1 to 40 Hz"""
    filled: NDArray[np.bool_]
    motion: NDArray[np.float32] | None
    arrival_s: float | None
    """When the newest sample arrived."""
