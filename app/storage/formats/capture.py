"""A capture of raw reports, and the notes that `mindgauge doctor` writes beside it."""

import json
import platform
import re
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ....device.chunk import Chunk
from ....device.decoding.capture import NoKeyError, decode_capture, decode_timed_capture
from ....device.decoding.keys import Clues
from ....device.decoding.layouts import REPORT_BYTES
from ....device.feature_report import HeadsetFacts, feature_report_from_hex
from ....device.source import DeviceError
from ...errors import InputError
from ..disk.names import new_file
from ..disk.tables import check_version, read_text
from ..doubt import Doubt, InDoubt
from ..markers.marker import Marker
from ..recording import ReadOptions, Recording, gaps_from, spans_where

FORMAT_VERSION = 2
MAX_CAPTURE_BYTES = 128 * 2**20
_MOST_OF_ONE_BYTE = 0.15
_LONGEST_SILENCE_S = 3600
"""The limit on all silences together, because they are filled with samples that take memory."""
_LOGGED_BYTE = re.compile(r"\b0b([01]{1,8})\b")


class _Undecoded(InDoubt, DeviceError):
    """No key decodes the capture. Callers of the API may catch this as either kind of error."""


@dataclass(frozen=True, eq=False)
class CaptureNotes:
    clues: Clues
    arrivals_s: NDArray[np.float64]
    """When each report arrived, counted from the first."""
    start: datetime | None = None


def notes_path(capture: Path) -> Path:
    return capture.with_name(f"{capture.name}.json")


def save_notes(capture: Path, notes: CaptureNotes) -> None:
    from ...version import VERSION  # slow to import, and the window loads this module

    headset = notes.clues.bluetooth
    content = {
        "format_version": FORMAT_VERSION,
        "written_by": f"Mindgauge {VERSION} on {platform.system()} {platform.release()}",
        "start": notes.start.isoformat(timespec="seconds") if notes.start else None,
        "serial": notes.clues.serial,
        "feature_report": notes.clues.feature_report.hex(),
        "bluetooth": headset and asdict(headset) | {"headset_id": headset.headset_id.hex()},
        "arrivals_s": notes.arrivals_s.round(5).tolist(),
    }
    with new_file(notes_path(capture)) as draft:
        draft.write_text(json.dumps(content) + "\n", "utf-8")


def read_capture(path: Path, options: ReadOptions) -> Recording:
    """A serial number or feature report in the options overrides the one in the notes."""
    if path.stat().st_size > MAX_CAPTURE_BYTES:
        raise InputError(
            f"{path.name} is in no format that Mindgauge reads, or is over the "
            f"{MAX_CAPTURE_BYTES >> 20} MB limit for a capture. "
            "If it is a capture, split it at a multiple of 32 bytes."
        )
    return _read_reports(path, path.read_bytes(), options)


def read_emokit_log(path: Path, options: ReadOptions) -> Recording:
    """emokit's log of encrypted reports: a line for each, with its bytes written as in 0b101."""
    if not (options.serial or options.feature_report):
        cause = f"{path.name} is emokit's log of encrypted reports."
        remedy = "Give the dongle's serial number with {}. `mindgauge doctor` prints it."
        raise InDoubt(Doubt(cause, ("serial",), remedy))
    lines = [_LOGGED_BYTE.findall(line) for line in read_text(path).splitlines()]
    whole = [line for line in lines if len(line) == REPORT_BYTES]
    reports = bytes(int(digits, 2) for line in whole for digits in line)
    recording = _read_reports(path, reports, options)
    if n_left := sum(map(bool, lines)) - len(whole):
        warning = f"{n_left} lines hold no whole report, and are left out."
        return replace(recording, warnings=(*recording.warnings, warning))
    return recording


def _read_reports(path: Path, reports: bytes, options: ReadOptions) -> Recording:
    try:
        feature_report = feature_report_from_hex(options.feature_report)
    except DeviceError:
        cause = "The feature report is not a row of bytes in hex."
        remedy = "Give {} as `mindgauge doctor` prints it."
        raise _Undecoded(Doubt(cause, ("feature_report",), remedy)) from None
    given = Clues((options.serial or "").strip(), feature_report)
    notes, warnings = _load_notes(path)
    clues = Clues(
        given.serial or notes.clues.serial,
        given.feature_report or notes.clues.feature_report,
        notes.clues.bluetooth,
    )
    try:
        chunk = _decode(reports, clues, notes.arrivals_s, warnings)
    except DeviceError as error:
        has_clues, lacks_key = clues != Clues(), isinstance(error, NoKeyError)
        if clues.bluetooth and lacks_key:
            raise DeviceError(
                f"No key decodes {path.name}, which was captured by Bluetooth.\nLook for a newer "
                f"Mindgauge, or send it and {notes_path(path).name} with a bug report."
            ) from None
        if has_clues and lacks_key:
            raise _Undecoded(_why_no_key(path, clues)) from None
        if not has_clues and (lacks_key or len(reports) < 512):
            raise _not_a_recording(path, reports, warnings) from None
        raise
    rate_hz = chunk.info.rate_hz
    return Recording(
        path=path,
        format="capture",
        info=chunk.info,
        n_samples=len(chunk),
        # The triggers become the markers. Left in the chunks, they would be replayed twice.
        fetch=replace(chunk, triggers=()).cut,
        markers=tuple(Marker(index / rate_hz, text) for index, text in chunk.triggers),
        gaps=gaps_from(spans_where(chunk.filled), rate_hz, len(chunk)),
        warnings=tuple(warnings),
        start=notes.start,
        settled=("rate_hz", "units"),
    )


def _why_no_key(path: Path, clues: Clues) -> Doubt:
    if clues.headset:
        return Doubt(
            f"No key decodes {path.name}. Either the feature report is another headset's, or this "
            "EPOC X has newer firmware than Mindgauge knows.",
            ("feature_report",),
            "Check {} against `mindgauge doctor`, and look for a newer Mindgauge.",
        )
    return Doubt(
        f"No key decodes {path.name}. Either the serial number is another dongle's, or this is "
        "an EPOC X with newer firmware (0x73F on), whose key does not come from the serial.",
        ("serial", "feature_report"),
        "Check {}, or give the feature report with {}. `mindgauge doctor` prints both.",
    )


def _not_a_recording(path: Path, reports: bytes, warnings: list[str]) -> InputError:
    """A key can help only if the bytes are evenly spread, as encrypted ones are."""
    cause = " ".join([*warnings, f"{path.name} is in no format that Mindgauge"])
    head = np.frombuffer(reports[: 2**16], np.uint8)
    if len(head) < REPORT_BYTES or np.bincount(head).max() > _MOST_OF_ONE_BYTE * len(head):
        return InputError(
            f"{cause} reads. Export its EEG as EDF or CSV with the program that wrote it."
        )
    remedy = (
        "If it is a raw capture, give the dongle's serial number with {} or, for an "
        "EPOC X from firmware 0x73F on, its feature report with {}."
    )
    return InDoubt(Doubt(f"{cause} recognises.", ("serial", "feature_report"), remedy))


def _decode(
    reports: bytes, clues: Clues, arrivals_s: NDArray[np.float64], warnings: list[str]
) -> Chunk:
    if not len(arrivals_s):
        return decode_capture(reports, clues)
    steps_s = np.diff(arrivals_s)
    are_sound = np.isfinite(arrivals_s).all() and (steps_s >= 0).all()
    if not are_sound or len(arrivals_s) != len(reports) // REPORT_BYTES:
        cause = "do not match the reports"
    elif steps_s[steps_s > 0.1].sum() > _LONGEST_SILENCE_S:
        cause = "hold over an hour of silence"
    else:
        chunk, is_whole = decode_timed_capture(reports, clues, arrivals_s)
        if not is_whole:
            warnings.append("The headset changed its model or rate. Only what came before is read.")
        return chunk
    warnings.append(f"The arrival times {cause}, so a gap of over a second may come out short.")
    return decode_capture(reports, clues)


def _load_notes(capture: Path) -> tuple[CaptureNotes, list[str]]:
    """The notes, which are empty if there are none, and any warning about them."""
    path, empty = notes_path(capture), CaptureNotes(Clues(), np.empty(0))
    if not path.is_file():
        return empty, []
    try:
        content = json.loads(path.read_bytes())
        check_version(path, str(content["format_version"]), FORMAT_VERSION)
        serial, start = content.get("serial") or "", content.get("start")
        feature_report = feature_report_from_hex(content.get("feature_report"))
        headset = HeadsetFacts.from_json(content["bluetooth"]) if content.get("bluetooth") else None
        clues = Clues(serial.strip(), feature_report, headset)
        arrivals_s = np.array(content.get("arrivals_s") or [], np.float64).ravel()
        start = datetime.fromisoformat(start).replace(tzinfo=None) if start else None
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError, DeviceError):
        return empty, [f"{path.name} is damaged, and was not used."]
    return CaptureNotes(clues, arrivals_s, start), []
