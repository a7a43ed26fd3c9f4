"""Describe a recording: its format, length, markers, gaps, contact and battery."""

import argparse
from collections.abc import Iterator
from dataclasses import asdict
from datetime import timedelta
from pathlib import Path

from ..storage.recordings import Recording, last_battery_percent, median_contact, with_flags
from .opening import add_read_options, open_and_warn
from .options import add_json
from .output import print_json, printable

EXAMPLES = """
mindgauge info shift.edf
mindgauge info emotivpro-export.csv --json
mindgauge info capture.bin --serial SN201211154288GM
"""
_MOST_LISTED = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a recording in any format")
    add_read_options(parser)
    add_json(parser)


def run(args: argparse.Namespace) -> None:
    recording = open_and_warn(args.file, args)
    if args.json:
        print_json(_facts(recording))
    else:
        for label, text in _lines(recording):
            print(printable(f"{label:<13}{text}"))


def _facts(recording: Recording) -> dict[str, object]:
    return {
        "format": recording.format,
        "rate": recording.info.rate_hz,
        "samples": recording.n_samples,
        "markers": [
            {"t": marker.onset_s, "text": marker.text, "seconds": marker.duration_s}
            for marker in recording.markers
        ],
        "gaps": [{"t": gap.onset_s, "seconds": gap.duration_s} for gap in recording.gaps],
        "contact": median_contact(recording),
        "battery": last_battery_percent(recording),
        "start": recording.start.isoformat() if recording.start else None,
        "simulated": recording.info.simulated,
        **asdict(recording.details),
        "warnings": [with_flags(warning) for warning in recording.warnings],
    }


def _lines(recording: Recording) -> Iterator[tuple[str, str]]:
    info = recording.info
    yield "Format", recording.format + (", SIMULATED data" if info.simulated else "")
    length = timedelta(seconds=round(recording.duration_s))
    yield "Length", f"{length} ({recording.n_samples} samples at {info.rate_hz} Hz)"
    if recording.start:
        yield "Start", f"{recording.start:%Y-%m-%d %H:%M:%S}"
    yield from ((name.title(), text) for name, text in asdict(recording.details).items() if text)
    if contact := median_contact(recording):
        levels = (f"{name} {'?' if level is None else level}" for name, level in contact.items())
        yield "Contact 0-4", ", ".join(levels)
    if (battery := last_battery_percent(recording)) is not None:
        yield "Battery", f"{battery:.0f}% at the end"
    for label, events in (("Markers", recording.markers), ("Gaps", recording.gaps)):
        yield label, str(len(events)) if events else "none"
        for event in events[:_MOST_LISTED]:
            lasting = f" ({event.duration_s:.3f} s)" if event.duration_s else ""
            yield "", f"{event.onset_s:10.3f} s  {event.text}{lasting}"
        if len(events) > _MOST_LISTED:
            yield "", f"... and {len(events) - _MOST_LISTED} more, which --json lists"
