"""A researcher runs one participant after another, and slips."""

from dataclasses import replace

import pytest
from PyQt6.QtGui import QCloseEvent
from PyQt6.QtWidgets import QApplication, QFileDialog

from mindgauge.app.protocols.guide import Stage
from mindgauge.app.storage.profiles.store import save_profile
from mindgauge.app.storage.recordings import Details, open_recording
from mindgauge.app.views.command_ids import Id
from support.window import words_in

STUDY = """
version = 1
title = "Pilot"
run = ["hello"]
[step.hello]
type = "text"
title = "Hello"
"""


@pytest.fixture
def study(tmp_path):
    path = tmp_path / "lab" / "pilot.toml"
    path.parent.mkdir()
    path.write_text(STUDY, encoding="utf-8")
    return path


def will_start(operator, code=None):
    """Returns a list that will hold the proposed code and the dialog's words."""
    seen = []

    def fill(dialog):
        seen.extend((dialog.participant, words_in(dialog)))
        if code:
            dialog.code.setText(code)
        dialog.start.click()

    operator.at_next_dialog(fill)
    return seen


def take_part(operator):
    runner = operator.window.protocols.runner
    path = operator.engine.recording.path
    operator.wait(2)
    while not runner.session.over:
        runner.participant_screen.press("space")
        operator.wait(1)
        if not runner.session.over:
            runner.tick()
    operator.sees(lambda: not operator.engine.recordings.saving)
    operator.activate()
    return open_recording(path)


def will_press(operator, key):
    asked = []
    operator.at_next_dialog(lambda box: asked.append(box.text()) or operator.press(key))
    return asked


def click_close(window):
    QApplication.sendEvent(window.windowHandle(), QCloseEvent())


def test_participants_follow_each_other_across_a_restart(
    operator, open_window, study, profile, tmp_path, monkeypatch
):
    window, folder = operator.window, tmp_path / "pilot data"
    save_profile(profile, "P07")
    save_profile(replace(profile, wearer="P09"), "P09")
    window.wearers.choose("P07")
    window.recording.details = Details(notes="left-handed")
    window.context.change(recordings_folder=str(folder))
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(study), ""))
    operator.press(Id.STUDY)
    seen = will_start(operator)
    operator.pick("From a study file")
    assert "P07 is the wearer" in seen[1]
    assert take_part(operator).details == Details("P07", "Pilot", "left-handed")
    assert "P07 has finished Pilot" in words_in(window)

    will_start(operator)
    operator.press(Id.NEXT_PARTICIPANT)
    assert take_part(operator).details == Details("P08", "Pilot")
    assert operator.engine.profile is None and window.recording.next_details == Details("P08")
    window.context.change(recordings_folder="")
    window.close()

    study.rename(moved := study.with_name("moved.toml"))
    later = open_window()
    later.wait(1)
    later.window.wearers.choose("P07")
    opened_in = []

    def find(_parent, _title, start, _kinds):
        opened_in.append(start)
        will_start(later)
        return str(moved), ""

    monkeypatch.setattr(QFileDialog, "getOpenFileName", find)
    later.press(Id.STUDY)
    asked = later.will_answer("Find it")
    later.pick("pilot.toml (not found)")
    assert "no longer in" in asked[0] and opened_in == [str(study.parent)]
    third = take_part(later)
    assert (third.details.participant, third.path.parent) == ("P09", folder)
    assert later.engine.profile.wearer == "P09"
    assert later.settings.recent_studies == (str(moved),)


def test_a_used_code_is_questioned(operator, study):
    operator.window.wearers.change_to("Ada")
    will_start(operator, "P01")
    operator.window.protocols.run_study(study)
    take_part(operator)
    seen = []

    def reuse(dialog):
        seen.append(dialog.participant)
        dialog.code.setText("p1")
        seen.append(words_in(dialog))
        will_press(operator, "Return")
        dialog.start.click()
        seen.append(dialog.isVisible())
        dialog.code.clear()
        seen.append(dialog.start.toolTip())
        dialog.reject()

    operator.at_next_dialog(reuse)
    operator.press(Id.NEXT_PARTICIPANT)
    assert seen[0] == "P02" and "P01 has taken part already" in seen[1] and seen[2]
    assert "code first" in seen[3] and operator.engine.recording is None


def test_a_mistake_in_the_file_is_told_and_nothing_starts(operator, study):
    study.write_text(STUDY + "secnds = 3", encoding="utf-8")
    operator.window.protocols.run_study(study)
    assert "step.hello.secnds" in operator.notice
    assert operator.engine.recording is None and not operator.window.context.protocol_running


def test_no_slip_ends_a_study(operator, study):
    will_start(operator, "P01")
    operator.window.protocols.run_study(study)
    runner = operator.window.protocols.runner
    will_press(operator, "Return")
    runner.stop_button.click()
    operator.activate()
    asked = will_press(operator, "Return")
    click_close(operator.window)
    assert "P01 is in the middle of a study" in asked[0]
    assert operator.window.isVisible() and runner.session.player.paused
    operator.will_answer("Stop the study")
    runner.stop_button.click()
    assert "P01 did not finish Pilot" in words_in(operator.window)
    operator.activate()
    assert operator.window.focusWidget() is operator.window.centralWidget()


@pytest.mark.parametrize("slip", ["Return", "Space", "Esc"])
def test_quit_asks_during_a_recording(operator, slip):
    operator.press("Ctrl+R")
    operator.wait(2)
    path = operator.engine.recording.path
    asked = will_press(operator, slip)
    operator.press("Ctrl+Q")
    assert path.name in asked[0] and operator.engine.recording is not None
    operator.will_answer("Quit")
    click_close(operator.window)
    assert not operator.window.isVisible() and open_recording(path).duration_s > 1.9


def test_quit_asks_in_a_calibration_only_once_a_block_is_finished(operator):
    operator.press("Ctrl+K")
    guide = operator.window.protocols.guide
    guide.guide.stage = Stage.TESTING
    asked = will_press(operator, "Return")
    operator.window.context.actions[Id.QUIT].trigger()
    assert "finished blocks" in asked[0] and guide.isVisible()
    guide.guide.stage = Stage.WEARER
    operator.window.context.actions[Id.QUIT].trigger()
    assert not operator.window.isVisible()
