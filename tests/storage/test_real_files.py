import json

import mne
import numpy as np
import pytest

from mindgauge.app.errors import InputError
from mindgauge.app.storage.recordings import ReadOptions, open_recording
from mindgauge.app.storage.recordings.overview import median_contact
from mindgauge.app.storage.writing.conversion import convert
from mindgauge.montage import CHANNELS
from support.recordings import everything, read_with_mne, read_with_pyedflib

pytestmark = pytest.mark.usefixtures("either_parser")


def test_every_vendor_file_gives_its_expected_values(data, subtests):
    for name, expected in json.loads((data / "files/expected.json").read_bytes()).items():
        with subtests.test(name):
            if "expect_error" in expected:
                with pytest.raises(InputError, match=r"only motion|header is incomplete"):
                    open_recording(data / "files" / name)
                continue
            recording = open_recording(data / "files" / name)
            chunk = everything(recording)
            markers = [[round(m.onset_s * 128), int(m.text[-1])] for m in recording.markers]
            found = {
                "sampling_rate": recording.info.rate_hz,
                "n_samples": recording.n_samples,
                "af3_first3_uv": chunk.samples_uv[:3, 0].tolist(),
                "o1_mean_uv": chunk.samples_uv[:, 6].mean(),
                "f7_first3_uv_unwrapped": chunk.samples_uv[:3, 1].tolist(),
                "f7_mean_uv_unwrapped": chunk.samples_uv[:, 1].mean(),
                "interpolated_flag_samples": chunk.filled.sum(),
            }
            for key in found.keys() & expected.keys():
                assert found[key] == pytest.approx(expected[key], abs=1e-3), key
            assert markers == expected.get("markers", expected.get("eye_state_changes", []))
            assert ("damaged" in str(recording.warnings)) == ("expect_warning" in expected)


def test_what_is_left_unmarked_of_the_mangled_file_equals_its_original(data):
    mangled = everything(open_recording(data / "files/edf_damaged/tb36_newline_mangled_short.edf"))
    original = everything(open_recording(data / "files/edf_testbench/tb36_varying_cq.edf"))
    assert (mangled.samples_uv == original.samples_uv)[~mangled.filled].all()
    assert mangled.filled.mean() < 0.25


@pytest.mark.parametrize(
    "name",
    ["nback/n1_run1.edf", "kgp/k1_idle.edf", "sam40/m01_trial1_rest.edf", "stew/sub01_hi.edf"],
)
def test_the_labelled_sets_read_as_in_mne(data, name):
    raw = mne.io.read_raw_edf(data / name, verbose="error")
    recording = open_recording(data / name)
    assert abs(everything(recording).samples_uv - raw.get_data(CHANNELS).T * 1e6).max() < 1e-4
    assert [marker.text for marker in recording.markers] == list(raw.annotations.description)


@pytest.mark.parametrize(
    ("name", "tolerance_uv"),
    [
        ("files/edf_testbench/tb36_short.edf", 0.011),
        ("files/csv_emotivpro/pro_v20_epocplus.csv", 0.001),
        ("files/csv_emokit/emokit_b_short.csv", 0.02),
        ("nback/n1_run1.edf", 0.0001),
        ("sam40/m01_trial1_rest.edf", 1e-9),
        ("stew/sub01_hi.edf", 1e-9),
    ],
)
def test_a_converted_file_keeps_its_precision(data, tmp_path, name, tolerance_uv):
    recording = open_recording(data / name)
    assert convert(recording, tmp_path / "copy.edf") == []
    samples_uv = read_with_mne(tmp_path / "copy.edf")[0][: recording.n_samples]
    assert abs(samples_uv - everything(recording).samples_uv).max() < tolerance_uv
    texts = [text for *_, text in read_with_pyedflib(tmp_path / "copy.edf")[1]]
    assert [text for text in texts if text != "BAD_padding"] == [m.text for m in recording.markers]


def test_a_capture_keeps_its_counts_and_contact_through_an_edf(data, tmp_path):
    expected = json.loads((data / "captures/expected.json").read_bytes())["epoc_worn.bin"]
    capture = open_recording(data / "captures/epoc_worn.bin", ReadOptions(expected["serial"]))
    convert(capture, tmp_path / "worn.edf")
    digital = read_with_pyedflib(tmp_path / "worn.edf")[0][: capture.n_samples]
    assert np.array_equal(digital.sum(axis=0), expected["count_sums"])
    contact = median_contact(open_recording(tmp_path / "worn.edf"))
    assert [name for name, level in contact.items() if level == 0] == ["O2"]
