"""Files that other programs wrote oddly, against the values that they are known to hold."""

import json
import re

import pytest

from mindgauge.app.storage.doubt import FLAGS, InDoubt
from mindgauge.app.storage.recordings import ReadOptions, open_recording

# What each file must be warned of. The others must open without a word.
WARNINGS = {
    "cykit_blankcsv_lossy.csv": ["CyKit", "missing"],
    "eeglab_v73.set": [],
    "emokit_encrypted_UD00000000001874.csv": [],
    "emokit_repeated_rows.csv": ["672 of 896 rows repeat"],
    "emokit_slow_52hz.csv": ["52", "missing"],
    "emotiv_3ch_markers.xdf": [],
    "fieldtrip_and_raw.mat": ["14-bit counts"],
    "marker0_column.csv": [],
    "marker_column_unnamed.csv": ["has no name"],
    "marker_stream_twice.xdf": ["recorded twice"],
    "openvibe.gdf": [],
    "openvibe_signal_unnamed.xdf": [],
    "table.csv.gz": [],
    "two_clocks.xdf": ["3 markers of 'ExpMarkers' are left out.*different clocks"],
    "unnamed_plus_label.mat": ["taken as a label", "128 Hz is assumed"],
}
MARKERS_LEFT_OUT = {"two_clocks.xdf"}


@pytest.fixture
def known(data):
    return json.loads((data / "odd-files/expected.json").read_bytes())


def test_every_odd_file_is_listed(known):
    assert set(known) == set(WARNINGS)


def opened_as_asked(path, answer):
    """A file that needs an answer must ask for that very option first."""
    if not answer:
        return open_recording(path)
    flag, value = answer.split()
    with pytest.raises(InDoubt) as refusal:
        open_recording(path)
    (option,) = (each for each in refusal.value.doubt.options if FLAGS[each] == flag)
    return open_recording(path, ReadOptions(**{option: value}))


@pytest.mark.parametrize("name", WARNINGS)
def test_an_odd_file_is_read_rightly_or_asks_what_mends_it(data, known, name):
    expected = known[name]
    recording = opened_as_asked(data / "odd-files" / name, expected.get("options"))
    assert (recording.info.rate_hz, recording.n_samples) == (expected["rate"], expected["rows"])
    assert recording.read(0, 1).samples_uv[0] == pytest.approx(expected["first_row_uV"], abs=0.01)

    markers = [] if name in MARKERS_LEFT_OUT else expected["markers"]
    assert [(round(marker.onset_s, 6), marker.text) for marker in recording.markers] == [
        (marker["t"], marker["text"]) for marker in markers
    ]
    lost_s = sum(gap.duration_s for gap in recording.gaps)
    assert lost_s == pytest.approx(expected.get("lost_seconds", 0), abs=0.005)
    for warning, words in zip(recording.warnings, WARNINGS[name], strict=True):
        assert re.search(words, str(warning))
