"""The marker files that EmotivPRO exports beside a recording, and their twins in the recording."""

import bisect
import json
import math
import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from ...errors import InputError
from ..disk.tables import number, read_rows, read_text
from ..markers.marker import Marker
from ..recording import Recording
from .events import cell_text
from .timing.time_axis import TimeAxis

STREAM_SUFFIX = r"(\.(md|mc|pm|fe|bp))"
"""EmotivPRO adds one of these to a recording's name for each stream in it."""

INTERVAL_COLUMNS = ("latency", "duration", "type", "marker_value")

_STREAM_SUFFIXES = re.compile(f"{STREAM_SUFFIX}+$")
_ENDINGS = ("_intervalMarker.csv", ".json", "cortex.marker.json", ".cortex.marker.json")
_UNIX_TIMES_FROM_S = 1e8
_FAULTS = (InputError, OSError, ValueError, KeyError, TypeError, OverflowError, RecursionError)
_DRIFT = 0.012  # a real EPOC+ ran 0.9% slow


def with_side_markers(
    recording: Recording, start: datetime | None, axis: TimeAxis | None = None
) -> Recording:
    """Add the side file's markers, but not twice where the recording holds them too.

    They are timed by the computer's clock, which `axis` relates to the samples.
    """
    own_stem = Path(recording.path.name.removesuffix(".gz")).stem
    stems = dict.fromkeys((own_stem, _STREAM_SUFFIXES.sub("", own_stem)))
    paths = (recording.path.with_name(stem + ending) for ending in _ENDINGS for stem in stems)
    zero_s = _zero_s(start, axis)
    warnings = recording.warnings
    for path in filter(_is_file, paths):
        try:
            side = _read_json(path, zero_s) if path.suffix == ".json" else _read_intervals(path)
        except _FAULTS:
            warnings += (f"The markers in {path.name} could not be read, and are left out.",)
            continue
        if side:
            break
    else:
        return replace(recording, warnings=warnings)
    near_s = 2 / recording.info.rate_hz
    if axis and axis.ticks:
        side = _on_axis(side, axis, zero_s)
        near_s += axis.ticks.jitter_s
    else:
        side = _without_drift(recording.markers, side, near_s)
    inside = [marker for marker in side if -near_s <= marker.onset_s <= recording.duration_s]
    if outside := len(side) - len(inside):
        warnings += (f"{outside} markers in {path.name} lie outside the recording: left out.",)
    inside = [replace(marker, onset_s=max(marker.onset_s, 0.0)) for marker in inside]
    markers = _merge(recording.markers, inside, near_s, 0.5 / recording.info.rate_hz)
    return replace(recording, markers=markers, warnings=warnings)


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:  # the ending made the name too long
        return False


def _zero_s(start: datetime | None, axis: TimeAxis | None) -> float:
    """The Unix time from which latencies count. NaN if the recording does not tell."""
    if start and start.tzinfo:
        return start.timestamp()
    if axis and axis.ticks and axis.first_stamp_s > _UNIX_TIMES_FROM_S:
        return axis.first_stamp_s
    return math.nan


def _on_axis(markers: list[Marker], axis: TimeAxis, zero_s: float) -> list[Marker]:
    if not axis.first_stamp_s > _UNIX_TIMES_FROM_S:
        zero_s = axis.first_stamp_s
    onsets_s = axis.onsets_s([zero_s + marker.onset_s for marker in markers])
    ends_s = axis.onsets_s([zero_s + marker.onset_s + marker.duration_s for marker in markers])
    return [
        Marker(round(onset_s, 6), marker.text, round(end_s - onset_s, 6))
        for marker, onset_s, end_s in zip(markers, onsets_s.tolist(), ends_s.tolist(), strict=True)
    ]


def _read_intervals(path: Path) -> list[Marker]:
    rows = read_rows(path)
    names = [[cell.lower() for cell in row] for row in rows]
    top = next((n for n, row in enumerate(names) if "latency" in row), None)
    if top is None:
        raise ValueError("no column names")
    markers = []
    for row in rows[top + 1 :]:
        cells = dict(zip(names[top], row, strict=False))
        onset, duration, label, value = (cells.get(name, "") for name in INTERVAL_COLUMNS)
        markers.append(_marker(number(onset), number(duration or "0"), label, value))
    return markers


def _read_json(path: Path, zero_s: float) -> list[Marker]:
    content = json.loads(read_text(path))
    if not isinstance(content, dict) or "Markers" not in content:  # some other program's file
        return []
    markers = []
    for entry in content["Markers"] or []:
        onset_s = _unix_time(entry["startDatetime"])
        end_s = _unix_time(entry.get("endDatetime") or entry["startDatetime"])
        label, value = (str(entry.get(name, "")) for name in ("label", "value"))
        latency_s, duration_s = round(onset_s - zero_s, 6), round(end_s - onset_s, 6)
        markers.append(_marker(latency_s, duration_s, "" if label == "None" else label, value))
    return markers


def _unix_time(text: str) -> float:
    moment = datetime.fromisoformat(str(text).strip())
    if moment.tzinfo is None:
        raise ValueError("no time zone")
    return moment.timestamp()


def _marker(onset_s: float, duration_s: float, label: str, value: str) -> Marker:
    if not abs(onset_s) + abs(duration_s) < 1e9:
        raise ValueError("not a time")
    words = (label, "" if value in ("NULL", "None") else cell_text(value))
    return Marker(onset_s, "/".join(filter(None, words)) or "marker", max(duration_s, 0.0))


def _without_drift(own: tuple[Marker, ...], side: list[Marker], near_s: float) -> list[Marker]:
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


def _merge(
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
