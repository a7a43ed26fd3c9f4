"""A recording opens whole, with only its own side files, and says what it lacks."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from mindgauge.app.api import Monitor, read_eeg
from mindgauge.app.cli.main import main
from mindgauge.app.offline.entries import gather
from mindgauge.app.offline.report.page import render_report
from mindgauge.app.storage.markers.marker import Marker
from mindgauge.app.storage.profiles import load_profile
from mindgauge.app.storage.recordings import (
    Details,
    ReadOptions,
    TrialRow,
    describe,
    identity,
    open_part,
    open_recording,
    save_edits,
    trials_of,
)
from mindgauge.app.storage.recordings.side_files.marker_file import marker_file_path
from mindgauge.app.storage.recordings.side_files.status import status_path
from mindgauge.app.storage.recordings.side_files.trials import trials_path
from mindgauge.app.storage.writing.writer import RecordingWriter
from support import stored
from support.recordings import EPOC, counted_chunk
from support.stored import append_trials

SAMPLES = Path(__file__).parents[1] / "samples"


@pytest.fixture(scope="module")
def profile():
    return replace(load_profile("stew"), wearer="P07")


@pytest.fixture
def parts(tmp_path, profile):
    first = stored.part(tmp_path / "run.edf", 1, 0, profile)
    second = stored.part(tmp_path / "run-part2.edf", 2, 15, profile, previous=first.name)
    stored.link(first, 10, second.name)
    return first, second


def lost_in_report(path):
    page = render_report(*gather([path], ReadOptions())[:1])
    return page.partition("Lost or damaged</dt><dd>")[2].partition("</dd>")[0]


def test_monitor_plays_every_part_and_read_eeg_only_the_one_named(parts, capsys):
    with Monitor(parts[0], speed=None) as monitor:
        assert [estimate.t for estimate in monitor][-1] == 25
    main(["monitor", str(parts[0]), "--speed", "max", "--json"])
    assert json.loads(capsys.readouterr().out.splitlines()[-1])["t"] == 25
    assert [len(read_eeg(part).samples_uv) for part in parts] == [1280, 1280]


@pytest.mark.parametrize("gone", [0, 1])
def test_a_missing_part_is_never_reported_as_nothing_lost(parts, gone):
    assert lost_in_report(parts[0]) == "5.0 s"
    parts[gone].unlink()
    (warning,) = open_recording(parts[1 - gone]).warnings
    assert ("Part 1", "goes on in run-part2.edf")[gone] in warning
    assert lost_in_report(parts[1 - gone]).startswith("Unknown")


@pytest.mark.parametrize("named", [0, 1])
@pytest.mark.parametrize("bare", [0, 1])
def test_a_part_without_its_status_file_is_still_joined(parts, bare, named):
    status_path(parts[bare]).unlink()
    whole = open_recording(parts[named])
    assert (whole.duration_s, whole.gaps) == (25, (Marker(10, "BAD_gap", 5),))
    assert len(whole.stored_gauge.readings) == 40
    assert [f"Part {bare + 1} has no readings" in text for text in whole.warnings] == [True]


def test_a_file_that_was_never_closed_says_so(tmp_path):
    writer = RecordingWriter(tmp_path / "run.edf", EPOC)
    writer.write(counted_chunk(0, 384))
    writer.write(counted_chunk(384, 512))
    assert "never closed" in open_recording(writer.path).warnings[0]
    writer.close()
    assert open_recording(writer.path).warnings == ()


@pytest.mark.parametrize("folder", ["a-backup", "z-backup"])
def test_a_backup_of_one_part_takes_nothing_from_a_folder(parts, tmp_path, folder):
    (tmp_path / folder).mkdir()
    for path in (parts[0], status_path(parts[0])):
        shutil.copy(path, tmp_path / folder)
    (entry,), _ = gather([tmp_path], ReadOptions())
    assert [part.file.path for part in entry.recording.parts] == list(parts)


def test_opening_a_folder_reads_each_status_file_a_fixed_number_of_times(tmp_path, monkeypatch):
    for n in range(12):
        path = stored.write(tmp_path / f"{n}.edf", counted_chunk(0, 128), at_s=n)
        stored.as_version(path, 2)
    read, real = [], identity.read_ends
    monkeypatch.setattr(identity, "read_ends", lambda path: read.append(path) or real(path))
    assert len(gather([tmp_path], ReadOptions())[0]) == 12
    assert sum(path.parent == tmp_path for path in read) == 2 * 12


@pytest.mark.parametrize("version", [1, 2, 3])
@pytest.mark.parametrize("other", [{"participant": "Bo"}, {"seconds": 40}, {"participant": ""}])
def test_another_recordings_status_file_is_not_used(tmp_path, profile, version, other):
    def write(name, participant="Al", seconds=10, at_s=0):
        rows = [(0, seconds, stored.shown(80, "high", profile))]
        chunk = counted_chunk(0, seconds * 128)
        path = stored.write(tmp_path / name, chunk, rows, participant=participant, at_s=at_s)
        return stored.as_version(path, version)

    mine, theirs = write("mine.edf"), write("theirs.edf", at_s=99, **other)
    assert open_recording(mine).stored_gauge and not open_recording(mine).warnings
    status_path(theirs).replace(status_path(mine))
    recording = open_recording(mine)
    assert (recording.details.participant, recording.stored_gauge) == ("Al", None)
    assert "another recording" in recording.warnings[0]
    assert (describe([mine]).details.participant, describe([mine]).usable) == ("Al", None)


def test_the_remedy_for_an_edited_header_works(tmp_path, profile):
    path = stored.shift(tmp_path / "run.edf", profile)
    key = identity.edf_key(path)
    path.write_bytes(path.read_bytes().replace(b"P07 X", b"S01 X"))
    new_key = open_recording(path).warnings[0].split()[-1].rstrip(".")
    status_path(path).write_text(status_path(path).read_text().replace(key, new_key))
    assert open_recording(path).stored_gauge


def test_an_old_status_file_that_ends_early_is_doubted(tmp_path, profile):
    path = stored.as_version(stored.shift(tmp_path / "run.edf", profile), 2)
    lines = status_path(path).read_text().splitlines(keepends=True)
    status_path(path).write_text("".join(lines[:20]))
    assert "long before the EDF does" in open_recording(path).warnings[0]


def test_another_recordings_marker_file_is_not_used_and_not_overwritten(tmp_path):
    mine, theirs = (
        stored.write(tmp_path / f"{n}.edf", counted_chunk(n, n + 256), [], [Marker(1, f"own {n}")])
        for n in (0, 500)
    )
    save_edits(open_recording(theirs), [], [Marker(0.5, "theirs")])
    leftover = marker_file_path(theirs).replace(marker_file_path(mine)).read_bytes()
    recording = open_recording(mine)
    assert recording.markers == (Marker(1, "own 0"),)
    assert "another recording" in recording.warnings[0]
    save_edits(recording, [], [Marker(0, "new")])
    assert [marker.text for marker in open_recording(mine).markers] == ["new", "own 0"]
    assert Path(f"{marker_file_path(mine)}.old").read_bytes() == leftover


@pytest.mark.parametrize(("onset_s", "sign"), [(99, "after the end"), (1.5, "hides all 3")])
def test_an_old_marker_file_that_does_not_fit_is_doubted(tmp_path, onset_s, sign):
    own = [Marker(t_s, "own") for t_s in (0, 0.5, 1)]
    path = stored.write(tmp_path / "run.edf", counted_chunk(0, 256), [], own)
    marker_file_path(path).write_text(f"onset_s,duration_s,text,format_version\n{onset_s},0,a,2\n")
    assert sign in open_recording(path).warnings[0]


@pytest.mark.parametrize("has_key", [True, False])
def test_another_recordings_trials_are_not_used(tmp_path, has_key):
    paths = []
    for n in (1, 2):
        shown = [Marker(n, "stimulus/A")]
        paths.append(stored.write(tmp_path / f"{n}.edf", counted_chunk(0, 512), [], shown, at_s=n))
        key = identity.edf_key(paths[-1]) if has_key else ""
        append_trials(paths[-1], [TrialRow("trial", onset_s=n), TrialRow("rating")], key)
    assert len(trials_of(open_recording(paths[0]))) == 2
    trials_path(paths[1]).replace(trials_path(paths[0]))
    assert trials_of(open_recording(paths[0])) == []
    assert "another recording" in open_recording(paths[0]).warnings[0]


def test_an_edit_while_recording_hides_no_later_marker(tmp_path):
    writer = RecordingWriter(tmp_path / "run.edf", EPOC)
    for marker in (Marker(0.5, "typo"), Marker(1, "twice")):
        writer.mark(marker)
    writer.write(counted_chunk(0, 256))
    early = open_recording(writer.path)
    edited = [Marker(0.5, "mended"), Marker(1, "twice")]
    save_edits(early, early.markers, edited)
    later = [Marker(0, "block/a/low", 3), Marker(1, "twice"), Marker(3, "late")]
    for marker in later:
        writer.mark(marker)
    writer.write(counted_chunk(256, 512))
    writer.close()
    assert list(open_recording(writer.path).markers) == sorted(edited + later)
    save_edits(open_recording(writer.path), [Marker(3, "late")], [Marker(2, "second window")])
    save_edits(early, edited, edited[1:])
    texts = [marker.text for marker in open_recording(writer.path).markers]
    assert texts == ["block/a/low", "twice", "twice", "second window"]


def test_a_marker_file_with_its_columns_reordered_opens(tmp_path):
    path = stored.write(tmp_path / "run.edf", counted_chunk(0, 256))
    marker_file_path(path).write_text("Text,note,Duration s,onset_s\ngo,mine,0.5,1\n")
    assert open_recording(path).markers == (Marker(1, "go", 0.5),)


@pytest.mark.parametrize("line", [1, 2, 40, -1])
@pytest.mark.parametrize("cell", [0, 1, 4, 26, 33])
def test_a_stray_quote_costs_no_reading(tmp_path, profile, line, cell):
    path = stored.shift(tmp_path / "run.edf", profile)
    readings = open_part(path).stored_gauge.readings
    rows = [text.split(",") for text in status_path(path).read_text().splitlines()]
    rows[line][cell] = '"' + rows[line][cell]
    status_path(path).write_text("".join(",".join(row) + "\n" for row in rows))
    recording = open_recording(path)
    assert recording.stored_gauge.readings == readings
    assert (recording.details.participant, recording.warnings) == ("P07", ())


def test_spaces_in_a_status_file_change_nothing(tmp_path, profile):
    path = stored.shift(tmp_path / "run.edf", profile)
    status_path(path).write_text(status_path(path).read_text().replace(",", ", ") + "   \n")
    recording = open_recording(path)
    assert (recording.details, recording.warnings) == (Details("P07"), ())
    assert (len(recording.stored_gauge.readings), recording.stored_gauge.n_damaged_rows) == (144, 0)


def test_a_stray_quote_costs_no_marker(tmp_path):
    path = stored.write(tmp_path / "run.edf", counted_chunk(0, 256))
    marker_file_path(path).write_text('onset_s,duration_s,text\n0,0,"a\n1,0,"b,c"\n2,0,5" disk\n')
    assert [marker.text for marker in open_recording(path).markers] == ["a", "b,c", '5" disk']


def test_notes_may_hold_quotes_commas_and_line_breaks(tmp_path):
    details = Details("P07", "pilot", "," * 70 + ' said "go"\n1.5,' + "\n" + "," * 70 + "\nend")
    writer = RecordingWriter(tmp_path / "run.edf", EPOC, details)
    writer.write(counted_chunk(0, 256))
    writer.close()
    assert open_recording(writer.path).details == details


def test_rows_that_cannot_be_read_are_counted_in_the_report(tmp_path, profile):
    path = stored.shift(tmp_path / "run.edf", profile)
    status_path(path).write_text(status_path(path).read_text().replace(",81,", ",8#,", 3))
    page = render_report(gather([path], ReadOptions())[0])
    assert "3 of the status file’s rows cannot be read" in page


def test_version_3_of_the_side_files_opens():
    recording = open_recording(SAMPLES / "recording-3.edf")
    assert (recording.details.participant, recording.warnings) == ("P07", ())
    assert [marker.text for marker in recording.markers] == ["stimulus/A", "edited", "later"]
    assert [reading.workload for reading in recording.stored_gauge.readings] == [44] * 12
    assert [row.stimulus for row in trials_of(recording)] == ["A", "workload"]
