"""What the Bluetooth pump tells the program. The pump imports this, so it must not need numpy."""

import re
from dataclasses import dataclass, field
from enum import StrEnum, auto
from typing import Any, NamedTuple

from ..feature_report import HeadsetFacts

HEADSET_ID = "[0-9A-Fa-f]{8}"
_NAME = re.compile(rf"EPOC ?[X+] ?\(({HEADSET_ID})\)")


def id_in(name: str | None) -> str:
    """E50202E9 for "EPOCX (E50202E9)", and "" for the name of anything but a headset."""
    match = _NAME.fullmatch((name or "").strip(" \0"))
    return match[1].upper() if match else ""


class Phase(StrEnum):
    STARTING = auto()
    SEARCHING = auto()
    """For long enough to have heard every headset nearby."""
    CONNECTING = auto()
    CONNECTED = auto()
    DISCONNECTED = auto()
    REFUSED = auto()
    """The headset was found, but could not be connected to, or sent nothing."""
    NO_ADAPTER = auto()
    SWITCHED_OFF = auto()
    DENIED = auto()


class Notification(NamedTuple):
    arrival_s: float
    is_motion: bool
    data: bytes


@dataclass(frozen=True)
class News:
    """How things stand, and the notifications since the last news."""

    until_s: float
    """Nothing else arrived before this time."""
    phase: Phase
    cause: str = ""
    """The system's words for a failure."""
    nearby: tuple[str, ...] = ()
    """The names of the headsets that were heard in the last few seconds."""
    headset: HeadsetFacts | None = None
    """Given while it is connected."""
    notifications: list[Notification] = field(default_factory=list)

    @classmethod
    def from_answer(cls, answer: dict[str, Any]) -> "News":
        return cls(
            answer["until_s"],
            Phase(answer["phase"]),
            answer["cause"],
            tuple(answer["nearby"]),
            HeadsetFacts.from_json(answer["headset"]) if answer["headset"] else None,
            [Notification(at, kind, bytes.fromhex(x)) for at, kind, x in answer["notifications"]],
        )
