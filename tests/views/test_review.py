import shutil

import numpy as np
import pytest
from PyQt6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PyQt6.QtGui import QDropEvent
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QFileDialog

from mindgauge.app.storage.recordings import open_recording
from mindgauge.app.views.command_ids import Id
from mindgauge.device.simulator.transmitter import SERIAL
from support.headset import reports_of
from support.labelled import simulate
from support.window import until, words_in


@pytest.fixture
def review(open_window, short_file):
    operator = open_window(file=short_file)
    operator.wait(5)
    return operator


def pick_file(operator, monkeypatch, path):
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(path), ""))
    operator.press("Ctrl+O")


def test_pause_keeps_a_reading_and_seeking_shows_the_files_own_samples(review):
    review.press("Space")
    assert review.gauge.workload.value is not None
    assert "READ AFRESH" in words_in(review.gauge)
    review.press("Right", "Right", "Right", "Left")
    review.look()
    assert review.window.playback.position.text() == "0:25 / 0:40"
    review.sees(lambda: review.gauge.workload.value is not None)
    assert review.feed.snapshot.estimate.t == 25
    shown = review.monitor.traces.view.strip.latest
    wanted = review.feed.file.read(24 * 128, 25 * 128).samples_uv
    np.testing.assert_allclose(shown.raw_uv[-128:], wanted, atol=0.01)
    review.press("Space")
    review.clock.advance(5)
    review.sees(lambda: review.feed.snapshot.t == 30)
    assert review.gauge.workload.value is not None


def test_the_timeline_covers_the_whole_file_from_the_start(review):
    review.sees(lambda: len(review.monitor.timeline.plot.trend.timeline.workload) == 40)
    plot = review.monitor.timeline.plot
    review.press("Space")
    QTest.mouseClick(plot, Qt.MouseButton.LeftButton, pos=QPoint(plot.width() // 2 + 25, 20))
    assert review.feed.snapshot.t == pytest.approx(20, abs=1)


def test_speed_the_end_and_playing_again(review):
    review.press("]", "]", "]", "]", "[")
    review.clock.advance(1)
    review.sees(lambda: review.feed.snapshot.t == 13)
    review.clock.advance(10)
    review.sees(lambda: review.gauge.workload.level == "ended")
    assert review.gauge.workload.value is None
    review.press("Space")
    review.clock.advance(0.5)
    review.sees(lambda: review.feed.snapshot.t == 4)


def test_markers_are_jumped_to_by_key_and_from_the_list(review):
    review.press("Space", Id.NEXT_MARKER, Id.NEXT_MARKER)
    assert review.feed.snapshot.t == 25, "the marker at 20 s stands in the middle"
    review.press(Id.PREVIOUS_MARKER, Id.MARKERS_TAB)
    assert review.monitor.analysis.marker_list.chosen.onset_s == 10
    review.press("Down", "Down", "Return")
    assert review.feed.snapshot.t == 35


def test_marker_edits_last_and_leave_the_original_alone(review, short_file):
    original = short_file.read_bytes()
    review.press("M", Id.MARKERS_TAB, "F2")
    review.type("=sneeze")
    review.press("Return", Id.MARKERS_TAB, "Down", "Del")
    assert [(m.onset_s, m.text) for m in open_recording(short_file).markers] == [
        (0, "block/n-back/low"),
        (5, "=sneeze"),
        (20, "block/n-back/low"),
        (30, "block/n-back/high"),
    ]
    assert short_file.read_bytes() == original


def test_an_edit_that_cannot_be_saved_says_so_and_changes_nothing(review, short_file):
    short_file.with_name("short.edf.markers.csv").mkdir()
    review.press("M")
    assert "not saved" in review.notice
    assert len(review.engine.markers()) == 4


def test_a_dropped_file_opens_with_its_warnings(operator, short_file):
    short_file.write_bytes(short_file.read_bytes()[:-5000])
    content = QMimeData()
    content.setUrls([QUrl.fromLocalFile(str(short_file))])
    how = (Qt.DropAction.CopyAction, content, Qt.MouseButton.LeftButton, Qt.KeyboardModifier(0))
    operator.window.dropEvent(QDropEvent(QPointF(), *how))
    until(lambda: operator.window.context.review)
    assert operator.feed.file.warnings[0] in operator.notice
    assert operator.window.windowTitle().startswith("short.edf")
    assert operator.settings.opened_folder == str(short_file.parent)


def test_a_file_that_cannot_be_opened_leaves_the_source_running(operator, monkeypatch, tmp_path):
    (tmp_path / "empty.edf").touch()
    pick_file(operator, monkeypatch, tmp_path / "empty.edf")
    assert "empty.edf is empty" in operator.notice
    operator.wait(1)
    assert operator.gauge.workload.value is not None


def test_a_capture_asks_for_its_serial_until_it_is_right(operator, monkeypatch, tmp_path):
    (tmp_path / "raw.bin").write_bytes(reports_of(3))
    pick_file(operator, monkeypatch, tmp_path / "raw.bin")
    for serial in ("SN20120000009999", SERIAL):
        assert "--serial" not in words_in(operator.dialog)
        operator.press("Ctrl+A")
        operator.type(serial)
        operator.press("Return")
    assert operator.feed.file.format == "capture"


def test_unnamed_columns_ask_for_their_order(operator, monkeypatch, tmp_path):
    samples_uv = simulate("L", seconds=3)[0].samples_uv
    np.savetxt(tmp_path / "bare.csv", samples_uv, "%.2f", ",")
    pick_file(operator, monkeypatch, tmp_path / "bare.csv")
    operator.type("wire")
    operator.press("Return")
    first = operator.feed.file.read(0, 1).samples_uv[0]
    assert first[0] == pytest.approx(samples_uv[0, 2], abs=0.3), "AF3 is third on the wire"


def test_a_file_that_vanishes_while_playing_says_so(open_window, short_file, tmp_path):
    (tmp_path / "stick").mkdir()
    operator = open_window(file=shutil.copy(short_file, tmp_path / "stick" / "run.edf"))
    operator.wait(5)
    shutil.rmtree(tmp_path / "stick")
    operator.clock.advance(10)
    operator.sees(lambda: operator.feed.snapshot.finished)
    assert operator.gauge.workload.value is None
    assert "run.edf" in words_in(operator.gauge)
    operator.press("Space", "Right")
    assert operator.feed.snapshot.t == 5


def test_an_interval_that_began_before_the_span_still_shows(review):
    review.window.context.change(span_s=2)
    review.wait(13)
    assert [m.onset_s for m in review.monitor.traces.view.markers][:1] == [10]
