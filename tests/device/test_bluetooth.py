"""The real Bluetooth pump in real time, on the stand-in for bleak."""

import json
import os
import subprocess
import sys
import time
from threading import Event

import psutil
import pytest

from mindgauge.app.api import Monitor
from mindgauge.app.cli.main import main
from mindgauge.app.storage.recordings import open_recording
from mindgauge.device.bluetooth.source import BluetoothSource
from mindgauge.device.chunk import Chunk, join
from mindgauge.device.source import DeviceError
from support.bluetooth import Headset, assert_in_place
from support.headset import counts_of, gaps_of

OURS, THEIRS = Headset(seconds=30), Headset("3B9ACCA6", "epoc-plus", 0x625)


def follow(source, *steps):
    """Each step is a state to wait for, and what to do then. Gives the chunks and those links."""
    stop, steps, chunks, links = Event(), list(steps), [], []
    for item in source.stream(stop):
        if isinstance(item, Chunk):
            chunks.append(item)
        elif steps and item.state == steps[0][0]:
            links.append(item)
            steps.pop(0)[1]()
            if not steps:
                stop.set()
    return chunks, links


def nothing():
    pass


def pumps(parent=None):
    children = psutil.Process(parent).children(recursive=True)
    return [child for child in children if "mindgauge.device.bluetooth.pump" in child.cmdline()]


def test_it_takes_the_only_headset_and_keeps_to_it_through_off_and_on(air):
    def switch_off():
        air.set(THEIRS)
        time.sleep(1.5)

    air.set(OURS, strangers=["Insight (11111111)", "A telephone"])
    source = BluetoothSource()
    chunks, _ = follow(
        source,
        ("streaming", switch_off),
        ("headset-silent", lambda: air.set(OURS, THEIRS)),
        ("streaming", nothing),
    )
    heard = join(chunks)
    assert [event for event in air.log if event != "scan"] == [f"connect {OURS.name}"] * 2
    assert len(max(gaps_of(heard), key=len)) > 1.4 * 128
    assert_in_place(counts_of(heard), heard.filled, OURS)
    assert source.name == "Headset E50202E9"
    assert not pumps() and not air.connected


def test_it_never_picks_among_several_even_if_one_goes(air):
    def one_goes():
        air.set(THEIRS, error="POWERED_OFF")

    air.set(OURS, THEIRS)
    steps = [("several-headsets", one_goes), ("bluetooth-off", lambda: air.set(THEIRS))]
    _, links = follow(BluetoothSource(), *steps, ("several-headsets", nothing))
    assert links[0].serials == ("3B9ACCA6", "E50202E9")
    assert set(air.log) == {"scan"}


def test_monitor_in_a_terminal_and_in_python_refuses_to_pick(air, capsys):
    air.set(OURS, THEIRS)
    assert main(["monitor", "bluetooth"]) == 1
    assert "bluetooth:3B9ACCA6" in capsys.readouterr().err
    with pytest.raises(DeviceError, match="2 headsets"), Monitor("bluetooth") as monitor:
        list(monitor)


def test_a_frozen_pump_is_replaced_while_the_system_holds_the_headset(air, monkeypatch):
    monkeypatch.setattr("mindgauge.device.pump.process.FROZEN_S", 1.5)
    air.set(OURS)
    steps = [("streaming", lambda: pumps()[0].suspend()), ("reader-stopped", nothing)]
    chunks, _ = follow(BluetoothSource("e50202e9"), *steps, ("streaming", nothing))
    heard = join(chunks)
    assert len(max(gaps_of(heard), key=len)) > 1.5 * 128
    assert_in_place(counts_of(heard), heard.filled, OURS)
    assert not pumps() and not air.connected


def test_a_headset_that_bonds_first_is_given_time(air):
    air.set(Headset(key="epoc-x", firmware=0x741, firmware_in_key=0x741, bonding_s=0.5))
    chunks, _ = follow(BluetoothSource(OURS.id), ("streaming", nothing))
    assert chunks[0].info.model == "EPOC X"


def test_the_headset_is_let_go_when_the_program_is_killed(air, monkeypatch):
    air.set(OURS)
    program = (
        "import threading; from mindgauge.device.bluetooth.source import BluetoothSource\n"
        "for item in BluetoothSource('E50202E9').stream(threading.Event()):\n"
        "    if hasattr(item, 'filled'): print(flush=True)"
    )
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join(sys.path))
    with subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.PIPE) as running:
        running.stdout.readline()
        (pump,) = pumps(running.pid)
        assert air.connected
        running.kill()
    for _ in range(200):
        if not pump.is_running() or pump.status() == psutil.STATUS_ZOMBIE:
            assert not air.connected
            return
        time.sleep(0.05)
    pytest.fail("the pump outlived the program")


@pytest.mark.parametrize(
    ("error", "state", "remedy"),
    [
        ("NO_BLUETOOTH", "no-adapter", "Plug in a Bluetooth adapter"),
        ("no-service", "no-adapter", "service is not running"),
        ("POWERED_OFF", "bluetooth-off", "Switch it on"),
        ("DENIED_BY_USER", "no-permission", "group bluetooth|rivacy"),
        ("bus-denied", "no-permission", "use Bluetooth (AccessDenied)."),
    ],
)
def test_each_fault_of_the_computer_has_its_remedy(air, error, state, remedy):
    air.set(error=error)
    _, (link,) = follow(BluetoothSource(), (state, nothing))
    assert any(words in link.message + link.remedy for words in remedy.split("|"))


@pytest.mark.parametrize("text", ["E50202E", "F0:00:00:00:00:01", "headset"])
def test_a_wrong_id_is_refused(text):
    with pytest.raises(DeviceError, match="8 hex digits"):
        BluetoothSource(text)


def test_doctor_says_to_unplug_the_dongle_if_the_headset_is_not_found(air, capsys):
    air.set(THEIRS)
    assert main(["doctor", "bluetooth:E50202E9", "--wait", "2"]) == 1
    passed, failed, remedy = capsys.readouterr().out.splitlines()
    assert passed.split() == ["Bluetooth", "ok"]
    assert failed.split()[:2] == ["Search", "FAILED"] and THEIRS.name in failed
    assert "unplug its dongle" in remedy and "first EPOC has no Bluetooth" in remedy


def test_doctor_saves_a_capture_that_opens_again(air, tmp_path, capsys):
    air.set(OURS)
    capture = tmp_path / "capture.bin"
    assert main(["doctor", "bluetooth", "--seconds", "2", "--capture", str(capture), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["bluetooth_id"], found["firmware"], found["lost"]) == ("E50202E9", "0x720", 0)
    recording = open_recording(capture)
    heard = recording.read(0, recording.n_samples)
    assert len(heard) == found["samples"] > 200
    assert heard.motion.any()
    assert_in_place(counts_of(heard), heard.filled, OURS)


def test_doctor_saves_what_no_key_decodes(air, tmp_path, capsys):
    air.set(Headset(key="epoc-x", firmware=0x750, firmware_in_key=0x999))
    capture = tmp_path / "capture.bin"
    assert main(["doctor", "bluetooth", "--seconds", "2", "--capture", str(capture)]) == 1
    out = capsys.readouterr().out
    assert "no known key decodes it. The firmware is 0x750" in out and "use its dongle" in out
    with pytest.raises(DeviceError, match="captured by Bluetooth"):
        open_recording(capture)
