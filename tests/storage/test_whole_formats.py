"""BDF, XDF, workbooks, EEGLAB, MATLAB, FIF, GDF and Cortex's messages."""

import json
import re
import sys
from datetime import datetime

import numpy as np
import pytest
from scipy.io import savemat

from mindgauge.app.errors import InputError
from mindgauge.app.storage.formats import guard, matlab_loader, workbook
from mindgauge.app.storage.formats.edf.header import BDF_SIGNATURE, Header, Signal, encode_header
from mindgauge.app.storage.interpreting.units.scale import Scale
from mindgauge.app.storage.markers.marker import Marker
from mindgauge.app.storage.recordings import ReadOptions, open_recording
from mindgauge.montage import CHANNELS, WIRE_ORDER
from support.other_formats import (
    UV,
    N,
    write_bdf,
    write_gdf,
    write_mat73,
    write_set,
    xdf_bytes,
    xdf_stream,
)
from support.recordings import everything

SENSORS = dict(zip(CHANNELS, UV.T, strict=True))
INSIGHT = ("AF3", "T7", "Pz", "T8", "AF4")
UNPACK_APART = matlab_loader._unpack_apart
STAMPS = 1000 + np.arange(N) / 128


@pytest.fixture(autouse=True)
def matlab_in_this_process(monkeypatch):
    """A process for each file would have to import scipy anew."""
    monkeypatch.setattr(matlab_loader, "_unpack_apart", matlab_loader.unpack)


def gap(first, n):
    return Marker(first / 128, "BAD_gap", n / 128)


def assert_samples(recording, expected=UV, rate_hz=128):
    chunk = everything(recording)
    assert recording.info.rate_hz == rate_hz
    np.testing.assert_allclose(chunk.samples_uv[~chunk.filled], expected, atol=0.01)


def test_emotivpros_bdf_gives_contact_markers_and_interpolated_samples(tmp_path):
    rows = np.arange(N)
    others = {f"CQ.{name}": np.full(N, 1 if name == "O2" else 4) for name in CHANNELS}
    others |= {"Interpolated": rows // 4 == 25, "MarkerHardware": np.where(rows == 64, 7, 0)}
    reserved = b"BDF+C2025-05-23T20:16:41.783630+09:00"
    path = write_bdf(tmp_path / "é.md.bdf", SENSORS | others, [(2, 0.5, "gö")], reserved)
    (tmp_path / "é_intervalMarker.csv").write_text("latency,duration,type,marker_value\n4,1,a,5\n")
    recording = open_recording(path)
    assert_samples(recording, np.delete(UV, range(100, 104), axis=0))
    assert (recording.format, recording.gaps) == ("EmotivPRO BDF", (gap(100, 4),))
    assert recording.markers == (Marker(0.5, "7"), Marker(2, "gö", 0.5), Marker(4, "a/5", 1))
    assert everything(recording).contact[0].tolist() == [4] * 7 + [1] + [4] * 6


def test_a_bad_annotation_is_a_gap_in_a_bdf_and_in_eeglab(tmp_path):
    bdf = write_bdf(tmp_path / "a.bdf", SENSORS, [(1, 0.5, "bad blink"), (3, 1, "badge")])
    eeglab = write_set(tmp_path / "a.set", [("bad blink", 129, 64), ("badge", 385, 128)])
    for recording in map(open_recording, (bdf, eeglab)):
        assert recording.gaps == (gap(128, 64),)
        assert recording.markers == (Marker(1, "bad blink", 0.5), Marker(3, "badge", 1))


def test_a_cut_bdf_gives_its_whole_records(tmp_path):
    path = write_bdf(tmp_path / "a.bdf", SENSORS)
    path.write_bytes(path.read_bytes()[:-100])
    recording = open_recording(path)
    assert_samples(recording, UV[:-128])
    assert "cut short" in recording.warnings[0]


def test_a_bdf_is_read_without_pyedflib_to_the_ends_of_its_24_bits(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyedflib", None)
    digital = np.resize([-(2**23), -65537, -256, -1, 0, 255, 65536, 2**23 - 1], 128)
    scale = Scale(-8192, 8191, -(2**23), 2**23 - 1)
    signals = (
        *(Signal(n, 128, scale, "uV") for n in CHANNELS),
        Signal("BDF Annotations", 9, scale),
    )
    header = encode_header(Header("X", "X", datetime(2024, 3, 1, 9), signals, "BDF+C"))
    samples = b"".join(int(n).to_bytes(3, "little", signed=True) for n in digital) * 14
    notes = b"+0.25\x14\x14\0+0.75\x14go\x14".ljust(27, b"\0")
    path = tmp_path / "a.bdf"
    path.write_bytes(BDF_SIGNATURE + header[8:] + samples + notes)
    recording = open_recording(path)
    found_uv = everything(recording).samples_uv[:, 13]
    np.testing.assert_allclose(found_uv, digital * scale.step + scale.offset, atol=4e-4)
    assert recording.markers == (Marker(0.5, "go"),)
    assert recording.start == datetime(2024, 3, 1, 9, 0, 0, 250_000)
    path.write_bytes(BDF_SIGNATURE + header[8:] + samples + bytes(27))
    assert "damaged" in open_recording(path).warnings[0]


def test_a_bdf_with_pauses_is_not_joined_end_to_end(tmp_path):
    path = write_bdf(tmp_path / "a.bdf", SENSORS, reserved=b"BDF+D")
    assert_samples(open_recording(path))
    head, _, tail = path.read_bytes().rpartition(b"+5")
    path.write_bytes(head + b"+9" + tail)
    with pytest.raises(InputError, match="pauses"):
        open_recording(path)


@pytest.fixture
def xdf(tmp_path):
    def opened(*streams, n_cut=0, **options):
        content = xdf_bytes(*streams)
        (tmp_path / "a.xdf").write_bytes(content[: len(content) - n_cut])
        return open_recording(tmp_path / "a.xdf", ReadOptions(**options))

    return opened


def test_xdf_picks_the_eeg_and_puts_gaps_markers_and_contact_on_its_clock(xdf):
    stamps = STAMPS + np.where(np.arange(N) >= 300, 0.25, 0)
    recording = xdf(
        xdf_stream("Mindgauge Contact", "Contact", 2, [1001], [[3] * 14], CHANNELS),
        xdf_stream("Eyes", "Gaze", 128, STAMPS, np.ones((N, 14))),
        xdf_stream("Mindgauge EEG (simulated)", "EEG", 128, stamps, UV, CHANNELS, "microvolts"),
        xdf_stream("Task", "Markers", 0, [504, 900], ["gö", "late"], offset_s=500),
    )
    assert_samples(recording)
    assert recording.gaps == (gap(300, 32),)
    assert [(round(m.onset_s, 3), m.text) for m in recording.markers] == [(4, "gö")]
    assert "1 markers lie outside" in recording.warnings[-1]
    assert everything(recording).contact[[0, 200], 0].tolist() == [-1, 3]
    assert recording.info.simulated
    assert recording.start == datetime(2024, 3, 1, 9, 12, 5)


@pytest.mark.parametrize("is_labelled", [True, False])
def test_xdf_of_emotivpros_outlet(xdf, is_labelled):
    rows = np.arange(N)
    values = np.column_stack(
        [1.7e9 + STAMPS, rows % 128, rows == 9, UV, 0 * rows, np.where(rows == 64, 5, 0)]
    )
    labels = ("Timestamp", "Counter", "Interpolate", *CHANNELS, "HardwareMarker", "Markers")
    in_chunks = STAMPS[rows // 8 * 8 + 7]
    recording = xdf(
        xdf_stream("EmotivDataStream-EEG-Quality", "EEG-Quality", 2, [1, 2], UV[:2], CHANNELS),
        xdf_stream(
            "EmotivDataStream-EEG", "EEG", 128, in_chunks, values, labels if is_labelled else ()
        ),
    )
    assert_samples(recording, np.delete(UV, 9, axis=0))
    assert (recording.gaps, recording.markers) == ((gap(9, 1),), (Marker(0.5, "5"),))


def test_xdf_stamps_overrule_a_rate_that_was_typed_wrongly(xdf):
    recording = xdf(xdf_stream("Epoc X", "EEG", 256, STAMPS, UV))
    assert_samples(recording)
    assert (recording.gaps, "states 256 Hz" in recording.warnings[0].cause) == ((), True)


def test_xdf_takes_the_stated_unit_and_asks_for_missing_names(xdf):
    assert_samples(xdf(xdf_stream("a", "EEG", 128, STAMPS, UV / 1e3, CHANNELS, "millivolts")))
    unnamed = xdf_stream("a", "EEG", 128, STAMPS, UV)
    with pytest.raises(InputError, match="channel_order"):
        xdf(unnamed)
    assert_samples(xdf(unnamed, channel_order="standard"))


@pytest.mark.parametrize("n_cut", [60, 90, 1000])
def test_an_xdf_that_was_not_closed_gives_what_it_has(xdf, n_cut):
    recording = xdf(xdf_stream("Epoc X", "EEG", 128, STAMPS, UV), n_cut=n_cut)
    assert recording.n_samples >= N - 65
    assert_samples(recording, UV[: recording.n_samples])
    assert "not closed" in recording.warnings[0]


EPOC_X = xdf_stream("Epoc X", "EEG", 128, STAMPS, UV)


def timed(recording):
    return [(round(marker.onset_s, 3), marker.text) for marker in recording.markers]


def test_an_xdf_cut_among_its_clock_offsets_keeps_its_samples(tmp_path):
    content = xdf_bytes(xdf_stream("Epoc X", "EEG", 128, STAMPS[:64], UV), n_last_offsets=5)
    footer_at = content.rindex(b"<info>") - 11
    for length in range(footer_at - 27, footer_at + 11, 4):
        (tmp_path / "a.xdf").write_bytes(content[:length])
        recording = open_recording(tmp_path / "a.xdf")
        assert recording.n_samples >= 63
        assert "not closed" in recording.warnings[0]


@pytest.mark.parametrize("labels", [(), ("MarkerTime", "MarkerValue", "CurrentTime")])
def test_the_vendors_lsl_marker_is_its_value_at_the_time_of_its_event(xdf, labels):
    values = [[1.7e9, 7, 1.7e9 + 0.05], [1.7e9 + 2, 8, 1.7e9 + 2.5]]
    vendors = xdf_stream("Task", "Markers", 0, [1002.05, 1004.5], values, labels, bits=64)
    other = xdf_stream("Keys", "Markers", 0, [1005], [[1, 2, 3]])
    assert timed(xdf(EPOC_X, vendors, other)) == [(2, "7"), (4, "8"), (5, "1 2 3")]


def test_a_marker_stream_that_was_recorded_twice_counts_once(xdf):
    recording = xdf(
        EPOC_X,
        xdf_stream("Task", "Markers", 0, [1001, 1001.002, 1002], ["go", "go", "stop"]),
        xdf_stream("Task", "Markers", 0, [1001.001, 1002.001, 1003], ["go", "stop", "go"]),
        xdf_stream("Keys", "Markers", 0, [1002], ["stop"]),
    )
    assert timed(recording) == [(1, "go"), (1.002, "go"), (2, "stop"), (2, "stop"), (3, "go")]
    assert "'Task' was recorded twice. 2 markers" in recording.warnings[0]


def test_a_marker_that_the_eegs_own_channel_repeats_counts_once(xdf):
    values = np.column_stack([UV, np.isin(np.arange(N), (132, 384)) * 7])
    recording = xdf(
        xdf_stream("EEG", "EEG", 128, STAMPS, values, (*CHANNELS, "Markers")),
        xdf_stream("Task", "Markers", 0, [1001], [[7]]),
    )
    assert timed(recording) == [(1, "7"), (3, "7")]
    assert "repeats 1 markers" in recording.warnings[0]


def test_markers_on_another_clock_are_left_out_with_the_cause(xdf):
    recording = xdf(
        EPOC_X,
        xdf_stream("Task", "Markers", 0, [1.7e9], ["go"]),
        xdf_stream("Keys", "Markers", 0, [1002], ["a"]),
    )
    assert timed(recording) == [(2, "a")]
    assert re.search("'Task'.*different clocks", recording.warnings[0])


def test_xdf_markers_do_not_inherit_the_jitter_of_the_samples_stamps(xdf):
    """The headset runs 0.9% slow, and loses 3 s. Each batch of 4 samples is up to 60 ms off."""
    samples = np.delete(np.arange(60 * 128), range(30 * 128, 30 * 128 + 400))
    jitter_s = np.random.default_rng(0).uniform(-0.06, 0.06, len(samples) // 4).repeat(4)
    values = np.column_stack([samples % 128, np.resize(UV, (len(samples), 14))])
    stamps = 1000 + samples / 128 * 1.009 + jitter_s
    onsets_s = np.array([*np.arange(1, 30, 0.7), *np.arange(34, 59, 0.7)])
    recording = xdf(
        xdf_stream("EEG", "EEG", 128, stamps, values, ("Counter", *CHANNELS)),
        xdf_stream("Task", "Markers", 0, 1000 + onsets_s * 1.009, ["go"] * len(onsets_s)),
    )
    assert recording.gaps == (gap(30 * 128, 400),)
    assert [marker.onset_s for marker in recording.markers] == pytest.approx(onsets_s, abs=1 / 128)


def test_openvibes_signal_stream_is_eeg_unless_another_says_that_it_is(xdf):
    signal = xdf_stream("openvibeSignal", "signal", 128, STAMPS, UV)
    assert_samples(xdf(signal, channel_order="standard"))
    eeg = xdf_stream("Headset", "EEG", 128, STAMPS[:256], UV[256:512])
    assert_samples(xdf(signal, eeg, channel_order="standard"), UV[256:512])


def write_workbook(path, **sheets):
    import openpyxl

    book = openpyxl.Workbook(write_only=True)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(list(row))
    book.save(path)
    return path


def test_a_workbook_opens_at_the_sheet_with_the_eeg(tmp_path):
    rows = [[n / 256, *UV[n], "go" if n == 64 else None] for n in range(128)]
    path = write_workbook(
        tmp_path / "a.xlsx",
        Empty=[],
        Means=[CHANNELS, UV.mean(axis=0)],
        Raw=[["Trial 3"], [], ["Time", *CHANNELS, "Marker"], *rows],
    )
    recording = open_recording(path)
    assert_samples(recording, UV[:128], 256)
    assert (recording.markers, recording.warnings) == ((Marker(0.25, "go"),), ())


def test_a_workbook_with_each_line_in_one_cell_and_a_second_sheet(tmp_path):
    lines = [[",".join(map(str, row))] for row in [CHANNELS, *UV[:64]]]
    recording = open_recording(write_workbook(tmp_path / "a.xlsx", One=lines, Two=lines))
    assert_samples(recording, UV[:64])
    assert "only the first, 'One'" in recording.warnings[0]


def test_a_file_past_the_limit_is_refused_with_it(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "MAX_WORKBOOK_BYTES", 1000)
    with pytest.raises(InputError, match="limit"):
        open_recording(write_workbook(tmp_path / "a.xlsx", One=[CHANNELS]))


@pytest.mark.parametrize(("in_fdt", "in_struct"), [(True, True), (False, True), (True, False)])
def test_eeglab_events_follow_the_stretch_that_a_boundary_cut_out(tmp_path, in_fdt, in_struct):
    events = [("boundary", 0.5, 9.0), (7.0, 129.0, []), ("boundary", 256.5, 64.0), ("go", 385, 64)]
    recording = open_recording(write_set(tmp_path / "a.set", events, 1, in_fdt, in_struct))
    assert_samples(recording)
    assert recording.gaps == (gap(256, 64),)
    assert recording.markers == (Marker(1, "7"), Marker(3.5, "go", 0.5))


@pytest.mark.parametrize("in_fdt", [True, False])
def test_eeglab_epochs_are_kept_apart(tmp_path, in_fdt):
    recording = open_recording(write_set(tmp_path / "a.set", [("go", 385, 0)], 2, in_fdt))
    assert_samples(recording)
    assert (recording.gaps, recording.markers) == ((gap(384, 128),), (Marker(4, "go"),))
    assert "2 epochs" in recording.warnings[0]


def test_eeglabs_numeric_boundary_is_a_gap(tmp_path):
    recording = open_recording(
        write_set(tmp_path / "a.set", [(-99.0, 256.5, 64.0), (7.0, 385, [])])
    )
    assert (recording.gaps, recording.markers) == ((gap(256, 64),), (Marker(3.5, "7"),))


def test_eeglab_saved_as_matlab_7_3(tmp_path):
    events = [(7, 129, []), ("boundary", 256.5, 64), ("gö", 385, 64)]
    dataset = {"data": UV.T, "nbchan": 14, "pnts": N, "trials": 1, "srate": 128, "subject": []}
    dataset["chanlocs"] = tuple({"labels": name} for name in CHANNELS)
    dataset["event"] = tuple({"type": a, "latency": b, "duration": c} for a, b, c in events)
    recording = open_recording(write_mat73(tmp_path / "a.set", {"EEG": dataset}))
    assert_samples(recording)
    assert recording.gaps == (gap(256, 64),)
    assert recording.markers == (Marker(1, "7"), Marker(3.5, "gö", 0.5))


def test_eeglab_names_its_missing_fdt(tmp_path):
    path = write_set(tmp_path / "a.set", in_fdt=True)
    with pytest.raises(InputError, match=r"Open the \.set"):
        open_recording(path.with_suffix(".fdt"))
    path.with_suffix(".fdt").unlink()
    with pytest.raises(InputError, match=r"earlier name\.fdt"):
        open_recording(path)


@pytest.fixture
def mat(tmp_path):
    def opened(variables, **options):
        savemat(tmp_path / "a.mat", variables)
        return open_recording(tmp_path / "a.mat", ReadOptions(**options))

    return opened


WIRED = UV[:, [CHANNELS.index(name) for name in WIRE_ORDER]]
CELLS = np.array(WIRE_ORDER, object)


@pytest.mark.parametrize(
    "variables",
    [
        {"data": WIRED, "channels": CELLS, "rate": 7, "Fs": 256},
        {"x": WIRED.T, "names": list(WIRE_ORDER), "t": np.arange(N) / 256},
        {"s": {"eeg": WIRED.T / 1e6, "info": {"label": CELLS, "sampling_rate": 256.0}}},
        {name: values[:, None] for name, values in SENSORS.items()} | {"srate": 256},
    ],
    ids=["rows", "columns", "struct", "variables"],
)
def test_matlab_with_names_and_a_rate(mat, variables):
    assert_samples(mat(variables), rate_hz=256)


def test_fieldtrips_struct_beside_a_copy_of_its_samples_in_matlab_7_3(tmp_path):
    data = {"trial": [WIRED.T], "label": list(WIRE_ORDER), "fsample": 256}
    path = write_mat73(tmp_path / "a.mat", {"data": data, "raw": WIRED})
    assert_samples(open_recording(path), rate_hz=256)


def test_matlab_7_3_neither_unpacks_without_end_nor_reads_another_file(tmp_path, monkeypatch):
    import h5py

    path = write_mat73(tmp_path / "a.mat", {"label": list(CHANNELS)})
    UV.tofile(tmp_path / "other")
    with h5py.File(path, "r+") as file:
        file.create_dataset("data", UV.shape, "f8", external=tmp_path / "other")
    with pytest.raises(InputError, match="damaged or cut short"):
        open_recording(path)
    with h5py.File(path, "r+") as file:
        del file["data"]
        file.create_dataset("data", (10**7, 14), "f8", chunks=True)
    monkeypatch.setattr(matlab_loader, "_unpack_apart", UNPACK_APART)
    with pytest.raises(InputError, match="over 1024 MB"):
        open_recording(path)


def test_matlab_without_names_needs_an_order_unless_the_sdk_wrote_it(mat):
    with pytest.raises(InputError, match="channel_order"):
        mat({"data": WIRED})
    assert_samples(mat({"data": WIRED}, channel_order="wire"))
    rows, zeros = np.arange(N), np.zeros((N, 5))
    logged = np.column_stack([rows % 129, zeros[:, :2], UV, zeros[:, :2] + 1650, rows / 128, zeros])
    assert_samples(mat({"output_matrix": logged}))


def test_samples_without_a_number_are_gaps_and_a_sensor_without_any_is_flat(mat):
    values = UV.copy()
    values[5:8, 3] = values[:, 9] = np.nan
    recording = mat({"data": values}, channel_order="standard")
    assert recording.gaps == (gap(5, 3),)
    assert_samples(recording, np.nan_to_num(np.delete(values, range(5, 8), axis=0)))


@pytest.mark.parametrize(
    ("variables", "cause"),
    [
        ({"rest": UV, "task": UV + 1}, r"2 matrices .*rest, task"),
        ({"trials": UV.reshape(3, -1, 14)}, "three or more dimensions"),
        ({"data": UV[:, :5], "names": list(INSIGHT)}, "Insight"),
        ({"score": 3}, "no plain matrix"),
    ],
)
def test_matlab_says_what_it_holds_instead(mat, variables, cause):
    with pytest.raises(InputError, match=cause):
        mat(variables)


def test_a_matlab_file_that_crashes_scipy_does_not_take_the_program_along(tmp_path, monkeypatch):
    monkeypatch.setattr(matlab_loader, "_unpack_apart", UNPACK_APART)
    path = tmp_path / "a.mat"
    savemat(path, {"data": UV})
    assert_samples(open_recording(path, ReadOptions(channel_order="standard")))
    content = bytearray(path.read_bytes())
    content[content.index(b"data") + 5] = 0x7F  # in the type of the matrix's numbers
    path.write_bytes(content)
    with pytest.raises(InputError, match="damaged"):
        open_recording(path)


@pytest.mark.parametrize("code", ["import os; os._exit(134)", "import time; time.sleep(60)"])
def test_a_workbook_whose_load_dies_or_hangs_is_refused(tmp_path, monkeypatch, code):
    monkeypatch.setattr(guard, "_PATIENCE_S", 0.3)
    monkeypatch.setattr(workbook, "_LOAD_EVERY_SHEET", code)
    with pytest.raises(InputError, match="damaged"):
        open_recording(write_workbook(tmp_path / "a.xlsx", One=[CHANNELS, *UV[:9]]))


def write_fif(path):
    import mne

    info = mne.create_info([*CHANNELS, "STI 014"], 128, ["eeg"] * 14 + ["stim"])
    data = np.vstack([UV.T / 1e6, np.where(np.arange(N) == 64, 3, 0)])
    raw = mne.io.RawArray(data, info, first_samp=1280, verbose="error")
    raw.set_annotations(mne.Annotations([2, 4], [0.5, 1], ["go", "BAD_gap"]))
    raw.save(path, verbose="error")
    return path


def test_fif_gives_annotations_triggers_and_bad_stretches(tmp_path, monkeypatch):
    path = write_fif(tmp_path / "a_raw.fif").rename(tmp_path / "any name")
    recording = open_recording(path)
    assert_samples(recording, np.delete(UV, range(512, 640), axis=0))
    assert recording.markers == (Marker(0.5, "3"), Marker(2, "go", 0.5))
    monkeypatch.setitem(sys.modules, "mne", None)
    with pytest.raises(InputError, match="pip install mne"):
        open_recording(path)


@pytest.mark.parametrize("name", ["a.gdf", "any name"])
def test_gdf_gives_its_events_and_its_start(tmp_path, monkeypatch, name):
    recording = open_recording(write_gdf(tmp_path / name))
    assert_samples(recording)
    assert (recording.format, recording.markers) == ("GDF", (Marker(2, "769"),))
    assert recording.start == datetime(2024, 3, 1, 9, 12, 5)
    monkeypatch.setitem(sys.modules, "mne", None)
    with pytest.raises(InputError, match=r"a GDF.*pip install mne"):
        open_recording(tmp_path / name)


def cortex_messages(n_sensors=14):
    for n, sample in enumerate(UV[:, :n_sensors].tolist()):
        markers = [{"label": "go", "value": 2, "isStop": False}] if n == 256 else []
        yield {"eeg": [n % 128, 0, *sample, 0.0, 0, markers], "sid": "s", "time": 1.6e9 + n / 128}
        if n == 100:
            yield {"dev": [4, 1.0, [2] * 14 + [50], 80], "sid": "s", "time": 1.6e9 + n / 128}
            yield {"mot": [1, 0, 0.5], "sid": "s", "time": 1.6e9 + n / 128}


@pytest.mark.parametrize(
    "saved",
    [
        lambda messages: "\n".join(map(json.dumps, messages)),
        lambda messages: json.dumps({"data": messages}, indent=1),
        lambda messages: "".join(f"eeg data: {message}\r\n" for message in messages),
    ],
    ids=["lines", "list", "printed"],
)
def test_cortex_messages_give_markers_contact_and_losses(tmp_path, saved):
    messages = list(cortex_messages())
    del messages[10:13]
    (tmp_path / "a").write_text(saved(messages))
    recording = open_recording(tmp_path / "a")
    assert_samples(recording, np.delete(UV, range(10, 13), axis=0))
    assert (recording.gaps, recording.markers) == ((gap(10, 3),), (Marker(2, "go/2"),))
    chunk = everything(recording)
    assert (chunk.contact[-1, 0], chunk.battery_percent) == (2, 80)


def test_a_garbled_cortex_message_is_a_gap_and_is_told(tmp_path):
    lines = list(map(json.dumps, cortex_messages()))
    lines[20] = lines[20][:40]
    (tmp_path / "a").write_text("\n".join(lines))
    recording = open_recording(tmp_path / "a")
    assert recording.gaps == (gap(20, 1),)
    assert "garbled" in recording.warnings[0]


def test_an_insight_is_named_in_every_format(tmp_path):
    five = dict(zip(INSIGHT, UV.T, strict=False))
    write_bdf(tmp_path / "a.bdf", five)
    savemat(tmp_path / "a.mat", five)
    write_workbook(tmp_path / "a.xlsx", One=[INSIGHT, *UV[:60, :5]])
    stream = xdf_stream("EmotivDataStream-EEG", "EEG", 128, STAMPS, UV[:, :5], INSIGHT)
    (tmp_path / "a.xdf").write_bytes(xdf_bytes(stream))
    (tmp_path / "a.jsonl").write_text("\n".join(map(json.dumps, cortex_messages(5))))
    for path in tmp_path.iterdir():
        with pytest.raises(InputError, match="Insight") as refusal:
            open_recording(path)
        assert "--" not in str(refusal.value)


WRITERS = {
    "a.bdf": lambda path: write_bdf(path, SENSORS, [(2, 0, "go")]),
    "a.xdf": lambda path: path.write_bytes(xdf_bytes(xdf_stream("Epoc X", "EEG", 128, STAMPS, UV))),
    "a.xlsx": lambda path: write_workbook(path, One=[CHANNELS, *UV[:64]]),
    "a.set": lambda path: write_set(path, [("go", 9, 0)]),
    "a_raw.fif": write_fif,
    "a.gdf": write_gdf,
    "a.mat": lambda path: write_mat73(path, {"data": UV, "label": list(CHANNELS)}),
}


@pytest.mark.parametrize("name", WRITERS)
def test_a_cut_file_gives_true_samples_or_a_plain_refusal(tmp_path, name):
    path = tmp_path / name
    WRITERS[name](path)
    content, n_refused = path.read_bytes(), 0
    for length in (20, 130, 300, len(content) // 2, len(content) - 30):
        path.write_bytes(content[:length])
        try:
            chunk = everything(open_recording(path))
        except InputError as error:
            assert name in str(error)
            n_refused += 1
        else:
            np.testing.assert_allclose(chunk.samples_uv, UV[: len(chunk)], atol=0.01)
    assert n_refused >= 3
