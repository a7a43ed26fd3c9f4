"""Fit a wearer's profile from labelled recordings, test it on held-out blocks, and save it."""

import argparse
from pathlib import Path

from ..offline.calibration import calibrate, refresh
from ..storage.profiles import is_path, load_profile, profile_destination, save_profile, wearer_name
from .labelled import add_labelled_input, selection
from .output import print_json, printable, progress
from .reading import read_options
from .wearers import describe, tested

EXAMPLES = """\
mindgauge calibrate calibration.edf --profile P07
mindgauge calibrate dataset.csv --person n1 --session 1,2 --profile n1.json --method a
mindgauge calibrate this-morning.edf --profile P07 --refresh
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--profile", required=True, metavar="P", help="a wearer's name, or a path")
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


def run(args: argparse.Namespace) -> None:
    destination = profile_destination(args.profile)
    chosen, options = selection(args), read_options(args)
    if args.refresh:
        profile = refresh(
            load_profile(args.profile), args.inputs, selection=chosen, options=options
        )
    else:
        profile = calibrate(
            args.inputs,
            destination.stem if is_path(args.profile) else wearer_name(args.profile),
            args.method,
            selection=chosen,
            others=args.others,
            options=options,
            progress=progress,
        )
    path = save_profile(profile, args.profile)
    if args.json:
        print_json(describe(profile) | {"profile": str(path)})
        return
    lines = [f"Saved {profile.wearer} to {path}", f"Verdict: {tested(profile)}"]
    if profile.alpha_hz:
        lines.append(f"Alpha peak: {profile.alpha_hz:.1f} Hz")
    if profile.has_stress:
        lines.append(f"Stress gauge: {profile.stress_accuracy:.0%} on held-out blocks")
    for line in filter(None, [*lines, profile.warning, *profile.notes]):
        print(printable(line))
