"""A labelled stretch of a recording, wherever its label came from."""

import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from ...errors import InputError

MODERATE = "mid"
"""The level between low and high, as markers, data sets and study files spell it."""
LEVELS = ("eyes-closed", "rest", "low", MODERATE, "high")
STRESS_STATES = ("relaxed", "stressed")
UNNAMED = "unnamed"
"""Recordings that name nobody count as one person's, so a test never counts too many people."""

_LEVEL_ALIASES = {"lo": "low", "hi": "high", "medium": MODERATE, "moderate": MODERATE}


@dataclass(frozen=True)
class Stretch:
    path: Path
    person: str
    session: str
    task: str
    level: str
    start_s: float = 0.0
    end_s: float = math.inf
    rating: float | None = None
    """The person's own rating of the workload, 1 to 9."""
    stress: str | None = None


class Dataset(NamedTuple):
    """Labelled stretches, no two of which hold the same signal from different files."""

    stretches: list[Stretch]
    notes: list[str]
    """What was left out, as sentences."""


def level_name(text: str) -> str:
    name = re.sub(r"[\s_]+", "-", text.strip().lower())
    name = _LEVEL_ALIASES.get(name, name)
    if name not in LEVELS:
        raise InputError(f"{text[:40]!r} is not a level. Use one of: {', '.join(LEVELS)}.")
    return name
