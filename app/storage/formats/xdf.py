"""XDF, in which LabRecorder saves LSL streams: the EEG, and markers and contact on its clock."""

import io
import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....montage import CHANNELS
from ...errors import InputError
from ..interpreting.columns import Columns, count_sensors, key, unit_named
from ..interpreting.signals import Signals, held, recording_of, without_repeats
from ..markers.marker import LSL_MARKER_KINDS, Marker, vendors_marker
from ..recording import ReadOptions, Recording
from .guard import check_size, library_errors

_LOWEST_EEG_HZ = 60
_OTHER_CLOCK_S = 24 * 3600
_SAME_STAMP_S = 0.01
"""The recorder compares its clock with each copy of a stream anew, so their stamps differ."""
_BOUNDARY = bytes.fromhex("43a546dccbf5410fb30ed5467383cbe4")
"""What a boundary chunk holds. It lets a reader find the chunks again after damage."""
_PRO_NAMES = ("Timestamp", "Counter", "Interpolate", *CHANNELS, "HardwareMarker", "Markers")
_KNOWN_ORDERS = {"Epoc X": CHANNELS, "EmotivDataStream-EEG": _PRO_NAMES}
_USUAL_NAMES = {"INTERPOLATE": "INTERPOLATED", "HARDWAREMARKER": "MARKERHARDWARE"}


@dataclass(frozen=True, eq=False)
class _Stream:
    name: str
    kind: str
    rate_hz: float
    labels: list[str]
    units: list[str]
    model: str
    values: Any
    """An array of numbers, or lists of texts."""
    stamps_s: NDArray[np.float64]
    is_closed: bool

    @property
    def is_text(self) -> bool:
        return isinstance(self.values, list)

    @property
    def may_be_eeg(self) -> bool:
        """Streams of contact and of band power name the sensors too, but are slow."""
        if self.is_text or len(self.stamps_s) < 2 or self.is_contact:
            return False
        if 0 < self.rate_hz < _LOWEST_EEG_HZ:
            return False
        is_openvibes = self.kind == "signal" and len(self.labels) >= len(CHANNELS)
        return self.kind == "eeg" or is_openvibes or count_sensors(self.labels) > 1

    @property
    def is_contact(self) -> bool:
        return "contact" in f"{self.name} {self.kind}".lower() or self.kind == "emotivcq"

    @property
    def is_markers(self) -> bool:
        return self.kind in LSL_MARKER_KINDS or (self.is_text and not self.rate_hz)


def read_xdf(path: Path, options: ReadOptions) -> Recording:
    check_size(path)
    with library_errors(path, "an XDF"), _faults_noted() as faults:
        loaded, header = _load(path)
        streams = [_stream(each) for each in loaded]
        eeg, warnings = _choose(streams, path.name)
        if faults or not eeg.is_closed:
            warnings.append("The file is damaged or was not closed. What is sound in it is read.")
        columns = Columns.named(eeg.labels, path.name, options.channel_order, eeg.values)
        keys = (_USUAL_NAMES.get(name, name) for name in columns.keys)
        contact_keys, contact = _contact(streams, eeg)
        events = _events(streams, eeg, warnings)
        signals = Signals(
            format="XDF",
            columns=replace(columns, keys=(*keys, *contact_keys)),
            values=np.column_stack([eeg.values, *contact]),
            rate_hz=eeg.rate_hz or None,
            stamps=eeg.stamps_s,
            units=unit_named(eeg.units[columns.eeg[0]]),
            stamped_events=events,
            model=eeg.model if eeg.model in ("EPOC", "EPOC+", "EPOC X") else "EEG",
            simulated=eeg.name.endswith("(simulated)"),
            start=_start(header),
            warnings=warnings,
        )
    return recording_of(path, signals, options)


def _load(path: Path) -> Any:
    import pyxdf

    content = path.read_bytes()
    try:
        # Evening out the stamps would hide every loss of less than a few seconds.
        return pyxdf.load_xdf(io.BytesIO(content), dejitter_timestamps=False)
    except Exception:
        # pyxdf copes with a file that ends among samples, but not with one that ends inside a
        # clock offset or another chunk.
        return pyxdf.load_xdf(io.BytesIO(_whole_chunks(content)), dejitter_timestamps=False)


def _whole_chunks(content: bytes) -> bytes:
    """A chunk begins with how many bytes its length takes, and then that length."""
    end = len(b"XDF:")
    if _BOUNDARY in content:
        end = content.rindex(_BOUNDARY) + len(_BOUNDARY)
    while end < len(content) and content[end] in (1, 4, 8):
        body = end + 1 + content[end]
        after = body + int.from_bytes(content[end + 1 : body], "little")
        if after > len(content):
            break
        end = after
    return content[:end]


@contextmanager
def _faults_noted() -> Iterator[list[str]]:
    """pyxdf logs the damage that it steps over. The user gets one warning instead."""
    faults: list[str] = []

    def note(record: logging.LogRecord) -> bool:
        if record.levelno >= logging.ERROR:
            faults.append(record.getMessage())
        return False

    logger = logging.getLogger("pyxdf.pyxdf")
    logger.addFilter(note)
    try:
        yield faults
    finally:
        logger.removeFilter(note)


def _all(node: Any, *tags: str) -> list[Any]:
    """The elements at this path, in XML as pyxdf gives it."""
    nodes = [node]
    for tag in tags:
        nodes = [child for each in nodes if isinstance(each, dict) for child in each.get(tag, ())]
    return nodes


def _text(node: Any, *tags: str) -> str:
    return next((each.strip() for each in _all(node, *tags) if isinstance(each, str)), "")


def _stream(loaded: Any) -> _Stream:
    info = loaded["info"]
    name, width = _text(info, "name"), int(_text(info, "channel_count"))
    channels = _all(info, "desc", "channels", "channel") or _all(info, "desc", "channel")
    if len(channels) != width:
        channels = [None] * width
    labels = [_text(channel, "label") or _text(channel, "name") for channel in channels]
    known = _KNOWN_ORDERS.get(name, ())[:width]
    if not any(labels) and len(known) == width:
        labels = list(known)
    values, stamps_s = loaded["time_series"], loaded["time_stamps"]
    is_closed = "footer" in loaded
    if not is_closed and _text(info, "type").lower() == "eeg":  # the last may be cut short
        values, stamps_s = values[:-1], stamps_s[:-1]
    return _Stream(
        name=name,
        kind=_text(info, "type").lower(),
        rate_hz=float(_text(info, "nominal_srate")),
        labels=labels,
        units=[_text(channel, "unit") for channel in channels],
        model=_text(info, "desc", "acquisition", "model"),
        values=values,
        stamps_s=stamps_s,
        is_closed=is_closed,
    )


def _choose(streams: list[_Stream], file_name: str) -> tuple[_Stream, list[str]]:
    """The stream most like an EPOC's, and of several the longest."""

    def likeness(stream: _Stream) -> tuple[bool, ...]:
        is_named = count_sensors(stream.labels) == len(CHANNELS)
        width = len(stream.labels)
        return is_named, width >= len(CHANNELS), width <= len(_PRO_NAMES), stream.kind != "signal"

    candidates = [stream for stream in streams if stream.may_be_eeg]
    if not candidates:
        names = ", ".join(repr(stream.name) for stream in streams if len(stream.stamps_s))
        raise InputError(
            f"{file_name} is an XDF without EEG samples. It holds {names or 'nothing'}. "
            "Look for a copy that was recorded with the EEG stream ticked."
        )
    best = max(candidates, key=lambda stream: (likeness(stream), len(stream.stamps_s)))
    n_alike = sum(likeness(stream) == likeness(best) for stream in candidates)
    if n_alike == 1:
        return best, []
    return best, [f"The file has {n_alike} EEG streams. Only the longest, {best.name!r}, is read."]


def _events(streams: list[_Stream], eeg: _Stream, warnings: list[str]) -> list[Marker]:
    """Every marker, on the stamps' clock. Adds a warning for each stream that loses some."""
    by_name: dict[str, list[Marker]] = {}
    eeg_s = np.nanmedian(eeg.stamps_s)
    reach_s = _OTHER_CLOCK_S + len(eeg.stamps_s) / _LOWEST_EEG_HZ
    for stream in (each for each in streams if each.is_markers):
        found = list(_markers(stream))
        if found and all(abs(marker.onset_s - eeg_s) > reach_s for marker in found):
            warnings.append(
                f"The {len(found)} markers of {stream.name!r} are left out, because they and the "
                "EEG were stamped by different clocks. Have both programs stamp with LSL's clock."
            )
            continue
        known = by_name.setdefault(stream.name, [])
        new = without_repeats(found, known, _SAME_STAMP_S)
        if n_repeats := len(found) - len(new):
            warnings.append(
                f"The stream {stream.name!r} was recorded twice. "
                f"{n_repeats} markers that both copies hold are listed once."
            )
        known += new
    return [event for events in by_name.values() for event in events]


def _markers(stream: _Stream) -> Iterator[Marker]:
    before = None
    for stamp_s, values in zip(stream.stamps_s.tolist(), stream.values, strict=True):
        early_s = 0.0
        if not stream.is_text and (vendors := vendors_marker(values, stream.labels)):
            values, early_s = vendors[:1], vendors[1]
        text = " ".join(values if stream.is_text else (f"{value:.10g}" for value in values))
        # A stream with a rate sends a value all the time, and only a new one is a marker.
        if not (stream.rate_hz and text in (before, "0", "")):
            yield Marker(stamp_s - early_s, text or "marker")
        before = text


def _contact(streams: list[_Stream], eeg: _Stream) -> tuple[list[str], list[NDArray[Any]]]:
    """The keys and the columns that a contact stream adds to the EEG's samples."""
    found = [s for s in streams if s.is_contact and not s.is_text and len(s.stamps_s)]
    if len(found) != 1:  # of two, either may be another headset's
        return [], []
    keys = [key(label) for label in found[0].labels]
    keys = [f"CQ{name}" if name in CHANNELS else name for name in keys]
    used = [n for n, name in enumerate(keys) if name.startswith("CQ") or name == "BATTERYPERCENT"]
    levels = held(found[0].stamps_s, found[0].values[:, used], eeg.stamps_s)
    return [keys[n] for n in used], [levels]


def _start(header: Any) -> datetime | None:
    with suppress(ValueError, TypeError, KeyError):
        return datetime.fromisoformat(_text(header["info"], "datetime")).replace(tzinfo=None)
    return None
