"""The recorder's invariant, under any order of what users, headsets and disks do."""

import csv
import errno
import logging
import os
import shutil
import sys
import tempfile
from dataclasses import dataclass, field, replace
from pathlib import Path
from threading import Lock

import numpy as np
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    precondition,
    rule,
    run_state_machine_as_test,
)

from mindgauge.app.engine.pipeline import Pipeline
from mindgauge.app.engine.recorder import Recorder, intake, thread
from mindgauge.app.storage.disk import atomic
from mindgauge.app.storage.recordings import TrialRow, open_part
from mindgauge.app.storage.recordings.side_files.status import status_path
from mindgauge.app.storage.writing.appender import EdfAppender
from mindgauge.app.storage.writing.own_file import OwnFile
from mindgauge.device.chunk import LONGEST_FILL_S, Chunk, StreamInfo, indices_to_fill
from mindgauge.models.estimate import Estimate
from mindgauge.models.profile import Model, Profile
from support.fed import FedEngine
from support.stored import trial_rows

TICKS_PER_S = 256
CLOSE_S = 1e-3
LENGTHS_S = st.sampled_from([0.125, 0.25, 1.0, 2.5, 6.0])
faulty = {}
"""Each failed file's inode, and the call that fails on it."""
between_steps = Lock()


def reading_ends(first_index, n_samples, rate_hz):
    ends = range(first_index + 1, first_index + n_samples + 1)
    return [end for end in ends if end % (rate_hz // 4) == 0]


@dataclass
class Truth:
    """What one recording must give back, in ticks and seconds of the clock."""

    recorder: object
    ticks: list = field(default_factory=list)
    markers: list = field(default_factory=list)
    trials: list = field(default_factory=list)
    readings: list = field(default_factory=list)


class Day(RuleBasedStateMachine):
    """Each sample's value is the moment at which it was taken."""

    def __init__(self):
        super().__init__()
        self.folder = Path(tempfile.mkdtemp())
        self.engine = FedEngine()
        self.engine.start()
        self.rate_hz, self.index, self.silent_s, self.names = 128, 0, 0.0, 0
        self.running, self.ended, self.theirs, self.lost = {}, [], {}, set()
        self.wearer = self.block_began = None
        self.fills_until, self.was_left = 0.0, False

    @property
    def now(self):
        return self.engine.clock()

    def name(self):
        self.names += 1
        return f"n{self.names}"

    def send(self, seconds, filled, after_pause=False):
        step = TICKS_PER_S // self.rate_hz
        ticks = round((self.now - seconds) * TICKS_PER_S) + step * np.arange(
            round(seconds * self.rate_hz)
        )
        counts = np.column_stack([ticks // 4096, ticks % 4096, np.zeros((len(ticks), 12))])
        arrival_s = None if filled else ticks[-1] / TICKS_PER_S
        info, flags = StreamInfo("EPOC", self.rate_hz, 14), np.full(len(ticks), filled)
        chunk = Chunk(info, self.index, counts / 1.95, flags, arrival_s=arrival_s)
        self.engine.send(replace(chunk, after_pause=after_pause))
        ends = reading_ends(self.index, len(ticks), self.rate_hz)
        self.index += len(ticks)
        moments = [self.now - (self.index - end) / self.rate_hz for end in ends]
        self.lost.update(ticks.tolist() if filled else ())
        if after_pause or not filled:
            self.fills_until = -np.inf if after_pause else self.now + LONGEST_FILL_S
        for truth in self.running.values():
            truth.ticks += ticks[ticks < self.fills_until * TICKS_PER_S].tolist()
            truth.readings += [(at, self.wearer or "") for at in moments if at <= self.fills_until]
        assert self.engine._worker.backlog.wait_until_done(30)

    def settle(self):
        for truth in self.running.values():
            truth.recorder.backlog.wait_until_done(30)

    @initialize()
    def begin(self):
        self.signal(1.0)
        self.start(False)

    def fill(self):
        stop = self.index + round(self.silent_s * self.rate_hz)
        if indices := indices_to_fill(self.index, stop, self.rate_hz):
            after_pause, self.index = indices.start > self.index, indices.start
            self.send(len(indices) / self.rate_hz, True, after_pause)
        self.silent_s = 0.0

    @rule(seconds=st.sampled_from([200.0, 15 * 3600.0]), wakes_in_silence=st.booleans())
    def sleep(self, seconds, wakes_in_silence):
        self.lose_the_link(seconds)
        if wakes_in_silence:
            self.fill()
            self.settle()

    @precondition(lambda self: not self.silent_s and not self.was_left)
    @rule()
    def leave_the_headset_off(self):
        self.was_left = True  # only once, since it takes long
        for _ in range(2):
            self.lose_the_link(LONGEST_FILL_S * 0.75)
            self.fill()
        self.settle()

    @rule(seconds=LENGTHS_S)
    def signal(self, seconds):
        self.fill()
        self.engine.clock.advance(seconds)
        self.send(seconds, filled=False)
        self.settle()

    @rule(seconds=LENGTHS_S)
    def lose_the_link(self, seconds):
        self.engine.clock.advance(seconds)
        self.silent_s += seconds

    @rule(seconds=LENGTHS_S)
    def change_the_rate(self, seconds):
        self.rate_hz, self.index, self.silent_s = 384 - self.rate_hz, 0, 0.0
        self.engine.clock.advance(0.5)
        self.signal(seconds)

    @rule(wearer=st.sampled_from([None, "Ada", "Bo"]))
    def change_the_wearer(self, wearer):
        self.wearer = wearer
        self.engine.set_profile(wearer and Profile(wearer, "default", Model(())))

    @rule(is_take=st.booleans())
    def start(self, is_take):
        if is_take not in self.running:
            self.signal(0.25)
            path = self.folder / self.name() / "a.edf"
            self.running[is_take] = Truth(self.engine.start_recording(path, is_take=is_take))
            self.signal(0.25)

    @precondition(lambda self: len(self.running) > 1 or self.names > 6)
    @rule(is_take=st.booleans())
    def stop(self, is_take):
        if truth := self.running.pop(is_take, None):
            self.engine.recordings.end(truth.recorder)
            assert truth.recorder.saved.wait(30)
            self.ended.append(truth)

    @rule(ago_s=st.sampled_from([0.0, 0.125, 4.0]), length=st.sampled_from([1, 200]))
    def mark(self, ago_s, length):
        self.marked(self.name() + "x" * length, self.now - ago_s, 0.0)

    @rule(seconds=st.sampled_from([0.5, 5.0, 20.0]))
    def end_a_block(self, seconds):
        self.marked(f"block/{self.name()}/high", self.now - seconds, seconds)

    def marked(self, text, at, seconds):
        takers = [t for t in self.running.values() if at + seconds >= t.recorder.began_at]
        assert self.engine.mark(text, at, seconds) or not takers
        for truth in takers:
            truth.markers.append((text, at, at + seconds))

    @rule()
    def end_a_trial(self):
        if truth := self.running.get(True) or self.running.get(False):
            truth.trials.append((self.name(), self.now - 0.125))
            self.engine.add_trial(TrialRow("trial", stimulus=f"n{self.names}"), self.now - 0.125)

    @rule(is_take=st.booleans())
    def move(self, is_take):
        if truth := self.running.get(is_take) or self.running.get(not is_take):
            truth.recorder.move(self.folder / self.name() / "b.edf")
            self.settle()

    @rule(is_take=st.booleans(), fault=st.sampled_from(["append", "sync", "vanish"]))
    def spoil_the_disk(self, is_take, fault):
        truth = self.running.get(is_take) or self.running.get(not is_take)
        self.settle()
        if truth is None or truth.recorder.status.start_s is None:
            return
        path = truth.recorder.status.path
        if not path.exists() or truth.recorder.status.failure:
            return
        if fault != "vanish":
            faulty[path.stat().st_ino] = fault
        elif sys.platform != "win32":  # which will not delete an open file
            with between_steps:
                if len(list(path.parent.glob("*.edf"))) == 1 and path not in self.theirs:
                    shutil.rmtree(path.parent)
        self.signal(1.0)

    @precondition(lambda _: sys.platform != "win32")
    @rule(
        is_take=st.booleans(),
        ending=st.sampled_from([".edf", ".status.csv", ".trials.csv"]),
        slip=st.sampled_from(["delete", "put back", "save over", "move onto"]),
    )
    def meddle(self, is_take, ending, slip):
        if not (truth := self.running.get(is_take) or self.running.get(not is_take)):
            return
        self.signal(0.25)
        path = truth.recorder.status.path.with_suffix(ending)
        if not path.exists() or truth.recorder.status.failure:
            return
        content = path.read_bytes() if slip == "put back" else self.name().encode() * 9999
        self.signal(1.0)
        with between_steps:
            if truth.recorder.status.path.with_suffix(ending) != path or not path.exists():
                return
            is_ours = content == path.read_bytes()
            if slip in ("delete", "move onto"):
                path.unlink()
            if slip != "delete":
                path.write_bytes(content)
            if slip != "delete" and not is_ours:
                self.theirs[path] = content
        self.signal(1.0)

    def teardown(self):
        try:
            self.engine.stop()
            for truth in (*self.ended, *self.running.values()):
                self.check(truth)
            for path, content in self.theirs.items():
                kept = [path] if path.suffix == ".edf" else path.parent.glob("*")
                assert not path.parent.exists() or content in map(Path.read_bytes, kept)
        finally:
            faulty.clear()
            shutil.rmtree(self.folder)

    def check(self, truth):
        ticks, spans, markers, trials, readings, ids = [], [], {}, [], [], set()
        for number, path in enumerate(truth.recorder.paths, 1):
            file = open_part(path)
            chunk = file.read(0, file.n_samples)
            own = (np.round(chunk.samples_uv[:, :2] * 1.95) @ [4096, 1]).astype(int).tolist()
            assert chunk.filled.tolist() == [tick in self.lost for tick in own]
            ticks += own
            start = own[0] / TICKS_PER_S
            spans.append((start, start + file.duration_s))
            for m in file.markers:
                assert m.onset_s >= 0
                markers.setdefault(m.text, []).append((start + m.onset_s, m.duration_s, number))
            trials += [(row.stimulus, start + row.onset_s) for row in trial_rows(path)]
            with status_path(path).open(newline="") as status:
                heading, *rows = csv.DictReader(status)
            ids.add(heading["recording_id"])
            assert int(heading["part"]) == number
            assert float(heading["part_start_s"]) == pytest.approx(start - spans[0][0], abs=CLOSE_S)
            wearer = None
            for row in rows:
                wearer = row["wearer"] if row["profile_changed"] else wearer
                readings += [(start + float(row["time_s"]), wearer)] if row["state"] else []
        for (at, wearer), (true_at, true_wearer) in zip(readings, truth.readings, strict=True):
            assert 0 <= at - true_at < 0.25 and wearer == true_wearer
        assert ticks == truth.ticks
        assert len(ids) == 1
        assert sorted((name, round(at, 3)) for name, at in trials) == sorted(truth.trials)
        for text, start, end in truth.markers:
            self.check_marker(markers.pop(text), start, end, spans)
        assert all(text.startswith("alert/") for text in markers)

    def check_marker(self, pieces, start, end, spans):
        """Its pieces lie inside it, never overlap, and cover all of it that has samples."""
        reach = start
        for onset, duration_s, number in pieces:
            assert reach - CLOSE_S <= onset and onset + duration_s <= end + CLOSE_S
            assert number == len(spans) or onset < spans[number][0]
            reach = onset + duration_s
        assert start < end or len(pieces) == 1
        for first, last in spans:
            wanted_s = max(0, min(end, last) - max(start, first))
            found_s = sum(max(0, min(t + s, last) - max(t, first)) for t, s, _ in pieces)
            assert found_s == pytest.approx(wanted_s, abs=CLOSE_S)


def test_every_sample_reading_and_marker_is_stored_once_at_its_true_time(monkeypatch, caplog):
    def failing(owner, name):
        real = getattr(owner, name)

        def call(instance, *arguments):
            path = getattr(instance, "file", instance).path
            if path.exists() and faulty.get(path.stat().st_ino) == name:
                del faulty[path.stat().st_ino]
                raise OSError(errno.EIO, os.strerror(errno.EIO))
            return real(instance, *arguments)

        monkeypatch.setattr(owner, name, call)

    def read(_, chunk):
        ends = reading_ends(chunk.first_index, len(chunk), chunk.info.rate_hz)
        return [Estimate(end / chunk.info.rate_hz, 50.0, "high") for end in ends]

    def work(recorder, items, real=Recorder._work):
        with between_steps:
            real(recorder, items)

    monkeypatch.setattr(Recorder, "_work", work)
    caplog.set_level(logging.CRITICAL, "mindgauge.app.engine")
    failing(EdfAppender, "append")
    failing(OwnFile, "sync")
    monkeypatch.setattr(atomic.os, "fsync", lambda _: None)
    monkeypatch.setattr(Pipeline, "__init__", lambda *_: None)
    monkeypatch.setattr(Pipeline, "close", lambda _: None)
    monkeypatch.setattr(Pipeline, "process", read)
    monkeypatch.setattr(thread, "TICK_S", 0.001)
    monkeypatch.setattr(intake, "QUIET_S", 0.001)
    monkeypatch.setattr(thread, "SYNC_EVERY_S", 0)
    run_state_machine_as_test(Day, settings=settings(max_examples=30, stateful_step_count=30))
