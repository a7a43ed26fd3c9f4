"""An operator watches a shift, and what the window says stays true and readable."""

import re
from dataclasses import replace

import pytest
from PyQt6.QtWidgets import QAbstractButton, QAbstractSpinBox, QComboBox, QTabBar

from mindgauge.app.cli.main import main
from mindgauge.app.engine.snapshot import Life
from mindgauge.app.storage.profiles.store import save_profile
from mindgauge.app.storage.recordings import open_recording
from mindgauge.app.storage.writing.writer import RecordingWriter
from support import faults
from support.window import until, words_in

REMEDY = re.compile(r"\b(wet|wetting|reseat|seat|charge|relax)\b", re.IGNORECASE)


def test_notices_come_and_go_over_a_shift(operator, tmp_path, short_file):
    window, context = operator.window, operator.window.context
    (tmp_path / "taken").write_text("A file, where a folder should be.")
    context.change(recordings_folder=str(tmp_path / "taken" / "shift"))
    operator.press("Ctrl+R")
    assert operator.notice.startswith("Not recording.")
    context.change(recordings_folder=str(tmp_path / "shift"))
    operator.press("Ctrl+R")
    operator.wait(1)
    assert not window.notices.isVisible()
    operator.press_stop()

    window.wearers.choose("Nobody")
    assert "uncalibrated" in operator.notice
    window.wearers.choose("stew")
    assert not window.notices.isVisible()
    assert window.wearers.button.text() == "Wearer: none"

    operator.engine.notices.tell("3 s are lost.")
    operator.engine.notices.tell("The disk is nearly full.", life=Life.SOURCE)
    for name in ("first.edf", "second.edf"):
        window.sources.open_file(tmp_path / name)
    operator.look()
    assert not any("first.edf" in notice.text for notice in context.notices.standing)
    window.sources.open_file(short_file)
    assert [notice.text for notice in context.notices.standing] == ["3 s are lost."]
    operator.press("Esc")
    assert not window.notices.isVisible()


@pytest.mark.parametrize(("key", "size"), [("Ctrl+G", "large"), ("Ctrl+Shift+G", "small")])
def test_a_note_is_typed_in_a_gauge_window(operator, key, size):
    gauge = getattr(operator.window.gauge_windows, size)
    operator.press("Ctrl+R", key)
    until(gauge.isActiveWindow)
    operator.wait(1)
    operator.press("T")
    operator.type("Gail came 1 min")
    operator.press("Return", "T", "M", "Esc")
    assert gauge.isVisible()
    assert "Marked “Gail came 1 min”" in words_in(gauge)
    operator.wait(1)
    operator.press("T")
    operator.type("half typed")
    gauge.close()
    operator.activate()
    operator.wait(1)
    assert [m.text for m in operator.press_stop().markers] == ["Gail came 1 min", "half typed"]


def test_the_small_gauge_opens_away_from_the_menus_and_keeps_its_place(operator):
    small = operator.window.gauge_windows.small
    operator.press("Ctrl+Shift+G")
    screen = small.screen().availableGeometry()
    assert screen.contains(small.geometry())
    assert small.y() > screen.center().y() and small.x() > screen.center().x()
    small.move(200, 210)
    place = small.geometry()
    operator.press("Ctrl+Shift+G", "Ctrl+Shift+G")
    assert small.geometry() == place


def test_a_sensor_is_not_good_while_its_paused_trace_is_crossed_out(operator):
    contact, wearer = operator.monitor.contact, operator.engine.source.wearer
    wearer.sensors_off = {"O2"}
    operator.wait(4)
    operator.press("Space")
    wearer.sensors_off = set()
    operator.wait(10)
    assert not operator.feed.snapshot.estimate.bad_sensors
    assert contact.map.looks["O2"].words == "bad signal"
    assert "paused" in contact.advice.text()
    operator.press("Space")
    assert contact.map.looks["O2"].words == "good"


def test_nobody_is_asked_to_wet_a_sensor_that_the_profile_ignores(operator, profile):
    save_profile(replace(profile, ignored_sensors=("O2",)), "P07")
    operator.window.wearers.choose("P07")
    operator.engine.source.wearer.sensors_off = {"O2"}
    operator.wait(5)
    assert operator.monitor.contact.map.looks["O2"].words == "ignored"
    assert "ignores O2" in operator.monitor.contact.advice.text()


@pytest.fixture
def faulty_file(tmp_path, short_file):
    """T7 is flat throughout, though its contact reads good."""
    recording = open_recording(short_file)
    chunk = recording.read(0, recording.n_samples)
    writer = RecordingWriter(tmp_path / "faulty.edf", recording.info)
    writer.write(faults.inject(chunk, faults.freezes(["T7"]), 0, recording.duration_s))
    writer.close()
    return tmp_path / "faulty.edf"


def test_a_replay_names_a_bad_sensor_and_gives_no_remedy(open_window, faulty_file):
    operator = open_window(file=faulty_file)
    operator.wait(18)
    assert operator.monitor.traces.crossed_out == ("T7",)
    assert operator.monitor.contact.map.looks["T7"].words == "bad signal"
    assert operator.window.alerts.isVisible()
    assert not REMEDY.search(words_in(operator.window))


def test_monitor_on_a_file_gives_no_remedy(faulty_file, capsys):
    assert main(["monitor", str(faulty_file), "--speed", "max", "--profile", "stew"]) == 0
    out, err = capsys.readouterr()
    assert "Reading without T7" in out and "ALERT" in err and "Built-in model" in err
    assert not REMEDY.search(out + err)


def test_the_top_bar_is_whole_at_the_smallest_width(operator):
    operator.press("Ctrl+R", "Ctrl+I")
    operator.wait(1)
    operator.window.resize(1, 1)
    operator.look()
    operator.look()
    for button in operator.window.top_bar.findChildren(QAbstractButton):
        assert button.width() >= button.sizeHint().width(), button.text()


def test_a_long_alert_does_not_push_the_gauge_over_the_contact_panel(operator):
    operator.engine.source.wearer.worn = False
    operator.engine.source.wearer.battery_percent = 5
    operator.wait(8)
    for _ in range(3):
        operator.window.resize(1, 1)
        operator.look()
    text = operator.window.alerts.text
    assert text.heightForWidth(text.width()) >= 2 * text.fontMetrics().height()
    assert text.height() >= text.heightForWidth(text.width())
    assert operator.monitor.height() >= operator.monitor.minimumSizeHint().height()


def test_every_greyed_control_says_why(operator):
    operator.press("Ctrl+,")
    controls = operator.window.findChildren((QAbstractButton, QAbstractSpinBox, QComboBox))
    ours = [control for control in controls if not isinstance(control.parent(), QTabBar)]
    greyed = [control for control in ours if not control.isEnabled()]
    assert greyed
    assert [c.accessibleName() or c for c in greyed if not c.toolTip().endswith(".</p>")] == []
    operator.press("Esc")
