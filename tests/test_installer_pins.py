import tomllib
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parent.parent


def pins(name):
    lines = (ROOT / "installer/pins" / name).read_text("utf-8").splitlines()[1:]
    return dict(line.replace("==", "=").split("=")[:2] for line in lines)


def test_the_installer_bundles_a_fitting_version_of_every_dependency():
    python = pins("python.txt")["python"]
    windows = {
        "os_name": "nt",
        "platform_machine": "AMD64",
        "platform_system": "Windows",
        "python_full_version": python,
        "python_version": python.rpartition(".")[0],
        "sys_platform": "win32",
    }
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    pinned = pins("packages.txt")
    unmet = [
        str(wanted)
        for wanted in map(Requirement, project["dependencies"])
        if not wanted.marker or wanted.marker.evaluate(windows)
        if (name := canonicalize_name(wanted.name)) not in pinned
        or pinned[name] not in wanted.specifier
    ]
    assert not unmet, "Run `python3 installer/pins.py`, and commit the result."
