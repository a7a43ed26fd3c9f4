"""Going on by the signal alone, when the headset's contact levels cannot be believed.

A recording keeps the contact levels, and a marker at each switch. Whatever plays it again sets
them aside between the same markers, and so judges the same windows as the live gauge did.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from ...device.chunk import UNKNOWN_CONTACT, Chunk
from ..storage.markers import Marker
from ..storage.recordings import Play, Recording

ON, OFF = "signal-alone/on", "signal-alone/off"
DISAGREEMENT = "The contact levels are bad, but the signal looks like EEG."
CAUTION = "By the signal alone, a dry or unworn headset can pass for a worn one."


class SignalAlone:
    """The stretches of a stream that its markers switch to the signal alone."""

    def __init__(self, markers: Iterable[Marker] = ()) -> None:
        switches = sorted(marker for marker in markers if marker.text in (ON, OFF))
        self._onsets_s = np.array([marker.onset_s for marker in switches])
        self._states = np.array([False, *(marker.text == ON for marker in switches)])

    def before(self, t_s: float) -> bool:
        """Whether the last sample before this time is judged by the signal alone."""
        return bool(self._states[self._onsets_s.searchsorted(t_s)])

    def apply(self, chunk: Chunk) -> Chunk:
        """The chunk as the judge is to see it."""
        if chunk.contact is None or not len(self._onsets_s):
            return chunk
        # The middle of each sample, since a file rounds its markers' times.
        t_s = (np.arange(chunk.first_index, chunk.end_index) + 0.5) / chunk.info.rate_hz
        contact = chunk.contact.copy()
        contact[self._states[self._onsets_s.searchsorted(t_s)]] = UNKNOWN_CONTACT
        return replace(chunk, contact=contact)


def chunks_to_judge(recording: Recording, play: Play = Recording.chunks) -> Iterator[Chunk]:
    return map(SignalAlone(recording.markers).apply, play(recording))


def signal_alone_notes(recording: Recording) -> list[str]:
    """What a result must say if it rests on this recording."""
    used = any(marker.text == ON for marker in recording.markers)
    return [f"The contact levels were set aside. {CAUTION}"] if used else []
