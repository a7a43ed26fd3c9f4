"""Test the Windows build under Wine. Run this on Debian, with the Python in .venv.

It builds the installer, runs the tests on the Python inside, and then installs, uses, upgrades and
uninstalls it.
"""

import argparse
import os
import shlex
import shutil
import subprocess
import sys

import pins
import wine
from build import build
from installed_copy import check_installed_copy
from tools import PROJECT, ROOT, WORK, emptied
from tree import install_packages

BUNDLED_PYTHON = WORK / "tree" / "python"
TESTING_PYTHON = WORK / "testing-python"
PYTEST_OPTIONS = (
    "-q",
    "-m=not rig",
    # On Windows, Qt shows a dialog of its own there, and waits for a click.
    "-k=not test_a_display_that_qt_cannot_open",
    r"--basetemp=C:\pytest",  # tests type its path, and QtTest aborts at the user's accented name
)


def make_testing_python() -> None:
    """A copy of the bundled Python, with the packages that only the tests need."""
    emptied(TESTING_PYTHON)
    shutil.copytree(
        BUNDLED_PYTHON,
        TESTING_PYTHON,
        ignore=shutil.ignore_patterns("*._pth"),  # tests give their processes a PYTHONPATH
        copy_function=os.link,
        dirs_exist_ok=True,
    )
    bundled = pins.read(pins.PACKAGES)
    wanted = pins.resolve([*bundled, *PROJECT["optional-dependencies"]["dev"]], [])
    install_packages(sorted(set(wanted) - set(bundled)), TESTING_PYTHON / "Lib" / "site-packages")


def run_tests(arguments: list[str]) -> int:
    """pytest's exit status under Wine."""
    environment = os.environ | {"QT_QPA_FONTDIR": "Z:/usr/share/fonts/truetype/liberation"}
    if data := os.environ.get("MINDGAUGE_DATA"):
        environment["MINDGAUGE_DATA"] = wine.windows_path((ROOT / data).resolve())
    environment.pop("MINDGAUGE_NO_SKIPS", None)  # some tests are for Linux alone
    pytest = ["wine", TESTING_PYTHON / "python.exe", "-m", "pytest", *PYTEST_OPTIONS]
    # Under Wine, Python starts only if its streams are pipes or a terminal.
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen([*pytest, *arguments], cwd=ROOT, env=environment, **pipes) as process:
        while output := process.stdout.read1():
            os.write(sys.stdout.fileno(), output)
    return process.returncode


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=("tests", "installer"))
    parser.add_argument("--pytest", default="", metavar="ARGUMENTS", help="to choose the tests")
    parser.add_argument("--no-build", action="store_true", help="use the last build")
    parser.add_argument("--isolated", action="store_true", help=argparse.SUPPRESS)
    args = parser.parse_args()
    if not args.isolated:
        if not args.no_build:
            build()
        wine.fetch(BUNDLED_PYTHON / "Lib/site-packages/PyQt6/Qt6/bin/Qt6Core.dll")
        if args.only != "installer":
            make_testing_python()
        return wine.isolated(sys.executable, __file__, "--isolated", *sys.argv[1:])
    with wine.new_windows():
        status = 0 if args.only == "installer" else run_tests(shlex.split(args.pytest))
        if args.only != "tests":
            check_installed_copy()
    return status


if __name__ == "__main__":
    sys.exit(main())
