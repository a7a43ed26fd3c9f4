"""The installed program against the kernel's Bluetooth stack, BlueZ and bleak, in one boot."""

import compileall
import json
import sysconfig
from pathlib import Path

import numpy as np
import pytest

from mindgauge.app.storage.recordings import open_recording
from support import machine
from support.bluetooth import Headset, assert_in_place
from support.headset import counts_of
from support.recordings import edf_counts

pytestmark = pytest.mark.rig

OLDER_X = Headset("E50202E9", seconds=60)
PLUS = Headset("3B9ACCA6", "epoc-plus", 0x625)
NEWER_X = Headset("0A1B2C3D", "epoc-x", 0x730, firmware_in_key=0x740)
OFF_S = (4, 7)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    try:
        kernel = machine.prepare(bluetooth=True)
    except machine.CannotBoot as why:
        pytest.skip(str(why))
    for package in ("bumble", "bleak", "dbus_fast"):  # compiling there would take minutes
        compileall.compile_dir(Path(sysconfig.get_path("purelib")) / package, quiet=2)
    folder = tmp_path_factory.mktemp("rig")
    plan = [OLDER_X.as_json() | {"off_s": OFF_S}, PLUS.as_json(), NEWER_X.as_json()]
    (folder / "plan.json").write_text(json.dumps(plan), encoding="utf-8")
    script = Path(__file__).with_name("bluetooth_guest.py")
    console = machine.boot(kernel, script, folder, timeout_s=1200)
    said = [text_of(path) for path in folder.glob("*.err")]
    assert "All scenarios ran." in console, "\n".join([console, *said])
    return folder


def text_of(path):
    return path.read_text(encoding="utf-8")


def test_each_state_is_told_as_it_comes(folder):
    said = text_of(folder / "day.err")
    start = ["service is not running", "No Bluetooth adapters", "switched off", "Streaming"]
    later = ["stopped sending", "Streaming", "stopped answering", "Streaming", "Recorded"]
    for words in start + later:
        assert words in said
        said = said.split(words, 1)[1]
    assert text_of(folder / "day.status") == "0"


def test_every_sample_keeps_its_place_through_off_and_on_and_a_frozen_pump(folder):
    counts, is_bad = edf_counts(folder / "day.edf", 128, 16)
    assert_in_place(counts, is_bad, OLDER_X)
    edges = np.flatnonzero(np.diff(is_bad, append=True))
    before, off, *later = np.diff(edges, prepend=-1) / 128
    assert before == pytest.approx(OFF_S[0], abs=0.25)
    assert 3 <= off < 9
    assert len(later) == 3  # received, frozen, received
    assert later[-1] > 2.5


def test_monitor_does_not_pick_among_several(folder):
    assert text_of(folder / "several.status") == "1"
    assert PLUS.name in text_of(folder / "several.err")
    assert NEWER_X.name in text_of(folder / "several.err")


def test_only_the_named_headset_is_used_and_it_is_let_go_and_never_written_to(folder):
    events = [line for line in text_of(folder / "air.log").splitlines() if line[-3:] != " on"]
    assert [line for line in events if OLDER_X.name not in line] == [
        f"{headset.name} {event}"
        for headset in (PLUS, NEWER_X)
        for event in ("connected", "disconnected")
    ]
    assert not any("written" in line for line in events)


def test_a_user_without_permission_is_told_so(folder):
    assert json.loads(text_of(folder / "denied.out"))["state"] == "no-permission"


def test_doctors_capture_of_an_epoc_plus_opens_again(folder):
    found = json.loads(text_of(folder / "doctor.out"))
    assert (found["state"], found["model"], found["lost"]) == ("streaming", "EPOC+", 0)
    recording = open_recording(folder / "plus.bin")
    heard = recording.read(0, recording.n_samples)
    assert len(heard) == found["samples"] > 2.5 * 128
    assert_in_place(counts_of(heard), heard.filled, PLUS)


def test_python_records_an_epoc_x_with_the_newer_cipher(folder):
    counts, is_bad = edf_counts(folder / "python.edf", 128, 16)
    assert len(counts) == 6 * 128 and not is_bad.any()
    assert_in_place(counts, is_bad, NEWER_X)
    assert int(text_of(folder / "python.out")) >= 8
