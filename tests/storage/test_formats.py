"""The table of formats, and the formats that wrap another: gzip, and emokit's log of reports."""

import gc
import gzip
import tempfile
from pathlib import Path

import numpy as np
import pytest

from mindgauge.app.errors import InputError
from mindgauge.app.storage import formats
from mindgauge.app.storage.formats import gzipped
from mindgauge.app.storage.formats.edf.annotations import escape, unescape
from mindgauge.app.storage.markers.marker import Marker
from mindgauge.app.storage.recordings import ReadOptions, open_recording
from mindgauge.app.storage.recordings.finding import recordings_in
from mindgauge.montage import CHANNELS
from support.other_formats import UV, N
from support.recordings import edf_bytes, eeg_signals, everything

CAPTURE = Path(__file__).parents[1] / "samples/capture-v1.bin"
ROWS = [("time", *CHANNELS), *np.column_stack([np.arange(N) / 128, UV]).tolist()]
CSV = "".join(",".join(map(str, row)) + "\n" for row in ROWS).encode()


def written(path, content):
    path.write_bytes(content)
    return path


def test_a_new_format_is_one_record(tmp_path, monkeypatch):
    record = formats.Format(lambda head: head.text.startswith("NEW"), lambda path, _: path.name)
    monkeypatch.setattr(formats, "FORMATS", (record, *formats.FORMATS))
    assert formats.read_file(written(tmp_path / "a.csv", b"NEW 1"), ReadOptions()) == "a.csv"
    assert formats.read_file(written(tmp_path / "b.csv", CSV), ReadOptions()).n_samples == N


def test_a_gzipped_table_reads_as_the_plain_one_and_leaves_no_file(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    (tmp_path / "a_intervalMarker.csv").write_text("latency,duration,type,marker_value\n4,1,a,5\n")
    path = written(tmp_path / "a.csv.gz", gzip.compress(CSV[:5000]) + gzip.compress(CSV[5000:]))
    recording = open_recording(path)
    np.testing.assert_allclose(everything(recording).samples_uv, UV)
    assert (recording.path, recording.warnings) == (path, ())
    assert recording.markers == (Marker(4, "a/5", 1),)
    del recording
    gc.collect()
    assert not list(tmp_path.glob("mindgauge-*"))


def test_a_folder_gives_its_gzipped_tables_unless_they_lie_unpacked_too(tmp_path):
    for name in ("a.CSV.GZ", "b.csv.gz", "b.csv", "c.tar.gz"):
        written(tmp_path / name, CSV if name == "b.csv" else gzip.compress(CSV))
    assert [path.name for path in recordings_in(tmp_path)] == ["a.CSV.GZ", "b.csv"]


def test_a_cut_gzip_file_gives_the_rows_before_the_cut(tmp_path):
    content = gzip.compress(CSV, compresslevel=0)
    inside_a_number = content.index(str(ROWS[101][-1]).encode() + b"\n0.7890625") + 2
    recording = open_recording(written(tmp_path / "a.csv.gz", content[:inside_a_number]))
    assert recording.n_samples == 100
    np.testing.assert_allclose(everything(recording).samples_uv, UV[: recording.n_samples])
    assert "cut short" in recording.warnings[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (gzip.compress(CSV)[:-8] + bytes(8), "damaged"),
        (gzip.compress(CSV)[:40], "damaged"),
        (gzip.compress(edf_bytes(eeg_signals(128))), "holds no table. Unpack it"),
        (gzip.compress(CSV) * 12, "over 1 MB, the limit"),
    ],
    ids=["checksum", "cut", "edf", "endless"],
)
def test_a_gzip_file_is_refused_with_the_cause(tmp_path, monkeypatch, content, cause):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(gzipped, "MAX_BYTES", 2**20)
    with pytest.raises(InputError, match=cause):
        open_recording(written(tmp_path / "a.csv.gz", content))
    assert not list(tmp_path.glob("mindgauge-*"))


def test_emokits_log_of_reports_reads_as_their_capture(tmp_path):
    options = ReadOptions("SIMULATOR-0001", feature_report="00203006ff0740513100012b00")
    reports = np.fromfile(CAPTURE, np.uint8).reshape(-1, 32).tolist()
    lines = [",".join(["None", *map(bin, report)]) for report in reports]
    path = written(tmp_path / "log.csv", "\r\n".join([*lines, lines[0][:50]]).encode())
    with pytest.raises(InputError, match=r"(?s)emokit's log.*serial"):
        open_recording(path)
    logged = open_recording(path, options)
    captured = open_recording(written(tmp_path / "a.bin", CAPTURE.read_bytes()), options)
    np.testing.assert_array_equal(everything(logged).samples_uv, everything(captured).samples_uv)
    assert logged.warnings == ("1 lines hold no whole report, and are left out.",)


def test_no_control_that_edf_forbids_is_stored():
    text = "".join(map(chr, range(33))) + "␛01␁"
    assert [sign for sign in escape(text) if sign < " "] == ["\t"]
    assert unescape(escape(text)) == text


def test_texts_as_earlier_releases_stored_them_read_as_before():
    assert unescape("\x01\x1b ␁ ␛␛01 ␊ ␛␊") == "\x01\x1b ␁ ␛01 \n ␊"
