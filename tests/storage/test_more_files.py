"""Ordinary files from many sources, against the values that another parser found in them."""

import json
import os
from pathlib import Path

import numpy as np
import pytest

from mindgauge.app.errors import InputError
from mindgauge.app.storage.recordings import ReadOptions, open_recording
from mindgauge.device.source import DeviceError
from support.recordings import everything

pytestmark = pytest.mark.usefixtures("either_parser")

REFUSALS = {
    "insight_pro.csv": "Insight",
    "insight_pro.edf": "Insight",
    "made_epocx_other_key.bin": "firmware",
}


def cases():
    path = Path(os.environ.get("MINDGAUGE_DATA", "")) / "more-files/expected.json"
    return json.loads(path.read_bytes()) if path.is_file() else {"no data": {}}


@pytest.mark.parametrize("name", cases())
def test_an_ordinary_file_gives_its_expected_values(data, name):
    expected, path = cases()[name], data / "more-files" / name
    options = ReadOptions(expected.get("serial"), expected.get("channel_order"))
    if "rows" not in expected:
        with pytest.raises((InputError, DeviceError), match=REFUSALS[name]):
            open_recording(path, options)
        return
    recording = open_recording(path, options)
    chunk, rate_hz = everything(recording), recording.info.rate_hz
    assert rate_hz == expected["rate"]
    # The BDF was written one step short of these values, as pyedflib also finds.
    tolerance_uv = 0.13 if name == "made_pro.bdf" else 0.011
    assert chunk.samples_uv[0] == pytest.approx(expected["first_row"], abs=tolerance_uv)

    # A made file counts its missing rows too, and a real one only those that it holds.
    made = name.startswith("made_")
    samples = np.arange(len(chunk)) if made else np.flatnonzero(~chunk.filled)
    assert len(samples) == expected["rows"]
    markers = [(round(marker.onset_s * rate_hz), marker.text) for marker in recording.markers]
    assert markers == [(samples[each["sample"]], each["text"]) for each in expected["markers"]]

    gaps = expected.get("gaps", [])
    assert len(recording.gaps) == expected.get("counter_skips", len(gaps))
    for found, gap in zip(recording.gaps, gaps, strict=False):
        onset_s = gap["t"] if made else (samples[gap["after_row"]] + 1) / rate_hz
        assert found.onset_s == onset_s
        assert found.duration_s == pytest.approx(gap["seconds"], abs=0 if made else 0.03)
