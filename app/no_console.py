"""Runs the command where there is no console, so that an error goes to a dialog and the log.

Only the standard library is imported at first, because what failed may be any other import.
"""

import io
import logging
import os
import sys
import traceback
from collections.abc import Sequence
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

_MOST_LINES_SHOWN = 12
_ERROR_ICON_IN_FRONT = 0x10 | 0x10000  # MB_ICONERROR | MB_SETFOREGROUND


def main(argv: Sequence[str] | None = None) -> int:
    """The command's exit status. What it would have said on standard error is logged."""
    said = io.StringIO()
    details = ""
    with (
        Path(os.devnull).open("w", encoding="utf-8") as nowhere,
        redirect_stdout(nowhere),
        redirect_stderr(said),
    ):
        try:
            from .cli.main import main as run_command

            status = run_command(argv)
        except SystemExit as ending:  # how argparse ends
            status = int(ending.code or 0)
        except Exception as error:
            status, details = 1, traceback.format_exc()
            said.write(f"Mindgauge cannot start: {error}.\nInstalling it again may help.")
    message = said.getvalue().strip().replace("mindgauge: ", "")
    if message:
        _log(logging.ERROR if status else logging.INFO, f"{message}\n{details}".strip())
        if status:
            show_error("\n".join(message.splitlines()[-_MOST_LINES_SHOWN:]))
    return status


def show_error(message: str) -> None:
    """With Windows' own dialog, which works when Qt does not."""
    if sys.platform == "win32":
        import ctypes

        ctypes.windll.user32.MessageBoxW(None, message, "Mindgauge error", _ERROR_ICON_IN_FRONT)


def _log(level: int, message: str) -> None:
    try:
        from .log import start_log
    except Exception:  # the log's own code is what is broken, and the dialog must still show
        return
    start_log()
    logging.getLogger(__name__).log(level, "%s", message)
