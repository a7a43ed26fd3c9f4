"""The owner of old recordings labels them and calibrates, with the mouse and the keys."""

import shutil
from datetime import datetime

import numpy as np
import pytest
from PyQt6.QtCore import QPoint, QPointF, Qt
from PyQt6.QtGui import QContextMenuEvent, QWheelEvent
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication, QFileDialog

from mindgauge.app.offline.calibration import calibrate
from mindgauge.app.offline.labelled_files import fit_files, was_fitted_to, what_is_missing
from mindgauge.app.storage.datasets.loading import read_dataset
from mindgauge.app.storage.markers.marker import Marker
from mindgauge.app.storage.profiles.store import list_profiles, load_profile, save_profile
from mindgauge.app.storage.recordings import (
    Details,
    Excerpt,
    ReadOptions,
    open_recording,
    save_edits,
)
from mindgauge.app.storage.recordings.side_files.marker_file import marker_file_path
from mindgauge.app.storage.writing.writer import RecordingWriter
from mindgauge.app.views.command_ids import Id
from mindgauge.app.views.labelling.stretches import placed, seconds_in, text_for
from support.labelled import record, save, simulate
from support.stored import link, part, set_markers
from support.window import settle, words_in

EASY, HARD, REST = "block/own-task/low", "block/own-task/high", "block/rest/rest"
LEFT = Qt.MouseButton.LeftButton
NAME = "P07:other work"


@pytest.fixture(scope="module")
def signal():
    """Easy and hard by turns, 16 s each."""
    return simulate("LHLHLH", task="own-task")


@pytest.fixture
def old_file(tmp_path, signal):
    writer = RecordingWriter(
        tmp_path / "old.edf", signal[0].info, Details("P07"), datetime(2021, 3, 4, 9)
    )
    writer.write(signal[0])
    writer.close()
    return tmp_path / "old.edf"


@pytest.fixture
def owner(open_window, old_file):
    return paused(open_window(file=old_file))


def paused(operator):
    operator.wait(1)
    operator.press("Space")
    operator.look()
    return operator


def plot_of(owner):
    return owner.monitor.timeline.plot


def at(owner, t_s):
    return QPoint(round(plot_of(owner).axis.x_of(t_s)), 40)


def drag(owner, from_s, to_s, *keys):
    QTest.mousePress(plot_of(owner), LEFT, pos=at(owner, from_s))
    QTest.mouseMove(plot_of(owner), at(owner, to_s))
    QTest.mouseRelease(plot_of(owner), LEFT, pos=at(owner, to_s))
    settle()
    owner.press(*keys)
    owner.look()


def stored(owner):
    markers = open_recording(owner.feed.file.path).markers
    return [(m.text, round(m.onset_s), round(m.onset_s + m.duration_s)) for m in markers]


def said(owner):
    return owner.window.status_bar.currentMessage()


def fit(owner):
    dialog = owner.dialog
    dialog.fit_button.click()
    owner.sees(lambda: dialog.profile or dialog.fit_button.isVisible())
    settle()
    return words_in(dialog)


def test_from_a_bare_recording_to_a_profile_in_use(owner, old_file, open_window):
    before = old_file.read_bytes()
    assert "Drag along the timeline" in words_in(owner.monitor.timeline)
    drag(owner, 0, 16, "E")
    owner.press("Ctrl+K")
    assert "There is 1 easy stretch and no hard one" in words_in(owner.dialog)
    assert not owner.dialog.fit_button.isEnabled()
    owner.press("Esc")
    for n, key in enumerate("HEHEH", start=1):
        drag(owner, 16 * n + 0.4, 16 * n + 16, key)
    assert [s.level for s in read_dataset([old_file]).stretches] == ["low", "high"] * 3
    owner.press("Ctrl+K")
    assert owner.dialog.files_page.name.currentText() == "P07"
    result = fit(owner)
    assert owner.dialog.profile.held_out_accuracy > 0.7 and "makes the new profile" in result
    assert list_profiles() == []
    owner.press("Return")
    owner.look()
    assert owner.engine.profile.wearer == "P07" and not owner.feed.shows_recorded
    owner.sees(lambda: "readings here are no test" in words_in(owner.monitor.timeline))
    assert old_file.read_bytes() == before
    live = open_window()
    live.wait(6)
    assert live.engine.profile.wearer == "P07" and not live.feed.snapshot.checked


def test_a_click_seeks_and_escape_cancels(owner, old_file):
    plot = plot_of(owner)
    QTest.mouseClick(plot, LEFT, pos=at(owner, 50))
    QTest.mousePress(plot, LEFT, pos=at(owner, 10))
    QTest.mouseMove(plot, at(owner, 30))
    assert plot.pointer.draft.duration_s == pytest.approx(20, abs=0.2)
    QTest.keyClick(plot, Qt.Key.Key_Escape)
    QTest.mouseRelease(plot, LEFT, pos=at(owner, 30))
    assert QApplication.activePopupWidget() is None
    drag(owner, 10, 30, "Esc")
    assert owner.feed.snapshot.t == pytest.approx(50, abs=0.2)
    assert not marker_file_path(old_file).exists()


def test_every_edit_can_be_undone_and_redone(owner):
    plot, steps = plot_of(owner), [[]]

    def gives(*markers):
        assert stored(owner) == list(markers) and "Ctrl+Z undoes" in said(owner)
        steps.append(list(markers))

    drag(owner, 30, 10, "E")
    gives((EASY, 10, 30))
    drag(owner, 20, 50, "H")
    assert "cut" in said(owner)
    gives((EASY, 10, 30), (HARD, 30, 50))
    assert plot.pointer.shape_at(at(owner, 50).x()) is Qt.CursorShape.SizeHorCursor
    drag(owner, 29.8, 25)
    gives((EASY, 10, 25), (HARD, 30, 50))
    drag(owner, 25, 90)
    gives((EASY, 10, 30), (HARD, 30, 50))
    QApplication.sendEvent(plot, QContextMenuEvent(QContextMenuEvent.Reason.Mouse, at(owner, 20)))
    owner.press("R")
    gives((REST, 10, 30), (HARD, 30, 50))
    QTest.mouseClick(plot, LEFT, pos=at(owner, 40))
    owner.look()
    owner.activate()  # as a window manager would, after a menu
    owner.press("Del")
    gives((REST, 10, 30))
    owner.press("M")
    gives((REST, 10, 30), ("marker", 40, 40))
    for expected in steps[-2::-1]:
        owner.press("Ctrl+Z")
        assert stored(owner) == expected and said(owner).startswith("Undone")
    owner.press("Ctrl+Z")
    assert said(owner) == "There is no marker edit to undo."
    for expected in steps[1:]:
        owner.press("Ctrl+Shift+Z")
        assert stored(owner) == expected
    owner.press("Ctrl+Z", "1", "Ctrl+Shift+Z")
    assert said(owner) == "There is no marker edit to redo."
    owner.window.sources.open_file(owner.feed.file.path)
    owner.press("Ctrl+Z")
    assert said(owner) == "There is no marker edit to undo."


def test_a_stretch_by_keyboard(owner):
    owner.press(Id.STRETCH)
    for text in ("Rest", "0:20", "soon"):
        owner.type(text)
        owner.press("Tab")
    owner.press("Return")
    assert "“soon” is not a time" in words_in(owner.dialog)
    owner.dialog.end.setText("9:00")
    owner.press("Return")
    assert stored(owner) == [(REST, 20, 96)]
    owner.press("F2")
    owner.type("<b>phone, call")
    owner.press("Return")
    assert stored(owner) == [("<b>phone, call", 20, 96)]


def test_the_wheel_zooms_about_the_mouse(owner):
    plot, place = plot_of(owner), QPointF(at(owner, 80))
    plain = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase
    QApplication.sendEvent(plot, QWheelEvent(place, place, QPoint(), QPoint(0, 120), *plain, False))
    assert plot.axis.shown_s == pytest.approx(64)
    assert plot.axis.time_at(place.x()) == pytest.approx(80, abs=0.1)
    drag(owner, 60, 70, "H")
    assert stored(owner) == [(HARD, 60, 70)]


def test_further_recordings_join_and_a_profile_grows(owner, old_file, signal, monkeypatch):
    set_markers(old_file, signal[1])
    folder = old_file.parent
    other = record(folder / "other.edf", "LHLH", "P7", day=1, task="own-task")
    bare = save(folder / "bare.edf", signal[0], [])
    save_profile(
        calibrate([record(folder / "a.edf", "LH", seconds=13, day=2, task="own-task")], "P07"), NAME
    )
    picked = [str(other), str(bare), str(old_file)]
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: (picked, ""))
    owner.window.sources.open_file(old_file)
    owner.press("Ctrl+K", "Alt+A")
    owner.sees(lambda: len(owner.dialog.files_page.files) > 1)
    page = words_in(owner.dialog)
    assert "bare.edf was not added. It has no easy" in page and "in the list already" in page
    assert [file.path for file in owner.dialog.files_page.files] == [old_file, other]
    result = fit(owner)
    assert "pools" not in result and "Saving adds these stretches to" in result


def test_a_better_profile_is_not_replaced_unasked(open_window, old_file, signal):
    set_markers(old_file, signal[1])
    good = calibrate([old_file], "P07")
    save_profile(good, NAME)
    set_markers(old_file, signal[1][:2])
    owner = paused(open_window(file=old_file))
    owner.press("Ctrl+K")
    assert "It knows old.edf already" in words_in(owner.dialog)
    result = fit(owner)
    assert "Saving replaces" in result and "The saved profile is better" in result
    dialog = owner.dialog
    asked = owner.will_answer("Keep")
    dialog.save_button.click()
    assert asked and load_profile(NAME).verdict == "good"
    owner.will_answer("Replace")
    dialog.save_button.click()
    assert load_profile(NAME).verdict == "unverified" and len(load_profile(NAME).earlier) == 1


def test_a_table_calibrates_as_it_was_opened_and_a_flat_stretch_is_named(owner, signal, tmp_path):
    samples_mv = signal[0].samples_uv / 1000
    samples_mv[80 * 128 :] = samples_mv[80 * 128]
    table = tmp_path / "numbers.csv"
    np.savetxt(table, samples_mv, "%.5f", ",")
    options = ReadOptions(channel_order="standard", rate_hz=128, units="mV")
    save_edits(open_recording(table, options), [], [signal[1][0], signal[1][5]])
    owner.window.sources._open(str(table), options)
    owner.press("Ctrl+K")
    assert "A wearer's name needs" in fit(owner)
    owner.dialog.files_page.name.setEditText("Ann")
    assert "No hard stretch has 9 s of usable signal" in fit(owner)
    owner.press("Esc")
    owner.look()
    drag(owner, 16.4, 32, "H")
    owner.press("Ctrl+K")
    owner.dialog.files_page.name.setEditText("Ann")
    assert "could not be tested" in fit(owner)
    owner.will_answer("Discard")
    owner.press("Esc")
    assert owner.dialog is None and list_profiles() == []


def test_a_block_stays_in_one_part_and_a_name_does_not(tmp_path):
    first = part(tmp_path / "a.edf", 1, 0, None)
    link(first, 10, part(tmp_path / "b.edf", 2, 14, None))
    whole = open_recording(first)
    assert placed(Marker(8, HARD, 12), None, [], whole) == Marker(14, HARD, 6)
    assert placed(Marker(8, "call", 12), None, [], whole) == Marker(8, "call", 12)


@pytest.mark.parametrize(
    ("markers", "words"),
    [
        ([], "no easy stretch and no hard one"),
        ([(HARD, 20), (HARD, 20)], "There are 2 hard stretches and no easy one"),
        ([(EASY, 20), (REST, 20)], "There are 1 easy and 1 rest stretches and no hard one"),
        ([(REST, 20), (HARD, 6)], "The longest hard stretch lasts 6.0 s, and 9 s are needed"),
    ],
)
def test_what_is_missing(markers, words):
    assert words in what_is_missing([Marker(0, *marker) for marker in markers])


def test_times_and_labels_as_they_are_typed():
    assert [seconds_in(text) for text in ("90", "1:30,5", "1:00:02")] == [90, 90.5, 3602]
    assert text_for("Hard", Marker(0, "block/2-back/low", 9)) == "block/2-back/high"


def test_real_recordings_calibrate_from_their_labels(data, tmp_path):
    rows, files = read_dataset([data / "nback"]).stretches, []
    for name in ("n1_run1.edf", "n1_run2.edf", "n1_run3.edf"):
        path = shutil.copyfile(data / "nback" / name, tmp_path / name)
        own = [row for row in rows if row.path.name == name and row.level != "rest"]
        marks = [Marker(r.start_s, f"block/own-task/{r.level}", r.end_s - r.start_s) for r in own]
        set_markers(path, marks)
        files.append(open_recording(path))
    profile = fit_files(files[:2], "N1", "", options=ReadOptions(), earlier=None, afresh=False)
    assert profile.held_out_accuracy is not None
    assert [was_fitted_to(profile, [Excerpt(file)]) for file in files] == [True, True, False]


def test_a_profile_that_changed_meanwhile_is_not_replaced(open_window, old_file, signal):
    set_markers(old_file, signal[1])
    owner = paused(open_window(file=old_file))
    owner.press("Ctrl+K")
    fit(owner)
    save_profile(calibrate([old_file], "P07"), NAME)
    owner.dialog.save_button.click()
    assert "changed meanwhile" in words_in(owner.dialog)
    assert not load_profile(NAME).earlier
    fit(owner)
    assert owner.dialog.profile.earlier[0].created == load_profile(NAME).created
    owner.will_answer("Discard")
    owner.press("Esc")
