"""Whatever is cut from a file or written over it, it opens and plays, or is refused in words."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mindgauge.app.errors import InputError
from mindgauge.app.storage.markers.marker import Marker
from mindgauge.app.storage.recordings import open_recording
from mindgauge.app.storage.recordings.overview import last_battery_percent, median_contact
from mindgauge.app.storage.writing.conversion import convert
from mindgauge.montage import CHANNELS
from support.recordings import (
    counted_chunk,
    edf_bytes,
    eeg_signals,
    record,
    table_text,
    vendor_edf,
    vendor_signals,
)
from support.stored import set_markers

JUNK = st.binary(min_size=1, max_size=8) | st.sampled_from(
    [
        b"-1      ",
        b"0       ",
        b"99999999",
        b"1e308   ",
        b"1e-300  ",
        b"nan",
        b"inf",
        b"\n",
        b'"',
        b",",
    ]
)


def originals(folder):
    chunk = counted_chunk(0, 300, [(100, 200)], contact=np.full((300, 14), 4, np.int8))
    record(folder / "ours.edf", chunk, [Marker(1, "go", 0.5)])
    set_markers(folder / "ours.edf", [Marker(1, "stop", 0.5)])
    (folder / "testbench.edf").write_bytes(vendor_edf(vendor_signals(384, [(5, 1)])))
    (folder / "testbench_intervalMarker.csv").write_text("latency,duration,type\n1,0.5,go\n")
    notes = [b"+0\x14\x14\0+0.5\x151\x14BAD_x\x14\0", b"+3\x14\x14\0"]
    (folder / "paused.edf").write_bytes(edf_bytes(eeg_signals(256), reserved="EDF+D", notes=notes))
    header = [f"Time,Counter,Interpolated,{','.join(CHANNELS)},GYROX,GYROY,Marker,Event Id"]
    text = table_text(12, header, lambda i, eeg: [i / 128, i, 0, *eeg, 1, 2, i % 3, "1,0.5,2"])
    (folder / "table.csv").write_text(text)


@pytest.mark.parametrize(
    ("spoiled", "opened"),
    [
        ("ours.edf", "ours.edf"),
        ("ours.status.csv", "ours.edf"),
        ("ours.edf.markers.csv", "ours.edf"),
        ("testbench.edf", "testbench.edf"),
        ("testbench_intervalMarker.csv", "testbench.edf"),
        ("paused.edf", "paused.edf"),
        ("table.csv", "table.csv"),
    ],
)
def test_a_spoiled_file(tmp_path, spoiled, opened):
    originals(tmp_path)
    original = (tmp_path / spoiled).read_bytes()
    # An EDF's fields are eight bytes apart, and its first 256 matter most.
    places = st.integers(0, len(original)) | st.integers(0, len(original) // 8).map(lambda n: 8 * n)
    places |= st.sampled_from([168, 176, 184, 236, 244, 252])

    @settings(max_examples=60)
    @given(st.lists(st.tuples(places, JUNK, st.booleans()), max_size=4), st.none() | places)
    def check(changes, cut):
        content = bytearray(original)
        for at, junk, inserted in changes:
            content[at : at + len(junk) * (not inserted)] = junk
        (tmp_path / spoiled).write_bytes(content[:cut])
        try:
            recording = open_recording(tmp_path / opened)
        except InputError as error:
            assert len(str(error).splitlines()) <= 2
            return
        chunk = recording.read(0, 1000)
        assert len(chunk) == min(recording.n_samples, 1000) > 0
        assert np.isfinite(chunk.samples_uv).all()
        median_contact(recording), last_battery_percent(recording)
        if recording.n_samples < 10_000:
            convert(recording, tmp_path / "copy.edf")
            assert open_recording(tmp_path / "copy.edf").n_samples == recording.n_samples
            for name in ("copy.edf", "copy.status.csv"):
                (tmp_path / name).unlink()

    check()
