"""Send a marker to the running window or `monitor`. Bind it to a desktop shortcut to mark while
another program has the focus."""

import argparse
import time

from ...device.clock import now
from ..errors import InputError
from ..storage.markers import is_alive, post
from .options import positive
from .output import tell

EXAMPLES = """
mindgauge mark "phone call"
mindgauge mark block/radar/high --last 120
"""
PATIENCE_S = 5.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("text", metavar="TEXT")
    parser.add_argument(
        "--last", type=positive, default=0.0, metavar="S", help="mark the last S seconds"
    )


def run(args: argparse.Namespace) -> None:
    sent_s = now()
    if not args.text.strip():
        raise InputError("The marker is empty. Give it a text.")
    notes = post(args.text, sent_s - args.last, args.last)
    while notes and now() - sent_s < PATIENCE_S:
        time.sleep(0.02)
        if not all(note.exists() for note in notes):
            return
    if not any(is_alive(note.parent) for note in notes):
        raise InputError(
            "No running Mindgauge took the marker. Start the window or `monitor` first."
        )
    tell(
        "Mindgauge is busy or suspended. The marker is waiting for it, and keeps its time. "
        "Do not send it again."
    )
