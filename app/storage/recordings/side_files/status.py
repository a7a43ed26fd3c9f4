"""The status file beside a recording: contact, battery, motion and the gauge, four rows a second.

A row stands for the quarter second that ends at its time_s. The first row also holds the format's
version, what the user said about the recording, and which part of it this is.
"""

import uuid
from dataclasses import dataclass, field
from pathlib import Path

from .....montage import CHANNELS

FORMAT_VERSION = 2
ROWS_PER_S = 4

GAUGE = ("workload", "level", "stress", "state")
SENSORS = (*(f"contact_{name}" for name in CHANNELS), "gyro_x", "gyro_y", "battery_percent")
_ABOUT = ("format_version", "participant", "study", "notes")
FLAGS = ("degraded", "calibrated", "checked", "alerts_held_back")
SHOWN = ("zone", "stress_zone", *FLAGS, "cause", "bad_sensors")
PROFILE = ("wearer", "work", "method", "calibrated_at", "verdict", "accuracy", "levels")
_PART = ("recording_id", "part", "part_start_s", "previous_part", "alert_threshold", "next_part")
_VERSION_1 = ("time_s", *GAUGE, *SENSORS, "simulated", *_ABOUT)
COLUMNS = (*_VERSION_1, *SHOWN, "profile_changed", *PROFILE, *_PART)


def status_path(recording_path: Path) -> Path:
    return recording_path.with_name(f"{recording_path.stem}.status.csv")


def part_name(part: Path, beside: Path) -> str:
    """How one part's status file names another part."""
    return part.name if part.parent == beside.parent else str(part.absolute())


@dataclass(frozen=True)
class PartHeading:
    """Where a file stands in its recording."""

    recording_id: str = field(default_factory=lambda: uuid.uuid4().hex)
    part: int = 1
    part_start_s: float = 0.0
    """From the first part's first sample to this part's."""
    previous_part: str = ""
    alert_threshold: float | None = None
