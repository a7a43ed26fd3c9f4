import errno
import os
import shutil
import sys
from collections import namedtuple
from threading import Event

import numpy as np
import pytest

from mindgauge.app.engine import places
from mindgauge.app.errors import InputError
from mindgauge.app.storage.recordings import open_part
from mindgauge.app.storage.writing.writer import RecordingWriter
from support.fed import COUNTS, counts_in, press_stop, wait_until


@pytest.fixture
def fill_disk(monkeypatch):
    """Makes every further write to a recording that is open now fail."""
    writers, full, write = set(), set(), RecordingWriter.write

    def guarded(writer, chunk):
        if writer in full:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        write(writer, chunk)
        writers.add(writer)

    monkeypatch.setattr(RecordingWriter, "write", guarded)
    return lambda: full.update(writers)


def record(engine, seconds):
    before_s = engine.recording.seconds
    engine.feed(seconds)
    wait_until(lambda: engine.recording.seconds == before_s + seconds)


def marks(recordings):
    starts_s = np.cumsum([0] + [r.duration_s for r in recordings])
    return [
        (start_s + m.onset_s, m.text)
        for start_s, r in zip(starts_s, recordings, strict=False)
        for m in r.markers
        if not m.text.startswith("alert/")
    ]


def test_a_full_disk_raises_the_alarm_and_another_place_gets_the_rest(
    fed_engine, tmp_path, fill_disk
):
    fed_engine.start_recording(tmp_path / "a.edf")
    record(fed_engine, 2)
    fed_engine.mark("before")
    record(fed_engine, 3.5)
    fill_disk()
    record(fed_engine, 1)
    [alert] = fed_engine.snapshot().alerts
    assert alert.kind == "recording" and "No space left" in alert.message
    fed_engine.mark("during")
    record(fed_engine, 3)
    assert fed_engine.snapshot().estimate.t == 9.5

    fed_engine.move_recording(tmp_path / "other" / "b.edf")
    record(fed_engine, 2.5)
    assert fed_engine.snapshot().alerts == ()
    parts = [open_part(path) for path in press_stop(fed_engine)]
    assert [part.path.name for part in parts] == ["a.edf", "b.edf"]
    np.testing.assert_array_equal(counts_in(*parts), COUNTS[: 12 * 128])
    assert marks(parts) == [(2, "before"), (6.5, "during")]


def test_stopping_with_a_full_disk_saves_the_rest_in_the_usual_folder(
    fed_engine, tmp_path, fill_disk, home
):
    fed_engine.start_recording(tmp_path / "a.edf")
    record(fed_engine, 3)
    fill_disk()
    record(fed_engine, 4)
    paths = press_stop(fed_engine)
    assert paths == [tmp_path / "a.edf", home / "recordings" / "a-continued.edf"]
    np.testing.assert_array_equal(counts_in(*map(open_part, paths)), COUNTS[: 7 * 128])
    assert str(paths[1]) in fed_engine.take_notices()[-1].text


@pytest.mark.skipif(sys.platform == "win32", reason="Windows will not delete an open file")
def test_a_deleted_folder_loses_nothing(fed_engine, tmp_path):
    fed_engine.start_recording(tmp_path / "gone" / "a.edf")
    record(fed_engine, 1)
    fed_engine.mark("before")
    record(fed_engine, 9)
    shutil.rmtree(tmp_path / "gone")
    record(fed_engine, 1)
    assert "gone" in fed_engine.recording.failure
    record(fed_engine, 1)
    fed_engine.move_recording(tmp_path / "b.edf")
    parts = [open_part(path) for path in press_stop(fed_engine)]
    np.testing.assert_array_equal(counts_in(*parts), COUNTS[: 12 * 128])
    assert marks(parts) == [(1, "before")]


def test_a_stalled_disk_holds_up_neither_the_gauge_nor_a_sample(fed_engine, tmp_path, monkeypatch):
    release = Event()
    monkeypatch.setattr(RecordingWriter, "sync", lambda _: release.wait())
    fed_engine.start_recording(tmp_path / "a.edf")
    fed_engine.feed(60)
    assert fed_engine.snapshot().estimate.t == 60
    release.set()
    [path] = press_stop(fed_engine)
    np.testing.assert_array_equal(counts_in(open_part(path)), COUNTS[: 60 * 128])


def test_a_seek_starts_the_next_part(fed_engine, tmp_path):
    fed_engine.start_recording(tmp_path / "a.edf")
    fed_engine.feed(2)
    fed_engine.index = 50 * 128
    fed_engine.feed(3)
    first, second = map(open_part, press_stop(fed_engine))
    assert (first.duration_s, second.path.name) == (2, "a-part2.edf")
    np.testing.assert_array_equal(counts_in(second), COUNTS[50 * 128 : 53 * 128])


def test_low_space_is_told_before_the_first_sample(fed_engine, tmp_path, monkeypatch):
    monkeypatch.setattr(places.shutil, "disk_usage", lambda _: namedtuple("U", "free")(90_000_000))
    fed_engine.start_recording(tmp_path / "a.edf")
    assert "Only 90 MB" in wait_until(fed_engine.take_notices)[0].text


def test_a_place_that_cannot_work_is_refused_at_once(fed_engine, tmp_path):
    (tmp_path / "a.edf").write_text("precious")
    for name, cause in [("a.edf", "exists"), ("a.edf/b.edf", "Cannot record"), ("a.csv", ".edf")]:
        with pytest.raises(InputError, match=cause):
            fed_engine.start_recording(tmp_path / name)
    assert (tmp_path / "a.edf").read_text() == "precious"
    assert fed_engine.recording is None


def test_a_recording_that_got_no_sample_leaves_no_file(fed_engine, tmp_path):
    fed_engine.start_recording(tmp_path / "a.edf")
    assert press_stop(fed_engine) == []
    assert list(tmp_path.iterdir()) == []
