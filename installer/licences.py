"""Gathers the licence of everything that the installer bundles into one folder, with a list."""

import re
import shutil
from importlib.metadata import Distribution, distributions
from pathlib import Path

from pins import conda_packages
from tools import conda_environment

# The wheels of pyserial and pylsl leave these licences out, and conda-forge's packages have them.
MISSING_FROM_WHEELS = ("pyserial", "liblsl")
INTRODUCTION = """\
Mindgauge is free software under the GPL-3.0. It comes with the programs and libraries below.
Their licences are in the folders here. They are unchanged, except that unused files are left out.
Their source code is published with these versions on PyPI and conda-forge, and Qt's by qt.io.
"""


def collect_licences(conda: Path, packages: Path, folder: Path) -> None:
    """From the conda environment that Python came in, and from the folder of wheels."""
    names = []
    for part in conda_packages(conda):
        names.append(f"{part['name']} {part['version']} ({part['license']})")
        _copy_conda_texts(part, folder)
    for part in conda_packages(conda_environment("licences", "--no-deps", *MISSING_FROM_WHEELS)):
        _copy_conda_texts(part, folder)
    for package in distributions(path=[str(packages)]):
        names.append(f"{package.name} {package.version}")
        _copy_wheel_texts(package, folder / package.name)
    listing = "\n".join([INTRODUCTION, *sorted(names, key=str.lower), ""])
    (folder / "README.txt").write_text(listing, "utf-8")


def _copy_conda_texts(part: dict[str, str], folder: Path) -> None:
    texts = Path(part["extracted_package_dir"]) / "info" / "licenses"
    if texts.exists():  # SQLite, for one, is in the public domain
        shutil.copytree(texts, folder / part["name"])


def _copy_wheel_texts(package: Distribution, folder: Path) -> None:
    files = package.files or []
    texts = [
        file
        for file in files
        if re.search(r"licen[cs]e|copying|notice", str(file), re.IGNORECASE)
        and file.suffix not in (".py", ".pyi")
    ]
    # A few wheels have no such file. Their description names the authors and the project's home.
    for file in texts or [file for file in files if file.name == "METADATA"]:
        copy = folder.joinpath(*file.parts[1:])
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(file.locate(), copy)
