"""The notes beside a capture."""

import json
import shutil
from datetime import datetime
from pathlib import Path

import pytest

from mindgauge.app.errors import InputError
from mindgauge.app.storage.recordings import ReadOptions, open_recording
from mindgauge.device.simulator.transmitter import FEATURE_REPORT

SAMPLE = Path(__file__).parents[1] / "samples/capture-v1.bin"
GIVEN = ReadOptions(feature_report=FEATURE_REPORT.hex())


@pytest.fixture
def capture(tmp_path):
    for path in SAMPLE.parent.glob(f"{SAMPLE.name}*"):
        shutil.copy(path, tmp_path)
    return tmp_path / SAMPLE.name


def change_notes(capture, encoding="utf-8", **fields):
    path = Path(f"{capture}.json")
    path.write_text(json.dumps(json.loads(path.read_bytes()) | fields), encoding)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_version_1_opens_with_its_true_gap(capture, encoding):
    change_notes(capture, encoding)
    recording = open_recording(capture)
    assert (recording.info.model, recording.n_samples, recording.warnings) == ("EPOC X", 512, ())
    assert [(gap.onset_s, gap.duration_s) for gap in recording.gaps] == [(1.5, 2.0)]
    assert recording.start == datetime(2026, 3, 1, 9, 30)


def test_version_2_opens_a_capture_by_bluetooth():
    recording = open_recording(SAMPLE.with_name("capture-v2.bin"))
    assert (recording.info.model, recording.n_samples, recording.warnings) == ("EPOC X", 256, ())
    assert recording.start == datetime(2026, 12, 1, 9, 30)


@pytest.mark.parametrize("fault", ["too few", "backwards", "not a number", "days apart"])
def test_arrival_times_that_cannot_be_right_are_left_out(capture, fault):
    times_s = json.loads(Path(f"{capture}.json").read_bytes())["arrivals_s"]
    last = {"too few": [], "backwards": [0], "not a number": [None], "days apart": [1e9]}[fault]
    change_notes(capture, arrivals_s=times_s[:-1] + last)
    recording = open_recording(capture)
    assert recording.n_samples == 256
    assert "arrival times" in recording.warnings[0]


@pytest.mark.parametrize("text", ["", "[]", '{"format_version": 1, "serial": 7}', '{"format'])
def test_damaged_notes_are_named_and_the_options_still_work(capture, text):
    Path(f"{capture}.json").write_text(text, "utf-8")
    with pytest.raises(InputError, match=r"(?s)is damaged.*feature_report"):
        open_recording(capture)
    assert open_recording(capture, GIVEN).n_samples == 256


def test_notes_from_a_later_release_say_so(capture):
    change_notes(capture, format_version=3)
    with pytest.raises(InputError, match="newer Mindgauge"):
        open_recording(capture)
