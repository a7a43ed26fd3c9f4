"""Ratings as markers, such as "rating/workload/7", so that a recording is complete by itself."""

import math
from collections.abc import Iterable

from .marker import BlockLabel, Marker
from .tables import number


def rating_text(scale: str, value: float, *, of_block: bool) -> str:
    """An answer about how the participant feels, not about a block, is a "survey"."""
    return f"{'rating' if of_block else 'survey'}/{scale}/{value:g}"


def block_ratings(markers: Iterable[Marker], scale: str) -> dict[Marker, float]:
    """Each rated block marker's value on one scale.

    A rating belongs to the block before it. A pause cuts a block into several markers, all of
    which get the rating.
    """
    rated: dict[Marker, float] = {}
    parts: list[Marker] = []
    for marker in sorted(markers, key=lambda marker: (marker.onset_s, marker.duration_s)):
        prefix, _, value = marker.text.rpartition("/")
        if BlockLabel.parse(marker.text):
            parts = [part for part in parts if part.text == marker.text and part not in rated]
            parts.append(marker)
        elif prefix == f"rating/{scale}" and math.isfinite(number(value)):
            rated.update(dict.fromkeys(parts, number(value)))
    return rated
