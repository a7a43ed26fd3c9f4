"""Set everything up and run the tests. With arguments, run pytest with just those.

The tests that boot a virtual machine take minutes, so they run only with `-m rig`.
With --oldest first, use the oldest versions of the dependencies that pyproject.toml allows.
"""

import os
import subprocess
import sys
from pathlib import Path

from environment import QT_PACKAGES, ROOT, install_system_packages, prepare, run_python


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):  # a container may be given only some of the cores
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def run_usual_tests(python: Path) -> int:
    on_every_core = ["-n", str(usable_cores()), "-m", "not rig and not alone"]
    # These keep up with a dongle in real time, so they need the computer to themselves.
    one_at_a_time = ["-m", "alone"]
    statuses = [
        subprocess.run([python, "-m", "pytest", "-q", *selection]).returncode
        for selection in (on_every_core, one_at_a_time)
    ]
    return 1 if any(statuses) else 0


oldest = sys.argv[1:2] == ["--oldest"]
arguments = sys.argv[2:] if oldest else sys.argv[1:]
python = prepare("dev", oldest=oldest)
if not install_system_packages([*QT_PACKAGES, "iproute2"]):
    sys.exit(1)
os.chdir(ROOT)
if arguments:
    run_python("-m", "pytest", *arguments, python=python)
sys.exit(run_usual_tests(python))
