"""A recording's contact and battery at a glance, without reading all of a long one."""

import numpy as np

from ...device.montage import CHANNELS
from .recording import Recording

_LEVELS = np.arange(5)
_PIECE_S = 10
_MOST_PIECES = 120


def median_contact(recording: Recording) -> dict[str, int | None] | None:
    """Each sensor's median level, or None if the file has no readings.

    Past twenty minutes, it is taken from pieces spread evenly through the recording.
    """
    size = _PIECE_S * recording.info.rate_hz
    counts = np.zeros((len(CHANNELS), len(_LEVELS)), np.int64)
    for start in range(0, recording.n_samples, max(size, recording.n_samples // _MOST_PIECES)):
        block = recording.read(start, start + size)
        if block.contact is None:
            return None
        counts += (block.contact[~block.filled, :, None] == _LEVELS).sum(axis=0)
    if not counts.any():
        return None
    return {
        name: int(seen.searchsorted(seen[-1] / 2)) if seen[-1] else None
        for name, seen in zip(CHANNELS, counts.cumsum(axis=1), strict=True)
    }


def last_battery_percent(recording: Recording) -> float | None:
    """The reading at the last sample that was not lost."""
    end = recording.n_samples
    if recording.gaps and recording.read(end - 1, end).filled[0]:
        end = round(recording.gaps[-1].onset_s * recording.info.rate_hz)
    return recording.read(end - recording.info.rate_hz, end).battery_percent
