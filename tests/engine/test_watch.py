"""A hung disk and a sitting that runs out are noticed by the engine, and never by a snapshot."""

import time
from dataclasses import replace
from datetime import UTC, datetime
from threading import Event

import pytest

from mindgauge.app.engine import engine as engine_module
from mindgauge.app.engine.recorder import thread
from mindgauge.app.engine.snapshot import Alert
from mindgauge.app.storage.profiles import load_profile
from mindgauge.app.storage.sitting import SittingFile
from mindgauge.app.storage.writing import RecordingWriter
from support.fed import FedEngine, wait_until


@pytest.fixture
def troubled(request, tmp_path, monkeypatch):
    """An engine whose disk hangs and whose sitting is over, with no sample to reveal either."""
    hung, freed = Event(), Event()
    monkeypatch.setattr(engine_module, "WATCH_EVERY_S", request.param)
    monkeypatch.setattr(RecordingWriter, "sync", lambda _: (hung.set(), freed.wait(60)))
    monkeypatch.setattr(thread, "STALL_S", 1000)
    with FedEngine() as engine:
        try:
            engine.start_recording(tmp_path / "a.edf")
            engine.feed(5)
            at = datetime.now(UTC)
            engine.set_profile(replace(load_profile("stew"), wearer="P07", created=at, recorded=at))
            wait_until(lambda: (stored := SittingFile().load()) and stored.checked == at)
            assert hung.wait(30)
            engine.heard = []
            engine.add_listener(engine.heard.append)
            monkeypatch.setattr(thread, "STALL_S", 0)
            engine.clock.advance(4 * 3600)
            yield engine
        finally:
            freed.set()


@pytest.mark.parametrize("troubled", [1000], indirect=True)
def test_a_snapshot_changes_nothing(troubled):
    stored = SittingFile().load()
    first = troubled.snapshot()
    assert first.recording.stalled and not first.checked
    time.sleep(0.1)  # for a save that it might have set off
    assert vars(troubled.snapshot()) == vars(first)
    assert (first.alerts, troubled.heard, troubled.markers()) == ((), [], [])
    assert SittingFile().load() == stored
    troubled.clock.advance(-4 * 3600)
    assert troubled.snapshot().checked


@pytest.mark.parametrize("troubled", [engine_module.WATCH_EVERY_S], indirect=True)
def test_the_engine_acts_though_nobody_takes_a_snapshot(troubled):
    wait_until(lambda: any(isinstance(e, Alert) and e.kind == "recording" for e in troubled.heard))
    assert [marker.text for marker in troubled.markers()] == ["alert/recording"]
    wait_until(lambda: SittingFile().load() is None)
