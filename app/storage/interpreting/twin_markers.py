"""Pairs a side file's markers with those that the recording holds too."""

import bisect
import re
from collections.abc import Sequence
from dataclasses import replace

from ..markers.marker import Marker

_DRIFT = 0.012  # a real EPOC+ ran 0.9% slow


def without_drift(own: tuple[Marker, ...], side: list[Marker], near_s: float) -> list[Marker]:
    """Where there are no stamps, the markers that both files hold show how the clocks differ."""
    moved, last_s, pace = [], 0.0, 1.0
    for marker in sorted(side):
        onset_s = marker.onset_s * pace
        twin = _twin(own, replace(marker, onset_s=onset_s), near_s + _DRIFT * (onset_s - last_s))
        if twin and marker.onset_s > 0:
            last_s = onset_s
            if abs(twin.onset_s - onset_s) > near_s:
                onset_s, pace = twin.onset_s, twin.onset_s / marker.onset_s
        moved.append(Marker(onset_s, marker.text, marker.duration_s * pace))
    return moved


def merge(
    own: tuple[Marker, ...], side: list[Marker], near_s: float, exact_s: float
) -> tuple[Marker, ...]:
    """Join twins within `near_s`. The side file's finer time is kept if within `exact_s`."""
    unmatched, merged = list(own), []
    for marker in side:
        if twin := _twin(unmatched, marker, near_s):
            unmatched.remove(twin)
            if not _is_code(twin, marker):
                marker = replace(twin, duration_s=max(twin.duration_s, marker.duration_s))
            elif abs(twin.onset_s - marker.onset_s) >= exact_s:
                marker = replace(marker, onset_s=twin.onset_s)
        merged.append(marker)
    return tuple(sorted(merged + unmatched))


def _twin(own: Sequence[Marker], marker: Marker, near_s: float) -> Marker | None:
    """The nearest of the recording's own markers that stands for the same event."""
    first = bisect.bisect_left(own, Marker(marker.onset_s - near_s, ""))
    last = bisect.bisect_left(own, Marker(marker.onset_s + near_s, ""))
    label, _, value = marker.text.rpartition("/")
    twins = (
        twin
        for twin in own[first:last]
        if _is_code(twin, marker) or _letters(twin.text).startswith(_letters(label or value))
    )
    return min(twins, key=lambda twin: abs(twin.onset_s - marker.onset_s), default=None)


def _is_code(twin: Marker, marker: Marker) -> bool:
    """Whether it is a bare code, which the side file names, and not an annotation."""
    return twin.text in (marker.text.rpartition("/")[2], "0")


def _letters(text: str) -> str:
    """The side file has underscores where the annotation has spaces."""
    return re.sub(r"[\W_]", "", text)
