import logging
import shutil
import signal
import subprocess
import sys
from dataclasses import replace
from threading import Event

import pytest
from PyQt6.QtCore import Qt
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QFileDialog, QLabel, QLineEdit

from mindgauge.app.errors import InputError
from mindgauge.app.protocols.take import Take
from mindgauge.app.storage.recordings import Details, open_part, open_recording
from mindgauge.app.storage.settings import Settings, SettingsFile
from mindgauge.app.storage.writing.writer import RecordingWriter
from mindgauge.app.views.command_ids import Id
from mindgauge.app.views.panels import gauge
from mindgauge.device.simulator.simulation import Simulation
from mindgauge.device.simulator.wearer import SimulatedWearer
from support.fed import FedSource, wait_until
from support.window import words_in

SAMPLE_S = 1 / 128


def test_one_key_records_and_every_kind_of_marker_lands_on_its_sample(operator):
    operator.window.context.change(marker_labels=("", "door ü", *[""] * 7), interval_label="call")
    operator.press("Ctrl+R")
    for key in ("M", "2", "9", "Ctrl+I", "T"):
        operator.wait(1)
        operator.press(key)
    operator.wait(2)  # typing takes time, and its letters are no commands
    operator.type("glad I came")
    operator.press("Return", "Ctrl+I")
    operator.wait(1)
    assert "Stop" in operator.window.top_bar.record.text()
    file = operator.press_stop()
    texts = ["marker", "door ü", "9", "call", "call/start", "glad I came"]
    assert [marker.text for marker in file.markers] == texts
    assert [m.onset_s for m in file.markers] == pytest.approx(
        [1, 2, 3, 4, 4, 5], abs=1.5 * SAMPLE_S
    )
    assert file.markers[3].duration_s == pytest.approx(3, abs=SAMPLE_S)
    assert file.duration_s == pytest.approx(8, abs=SAMPLE_S)
    assert file.info.simulated


def test_escape_drops_typed_text_but_closing_keeps_it_and_an_open_interval(operator):
    operator.press("Ctrl+R", "T")
    operator.type("never mind")
    operator.press("Esc")
    operator.wait(1)
    operator.press("Ctrl+I", "T")
    operator.type("half a thou")
    operator.wait(2)
    path = operator.engine.recording.path
    operator.window.close()
    found = {marker.text: round(marker.duration_s) for marker in open_recording(path).markers}
    assert found == {"interval": 2, "interval/start": 0, "half a thou": 0}


def test_the_radio_delay_moves_markers(open_window):
    operator = open_window(FedSource())
    chunk = Simulation(SimulatedWearer()).take(5)
    operator.engine.source.items.put(replace(chunk, arrival_s=operator.clock() - SAMPLE_S))
    operator.sees(operator.monitor.isVisible)
    operator.window.context.change(radio_delay_ms=250)
    operator.press("M")
    assert operator.engine.markers()[0].onset_s == pytest.approx(5.25, abs=SAMPLE_S)
    assert "not saved" in operator.window.status_bar.currentMessage()


@pytest.mark.parametrize(("asked_ms", "delay_s"), [(None, 0.04), (0, 0), (70.5, 0.0705)])
def test_a_requested_radio_delay_holds_until_the_setting_changes(open_window, asked_ms, delay_s):
    SettingsFile().save(Settings(radio_delay_ms=40))
    operator = open_window(radio_delay_ms=asked_ms)
    assert operator.engine.radio_delay_s == delay_s
    operator.window.context.change(alert_high=80)
    operator.window.sources.simulate()
    assert operator.engine.radio_delay_s == delay_s
    assert SettingsFile().load()[0].radio_delay_ms == 40
    for saved_ms in (100, 40):
        operator.window.context.change(radio_delay_ms=saved_ms)
        assert operator.engine.radio_delay_s == saved_ms / 1000


def test_details_and_folder_go_with_the_recording(operator, tmp_path):
    operator.press("Ctrl+D")
    for text in ("P07", "<b>pilot</b>", "Start, End", "slept badly", str(tmp_path / "new")):
        operator.type(text)
        operator.press("Tab")
    operator.press("Return", "Ctrl+R")
    operator.wait(2)
    file = operator.press_stop()
    assert file.details == Details("P07", "<b>pilot</b>", "slept badly")
    assert file.path.parent == tmp_path / "new"
    assert operator.settings.recordings_folder == str(tmp_path / "new")
    showing = [w for w in operator.window.findChildren(QLabel) if "<b>pilot" in w.text()]
    assert {label.textFormat() for label in showing} == {Qt.TextFormat.PlainText}


def test_a_folder_that_cannot_be_used_is_said_at_once(operator, tmp_path):
    (tmp_path / "file").touch()
    operator.window.context.change(recordings_folder=str(tmp_path / "file"))
    operator.press("Ctrl+R")
    assert operator.notice.startswith("Not recording.")
    assert operator.engine.recording is None
    operator.press("Esc")
    assert not operator.window.notices.isVisible()


def test_a_requested_file_that_exists_is_refused(open_window, short_file):
    with pytest.raises(InputError, match="never overwritten"):
        open_window(record=short_file)


@pytest.fixture
def failed(open_window, tmp_path, caplog):
    """Five seconds into a recording whose folder vanished after three."""
    if sys.platform == "win32":
        pytest.skip("Windows cannot delete an open file")
    caplog.set_level(logging.CRITICAL, "mindgauge.app.engine")
    operator = open_window(record=tmp_path / "stick" / "run.edf")
    operator.wait(3)
    wait_until((tmp_path / "stick" / "run.edf").exists)
    shutil.rmtree(tmp_path / "stick")
    operator.wait(2)
    operator.sees(operator.window.alerts.isVisible)
    return operator


def test_a_vanished_folder_raises_the_alarm_and_another_takes_over(failed, tmp_path, monkeypatch):
    assert "Cannot write" in words_in(failed.window.alerts)
    assert "NOT WRITING" in failed.window.status_bar.place.text()
    assert failed.gauge.workload.value is not None
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(tmp_path))
    failed.will_answer("Choose a folder")
    failed.press(Id.MOVE)
    failed.sees(failed.window.alerts.isHidden)
    failed.wait(1)
    failed.press("Ctrl+R")
    files = [open_part(path) for path in tmp_path.glob("*.edf")]
    assert sum(file.n_samples - sum(g.duration_s for g in file.gaps) * 128 for file in files) == 769


def test_closing_during_the_alarm_says_where_the_samples_went(failed, home):
    said = failed.will_answer("OK")
    failed.window.close()
    assert str(home / "recordings") in said[0]
    assert list((home / "recordings").glob("*.edf"))


def test_another_source_asks_before_it_ends_a_recording(operator):
    operator.press("Ctrl+R")
    operator.wait(2)
    operator.will_answer("Keep recording")
    operator.press(Id.SIMULATOR)
    path = operator.engine.recording.path
    operator.will_answer("End it")
    operator.press(Id.SIMULATOR)
    assert operator.engine.recording is None
    assert open_recording(path).duration_s == pytest.approx(2, abs=SAMPLE_S)


def test_a_failing_view_is_covered_and_reported_once_while_recording_goes_on(
    operator, monkeypatch, caplog
):
    operator.press("Ctrl+R")
    with monkeypatch.context() as patch:
        patch.setattr(gauge, "gauge_words", lambda _: 1 / 0)
        operator.wait(1)
        assert "ZeroDivisionError" in operator.notice
        assert (
            operator.gauge.childAt(operator.gauge.rect().center()).text() == "This view has failed."
        )
        operator.press("Esc")
        operator.wait(1)
        assert not operator.notice
    assert [record.exc_info[0] for record in caplog.records if record.exc_info] == [
        ZeroDivisionError
    ]
    caplog.clear()
    operator.wait(1)
    assert "failed" not in words_in(operator.gauge)
    assert operator.press_stop().duration_s == pytest.approx(3, abs=SAMPLE_S)


def test_the_guide_and_a_study_open_by_key_and_hold_the_recorder(operator):
    operator.press("Ctrl+K")
    assert operator.dialog.windowTitle() == "Calibrate"
    operator.press("Esc")
    assert operator.dialog is None
    operator.press(Id.STUDY)
    operator.at_next_dialog(lambda d: d.findChild(QLineEdit).setText("P07") or d.accept())
    operator.press("Return")
    operator.wait(2)
    path = operator.engine.recording.path
    actions = operator.window.context.actions
    assert not any(actions[name].isEnabled() for name in (Id.RECORD, Id.OPEN, Id.CALIBRATE))
    operator.window.close()
    assert open_recording(path).details.participant == "P07"


def launch(*arguments, prelude=""):
    code = f"{prelude}\nimport sys\nfrom mindgauge.app.cli.main import main\nsys.exit(main())"
    command = [sys.executable, "-c", code, "open", *map(str, arguments)]
    return subprocess.Popen(command, stderr=subprocess.PIPE, text=True)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_a_signal_ends_the_file_properly_even_after_an_error_in_painting(tmp_path, home, name):
    path = tmp_path / "run.edf"
    broken = "from mindgauge.app.views.head import Head\nHead.draw = None"
    with launch("simulator", "--speed", 10, "--record", path, prelude=broken) as process:
        try:
            wait_until(lambda: path.exists() and path.stat().st_size > 30_000)
        finally:
            process.send_signal(getattr(signal, name))
        assert f"Recorded {path}" in process.communicate(timeout=60)[1]
    assert process.returncode == 0
    assert not open_recording(path).warnings
    assert (home / "log" / "mindgauge.log").read_text("utf-8").count("Error in the window") == 1


def test_a_timed_run_closes_itself_without_loading_heavy_libraries(tmp_path, short_file):
    heavy = ("sklearn", "matplotlib", "scipy", "joblib", "pyedflib", "pyqtgraph")
    loaded = f"*{{*sys.modules}} & {{*{heavy}}}"
    probe = f"import atexit, sys\natexit.register(lambda: print({loaded}, 'end', file=sys.stderr))"
    path = tmp_path / "run.edf"
    with launch(
        short_file, "--speed", 20, "--seconds", 6, "--record", path, prelude=probe
    ) as process:
        said = process.communicate(timeout=60)[1]
    assert (process.returncode, said.splitlines()[-1]) == (0, "end")
    assert open_recording(path).n_samples == 6 * 128


def test_a_display_that_qt_cannot_open_gets_two_plain_lines(monkeypatch):
    monkeypatch.setenv("QT_QPA_PLATFORM", "none-such")
    with launch("simulator") as process:
        said = process.communicate(timeout=60)[1]
    assert (process.returncode, len(said.splitlines())) == (1, 2)
    assert "mindgauge monitor" in said
    assert ("libxcb-cursor0" in said) == (sys.platform == "linux")


def test_a_double_click_or_press_on_record_is_one(operator):
    button = operator.window.top_bar.record
    operator.wait(1)
    operator.press("Ctrl+R", "Ctrl+R")
    operator.wait(2)
    QTest.mouseClick(button, Qt.MouseButton.LeftButton)
    QTest.mouseDClick(button, Qt.MouseButton.LeftButton)
    QTest.mouseRelease(button, Qt.MouseButton.LeftButton)
    assert operator.engine.recording is None
    [path] = operator.window.recording.last_files
    assert open_recording(path).duration_s == pytest.approx(2, abs=SAMPLE_S)


def test_the_window_knows_the_files_of_a_take(operator, tmp_path):
    operator.wait(1)
    take = Take(operator.engine, tmp_path, Details("P07"))
    operator.wait(1)
    take.finish()
    operator.sees(lambda: operator.window.recording.last_files == [take.path])


def test_a_hung_disk_freezes_no_stop_and_quitting_says_what_it_waits_for(operator, monkeypatch):
    release, said = Event(), []
    monkeypatch.setattr("mindgauge.app.engine.recordings.PATIENCE_S", 0.01)
    monkeypatch.setattr(RecordingWriter, "sync", lambda _: release.wait(30))
    operator.press("Ctrl+R")
    operator.wait(2)
    path = operator.engine.recording.path
    operator.press("Ctrl+R")
    assert operator.engine.recordings.saving and not operator.window.recording.last_files
    operator.at_next_dialog(lambda dialog: said.append(words_in(dialog)) or release.set())
    operator.window.close()
    assert str(path) in said[0]
    assert open_recording(path).duration_s == pytest.approx(2, abs=SAMPLE_S)
