"""Export the results of recordings as one CSV table, or the recordings as a BIDS data set.

One recording's samples, features or estimates can be exported as CSV too.
"""

import argparse
from dataclasses import replace
from pathlib import Path

from ..errors import InputError
from ..offline.bids import export_bids
from ..offline.entries import gather
from ..offline.export import export_estimates, export_features
from ..offline.results import results_of
from ..offline.results_table import table_of, write_table
from ..storage.datasets import UNNAMED
from ..storage.disk import refuse_existing
from ..storage.recordings import has_side_name, open_recording
from ..storage.writing import convert
from .opening import add_read_options, read_options, tell_written, warn, warn_of, with_progress
from .options import add_json
from .profile_option import chosen_profile, tell_origin

EXAMPLES = """
mindgauge export results shifts -o results.csv
mindgauge export samples shift.edf -o samples.csv
mindgauge export features shift.edf -o features.csv
mindgauge export estimates shift.edf -o gauge.csv
mindgauge export bids study-folder -o study-bids
mindgauge export bids next.edf --participant P08 -o study-bids
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("what", choices=("results", "samples", "features", "estimates", "bids"))
    add(
        "inputs",
        nargs="+",
        type=Path,
        metavar="INPUT",
        help="a recording; for results and bids also several, a folder or a dataset.csv",
    )
    where = "a new .csv; for bids a new folder, or a data set to add to"
    add("-o", "--output", required=True, type=Path, metavar="OUT", help=where)
    add("--participant", metavar="CODE", help="for bids: whose the recordings that name nobody are")
    add("--profile", metavar="P", help="read the signal again with a wearer, a path or stew")
    add_read_options(parser)
    add_json(parser)


def run(args: argparse.Namespace) -> None:
    if args.what == "bids":
        entries, left_out = gather(args.inputs, read_options(args), join_parts=False)
        if code := (args.participant or "").strip():
            entries = [replace(e, person=code) if e.person == UNNAMED else e for e in entries]
        recordings = [entry.recording for entry in entries]
        warn_of(recordings, left_out)
        warnings = export_bids(entries, args.output, with_progress(recordings, "Exporting"))
        tell_written(args.output, args.json, warnings)
        return
    if args.output.suffix.lower() != ".csv":
        raise InputError(f"The {args.what} are written as CSV. End the output's name in .csv.")
    if has_side_name(args.output):
        raise InputError(f"{args.output.name} is the name of a side file. Pick another name.")
    refuse_existing(args.output)
    if args.what == "results":
        _export_results(args)
    else:
        _export_table(args)
    tell_written(args.output, args.json)


def _export_results(args: argparse.Namespace) -> None:
    profile = chosen_profile(args)
    entries, left_out = gather(args.inputs, read_options(args))
    recordings = [entry.recording for entry in entries]
    warn_of(recordings, left_out)
    tell_origin(recordings, profile)
    play = with_progress(recordings, "Reading")
    write_table(table_of(results_of(entry, profile, play) for entry in entries), args.output)


def _export_table(args: argparse.Namespace) -> None:
    if len(args.inputs) > 1:
        raise InputError(f"A table of {args.what} holds one recording. Export them one by one.")
    recording = open_recording(args.inputs[0], read_options(args))
    if recording.exclusion:
        raise InputError(f"{recording.exclusion} Include it again in the window's list first.")
    warn(recording.path, recording.warnings)
    play = with_progress([recording], "Exporting")
    if args.what == "samples":
        convert(recording, args.output, play)
    elif args.what == "features":
        export_features(recording, args.output, play)
    else:
        profile = chosen_profile(args)
        tell_origin([recording], profile)
        export_estimates(recording, args.output, profile, play)
