import csv
from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mindgauge.app.errors import InputError
from mindgauge.app.storage.markers.marker import Marker
from mindgauge.app.storage.recordings import Details, open_recording
from mindgauge.app.storage.recordings.side_files.status import status_path
from mindgauge.app.storage.writing.status import GaugeState
from mindgauge.app.storage.writing.writer import MAX_TEXT_BYTES, RecordingWriter
from mindgauge.device.chunk import Chunk, StreamInfo
from mindgauge.models.estimate import Estimate
from support.recordings import (
    EPOC,
    counted_chunk,
    counts,
    everything,
    read_with_mne,
    read_with_pyedflib,
    record,
)
from support.stored import set_markers


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.edf"


@pytest.mark.parametrize(("bits", "rate_hz", "stored_less"), [(14, 128, 0), (16, 256, 32768)])
def test_every_count_is_kept(path, bits, rate_hz, stored_less):
    info = StreamInfo("EPOC+", rate_hz, bits)
    every = np.resize(np.arange(2**bits), (20 * 256, 14))
    record(path, Chunk(info, 999, every / info.counts_per_uv, np.zeros(len(every), bool)))
    assert (read_with_pyedflib(path)[0] + stored_less == every).all()
    assert np.allclose(read_with_mne(path)[0], every / info.counts_per_uv, rtol=0, atol=1e-4)
    recording = open_recording(path)
    assert recording.info == info
    assert np.allclose(everything(recording).samples_uv * info.counts_per_uv, every, 0, 1e-9)


@given(
    sizes=st.lists(st.integers(1, 400), min_size=1, max_size=8),
    gaps=st.lists(st.tuples(st.integers(0, 1500), st.integers(1, 400)), max_size=5),
)
def test_samples_and_gaps_come_back_however_they_were_cut(tmp_path_factory, sizes, gaps):
    path = tmp_path_factory.mktemp("cut") / "run.edf"
    whole = counted_chunk(0, sum(sizes), [(start, start + n) for start, n in gaps])
    writer = RecordingWriter(path, EPOC)
    for end, size in zip(np.cumsum(sizes), sizes, strict=True):
        writer.write(whole.cut(end - size, end))
        assert writer.samples_on_disk == end // 128 * 128
    writer.close()
    recording = open_recording(path)
    assert recording.n_samples == writer.samples_on_disk == len(whole)
    assert np.allclose(everything(recording).samples_uv, whole.samples_uv, rtol=0, atol=1e-9)
    assert (everything(recording).filled == whole.filled).all()
    marked = [note for note in read_with_pyedflib(path)[1] if note[2] == "BAD_gap"]
    assert marked == [(gap.onset_s, gap.duration_s, gap.text) for gap in recording.gaps]


def test_a_long_gap_is_one_annotation_and_padding_is_marked(path):
    record(path, counted_chunk(0, 1312, [(64, 1024)]))
    expected = [(0.5, 7.5, "BAD_gap"), (10.25, 0.75, "BAD_padding")]
    assert read_with_mne(path)[1] == read_with_pyedflib(path)[1] == expected


def test_samples_that_are_not_numbers_become_a_gap(path):
    chunk = counted_chunk(0, 256)
    chunk.samples_uv[64, 3] = np.nan
    assert open_recording(record(path, chunk)).gaps == (Marker(0.5, "BAD_gap", 1 / 128),)


def test_ordinary_recording_only_appends_and_stays_small(path):
    writer = RecordingWriter(path, EPOC)
    before = b""
    for second in range(10):
        writer.mark(Marker(second + 0.5, "stimulus/non-target/K"))
        writer.write(counted_chunk(second * 128, second * 128 + 128))
        assert path.read_bytes()[256:].startswith(before)
        before = path.read_bytes()[256:]
    writer.close()
    assert path.stat().st_size == 11 * 4096


@pytest.mark.parametrize("quiet_s", [0, 120])
def test_a_burst_is_on_disk_within_the_second(path, quiet_s):
    writer = RecordingWriter(path, EPOC)
    writer.write(counted_chunk(0, quiet_s * 128))
    sent = []
    for second in range(quiet_s, quiet_s + 6):
        for n in range(100):
            sent.append(Marker(round(second + n / 100, 2), f"träffa {len(sent)} 試験"))
            assert writer.mark(sent[-1]) is None
        writer.write(counted_chunk(second * 128, second * 128 + 128))
        assert open_recording(path).markers == tuple(sent)
    writer.close()
    for samples, found in (read_with_pyedflib(path), read_with_mne(path)):
        assert [(onset, text) for onset, _, text in found] == [(m.onset_s, m.text) for m in sent]
        assert len(samples) == (quiet_s + 6) * 128
    assert (read_with_pyedflib(path)[0] == counts(0, (quiet_s + 6) * 128)).all()
    assert path.stat().st_size <= (quiet_s + 7) * (4096 if quiet_s else 9000)


def test_long_text_is_whole_up_to_the_limit(path):
    writer = RecordingWriter(path, EPOC)
    writer.write(counted_chunk(0, 300, [(200, 300)]))
    longest = "ж" * (MAX_TEXT_BYTES // 2)
    assert writer.mark(Marker(1, longest)) is None
    assert str(MAX_TEXT_BYTES) in writer.mark(Marker(2, "x" + longest))
    writer.write(counted_chunk(300, 640, [(300, 600)]))
    writer.close()
    texts = [longest, "x" + longest[:-1]]
    recording = open_recording(path)
    assert [marker.text for marker in recording.markers] == texts
    assert recording.gaps == (Marker(200 / 128, "BAD_gap", 400 / 128),)
    assert [text for _, duration, text in read_with_mne(path)[1] if not duration] == texts


def test_pyedflib_gives_the_first_512_bytes_of_a_text(path):
    record(path, counted_chunk(0, 128), [Marker(0, "x" * 600)])
    assert read_with_pyedflib(path)[1][0][2] == "x" * 512


AWKWARD = [
    "BAD_gap",
    "BAD_padding",
    "BAD_blink",
    "a\x14b\x15c\0d\ne",
    "␔␛BAD_gap",
    "+1\x14\x14",
    "BAD_ACQ_SKIP",
]


def test_awkward_texts_reach_other_readers_as_one_marker_each(path):
    markers = [Marker(n / 8, text, 0.875 - n / 8) for n, text in enumerate(AWKWARD)]
    recording = open_recording(record(path, counted_chunk(0, 128), markers))
    assert (recording.markers, recording.gaps, recording.n_samples) == (tuple(markers), (), 128)
    for _, found in (read_with_pyedflib(path), read_with_mne(path)):
        assert [text for *_, text in found][2:4] == ["BAD_blink", "a␔b␕c␀d␊e"]
        assert len(found) == len(markers)


@given(st.lists(st.text(min_size=1) | st.text("␛␔␊\n\x14BAD_gap", min_size=1), max_size=6))
def test_any_text_comes_back(tmp_path_factory, texts):
    markers = tuple(Marker(n / 8, text) for n, text in enumerate(texts))
    path = record(tmp_path_factory.mktemp("text") / "run.edf", counted_chunk(0, 128), markers)
    assert open_recording(path).markers == markers


def test_markers_given_just_before_closing_are_kept(path):
    writer = RecordingWriter(path, EPOC)
    writer.write(counted_chunk(0, 256))
    markers = (Marker(0.25, "block/2-back/high", 1.75), Marker(2.03, "end"))
    for marker in markers:
        writer.mark(marker)
    writer.close()
    recording = open_recording(path)
    assert (recording.markers, recording.n_samples) == (markers, 256)
    assert [note[2] for note in read_with_mne(path)[1]] == [markers[0].text, "BAD_padding", "end"]


@pytest.mark.parametrize("marker", [Marker(np.nan, "a"), Marker(0, "a", -1), Marker(0, "")])
def test_an_impossible_marker_is_reported_and_does_no_harm(path, marker):
    writer = RecordingWriter(path, EPOC)
    assert "not recorded" in writer.mark(marker)
    writer.write(counted_chunk(0, 128))
    writer.close()
    assert read_with_pyedflib(path)[1] == []


def test_a_recording_without_samples_is_valid_and_says_so(path):
    RecordingWriter(path, EPOC).close()
    assert read_with_pyedflib(path)[1] == read_with_mne(path)[1] == [(0, 1, "BAD_padding")]
    with pytest.raises(InputError, match="no samples"):
        open_recording(path)


def test_nothing_is_overwritten(path):
    content = record(path, counted_chunk(0, 128)).read_bytes()
    with pytest.raises(FileExistsError):
        RecordingWriter(path, EPOC)
    assert path.read_bytes() == content
    assert sorted(path.parent.iterdir()) == [path, status_path(path)]


def test_side_files_of_a_deleted_recording_do_not_describe_a_new_one(path):
    record(path, counted_chunk(0, 128), details=Details("old"))
    set_markers(path, [Marker(0, "old")])
    path.unlink()
    recording = open_recording(record(path, counted_chunk(0, 128), [Marker(0, "new")]))
    assert (recording.markers, recording.details) == ((Marker(0, "new"),), Details())
    assert len(list(path.parent.glob("*.old"))) == 2


def test_the_header_holds_only_what_was_typed(path):
    start = datetime(2031, 3, 9, 8, 7, 6)
    RecordingWriter(path, EPOC, start=start).close()
    expected = "0 X X X X Startdate 09-MAR-2031 X X Mindgauge_1 09.03.3108.07.064096 EDF+C 1 1 15"
    assert path.read_bytes()[:256].decode().split() == expected.split()


def test_details_in_any_script_come_back_and_spoil_nothing(path):
    details = Details("Zoë 山田", "=pilot " + "long " * 30, 'two\nlines, "quoted"')
    record(path, counted_chunk(0, 128, info=replace(EPOC, simulated=True)), details=details)
    assert len(read_with_pyedflib(path)[0]) == len(read_with_mne(path)[0]) == 128
    assert open_recording(path).details == details
    assert ",'=pilot" in status_path(path).read_text("utf-8")
    status_path(path).unlink()
    alone = open_recording(path)
    assert (alone.details.participant, alone.info.simulated) == ("Zoe", True)


def test_the_status_file_holds_the_readings_and_replays_them(path):
    info = replace(EPOC, simulated=True)
    contact = np.full((256, 14), 4, np.int8)
    contact[:32, 0], contact[128:, 7] = -1, 0
    motion = np.repeat(np.arange(16, dtype=np.float32).reshape(8, 2), 32, axis=0)
    whole = counted_chunk(0, 256, (), info, contact=contact, motion=motion, battery_percent=76.8)
    writer = RecordingWriter(path, info)
    for start in range(0, 256, 4):
        writer.write(whole.cut(start, start + 4))
    writer.note(1.75, GaugeState(Estimate(1.75, 63.24, "high")))
    writer.note(2.0, GaugeState(Estimate(2.0, None, None, state="no-contact")))
    writer.close()
    rows = list(csv.DictReader(status_path(path).read_text("utf-8").splitlines()))
    assert [float(row["time_s"]) for row in rows] == [n / 4 for n in range(9)]
    assert {row["simulated"] for row in rows} == {"1"}
    cells = [(row["workload"], row["state"], row["contact_O2"]) for row in rows[-2:]]
    assert cells == [("63.2", "ok", "0"), ("", "no-contact", "0")]
    played = everything(open_recording(path))
    assert (played.contact == contact).all()
    assert (played.motion == motion).all()
    assert played.battery_percent == 76.8
