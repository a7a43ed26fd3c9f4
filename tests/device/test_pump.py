"""The real pump process in real time, behind a queue as short as that of macOS."""

import ctypes
import os
import subprocess
import sys
import time
from threading import Event

import numpy as np
import psutil
import pytest

from mindgauge.app.engine.engine import Engine
from mindgauge.app.storage.recordings import open_recording
from mindgauge.device.chunk import Chunk, join
from mindgauge.device.source import DeviceError
from mindgauge.device.usb.dongle import HIDAPI
from mindgauge.device.usb.headset import HeadsetSource, dongle_present
from support.headset import PLUS_256, counts_of, gaps_of, sent_counts
from support.hidapi import install_in_pump

BLOCKED_S = 10
HEADSET = """
from support.headset import PLUS_256, on_air
from support.hidapi import FakeDongle, RealTimeHidapi

hidapi = RealTimeHidapi(FakeDongle(on_air(14, PLUS_256)))
enumerate, device = hidapi.enumerate, hidapi.device
"""
SPINNER = f"""
import time

before = time.perf_counter()
while time.process_time() < {3 * BLOCKED_S}:
    now = time.perf_counter()
    if now - before > 0.06:
        print(now - before, flush=True)
    before = now
"""


@pytest.fixture
def headset(monkeypatch, tmp_path):
    install_in_pump(monkeypatch, tmp_path, HEADSET)


class BusyCores:
    """Keeps every core busy, and notes each time that the computer itself stood still."""

    def __enter__(self):
        command = [sys.executable, "-c", SPINNER]
        self._spinners = [
            subprocess.Popen(command, stdout=subprocess.PIPE) for _ in range(os.cpu_count())
        ]
        return self

    def __exit__(self, *error):
        self.pauses_s = []
        for spinner in self._spinners:
            spinner.kill()
            self.pauses_s += map(float, spinner.communicate()[0].split())


def pumps(parent=None):
    children = psutil.Process(parent).children(recursive=True)
    return [child for child in children if "mindgauge.device.usb.pump" in child.cmdline()]


def hold_the_interpreter(seconds):
    """As a long call into a library does. No other thread of this process can run."""
    if sys.platform == "win32":
        ctypes.PyDLL("kernel32").Sleep(1000 * seconds)
    else:
        ctypes.PyDLL(None).sleep(seconds)


@pytest.mark.alone
def test_no_report_is_lost_with_every_core_busy_and_the_main_thread_blocked(headset, tmp_path):
    """384 reports a second fill the queue in 78 ms.

    A host may pause a busy virtual machine for longer, and no program can read then. So the
    pauses that the cores saw limit the gaps' number and total length. With none, nothing is lost.
    """
    engine = Engine(HeadsetSource(), seconds=BLOCKED_S + 2)
    engine.start_recording(tmp_path / "busy.edf")
    with BusyCores() as cores, engine:
        while not (engine.snapshot().t or engine.finished):
            time.sleep(0.05)
        hold_the_interpreter(BLOCKED_S)
        while not engine.finished:
            pass
    chunk = open_recording(tmp_path / "busy.edf").read(0, (BLOCKED_S + 2) * 256)
    assert len(gaps_of(chunk)) <= len(cores.pauses_s)
    assert chunk.filled.sum() <= 256 * sum(cores.pauses_s)
    received = ~chunk.filled
    sent = sent_counts(14, PLUS_256)[: 12 * 256]
    np.testing.assert_array_equal(counts_of(chunk)[received], sent[received])
    assert not pumps()


def test_an_unhurried_engine_gets_every_sample_in_longer_chunks_and_keeps_up(headset):
    engine, chunks, lags_s = Engine(HeadsetSource()), [], []
    engine.set_unhurried(True)
    for item in engine.source.stream(Event()):
        if isinstance(item, Chunk):
            chunks.append(item)
            lags_s.append(engine.clock() - item.arrival_s)
            if item.end_index >= 3 * 256:
                break
    assert len(chunks) < 30 and lags_s[-1] < 1 and not join(chunks).filled.any()
    engine.add_listener(print)
    assert not engine.source.may_gather


@pytest.mark.parametrize("harm", [psutil.Process.kill, psutil.Process.suspend])
def test_a_pump_that_dies_or_freezes_is_replaced(headset, harm, monkeypatch):
    monkeypatch.setattr("mindgauge.device.pump.process.FROZEN_S", 1.5)
    stop, chunks, states = Event(), [], []
    for item in HeadsetSource().stream(stop):
        if not isinstance(item, Chunk):
            states.append(item.state)
            continue
        if not chunks:
            harm(pumps()[0])
        chunks.append(item)
        if states.count("streaming") == 2 and not item.filled.any():
            stop.set()
    assert states == ["streaming", "reader-stopped", "streaming"]
    assert len(gaps_of(join(chunks))) == 1
    assert not pumps()


def test_a_pump_that_freezes_as_it_starts_does_not_outlast_the_stop(monkeypatch, tmp_path):
    install_in_pump(monkeypatch, tmp_path, "import time; time.sleep(600)")
    monkeypatch.setattr("mindgauge.device.pump.process.FROZEN_S", 0.3)
    stop = Event()
    stop.set()
    assert [item.state for item in HeadsetSource().stream(stop)] == ["reader-stopped"]
    assert not pumps()


def test_where_no_process_can_be_started_the_thread_reads(headset, monkeypatch, caplog):
    monkeypatch.setattr(sys, "executable", "/no/such/python")
    monkeypatch.setitem(sys.modules, HIDAPI, None)  # so that the import below is undone
    monkeypatch.delitem(sys.modules, HIDAPI)
    assert dongle_present()
    assert "did not start" in caplog.text


@pytest.mark.parametrize("is_plugged", [False, True])
def test_the_pump_ends_when_the_program_is_killed(monkeypatch, tmp_path, is_plugged):
    source = HEADSET if is_plugged else "device = None\ndef enumerate(*ids): return []"
    install_in_pump(monkeypatch, tmp_path, source)
    program = (
        "import threading; from mindgauge.device.usb.headset import HeadsetSource\n"
        "for item in HeadsetSource().stream(threading.Event()): print(flush=True)"
    )
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join(sys.path))
    with subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.PIPE) as running:
        running.stdout.readline()
        (pump,) = pumps(running.pid)
        running.kill()
    for _ in range(200):
        if not pump.is_running() or pump.status() == psutil.STATUS_ZOMBIE:
            return
        time.sleep(0.05)
    pytest.fail("the pump outlived the program")


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("raise ImportError('no libudev')", "no libudev.*\n.*force-reinstall hidapi"),
        ("class Device: ...", "Another package"),
    ],
)
def test_a_broken_library_gets_its_remedy(monkeypatch, tmp_path, source, words):
    install_in_pump(monkeypatch, tmp_path, source)
    with pytest.raises(DeviceError, match=words):
        dongle_present()
    assert not pumps()
