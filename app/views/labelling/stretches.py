"""Stretches, which are markers with a length: their names, and where they may lie. No Qt here."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from ...engine.signal_alone import OFF, ON
from ...errors import InputError
from ...storage.datasets import LEVELS
from ...storage.markers import (
    ALERT_PREFIX,
    ISA,
    OWN_TASK,
    PHASE_PREFIX,
    BlockLabel,
    Marker,
    Phase,
    is_note,
    ratings_in,
)
from ...storage.recordings import Recording, parts_of
from ...time_text import clock_text

SHORTEST_S = 1.0
_SAME_S = 1e-3
LEVEL_OF = {"easy": "low", "hard": "high", "rest": "rest"}
_WORD_OF = {level: word for word, level in LEVEL_OF.items()}
_TINTS = {"low": "accent", "high": "high", "rest": "good"}

Extent = tuple[float, float]
"""A start and an end, in seconds."""


def is_phase(marker: Marker) -> bool:
    return marker.text.startswith(PHASE_PREFIX) and marker.text != PHASE_PREFIX


def is_stretch(marker: Marker) -> bool:
    """A phase, a block, or a note that lasts."""
    lasts = marker.duration_s >= SHORTEST_S
    return is_phase(marker) or (lasts and (is_note(marker) or block_of(marker) is not None))


def is_tasks_own(marker: Marker) -> bool:
    """One of the many that a task sets for its stimuli, responses and screens."""
    operators = (ALERT_PREFIX, PHASE_PREFIX, f"rating/{ISA}/", "overall/", ON, OFF)
    return not (is_note(marker) or block_of(marker) or marker.text.startswith(operators))


def span_of(phase: Phase) -> Marker:
    """The phase with its length, which its own marker may leave to the next phase."""
    return stretch_over((phase.start_s, phase.end_s), phase.marker.text)


def extent_of(marker: Marker) -> Extent:
    return marker.onset_s, marker.onset_s + marker.duration_s


def stretch_over(extent: Extent, text: str) -> Marker:
    start_s, end_s = sorted(extent)
    return Marker(round(start_s, 7), text, round(end_s - start_s, 7))


def block_of(marker: Marker) -> BlockLabel | None:
    label = BlockLabel.parse(marker.text)
    return label if label and label.level in LEVELS and marker.duration_s else None


def name_of(marker: Marker) -> str:
    """One line, with a block in everyday words: "hard", or "hard · 2-back"."""
    label = block_of(marker)
    if label is None:
        if ratings := [each for each in ratings_in([marker]) if each.scale == ISA]:
            return f"Rated {ratings[0].value:g} of 5"
        text = marker.text.removeprefix(PHASE_PREFIX) or "End of the phase"
        return " ".join(text[:1000].split())
    task = "" if label.task in (OWN_TASK, label.level) else label.task
    words = (_WORD_OF.get(label.level, label.level), task, label.stress)
    return " ".join(" · ".join(filter(None, words))[:1000].split())


def word_of(marker: Marker) -> str:
    """The name that `text_for` turns back into this marker's text."""
    label = block_of(marker)
    return (
        _WORD_OF.get(label.level, marker.text) if label else marker.text.removeprefix(PHASE_PREFIX)
    )


def text_for(name: str, old: Marker | None = None) -> str:
    """Easy, hard and rest become block markers. A block keeps its task when its level changes."""
    if old and is_phase(old):  # even one called Rest
        return PHASE_PREFIX + name
    level = LEVEL_OF.get(name.casefold())
    if level is None:
        return name
    label = block_of(old) if old else None
    if label and label.task not in ("rest", OWN_TASK):
        return replace(label, level=level).text
    return BlockLabel("rest" if level == "rest" else OWN_TASK, level).text


def tint_of(marker: Marker) -> str:
    label = block_of(marker)
    return _TINTS.get(label.level, "marker") if label else "marker"


def extent_text(marker: Marker) -> str:
    start_s, end_s = extent_of(marker)
    return f"{clock_text(start_s, 1)} to {clock_text(end_s, 1)} ({marker.duration_s:.1f} s)"


def seconds_in(text: str) -> float:
    """Reads 106.3, 1:46.3 and 0:01:46,3 alike."""
    fields = text.strip().replace(",", ".").split(":")
    if len(fields) > 3 or not all(field.replace(".", "", 1).isdecimal() for field in fields):
        raise InputError(f"“{text[:20]}” is not a time. Write it like 1:46.3, or in seconds.")
    return sum(float(field) * 60**place for place, field in enumerate(reversed(fields)))


def placed(new: Marker, old: Marker | None, markers: Iterable[Marker], file: Recording) -> Marker:
    """The stretch cut to the recording, and a block also to the room between the other blocks.

    A block stays in one part, since calibration reads each part's file by itself.
    """
    rooms = [(0.0, file.duration_s)]
    if block_of(new):
        rate_hz = file.info.rate_hz
        rooms = [(part.start_s, part.end_index / rate_hz) for part in parts_of(file)]
        for other in markers:
            if other != old and block_of(other):
                rooms = _without(rooms, extent_of(other))
    pieces = [_shared(room, extent_of(new)) for room in rooms]
    pieces = [piece for piece in pieces if _length(piece) >= SHORTEST_S]
    if not pieces:
        raise InputError(
            f"A stretch needs {SHORTEST_S:g} s of the recording, and easy, hard and rest cannot "
            "overlap. Move or delete the stretch that is in the way."
        )
    if old is not None:  # so that a dragged end stops at its neighbour, and does not jump over it
        overlapping = [piece for piece in pieces if _length(_shared(piece, extent_of(old))) > 0]
        pieces = overlapping or pieces
    return stretch_over(max(pieces, key=_length), new.text)


def phase_edits(phase: Phase, new: Marker, phases: Sequence[Phase]) -> list[tuple[Marker, Marker]]:
    """Each marker to replace, and by what, so that a phase becomes `new`.

    Phases that follow each other share a boundary, which cannot pass the boundary beside it.
    """
    chain = [each for each in phases if is_phase(each.marker)]
    before = next((each for each in reversed(chain) if each.start_s < phase.start_s), None)
    after = next((each for each in chain if each.start_s > phase.start_s), None)
    start_s, end_s = extent_of(new)
    start_s = max(start_s, before.start_s + SHORTEST_S) if before else start_s
    end_s = min(end_s, after.end_s - SHORTEST_S) if after else end_s
    if end_s - start_s < SHORTEST_S:
        raise InputError("A phase cannot be moved past the one before or after it.")
    if not phase.marker.duration_s:
        begun = Marker(start_s, new.text)
        if abs(end_s - phase.end_s) < _SAME_S:
            return [(phase.marker, begun)]
        if after and after.start_s == phase.end_s:
            length_s = after.marker.duration_s and after.end_s - end_s
            moved = Marker(round(end_s, 7), after.marker.text, length_s)
            return [(phase.marker, begun), (after.marker, moved)]
    return [(phase.marker, stretch_over((start_s, end_s), new.text))]


def _without(rooms: list[Extent], taken: Extent) -> list[Extent]:
    before = [(start_s, min(end_s, taken[0])) for start_s, end_s in rooms]
    after = [(max(start_s, taken[1]), end_s) for start_s, end_s in rooms]
    return [room for room in before + after if _length(room) > 0]


def _shared(one: Extent, other: Extent) -> Extent:
    return max(one[0], other[0]), min(one[1], other[1])


def _length(extent: Extent) -> float:
    return round(extent[1] - extent[0], 7)
