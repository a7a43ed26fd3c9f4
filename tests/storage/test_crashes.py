"""Killed processes, every point between two writes, full disks and vanished folders."""

import errno
import os
import random
import shutil
import subprocess
import sys
import time
import warnings
from pathlib import Path

import numpy as np
import pytest

from mindgauge.app.storage.markers.marker import Marker
from mindgauge.app.storage.recordings import open_recording
from mindgauge.app.storage.writing.appender import EdfAppender
from mindgauge.app.storage.writing.writer import RecordingWriter
from support.recordings import (
    EPOC,
    counted_chunk,
    counts,
    everything,
    need_pyedflib,
    read_with_mne,
    read_with_pyedflib,
)
from support.rough_session import markers_before, play, was_filled

KILLS = int(os.environ.get("MINDGAUGE_KILLS", "16"))


def check_survivor(path, promised, readers=(read_with_pyedflib, read_with_mne)):
    """Each reader must find the promised samples and their markers, and no unmarked stand-in."""
    for reader in readers:
        with warnings.catch_warnings():
            # MNE remarks on a record that is not counted yet, and reads it.
            warnings.simplefilter("ignore", RuntimeWarning)
            samples, notes = reader(path)
        if reader is read_with_mne:
            samples = np.rint(samples * 1.95)
        bad = {text: np.zeros(len(samples), bool) for text in ("BAD_gap", "BAD_padding")}
        for onset, duration, text in notes:
            if text in bad:
                bad[text][round(onset * 128) : round((onset + duration) * 128)] = True
        real = ~bad["BAD_padding"]
        assert real.sum() >= promised
        assert (samples == counts(0, len(samples)))[real].all()
        assert (bad["BAD_gap"] == was_filled(0, len(samples)))[real].all()
        found = {(round(onset, 4), text[:512]) for onset, _, text in notes}
        assert found >= {(round(m.onset_s, 4), m.text[:512]) for m in markers_before(promised)}
    if promised:
        recording = open_recording(path)
        assert (everything(recording).filled == was_filled(0, recording.n_samples)).all()
        assert set(recording.markers) >= set(markers_before(promised))


@pytest.mark.parametrize("seed", range(KILLS))
def test_a_killed_process_leaves_everything_up_to_the_last_second(tmp_path, seed):
    path = tmp_path / "run.edf"
    command = [sys.executable, "-m", "support.rough_session", str(path)]
    with subprocess.Popen(command, cwd=Path(__file__).parents[1], stdout=subprocess.PIPE) as child:
        given = [child.stdout.readline()]
        time.sleep(random.Random(seed).random() ** 3 * 0.1)
        child.kill()
        given += child.stdout.readlines()
    check_survivor(path, int(given[-1]) // 128 * 128)


def test_the_file_is_sound_before_and_in_the_middle_of_every_write(tmp_path, monkeypatch):
    need_pyedflib()  # before a writer is open
    path, copy = tmp_path / "run.edf", tmp_path / "copy.edf"
    write, promised, seen = EdfAppender._write, 0, set()

    def inspected(self, at, content):
        page_end = 4096 - at % 4096
        for offset, piece in ((0, content[:page_end]), (page_end, content[page_end:])):
            if piece and (state := hash(path.read_bytes())) not in seen:
                seen.add(state)
                shutil.copy(path, copy)
                readers = [read_with_pyedflib]
                if len(seen) % 8 == 0:
                    readers.append(read_with_mne)
                check_survivor(copy, promised, readers)
            write(self, at + offset, piece)

    monkeypatch.setattr(EdfAppender, "_write", inspected)
    writer = RecordingWriter(path, EPOC)
    for given in play(writer, 14 * 128):
        promised = given // 128 * 128
    writer.close()
    assert len(seen) > 50


def test_a_burst_of_markers_does_not_crowd_a_gap_out_of_its_record(tmp_path, monkeypatch):
    monkeypatch.setattr(EdfAppender, "store_waiting", lambda *_: None)  # as if killed before it
    writer = RecordingWriter(tmp_path / "run.edf", EPOC)
    for n in range(60):
        writer.mark(Marker(n / 128, f"marker {n}"))
    chunk = counted_chunk(0, 128)
    chunk.filled[100] = True
    writer.write(chunk)
    writer.abandon()
    assert [gap.onset_s for gap in open_recording(writer.path).gaps] == [100 / 128]


def fill_disk(monkeypatch, free_bytes):
    write = EdfAppender._write

    def limited(self, at, content):
        write(self, at, content[: max(free_bytes - at, 0)])
        if at + len(content) > free_bytes:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(EdfAppender, "_write", limited)


@pytest.mark.parametrize("free_bytes", [8200, 13_000, 25_000, 40_000, 70_000, 150_000])
def test_a_full_disk_leaves_a_valid_file(tmp_path, monkeypatch, free_bytes):
    fill_disk(monkeypatch, free_bytes)
    writer = RecordingWriter(tmp_path / "run.edf", EPOC)
    with pytest.raises(OSError, match="No space"):
        list(play(writer, 100 * 128))
    writer.abandon()
    assert sorted(path.name for path in tmp_path.iterdir()) == ["run.edf", "run.status.csv"]
    # Strict about warnings this time, so that the count and every annotation match the file.
    assert len(read_with_mne(writer.path)[0]) == writer.samples_on_disk
    check_survivor(writer.path, writer.samples_on_disk - 128)


def test_a_late_marker_is_saved_even_if_its_record_is_not(tmp_path, monkeypatch):
    writer = RecordingWriter(tmp_path / "run.edf", EPOC)
    writer.write(counted_chunk(0, 128))
    fill_disk(monkeypatch, 8192)
    writer.mark(Marker(0.5, "late"))
    with pytest.raises(OSError, match="No space"):
        writer.write(counted_chunk(128, 256))
    writer.abandon()
    assert open_recording(writer.path).markers == (Marker(0.5, "late"),)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows will not delete an open file")
def test_a_vanished_folder_is_noticed_within_a_second(tmp_path):
    writer = RecordingWriter(tmp_path / "stick" / "run.edf", EPOC)
    shutil.rmtree(tmp_path / "stick")
    with pytest.raises(FileNotFoundError):
        list(play(writer, 128))
    writer.abandon()
