import json
import shutil
from dataclasses import replace

import pytest

from mindgauge.app.cli.main import main
from mindgauge.app.offline import bids_folder
from mindgauge.app.storage.markers.marker import Marker
from mindgauge.app.storage.recordings import Details, open_recording
from support.bids import bids_errors
from support.labelled import simulate
from support.recordings import EPOC, counted_chunk, record


@pytest.fixture
def root(tmp_path):
    return tmp_path / "bids"


@pytest.fixture
def make(tmp_path):
    """Each recording has a signal of its own."""
    made = []

    def make(person, study="pilot"):
        chunk, _ = simulate("L", seconds=3, day=len(made))
        chunk = replace(chunk, info=EPOC)
        path = tmp_path / f"{len(made)}.edf"
        made.append(record(path, chunk, [Marker(1, "x")], Details(person, study)))
        return path

    return make


def export(root, *words):
    return main(["export", "bids", *map(str, words), "-o", str(root)])


def contents(root):
    return {path: path.is_file() and path.read_bytes() for path in root.rglob("*")}


def runs(root):
    return sorted(path.name.removesuffix("_eeg.edf") for path in root.rglob("*.edf"))


def test_people_and_runs_join_and_the_users_edits_stay(root, make):
    assert export(root, make("P-1"), make("山田")) == 0
    table = root / "participants.tsv"
    table.write_bytes(b"participant_id\tage\r\nsub-P1\t31\r\nsub-x2\t40")
    (root / "README").write_text("Ours. " * 40)
    description = root / "dataset_description.json"
    description.write_text(json.dumps(json.loads(description.read_text()) | {"Authors": ["Ann"]}))
    before = contents(root)
    assert export(root, make("P_1"), make("P-1"), make("田中"), make("山田"), make("p-1")) == 0
    assert runs(root) == [
        "sub-P1_task-pilot_run-01",
        "sub-P1_task-pilot_run-02",
        "sub-P1x3_task-pilot_run-01",
        "sub-p1x5_task-pilot_run-01",
        "sub-x2_task-pilot_run-01",
        "sub-x2_task-pilot_run-02",
        "sub-x4_task-pilot_run-01",
    ]
    added = b"\r\nsub-P1x3\tn/a\r\nsub-x4\tn/a\r\nsub-p1x5\tn/a\r\n"
    assert table.read_bytes() == before.pop(table) + added
    assert before.items() <= contents(root).items()
    assert bids_errors(root) == []


def test_a_data_set_without_digests_is_joined_by_the_names_in_its_files(root, make):
    export(root, make("P-1"), make("P-1"))
    for sidecar in root.rglob("*_eeg.json"):
        sidecar.write_text("{}")
    for path in root.rglob("*run-01*"):
        path.unlink()
    assert export(root, make("P1"), make("P-1")) == 0
    assert runs(root) == [
        "sub-P1_task-pilot_run-02",
        "sub-P1_task-pilot_run-03",
        "sub-P1x2_task-pilot_run-01",
    ]


def test_recordings_that_name_nobody_are_never_one_person_unasked(root, make):
    export(root, make(""), make(""))
    export(root, make(""))
    assert len(list(root.glob("sub-unnamed*"))) == 3
    export(root, make(""), make(""), make("P9"), "--participant", "P8")
    assert [len(runs(root / name)) for name in ("sub-P8", "sub-P9")] == [2, 1]


def test_a_recording_is_not_added_twice_even_as_a_copy(root, make, tmp_path, capsys):
    first = make("P1")
    export(root, first)
    before, copy = contents(root), shutil.copy(first, tmp_path / "copy.edf")
    assert export(root, copy) == 1
    assert contents(root) == before
    capsys.readouterr()
    assert export(root, first, make("P2")) == 0
    assert "0.edf is there already, as sub-P1_task-pilot_run-01" in capsys.readouterr().err
    assert len(runs(root)) == 2


def test_a_recording_that_has_grown_is_added_with_a_warning(root, tmp_path, capsys):
    for n_samples in (256, 512):
        chunk = counted_chunk(0, n_samples)
        assert export(root, record(tmp_path / f"{n_samples}.edf", chunk, [], Details("P1"))) == 0
    assert "run-01_eeg.edf holds 2 s of 512.edf too" in capsys.readouterr().err


@pytest.mark.parametrize("fault", [OSError(28, "No space left"), KeyboardInterrupt()])
def test_a_failure_at_the_last_step_leaves_the_folder_as_it_was(root, make, monkeypatch, fault):
    def fail(*_):
        raise fault

    export(root, make("P1"))
    before = contents(root)
    monkeypatch.setattr(bids_folder, "write_atomically", fail)
    assert export(root, make("P1"), make("P2")) != 0
    assert contents(root) == before


def test_no_data_set_is_nested_and_sessions_are_not_mixed(root, make, capsys):
    export(root, make("P1"))
    (root / "sub-P1/ses-1").mkdir()
    before = contents(root)
    assert export(root / "sub-P1" / "more", make("P2")) == 1
    assert f"inside the data set {root}" in capsys.readouterr().err
    assert export(root, make("P1")) == 1
    assert "sessions" in capsys.readouterr().err
    assert contents(root) == before


def test_a_data_set_among_the_recordings_is_not_taken_for_more_of_them(root, make, tmp_path):
    export(root, make("P1"))
    assert main(["report", str(tmp_path), "-o", str(tmp_path / "r.html")]) == 0
    assert "sub-P1" not in (tmp_path / "r.html").read_text("utf-8")
    assert open_recording(next(root.rglob("*.edf"))).details.participant == "P1"
