import csv
import json

import mne
import numpy as np
import pytest

from mindgauge.app.cli.main import main
from mindgauge.app.storage.recordings import ReadOptions
from mindgauge.montage import CHANNELS
from support.recordings import need_pyedflib
from support.window import words_in


@pytest.fixture
def open_capture(open_window, data):
    def open_capture(name):
        facts = json.loads((data / "captures" / "expected.json").read_text("utf-8"))[name]
        return open_window(file=data / "captures" / name, options=ReadOptions(facts["serial"]))

    return open_capture


def test_a_worn_headset_reads_without_its_dry_sensor(open_capture):
    operator = open_capture("epoc_worn.bin")
    operator.wait(10)
    looks = operator.monitor.contact.map.looks
    assert [name for name, look in looks.items() if look.words == "no contact"] == ["O2"]
    assert operator.gauge.workload.value is not None


def test_a_headset_on_the_desk_gives_no_reading_and_says_why(open_capture):
    operator = open_capture("epoc_on_desk.bin")
    operator.wait(4)
    for _ in range(13):
        operator.wait(2)
        assert operator.gauge.workload.value is None
        assert "not worn" in words_in(operator.gauge)


def test_a_later_run_is_replayed_live_and_recorded_exactly(open_window, data, tmp_path, home):
    picks = ["--person", "n1", "--session", "1,2"]
    assert main(["calibrate", str(data / "nback" / "dataset.csv"), *picks, "--profile", "n1"]) == 0
    original, copy = data / "nback" / "n1_run3.edf", tmp_path / "copy.edf"
    operator = open_window(file=original, profile="n1", record=copy)
    operator.wait(50)
    operator.press("M")
    monitor = operator.monitor
    assert monitor.traces.view.strip.x_of(50) == pytest.approx(monitor.traces.view.width(), abs=2)
    assert np.isfinite(monitor.analysis.view.power_uv2).any()
    assert "good" in {look.words for look in monitor.contact.map.looks.values()}
    assert operator.gauge.workload.value is not None
    assert "n1 · calibrated just now" in operator.feed.origin.about[0]
    seen = operator.feed.snapshot.estimate
    operator.clock.advance(300)
    operator.sees(lambda: operator.engine.recording is None)

    wanted, got = (mne.io.read_raw_edf(path, verbose="error") for path in (original, copy))
    samples_uv = wanted.get_data(list(CHANNELS), units="uV")
    np.testing.assert_allclose(got.get_data(list(CHANNELS), units="uV"), samples_uv, atol=0.07)
    with need_pyedflib().EdfReader(str(copy)) as reader:
        np.testing.assert_allclose(reader.readSignal(0), samples_uv[0], atol=0.07)
        onsets_s, _, texts = reader.readAnnotations()
    found = dict(zip(texts, onsets_s, strict=True))
    assert found["marker"] == pytest.approx(50, abs=1.01 / 128)
    assert len(operator.feed.file.markers) > 50
    for marker in operator.feed.file.markers:
        assert min(abs(onsets_s[texts == marker.text] - marker.onset_s)) < 1 / 128
    assert set(got.annotations.description) == set(texts)

    (home / "profiles" / "n1.json").unlink()
    assert main(["export", "estimates", str(copy), "-o", str(tmp_path / "gauge.csv")]) == 0
    with (tmp_path / "gauge.csv").open(encoding="utf-8") as file:
        [row] = [row for row in csv.DictReader(file) if float(row["time_s"]) == seen.t]
    assert (float(row["workload"]), row["wearer"]) == (seen.workload, "n1")
