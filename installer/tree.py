"""Lays out the files that the installer copies: a plain Python, with Mindgauge installed in it."""

import io
import re
import shutil
import zipfile
from collections.abc import Iterable
from pathlib import Path

import pins
from licences import collect_licences
from tools import (
    FOR_WINDOWS,
    HERE,
    PYTHON_VERSION,
    WORK,
    conda_environment,
    emptied,
    host_programs,
    run,
    uv,
)

UNUSED_IN_PYTHON = (
    "DLLs/_*test*", "DLLs/xx*", "DLLs/_tkinter.pyd", "DLLs/*.ico", "Lib/ensurepip", "Lib/idlelib",
    "Lib/lib2to3", "Lib/pydoc_data", "Lib/site-packages", "Lib/test", "Lib/tkinter",
    "Lib/turtledemo", "Lib/venv", "**/__pycache__",
)  # fmt: skip
UNUSED_IN_PACKAGES = (
    "bin", "share", "distlib*", ".lock", "*/direct_url.json", "*/uv_cache.json", "**/tests",
    "pyqtgraph/examples", "PyQt6/bindings", "PyQt6/Qt6/qml", "PyQt6/Qt6/qsci",
    "PyQt6/Qt6/translations", "PIL/_avif.*", "mne/data/icos.fif.gz", "pyedflib/data/*.edf",
    *(f"**/*.{ending}" for ending in ("a", "c", "cpp", "h", "lib", "pxd", "pyx", "tp")),
)  # fmt: skip
# pyqtgraph and the icon need these, whether or not Mindgauge's own code names them.
QT_MODULES = {"QtOpenGL", "QtOpenGLWidgets", "QtSvg", "QtTest"}
LAUNCH = "import sys\nfrom mindgauge.app.cli.main import main\nsys.exit(main())\n"


def lay_out() -> Path:
    """Make the folder anew from the pins and this checkout, and return it."""
    tree = emptied(WORK / "tree")
    python, packages = tree / "python", tree / "python" / "Lib" / "site-packages"
    conda = conda_environment("python", "--platform=win-64", "--no-deps", *pins.read(pins.PYTHON))
    _copy_python(conda, python)
    install_packages([*pins.read(pins.PACKAGES), str(_build_wheel())], packages)
    collect_licences(conda, packages, tree / "licences")
    _write_command(packages / "distlib" / "t64.exe", tree / "bin" / "mindgauge.exe")
    _remove(packages, UNUSED_IN_PACKAGES)
    _trim_qt(python, packages)
    for name in ("mindgauge.ico", "user_path.py"):
        shutil.copy(HERE / name, tree)
    # Bytecode that is not checked against the source's date stays valid however it is copied.
    options = ("-q", "-j0", "--invalidation-mode=unchecked-hash", "-s", tree)
    run(host_programs() / "python", "-m", "compileall", *options, python / "Lib")
    return tree


def install_packages(wanted: list[str], folder: Path) -> None:
    """Unpack the Windows wheels of exactly these packages."""
    uv("pip", "install", *FOR_WINDOWS, "--no-deps", "--target", folder, *wanted)


def _build_wheel() -> Path:
    folder = emptied(WORK / "wheel")
    uv("build", "--out-dir", folder)  # by way of an sdist, so that no deleted module lingers
    return next(folder.glob("*.whl"))


def _copy_python(conda: Path, python: Path) -> None:
    for name in ("DLLs", "Lib"):
        shutil.copytree(conda / name, python / name)
    for path in (*conda.glob("*.exe"), *conda.glob("*.dll")):
        shutil.copy(path, python)
    _remove(python, UNUSED_IN_PYTHON)
    # conda keeps these in a folder that only an activated environment is sure to search.
    for path in _libraries_used(python.glob("DLLs/*.pyd"), conda.glob("Library/bin/*.dll")):
        if not (python / path.name).exists():
            shutil.copy(path, python / "DLLs")
    # With this file, Python ignores PYTHONPATH, PYTHONHOME and the packages of any other Python.
    search_path = python / f"python{PYTHON_VERSION.replace('.', '')}._pth"
    search_path.write_text("DLLs\nLib\nLib\\site-packages\n")


def _write_command(launcher: Path, command: Path) -> None:
    """A program like those that pip makes. A batch file would garble markers with & or %."""
    script = io.BytesIO()
    with zipfile.ZipFile(script, "w") as archive:
        archive.writestr(zipfile.ZipInfo("__main__.py"), LAUNCH)
    interpreter = b"#!<launcher_dir>\\..\\python\\python.exe\n"
    command.parent.mkdir()
    command.write_bytes(launcher.read_bytes() + interpreter + script.getvalue())


def _trim_qt(python: Path, packages: Path) -> None:
    """Keep the modules that Mindgauge imports, their libraries, and the plugins for those."""
    qt = packages / "PyQt6"
    sources = "\n".join(path.read_text("utf-8") for path in packages.glob("mindgauge/**/*.py"))
    imports = re.findall(r"^ *(?:from|import) PyQt6.*", sources, re.MULTILINE)
    wanted = QT_MODULES | set(re.findall(r"\bQt\w+", " ".join(imports)))
    for module in qt.glob("Q*.pyd"):
        if module.stem not in wanted:
            module.unlink()
    for library in python.glob("*.dll"):  # one C++ runtime for all, which is Python's
        (qt / "Qt6" / "bin" / library.name).unlink(missing_ok=True)
    libraries = set(qt.glob("Qt6/bin/*.dll"))
    used = _libraries_used(qt.glob("*.pyd"), libraries)
    for plugin in qt.glob("Qt6/plugins/*/*.dll"):
        named = {name.decode() for name in re.findall(rb"Qt6\w+\.dll", plugin.read_bytes())}
        if not named <= {library.name for library in used}:
            plugin.unlink()
    for library in libraries - used:
        library.unlink()
    for folder in qt.glob("Qt6/plugins/*"):
        if not any(folder.iterdir()):
            folder.rmdir()


def _libraries_used(binaries: Iterable[Path], libraries: Iterable[Path]) -> set[Path]:
    """Those of the libraries that the binaries name, or that those name in turn."""
    unseen, waiting, used = set(libraries), list(binaries), set()
    while waiting:
        content = waiting.pop().read_bytes().lower()
        named = {path for path in unseen if path.name.lower().encode() in content}
        unseen -= named
        used |= named
        waiting += named
    return used


def _remove(folder: Path, patterns: Iterable[str]) -> None:
    for pattern in patterns:
        for path in sorted(folder.glob(pattern), reverse=True):
            if path.is_dir():
                shutil.rmtree(path)
            else:
                path.unlink()
