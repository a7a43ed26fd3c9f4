import json

import numpy as np
import pytest

from mindgauge.app.cli.doctor import UDEV_RULE
from mindgauge.app.cli.main import main
from mindgauge.app.storage.recordings import open_recording
from mindgauge.device import checkup
from mindgauge.device.simulator.transmitter import FEATURE_REPORT, SERIAL, Transmitter
from mindgauge.device.simulator.wearer import SimulatedWearer
from support.headset import EPOC_X, counts_of, gaps_of, on_air, reports_of, sent_counts, split
from support.hidapi import FakeDongle, FakeHidapi


@pytest.fixture
def doctor(monkeypatch, capsys):
    def doctor(dongles, *arguments):
        hidapi = FakeHidapi(*dongles).install(monkeypatch)
        monkeypatch.setattr(checkup, "now", hidapi.clock)
        monkeypatch.setattr("mindgauge.app.cli.doctor.now", hidapi.clock)
        monkeypatch.setattr(checkup._Deadline, "wait", lambda _, seconds: hidapi.sleep(seconds))
        status = main(["doctor", *map(str, arguments)])
        doctor.took_s = hidapi.clock()
        return status, *capsys.readouterr()

    return doctor


def wearing(**wearer):
    reports, indices = Transmitter(SimulatedWearer(**wearer)).send(7 * 128)
    return [FakeDongle(list(zip(indices / 128, split(reports), strict=True)))]


@pytest.mark.parametrize(
    ("dongles", "state", "check"),
    [
        ([], "no-dongle", "Dongle"),
        ([FakeDongle(), FakeDongle(serial="SN-2")], "several-dongles", "Dongle"),
        ([FakeDongle(allowed_from_s=np.inf)], "no-permission", "Permission"),
        ([FakeDongle()], "headset-silent", "Headset"),
        ([FakeDongle(on_air(9), "SN-WRONG")], "no-key", "Key"),
    ],
)
def test_it_names_the_check_that_fails_and_ends_in_the_stated_time(doctor, dongles, state, check):
    status, out, err = doctor(dongles)
    *passed, failed, remedy = out.splitlines()
    assert status == 1
    assert "5 s" in err
    assert 5 <= doctor.took_s < 5.5
    assert all(line.split()[1] == "ok" for line in passed)
    assert failed.split()[:2] == [check, "FAILED"]
    found = json.loads(doctor(dongles, "--json")[1])
    assert (found["state"], found["samples"], found["contact"]) == (state, 0, None)
    assert found["remedy"]
    assert remedy.endswith(found["remedy"])


def test_it_says_that_the_stores_python_hides_the_profiles_and_the_inbox(doctor, monkeypatch):
    monkeypatch.setattr("sys.base_prefix", r"C:\Program Files\WindowsApps\Python.3.13_x64")
    assert "Store" not in doctor([])[1]  # MINDGAUGE_HOME is the remedy
    monkeypatch.setattr("mindgauge.app.cli.main.start_log", lambda: None)
    monkeypatch.delenv("MINDGAUGE_HOME")
    assert "Microsoft Store" in doctor([])[1].splitlines()[-1]
    assert "MINDGAUGE_HOME" in json.loads(doctor([], "--json")[1])["python_warning"]
    monkeypatch.setattr("sys.base_prefix", r"C:\Python313")
    assert json.loads(doctor([], "--json")[1])["python_warning"] is None


def test_on_linux_it_gives_the_command_for_the_udev_rule(doctor, monkeypatch):
    monkeypatch.setattr("sys.platform", "linux")
    assert str(UDEV_RULE) in doctor([FakeDongle(allowed_from_s=np.inf)])[1]
    assert UDEV_RULE.exists()


def test_a_streaming_headset(doctor):
    status, out, _ = doctor(wearing(sensors_off={"T7"}, packet_loss=0.1), "--json")
    found = json.loads(out)
    assert status == 0
    assert [found[key] for key in ("state", "serial", "bits", "rate")] == [
        "streaming",
        SERIAL,
        14,
        128,
    ]
    assert found["lost"] / found["samples"] == pytest.approx(0.1, abs=0.04)
    assert (found["battery"], found["contact"]["T7"], found["contact"]["T8"]) == (85.2, 0, 4)


@pytest.mark.parametrize(
    ("wearer", "advice"),
    [
        ({}, "Contact    ok"),
        ({"sensors_off": {"O2", "F7"}}, "Wet or move F7, O2."),
        ({"worn": False}, "CMS and DRL first"),
        ({"packet_loss": 0.2}, "Move the dongle nearer"),
    ],
)
def test_advice(doctor, wearer, advice):
    assert advice in doctor(wearing(**wearer))[1]


def test_it_goes_on_as_soon_as_the_remedy_works(doctor):
    dongle = FakeDongle(on_air(9, start_s=20), plugged=[(10, 99)])
    status, _, err = doctor([dongle], "--wait", 60, "--seconds", 2)
    assert status == 0
    assert err.index("No dongle") < err.index("silent") < err.index("Streaming")
    assert doctor.took_s == pytest.approx(22, abs=0.3)


@pytest.mark.parametrize("serial", [SERIAL, "SN-WRONG"])
def test_a_capture_holds_the_raw_reports_and_is_never_overwritten(doctor, tmp_path, serial):
    path, dongles = tmp_path / "capture.bin", [FakeDongle(on_air(3), serial)]
    assert "together with capture.bin.json" in doctor(dongles, "--capture", path)[1]
    assert path.read_bytes() == reports_of(3)
    status, _, err = doctor(dongles, "--capture", path)
    assert status == 1
    assert "exists already" in err
    assert path.read_bytes() == reports_of(3)


def test_a_capture_opens_with_no_options_and_keeps_its_long_gaps(doctor, tmp_path):
    path, lost = tmp_path / "x.bin", range(512, 1200)
    dongle = FakeDongle(on_air(7, EPOC_X, lost=[lost]), feature_reports=[(0, FEATURE_REPORT)])
    status, out, _ = doctor([dongle], "--capture", path, "--seconds", 7)
    assert status == 0
    assert f"EPOC X, firmware 0x740, feature report {FEATURE_REPORT.hex()}" in out
    recording = open_recording(path)
    chunk = recording.read(0, recording.n_samples)
    assert gaps_of(chunk) == [lost]
    np.testing.assert_array_equal(counts_of(chunk)[1200:], sent_counts(7, EPOC_X)[1200:])
    assert recording.start is not None
    path.unlink()
    assert "x.bin.json exists already" in doctor([dongle], "--capture", path)[2]


def test_the_feature_report_can_be_given_for_a_dongle_that_keeps_it(doctor):
    dongles = [FakeDongle(on_air(6, EPOC_X))]
    assert json.loads(doctor(dongles, "--json")[1])["state"] == "no-key"
    found = json.loads(doctor(dongles, "--json", "--feature-report", FEATURE_REPORT.hex(":"))[1])
    assert (found["state"], found["model"], found["firmware"]) == ("streaming", "EPOC X", "0x740")
    assert "not a row of bytes in hex" in doctor(dongles, "--feature-report", "06f")[2]


def test_no_data_leaves_no_capture(doctor, tmp_path):
    _, out, err = doctor([], "--capture", tmp_path / "capture.bin", "--json")
    assert json.loads(out)["capture"] is None
    assert "not saved" in err
    assert not list(tmp_path.iterdir())


def test_a_serial_cannot_command_the_terminal(doctor):
    _, out, err = doctor([FakeDongle(on_air(6), "\x1b[2JSN-1")])
    assert "\x1b" not in out + err
