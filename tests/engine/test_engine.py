from threading import Event, Thread

import numpy as np
import pytest

from mindgauge.app.engine import worker
from mindgauge.app.engine.pipeline import Pipeline
from mindgauge.app.storage.markers.marker import Marker
from mindgauge.app.storage.recordings import open_recording
from mindgauge.device.source import DeviceError, LinkState, LinkStatus
from support.fed import COUNTS, FedEngine, counts_in, press_stop, wait_until


def test_the_gauge_reads_from_the_first_full_window(fed_engine):
    fed_engine.feed(3.75)
    assert fed_engine.snapshot().estimate is None
    fed_engine.feed(0.25)
    estimate = fed_engine.snapshot().estimate
    assert (estimate.t, estimate.state, estimate.calibrated) == (4.0, "ok", False)


def test_a_reading_is_withheld_once_it_is_stale_or_the_link_is_gone(fed_engine):
    fed_engine.feed(5)
    fed_engine.clock.advance(2)
    stale = fed_engine.snapshot().estimate
    assert (stale.workload, stale.level, stale.state) == (None, None, "stale")
    fed_engine.feed(1)
    assert fed_engine.snapshot().estimate.workload is not None
    fed_engine.send(LinkStatus(LinkState.NO_DONGLE, "No dongle.", "Plug it in."))
    gone = fed_engine.snapshot().estimate
    assert (gone.workload, gone.state, gone.remedy) == (None, "no-dongle", "Plug it in.")


def test_recent_samples_are_the_newest_after_the_buffer_has_wrapped(fed_engine):
    fed_engine.feed(130)
    recent = fed_engine.recent(60)
    assert recent.first_index == 70 * 128
    np.testing.assert_allclose(recent.raw_uv * 1.95, COUNTS[70 * 128 : 130 * 128], atol=0.01)
    assert abs(recent.filtered_uv.mean()) < 1


def test_loss_is_counted_and_shows_on_the_timeline(fed_engine):
    fed_engine.feed(8)
    fed_engine.feed(4, filled=True)
    snapshot, timeline = fed_engine.snapshot(), fed_engine.timeline()
    assert (snapshot.lost_samples, snapshot.recent_loss) == (512, 0.4)
    assert timeline.withheld[9:].all() and not timeline.withheld[:8].any()
    assert np.isfinite(timeline.workload[3:8]).all()
    assert sum(timeline.seconds_at().values()) == 9


def test_markers_are_in_the_files_own_time(fed_engine, tmp_path):
    fed_engine.feed(3)
    began = fed_engine.clock()
    fed_engine.feed(2)
    fed_engine.start_recording(tmp_path / "a.edf")
    fed_engine.feed(2)
    fed_engine.mark("now")
    fed_engine.mark("began before the file", began, 3.0)
    fed_engine.radio_delay_s = 0.125
    fed_engine.mark("delayed")
    fed_engine.feed(2)
    [path] = press_stop(fed_engine)
    recording = open_recording(path)
    assert list(recording.markers) == [
        Marker(0, "began before the file", 1),
        Marker(2, "now"),
        Marker(2.125, "delayed"),
    ]
    np.testing.assert_array_equal(counts_in(recording), COUNTS[5 * 128 : 9 * 128])


def test_alerts_and_their_acknowledgement_are_markers(fed_engine):
    fed_engine.send(LinkStatus(LinkState.STREAMING, "Streaming."))
    fed_engine.feed(2)
    fed_engine.send(LinkStatus(LinkState.SILENT, "Silent."))
    wait_until(fed_engine.markers)
    fed_engine.acknowledge_alerts()
    assert [m.text for m in fed_engine.markers()] == ["alert/link", "alert/link/acknowledged"]


def test_a_failing_model_is_reported_once_and_tried_again(fed_engine, tmp_path, monkeypatch):
    fed_engine.start_recording(tmp_path / "a.edf")
    with monkeypatch.context() as patch:
        patch.setattr(Pipeline, "process", lambda *_: 1 / 0)
        fed_engine.feed(12)
    assert fed_engine.snapshot().estimate.state == "model-error"
    assert ["ZeroDivisionError" in n.text for n in fed_engine.take_notices()] == [True]
    fed_engine.feed(10)
    assert fed_engine.snapshot().estimate.state == "ok"
    [path] = press_stop(fed_engine)
    np.testing.assert_array_equal(counts_in(open_recording(path)), COUNTS[: 22 * 128])


def test_a_hung_model_costs_the_recording_nothing(tmp_path, monkeypatch):
    release = Event()
    monkeypatch.setattr(worker, "BACKLOG_S", 2)
    monkeypatch.setattr(Pipeline, "process", lambda *_: release.wait() and [])
    with FedEngine() as engine:
        engine.start_recording(tmp_path / "a.edf")
        engine.feed(20, analysed=False)
        [path] = press_stop(engine)
        release.set()
    np.testing.assert_array_equal(counts_in(open_recording(path)), COUNTS[: 20 * 128])
    assert any("fallen too far behind" in notice.text for notice in engine.take_notices())


@pytest.mark.parametrize("error", [DeviceError("It broke."), KeyError("It broke.")])
def test_a_failed_source_says_why_and_keeps_the_recording(fed_engine, tmp_path, error):
    fed_engine.start_recording(tmp_path / "a.edf")
    fed_engine.feed(5)
    fed_engine.source.items.put(error)
    wait_until(lambda: fed_engine.finished)
    snapshot = fed_engine.snapshot()
    assert "It broke." in snapshot.failure
    assert snapshot.estimate.workload is None
    assert open_recording(fed_engine.stop()[0]).n_samples == 5 * 128


def test_a_second_thread_that_halts_waits_for_the_first(fed_engine):
    held, freed = Event(), Event()
    fed_engine.add_listener(lambda _: (held.set(), freed.wait(30)))
    fed_engine.feed(0.25, analysed=False)
    assert held.wait(30)
    callers = [Thread(target=fed_engine.halt) for _ in range(2)]
    for caller in callers:
        caller.start()
        caller.join(0.1)
    waiting = [caller.is_alive() for caller in callers]
    freed.set()
    for caller in callers:
        caller.join()
    assert waiting == [True, True] and fed_engine.finished
