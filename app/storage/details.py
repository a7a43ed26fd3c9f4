"""What the user says about a recording."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Details:
    participant: str = ""
    study: str = ""
    notes: str = ""
