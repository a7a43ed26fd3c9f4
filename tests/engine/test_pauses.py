"""A gap of more than two minutes is a jump in time, from the source to the exports."""

import csv
from contextlib import closing
from dataclasses import replace
from datetime import datetime, timedelta
from threading import Event

import numpy as np
import pytest

from mindgauge.app.engine.engine import Engine
from mindgauge.app.engine.recorder import intake
from mindgauge.app.engine.sitting.replayed import ReplayedSitting
from mindgauge.app.engine.sources import open_source
from mindgauge.app.offline.export import export_features
from mindgauge.app.offline.readings import read_afresh
from mindgauge.app.storage.datasets import read_dataset
from mindgauge.app.storage.recordings import Recording, open_part, open_recording
from mindgauge.app.storage.writing import convert
from mindgauge.device.chunk import Chunk, indices_to_fill
from mindgauge.device.decoding.capture import decode_timed_capture
from mindgauge.device.decoding.keys import Clues
from mindgauge.device.simulator.simulation import SimulatorSource
from mindgauge.device.simulator.transmitter import SERIAL
from mindgauge.models.estimate import Estimate
from mindgauge.models.profile import Model, Profile
from support.clock import ManualClock
from support.fed import COUNTS, INFO, FedEngine, wait_until
from support.headset import on_air
from support.lsl import START_S, Lab, Sender

NIGHT_S = 15 * 3600


def deliver(engine, seconds, *, lost=False):
    """Send what a source would for the time that has passed on the clock already."""
    stop = engine.index + round(seconds * 128)
    indices = indices_to_fill(engine.index, stop, 128) if lost else range(engine.index, stop)
    counts = COUNTS[np.array(indices) % len(COUNTS) * (not lost)]
    chunk = Chunk(
        INFO,
        indices.start,
        counts / 1.95,
        np.full(len(indices), lost),
        arrival_s=None if lost else ManualClock()() + (stop - 1) / 128,
        after_pause=indices.start > engine.index,
    )
    engine.index = stop
    engine.source.items.put(chunk)
    wait_until(lambda: engine.snapshot().t == stop / 128 or engine.finished)


def live(engine, seconds, *, lost=False):
    engine.clock.advance(seconds)
    deliver(engine, seconds, lost=lost)


def n_real(paths):
    files = map(open_part, paths)
    return sum(np.count_nonzero(~file.read(0, file.n_samples).filled) for file in files)


def texts_of(engine):
    return [notice.text for notice in engine.take_notices()]


@pytest.fixture
def night(tmp_path):
    """The files of a recording with 10 s of signal, a night's sleep, and 12 s more."""
    with FedEngine() as engine:
        engine.start_recording(tmp_path / "night.edf")
        live(engine, 10)
        live(engine, NIGHT_S, lost=True)
        engine.mark("asleep", engine.clock() - 3600)
        live(engine, 12)
        engine.mark("awake", engine.clock() - 2)
        return engine.stop()


def test_a_recording_goes_on_after_a_night_in_a_new_part(night):
    assert [open_part(path).duration_s for path in night] == [10, 12]
    whole = open_recording(night[0])
    assert [(gap.onset_s, gap.duration_s) for gap in whole.gaps] == [(10, NIGHT_S)]
    onsets_s = {marker.text: marker.onset_s for marker in whole.markers}
    assert onsets_s == pytest.approx({"asleep": NIGHT_S - 3590, "awake": NIGHT_S + 20}, abs=1e-3)


def test_the_gauge_follows_the_present_at_once_and_each_gap_is_told():
    with FedEngine() as engine:
        for seconds, lost in ((6, False), (2.5, True), (1, False), (NIGHT_S, True), (0.25, False)):
            live(engine, seconds, lost=lost)
        snapshot = engine.snapshot()
        assert (snapshot.estimate.t, snapshot.estimate.state) == (NIGHT_S + 9.75, "missing-data")
        assert snapshot.lost_samples == (NIGHT_S + 2.5) * 128
        live(engine, 180, lost=True)
    assert texts_of(engine) == [
        "There was a gap of 2.5 s in the signal, from 0:00:06 on.",
        "There was a gap of 15 h 0 min in the signal, from 0:00:09 on.",
        "There was a gap of 3 min in the signal, from 15:00:09 on.",
    ]


@pytest.mark.parametrize("asleep_s", [100, NIGHT_S])
def test_a_recording_that_starts_on_waking_holds_nothing_old(tmp_path, asleep_s):
    with FedEngine() as engine:
        live(engine, 5)
        engine.clock.advance(1 + asleep_s)
        engine.start_recording(tmp_path / "a.edf")
        deliver(engine, 1)
        deliver(engine, asleep_s, lost=True)
        live(engine, 3)
        (file,) = map(open_part, engine.stop())
    assert (file.duration_s, file.gaps) == (3, ())
    assert abs(datetime.now() - file.start) < timedelta(seconds=30)


def test_a_headset_that_is_left_off_adds_two_minutes_and_its_markers_are_safe(tmp_path):
    path = tmp_path / "a.edf"
    with FedEngine() as engine:
        engine.start_recording(path)
        live(engine, 5)
        wait_until(lambda: path.exists() and path.stat().st_size > 5 * 128 * 14 * 2)
        live(engine, 100, lost=True)
        live(engine, 100, lost=True)
        engine.mark("away", engine.clock() - 1)
        stored = wait_until(lambda: open_part(path).markers)
        assert [(marker.text, round(marker.onset_s, 3)) for marker in stored] == [("away", 204)]
        assert engine.stop() == [path]
    assert open_part(path).duration_s == 125


def test_stop_waits_for_the_samples_that_are_on_their_way(tmp_path, monkeypatch):
    monkeypatch.setattr(intake, "QUIET_S", 30)
    with FedEngine() as engine:
        recorder = engine.start_recording(tmp_path / "a.edf")
        live(engine, 2)
        engine.clock.advance(NIGHT_S + 3)
        engine.recordings.end()
        deliver(engine, NIGHT_S, lost=True)
        deliver(engine, 3)
        live(engine, 1)
        assert recorder.saved.wait(20)
    assert n_real(recorder.paths) == 5 * 128


def test_the_wanted_seconds_are_not_used_up_in_sleep(tmp_path):
    with FedEngine(seconds=20) as engine:
        engine.start_recording(tmp_path / "a.edf")
        live(engine, 8)
        live(engine, NIGHT_S, lost=True)
        live(engine, 15)
        assert n_real(engine.stop()) == 20 * 128


def test_the_simulator_sleeps_too():
    clock = ManualClock()
    with Engine(SimulatorSource(clock=clock), clock=clock) as engine:
        heard = []
        engine.add_listener(heard.append)
        wait_until(lambda: clock.advance(0.5) or engine.snapshot().t > 2)
        clock.advance(NIGHT_S)
        wait_until(lambda: engine.snapshot().t > NIGHT_S, 10)
        assert engine.time_of(clock()) == pytest.approx(engine.snapshot().t, abs=0.1)
    assert sum(len(each) for each in heard if isinstance(each, Chunk)) < 100 * 128


@pytest.mark.parametrize("is_asleep", [False, True])
def test_a_pause_of_a_slow_lsl_sender_lasts_as_long_as_the_clock_says(is_asleep):
    class LabAtNight(Lab):
        def wait(self, seconds):
            is_night = 20 < self.now_s - START_S < NIGHT_S
            left_s = START_S + NIGHT_S + 1 - self.now_s
            return super().wait(min(left_s, NIGHT_S if is_asleep else 60) if is_night else seconds)

    spans = (0, 20), (NIGHT_S, NIGHT_S + 20)
    lab = LabAtNight(*(Sender(hz=127, stated_hz=128, span=s) for s in spans), seconds=NIGHT_S + 9)
    last = lab.run().chunks[-1]
    assert last.end_index / 128 == pytest.approx(last.arrival_s - START_S, abs=2)
    assert sum(chunk.after_pause for chunk in lab.chunks) == is_asleep


def test_a_capture_is_whole_across_a_pause():
    times_s, reports = zip(*on_air(3), *on_air(3, start_s=200.1), strict=True)
    chunk, is_whole = decode_timed_capture(b"".join(reports), Clues(SERIAL), np.array(times_s))
    assert (is_whole, len(chunk), np.count_nonzero(~chunk.filled)) == (True, 203 * 128, 6 * 128)


def test_a_block_counts_only_where_it_has_samples(tmp_path):
    with FedEngine() as engine:
        engine.start_recording(tmp_path / "a.edf")
        live(engine, 2)
        live(engine, 200, lost=True)
        live(engine, 10)
        engine.mark("block/2-back/high", engine.clock() - 30, 30)
        paths = engine.stop()
    (block,) = read_dataset(paths).stretches
    assert (block.start_s, block.end_s) == pytest.approx((202, 212))


def test_a_table_of_the_samples_opens_again_with_a_pause_of_an_hour(tmp_path):
    with FedEngine() as engine:
        engine.start_recording(tmp_path / "a.edf")
        for seconds, lost in ((5, False), (3600, True), (5, False)):
            live(engine, seconds, lost=lost)
        whole = open_recording(engine.stop()[0])
    convert(whole, tmp_path / "table.csv")
    table = open_recording(tmp_path / "table.csv")
    assert (table.n_samples, table.gaps) == (whole.n_samples, whole.gaps)


def test_reading_afresh_and_exporting_jump_over_the_night(night, tmp_path):
    whole = open_recording(night[0])
    played = list(read_afresh(whole, None, Recording.chunks))
    assert sum(len(chunk) for chunk, _ in played) == (10 + 5 + 12) * 128
    times_s = [reading.t for _, readings in played for reading in readings]
    assert times_s == [*np.arange(4, 10.1, 0.25), *np.arange(9, 22.1, 0.25) + NIGHT_S]
    export_features(whole, tmp_path / "features.csv")
    with (tmp_path / "features.csv").open(encoding="utf-8") as file:
        assert [float(row["time_s"]) for row in csv.DictReader(file)] == times_s


def test_a_recording_of_the_replay_keeps_the_night_and_its_markers(night, tmp_path):
    source, file = open_source(str(night[0]), speed=None)
    engine = Engine(source)
    engine.set_source_markers(file.markers)
    engine.start_recording(tmp_path / "again.edf")
    with engine:
        wait_until(lambda: engine.finished)
        again = open_recording(engine.stop()[0])
    assert (again.gaps, again.markers) == (file.gaps, file.markers)
    assert "There was a gap of 15 h 0 min in the signal, from 0:00:10 on." in texts_of(engine)


@pytest.mark.parametrize(("from_s", "lands_s"), [(0, NIGHT_S + 5), (NIGHT_S + 12, 5)])
def test_a_seek_into_the_night_goes_on_to_its_far_side(night, from_s, lands_s):
    source, _ = open_source(str(night[0]), speed=None)
    source.seek(from_s)
    source.seek(3600)
    with closing(source.stream(Event())) as stream:
        chunk = next(item for item in stream if isinstance(item, Chunk))
    assert (chunk.first_index / 128, chunk.after_pause) == (lands_s, False)


@pytest.mark.parametrize(("pause_s", "checked"), [(3600, True), (NIGHT_S, False)])
def test_a_files_sitting_ends_in_a_long_pause(pause_s, checked):
    start = datetime(2026, 3, 1, 9).astimezone()
    profile = replace(Profile("Ada", "default", Model(())), recorded=start)
    sitting = ReplayedSitting(start, pause_s + 20)
    sitting.begin_stream(INFO)
    for t_s, workload in ((10, 50.0), (pause_s + 10, None), (pause_s + 10.25, 50.0)):
        sitting.follow(Estimate(t_s, workload, None))
    assert sitting.checks(profile) is checked
