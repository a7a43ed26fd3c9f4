"""List, rename, export, import or delete saved profiles, or take back a calibration."""

import argparse
from pathlib import Path

from ...models import history
from ...models.profile import Profile
from ..errors import InputError
from ..protocols.result_words import entry_kind
from ..storage import profiles
from ..storage.profiles import BUILT_IN, files_of, full_name
from ..time_text import date_text
from .options import add_json
from .output import print_json, printable, tell

EXAMPLES = """\
mindgauge wearers
mindgauge wearers rename P07 Ada
mindgauge wearers export Ada ada.json
mindgauge wearers import ada.json --name "Ada at home"
mindgauge wearers history Ada:multitasking
mindgauge wearers take-back Ada:multitasking 2
mindgauge wearers delete Ada
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_json(parser)
    actions = parser.add_subparsers(dest="action", metavar="ACTION")
    listing = actions.add_parser("list", help="show each wearer and how they tested (the default)")
    listing.add_argument("--json", action="store_true", default=argparse.SUPPRESS)
    rename = actions.add_parser("rename", help="give a wearer another name")
    rename.add_argument("name")
    rename.add_argument("new_name")
    export = actions.add_parser("export", help="copy a wearer's profile to a file")
    export.add_argument("name")
    export.add_argument("file", type=Path)
    take = actions.add_parser("import", help="save a profile file as a wearer")
    take.add_argument("file", type=Path)
    take.add_argument("--name", help="instead of the name in the file")
    delete = actions.add_parser("delete", help="delete NAME:KIND, or all of NAME; recordings stay")
    delete.add_argument("name")
    past = actions.add_parser("history", help="show a profile's calibrations and refreshes")
    past.add_argument("name")
    past.add_argument("--json", action="store_true", default=argparse.SUPPRESS)
    back = actions.add_parser("take-back", help="fit a profile again without one of those")
    back.add_argument("name")
    back.add_argument("number", nargs="?", type=int, help="as in history (default: the latest)")


def run(args: argparse.Namespace) -> None:
    match args.action:
        case "rename":
            profiles.rename_wearer(args.name, args.new_name)
            tell(printable(f"Renamed {args.name} to {args.new_name}."))
        case "export":
            _load(args.name)
            tell(printable(f"Wrote {profiles.export_wearer(args.name, args.file)}"))
        case "import":
            tell(printable(f"Imported {profiles.import_wearer(args.file, args.name)}."))
        case "delete":
            kinds = files_of(args.name)
            profiles.delete_wearer(args.name)
            names = [full_name(args.name, work) for work in kinds] if any(kinds) else [args.name]
            tell(printable(f"Deleted {', '.join(names)}."))
        case "history":
            _history(_load(args.name), args.json)
        case "take-back":
            _take_back(args.name, args.number)
        case _:
            _list(args.json)


def describe(profile: Profile) -> dict[str, object]:
    return {
        "wearer": profile.wearer,
        "work": profile.work,
        "method": profile.method,
        "created": profile.created.isoformat(timespec="seconds"),
        "held_out_accuracy": profile.held_out_accuracy,
        "verdict": profile.verdict,
        "simulated": profile.simulated,
        "stress_gauge": profile.has_stress,
        "alpha_hz": profile.alpha_hz,
        "warning": profile.warning or None,
        "notes": profile.notes,
    }


def tested(profile: Profile) -> str:
    text = str(profile.verdict)
    if profile.held_out_accuracy is not None:
        text += f", {profile.held_out_accuracy:.0%} on held-out blocks"
    return f"{text} (simulated)" if profile.simulated else text


def _load(name: str) -> Profile:
    profile = profiles.load_profile(name)
    if notice := profiles.choice_notice(name, profile):
        tell(printable(notice))
    return profile


def _when(profile: Profile) -> str:
    return date_text(profile.created.astimezone())


def _history(profile: Profile, as_json: bool) -> None:
    numbered = list(enumerate(history.entries(profile), 1))
    if as_json:
        whose = {"wearer": profile.wearer, "work": profile.work}
        rows = [
            describe(entry) | whose | {"number": number, "is_refresh": entry.is_refresh}
            for number, entry in numbered
        ]
        print_json({"history": rows})
        return
    for number, entry in numbered:
        print(f"{number:2}  {_when(entry)}  {entry_kind(entry):17}  {tested(entry)}")


def _take_back(name: str, number: int | None) -> None:
    from ..offline.calibration import take_back

    if name.casefold() == BUILT_IN:
        raise InputError(f"{name!r} is the built-in model, and cannot be changed.")
    earlier = _load(name)
    entries = history.entries(earlier)
    number = len(entries) if number is None else number
    if not 1 <= number <= len(entries):
        raise InputError(f"There is no entry {number}. The history runs from 1 to {len(entries)}.")
    profile, gone = take_back(earlier, number - 1), entries[number - 1]
    profiles.update_profile(earlier, profile, name)
    tell(f"Took back the {entry_kind(gone)} of {_when(gone)}. Verdict now: {tested(profile)}.")


def _list(as_json: bool) -> None:
    rows: list[dict[str, object]] = []
    lines = []
    names = {profiles.profile_name(*each): each for each in profiles.list_profiles()}
    width = max(map(len, names), default=0)
    for name, (wearer, work) in names.items():
        try:
            profile = profiles.load_profile(name)
        except InputError as error:
            rows.append({"wearer": wearer, "work": work, "error": str(error)})
            lines.append(f"{name:{width}}  {error}")
        else:
            rows.append(describe(profile))
            lines.append(f"{name:{width}}  {_when(profile)}  {profile.method:8}  {tested(profile)}")
    if as_json:
        print_json({"wearers": rows})
    else:
        print("\n".join(map(printable, lines)) or "No wearers yet. Calibrate to add one.")
