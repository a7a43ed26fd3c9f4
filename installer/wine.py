"""A stand-in for Windows 10, made of Wine on a virtual screen.

What Wine lacks is supplied inside its own folder, so that the program under test stays as shipped.
"""

import os
import re
import shutil
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeVar

from tools import WORK, conda_environment, emptied, need, run

T = TypeVar("T")

FOLDER = WORK / "wine"
LIBRARIES = WORK / "wine-libraries"
USER = "Zoë Müller"
"""Puts a space and letters beyond ASCII in every path."""
DRIVE = FOLDER / "prefix" / "drive_c"
HOME = DRIVE / "users" / USER
PATIENCE_S = 120
OVERRIDES = (
    "mscoree,mshtml,winemenubuilder.exe,winedbg.exe,winebrowser.exe=d",  # nothing may pop up
    "ucrtbase=n,b",  # Wine's has no complex numbers, which numpy needs
    "wbemprox=d",  # Python's WMI query aborts in Wine, and Python can do without WMI
)


def fetch(qt_core: Path) -> None:
    """Install Wine, and gather the libraries of Windows that it lacks. This needs the network."""
    need("wine", "wine", "wine64", "fonts-wine", "fonts-liberation")
    need("xdotool", "xdotool", "xvfb", "xauth", "iproute2", "binutils-mingw-w64-x86-64")
    source = conda_environment("wine-sources", "--platform=win-64", "--no-deps", "icu", "ucrt")
    [icu] = source.glob("Library/bin/icuuc?*.dll")
    version = icu.stem.removeprefix("icuuc")
    emptied(LIBRARIES)
    for name in (icu.name, f"icudt{version}.dll", "ucrtbase.dll"):
        shutil.copy(icu.with_name(name), LIBRARIES)
    # Qt calls Windows' copy of ICU, whose functions have no version in their names.
    called = {name.decode() for name in re.findall(rb"(?:ucnv|UCNV)_\w+", qt_core.read_bytes())}
    _write_forwarder("icuuc", {name: f"{icu.stem}.{name}_{version}" for name in called})
    # Libraries that are written in Rust take their random numbers from here.
    _write_forwarder("bcryptprimitives", {"ProcessPrng": "advapi32.SystemFunction036"})


def _write_forwarder(name: str, targets: dict[str, str]) -> None:
    """A DLL with no code, which passes each call on to another DLL."""
    definition = WORK / f"{name}.def"
    exports = "".join(f"{export} = {target}\n" for export, target in targets.items())
    definition.write_text(f"LIBRARY {name}.dll\nEXPORTS\n{exports}")
    library = LIBRARIES / f"{name}.dll"
    run("x86_64-w64-mingw32-ld", "--shared", "--entry=0", "-o", library, definition)


def isolated(*command: str | Path) -> int:
    """Run a command on a virtual screen, with no network but a loopback of its own."""
    namespace = ("unshare", "--net", *(["--map-root-user"] if os.geteuid() else []))
    with_loopback = ("sh", "-c", 'ip link set lo up && exec "$@"', "sh")
    screen = ("xvfb-run", "--auto-servernum", "--server-args=-screen 0 1600x1000x24")
    return subprocess.run([*namespace, *with_loopback, *screen, *command]).returncode


@contextmanager
def new_windows() -> Iterator[None]:
    """Boot a new Wine for the functions below, and end all its programs afterwards."""
    os.environ.pop("MINDGAUGE_HOME", None)
    os.environ.pop("QT_QPA_PLATFORM", None)
    os.environ.update(
        HOME=str(emptied(FOLDER)),
        LC_ALL="C.UTF-8",
        USER=USER,
        WINEARCH="win64",
        WINEDEBUG="-all",
        WINEDLLOVERRIDES=";".join(OVERRIDES),
        WINEPREFIX=str(DRIVE.parent),
    )
    try:
        _quietly("wineboot", "--init")
        _quietly("wine", "reg", "add", r"HKCU\Software\Wine", "/v", "Version", "/d", "win10", "/f")
        _quietly("wineserver", "--wait")
        shutil.copytree(LIBRARIES, DRIVE / "windows" / "system32", dirs_exist_ok=True)
        # Qt would have Wine convert the screen's colour profile, which aborts.
        shutil.rmtree(DRIVE / "windows/system32/spool/drivers/color")
        # Services that the first program starts would hold its output open for ever.
        _quietly("wineserver", "--persistent")
        _quietly("wineboot")
        yield
    finally:
        subprocess.run(["wineserver", "--kill"])


def _quietly(*command: str | Path) -> None:
    nothing = subprocess.DEVNULL
    subprocess.run(
        command, stdin=nothing, stdout=nothing, stderr=nothing, check=True, timeout=PATIENCE_S
    )


def windows_path(path: Path) -> str:
    """What Windows programs call a file."""
    name = f"C:/{path.relative_to(DRIVE)}" if path.is_relative_to(DRIVE) else f"Z:{path}"
    return name.replace("/", "\\")


def call(*command: str | Path, status: int = 0) -> str:
    """Run a Windows program to its end, check its exit status, and return its output."""
    words = [windows_path(word) if isinstance(word, Path) else word for word in command]
    pipe, deadline_s = subprocess.PIPE, time.monotonic() + PATIENCE_S
    process = subprocess.Popen(["wine", *words], stdin=pipe, stdout=pipe, stderr=pipe, cwd=HOME)
    # A service that Wine starts meanwhile can hold the pipes open, so their end is not awaited.
    while True:
        has_ended = process.poll() is not None
        try:
            streams = process.communicate(timeout=1)
            break
        except subprocess.TimeoutExpired as so_far:
            streams = so_far.stdout or b"", so_far.stderr or b""
            if has_ended or time.monotonic() > deadline_s:
                break
    output, errors = (each.decode(errors="replace") for each in streams)
    assert process.poll() == status, f"{words} gave the status {process.poll()}:\n{output}{errors}"
    return output


def start(shortcut: Path, *arguments: str) -> None:
    """Open a shortcut as the Start menu does: with no console, and without waiting."""
    _quietly("wine", "start", "/unix", shortcut, *arguments)


def n_processes(program: Path) -> int:
    """How many times the program is running. Each of Wine's processes is one of Linux's."""
    count = 0
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):  # it has just ended, or is someone else's
            if (process / "comm").read_text().strip() == program.name:
                count += os.fsencode(program) in (process / "maps").read_bytes()
    return count


def wait_for(what: str, look: Callable[[], T]) -> T:
    """The first true value that `look` returns."""
    deadline_s = time.monotonic() + PATIENCE_S
    while not (found := look()):
        assert time.monotonic() < deadline_s, f"Waited in vain for {what}."
        time.sleep(0.25)
    return found


def windows_titled(pattern: str) -> list[str]:
    """The ids of the windows on the screen whose title matches."""
    search = ["xdotool", "search", "--onlyvisible", "--name", pattern]
    return subprocess.run(search, capture_output=True, text=True).stdout.split()


def press(keys: str, title: str) -> None:
    """Wait for a window, and press keys in it."""
    window = wait_for(f"a window titled {title}", lambda: windows_titled(title))[0]
    run("xdotool", "windowfocus", window, "sleep", "1", "key", keys)


def screenshot(name: str) -> None:
    """Save the screen in Wine's folder."""
    from PIL import ImageGrab

    ImageGrab.grab(xdisplay=os.environ["DISPLAY"]).save(FOLDER / f"{name}.png")
