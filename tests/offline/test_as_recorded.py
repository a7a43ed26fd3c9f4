import csv
import re
import shutil
from dataclasses import replace
from operator import attrgetter

import numpy as np
import pytest

from mindgauge.app.cli.main import main
from mindgauge.app.offline.entries import gather
from mindgauge.app.offline.readings import other_person_warning
from mindgauge.app.offline.report.page import render_report
from mindgauge.app.storage.datasets.loading import read_dataset
from mindgauge.app.storage.markers.marker import Marker
from mindgauge.app.storage.markers.meanings import block_ratings, stored_alerts
from mindgauge.app.storage.profiles.store import load_profile
from mindgauge.app.storage.recordings import (
    Details,
    ReadOptions,
    TrialRow,
    open_part,
    open_recording,
    save_edits,
)
from mindgauge.app.storage.recordings.side_files.status import status_path
from mindgauge.app.storage.writing.writer import RecordingWriter
from support import stored
from support.fed import COUNTS, counts_in
from support.labelled import simulate
from support.recordings import EPOC, counted_chunk, counts, everything


@pytest.fixture(scope="module")
def profile():
    return replace(load_profile("stew"), wearer="P07", work="radar")


@pytest.fixture
def shift(tmp_path, profile):
    return stored.shift(tmp_path / "shift.edf", profile, replace(profile, wearer="=<b>Zoë"))


def exported(path, *flags):
    output = path.with_name(f"gauge{len(flags)}.csv")
    main(["export", "estimates", str(path), "-o", str(output), *flags])
    with output.open(encoding="utf-8") as file:
        return {float(row["time_s"]): row for row in csv.DictReader(file)}


def report_words(path, profile=None):
    page = render_report(gather([path], ReadOptions())[0], profile)
    return " ".join(re.sub(r"<[^>]*>", " ", page.partition("<body>")[2]).split())


def test_the_export_gives_what_the_dial_showed_unless_a_profile_is_named(shift, capsys):
    rows = exported(shift)
    names = ("workload", "zone", "checked", "wearer", "recorded")
    assert [rows[10][name] for name in names] == ["44.0", "low", "1", "P07", "1"]
    assert [rows[40][name] for name in names] == ["52.0", "in between", "0", "'=<b>Zoë", "1"]
    assert "As recorded" in capsys.readouterr().err
    again = exported(shift, "--profile", "stew")
    assert again[10]["recorded"] == "0" and again[10]["workload"] != "44.0"
    assert "Read again" in capsys.readouterr().err


def test_the_report_answers_a_supervisor(shift):
    words = report_words(shift)
    for said in (
        "0:00 09:00:00 P07 radar",
        "0:34 09:00:34 =&lt;b&gt;Zoë radar",
        "Low 0:10 25% In between 0:06 15% High 0:16 40% Withheld 0:04 10% No reading 0:04",
        "For 0:06 the profile was not checked",
        "0:14 09:00:14 0:16 81 81 checked",
        "0:20 09:00:20 High workload after 0:03",
        "0:32 09:00:32 Contact never",
    ):
        assert said in words


def test_the_reports_sentences_have_a_space_between_them(tmp_path, profile):
    rows = [(4, 40, stored.shown(30, "low", profile))]
    words = report_words(stored.write(tmp_path / "calm.edf", counted_chunk(0, 40 * 128), rows))
    assert "never withheld. The profile was checked" in words
    assert re.findall(r"\w+\.[A-Z“]\w+", words) == []


def test_another_persons_profile_is_warned_of(tmp_path, profile):
    path = stored.shift(tmp_path / "shift.edf", profile)
    assert not other_person_warning(open_recording(path), replace(profile, wearer="p07"))
    words = report_words(path, replace(profile, wearer="P08"))
    assert "The profile is P08’s, but P07 wore" in words and "not what the dial showed" in words


def test_version_1_shows_its_numbers_and_claims_no_more(shift):
    row = exported(stored.as_version(shift, 1))[20]
    assert row["workload"] == "81.0"
    assert row["calibrated"] == row["checked"] == row["zone"] == row["wearer"] == ""
    words = report_words(shift)
    assert "does not say which profile" in words and "Under 50 0:10 25% 50 or more 0:22" in words
    assert "Uncalibrated" not in words


def test_with_no_status_file_it_is_read_afresh(shift, capsys):
    status_path(shift).unlink()
    assert {row["recorded"] for row in exported(shift).values()} == {"0"}
    assert "no stored readings" in capsys.readouterr().err


def test_a_status_file_cut_anywhere_gives_only_true_readings(shift):
    whole, content = open_recording(shift).stored_gauge.readings, status_path(shift).read_bytes()
    for cut in range(1, 130):
        ending = b"\n" if cut % 2 else b""
        status_path(shift).write_bytes(content[:-cut] + ending)
        readings = open_recording(shift).stored_gauge.readings
        assert len(readings) >= len(whole) - 3
        shown = attrgetter("t", "workload", "level", "state", "zone", "degraded", "calibrated")
        assert list(map(shown, readings)) == list(map(shown, whole[: len(readings)]))


def test_a_status_file_from_a_spreadsheet_reads_the_same(shift):
    before, text = open_recording(shift).stored_gauge, status_path(shift).read_text("utf-8")
    saved = re.sub(r"(?m)(^|;)(\d+)\.(\d+)", r"\1\2,\3", text.replace(",", ";"))
    status_path(shift).write_text(f"sep=;\n{saved}", "utf-16", newline="\r\n")
    after = open_recording(shift).stored_gauge
    assert (after.readings, after.profiles) == (before.readings, before.profiles)


def test_an_acknowledgement_answers_the_latest_alert_of_its_kind():
    texts = ("alert/link", "alert/link", "alert/battery", "alert/link/acknowledged")
    alerts = stored_alerts(Marker(t_s, text) for t_s, text in enumerate(texts))
    assert [alert.acknowledged_after_s for alert in alerts] == [None, 2, None]


def test_a_study_uses_each_participants_own_readings(tmp_path, profile):
    blocks = [Marker(0, "block/a/low", 8), Marker(8, "block/a/high", 8)]
    for name, low, high in (("A", 10, 70), ("B", 20, 90)):
        own = replace(profile, wearer=name)
        rows = [(0, 8, stored.shown(low, "low", own)), (8, 16, stored.shown(high, "high", own))]
        chunk = counted_chunk(0, 16 * 128)
        stored.write(tmp_path / f"{name}.edf", chunk, rows, blocks, participant=name)
    assert "Workload gauge 0–100 15.0 ± 5.0 80.0 ± 10.0" in report_words(tmp_path)


@pytest.fixture
def parts(tmp_path, profile):
    first = stored.part(tmp_path / "a" / "run.edf", 1, 0, profile, [Marker(2, "one")])
    path = tmp_path / "b" / "run-continued.edf"
    second = stored.part(path, 2, 12.5, profile, [Marker(1.1, "two")], previous=first)
    stored.link(first, 10, second)
    return first, second


@pytest.mark.parametrize("named", [0, 1])
def test_parts_open_as_one_with_the_true_gap(parts, named):
    assert open_part(parts[named]).duration_s == 10
    whole = open_recording(parts[named])
    chunk = everything(whole)
    assert np.flatnonzero(chunk.filled).tolist() == list(range(1280, 1600))
    sound = ~chunk.filled
    np.testing.assert_allclose(chunk.samples_uv[sound] * 1.95, counts(0, 2880)[sound], atol=0.01)
    assert whole.markers == (Marker(2, "one"), Marker(13.6, "two"))
    assert len(whole.stored_gauge.profiles) == 1
    rows = exported(parts[named])
    assert (rows[10]["workload"], rows[12.75]["workload"], 11 in rows) == ("10.0", "20.0", False)


def test_a_folder_counts_parts_and_their_copies_once(parts, tmp_path):
    shutil.copytree(tmp_path / "b", tmp_path / "copy")
    (entry,), _ = gather([tmp_path], ReadOptions())
    assert entry.recording.duration_s == 22.5


def test_marker_edits_go_to_their_own_part(parts):
    whole = open_recording(parts[0])
    after = (Marker(11, "in the gap"), Marker(13.6, "two"), Marker(20, "new"))
    save_edits(whole, whole.markers, after)
    assert open_recording(parts[1]).markers == after
    assert open_part(parts[1]).markers == (Marker(1.1, "two"), Marker(7.5, "new"))


def test_a_missing_part_and_another_rate_are_told(tmp_path, profile):
    first = stored.part(tmp_path / "run.edf", 1, 0, profile)
    stored.link(first, 10, "run-part2.edf")
    stored.part(tmp_path / "run-part3.edf", 3, 30, profile, info=replace(EPOC, rate_hz=256))
    missing, apart = open_recording(first).warnings
    assert "Part 2" in missing and "run-part3.edf at 256 Hz" in apart
    entries, _ = gather([first], ReadOptions())
    assert [entry.recording.info.rate_hz for entry in entries] == [128, 256]


def test_a_block_in_two_files_counts_once_but_two_peoples_count_twice(tmp_path):
    def marked(at_s):
        return [Marker(at_s, "begin/a-high"), Marker(at_s, "block/a/high", 8)]

    chunk, other = (simulate("H", seconds=20, day=day)[0] for day in (1, 2))
    stored.write(tmp_path / "shift.edf", chunk, markers=marked(10))
    stored.write(tmp_path / "study.edf", chunk.cut(9 * 128, 19 * 128), markers=marked(1), at_s=9)
    stored.append_trials(tmp_path / "study.edf", [TrialRow("trial", onset_s=2)])
    stored.write(tmp_path / "other.edf", other, markers=marked(10), participant="P08")
    wanted = ["other.edf", "study.edf"]
    assert sorted(each.path.name for each in read_dataset([tmp_path]).stretches) == wanted
    entries, _ = gather([tmp_path], ReadOptions())
    assert [each.path.name for entry in entries for each in entry.stretches] == wanted


def test_an_unrated_block_takes_no_later_rating():
    blocks = [Marker(at_s, "block/a/high", 5) for at_s in (0, 10, 20)]
    rating = Marker(26, "rating/workload/7")
    begins = [Marker(0, "begin/a-high"), Marker(10.001, "begin/a-high")]
    assert block_ratings([*blocks, *begins, rating], "workload") == {blocks[1]: 7, blocks[2]: 7}
    assert block_ratings([*blocks, rating], "workload") == {blocks[2]: 7}


def test_a_file_that_is_widened_while_open_still_gives_its_own_values(tmp_path):
    path = tmp_path / "run.edf"
    writer = RecordingWriter(path, EPOC, Details())
    writer.write(counted_chunk(0, 1280))
    opened, size = open_recording(path), path.stat().st_size
    writer.mark(Marker(1, "x" * 600))
    writer.write(counted_chunk(1280, 1408))
    writer.close()
    assert path.stat().st_size > size + 5000
    np.testing.assert_allclose(everything(opened).samples_uv * 1.95, counts(0, 1280), atol=0.01)


def test_a_recording_that_the_engine_moved_opens_as_one(fed_engine, tmp_path):
    (tmp_path / "spare").mkdir()
    fed_engine.start_recording(tmp_path / "run.edf", Details("P07"))
    fed_engine.feed(6)
    fed_engine.move_recording(tmp_path / "spare" / "run-part2.edf")
    fed_engine.feed(3)
    fed_engine.mark("late")
    fed_engine.feed(3)
    for part in fed_engine.stop():
        whole = open_recording(part)
        np.testing.assert_array_equal(counts_in(whole), COUNTS[: 12 * 128])
        assert [(round(m.onset_s, 1), m.text) for m in whole.markers] == [(9, "late")]
