"""What the commands that open recordings share."""

import argparse
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from ...device.chunk import Chunk
from ..storage.recordings import (
    CHUNK_S,
    UNITS,
    Doubt,
    Play,
    ReadOptions,
    Recording,
    open_part,
    with_flags,
)
from .options import between
from .output import print_json, printable, progress, tell


def add_read_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--serial", metavar="S", help="the dongle's serial number: decrypts a raw capture"
    )
    parser.add_argument(
        "--feature-report",
        metavar="HEX",
        help="the dongle's feature report: decrypts a raw capture of a newer EPOC X",
    )
    parser.add_argument(
        "--channel-order",
        metavar="ORDER",
        help="for unnamed columns: standard, wire, or every column's name with commas between",
    )
    parser.add_argument(
        "--rate",
        metavar="HZ",
        type=between(16, 16384),
        help="for a table that does not state its rate",
    )
    parser.add_argument(
        "--units",
        metavar="UNIT",
        choices=UNITS,
        help=f"what the file's numbers are: {', '.join(UNITS)}",
    )


def read_options(args: argparse.Namespace) -> ReadOptions:
    return ReadOptions(
        serial=args.serial,
        channel_order=args.channel_order,
        rate_hz=None if args.rate is None else round(args.rate),
        feature_report=args.feature_report,
        units=args.units,
    )


def open_and_warn(path: Path, args: argparse.Namespace) -> Recording:
    recording = open_part(path, read_options(args))
    warn(path, recording.warnings)
    return recording


def warn(path: Path, warnings: Iterable[str | Doubt]) -> None:
    for warning in warnings:
        tell(printable(f"mindgauge: warning: {path.name}: {with_flags(warning)}"))


def warn_of(recordings: Iterable[Recording], left_out: Iterable[str | Doubt]) -> None:
    for recording in recordings:
        warn(recording.path, recording.warnings)
    for cause in left_out:
        tell(printable(f"mindgauge: left out: {with_flags(cause)}"))


def tell_written(path: Path, as_json: bool, warnings: Sequence[str] = ()) -> None:
    """The warnings are about what was written."""
    warn(path, warnings)
    if as_json:
        print_json({"output": str(path), **({"warnings": warnings} if warnings else {})})
    else:
        tell(printable(f"Wrote {path}"))


def with_progress(recordings: Iterable[Recording], label: str) -> Play:
    """One bar for playing each of these recordings once."""
    total = sum(
        len(range(first, stop, CHUNK_S * recording.info.rate_hz))
        for recording in recordings
        for first, stop in recording.played_spans
    )
    steps = iter(progress(range(total), total, label))

    def play(recording: Recording) -> Iterator[Chunk]:
        for chunk in recording.chunks():
            if next(steps) == total - 1:
                next(steps, None)  # takes the bar away
            yield chunk

    return play
