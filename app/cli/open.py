"""Open the window. With no display, run `monitor` in the terminal instead."""

import argparse
import os
import sys

from ...device.usb.headset import dongle_present
from ..engine.connections import ConnectionSettings
from ..errors import InputError
from ..qt_libraries import qt_remedy
from .opening import read_options
from .output import tell
from .session_options import add_session_options, connection_settings, details

EXAMPLES = """
mindgauge open
mindgauge open simulator
mindgauge open shift.edf --profile P07 --speed 4
"""
DISPLAY_VARIABLES = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_session_options(parser)
    parser.add_argument(
        "--or-simulator", action="store_true", help="use the simulator if no dongle is plugged in"
    )


def run(args: argparse.Namespace) -> int:
    if args.or_simulator and args.source == "headset" and not dongle_present():
        tell("No dongle is plugged in, so this is the simulator.")
        args.source = "simulator"
    if sys.platform not in ("win32", "darwin") and not any(map(os.getenv, DISPLAY_VARIABLES)):
        from .monitor import watch

        tell("There is no display, so the gauge runs here. Ctrl-C ends it.")
        return watch(args)
    try:
        from ..views.application import run_window
        from ..views.request import OpenRequest
    except ImportError as error:
        raise InputError(f"Qt cannot start: {error}.\n{qt_remedy()}") from None
    connections = connection_settings(args)
    return run_window(
        OpenRequest(
            source=args.source,
            options=read_options(args),
            speed=args.speed,
            profile=args.profile,
            record=args.record,
            details=details(args),
            seconds=args.seconds,
            connections=None if connections == ConnectionSettings() else connections,
            signal_alone=args.signal_alone,
        )
    )
