"""The places and outside programs that the installer's scripts share. Needs nothing but Python."""

import functools
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
WORK = ROOT / "build" / "installer"
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
PYTHON_VERSION = "3.12"
"""The newest for which pyedflib has a Windows wheel. The tests check our files with it."""
FOR_WINDOWS = (
    "--python-platform=x86_64-pc-windows-msvc",
    f"--python-version={PYTHON_VERSION}",
    "--only-binary=:all:",
)

sys.path.append(str(ROOT / "scripts"))


def say(text: str) -> None:
    """Tell how far the work is."""
    print(text, file=sys.stderr, flush=True)


def run(*command: str | Path, given: str = "") -> str:
    """The output of a program, with `given` as its input. If it fails, end with all it said."""
    done = subprocess.run(command, input=given, capture_output=True, text=True, cwd=ROOT)
    if done.returncode:
        sys.exit(f"{done.stdout}{done.stderr}\nThis failed: {' '.join(map(str, command))}")
    return done.stdout


def need(program: str, *debian_packages: str) -> None:
    """Install the packages with apt where that is allowed, and end if the program is missing."""
    from environment import install_system_packages

    if not install_system_packages(list(debian_packages)) or not shutil.which(program):
        sys.exit(f"This needs `{program}` on the PATH. docs/windows.md lists what to install.")


def emptied(folder: Path) -> Path:
    """Make the folder anew."""
    if folder.exists():
        shutil.rmtree(folder)
    folder.mkdir(parents=True)
    return folder


def conda_environment(name: str, *arguments: str) -> Path:
    """A new folder of conda-forge's packages. micromamba keeps the downloads for next time."""
    need("micromamba")
    folder = WORK / name
    emptied(folder).rmdir()
    channel = ("--override-channels", "--channel=conda-forge")
    run("micromamba", "create", "--yes", "--prefix", folder, *channel, *arguments)
    return folder


@functools.cache
def host_programs() -> Path:
    """The folder of uv, and of a Python that runs here and writes the bundled one's bytecode."""
    return conda_environment("host", f"python={PYTHON_VERSION}", "uv") / "bin"


def uv(*arguments: str | Path, given: str = "") -> str:
    """Run one of uv's commands."""
    programs = host_programs()
    return run(programs / "uv", *arguments, "--python", programs / "python", given=given)
