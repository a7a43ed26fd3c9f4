import pytest

from mindgauge.app.engine import session
from mindgauge.device.simulator.simulation import Simulation
from mindgauge.device.simulator.wearer import SimulatedWearer
from mindgauge.device.source import DeviceError, LinkState, LinkStatus
from support.fed import FedSource
from support.window import until, words_in


def send(operator, item):
    operator.engine.source.items.put(item)
    operator.engine.source.items.join()


def test_each_link_state_shows_its_remedy_and_the_first_sample_brings_the_monitor(open_window):
    operator = open_window(FedSource())
    waiting, titles = operator.window.waiting, set()
    for state in LinkState:
        send(operator, LinkStatus(state, f"Cause of {state}.", f"Remedy for {state}."))
        operator.look()
        assert f"Cause of {state}.\nRemedy for {state}." in words_in(waiting)
        titles.add(waiting.title.text())
    assert len(titles) == len(LinkState)
    operator.press("Ctrl+R", "M")
    assert operator.engine.recording is None
    assert not operator.engine.markers()
    send(operator, Simulation(SimulatedWearer()).take(1))
    until(operator.monitor.isVisible)  # by the window's own timer


def test_the_simulator_is_one_key_away(open_window):
    operator = open_window(FedSource())
    operator.press("Ctrl+Shift+S")
    until(lambda: operator.window.top_bar.badge.text() == "SIMULATED")
    assert operator.monitor.isVisible()


def test_one_of_two_dongles_is_picked_and_a_requested_recording_follows(
    open_window, monkeypatch, tmp_path
):
    opened = []
    monkeypatch.setattr(
        session, "open_source", lambda *what, **_: opened.append(what) or (FedSource(), None)
    )
    operator = open_window(FedSource(), record=tmp_path / "run.edf")
    send(operator, LinkStatus(LinkState.SEVERAL_DONGLES, "Two.", "Pick.", ("SN1", "SN2")))
    operator.look()
    operator.press("Tab", "Return")
    assert [(text, options.serial) for text, options in opened] == [("headset", "SN2")]
    assert operator.engine.recording.path == tmp_path / "run.edf"


@pytest.mark.parametrize("seconds", [0, 1])
def test_a_source_that_fails_says_why(open_window, seconds):
    operator = open_window(FedSource())
    if seconds:
        send(operator, Simulation(SimulatedWearer()).take(seconds))
    operator.engine.source.items.put(DeviceError("The hub has gone."))
    assert operator.sees(lambda: "The hub has gone." in words_in(operator.window))


def test_the_simulator_can_become_an_epoc_x(operator):
    operator.press("Shift+X")
    operator.pick("EPOC X")
    operator.sees(lambda: operator.window.top_bar.stream.text() == "EPOC X · 256 Hz")


def test_stop_before_the_first_sample_tells_of_the_lost_markers(open_window, tmp_path):
    operator = open_window(FedSource(), record=tmp_path / "run.edf")
    operator.engine.mark("early")
    operator.clock.advance(1)
    operator.press("Ctrl+R")
    operator.look()
    assert "no file took 1 of the markers" in operator.notice
