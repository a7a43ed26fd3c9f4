"""Renew the versions that the installer bundles, so that they cover pyproject.toml.

A package keeps its version if it can. --upgrade takes the newest of all, and of Python's parts.
"""

import argparse
import json
import sys
from pathlib import Path

from tools import FOR_WINDOWS, HERE, PROJECT, PYTHON_VERSION, WORK, conda_environment, uv

PACKAGES = HERE / "pins" / "packages.txt"
PYTHON = HERE / "pins" / "python.txt"
# MNE opens FIF files, and a user with no Python could not add it. distlib has the launcher.
REQUIREMENTS = [*PROJECT["dependencies"], *PROJECT["optional-dependencies"]["mne"], "distlib"]
# conda-forge's Python asks for these. Windows has its own ucrt, and nothing uses the others.
NOT_BUNDLED = {"ca-certificates", "packaging", "pip", "setuptools", "tk", "tzdata", "ucrt", "wheel"}
HEADING = "# Written by `python3 installer/pins.py`."


def read(path: Path) -> list[str]:
    """The pins in one of the two files."""
    return [line for line in path.read_text("utf-8").splitlines() if not line.startswith("#")]


def resolve(requirements: list[str], preferred: list[str]) -> list[str]:
    """Pins of all that the requirements need on Windows, at the preferred versions if it can."""
    WORK.mkdir(parents=True, exist_ok=True)
    result = WORK / "resolved.txt"
    _write(result, preferred)  # uv keeps the versions that it finds in its output
    options = ("--no-header", "--no-annotate", "--output-file", result)
    uv("pip", "compile", "-", *FOR_WINDOWS, *options, given="\n".join(requirements))
    return read(result)


def check() -> None:
    """End the program unless the pins are exactly what the requirements need."""
    pinned = read(PACKAGES)
    if differing := set(pinned) ^ set(resolve(REQUIREMENTS, pinned)):
        sys.exit(
            f"The installer's pins do not match pyproject.toml: {', '.join(sorted(differing))}.\n"
            "Run `python3 installer/pins.py`, and commit the result."
        )


def conda_packages(folder: Path) -> list[dict[str, str]]:
    """conda's record of each package in an environment, without those that are never bundled."""
    parts = [json.loads(path.read_bytes()) for path in sorted(folder.glob("conda-meta/*.json"))]
    return [part for part in parts if part["name"] not in NOT_BUNDLED]


def _newest_python() -> list[str]:
    folder = conda_environment("python", "--platform=win-64", f"python={PYTHON_VERSION}")
    return ["{name}={version}={build}".format(**part) for part in conda_packages(folder)]


def _write(path: Path, pins: list[str]) -> None:
    path.write_text("\n".join([HEADING, *pins, ""]), "utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--upgrade", action="store_true")
    upgrade = parser.parse_args().upgrade
    if upgrade:
        _write(PYTHON, _newest_python())
    _write(PACKAGES, resolve(REQUIREMENTS, [] if upgrade else read(PACKAGES)))


if __name__ == "__main__":
    main()
