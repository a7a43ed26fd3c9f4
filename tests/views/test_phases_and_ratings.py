"""A shift in the Shift layout, with phases and ratings, and its phases edited afterwards."""

import re

import pytest
from PyQt6.QtCore import QPoint, Qt
from PyQt6.QtTest import QTest

from mindgauge.app.api import results
from mindgauge.app.storage.markers import Marker, phases_in
from mindgauge.app.storage.recordings import open_recording, save_edits
from mindgauge.app.views.command_ids import Id
from mindgauge.app.views.controls.phases import remaining
from mindgauge.app.views.panels.timeline_plot import TimelinePlot
from support.window import until, words_in


@pytest.fixture
def shift(operator):
    context = operator.window.context
    context.change(scenarios={"Drill": ["Calm", "Trip"]}, shift_layout=True)
    context.scenario = "Drill"
    operator.press("Ctrl+R")
    operator.wait(2)
    return operator


def tiles(operator):
    operator.look()
    return operator.monitor.shift.phases.strip.tiles


@pytest.mark.parametrize(
    ("begun", "left"),
    [("", "abac"), ("a", "bac"), ("aba", "c"), ("axB", "ac"), ("c", ""), ("abacb", "ac")],
)
def test_the_next_phase_follows_the_latest(begun, left):
    assert "".join(remaining("abac", begun)) == left


def test_phases_begin_in_three_ways_and_their_figures_are_the_exported_ones(shift):
    assert [(tile.name, tile.figures) for tile in tiles(shift)] == [("Calm", None), ("Trip", None)]
    shift.wait(0.1)  # so that no reading lies exactly on a boundary
    for _ in range(2):  # a double click
        shift.monitor.shift.phases.button.click()
    shift.wait(10)
    shift.press("F6", "F12")
    shift.wait(10)
    shift.engine.mark("phase/<b>Fire")
    shift.wait(8)
    shift.press("F12")
    shift.type("Handover")
    shift.press("Return")
    shift.wait(6)
    assert [tile.is_now for tile in tiles(shift)] == [False, False, False, True]
    table = results(shift.press_stop().path)
    assert list(table["name"]) == ["Calm", "Trip", "<b>Fire", "Handover"]
    assert [tile.figures.mean for tile in tiles(shift)] == pytest.approx(
        list(table["workload_mean"]), abs=0.06
    )
    assert 2 in list(table["rating_isa"])

    shift.wait(1)
    shift.press("Ctrl+R")
    shift.wait(2)
    assert [(tile.name, tile.figures) for tile in tiles(shift)] == [("Calm", None), ("Trip", None)]


def test_typing_begins_no_phase_and_gives_no_rating(shift):
    shift.press(Id.SHIFT_LAYOUT, Id.MARKERS_TAB, Id.SHIFT_LAYOUT)
    shift.type("pump 12345 runs on ")
    shift.press("Return", "Space")
    shift.wait(1)
    assert not [marker for marker in shift.press_stop().markers if "/" in marker.text]
    shift.press("F12")
    assert "Press Record first" in shift.window.status_bar.currentMessage()


def test_the_reminder_comes_after_its_time_and_goes_with_a_rating(shift):
    reminder = shift.window.ratings.reminder
    shift.window.context.change(rating_reminder_min=1)
    shift.wait(55)
    assert not reminder.isVisible()
    shift.wait(6)
    assert reminder.isVisible()
    shift.press("F9")
    assert not reminder.isVisible()
    assert [r.value for r in shift.monitor.shift.recent.plot.trend.events.ratings] == [5]


def test_nasa_tlx_is_offered_once_the_file_is_saved_and_leaves_it_alone(shift):
    path = shift.press_stop().path
    saved = path.read_bytes()
    shift.sees(shift.window.tlx.isVisible)
    assert shift.dialog is None
    shift.window.tlx.accept.click()
    dialog = shift.dialog
    first, *others = dialog.sliders.values()
    for slider in others:
        slider.setValue(12)
    dialog.accept()
    assert "need an answer: Mental demand." in words_in(dialog)
    QTest.mouseClick(first, Qt.MouseButton.LeftButton, pos=QPoint(7, first.height() // 2))
    dialog.accept()
    assert results(path)["rating_overall-nasa-tlx"][0] == 50
    assert path.read_bytes() == saved and not shift.window.tlx.isVisible()


def test_the_trend_is_the_largest_thing_even_in_an_alert_and_full_screen(shift):
    shift.engine.source.wearer.battery_percent = 5
    shift.wait(3)
    assert shift.window.alerts.isVisible()
    shift.press(Id.LARGE_GAUGE)
    for view in (shift.monitor.shift, shift.window.gauge_windows.large.shift):
        plot, dial = view.findChild(TimelinePlot), view.gauge.workload
        assert plot.height() > 300 and plot.width() > 2 * dial.width()


def test_only_the_traces_hurry_the_source(shift):
    until(lambda: shift.engine.source.may_gather)
    shift.press(Id.SHIFT_LAYOUT)
    until(lambda: not shift.engine.source.may_gather)


def test_one_clock_runs_and_stop_stands_still(shift):
    bar = shift.window.top_bar
    place = bar.record.geometry()
    for command in (Id.INTERVAL, Id.SHIFT_LAYOUT, Id.INTERVAL):
        shift.press(command)
        shift.wait(1)
        assert bar.record.geometry() == place
    shift.sees(lambda: re.fullmatch(r"●  0:0\d, since \d\d:\d\d", bar.clock.text()))
    assert re.search(r"at \d\d:\d\d:\d\d\.$", shift.window.status_bar.currentMessage())


def test_the_tasks_markers_stay_out_of_the_operators_way(shift):
    for text in ("stimulus/A", "response/left", "feed flow", "screen/rest"):
        shift.engine.mark(text)
    shift.wait(1)
    listed = shift.monitor.analysis.marker_list.listed
    assert [m.text for m in shift.monitor.timeline.plot.trend.events.notes] == ["feed flow"]
    assert [m.text for m in listed()] == ["feed flow"]
    shift.press(Id.TASK_MARKERS)
    assert len(listed()) == 4


def test_phases_are_moved_renamed_split_and_deleted_in_review(open_window, short_file):
    begun = [Marker(2, "phase/A"), Marker(15, "phase/B"), Marker(30, "phase/C")]
    recording = open_recording(short_file)
    save_edits(recording, recording.markers, begun)
    review = open_window(file=short_file)
    review.wait(1)
    review.press(Id.SHIFT_LAYOUT, "Space")
    review.look()
    plot = review.monitor.shift.recent.plot

    def drag(from_s, to_s):
        plot.pointer.press(plot.axis.x_of(from_s))
        plot.pointer.release(plot.axis.x_of(to_s), QPoint())

    def stored():
        phases = phases_in(open_recording(short_file).markers, 40)
        return [(phase.name, phase.start_s, phase.end_s) for phase in phases]

    drag(14.9, 10)  # the end of A
    assert stored() == [("A", 2, 10), ("B", 10, 30), ("C", 30, 40)]
    drag(30.1, 5)  # the start of C, past all of B
    assert stored() == [("A", 2, 10), ("B", 10, 11), ("C", 11, 40)]
    review.press("Ctrl+Z")
    drag(20, 20)
    review.press("F2")
    review.type("Rest")
    review.press("Return")
    assert stored() == [("A", 2, 10), ("Rest", 10, 30), ("C", 30, 40)]
    review.press("Del")
    review.window.playback.seek(35)
    review.press("F12", "Return")
    assert stored() == [("A", 2, 30), ("C", 30, 35), ("Phase 3", 35, 40)]


def test_a_shifts_figures_stay_after_stop_and_go_with_its_wearer(shift):
    shift.press("F12")
    shift.wait(6)
    shift.press_stop()
    shift.wait(2)
    totals = shift.monitor.timeline.totals.text()
    shift.wait(3)
    assert tiles(shift)[0].figures is not None and shift.monitor.timeline.totals.text() == totals
    shift.feed.forget_wearer()
    assert [tile.figures for tile in tiles(shift)] == [None, None]
    assert not len(shift.monitor.shift.recent.plot.trend.timeline.readings)
