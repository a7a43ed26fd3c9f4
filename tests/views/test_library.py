"""A supervisor finds recordings, and reports on and exports them."""

import os
import time
from dataclasses import replace
from pathlib import Path

import pytest
from PyQt6.QtGui import QDesktopServices
from PyQt6.QtWidgets import QFileDialog

from mindgauge.app.storage.recordings import Details
from mindgauge.app.views.command_ids import Id
from mindgauge.app.views.controls.sources import file_filters
from mindgauge.app.views.library import correcting, dialog
from mindgauge.app.views.library.dialog import LibraryDialog
from support import stored
from support.labelled import simulate
from support.recordings import counted_chunk, record
from support.small_study import record_study
from support.window import until, words_in


@pytest.fixture
def folder(operator):
    folder = operator.window.context.folder
    folder.mkdir(parents=True, exist_ok=True)
    return record_study(folder, ["P1", "P2"])


def listed(operator):
    until(lambda: not operator.dialog.is_loading)
    model = operator.dialog.table.model()
    return [[model.index(r, c).data() for c in range(9)] for r in range(model.rowCount())]


def written(operator):
    operator.press("Return")
    until(lambda: not operator.window.outputs.writer.why_busy())
    operator.look()
    return operator.notice


def will_use(operator):
    """The files that a report starts from, or None if it shows the list."""
    operator.press("Ctrl+P")
    shown = operator.dialog
    files = None if isinstance(shown, LibraryDialog) else [e.path for e in shown.listings]
    operator.press("Esc")
    return files


def test_find_report_on_and_open(operator, folder, monkeypatch):
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda _: False)
    (folder / "broken.edf").touch()
    operator.press("Ctrl+L")
    rows = listed(operator)
    assert [row[:2] for row in rows[:2]] == [["P1", "pilot"], ["P2", "pilot"]]
    assert rows[0][3:5] == ["0:25", "Study, simulated"]
    assert "broken.edf: is empty" in rows[2][8]
    operator.dialog.table.selectAll()
    operator.dialog.buttons[Id.REPORT].click()
    operator.dialog.reject()
    operator.dialog.buttons[Id.REPORT].click()
    assert len(operator.dialog.listings) == 2
    report = operator.dialog.path
    notice = written(operator)
    assert str(report) in notice
    assert "No browser" in notice
    assert all(name in report.read_text("utf-8") for name in ("P1.edf", "P2.edf"))

    operator.activate()
    operator.press("Ctrl+L")
    listed(operator)
    operator.type("PILOT p2")
    assert len(listed(operator)) == 1
    operator.press("Return")
    assert operator.feed.file.path.name == "P2.edf"


def test_the_next_participant_joins_the_last_data_set(operator, folder):
    for person in ("P1", "P2"):
        operator.activate()
        operator.window.sources.open_file(folder / f"{person}.status.csv")
        operator.press("Ctrl+E", "End")
        assert "Wrote" in written(operator)
    table = (folder / "pilot-bids/participants.tsv").read_text()
    assert table.split() == ["participant_id", "sub-P1", "sub-P2"]
    other = record(folder / "o.edf", counted_chunk(0, 256), [], Details("P1", "main"))
    operator.activate()
    operator.window.sources.open_file(other)
    operator.press("Ctrl+E", "End")
    assert operator.dialog.path == folder / "main-bids"
    operator.press("Esc")


def test_each_of_several_gets_a_table_and_nothing_is_replaced(operator, folder):
    (folder / "P1-samples.csv").write_text("mine")
    operator.press("Ctrl+L")
    listed(operator)
    operator.dialog.table.selectAll()
    operator.dialog.buttons[Id.EXPORT].click()
    operator.press("Down")
    assert "Wrote 2 tables" in written(operator)
    assert len(list(folder.glob("*-samples*.csv"))) - len(list(folder.glob("*.markers.csv"))) == 3
    assert (folder / "P1-samples.csv").read_text() == "mine"

    operator.activate()
    operator.window.sources.open_file(folder / "P1.edf")
    operator.press("Ctrl+E", "Down")
    assert operator.dialog.path.name == "P1-samples-3.csv"
    operator.dialog.target.setText("P1-samples")
    operator.press("Return")
    assert "never overwritten" in words_in(operator.dialog)
    operator.press("Esc")


def test_an_empty_folder_says_what_to_do_and_another_can_be_chosen(operator, tmp_path, monkeypatch):
    operator.press("Ctrl+L")
    assert not listed(operator)
    assert "Press Record" in words_in(operator.dialog)
    (other := tmp_path / "other").mkdir()
    record_study(other, ["P1"])
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(other))
    operator.dialog._choose_folder()
    assert listed(operator)[0][0] == "P1"
    operator.press("Esc")


def test_a_report_starts_from_the_recording_at_hand(operator):
    def begin():
        operator.press("Ctrl+R")
        operator.wait(3)
        path = operator.engine.recording.path
        until(lambda: path.exists() and path.stat().st_size > 8000)
        return path

    assert will_use(operator) is None
    first = begin()
    operator.press_stop()
    assert will_use(operator) == [first]
    second = begin()
    assert will_use(operator) == [second]
    operator.press("Ctrl+L")
    assert [row[8] for row in listed(operator) if "now" in row[4]] == [second.name]
    operator.press("Esc")
    operator.press_stop()
    os.utime(second, (time.time() - 86400,) * 2)
    assert will_use(operator) is None
    os.utime(second)
    assert will_use(operator) == [second]
    operator.window.wearers.change_to("Bo")
    assert will_use(operator) is None
    begin()
    operator.press_stop()
    operator.press(Id.SIMULATOR)
    assert will_use(operator) is None


def test_a_studys_own_file_is_offered_once_it_has_ended(operator, tmp_path):
    path = tmp_path / "study.edf"
    operator.window.wearers.change_to("P8")
    take = operator.engine.start_recording(path, Details("P8", "pilot"), is_take=True)
    operator.wait(3)
    operator.engine.recordings.end(take)
    operator.sees(lambda: operator.window.recording.last_files)
    assert will_use(operator) == [path]


def test_a_report_shows_what_the_window_shows(operator, folder, profile, monkeypatch):
    started = []
    monkeypatch.setattr(operator.window.outputs.writer, "start", started.extend)
    operator.window.sources.open_file(folder / "P1.edf")
    operator.feed.set_profile(profile)
    operator.window.wearers.name = "P07"
    operator.press("Ctrl+P", "Return", "Ctrl+P")
    assert "P07’s, but P1 wore" in words_in(operator.dialog)
    operator.dialog.read_again.click()
    operator.press("Return")
    assert [job.options for job in started] == [("--profile=P07",), ()]


def test_the_list_goes_by_person_and_day_and_corrects_them(operator, profile):
    folder, own = operator.window.context.folder, replace(profile, wearer="P2")
    for n, (person, workload, checked) in enumerate([("P10", 80, 1), ("P2", 60, 0), ("P2", 40, 1)]):
        rows = [(0, 8, stored.shown(workload, "high" if workload > 70 else "low", own, checked))]
        chunk, _ = simulate("L", seconds=8, day=n)
        stored.write(folder / f"{n}.edf", chunk, rows, at_s=-86400 * n, participant=person)

    def shown():
        return [(row[0], row[5], row[6]) for row in listed(operator)]

    operator.press("Ctrl+L")
    library, days = operator.dialog, [("P2", "40", "0%"), ("P2", "60, unchecked", "0%")]
    until(lambda: shown() == [*days, ("P10", "80, another’s profile", "100%")])
    library.correct.click()
    operator.activate()
    operator.type("P2")
    operator.press("Return")
    assert operator.dialog is library and shown() == [*days, ("P2", "80", "100%")]
    library.correct.click()
    operator.dialog.exclude.click()
    operator.dialog.accept()
    assert "Excluded" in listed(operator)[2][4] and not library.buttons[Id.REPORT].isEnabled()
    library.table.selectAll()
    library.buttons[Id.EXPORT].click()
    table = operator.dialog.path
    written(operator)
    assert [line.split(",")[0] for line in table.read_text().splitlines()[1:]] == ["2.edf", "1.edf"]

    operator.activate()
    operator.press("Ctrl+L")
    assert len(listed(operator)) == 3
    for _ in range(2):
        operator.dialog.undo.click()
    assert listed(operator)[2][::4] == ["P10", "Recording, simulated", "0.edf"]
    operator.press("Esc")


@pytest.mark.parametrize("has_trash", [True, False])
def test_the_trash_takes_a_recording_with_its_side_files(operator, folder, monkeypatch, has_trash):
    def trash(file):
        return has_trash and not Path(file.fileName()).unlink()

    told = []
    monkeypatch.setattr(correcting.QFile, "moveToTrash", trash)
    monkeypatch.setattr(dialog, "confirm", lambda *_: True)
    monkeypatch.setattr(dialog, "inform", lambda _, text: told.append(text))
    (folder / "P1.html").touch()
    stored.set_markers(folder / "P1.edf", [])
    before = {path.name for path in folder.iterdir()}
    operator.press("Ctrl+L")
    listed(operator)
    operator.type("p1")
    operator.dialog.trash.click()
    gone = {"P1.edf", "P1.status.csv", "P1.trials.csv", "P1.edf.markers.csv"}
    assert before - {path.name for path in folder.iterdir()} == (gone if has_trash else set())
    assert (len(listed(operator)), len(told)) == ((1, 0) if has_trash else (2, 1))
    operator.press("Esc")


def test_the_file_dialog_shows_tables_first_only_where_there_is_nothing_better(tmp_path):
    (tmp_path / "a.csv").touch()
    assert "*.csv" in file_filters(tmp_path).split(";;")[0]
    (tmp_path / "b.edf").touch()
    assert "*.csv" not in file_filters(tmp_path).split(";;")[0]
