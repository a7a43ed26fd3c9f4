"""A recording holds one person, however the wearer changes, and a review does not end it."""

from dataclasses import replace

import numpy as np
import pytest
from PyQt6.QtWidgets import QAbstractButton, QInputDialog

from mindgauge.app.protocols.guide import Stage
from mindgauge.app.storage.profiles import list_wearers, save_profile
from mindgauge.app.storage.recordings import Details, open_recording
from mindgauge.app.storage.settings import Settings, SettingsFile
from mindgauge.app.views.command_ids import Id
from mindgauge.app.views.library.dialog import running_files
from mindgauge.app.views.study.participant_dialog import ParticipantDialog
from support.window import settle, until, words_in

STUDY = 'version = 1\ntitle = "Pilot"\nrun = ["hi"]\n[step.hi]\ntype = "text"\ntitle = "Hi"'


@pytest.fixture
def ada(open_window, profile):
    """Five seconds into a recording of Ada. Bo has a profile too."""
    for name in ("Ada", "Bo"):
        save_profile(replace(profile, wearer=name, work="multitasking"), name)
    operator = open_window(profile="Ada")
    operator.wait(1)
    operator.press("Ctrl+R", "M")
    operator.wait(5)
    return operator


def click(widget, words):
    buttons = (b for b in widget.findChildren(QAbstractButton) if b.isVisible())
    next(b for b in buttons if words in b.text().replace("&", "")).click()
    settle()


def by_menu(operator, answer, **_):
    operator.press(Id.WEARER)
    answer()
    operator.pick("Bo")


def by_details(operator, answer, **_):
    operator.press("Ctrl+D")
    operator.type("bo")
    answer()
    operator.press("Return")


def by_guide(operator, answer, **_):
    operator.press("Ctrl+K")
    operator.dialog.focusWidget().setEditText("Bo")
    answer()
    click(operator.dialog, "Calibrate, 4")


def by_study(operator, answer, tmp_path, **_):
    def fill(dialog):
        assert isinstance(dialog, ParticipantDialog)
        dialog.code.setText("Bo")
        answer()
        dialog.accept()
        if dialog.isVisible():
            dialog.reject()

    (tmp_path / "pilot.toml").write_text(STUDY, encoding="utf-8")
    operator.at_next_dialog(fill)
    operator.window.protocols.run_study(tmp_path / "pilot.toml")


def by_renaming(operator, answer, monkeypatch, **_):
    monkeypatch.setattr(QInputDialog, "getText", lambda *_, **__: answer() or ("Cy", True))
    operator.press(Id.WEARERS)
    click(operator.dialog, "Rename")


ROUTES = [by_menu, by_details, by_guide, by_study, by_renaming]


@pytest.mark.parametrize("route", ROUTES)
def test_a_change_of_wearer_asks_then_ends_the_recording_and_clears_the_timeline(
    ada, route, tmp_path, monkeypatch
):
    recorder, context = ada.engine.recordings.own, ada.window.context
    means = {"tmp_path": tmp_path, "monkeypatch": monkeypatch}
    route(ada, lambda: ada.at_next_dialog(lambda _: ada.press("Return")), **means)
    assert ada.engine.recordings.own is recorder and context.wearer == "Ada"
    assert list_wearers() == ["Ada", "Bo"] and np.isfinite(ada.feed.timeline().workload).any()
    if ada.dialog:
        ada.dialog.reject()
    ada.activate()

    route(ada, lambda: ada.will_answer("End it") and None, **means)
    assert context.wearer == ada.engine.profile.wearer == ("Cy" if route is by_renaming else "Bo")
    assert not np.isfinite(ada.feed.timeline().workload).any()
    assert "marker" not in [marker.text for marker in ada.engine.markers()]
    ada.wait(3)
    until(recorder.saved.is_set)
    file = open_recording(recorder.paths[0])
    assert (file.details.participant, round(file.duration_s)) == ("Ada", 5)
    assert all(each.status.details.participant == "Bo" for each in ada.engine.recordings.running)


def test_another_gauge_or_a_deleted_profile_leaves_the_wearer_and_the_recording(ada):
    for name in ("stew", "", "Ada"):
        ada.window.wearers.choose(name)
    ada.press(Id.WEARERS)
    ada.will_answer("Delete")
    click(ada.dialog, "Delete")
    assert ada.engine.profile is None and ada.window.context.wearer == "Ada"
    assert ada.engine.recording.details.participant == "Ada"


def test_a_wearer_without_a_profile_gets_nothing_of_the_last(operator):
    operator.window.wearers.change_to("Ada")
    operator.window.recording.details = Details(notes="slept badly")
    operator.wait(40)
    assert operator.feed.snapshot.estimate.workload is not None
    operator.window.wearers.change_to("Bo")
    operator.wait(1)
    assert not np.isfinite(operator.feed.timeline().workload).any()  # a new baseline is due
    assert operator.window.recording.next_details == Details("Bo")


@pytest.mark.parametrize(
    ("flags", "wearer", "owner"),
    [
        ({}, "P07", "P07"),
        ({"details": Details("Ada")}, "Ada", None),
        ({"details": Details("p07")}, "P07", "P07"),
        ({"details": Details("Ada"), "profile": "P07"}, "Ada", "P07"),
    ],
)
def test_the_participant_flag_names_the_wearer(open_window, profile, flags, wearer, owner):
    save_profile(profile, "P07")
    SettingsFile().save(Settings(wearer="P07"))
    operator = open_window(**flags)
    assert operator.window.recording.next_details.participant == wearer
    assert getattr(operator.engine.profile, "wearer", None) == owner


def name_the_next(operator, wearer):
    operator.press("Ctrl+N")
    assert operator.engine.recording is None
    operator.dialog.focusWidget().setEditText(wearer)
    operator.press("Tab")
    operator.type("Trip")
    return operator.dialog


@pytest.mark.parametrize("wearer", ["Bo", "Cy"])
def test_next_wearer_checks_the_sensors_and_records(ada, wearer):
    guide = name_the_next(ada, wearer)
    click(guide, "Record without")
    assert ada.engine.recording is None
    while ada.window.protocols.guide:
        guide.tick()
        ada.wait(2)
    assert ada.engine.recording.details == Details(wearer, "Trip")
    assert getattr(ada.engine.profile, "wearer", "Cy") == wearer


def test_next_wearer_records_once_the_profile_is_saved(ada, profile):
    guide = name_the_next(ada, "Cy")
    click(guide, "Calibrate, 4")
    guide.guide.profile, guide.guide.stage = replace(profile, wearer="Cy"), Stage.RESULT
    guide.tick()
    click(guide, "Save and record")
    assert ada.engine.recording.details == Details("Cy", "Trip")
    assert ada.engine.profile.wearer == "Cy"


@pytest.mark.parametrize(("has_begun", "wearer"), [(False, "Ada"), (True, "Cy")])
def test_a_cancelled_handover_says_who_the_wearer_is_and_records_nothing(ada, has_begun, wearer):
    guide = name_the_next(ada, "Cy")
    if has_begun:
        click(guide, "Calibrate, 4")
    ada.press("Esc")
    assert ada.notice.startswith(f"Not recording. {wearer} is the wearer.")
    assert ada.engine.recording is None
    ada.press("Ctrl+R")
    assert ada.engine.recording.details.participant == wearer and not ada.notice


def test_an_old_recording_opens_beside_the_running_one(ada, short_file):
    recorder = ada.engine.recordings.own
    ada.window.sources.open_file(recorder.status.path)  # which is not finished, so it stays shut
    ada.window.sources.open_file(short_file)
    [review] = ada.window.reviews
    assert review.context.review.file.path == short_file
    assert not review.context.feed.engine.recordings.last_calls  # it takes no program's markers
    review.wearers.choose("Bo")
    review.context.actions[Id.RECORD].trigger()
    assert review.context.feed.engine.recording is None
    assert ada.window.context.wearer == "Ada" and SettingsFile().load()[0].wearer != "Bo"
    ada.window.simulator._wearer.worn = False
    ada.wait(8)
    until(lambda: "▲" in review.live.text.text())
    assert "is recording Ada" in words_in(review) and "Not recording" not in words_in(review)
    assert running_files(review.context) == {recorder.status.path.resolve()}
    asked = ada.will_answer("Do not quit")
    review.context.actions[Id.QUIT].trigger()
    assert "is being recorded" in asked[0]
    review.close()
    assert not ada.window.reviews and ada.engine.recordings.own is recorder
    ada.window.sources.open_file(short_file)  # left open, to close with the main window
