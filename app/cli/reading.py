"""What the commands that open recordings share."""

import argparse
import math
from collections.abc import Iterable
from pathlib import Path

from ...device.block import Block
from ..storage.reading import ReadOptions, open_recording
from ..storage.recording import BLOCK_S, Recording
from .options import positive
from .output import printable, progress, tell


def add_read_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--serial", metavar="S", help="the dongle's serial number: decrypts a raw capture"
    )
    parser.add_argument(
        "--channel-order",
        metavar="ORDER",
        help="for unnamed columns: standard, wire, or every column's name with commas between",
    )
    parser.add_argument(
        "--rate", metavar="HZ", type=positive, help="for a table that does not state its rate"
    )


def read_options(args: argparse.Namespace) -> ReadOptions:
    return ReadOptions(args.serial, args.channel_order, args.rate and max(round(args.rate), 1))


def open_and_warn(path: Path, args: argparse.Namespace) -> Recording:
    recording = open_recording(path, read_options(args))
    warn(path, recording.warnings)
    return recording


def warn(path: Path, warnings: Iterable[str]) -> None:
    for warning in warnings:
        tell(printable(f"mindgauge: warning: {path.name}: {warning}"))


def blocks_with_progress(recording: Recording, label: str) -> Iterable[Block]:
    total = math.ceil(recording.duration_s / BLOCK_S)
    return progress(recording.blocks(), total, label)
