"""A recording's quality, contact and battery at a glance, without reading all of a long one."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

from ....dsp.quality import OK
from ....montage import CHANNELS
from ..disk.tables import number
from ..recording import Recording
from .side_files.status import rows_in, status_path, status_rows

_LEVELS = np.arange(5)
_STRETCH_S = 10
_MOST_STRETCHES = 120
_MOST_ROWS = 400
_READ_WHOLE_BYTES = 100_000


def median_contact(recording: Recording) -> dict[str, int | None] | None:
    """Each sensor's median level, or None if the file holds no contact levels.

    Past twenty minutes, it is taken from stretches spread evenly through the recording.
    """
    size = _STRETCH_S * recording.info.rate_hz
    counts = np.zeros((len(CHANNELS), len(_LEVELS)), np.int64)
    for start in range(0, recording.n_samples, max(size, recording.n_samples // _MOST_STRETCHES)):
        chunk = recording.read(start, start + size)
        if chunk.contact is None:
            return None
        counts += (chunk.contact[~chunk.filled, :, None] == _LEVELS).sum(axis=0)
    if not counts.any():
        return None
    return {
        name: int(seen.searchsorted(seen[-1] / 2)) if seen[-1] else None
        for name, seen in zip(CHANNELS, counts.cumsum(axis=1), strict=True)
    }


def last_battery_percent(recording: Recording) -> float | None:
    """The battery's charge at the last sample that was not lost."""
    end = recording.n_samples
    if recording.gaps and recording.read(end - 1, end).filled[0]:
        end = round(recording.gaps[-1].onset_s * recording.info.rate_hz)
    return recording.read(end - recording.info.rate_hz, end).battery_percent


def usable_share(recording_path: Path) -> float | None:
    """The share of the time for which the gauge gave a reading. None if none are stored."""
    usable_s = judged_s = last_s = 0.0
    for row in _spread_rows(recording_path):
        t_s = number(row.get("time_s", ""))
        if t_s > last_s:
            state = row.get("state", "")
            if state:
                judged_s += t_s - last_s
                if state.lower() == OK:
                    usable_s += t_s - last_s
            last_s = t_s
    return usable_s / judged_s if 0 < judged_s < np.inf else None


def _spread_rows(recording_path: Path) -> Iterator[dict[str, str]]:
    """All rows of a short status file, and rows spread evenly through a long one."""
    path = status_path(recording_path)
    with suppress(OSError), path.open("rb") as file:
        size, lines = path.stat().st_size, [file.readline()]
        if size < _READ_WHOLE_BYTES or not lines[0].startswith(b"time_s,"):
            yield from status_rows(path)
            return
        for offset in range(len(lines[0]), size, size // _MOST_ROWS):
            file.seek(offset)
            file.readline()
            lines.append(file.readline())
        yield from rows_in(line.decode(errors="replace") for line in lines if line)
