"""Makes the project's own environment in .venv. Needs nothing but Python."""

import hashlib
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
QT_PACKAGES = [
    "libgl1", "libegl1", "libglib2.0-0", "libfontconfig1", "libdbus-1-3", "libxkbcommon-x11-0",
    "libx11-xcb1", "libxcb-cursor0", "libxcb-icccm4", "libxcb-image0", "libxcb-keysyms1",
    "libxcb-randr0", "libxcb-render-util0", "libxcb-shape0", "libxcb-xkb1", "libwayland-cursor0",
    "fonts-dejavu-core",
]  # fmt: skip


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def prepare(extra: str = "") -> None:
    """Create the environment and install the project, unless that is done for this pyproject."""
    if sys.version_info < (3, 11):  # noqa: UP036  this runs before pip can say so
        sys.exit("Mindgauge needs Python 3.11 or later. Run this again with a newer Python.")
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    stamp = VENV / f"installed-{extra or 'program'}"
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    say("Setting up .venv. The first time takes a minute or two.")
    if not _succeeds(PYTHON, "-m", "pip", "--version"):
        _create()
    target = f".[{extra}]" if extra else "."
    pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-e", target]
    if subprocess.run(pip, cwd=ROOT, stdout=sys.stderr).returncode:
        sys.exit("pip could not install Mindgauge. Check the network, and run this again.")
    stamp.write_text(wanted)


def _create() -> None:
    venv = (sys.executable, "-m", "venv", "--clear", VENV)
    # Debian ships venv's pip as a package of its own.
    package = f"python3.{sys.version_info.minor}-venv"
    if not (_succeeds(*venv) or (install_system_packages([package]) and _succeeds(*venv))):
        sys.exit(f"Python could not create {VENV}.")


def install_system_packages(packages: list[str]) -> bool:
    """With apt, where that is allowed without a password. Else print the line to run."""
    if not shutil.which("apt-get"):
        return True
    missing = [package for package in packages if not _installed(package)]
    if not missing:
        return True
    say(f"Installing {' '.join(missing)} with apt.")
    apt = ["env", "DEBIAN_FRONTEND=noninteractive", "apt-get"]
    if os.geteuid():
        apt = ["sudo", "-n", *apt]
    _succeeds(*apt, "update")
    if _succeeds(*apt, "install", "-y", "--no-install-recommends", *missing):
        return True
    say(f"That did not work. Run this, then try again:\n  sudo apt install {' '.join(missing)}")
    return False


def _installed(package: str) -> bool:
    # Newer releases add t64 to some names.
    query = ["dpkg-query", "-W", "-f", "${Status}\n", package, f"{package}t64"]
    return b"ok installed" in subprocess.run(query, capture_output=True).stdout


def _succeeds(*command: str | Path) -> bool:
    try:
        return subprocess.run(command, capture_output=True).returncode == 0
    except OSError:
        return False


def run_python(*arguments: str) -> None:
    """Hand over to the environment's Python, so that signals and the exit status are its own."""
    command = [str(PYTHON), *arguments]
    if os.name != "nt":
        os.execv(PYTHON, command)
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C is for the child, which ends its file
    sys.exit(subprocess.run(command).returncode)
