from contextlib import contextmanager
from functools import partial
from types import SimpleNamespace

import pytest
import wakepy

from mindgauge.app.engine.engine import Engine
from mindgauge.device.simulator.simulation import SimulatorSource
from support.clock import ManualClock
from support.fed import press_stop, wait_until


@pytest.fixture
def requests(monkeypatch):
    """The requests that stand, by wakepy's names. Each goes on to wakepy's own stand-in."""
    standing = []

    @contextmanager
    def request(name, real, **options):
        with real(**options) as mode:
            standing.append(name)
            yield mode
            standing.remove(name)

    names = ("running", "presenting")
    modes = {name: partial(request, name, getattr(wakepy.keep, name)) for name in names}
    monkeypatch.setattr(wakepy, "keep", SimpleNamespace(**modes))
    return standing


def test_a_live_signal_keeps_the_display_on_until_the_engine_stops(requests, fed_engine, tmp_path):
    fed_engine.start_recording(tmp_path / "a.edf")
    wait_until(lambda: requests == ["presenting"])
    press_stop(fed_engine)
    wait_until(lambda: not requests)
    fed_engine.feed(1)
    wait_until(lambda: requests == ["presenting"])
    fed_engine.stop()
    wait_until(lambda: not requests)


def test_any_other_source_keeps_the_computer_running_only_to_record(requests, tmp_path):
    clock = ManualClock()
    with Engine(SimulatorSource(clock=clock), clock=clock) as engine:
        wait_until(lambda: clock.advance(0.1) or engine.snapshot().info)
        engine.start_recording(tmp_path / "a.edf")
        wait_until(lambda: requests == ["running"])
        press_stop(engine)
        wait_until(lambda: not requests)
