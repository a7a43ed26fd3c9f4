"""Phases: the named periods of a recording, as its markers give them."""

from collections.abc import Iterable
from dataclasses import dataclass

from .marker import Marker
from .meanings import PHASE_PREFIX, is_note

SHORTEST_NAMED_S = 4.0
"""A shorter interval holds no reading. Other programs give every stimulus such a duration."""


@dataclass(frozen=True)
class Phase:
    """A period that an operator has named."""

    name: str
    start_s: float
    end_s: float
    marker: Marker
    """The marker that begins it, which is the one to edit."""


def phases_in(markers: Iterable[Marker], end_s: float) -> list[Phase]:
    """In order of time, up to the end of the signal.

    `phase/NAME` lasts for its duration, or else until the next `phase/` marker, which may have no
    name. An operator's note with a duration is a phase too.
    """
    phases, next_s = [], end_s
    for marker in sorted(dict.fromkeys(markers), key=lambda marker: marker.onset_s)[::-1]:
        is_phase = marker.text.startswith(PHASE_PREFIX)
        if not (is_phase or (marker.duration_s >= SHORTEST_NAMED_S and is_note(marker))):
            continue
        name, start_s = marker.text.removeprefix(PHASE_PREFIX).strip(), max(marker.onset_s, 0.0)
        stop_s = min(marker.onset_s + marker.duration_s if marker.duration_s else next_s, end_s)
        if name and start_s < stop_s:
            phases.append(Phase(name, start_s, stop_s, marker))
        if is_phase:
            next_s = marker.onset_s
    return phases[::-1]
