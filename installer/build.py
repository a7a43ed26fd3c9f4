"""Build dist/Mindgauge-VERSION-setup.exe, the installer for Windows. It runs on Linux."""

import argparse
from pathlib import Path

import pins
from tools import HERE, PROJECT, ROOT, WORK, need, run, say
from tree import lay_out

SETUP = ROOT / "dist" / f"Mindgauge-{PROJECT['version']}-setup.exe"


def build() -> None:
    """Make SETUP from the pins and this checkout."""
    need("makensis", "nsis")
    pins.check()
    say("Gathering Python and the pinned packages.")
    tree = lay_out()
    say("Compressing them, which takes a few minutes.")
    pack(tree, PROJECT["version"], SETUP)
    say(f"Built {SETUP}, of {SETUP.stat().st_size / 1e6:.0f} MB.")


def pack(tree: Path, version: str, setup: Path) -> None:
    """Wrap a folder in an installer, with the list by which its files are removed again."""
    paths = sorted(tree.rglob("*"), reverse=True)  # a folder comes after all that it holds
    names = ("\\".join(path.relative_to(tree).parts) for path in paths)
    file_list = WORK / "mindgauge-files.txt"
    file_list.write_bytes("".join(f"{name}\r\n" for name in names).encode("utf-16-le"))
    values = {
        "VERSION": version,
        "TREE": tree,
        "FILE_LIST": file_list,
        "SIZE_KB": sum(path.stat().st_size for path in paths) // 1024,
        "SETUP": setup,
    }
    setup.parent.mkdir(exist_ok=True)
    definitions = (f"-D{name}={value}" for name, value in values.items())
    run("makensis", "-V2", "-WX", *definitions, HERE / "mindgauge.nsi")


if __name__ == "__main__":
    argparse.ArgumentParser(description=__doc__).parse_args()
    build()
