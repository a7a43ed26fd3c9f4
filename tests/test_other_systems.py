"""What Windows and macOS do differently, against stand-ins that behave as their docs say."""

import ctypes
import errno
import os
import sys
import threading
from pathlib import Path
from types import SimpleNamespace

import pytest

from mindgauge.app import signals
from mindgauge.app.cli import info, main
from mindgauge.app.storage.disk import atomic
from mindgauge.app.storage.disk.atomic import write_atomically
from mindgauge.app.storage.markers.marker import Marker
from mindgauge.app.storage.recordings import open_recording
from mindgauge.app.storage.recordings.side_files.marker_file import marker_file_path
from mindgauge.app.storage.writing.writer import RecordingWriter
from support.fed import press_stop, wait_until
from support.recordings import EPOC, counted_chunk, read_with_mne

F_FULLFSYNC = 51
CTRL_C_EVENT, CTRL_CLOSE_EVENT = 0, 2


@pytest.fixture
def mac(monkeypatch):
    mac = SimpleNamespace(calls=[], refusal=None)

    def fcntl(descriptor, command):
        assert command == F_FULLFSYNC
        if mac.refusal:
            raise OSError(mac.refusal, "refused")
        mac.calls.append("full")

    monkeypatch.setattr(atomic, "sys", SimpleNamespace(platform="darwin"))
    monkeypatch.setitem(sys.modules, "fcntl", SimpleNamespace(fcntl=fcntl, F_FULLFSYNC=F_FULLFSYNC))
    monkeypatch.setattr(os, "fsync", lambda _: mac.calls.append("plain"))
    return mac


@pytest.mark.parametrize("refusal", [None, errno.ENOTSUP, errno.EINVAL, errno.ENOTTY])
def test_macos_syncs_to_the_drive_where_the_file_system_lets_it(mac, tmp_path, refusal):
    mac.refusal = refusal
    write_atomically(tmp_path / "settings.json", b"{}")
    writer = RecordingWriter(tmp_path / "run.edf", EPOC)
    writer.mark(Marker(0, "needs a wider copy " * 50))
    writer.write(counted_chunk(0, 128))
    writer.close()
    assert mac.calls == ["plain" if refusal else "full"] * 4  # settings, copy, EDF and status


def test_a_closed_console_waits_until_the_files_are_closed(monkeypatch):
    handlers, story, ended = [], [], threading.Event()

    def set_handler(handler, add):
        (handlers.append if add else handlers.remove)(handler)

    windll = SimpleNamespace(kernel32=SimpleNamespace(SetConsoleCtrlHandler=set_handler))
    monkeypatch.setattr(signals, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(ctypes, "windll", windll, raising=False)
    monkeypatch.setattr(ctypes, "WINFUNCTYPE", ctypes.CFUNCTYPE, raising=False)

    with signals.on_ending_signal(lambda: story.append(threading.current_thread()) or ended.set()):
        (handler,) = handlers
        assert not handler(CTRL_C_EVENT)
        windows = threading.Thread(
            target=lambda: handler(CTRL_CLOSE_EVENT) and story.append("killed")
        )
        windows.start()
        wait_until(ended.is_set)
        windows.join(0.1)
        story.append("closed")
    windows.join(30)
    assert story == [threading.main_thread(), "closed", "killed"]
    assert not handlers


@pytest.mark.parametrize(
    ("platform", "file", "quiet"),
    [("win32", None, True), ("win32", "a?", False), ("linux", None, False)],
)
def test_only_on_windows_is_an_invalid_argument_a_closed_pipe(
    monkeypatch, capsys, platform, file, quiet
):
    def run(args):
        raise OSError(errno.EINVAL, "Invalid argument", file)

    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing, "w") as pipe:
        system = SimpleNamespace(platform=platform, stdout=pipe, stderr=sys.stderr)
        monkeypatch.setattr(main, "sys", system)
        monkeypatch.setattr(info, "run", run)
        assert main.main(["info", "a.edf"]) == 1
    assert (capsys.readouterr().err == "") is quiet


@pytest.fixture
def viewer(monkeypatch):
    """Another program on Windows, which has every EDF open."""
    viewer, replace = SimpleNamespace(is_open=True, refusals=0), Path.replace

    def refusing(self, target):
        if viewer.is_open and target.suffix == ".edf":
            viewer.refusals += 1
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", refusing)
    return viewer


@pytest.mark.parametrize("closes_at_s", [3, 22, None])
def test_markers_that_need_more_room_outwait_a_program_with_the_file_open(
    viewer, tmp_path, closes_at_s
):
    markers = [Marker(1.5, "long " * 300 + "\x14"), *[Marker(2, "twice")] * 2]
    markers += [Marker(2 + n / 128, f"burst {n}") for n in range(900)]
    markers += [Marker(15, "BAD_gap"), Marker(24.25, "last", 0.25)]
    writer = RecordingWriter(tmp_path / "run.edf", EPOC)
    for marker in markers:
        writer.mark(marker)
    chunk = counted_chunk(0, 25 * 128 - 7, [(700, 720)])
    for second in range(25):
        viewer.is_open &= second != closes_at_s
        writer.write(chunk.cut(second * 128, second * 128 + 128))
        writer.sync()
    warning = writer.close()

    recording = open_recording(writer.path)
    assert list(recording.markers) == sorted(markers)
    assert recording.n_samples == len(chunk)
    assert [gap.onset_s * 128 for gap in recording.gaps] == [700]
    assert 0 < viewer.refusals <= 4
    assert not list(tmp_path.glob(".*"))
    if closes_at_s is None:
        assert "run.edf.markers.csv" in warning
    else:
        assert warning is None and not marker_file_path(writer.path).exists()
        assert len(read_with_mne(writer.path)[1]) == len(markers) + 2  # the gap and the padding


def test_a_program_with_the_file_open_does_not_split_the_recording(viewer, fed_engine, tmp_path):
    fed_engine.start_recording(tmp_path / "a.edf")
    fed_engine.feed(2)
    fed_engine.mark("long" * 300)
    fed_engine.feed(2)
    (path,) = press_stop(fed_engine)
    recording = open_recording(path)
    assert (recording.duration_s, [m.text for m in recording.markers]) == (4, ["long" * 300])
    assert any("a.edf.markers.csv" in notice.text for notice in fed_engine.take_notices())
