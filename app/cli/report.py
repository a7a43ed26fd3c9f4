"""Write one offline HTML page about a shift, a folder of shifts or a study.

A shift gets a debrief, with its findings, chart and phases. Several get a history, by person,
scenario and day. A study gets each condition's figures, and paired tests across participants.
"""

import argparse
from pathlib import Path

from ..errors import InputError
from ..offline.entries import gather
from ..offline.report.page import is_report, render_report, reported
from ..storage.disk import write_atomically
from .opening import add_read_options, read_options, tell_written, warn_of, with_progress
from .options import add_json
from .profile_option import chosen_profile, tell_origin

EXAMPLES = """
mindgauge report shift.edf -o shift.html
mindgauge report shift.edf --profile P07 -o again.html
mindgauge report shifts-folder -o history.html
mindgauge report study-folder -o study.html
mindgauge report dataset.csv -o study.html
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("inputs", nargs="+", type=Path, metavar="INPUT", help="a recording, folder or dataset.csv")
    add("-o", "--output", required=True, type=Path, metavar="F.html", help="the page to write")
    add("--profile", metavar="P", help="read again with a wearer, a profile's path or stew")
    add_read_options(parser)
    add_json(parser)


def run(args: argparse.Namespace) -> None:
    if args.output.exists() and not is_report(args.output):
        raise InputError(f"{args.output} exists, and is not an earlier report. Pick another name.")
    profile = chosen_profile(args)
    entries, left_out = gather(args.inputs, read_options(args))
    recordings = [entry.recording for entry in reported(entries)]
    warn_of(recordings, left_out)
    tell_origin(recordings, profile)
    page = render_report(entries, profile, left_out, with_progress(recordings, "Reading"))
    write_atomically(args.output, page.encode(errors="replace"))
    tell_written(args.output, args.json)
