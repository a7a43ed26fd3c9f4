"""Makes the project's own environment in .venv. Needs nothing but Python."""

import hashlib
import importlib.util
import os
import shutil
import signal
import subprocess
import sys
import sysconfig
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
_PYTHON_IN_VENV = "Scripts/python.exe" if os.name == "nt" else "bin/python"
PYTHON = VENV / _PYTHON_IN_VENV
PYTHONS = ("3.11", "3.12", "3.13", "3.14")
"""Those on which every dependency has a wheel."""
QT_PACKAGES = (ROOT / "resources/qt-packages.txt").read_text("ascii").split()
_NEEDED_BYTES = 2 * 10**9


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def dependencies() -> list[str]:
    import tomllib  # late, so that a Python without it is told that it is too old

    return tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]


def oldest_dependencies() -> list[str]:
    """Each pinned to the oldest version that is allowed."""
    return [requirement.replace(">=", "==", 1) for requirement in dependencies()]


def prepare(extra: str = "", *, oldest: bool = False) -> Path:
    """Install the project, unless that is done for this pyproject. Returns the Python that has it.

    With `oldest`, it gets the oldest dependencies that it allows, in an environment of their own.
    """
    if sys.version_info < (3, 11):  # noqa: UP036  this runs before pip can say so
        sys.exit("Mindgauge needs Python 3.11 or later. Run this again with a newer Python.")
    if oldest and _python_version() != PYTHONS[0]:
        sys.exit(f"The oldest versions have wheels for Python {PYTHONS[0]}. Run this with that.")
    venv = VENV / "oldest" if oldest else VENV
    python, stamp = venv / _PYTHON_IN_VENV, venv / f"installed-{extra or 'program'}"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    if python.exists() and stamp.exists() and stamp.read_text() == wanted:
        return python
    say(f"Setting up {venv.relative_to(ROOT)}. The first time takes a minute or two.")
    if _failure(python, "-m", "pip", "--version"):
        _create(venv)
    # An older wheel is better than a newer release that needs a compiler.
    options = ["--quiet", "--disable-pip-version-check", "--prefer-binary"]
    targets = ["-e", f".[{extra}]" if extra else ".", *(oldest_dependencies() if oldest else [])]
    pip = [python, "-m", "pip", "install", *options, *targets]
    if subprocess.run(pip, cwd=ROOT, stdout=sys.stderr).returncode:
        sys.exit("\n".join(["pip could not install Mindgauge. Its reason is above.", *_remedies()]))
    stamp.write_text(wanted)
    return python


def _python_version() -> str:
    return f"{sys.version_info[0]}.{sys.version_info[1]}"


def _remedies() -> list[str]:
    """For what is wrong with this computer, and would not be plain from pip's own words."""
    remedies = []
    if _python_version() not in PYTHONS:
        remedies.append(
            f"Some libraries may have no build for Python {_python_version()} yet. "
            f"Delete {VENV}, and run this again with Python {PYTHONS[-1]}."
        )
    if sys.maxsize < 2**32 or sysconfig.get_config_var("Py_GIL_DISABLED"):
        remedies.append(
            "Qt has no build for a 32-bit or a free-threaded Python. "
            f"Delete {VENV}, and run this again with the usual 64-bit Python."
        )
    if (free := shutil.disk_usage(ROOT).free) < _NEEDED_BYTES:
        remedies.append(
            f"Only {free // 10**6} MB are free in {ROOT}, and it needs {_NEEDED_BYTES // 10**6}."
        )
    return remedies


def _create(venv: Path) -> None:
    command = (sys.executable, "-m", "venv", "--clear", venv)
    failure = _failure(*command)
    # Debian ships venv's pip as a package of its own.
    if failure and not importlib.util.find_spec("ensurepip"):
        install_system_packages([f"python{_python_version()}-venv"])
        failure = _failure(*command)
    if failure:
        sys.exit(f"Python could not create {venv}:\n{failure}")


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
    _failure(*apt, "update")  # the lists that are there may do
    if failure := _failure(*apt, "install", "-y", "--no-install-recommends", *missing):
        say(f"That did not work: {failure.splitlines()[-1]}")
        say(f"Run this, then try again:\n  sudo apt install {' '.join(missing)}")
    return not failure


def _installed(package: str) -> bool:
    # Newer releases add t64 to some names.
    query = ["dpkg-query", "-W", "-f", "${Status}\n", package, f"{package}t64"]
    return b"ok installed" in subprocess.run(query, capture_output=True).stdout


def _failure(*command: object) -> str:
    """Run the command. Returns what it said if it failed, and "" if it did not."""
    try:
        result = subprocess.run(list(map(str, command)), capture_output=True)
    except OSError as error:
        return str(error)
    if not result.returncode:
        return ""
    said = (result.stdout + result.stderr).decode(errors="replace").strip()
    return said or f"It ended with status {result.returncode}."


def run_python(*arguments: str, python: Path = PYTHON) -> None:
    """Hand over to the environment's Python, so that signals and the exit status are its own."""
    command = [str(python), *arguments]
    if os.name != "nt":
        os.execv(python, command)
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C is for the child, which ends its file
    sys.exit(subprocess.run(command).returncode)
