import pytest
from PyQt6.QtWidgets import QPushButton

from mindgauge.app.engine import session
from mindgauge.app.engine.lsl_source import name_channels
from mindgauge.app.views.command_ids import Id
from mindgauge.app.views.controls import sources
from mindgauge.app.views.dialogs import streams
from mindgauge.device.lsl import source, status
from mindgauge.device.lsl.source import LslSource
from support.fed import FedSource
from support.lsl import Lab, Sender
from support.window import until, words_in


@pytest.fixture
def lab(monkeypatch):
    lab = Lab()
    lab.asked, lab.opened = [], []
    monkeypatch.setattr(streams, "ANSWERS_S", 0)
    monkeypatch.setattr(source, "ANSWERS_S", 0)
    monkeypatch.setattr(sources, "Network", lambda: lab.asked.append(True) or lab)
    monkeypatch.setattr(
        session,
        "open_source",
        lambda text, *_, **__: lab.opened.append(text) or (FedSource(), None),
    )
    return lab


def test_streams_are_listed_only_when_asked_and_only_an_epoc_can_be_picked(open_window, lab):
    operator = open_window(FedSource())
    assert not lab.asked
    operator.press(Id.LSL)
    dialog = operator.dialog
    until(lambda: "No LSL stream of EEG was found" in words_in(dialog))
    operator.press("Return")
    lab.senders = [Sender("<b>Muse</b>", labels=("TP9", "AF7")), Sender("Keys", hz=1), Sender()]
    until(lambda: dialog.list.count() == 2)
    assert dialog.list.currentItem().text().startswith("Epoc X")
    dialog.list.setCurrentRow(0)
    assert "'<b>Muse</b>' has 2 channels" in words_in(dialog)
    [use] = [button for button in dialog.findChildren(QPushButton) if not button.isEnabled()]
    assert "lacks AF3" in use.toolTip()
    operator.press("Return")
    assert not lab.opened
    dialog.list.setCurrentRow(1)
    operator.press("Return")
    assert lab.opened == ["lsl:Epoc X"]


def test_one_of_two_streams_is_picked_and_a_requested_recording_follows(open_window, lab, tmp_path):
    lab.senders = [Sender(host="a"), Sender(host="b")]
    operator = open_window(LslSource("", name_channels, lambda: lab), record=tmp_path / "run.edf")
    waiting = operator.window.waiting
    operator.sees(lambda: "Which LSL stream?" in words_in(waiting))
    assert "dongle" not in words_in(waiting).lower()
    waiting.streams.click()
    until(lambda: operator.dialog.list.count() == 2)
    operator.dialog.list.setCurrentRow(1)
    operator.press("Return")
    assert lab.opened == ["lsl:Epoc X@b"]
    assert operator.engine.recording.path == tmp_path / "run.edf"


def test_a_wrong_rate_is_shown(open_window):
    operator = open_window(FedSource())
    operator.engine.source.items.put(status.streaming(Sender().stream, 256, ""))
    assert operator.sees(lambda: "states 128 Hz but sends 256 Hz" in operator.notice)
    operator.engine.source.items.put(status.streaming(Sender().stream, 128, ""))
    operator.sees(lambda: not operator.notice)
