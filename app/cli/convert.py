"""Convert any recording to EDF+, or to CSV with time_s and the 14 channels in µV.

Markers and gaps go along: inside an EDF, and in OUT.markers.csv beside a CSV.
"""

import argparse
from pathlib import Path

from ..storage.writing import convert
from .opening import add_read_options, open_and_warn, tell_written, warn, with_progress
from .options import add_json

EXAMPLES = """
mindgauge convert testbench.edf standard.edf
mindgauge convert shift.edf shift.csv
mindgauge convert capture.bin capture.edf --serial SN201211154288GM
mindgauge convert unnamed.csv named.edf --channel-order wire --rate 256
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", type=Path, metavar="IN", help="a recording in any format")
    parser.add_argument("output", type=Path, metavar="OUT", help="a new .edf or .csv")
    add_read_options(parser)
    add_json(parser)


def run(args: argparse.Namespace) -> None:
    recording = open_and_warn(args.input, args)
    warn(args.output, convert(recording, args.output, with_progress([recording], "Converting")))
    tell_written(args.output, args.json)
