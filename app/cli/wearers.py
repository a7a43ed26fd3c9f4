"""List, rename, export, import or delete saved wearers' profiles."""

import argparse
from pathlib import Path

from ...models.profile import Profile
from ..errors import InputError
from ..storage import profiles
from .options import add_json
from .output import print_json, printable, tell

EXAMPLES = """\
mindgauge wearers
mindgauge wearers rename P07 Ada
mindgauge wearers export Ada ada.json
mindgauge wearers import ada.json --name "Ada at home"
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
    actions.add_parser("delete", help="delete a profile; recordings stay").add_argument("name")


def run(args: argparse.Namespace) -> None:
    match args.action:
        case "rename":
            profiles.rename_wearer(args.name, args.new_name)
            tell(printable(f"Renamed {args.name} to {args.new_name}."))
        case "export":
            tell(printable(f"Wrote {profiles.export_wearer(args.name, args.file)}"))
        case "import":
            tell(printable(f"Imported {profiles.import_wearer(args.file, args.name)}."))
        case "delete":
            profiles.delete_wearer(args.name)
            tell(printable(f"Deleted {args.name}."))
        case _:
            _list(args.json)


def describe(profile: Profile) -> dict[str, object]:
    return {
        "wearer": profile.wearer,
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
    text = profile.verdict
    if profile.held_out_accuracy is not None:
        text += f", {profile.held_out_accuracy:.0%} on held-out blocks"
    return f"{text} (simulated)" if profile.simulated else text


def _list(as_json: bool) -> None:
    rows: list[dict[str, object]] = []
    lines = []
    names = profiles.list_wearers()
    width = max(map(len, names), default=0)
    for name in names:
        try:
            profile = profiles.load_profile(name)
        except InputError as error:
            rows.append({"wearer": name, "error": str(error)})
            lines.append(f"{name:{width}}  {error}")
        else:
            rows.append(describe(profile))
            when = f"{profile.created.astimezone():%Y-%m-%d %H:%M}"
            lines.append(f"{name:{width}}  {when}  {profile.method:8}  {tested(profile)}")
    if as_json:
        print_json({"wearers": rows})
    else:
        print("\n".join(map(printable, lines)) or "No wearers yet. Calibrate to add one.")
