import pytest

from mindgauge.app.cli.main import main
from mindgauge.app.engine import session
from mindgauge.app.storage.settings import Settings, SettingsFile
from mindgauge.app.views import application
from mindgauge.app.views.command_ids import Id
from mindgauge.device.simulator.simulation import Simulation
from mindgauge.device.simulator.wearer import SimulatedWearer
from mindgauge.device.source import DeviceError, LinkState, LinkStatus
from support.bluetooth import Headset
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
    operator.press(Id.SIMULATOR)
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
    operator.press("Space", "Return")
    assert not opened
    operator.window.waiting.dongles[1].click()
    assert [(text, options.serial) for text, options in opened] == [("headset", "SN2")]
    assert operator.engine.recording.path == tmp_path / "run.edf"


def test_bluetooth_searches_only_when_asked_and_the_user_picks(open_window, air):
    ours, theirs = Headset(), Headset("3B9ACCA6", "epoc-plus")
    operator = open_window(FedSource())
    operator.look()
    assert not air.log
    button = operator.window.waiting.ways[Id.BLUETOOTH]
    assert (button.text(), button.isVisible()) == ("Connect by Bluetooth", True)
    button.click()
    dialog = until(lambda: operator.dialog)
    until(lambda: "unplug its dongle" in words_in(dialog))
    air.set(ours, theirs)
    until(lambda: dialog.list.count() == 2)
    operator.press("Return")
    assert operator.dialog is dialog
    dialog.list.setCurrentRow(0)
    air.set(theirs)
    until(lambda: dialog.list.count() == 1)
    operator.press("Return")  # the chosen one has gone, and the other must not take its place
    assert operator.dialog is dialog
    air.set(ours, theirs)
    until(lambda: dialog.list.count() == 2)
    operator.press("Return")
    assert operator.sees(operator.monitor.isVisible)
    assert air.connected == [ours.name]
    assert operator.settings.bluetooth_id == ours.id
    operator.press(Id.SIMULATOR, Id.HEADSET)
    assert operator.engine.source.name == f"Headset {ours.id}"


def test_choosing_the_dongle_forgets_the_bluetooth_headset(open_window):
    SettingsFile().save(Settings(bluetooth_id="E50202E9"))
    operator = open_window(FedSource())
    operator.press(Id.DONGLE)
    assert operator.settings.headset_source == "headset"


@pytest.mark.parametrize(
    ("stored", "words", "source"),
    [
        ("E50202E9", [], "bluetooth:E50202E9"),
        ("E50202E9", ["headset"], "headset"),
        ("E50202E9", ["--serial", "SN1"], "headset"),
        ("", [], "headset"),
        ("damaged", [], "headset"),
    ],
)
def test_the_window_opens_with_the_headset_that_was_chosen(monkeypatch, stored, words, source):
    requests = []
    monkeypatch.setattr(application, "run_window", lambda request: requests.append(request) or 0)
    SettingsFile().save(Settings(bluetooth_id=stored))
    assert main(["open", *words]) == 0
    assert requests[0].source == source
    assert bool(SettingsFile().load()[1]) == (stored == "damaged")


@pytest.mark.parametrize("seconds", [0, 1])
def test_a_source_that_fails_says_why(open_window, seconds):
    operator = open_window(FedSource())
    if seconds:
        send(operator, Simulation(SimulatedWearer()).take(seconds))
    operator.engine.source.items.put(DeviceError("The hub has gone."))
    assert operator.sees(lambda: "The hub has gone." in words_in(operator.window))


def test_the_simulator_can_become_an_epoc_x(operator):
    operator.press(Id.MODEL)
    operator.pick("EPOC X")
    operator.sees(lambda: operator.window.top_bar.stream.text() == "EPOC X · 256 Hz")


def test_stop_before_the_first_sample_tells_of_the_lost_markers(open_window, tmp_path):
    operator = open_window(FedSource(), record=tmp_path / "run.edf")
    operator.engine.mark("early")
    operator.clock.advance(1)
    operator.press("Ctrl+R")
    operator.look()
    assert "no file took 1 of the markers" in operator.notice
