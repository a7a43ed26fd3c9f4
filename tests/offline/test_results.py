"""The one table of results, the phases that it is made of, and the corrections that it obeys."""

import csv
import os
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from mindgauge.app.api import InputError, results
from mindgauge.app.cli.main import main
from mindgauge.app.storage.datasets import read_dataset
from mindgauge.app.storage.markers import Marker, is_note, phases_in
from mindgauge.app.storage.profiles import load_profile
from mindgauge.app.storage.recordings import (
    Correction,
    Details,
    TrialRow,
    correct,
    describe,
    open_part,
    open_recording,
    undo_correction,
    with_side_files,
)
from mindgauge.app.storage.writing import GaugeState, RecordingWriter
from mindgauge.models.estimate import Estimate
from mindgauge.models.figures import as_array, figures_of
from support import stored
from support.labelled import simulate
from support.recordings import EPOC, counted_chunk

SAMPLES = Path(__file__).parents[1] / "samples"


@pytest.fixture(scope="module")
def profile():
    return replace(load_profile("stew"), wearer="P07", work="radar")


def exported(*inputs):
    output = Path(inputs[0]).parent / "out" / "results.csv"
    output.unlink(missing_ok=True)
    assert main(["export", "results", *map(str, inputs), "-o", str(output)]) == 0
    with output.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def cells(row, names):
    return [row[name] for name in names.split()]


def test_a_phase_lasts_for_its_duration_or_until_the_next_or_the_end():
    markers = [
        Marker(0, "phase/Start"),
        Marker(5, "coffee", 6),
        Marker(6, "flash", 0.1),
        Marker(7, "block/a/low", 9),
        Marker(20, "phase/Trip", 5),
        Marker(30, "phase/Skipped"),
        Marker(30, "phase/fuel/air"),
        Marker(40, "phase/"),
        Marker(50, "phase/Last"),
        Marker(99, "phase/Too late"),
    ]
    assert [(p.name, p.start_s, p.end_s) for p in phases_in(markers, 60)] == [
        ("Start", 0, 20),
        ("coffee", 5, 11),
        ("Trip", 20, 25),
        ("fuel/air", 30, 40),
        ("Last", 50, 60),
    ]


def test_every_marker_that_the_manual_lists_for_the_tasks_is_no_note():
    page = (SAMPLES.parents[1] / "docs" / "studies.md").read_text("utf-8")
    table = page.partition("| Marker | When it is set |")[2].partition("\n\n")[0]
    texts = [
        text for line in table.splitlines()[2:] for text in line.split("|")[1].split("`")[1::2]
    ]
    notes = [text for text in texts if is_note(Marker(0, text))]
    assert len(texts) > 20 and notes == ["break", "pause", "resume"]


def test_figures_agree_with_a_plain_calculation():
    rng = np.random.default_rng(0)
    values = {n / 4: rng.uniform(0, 100) if rng.random() > 0.2 else None for n in range(16, 1201)}
    readings = as_array(
        Estimate(
            t, v, None, zone="high" if v and v > 60 else "low", calibrated=True, checked=t < 99
        )
        for t, v in values.items()
    )
    inside = {t: v for t, v in values.items() if 34 <= t <= 200}
    read = {t: v for t, v in inside.items() if v is not None}
    minutes = [[v for t, v in read.items() if end - 60 < t <= end] for end in read if end >= 93.75]
    figures = figures_of(readings, 30, 200)
    assert figures.mean == pytest.approx(np.mean([*read.values()]))
    assert figures.peak == pytest.approx(max(map(np.mean, minutes)))
    assert figures.high_share == pytest.approx(np.mean([v > 60 for v in read.values()]))
    assert figures.withheld_share == pytest.approx(1 - len(read) / len(inside))
    assert (figures.checked, figures_of(readings, 30, 80).checked) == (False, True)
    assert figures_of(readings, 30, 80).peak is None
    assert figures_of(readings, 400, 500).withheld_share == 1


def test_uncalibrated_readings_never_join_a_profiles_mean():
    readings = as_array(
        Estimate(t, 90 - 70 * (t > 9), None, calibrated=t > 9) for t in range(4, 20)
    )
    assert figures_of(readings, 0, 20).mean == 20
    assert (figures_of(readings, 0, 9).mean, figures_of(readings, 0, 9).high_share) == (90, None)


def test_each_phase_is_a_row_of_what_the_dial_showed(tmp_path, profile):
    dry = GaugeState(Estimate(0, None, None, state="no-contact", calibrated=True), profile)
    rows = [
        (0, 20, stored.shown(40, "low", profile)),
        (20, 35, stored.shown(80, "high", profile, checked=False)),
        (35, 40, dry),
    ]
    markers = [
        Marker(0, "phase/Normal"),
        Marker(20, "phase/=Trip"),
        *(Marker(t_s, f"rating/isa/{value}") for t_s, value in ((9, 2), (25, 4), (30, 5))),
        Marker(40, "overall/nasa-tlx/55"),
    ]
    chunk, _ = simulate("L", seconds=40)
    normal, trip = exported(stored.write(tmp_path / "run.edf", chunk, rows, markers))
    about = "file person session name order start_s end_s started outcome profile simulated"
    assert cells(trip, about) == [
        *("../run.edf", "P07", "1", "'=Trip", "2", "20", "40", "2026-03-02T09:00:20"),
        *("finished", "P07:radar", "1"),
    ]
    figures = "workload_mean workload_peak high_share withheld_share checked rating_isa"
    assert cells(normal, figures) == ["40", "", "0", "0", "1", "2"]
    assert cells(trip, figures) == ["80", "", "1", "0.307692", "0", "4.5"]
    assert normal["rating_overall-nasa-tlx"] == trip["rating_overall-nasa-tlx"] == "55"
    assert 15 < float(trip["clean_s"]) <= 20


def test_power_is_in_square_microvolts(tmp_path):
    chunk, _ = simulate("L", seconds=20)
    tone = 6 * np.sin(2 * np.pi * 20 * np.arange(len(chunk)) / 128)
    louder = replace(chunk, samples_uv=chunk.samples_uv + tone[:, None] * (np.arange(14) == 6))
    plain, loud = (
        results(stored.write(tmp_path / f"{n}.edf", each)).iloc[0]
        for n, each in enumerate((chunk, louder))
    )
    assert loud.power_beta_O1 - plain.power_beta_O1 == pytest.approx(6**2 / 2, rel=0.15)
    assert (plain["name"], plain.start_s, plain.end_s, plain.profile) == ("", 0, 20, "uncalibrated")


def test_the_blocks_rows_are_a_data_set_and_hold_the_behaviour(tmp_path):
    chunk, markers = simulate("LH", seconds=10)
    markers += [Marker(0, "phase/All"), Marker(19.9, "rating/workload/7")]
    path = stored.write(tmp_path / "run.edf", chunk, markers=markers)
    answers = [(True, "j", 0.4, True), (True, "", None, False), (False, "j", 0.3, False)]
    trials = [
        TrialRow(
            "trial", onset_s=11 + n, target=target, response=key, response_time_s=s, correct=ok
        )
        for n, (target, key, s, ok) in enumerate(answers)
    ]
    stored.append_trials(path, trials)
    low, _, high = exported(path)
    behaviour = "level rating response_time_s correct_share hits false_alarms"
    assert cells(high, behaviour) == ["high", "7", "0.4", "0.333333", "1", "1"]
    assert cells(low, behaviour) == ["low", "", "", "", "", ""]
    assert read_dataset([tmp_path / "out" / "results.csv"]) == read_dataset([path])


def test_a_block_in_a_later_part_is_found_again_from_the_table(tmp_path, profile):
    first = stored.part(tmp_path / "run.edf", 1, 0, profile)
    stored.part(tmp_path / "run-part2.edf", 2, 12, profile, [Marker(1, "block/a/high", 8)])
    (row,) = exported(first)
    assert cells(row, "file start_s workload_mean") == ["../run.edf", "13", "20"]
    assert results(tmp_path / "out" / "results.csv").workload_mean.tolist() == [20]


@pytest.fixture
def day(tmp_path):
    folder = tmp_path / "day"
    for n, person in enumerate(["P10", "P2", "P2"]):
        chunk, markers = simulate("L", seconds=6, day=n)
        stored.write(folder / f"{n}.edf", chunk, [], markers, at_s=-100 * n, participant=person)
    return folder


def test_rows_go_by_person_and_time_and_sessions_are_numbered(day):
    rows = [cells(row, "file person session") for row in exported(day)]
    assert rows == [
        ["../day/2.edf", "P2", "1"],
        ["../day/1.edf", "P2", "2"],
        ["../day/0.edf", "P10", "1"],
    ]


def test_a_calibration_takes_no_shifts_number(day):
    correct([day / "2.edf"], Correction(study="Calibration"))
    assert [row["session"] for row in exported(day)] == ["1", "1", "1"]


def test_corrections_reach_every_reader_and_can_be_undone(day, capsys):
    files, content = [day / "0.edf"], (day / "0.edf").read_bytes()
    correct(files, Correction(participant="P2", study="Turbine"))
    correct(files, Correction(session="1", outcome="stopped"))
    *others, row = exported(day)
    assert cells(row, "person activity session outcome") == ["P2", "Turbine", "1", "stopped"]
    assert [each["session"] for each in others] == ["2", "3"]
    assert describe(files).details == Details("P2", "Turbine", "", "1")
    assert {each.person for each in read_dataset([day]).stretches} == {"P2"}

    correct(files, Correction(excluded="The headset slipped"))
    assert len(exported(day)) == len(read_dataset([day]).stretches) == 2
    assert "0.edf is excluded: The headset slipped." in capsys.readouterr().err
    for what in ("results", "samples", "bids"):
        assert main(["export", what, str(files[0]), "-o", str(day / "new.csv")]) == 1

    for _ in range(3):
        undo_correction(files)
    assert open_recording(files[0]).details == Details("P10")
    assert [path.name for path in with_side_files(files)] == ["0.edf", "0.status.csv"]
    assert files[0].read_bytes() == content


def test_a_correction_holds_for_each_part_and_for_no_other_recording(tmp_path, profile):
    first = stored.part(tmp_path / "run.edf", 1, 0, profile)
    second = stored.part(tmp_path / "run-part2.edf", 2, 10, profile)
    correct([first, second], Correction(participant="Bo"))
    assert open_part(second).details.participant == "Bo"
    other = stored.write(tmp_path / "other.edf", counted_chunk(5, 300))
    shutil.copy(f"{first}.details.json", f"{other}.details.json")
    assert open_recording(other).details.participant == "P07"
    assert "another recording" in open_recording(other).warnings[0]
    Path(f"{first}.details.json").write_text('{"version": 1, "corrections": [{"participant": 7}]}')
    with pytest.raises(InputError, match="is damaged"):
        open_recording(first)


def test_version_1_of_the_details_file_opens(tmp_path):
    for sample in SAMPLES.glob("recording-3.*"):
        shutil.copy(sample, tmp_path)
    shutil.copy(SAMPLES / "details-v1.json", tmp_path / "recording-3.edf.details.json")
    assert open_recording(tmp_path / "recording-3.edf").details == Details("Zoë", "pilot", "", "2")


@pytest.mark.filterwarnings("ignore:.*never closed")
def test_a_file_that_was_left_open_is_running_and_then_crashed(tmp_path):
    writer = RecordingWriter(tmp_path / "run.edf", EPOC, Details("P07", session="Monday"))
    writer.write(counted_chunk(0, 640))
    writer.abandon()
    assert results(writer.path)[["outcome", "session"]].values.tolist() == [["running", "Monday"]]
    os.utime(writer.path, (0, 0))
    assert results(writer.path).outcome[0] == "crashed"


@pytest.mark.parametrize(
    ("last", "outcome"), [("study/end", "finished"), ("study/stopped", "stopped"), ("x", "crashed")]
)
def test_a_studys_markers_tell_its_outcome(tmp_path, last, outcome):
    markers = [Marker(0, "study/seed/1"), Marker(4, last)]
    path = stored.write(tmp_path / "run.edf", counted_chunk(0, 640), markers=markers)
    assert results(path).outcome[0] == "finished"
    stored.append_trials(path, [TrialRow("trial")])
    assert results(path).outcome[0] == outcome
