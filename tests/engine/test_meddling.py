"""What users do to a recording's files while it runs, and what they are told."""

import errno
import os
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
import pytest

from mindgauge.app.errors import InputError
from mindgauge.app.storage.markers.marker import Marker
from mindgauge.app.storage.recordings import TrialRow, open_part, open_recording, save_edits
from mindgauge.app.storage.writing import RecordingWriter
from support.fed import COUNTS, FedEngine, counts_in, press_stop, wait_until
from support.recordings import EPOC, counted_chunk, counts

posix = pytest.mark.skipif(sys.platform == "win32", reason="Windows will not move an open file")


def record(engine, seconds):
    engine.feed(seconds)
    assert engine.recordings.own.backlog.wait_until_done(30)


def told(engine):
    return " ".join(notice.text for notice in engine.take_notices())


def names_in(folder):
    return sorted(path.name for path in folder.iterdir())


def test_an_older_copy_keeps_the_name_and_the_user_is_told_the_new_one(fed_engine, tmp_path):
    fed_engine.start_recording(path := tmp_path / "a.edf")
    record(fed_engine, 2)
    older = path.read_bytes()
    record(fed_engine, 7)
    path.write_bytes(older)
    record(fed_engine, 1)
    new = tmp_path / "a-2.edf"
    assert fed_engine.recording.path == new
    assert press_stop(fed_engine) == [new]
    assert f"is now {new}" in told(fed_engine) and path.read_bytes() == older
    assert names_in(tmp_path) == ["a-2.edf", "a-2.status.csv", "a.edf"]
    np.testing.assert_array_equal(counts_in(open_part(new)), COUNTS[: 10 * 128])


@posix
def test_a_recording_moved_onto_a_closed_part_gets_no_late_marker(fed_engine, tmp_path):
    fed_engine.start_recording(path := tmp_path / "a.edf")
    record(fed_engine, 3)
    fed_engine.move_recording(tmp_path / "b.edf")
    record(fed_engine, 3)
    theirs = shutil.copy(tmp_path / "b.edf", tmp_path / "c").replace(path).read_bytes()
    fed_engine.mark("late", fed_engine.clock() - 5)
    fed_engine.add_trial(TrialRow("trial"), fed_engine.clock() - 5)
    assert press_stop(fed_engine) == [tmp_path / "b.edf"]
    assert not (tmp_path / "a.trials.csv").exists() and (tmp_path / "b.trials.csv").exists()
    assert path.read_bytes() == theirs and "is gone or was changed" in told(fed_engine)


def edit(path, **new_texts):
    """Rename markers as the window does. An empty text deletes one."""
    recording = open_recording(path)
    after = [Marker(m.onset_s, new_texts.get(m.text, m.text)) for m in recording.markers]
    save_edits(recording, recording.markers, [marker for marker in after if marker.text])


@pytest.mark.parametrize("viewer", ["none", "closes", "stays"])
@pytest.mark.parametrize("then", ["goes on", "next part", "older copy"])
def test_an_edit_hides_no_later_marker(fed_engine, tmp_path, monkeypatch, viewer, then):
    """A viewer that has the EDF open on Windows holds the long marker back."""
    is_viewed = viewer != "none"

    def refusing(self, target, real=Path.replace):
        if is_viewed and target.suffix == ".edf":
            raise PermissionError(errno.EACCES, "Access is denied")
        return real(self, target)

    def mark(*texts):
        for text in texts:
            fed_engine.mark(text)
            record(fed_engine, 1)

    monkeypatch.setattr(Path, "replace", refusing)
    fed_engine.start_recording(path := tmp_path / "a.edf")
    record(fed_engine, 1)
    mark("typo", "slip", long := "long" * 500)
    older = path.read_bytes()
    edit(path, typo="mended", slip="")
    mark("second")
    edit(path, second="renamed")
    if then == "next part":
        fed_engine.move_recording(tmp_path / "b.edf")
    elif then == "older copy":
        path.write_bytes(older)
    mark("later")
    is_viewed = viewer == "stays"
    fed_engine.mark("late", fed_engine.clock() - 5.5)
    mark("last")
    recording = open_recording(press_stop(fed_engine)[0])
    expected = [(0.5, "late"), (1, "mended"), (3, long), (4, "renamed"), (5, "later"), (6, "last")]
    assert [(m.onset_s, m.text) for m in recording.markers] == expected
    assert not recording.warnings


@pytest.fixture
def notices():
    return []


@pytest.fixture
def writer(tmp_path, notices):
    return lambda: RecordingWriter(tmp_path / "a.edf", EPOC, on_restored=notices.append)


def finish(writer, from_s):
    writer.write(counted_chunk(from_s * 128, 5 * 128))
    writer.close()
    recording = open_recording(writer.path)
    np.testing.assert_array_equal(counts_in(recording), counts(0, 5 * 128))
    return recording


@posix
def test_a_new_date_or_an_equal_copy_is_no_change(writer, notices, tmp_path):
    (writer := writer()).write(counted_chunk(0, 128))
    os.utime(writer.path, (0, 0))
    writer.write(counted_chunk(128, 256))
    shutil.copy(writer.path, tmp_path / "copy").replace(writer.path)
    assert finish(writer, 2).path.name == "a.edf" and not notices


def test_a_roomier_copy_does_not_replace_another_file_of_the_same_size(writer, tmp_path):
    (writer := writer()).write(counted_chunk(0, 128))
    (tmp_path / "a.edf").write_bytes(theirs := writer.path.read_bytes()[::-1])
    os.utime(tmp_path / "a.edf", (0, 0))
    writer.mark(long := Marker(0.5, "long" * 500))
    assert finish(writer, 1).markers == (long,)
    assert (tmp_path / "a.edf").read_bytes() == theirs


@posix
@pytest.mark.parametrize("free_bytes", [0, 10_000])
def test_a_full_temporary_folder_costs_nothing(writer, notices, monkeypatch, free_bytes):
    def small(real=tempfile.TemporaryFile, **options):
        file = real(**options)

        def write(content, real=file.write):
            if file.tell() + len(content) > free_bytes:
                raise OSError(errno.ENOSPC, "No space left on device")
            return real(content)

        file.write = write
        return file

    monkeypatch.setattr(tempfile, "TemporaryFile", small)
    (writer := writer()).write(counted_chunk(0, 3 * 128))
    writer.path.unlink()
    finish(writer, 3)
    assert ["written again" in notice for notice in notices] == [True]


def test_a_name_is_taken_from_record_on_and_is_free_again_if_nothing_came(fed_engine, tmp_path):
    second = FedEngine()
    fed_engine.start_recording(tmp_path / "a.edf")
    with pytest.raises(InputError, match="Another Mindgauge"):
        second.start_recording(tmp_path / "a.edf")
    press_stop(fed_engine)
    second.start_recording(tmp_path / "a.edf")
    assert press_stop(second) == names_in(tmp_path) == []


def test_a_file_that_comes_before_the_first_sample_is_left_alone(fed_engine, tmp_path):
    fed_engine.start_recording(path := tmp_path / "a.edf")
    path.write_text("precious")
    fed_engine.feed(1)
    assert "a-2.edf" in wait_until(fed_engine.take_notices)[0].text
    assert press_stop(fed_engine) == [tmp_path / "a-2.edf"]
    assert path.read_text() == "precious"
