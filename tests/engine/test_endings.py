"""Where a recording begins, stops or meets a bad disk."""

import csv
import errno
import os
from datetime import datetime, timedelta
from threading import Event
from types import SimpleNamespace

import numpy as np
import pytest

from mindgauge.app.api import Monitor, send_marker
from mindgauge.app.engine.connections import Connections
from mindgauge.app.engine.recorder import thread
from mindgauge.app.engine.recordings import with_wearer
from mindgauge.app.storage.markers.marker import Marker
from mindgauge.app.storage.profiles.store import load_profile
from mindgauge.app.storage.recordings import Details, TrialRow, open_part
from mindgauge.app.storage.recordings.side_files.status import status_path
from mindgauge.app.storage.recordings.side_files.trials import trials_path
from mindgauge.app.storage.writing.writer import RecordingWriter
from mindgauge.device.clock import now
from mindgauge.device.simulator.wearer import SimulatedWearer
from mindgauge.models.profile import Model, Profile
from support.fed import COUNTS, counts_in, press_stop, wait_until
from support.participant import Bench
from support.stored import append_trials, trial_rows


@pytest.fixture
def drive(monkeypatch):
    """The size at which each file was last synced. A file in `broken` cannot be."""
    drive = SimpleNamespace(sizes={}, broken=lambda inode: False)

    def fsync(descriptor):
        facts = os.fstat(descriptor)
        if drive.broken(facts.st_ino):
            raise OSError(errno.EIO, os.strerror(errno.EIO))
        drive.sizes[facts.st_ino] = facts.st_size

    monkeypatch.setattr("mindgauge.app.storage.disk.atomic.sys", SimpleNamespace(platform="linux"))
    monkeypatch.setattr(os, "fsync", fsync)
    return drive


def record(engine, seconds):
    engine.feed(seconds)
    assert engine.recordings.own.backlog.wait_until_done(30)


def test_a_power_cut_costs_at_most_three_seconds(fed_engine, tmp_path, drive, monkeypatch):
    monkeypatch.setattr(thread, "time", SimpleNamespace(monotonic=fed_engine.clock))
    fed_engine.start_recording(path := tmp_path / "a.edf")
    sizes = []
    for _ in range(8):
        record(fed_engine, 1)
        sizes.append(path.stat().st_size)
        assert len(sizes) < 4 or drive.sizes.get(path.stat().st_ino, 0) >= sizes[-4]
    press_stop(fed_engine)
    for file in (path, status_path(path)):
        assert drive.sizes[file.stat().st_ino] == file.stat().st_size


def test_a_file_is_dated_by_its_first_sample_however_late_it_opens(
    fed_engine, tmp_path, monkeypatch
):
    release = Event()
    monkeypatch.setattr(thread, "space_warning", lambda _: release.wait() and "")
    fed_engine.start_recording(tmp_path / "a.edf")
    fed_engine.feed(2)
    fed_engine.clock.advance(598)
    release.set()
    [path] = press_stop(fed_engine)
    late_s = (datetime.now() - timedelta(seconds=600) - open_part(path).start).total_seconds()
    assert 0 <= late_s < 30


@pytest.mark.parametrize("everywhere", [False, True])
def test_a_failed_sync_costs_no_sample(fed_engine, tmp_path, drive, monkeypatch, everywhere):
    monkeypatch.setattr(thread, "SYNC_EVERY_S", 3600)  # so that it is the last sync that fails
    fed_engine.start_recording(path := tmp_path / "a.edf")
    record(fed_engine, 3)
    inode = path.stat().st_ino
    drive.broken = lambda other: everywhere or other == inode
    record(fed_engine, 9)
    parts = [open_part(path) for path in press_stop(fed_engine)]
    told = " ".join(notice.text for notice in fed_engine.take_notices())
    if everywhere:  # no later file is confirmed, so the failed one must not be cut
        assert "No disk confirmed" in told
        np.testing.assert_array_equal(counts_in(parts[0]), COUNTS[: 12 * 128])
    else:
        assert str(parts[-1].path) in told
        np.testing.assert_array_equal(counts_in(*parts), COUNTS[: 12 * 128])


def test_a_hung_disk_raises_the_alarm_and_holds_up_no_stop(fed_engine, tmp_path, monkeypatch):
    release = Event()
    monkeypatch.setattr(thread, "STALL_S", 0.05)
    monkeypatch.setattr(RecordingWriter, "sync", lambda _: release.wait())
    fed_engine.start_recording(tmp_path / "a.edf")
    try:
        fed_engine.feed(3)
        wait_until(lambda: any("not answer" in a.message for a in fed_engine.snapshot().alerts))
        [ended] = fed_engine.recordings.end()
        assert not ended.saved.is_set() and fed_engine.recording is None
    finally:
        release.set()
    assert open_part(*fed_engine.stop() or ended.paths).duration_s == 3
    assert not fed_engine.snapshot().alerts


def test_markers_sent_just_before_the_stop_are_kept(fed_engine, tmp_path):
    with Connections(fed_engine):
        for n in range(3):
            fed_engine.clock.now_s = now() - 1
            fed_engine.start_recording(tmp_path / f"{n}.edf")
            fed_engine.feed(1)
            assert send_marker("last")
            fed_engine.clock.now_s = now()
            [path] = press_stop(fed_engine)
            assert [marker.text for marker in open_part(path).markers] == ["last"]


def test_a_monitor_that_nobody_iterates_records_to_the_end(tmp_path, monkeypatch):
    monkeypatch.setattr("mindgauge.app.engine.event_stream.AHEAD_S", 2)
    path = tmp_path / "a.edf"
    with Monitor("simulator", record=path, seconds=30, speed=None, participant="P07") as monitor:
        wait_until(lambda: monitor._engine.finished)
        assert send_marker("last")
    file = open_part(path)
    assert (file.duration_s, file.details.participant) == (30, "P07")
    assert [marker.text for marker in file.markers] == ["last"]


def test_markers_from_before_the_first_sample(fed_engine, tmp_path):
    fed_engine.start_recording(tmp_path / "a.edf")
    fed_engine.mark("early")
    fed_engine.clock.advance(7)
    fed_engine.mark("in the first chunk", fed_engine.clock() + 0.125)
    fed_engine.feed(2)
    [path] = press_stop(fed_engine)
    assert open_part(path).markers == (Marker(0, "early"), Marker(0.125, "in the first chunk"))
    assert ["7.0 s before" in notice.text for notice in fed_engine.take_notices()] == [True]


def test_markers_keep_their_times_while_the_simulator_is_silent(tmp_path):
    with Bench(SimulatedWearer()) as bench:
        bench.engine.start_recording(tmp_path / "a.edf")
        bench.advance(2)
        bench.wearer.silent = True
        for text in "abc":
            bench.advance(3)
            bench.engine.mark(text)
        bench.wearer.silent = False
        bench.advance(3)
        markers = open_part(*press_stop(bench.engine)).markers
    onsets_s = [marker.onset_s for marker in markers if marker.text in "abc"]
    assert onsets_s == pytest.approx([5, 8, 11], abs=0.02)


def test_old_trials_are_not_adopted_and_new_ones_wait_for_their_table(fed_engine, tmp_path):
    append_trials(path := tmp_path / "a.edf", [TrialRow("trial", stimulus="old")])
    fed_engine.start_recording(path)
    record(fed_engine, 2)
    trials_path(path).mkdir()
    fed_engine.add_trial(TrialRow("trial", stimulus="new"), fed_engine.clock() - 1)
    assert "trial table" in wait_until(fed_engine.take_notices)[0].text
    trials_path(path).rmdir()
    press_stop(fed_engine)
    assert trial_rows(path) == [TrialRow("trial", stimulus="new", onset_s=1)]


def test_the_status_file_holds_what_was_shown_and_by_which_profile(fed_engine, tmp_path):
    fed_engine.start_recording(tmp_path / "a.edf")
    fed_engine.feed(5)
    fed_engine.set_profile(load_profile("stew"))
    fed_engine.feed(5)
    shown = fed_engine.snapshot().estimate
    fed_engine.move_recording(tmp_path / "b.edf")
    fed_engine.feed(1)
    first, second = (
        list(csv.DictReader(status_path(path).read_text("utf-8").splitlines()))
        for path in press_stop(fed_engine)
    )
    assert [row["wearer"] for row in first if row["profile_changed"]] == ["", "stew"]
    last = first[-2]
    assert (last["time_s"], last["zone"], last["calibrated"]) == ("10.0", shown.zone, "1")
    assert (first[0]["alert_threshold"], first[-1]["next_part"]) == ("70.0", "b.edf")
    assert (second[0]["previous_part"], second[1]["wearer"]) == ("a.edf", "stew")


def test_the_wearer_is_the_participant_unless_another_is_typed(fed_engine, tmp_path):
    fed_engine.set_profile(ada := Profile("Ada", "default", Model(())))
    fed_engine.start_recording(tmp_path / "a.edf")
    assert fed_engine.recording.details.participant == "Ada"
    assert with_wearer(Details("P07"), ada) == Details("P07")
    assert with_wearer(Details(), load_profile("stew")) == Details()
