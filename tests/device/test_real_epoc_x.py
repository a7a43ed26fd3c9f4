"""Real reports of the EPOC X, against values worked out without this decoder."""

import json

import numpy as np
import pytest

from mindgauge.app.engine.pipeline import Pipeline
from mindgauge.app.storage.recordings import ReadOptions, open_recording
from mindgauge.device.decoding.contact import EPOC_X_LEVEL_STARTS, contact_levels
from mindgauge.device.decoding.keys import KEYS, Cipher, Clues
from mindgauge.device.decoding.layouts import EPOC_X
from mindgauge.device.decoding.motion import up_direction
from mindgauge.device.feature_report import read_feature_report
from mindgauge.montage import CHANNELS, WIRE_ORDER
from support.headset import counts_of
from support.recordings import need_pyedflib
from support.worn_epoc_x import FEATURE_REPORT, worn_stream

LONG_ENOUGH = ["epocx_0740.bin", "epocx_0740_end.bin", "epocx_0720.bin", "epocx_legacy_plain.bin"]


def load(data, name):
    folder = data / "captures/epocx"
    everything = json.loads((folder / "expected.json").read_text("utf-8"))
    assert set(everything) == {*LONG_ENOUGH, "epocx_0720_pair.bin"}
    return folder / name, everything[name]


@pytest.mark.parametrize("name", LONG_ENOUGH)
def test_a_capture_decodes(data, name):
    path, expected = load(data, name)
    options = ReadOptions(expected["serial"], feature_report=expected["feature_report_hex"])
    recording = open_recording(path, options)
    chunk = recording.read(0, recording.n_samples)
    counts = counts_of(chunk)
    assert (chunk.info.model, chunk.info.rate_hz) == ("EPOC X", expected["rate_hz"])
    assert len(chunk) == expected["eeg_reports"] - expected["repeated_reports"]
    assert not chunk.filled.any()
    assert counts[0].tolist() == expected["first_counts"]
    assert counts[-1].tolist() == expected["last_counts"]
    # The expected sums count a repeated report twice.
    surplus = expected["count_sums"] - counts.sum(axis=0)
    assert surplus.tolist() in (counts.tolist() if expected["repeated_reports"] else [[0] * 14])
    assert chunk.battery_percent == expected["battery_percent"]
    assert np.abs(chunk.motion).max() < 10, "these headsets lay still"


@pytest.mark.parametrize("name", ["epocx_0720.bin", "epocx_0720_pair.bin"])
def test_fields_of_the_older_firmware(data, name):
    path, expected = load(data, name)
    plain = Cipher(KEYS["epoc-x-older"], Clues(expected["serial"])).decrypt(path.read_bytes())
    packets = EPOC_X.unpack(plain, np.zeros(len(plain)))
    assert packets["counts"].sum(axis=0).tolist() == expected["count_sums"]
    assert packets["counter"][0] == expected["first_counter"]
    for counter, reading in expected["nonzero_contact_by_counter"].items():
        assert packets["status"][packets["counter"] == int(counter)].tolist() == [reading]
    words = plain[plain[:, 1] == 32, 2:14].copy().view(">i2")
    motion = expected["first_motion"]
    assert words[0].tolist() == motion["quaternion"] + motion["acceleration"]
    # The accelerometer confirms the order and the signs of the quaternion's components.
    np.testing.assert_allclose(up_direction(words[:, :3] / 16384), words[:, 3:] / 8191, atol=0.05)


@pytest.mark.parametrize("name", ["epocx_0740.bin", "epocx_0720_pair.bin"])
def test_feature_reports(data, name):
    expected = load(data, name)[1]
    facts = read_feature_report(bytes.fromhex(expected["feature_report_hex"]))
    assert (facts.model, f"{facts.firmware:04X}") == ("EPOC X", expected["firmware"])
    assert facts.headset_id.hex().upper() == expected["headset_id"]
    assert (facts.rate_hz, facts.bits) == (expected["rate_hz"], 16)


def test_contact_levels_are_the_vendors(data):
    agree = []
    for path in (data / "files/edf_emotivpro").glob("*epocx*.edf"):
        with need_pyedflib().EdfReader(str(path)) as edf:
            signals = {name: edf.readSignal(n) for n, name in enumerate(edf.getSignalLabels())}
        for slot, name in enumerate(WIRE_ORDER):
            rows = np.flatnonzero(signals["COUNTER"].round()[:-2] % 64 == slot)[4:]
            starts = EPOC_X_LEVEL_STARTS[[CHANNELS.index(name)]]
            ours = contact_levels(signals["RAW_CQ"][rows], starts)
            agree += (ours == signals[f"CQ_{name}"][rows + 2].round()).tolist()
    assert len(agree) > 4000
    assert np.mean(agree) > 0.995


def test_a_worn_headset_with_motion_on_gives_readings(data, tmp_path):
    reports, counts = worn_stream(data, 20)
    (tmp_path / "x.bin").write_bytes(reports)
    recording = open_recording(tmp_path / "x.bin", ReadOptions(feature_report=FEATURE_REPORT.hex()))
    chunk = recording.read(0, recording.n_samples)
    np.testing.assert_array_equal(counts_of(chunk), counts)
    assert {(e.state, e.degraded) for e in Pipeline().process(chunk)} == {("ok", False)}
    assert 55 < chunk.battery_percent < 70
