"""What a user does with the installer and the installed program, step by step, under Wine."""

import hashlib
import json
import os
import re
import time
from pathlib import Path

import pyedflib

import wine
from build import SETUP, pack
from tools import PROJECT, WORK, emptied, say
from wine import HOME, call, press, screenshot, wait_for, windows_path, windows_titled

PROGRAM = HOME / "AppData/Local/Programs/Mindgauge"
COMMAND = PROGRAM / "bin/mindgauge.exe"
PYTHON = PROGRAM / "python/python.exe"
UNINSTALLER = PROGRAM / "uninstall.exe"
SHORTCUT = HOME / "AppData/Roaming/Microsoft/Windows/Start Menu/Programs/Mindgauge.lnk"
PROFILES_AND_SETTINGS = HOME / "AppData/Local/Mindgauge"
LOG = PROFILES_AND_SETTINGS / "Logs/mindgauge.log"
RECORDINGS = HOME / "Documents/Mindgauge"
USERS_OWN = [PROGRAM / "notes.txt", PROGRAM / "python/Lib/site-packages/mindgauge/mine.edf"]
LIST_OF_PROGRAMS = r"HKCU\Software\Microsoft\Windows\CurrentVersion\Uninstall\Mindgauge"
LONG_PATH = ";".join(rf"%SystemDrive%\tools\{number}" for number in range(100))
MAIN_WINDOW = " Mindgauge$"
MARKER = 'Größe & "50%"'
IN_USE, FOLDER_TAKEN = 3, 4
MOST_BYTES = 150e6
IMPORT_EVERYTHING = """
import importlib.metadata as metadata, pkgutil, mindgauge
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name as plain
needed = {plain(Requirement(line).name) for line in metadata.requires("mindgauge")}
for module, packages in metadata.packages_distributions().items():
    if needed & set(map(plain, packages)) and module.isidentifier():
        __import__(module)
for module in pkgutil.walk_packages(mindgauge.__path__, "mindgauge."):
    __import__(module.name)
"""


def check_installed_copy() -> None:
    """Each step builds on those before it, and raises if its promise is broken."""
    for step in (
        installs,
        has_all_that_it_imports,
        reads_a_real_capture,
        shows_an_error_at_the_start,
        waits_for_the_headset,
        records_and_reports_in_the_window,
        upgrades,
        uninstalls,
    ):
        began_s = time.monotonic()
        try:
            step()
        except BaseException:
            screenshot("failure")
            say(f"Failed: {step.__name__}. See {wine.FOLDER / 'failure.png'} and {LOG}.")
            raise
        say(f"Under Wine, it {step.__name__.replace('_', ' ')}: {time.monotonic() - began_s:.0f} s")


def installs() -> None:
    assert SETUP.stat().st_size < MOST_BYTES
    user_path = ("/v", "Path", "/t", "REG_EXPAND_SZ", "/d", LONG_PATH, "/f")
    call("reg", "add", r"HKCU\Environment", *user_path)
    in_the_way = _write(PROGRAM / "python/python.exe")
    call(SETUP, "/S", status=FOLDER_TAKEN)
    assert _files(PROGRAM) == {in_the_way} and in_the_way.read_text() == in_the_way.name
    in_the_way.unlink()

    call(SETUP, "/S", "/COMMAND=no")
    assert _user_path() == LONG_PATH
    assert PROJECT["version"] in call("reg", "query", LIST_OF_PROGRAMS, "/v", "DisplayVersion")
    assert (PROGRAM / "licences/PyQt6-Qt6/LICENSE").exists()
    assert _files(PROGRAM) == _shipped_files()
    RECORDINGS.mkdir()


def has_all_that_it_imports() -> None:
    call(PYTHON, "-c", IMPORT_EVERYTHING)
    os.environ.update(PYTHONHOME=r"C:\another", PYTHONPATH=r"C:\another")
    assert "another" not in call(PYTHON, "-c", "import sys; print(sys.path)")
    del os.environ["PYTHONHOME"], os.environ["PYTHONPATH"]


def reads_a_real_capture() -> None:
    if "MINDGAUGE_DATA" not in os.environ:
        assert not os.environ.get("MINDGAUGE_NO_SKIPS"), "MINDGAUGE_DATA is not set."
        say("The next step is skipped: set MINDGAUGE_DATA to the folder of real recordings.")
        return
    captures = Path(os.environ["MINDGAUGE_DATA"]).resolve() / "captures"
    expected = json.loads((captures / "expected.json").read_bytes())["epoc_worn.bin"]
    source = (windows_path(captures / "epoc_worn.bin"), "--serial", expected["serial"])
    edf = RECORDINGS / "capture.edf"
    play = ("--profile", "stew", "--speed", "max", "--json", "--record", edf)
    lines = map(json.loads, call(COMMAND, "monitor", *source, *play).splitlines())
    assert any(line.get("workload") is not None for line in lines)
    with pyedflib.EdfReader(str(edf)) as reader:
        counts = [reader.readSignal(n, digital=True)[: expected["eeg_packets"]] for n in range(14)]
    assert [int(signal.sum()) for signal in counts] == expected["count_sums"]
    assert [signal[0] for signal in counts] == expected["first_counts"]
    assert [signal[-1] for signal in counts] == expected["last_counts"]

    wine.start(SHORTCUT, "open", *source, "--profile", "stew", "--speed", "2")
    wait_for("the window", lambda: windows_titled(MAIN_WINDOW))
    time.sleep(7)
    screenshot("capture")
    _quit()


def shows_an_error_at_the_start() -> None:
    wine.start(SHORTCUT, "open", "missing.edf")
    wait_for("the dialog", lambda: windows_titled("Mindgauge error"))
    time.sleep(1)
    screenshot("error")
    press("Return", "Mindgauge error")
    _wait_for_the_end()
    assert re.search("ERROR .*missing.edf", LOG.read_text("utf-8"))
    LOG.unlink()


def waits_for_the_headset() -> None:
    wine.start(SHORTCUT)
    wait_for("the window, and the process that reads USB", lambda: _n_running() == 2)
    _quit()


def records_and_reports_in_the_window() -> None:
    edf = RECORDINGS / "shift.edf"
    wine.start(SHORTCUT, "open", "simulator", "--profile", "stew", "--record", windows_path(edf))
    wait_for("the recording", edf.exists)
    call(COMMAND, "mark", MARKER)

    before = _files(PROGRAM)
    call(SETUP, "/S", status=IN_USE)
    # _?= makes it run in place, so that its status comes back. NSIS allows no quotes around it.
    call("cmd", "/c", _batch('"%~1\\uninstall.exe" /S _?=%~1'), PROGRAM, status=IN_USE)
    assert _files(PROGRAM) == before and SHORTCUT.exists()

    time.sleep(5)  # for the gauge to give readings
    press("ctrl+r", MAIN_WINDOW)
    press("ctrl+p", MAIN_WINDOW)
    press("Return", "report")
    report = wait_for("the report", lambda: next(RECORDINGS.glob("*.html"), None))
    wait_for("the report's process to end", lambda: _n_running() == 1)
    screenshot("report")
    _quit()
    assert "</html>" in report.read_text("utf-8") and "Größe" in report.read_text("utf-8")
    with pyedflib.EdfReader(str(edf)) as reader:
        assert MARKER in reader.readAnnotations()[2]
    assert not LOG.exists() or " ERROR " not in LOG.read_text("utf-8")
    assert _files(PROGRAM) == _shipped_files(), "Running wrote files, such as missing bytecode."


def upgrades() -> None:
    for path in (*USERS_OWN, PROFILES_AND_SETTINGS / "profiles/P07.json"):
        _write(path)
    stored = _users_files()
    older, outdated = emptied(WORK / "older"), "python/Lib/site-packages/mindgauge/gone/old.py"
    _write(older / outdated)
    pack(older, "0.0.1", WORK / "older.exe")
    call(WORK / "older.exe", "/S", r"/D=C:\elsewhere")
    assert _files(PROGRAM) == {*USERS_OWN, *_shipped_files(older)}
    assert "no" in call("reg", "query", LIST_OF_PROGRAMS, "/v", "Command").split()

    call(SETUP, "/S", "/COMMAND=yes")
    assert _files(PROGRAM) == {*USERS_OWN, *_shipped_files()}
    assert not (PROGRAM / outdated).parent.exists()
    assert _users_files() == stored
    assert _user_path() == f"{LONG_PATH};{windows_path(COMMAND.parent)}"
    assert call(COMMAND, "--version").split() == ["mindgauge", PROJECT["version"]]


def uninstalls() -> None:
    stored = _users_files()
    call(UNINSTALLER, "/S")
    wait_for("the uninstaller to remove itself", lambda: not UNINSTALLER.exists())
    its_folders = {folder for path in USERS_OWN for folder in path.parents}
    assert set(PROGRAM.rglob("*")) - its_folders == set(USERS_OWN)
    assert _users_files() == stored
    assert not SHORTCUT.exists()
    assert _user_path() == LONG_PATH
    call("reg", "query", LIST_OF_PROGRAMS, status=1)


def _quit() -> None:
    press("ctrl+q", MAIN_WINDOW)
    _wait_for_the_end()


def _wait_for_the_end() -> None:
    wait_for("Mindgauge to end", lambda: not _n_running())


def _n_running() -> int:
    return wine.n_processes(PROGRAM / "python/pythonw.exe")


def _user_path() -> str:
    exported = wine.DRIVE / "environment.reg"
    call("reg", "export", r"HKCU\Environment", exported, "/y")
    text = exported.read_text("utf-16").replace("\\\n", "")
    [digits] = re.findall(r'^"Path"=hex\(2\):(.*)', text, re.MULTILINE)  # 2 is REG_EXPAND_SZ
    return bytes.fromhex(digits.replace(",", "")).decode("utf-16-le").rstrip("\0")


def _batch(line: str) -> Path:
    path = wine.DRIVE / "line.bat"
    path.write_text(f"{line}\nexit %errorlevel%\n", newline="\r\n")
    return path


def _write(path: Path) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(path.name)
    return path


def _files(folder: Path) -> set[Path]:
    return {path for path in folder.rglob("*") if path.is_file()}


def _shipped_files(tree: Path = WORK / "tree") -> set[Path]:
    copied = {PROGRAM / path.relative_to(tree) for path in _files(tree)}
    return copied | {UNINSTALLER, PROGRAM / "mindgauge-files.txt"}


def _users_files() -> dict[Path, bytes]:
    paths = {*USERS_OWN, *_files(RECORDINGS), *_files(PROFILES_AND_SETTINGS)}
    return {path: hashlib.sha256(path.read_bytes()).digest() for path in paths}
