"""Run by the installer with `add` or `remove`, to put the `mindgauge` command on the user's PATH.

NSIS cannot do this itself: its strings end at 1024 characters, and it would lose a longer PATH.
"""

import sys
import winreg
from pathlib import Path, PureWindowsPath

FOLDER = Path(__file__).parent / "bin"

with winreg.CreateKey(winreg.HKEY_CURRENT_USER, "Environment") as key:
    try:
        before, kind = winreg.QueryValueEx(key, "Path")
    except FileNotFoundError:
        before, kind = "", winreg.REG_EXPAND_SZ
    entries = before.split(";") if before else []
    entries = [entry for entry in entries if PureWindowsPath(entry) != FOLDER]
    if sys.argv[1] == "add":
        entries.append(str(FOLDER))
    if (after := ";".join(entries)) != before:
        winreg.SetValueEx(key, "Path", 0, kind, after)
