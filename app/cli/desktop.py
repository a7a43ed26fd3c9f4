"""Put Mindgauge in the Linux desktop's list of programs, for this user."""

import argparse
import re
import sys

import platformdirs

from ...resources import FOLDER
from ..errors import InputError
from ..storage.disk import write_atomically

EXAMPLES = """
mindgauge desktop
mindgauge desktop --remove
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--remove", action="store_true", help="take it out again")


def run(args: argparse.Namespace) -> None:
    if sys.platform in ("win32", "darwin"):
        raise InputError("Desktop entries are for Linux. Here, make a shortcut to `mindgauge`.")
    share = platformdirs.user_data_path()
    entry = share / "applications/mindgauge.desktop"
    icon = share / "icons/hicolor/scalable/apps/mindgauge.svg"
    if args.remove:
        entry.unlink(missing_ok=True)
        icon.unlink(missing_ok=True)
        print(f"Removed {entry}")
        return
    # The desktop's PATH seldom holds a virtual environment.
    command = f"Exec={_quoted(sys.executable)} -m mindgauge.app"
    text = (FOLDER / entry.name).read_text("utf-8").replace("Exec=mindgauge", command)
    write_atomically(entry, text.encode())
    write_atomically(icon, (FOLDER / icon.name).read_bytes())
    print(f"Installed {entry}")


def _quoted(path: str) -> str:
    """An Exec argument is escaped once as an argument, and again as a string."""
    escaped = re.sub(r'(["`$\\])', r"\\\1", path).replace("\\", "\\\\").replace("%", "%%")
    return f'"{escaped}"'
