"""EmotivPRO's marker files, beside a recording whose headset ran slow."""

import json
from datetime import UTC, datetime

import pytest

from mindgauge.app.storage.recordings import open_recording
from mindgauge.montage import CHANNELS
from support.recordings import table_text, vendor_edf, vendor_signals

START = 1598856688.836416
TRUE_HZ = 126.9
N = 3200
MARKED = [15, 1500, 3100]
TITLE = f"title:x, start timestamp:{START}, sampling rate:eeg_128"


def write_side_file(path, samples):
    if path.suffix == ".csv":
        rows = [f"{sample / TRUE_HZ:.6f},0,go,7\n" for sample in samples]
        path.write_text("latency,duration,type,marker_value\n" + "".join(rows))
        return
    moments = [datetime.fromtimestamp(START + sample / TRUE_HZ, UTC) for sample in samples]
    entries = [{"startDatetime": at.isoformat(), "label": "go", "value": 7} for at in moments]
    path.write_text(json.dumps({"Markers": entries}))


def write_table(path, titles=(TITLE,), first=0, decimals=6):
    def row(i, eeg):
        sample = first + i + (200 if first + i >= 1000 else 0)
        stamp = f"{START + sample / TRUE_HZ:.{decimals}f}"
        return [stamp, sample % 128, *eeg, 7 if sample in MARKED else ""]

    names = f"Timestamp,EEG.Counter,{','.join('EEG.' + name for name in CHANNELS)},MarkerValueInt"
    path.write_text(table_text(N, [*titles, names], row))
    return path


def found(path):
    return [(round(marker.onset_s * 128), marker.text) for marker in open_recording(path).markers]


@pytest.mark.parametrize("name", ["a_intervalMarker.csv", "a.json", "acortex.marker.json"])
@pytest.mark.parametrize("titles", [[TITLE], []])
def test_markers_come_once_and_on_their_sample(tmp_path, name, titles):
    samples = sorted([*MARKED, 1100, 2500])  # one fell while packets were lost
    write_side_file(tmp_path / name, samples)
    assert found(write_table(tmp_path / "a.md.bp.csv", titles)) == [(at, "go/7") for at in samples]


def test_a_table_whose_first_rows_were_cut_off(tmp_path):
    write_side_file(tmp_path / "a_intervalMarker.csv", MARKED)
    assert found(write_table(tmp_path / "a.csv", first=100)) == [(1400, "go/7"), (3000, "go/7")]


def test_stamps_that_a_spreadsheet_rounded(tmp_path):
    write_side_file(tmp_path / "a.json", MARKED)
    assert found(write_table(tmp_path / "a.csv", [], decimals=0)) == [(at, "go/7") for at in MARKED]


def test_an_unrelated_json_does_not_hide_the_markers(tmp_path):
    (tmp_path / "a.json").write_text('{"Markers": []}')
    write_side_file(tmp_path / "acortex.marker.json", MARKED)
    assert found(write_table(tmp_path / "a.csv")) == [(at, "go/7") for at in MARKED]


def test_an_edfs_own_markers_show_the_drift(tmp_path):
    (tmp_path / "a.edf").write_bytes(vendor_edf(vendor_signals(N, [(at, 7) for at in MARKED])))
    samples = sorted([*MARKED, 2500])
    write_side_file(tmp_path / "a_intervalMarker.csv", samples)
    assert found(tmp_path / "a.edf") == [(at, "go/7") for at in samples]
