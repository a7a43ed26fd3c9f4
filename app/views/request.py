"""What the command line asks of the window. Importing this does not import Qt."""

from dataclasses import dataclass, field
from pathlib import Path

from ..engine.connections import ConnectionSettings
from ..storage.recordings import Details, ReadOptions


@dataclass(frozen=True)
class OpenRequest:
    source: str = "headset"
    options: ReadOptions = field(default_factory=ReadOptions)
    speed: float | None = 1.0
    profile: str | None = None
    """None takes the wearer who was chosen last time."""
    record: Path | None = None
    details: Details = field(default_factory=Details)
    seconds: float | None = None
    """Close the window after this much signal."""
    connections: ConnectionSettings | None = None
    """None takes those in the user's settings."""
    signal_alone: bool = False
