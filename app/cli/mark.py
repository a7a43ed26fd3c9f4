"""Send a marker to the running window or `monitor`. Bind it to a desktop shortcut to mark while
another program has the focus."""

import argparse
import time

from ...device.clock import now
from ..errors import InputError
from ..storage.markers import post
from .options import positive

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
        if not all(note.exists() for note in notes):
            return
        time.sleep(0.02)
    raise InputError("No running Mindgauge took the marker. Start the window or `monitor` first.")
