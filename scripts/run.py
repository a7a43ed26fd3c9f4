"""Set everything up and run Mindgauge. Takes the arguments of the `mindgauge` command."""

import os
import sys

from environment import QT_PACKAGES, install_system_packages, prepare, run_python, say

arguments = sys.argv[1:]
if not arguments or (arguments[0].startswith("--") and arguments[0] not in ("--help", "--version")):
    arguments = ["open", "--or-simulator", *arguments]
prepare()
has_display = os.getenv("DISPLAY") or os.getenv("WAYLAND_DISPLAY") or os.getenv("QT_QPA_PLATFORM")
if arguments[0] == "open" and has_display and not install_system_packages(QT_PACKAGES):
    say("Until then, Mindgauge runs in the terminal.")
    for variable in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        os.environ.pop(variable, None)
run_python("-m", "mindgauge.app", *arguments)
