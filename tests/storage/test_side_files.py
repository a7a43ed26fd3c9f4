"""Marker edits, names, tables, and the samples of the formats that we write."""

import math
import shutil
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mindgauge.app.errors import InputError
from mindgauge.app.storage.disk.names import new_file, safe_name
from mindgauge.app.storage.disk.tables import number, plain_cell, read_rows, safe_cell
from mindgauge.app.storage.markers.marker import Marker
from mindgauge.app.storage.recordings import Details, open_recording
from mindgauge.app.storage.recordings.side_files.marker_file import marker_file_path
from mindgauge.app.storage.writing.file_set import new_recording_path
from mindgauge.montage import CHANNELS
from support.recordings import counted_chunk, counts, everything, record
from support.stored import set_markers

SAMPLES = Path(__file__).parents[1] / "samples"


def test_edits_replace_the_markers_and_leave_the_recording_alone(tmp_path):
    path = record(tmp_path / "a.edf", counted_chunk(0, 256, [(0, 9)]), [Marker(1, "typo")])
    content, gaps = path.read_bytes(), open_recording(path).gaps
    edited = (Marker(0.5, '-a;b,"c"\nd', 1), Marker(1, "BAD_gap", 1), Marker(1.5, "記号\r"))
    set_markers(path, edited)
    recording = open_recording(path)
    assert (recording.markers, recording.gaps, path.read_bytes()) == (edited, gaps, content)
    set_markers(path, [])
    assert open_recording(path).markers == ()


def test_edits_made_in_a_spreadsheet(tmp_path):
    path = record(tmp_path / "a.edf", counted_chunk(0, 256))
    marker_file_path(path).write_text("Onset_s;duration_s;text\n\n1,5;;café\n", "cp1252")
    assert open_recording(path).markers == (Marker(1.5, "café"),)
    marker_file_path(path).write_text("onset_s,duration_s,text\nsoon,0,go\n")
    with pytest.raises(InputError, match="'soon'"):
        open_recording(path)


def test_the_first_version_of_each_format_opens():
    recording = open_recording(SAMPLES / "recording-1.edf")
    chunk = everything(recording)
    assert np.allclose(chunk.samples_uv * 1.95, counts(0, 200))
    assert recording.markers == (Marker(0.25, "block/2-back/high", 1), Marker(1.5, "édité"))
    assert recording.gaps == (Marker(0.75, "BAD_gap", 0.5),)
    assert recording.details == Details("P07", "pilot", "a note")
    assert (recording.start, recording.info.simulated) == (datetime(2026, 3, 1, 9, 12), True)
    assert (chunk.contact[0, 0], chunk.battery_percent) == (4, 76.8)


@pytest.mark.parametrize(
    ("suffix", "old", "new"),
    [
        (".edf", b"Mindgauge_1", b"Mindgauge_2"),
        (".status.csv", b",1,P07", b",4,P07"),
        (".edf.markers.csv", b"high,1", b"high,4"),
    ],
)
def test_a_newer_version_is_refused(tmp_path, suffix, old, new):
    for sample in SAMPLES.glob("recording-1.*"):
        shutil.copy(sample, tmp_path)
    path = tmp_path / f"recording-1{suffix}"
    path.write_bytes(path.read_bytes().replace(old, new))
    with pytest.raises(InputError, match="newer Mindgauge"):
        open_recording(tmp_path / "recording-1.edf")


def test_new_names_do_not_collide(tmp_path):
    for _ in range(5):
        new_recording_path(tmp_path, Details("../P 07", "a:b"), simulated=True).touch(
            exist_ok=False
        )
    assert all("_P-07_a-b_simulated" in path.name for path in tmp_path.iterdir())


@given(st.text() | st.sampled_from(["..", "NUL", "com1", "ж" * 500]))
def test_a_safe_name_is_safe_on_any_system(text):
    name = safe_name(text)
    assert not set(name) & set('<>:"/\\|?*. \0')
    assert name.lower() not in ("nul", "com1")
    assert len(name.encode()) <= 61


def test_a_file_that_appears_meanwhile_is_not_overwritten(tmp_path):
    path = tmp_path / "a.csv"
    with pytest.raises(FileExistsError), new_file(path) as draft:
        draft.write_text("ours")
        path.write_text("theirs")
    assert [(each, each.read_text()) for each in tmp_path.iterdir()] == [(path, "theirs")]


@pytest.mark.parametrize("cell", ["-4200.5", "-4200,5", "-4.200,5", "-4,200.5", "−4 200,5"])
def test_numbers_as_people_write_them(cell):
    assert number(cell) == -4200.5
    assert math.isnan(number(cell + " x"))


@given(st.text("=+-@'1a\t"))
def test_a_safe_cell_is_no_formula_and_can_be_undone(text):
    cell = safe_cell(text)
    assert plain_cell(cell) == text
    assert not cell.startswith(("=", "+", "-", "@", "\t")) or math.isfinite(number(cell))


@pytest.mark.parametrize(
    "text", ['a,b\n"1,5","x;y"\n', 'sep=;\r\n\r\na; b\r\n;\r\n1,5;"x;y"', "a\tb\n1,5\tx;y\n"]
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-32"])
def test_rows_however_they_were_saved(tmp_path, text, encoding):
    (tmp_path / "a.csv").write_bytes(text.encode(encoding))
    assert read_rows(tmp_path / "a.csv") == [["a", "b"], ["1,5", "x;y"]]


def paused_table(path):
    """Four seconds of rows, with a pause of three after the second."""
    times_s = np.arange(512) / 128 + np.where(np.arange(512) >= 256, 3, 0)
    rows = np.column_stack([times_s, counted_chunk(0, 512).samples_uv])
    np.savetxt(path, rows, "%.5f", ",", header=",".join(("time", *CHANNELS)), comments="")
    return path


def test_version_1_edits_beside_a_table_stay_on_their_samples(tmp_path):
    path = paused_table(tmp_path / "log.csv")
    marker_file_path(path).write_text(
        "onset_s,duration_s,text,format_version\n1,0,a,1\n3,0.5,b,1\n"
    )
    wanted = (Marker(1, "a"), Marker(6, "b", 0.5))
    assert open_recording(path).markers == wanted
    set_markers(path, wanted)
    assert open_recording(path).markers == wanted


def test_version_2_edits_open(tmp_path):
    path = paused_table(tmp_path / "log.csv")
    shutil.copy(SAMPLES / "markers-v2.csv", marker_file_path(path))
    assert open_recording(path).markers == (Marker(1, "=a"), Marker(6, "b", 0.5))


def test_a_garbled_first_row_is_a_gap_and_shifts_nothing(tmp_path):
    path, samples_uv = tmp_path / "log.csv", counted_chunk(0, 256).samples_uv
    rows = [[f"{value:.4f}" for value in row] for row in samples_uv]
    rows[0][3] = "4#00"
    path.write_text("\n".join(map(",".join, [CHANNELS, *rows])) + "\n")
    chunk = open_recording(path).read(0, 999)
    assert chunk.filled.tolist() == [True] + [False] * 255
    np.testing.assert_allclose(chunk.samples_uv[1:], samples_uv[1:], atol=1e-3)
