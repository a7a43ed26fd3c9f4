"""The marker files that EmotivPRO exports beside a recording."""

import bisect
import json
import re
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from ...errors import InputError
from ..marker import Marker
from ..recording import Recording
from ..tables import number, read_rows, read_text
from .events import cell_text

INTERVAL_COLUMNS = ("latency", "duration", "type", "marker_value")

# EmotivPRO adds one of these to a recording's name for each stream in it.
_STREAM_SUFFIXES = re.compile(r"(\.(md|mc|pm|fe|bp))+$")


def with_side_markers(recording: Recording, start: datetime | None) -> Recording:
    """Add the side file's markers, but not twice where the recording holds them too."""
    stems = dict.fromkeys((recording.path.stem, _STREAM_SUFFIXES.sub("", recording.path.stem)))
    names = [stem + ending for ending in ("_intervalMarker.csv", ".json") for stem in stems]
    path = next((p for name in names if (p := recording.path.with_name(name)).is_file()), None)
    if path is None:
        return recording
    try:
        side = _read_json(path, start) if path.suffix == ".json" else _read_intervals(path)
    except (InputError, OSError, ValueError, KeyError, TypeError, RecursionError):
        warning = f"The markers in {path.name} could not be read, and are left out."
        return replace(recording, warnings=(*recording.warnings, warning))
    sample_s = 1 / recording.info.rate_hz
    inside = [marker for marker in side if -sample_s <= marker.onset_s <= recording.duration_s]
    warnings = recording.warnings
    if outside := len(side) - len(inside):
        warnings += (f"{outside} markers in {path.name} lie outside the recording: left out.",)
    return replace(
        recording, markers=_merge(recording.markers, inside, sample_s), warnings=warnings
    )


def _merge(own: tuple[Marker, ...], side: list[Marker], sample_s: float) -> tuple[Marker, ...]:
    unmatched, merged = list(own), []
    for marker in side:
        label, _, value = marker.text.rpartition("/")
        first = bisect.bisect_left(unmatched, Marker(marker.onset_s - 2 * sample_s, ""))
        last = bisect.bisect_left(unmatched, Marker(marker.onset_s + 2 * sample_s, ""))
        for twin in unmatched[first:last]:
            if twin.text in (value, "0"):  # a bare code, which the side file names
                unmatched.remove(twin)
                break
            if _letters(twin.text).startswith(_letters(label or value)):  # an annotation
                marker = replace(twin, duration_s=max(twin.duration_s, marker.duration_s))
                unmatched.remove(twin)
                break
        merged.append(marker)
    return tuple(sorted(merged + unmatched))


def _letters(text: str) -> str:
    """The side file has underscores where the annotation has spaces."""
    return re.sub(r"[\W_]", "", text)


def _read_intervals(path: Path) -> list[Marker]:
    rows = read_rows(path)
    names = [[cell.lower() for cell in row] for row in rows]
    top = next((n for n, row in enumerate(names) if "latency" in row), None)
    if top is None:
        raise ValueError("no column names")
    cells = (dict(zip(names[top], row, strict=False)) for row in rows[top + 1 :])
    return [
        _marker(number(onset), number(duration or "0"), label, value)
        for onset, duration, label, value in (
            [row.get(name, "") for name in INTERVAL_COLUMNS] for row in cells
        )
    ]


def _read_json(path: Path, start: datetime | None) -> list[Marker]:
    content = json.loads(read_text(path))
    if not isinstance(content, dict) or "Markers" not in content:  # some other program's file
        return []
    markers = []
    for entry in content["Markers"]:
        if start is None:
            raise ValueError("the recording has no exact start")
        onset = datetime.fromisoformat(entry["startDatetime"])
        end = datetime.fromisoformat(entry.get("endDatetime") or entry["startDatetime"])
        times_s = (onset - start).total_seconds(), (end - onset).total_seconds()
        markers.append(_marker(*times_s, str(entry.get("label", "")), str(entry.get("value", ""))))
    return markers


def _marker(onset_s: float, duration_s: float, label: str, value: str) -> Marker:
    if not abs(onset_s) + abs(duration_s) < 1e9:
        raise ValueError("not a time")
    parts = (label, "" if value in ("NULL", "None") else cell_text(value))
    return Marker(onset_s, "/".join(filter(None, parts)) or "marker", max(duration_s, 0.0))
