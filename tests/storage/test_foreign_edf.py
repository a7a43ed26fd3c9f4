import json
from datetime import datetime

import numpy as np
import pytest

from mindgauge.app.errors import InputError
from mindgauge.app.storage.markers.marker import Marker
from mindgauge.app.storage.recordings import Details, ReadOptions, open_recording
from mindgauge.montage import CHANNELS
from support.recordings import (
    counts,
    edf_bytes,
    eeg_signals,
    everything,
    vendor_edf,
    vendor_signals,
)

N = 1280
UV = counts(0, N) / 1.95
PRO = "2024-07-04T13:12:43.500000+05:30"


@pytest.fixture
def opened(tmp_path):
    def write_and_open(content, name="old.edf", **options):
        (tmp_path / name).write_bytes(content)
        return open_recording(tmp_path / name, ReadOptions(**options))

    return write_and_open


def close(samples_uv, expected_uv=UV, tolerance=1e-6):
    return samples_uv.shape == expected_uv.shape and abs(samples_uv - expected_uv).max() < tolerance


@pytest.mark.parametrize("rate", [128, 256])
@pytest.mark.parametrize("claimed", [None, -1, 99_999_999])
def test_testbench(opened, rate, claimed):
    signals = vendor_signals(N, [(0, 3), (500, 17), (501, 255), (N - 1, 3)], [700, 701])
    recording = opened(vendor_edf(signals, rate=rate, claimed=claimed), "S04-27.09.2016.dat")
    chunk = everything(recording)
    assert (recording.format, recording.info.rate_hz) == ("TestBench EDF", rate)
    assert close(chunk.samples_uv)
    found = [(marker.onset_s * rate, marker.text) for marker in recording.markers]
    assert found == [(0, "3"), (500, "17"), (501, "255"), (N - 1, "3")]
    assert recording.gaps == (Marker(700 / rate, "BAD_gap", 2 / rate),)
    assert chunk.contact[0].tolist() == [0 if name == "O2" else 4 for name in CHANNELS]
    assert abs(chunk.motion).max() == 1
    assert bool(recording.warnings) == (claimed is not None)
    assert recording.start == datetime(2016, 9, 27, 17, 46, 53)
    assert recording.details == Details()


def test_testbench_signals_that_wrapped_are_unwrapped_over_the_whole_range(opened):
    every_count = np.arange(16384)
    signals = vendor_signals(len(every_count))
    signals["F7"] = (np.floor(every_count / 1.95 * 95), 0, 16000, 0, 1520000)
    signals["CQ_AF3"] = (np.full(len(every_count), 285), 0, 16000, 0, 1520000)
    chunk = everything(opened(vendor_edf(signals)))
    assert close(chunk.samples_uv[:, 1], every_count / 1.95, 0.011)
    assert (chunk.contact[:, 0] == 3).all()
    assert not chunk.filled.any()


def test_packets_that_were_lost_and_not_filled_are_reported(opened):
    signals = vendor_signals(N)
    signals["COUNTER"] = ((np.arange(N) + np.arange(N) // 40 * 8) % 129, 0, 16000, 0, 16000)
    recording = opened(vendor_edf(signals))
    assert recording.n_samples == N
    assert "counter skips 1." in recording.warnings[0]


def test_garbled_records_are_marked_and_give_no_markers(opened):
    content = bytearray(vendor_edf(vendor_signals(N, [(10, 1)])))
    at = 34 * 256 + 4 * 33 * 256
    content[at - 600 : at + 600] = np.random.default_rng(0).bytes(1200)
    recording = opened(content)
    assert recording.gaps == (Marker(3, "BAD_gap", 2),)
    assert recording.markers == (Marker(10 / 128, "1"),)
    assert "damaged" in recording.warnings[0]


@pytest.mark.parametrize("change", [b"", b"\0\0\0\0\0\0"])
def test_records_are_found_again_after_lost_or_added_bytes(opened, change):
    content = bytearray(vendor_edf(vendor_signals(N, [(1000, 9)])))
    at = 34 * 256 + 3 * 33 * 256 + 1000
    content[at : at + 3] = change
    recording = opened(content)
    chunk = everything(recording)
    assert recording.gaps == (Marker(3, "BAD_gap", 1),)
    assert close(chunk.samples_uv[~chunk.filled], UV[~chunk.filled])
    assert recording.markers == (Marker(1000 / 128, "9"),)


def test_after_a_copy_in_text_mode_every_unmarked_sample_is_exact(opened):
    recording = opened(vendor_edf(vendor_signals(N)).replace(b"\n", b"\r"))
    chunk = everything(recording)
    assert close(chunk.samples_uv[~chunk.filled], UV[~chunk.filled])
    assert 0 < chunk.filled.mean() < 0.2
    assert "text mode" in recording.warnings[0]


def test_channels_are_found_by_name_and_read_in_their_unit(opened):
    names = {"T7": "T3", "P8": "t6"}
    signals = {
        f"EEG {names.get(name, name.lower())}-Ref": (values, 0, 16, 0, 31200, "mV")
        for name, (values, *_) in reversed(eeg_signals(N).items())
    }
    assert close(everything(opened(edf_bytes(signals, record_s=0.5))).samples_uv)


def test_annotations_of_other_tools(opened):
    notes = [f"+{n}.25\x14\x14\0".encode() for n in range(10)]
    notes[0] += "+5.25\x152\x14één\x14two\x14\0+1.25\x150.5\x14BAD_blink\x14\0".encode()
    notes[9] += b"+3.25\x14caf\xe9\x14\0+9.75\x150.5\x14BAD_ACQ_SKIP\x14\0"
    recording = opened(edf_bytes(eeg_signals(N), reserved="EDF+C", notes=notes))
    assert recording.markers == (
        Marker(1, "BAD_blink", 0.5),
        Marker(3, "café"),
        Marker(5, "two", 2),
        Marker(5, "één", 2),
    )
    assert (recording.gaps, recording.duration_s) == ((Marker(1, "BAD_gap", 0.5),), 9.5)
    assert recording.start == datetime(2020, 9, 27, 17, 46, 53, 250_000)


@pytest.mark.parametrize(("text", "n_gaps"), [("bad blink", 1), ("Bad", 1), ("badminton", 0)])
def test_an_annotation_that_begins_with_the_word_bad_is_a_gap(opened, text, n_gaps):
    notes = [f"+{n}\x14\x14\0".encode() for n in range(10)]
    notes[0] += f"+1\x152\x14{text}\x14\0".encode()
    recording = opened(edf_bytes(eeg_signals(N), reserved="EDF+C", notes=notes))
    assert recording.markers == (Marker(1, text, 2),)
    assert recording.gaps == (Marker(1, "BAD_gap", 2),) * n_gaps


def test_a_pause_in_a_discontinuous_file_is_a_gap(opened):
    notes = [f"+{n + (2.5 if n >= 4 else 0.0)}\x14\x14\0".encode() for n in range(10)]
    notes[5] += b"+8\x14after\x14\0"
    recording = opened(edf_bytes(eeg_signals(N), reserved="EDF+D", notes=notes))
    chunk = everything(recording)
    assert recording.gaps == (Marker(4, "BAD_gap", 2.5),)
    assert close(chunk.samples_uv[~chunk.filled])
    assert recording.markers == (Marker(8, "after"),)


def test_a_pause_of_a_day_is_a_short_gap_and_later_markers_stay_on_their_samples(opened):
    notes = [f"+{n + (90_000 if n >= 4 else 0)}\x14\x14\0".encode() for n in range(10)]
    notes[0] += b"+1\x14before\x14\0+3\x1590002\x14across\x14\0+500\x14within\x14\0"
    notes[5] += b"+90005.5\x14after\x14\0"
    recording = opened(edf_bytes(eeg_signals(N), reserved="EDF+D", notes=notes))
    assert (recording.gaps, recording.duration_s) == ((Marker(4, "BAD_gap", 10),), 20)
    assert recording.markers == (
        Marker(1, "before"),
        Marker(3, "across", 12),
        Marker(14, "within"),
        Marker(15.5, "after"),
    )
    assert "25.0 hours at 4.00 s is cut to 10 s" in recording.warnings[0]


def test_one_garbled_time_in_a_discontinuous_file_is_no_pause(opened):
    notes = [f"+{900_004 if n == 4 else n}\x14\x14\0".encode() for n in range(10)]
    recording = opened(edf_bytes(eeg_signals(N), reserved="EDF+D", notes=notes))
    assert (recording.gaps, recording.duration_s) == ((), 10)


def test_emotivpro_markers_are_named_by_the_side_file_and_not_repeated(opened, tmp_path):
    (tmp_path / "s1_intervalMarker.csv").write_text(
        "latency,duration,type,marker_value,key,timestamp,marker_id\n"
        "1.003,2.5,phase,7,-1,0,1\n4.0,0,rest,NULL,-1,0,2\n500,0,cut off,1,-1,0,3\n"
    )
    signals = vendor_signals(N, [(128, 7), (640, 8)], marker_label="MarkerValueInt")
    signals["MarkerIndex"] = vendor_signals(N, [(128, 1), (512, 2), (640, 3), (768, 4)])["MARKER"]
    recording = opened(edf_bytes(signals, reserved=PRO), "s1.md.bp.edf")
    named = (Marker(1.003, "phase/7", 2.5), Marker(4, "rest"))
    assert recording.markers == (*named, Marker(5, "8"), Marker(6, "0"))
    assert "outside" in recording.warnings[0]


def test_emotivpro_annotations_take_their_length_from_the_side_file(opened, tmp_path):
    (tmp_path / "s1_intervalMarker.csv").write_text(
        "latency;duration;type;marker_value\n2;1,5;go_on;1"
    )
    notes = [f"+{n}\x14\x14\0".encode() for n in range(10)]
    notes[0] += b"+2\x14go on,1,-1,1\x14\0"
    recording = opened(edf_bytes(eeg_signals(N), reserved="EDF+C" + PRO, notes=notes), "s1.edf")
    assert recording.markers == (Marker(2, "go on,1,-1,1", 1.5),)


def test_emotivpro_json_markers(opened, tmp_path):
    times = {"startDatetime": "2024-07-04T07:42:45Z", "endDatetime": "2024-07-04T07:42:47Z"}
    (tmp_path / "s1.json").write_text(
        json.dumps({"Markers": [{"label": "go", "value": 4, **times}]})
    )
    content = edf_bytes(vendor_signals(N), reserved=PRO)
    assert opened(content, "s1.edf").markers == (Marker(1.5, "go/4", 2),)
    (tmp_path / "s1.json").write_text('{"Markers": [{')
    assert "could not be read" in opened(content, "s1.edf").warnings[0]


def test_unnamed_signals_need_an_order(opened):
    content = edf_bytes({f"Ch{n}": signal for n, signal in enumerate(eeg_signals(N).values())})
    with pytest.raises(InputError, match="channel_order"):
        opened(content)
    assert close(everything(opened(content, channel_order="standard")).samples_uv)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (edf_bytes({"ACCX": (np.zeros(128), 0, 1, 0, 1)}), "only motion"),
        (edf_bytes(dict(list(eeg_signals(128).items())[:-2])), "lacks the channels F8, AF4"),
        (edf_bytes(eeg_signals(128, (5, 5, 0, 1))), "no usable scale"),
        (edf_bytes(eeg_signals(128))[:2000], "header is incomplete"),
        (edf_bytes(eeg_signals(128))[:5000], "no samples"),
        (b"\xffBIOSEMI" + bytes(500), "BDF"),
        (b"", "empty"),
        (np.random.default_rng(0).bytes(3200), "with serial"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_names_its_cause(opened, content, cause):
    with pytest.raises(InputError, match=cause):
        opened(content)
