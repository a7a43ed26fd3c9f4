"""Fit a wearer's profile from labelled recordings, test it on held-out blocks, and save it."""

import argparse
from pathlib import Path

from ..errors import InputError
from ..offline.saved_calibration import calibrate_and_save
from ..storage.profiles import KINDS, full_name
from ..storage.recordings import with_flags
from .labelled import add_labelled_input, selection
from .opening import read_options
from .output import print_json, printable, progress, tell
from .wearers import describe, tested

EXAMPLES = """\
mindgauge calibrate calibration.edf --profile P07
mindgauge calibrate console.edf --profile P07:multitasking --afresh
mindgauge calibrate dataset.csv --person n1 --session 1,2 --profile n1.json --method a
mindgauge calibrate this-morning.edf --profile P07 --refresh
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--profile",
        required=True,
        metavar="P",
        help=f"a wearer's name, NAME:KIND for one kind of work ({', '.join(KINDS)}), or a path",
    )
    add_labelled_input(parser, "INPUT")
    source = parser.add_mutually_exclusive_group()
    source.add_argument(
        "--others",
        type=Path,
        action="append",
        default=[],
        metavar="DATASET",
        help="other people for method b to learn from (default: the saved wearers)",
    )
    source.add_argument(
        "--refresh",
        action="store_true",
        help="update the existing profile, with its own method, from a few new blocks",
    )
    parser.add_argument(
        "--afresh", action="store_true", help="do not learn from the saved profile's blocks"
    )
    parser.add_argument(
        "--add", action="store_true", help="grow the profile at a path, instead of replacing it"
    )


def run(args: argparse.Namespace) -> None:
    if args.refresh and args.afresh:
        raise InputError("A refresh builds on the saved profile. Leave out --afresh or --refresh.")
    profile, path = calibrate_and_save(
        args.inputs,
        args.profile,
        method=args.method,
        selection=selection(args),
        options=read_options(args),
        word=with_flags,
        others=args.others,
        refreshes=args.refresh,
        afresh=args.afresh,
        grows_file=args.add,
        progress=progress,
        tell=lambda text: tell(printable(text)),
    )
    if args.json:
        print_json(describe(profile) | {"profile": str(path)})
        return
    saved = full_name(profile.wearer, profile.work) if profile.work else profile.wearer
    lines = [f"Saved {saved} to {path}", f"Verdict: {tested(profile)}"]
    if profile.alpha_hz:
        lines.append(f"Alpha peak: {profile.alpha_hz:.1f} Hz")
    if profile.has_stress:
        lines.append(f"Stress gauge: {profile.stress_accuracy:.0%} on held-out blocks")
    for line in filter(None, [*lines, profile.warning, *profile.notes]):
        print(printable(line))
