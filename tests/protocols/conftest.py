from dataclasses import replace
from types import SimpleNamespace

import pytest

from mindgauge.app.engine.notices import Notices
from mindgauge.app.engine.snapshot import RecordingStatus, Snapshot
from mindgauge.app.protocols.logbook import Logbook
from mindgauge.app.storage.markers.marker import Marker
from support.clock import ManualClock
from support.stored import append_trials


@pytest.fixture
def log(tmp_path):
    """A logbook whose engine has no threads, and whose stream time is the clock's."""
    clock, markers = ManualClock(0.0), []

    def mark(text, at=None, duration_s=0.0):
        markers.append(Marker(clock() if at is None else at, text, duration_s))

    engine = SimpleNamespace(
        clock=clock,
        mark=mark,
        markers=markers,
        source=SimpleNamespace(wearer=None),
        notices=Notices(),
        recording=RecordingStatus(tmp_path / "study.edf", start_s=0.0),
        add_trial=lambda row, at: append_trials(tmp_path / "study.edf", [replace(row, onset_s=at)]),
        snapshot=Snapshot,
        recent=lambda seconds: None,
    )
    return Logbook(engine)
