import csv
import json

import mne_bids
import numpy as np
import pytest
from scipy import signal

from mindgauge.app.cli.main import main
from mindgauge.app.storage.markers.marker import Marker
from mindgauge.app.storage.recordings import Details, open_recording
from mindgauge.device.simulator.simulation import Simulation
from mindgauge.device.simulator.wearer import SimulatedWearer
from mindgauge.montage import CHANNELS
from support.bids import bids_errors
from support.recordings import counted_chunk, everything, record
from support.small_study import record_study


@pytest.fixture
def path(tmp_path):
    chunk = Simulation(SimulatedWearer()).take(40)
    chunk.filled[29 * 128 : 40 * 128] = True
    return record(tmp_path / "a.edf", chunk)


def exported(what, path):
    output = path.with_name(f"{what}.csv")
    assert main(["export", what, str(path), "-o", str(output)]) == 0
    return list(csv.DictReader(output.read_text("utf-8").splitlines()))


def test_samples(path):
    column = [float(row["O1"]) for row in exported("samples", path)]
    assert np.allclose(column, everything(open_recording(path)).samples_uv[:, 6], 0, 1e-4)


def test_estimates_equal_the_monitors(path, capsys):
    rows = exported("estimates", path)
    assert main(["monitor", str(path), "--speed", "max", "--json"]) == 0
    lines = [json.loads(line) for line in capsys.readouterr().out.splitlines()]
    assert [(float(row["time_s"]), row["state"]) for row in rows] == [
        (line["t"], line["state"]) for line in lines
    ]
    workloads = [float(row["workload"]) if row["workload"] else None for row in rows]
    assert workloads == pytest.approx([line["workload"] for line in lines], abs=0.06)
    assert {(row["calibrated"], row["simulated"]) for row in rows} == {("0", "1")}


def test_features_are_named_rightly_and_blank_when_withheld(path):
    rows = {float(row["time_s"]): row for row in exported("features", path)}
    assert len(rows[20]) == 4 + 112 + 70
    window = everything(open_recording(path)).samples_uv[16 * 128 : 20 * 128, 6]
    alpha = signal.welch(window, 128, "hamming", 128)[1][8:12]
    assert float(rows[20]["power_alpha_O1"]) == pytest.approx(alpha.sum(), rel=1e-4)
    assert float(rows[20]["rms_8_12_O1"]) == pytest.approx(np.sqrt((alpha**2).mean()), rel=0.1)
    assert (rows[40]["state"], rows[40]["power_alpha_O1"]) == ("missing-data", "")


@pytest.mark.parametrize("what", ["samples", "features", "estimates", "bids"])
def test_no_export_overwrites(path, what, capsys):
    taken = path.with_name("taken.csv")
    taken.write_text("mine")
    assert main(["export", what, str(path), "-o", str(taken)]) == 1
    assert "never overwritten" in capsys.readouterr().err
    assert taken.read_text() == "mine"


def read_bids(root, subject, task):
    where = mne_bids.BIDSPath(subject, task=task, run="01", datatype="eeg", root=root)
    return mne_bids.read_raw_bids(where, verbose="warning")


def test_the_bids_validator_accepts_the_export(tmp_path):
    (tmp_path / "study").mkdir()
    folder, root = record_study(tmp_path / "study", ["P-1", "山田"]), tmp_path / "bids"
    record(folder / "gap.edf", counted_chunk(0, 500, [(128, 192)]), [Marker(3, '=a\t"b"\n試')])
    assert main(["export", "bids", str(folder), "-o", str(root)]) == 0
    assert bids_errors(root) == []
    next(root.rglob("*_eeg.json")).write_text("{}")
    assert bids_errors(root)


def test_mne_bids_reads_a_study_back(tmp_path):
    (tmp_path / "study").mkdir()
    folder, root = record_study(tmp_path / "study", ["P-1", "P_1"]), tmp_path / "bids"
    assert main(["export", "bids", str(folder), "-o", str(root)]) == 0
    assert (root / "participants.tsv").read_text().split()[1:] == ["sub-P1", "sub-P1x2"]
    recording, raw = open_recording(folder / "P_1.edf"), read_bids(root, "P1x2", "pilot")
    assert (raw.ch_names, set(raw.get_channel_types())) == (list(CHANNELS), {"eeg"})
    samples_uv = raw.get_data().T[: recording.n_samples] * 1e6
    assert np.allclose(samples_uv, everything(recording).samples_uv, 0, 1e-6)
    found = [Marker(a["onset"], a["description"], a["duration"]) for a in raw.annotations]
    assert found == [*recording.markers, Marker(24.25, "BAD_padding", 0.75)]
    events = next(root.glob("sub-P1x2/eeg/*_events.tsv")).read_text()
    assert "2\t0\tstimulus/target/X\t256\t0.41\t1\n" in events
    assert "simulated" in (root / "dataset_description.json").read_text()


def test_a_tables_blocks_gaps_and_awkward_text_become_events(tmp_path):
    chunk, markers = counted_chunk(0, 512, [(128, 192)]), [Marker(3, 'a\t"b"\n試')]
    record(tmp_path / "a.edf", chunk, markers, Details())
    (tmp_path / "dataset.csv").write_text(
        "file,person,task,level\na.edf,山田,2-back,high\n", "utf-8"
    )
    assert main(["export", "bids", str(tmp_path), "-o", str(tmp_path / "bids")]) == 0
    found = read_bids(tmp_path / "bids", "x1", "2back").annotations
    assert list(found.description) == ["block/2-back/high", "BAD_gap", "a 'b' 試"]
    assert list(found.duration) == [4, 0.5, 0]
