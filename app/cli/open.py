"""Open the window. With no display, run `monitor` in the terminal instead."""

import argparse
import os
import sys
from dataclasses import replace

from ...device.usb.headset import dongle_present
from ..engine.connections import ConnectionSettings
from ..errors import InputError
from ..qt_libraries import qt_remedy
from ..storage.settings import SettingsFile
from .output import tell
from .session_options import add_session_options, session_request

EXAMPLES = """
mindgauge open
mindgauge open bluetooth:E50202E9
mindgauge open simulator
mindgauge open shift.edf --profile P07 --speed 4
"""
DISPLAY_VARIABLES = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_session_options(parser)
    parser.set_defaults(source=None)
    parser.add_argument(
        "--or-simulator", action="store_true", help="use the simulator if no dongle is plugged in"
    )


def run(args: argparse.Namespace) -> int:
    if args.source is None:
        names_dongle = args.serial or args.feature_report
        args.source = "headset" if names_dongle else SettingsFile().peek().headset_source
    if args.or_simulator and args.source == "headset" and not dongle_present():
        tell("No dongle is plugged in, so this is the simulator.")
        args.source = "simulator"
    request = session_request(args)
    if sys.platform not in ("win32", "darwin") and not any(map(os.getenv, DISPLAY_VARIABLES)):
        from .monitor import watch

        tell("There is no display, so the gauge runs here. Ctrl-C ends it.")
        return watch(request)
    try:
        from ..views.application import run_window
    except ImportError as error:
        raise InputError(f"Qt cannot start: {error}.\n{qt_remedy()}") from None
    if request.connections == ConnectionSettings():
        request = replace(request, connections=None)  # those in the settings apply
    return run_window(request)
