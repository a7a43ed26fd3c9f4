import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PyQt6.QtCore import Qt
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QPushButton

from mindgauge.app.cli.main import main
from mindgauge.app.offline.calibration import calibrate, refresh
from mindgauge.app.protocols.guide import Stage
from mindgauge.app.protocols.result_words import is_worse
from mindgauge.app.storage.disk.atomic import write_atomically
from mindgauge.app.storage.profiles.format import encode
from mindgauge.app.storage.profiles.store import (
    list_wearers,
    load_profile,
    profile_destination,
    save_profile,
)
from mindgauge.app.storage.recordings import open_recording
from mindgauge.device.simulator.wearer import SimulatedWearer
from mindgauge.models.history import entries
from mindgauge.models.profile import Verdict
from support.fed import press_stop
from support.guide_user import GuideUser
from support.labelled import record
from support.participant import Bench

FITTING_S = 2
SAMPLE = Path(__file__).parents[1] / "samples" / "profile_v1.json"


@pytest.fixture
def user(bench, tmp_path, qtbot):
    user = GuideUser(bench, tmp_path, qtbot)
    user.type("Ada")
    user.click("Keeping things in mind")
    yield user
    user.dialog.close()


@pytest.fixture(autouse=True)
def answers(monkeypatch):
    """What the user answers when asked whether to discard blocks, in turn."""
    answers = []
    monkeypatch.setattr("mindgauge.app.views.guide.dialog.confirm", lambda *_: answers.pop(0))
    yield answers
    assert not answers


def timed_to_result(user):
    user.go_until(lambda: user.guide.stage is Stage.BLOCKS)
    start_s = user.bench.clock()
    user.go_to_result()
    return user.bench.clock() - start_s + FITTING_S


def gauge_at(bench, workload):
    bench.wearer.workload = workload
    bench.advance(15)
    readings = []
    for _ in range(10):
        bench.advance(2)
        bench.settle()
        readings.append(bench.engine.snapshot().estimate.workload)
    return np.mean(readings)


def in_block(user, level):
    return lambda: user.guide.log.is_open and user.guide.log.label.level == level


def test_a_new_wearer_gets_a_gauge_that_follows_their_load(user, bench, chimes, capsys):
    user.press("enter")
    assert timed_to_result(user) <= 240
    assert len(chimes) == 1
    assert [text.split("/")[2] for text in bench.texts("block/")] == [
        "eyes-closed", "low", "high", "high", "low", "high", "low", "low", "high",
    ]  # fmt: skip
    assert "tells easy from hard" in user.words and user.words.count("100% answered right") == 2
    assert list_wearers() == []

    user.press("enter")
    assert user.saved == ["Ada:remembering"] and not user.dialog.isVisible()
    profile = load_profile("Ada")
    assert profile.alpha_hz == pytest.approx(11, abs=0.6)
    bench.engine.set_profile(profile)
    assert gauge_at(bench, 0.1) < 35 and gauge_at(bench, 0.9) > 65

    (recording,) = user.guide.recordings
    assert main(["calibrate", str(recording), "--profile", "Again:remembering", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["verdict"] == "good"
    again = replace(load_profile("Again"), wearer="Ada", created=profile.created)
    assert encode(again) == encode(profile)


def test_a_returning_wearer_refreshes_in_a_minute(user, bench, tmp_path, qtbot):
    user.click("Working with numbers")
    user.press("enter")
    assert timed_to_result(user) <= 240
    user.press("enter")
    before = load_profile("Ada")

    again = GuideUser(bench, tmp_path, qtbot, "ada")
    assert again.default_button.startswith("Refresh")
    bench.wearer.sensors_off = {"T7"}
    again.press("enter")
    again.wait(12)
    assert "3  Blocks" in again.words and "4  Result" in again.words
    again.click("Go on without T7")
    assert timed_to_result(again) <= 60
    assert bench.texts("block/")[-1] == "block/1-digit-addition/low"
    by_another = refresh(before, user.guide.recordings)
    save_profile(by_another, "Ada")
    again.press("enter")
    again.go_to_result()
    assert not again.saved and "changed meanwhile" in again.words
    again.press("enter")
    assert entries(load_profile("Ada"))[1].created == by_another.created
    assert again.saved == ["Ada:calculating"] and load_profile("Ada").created > before.created
    assert load_profile("Ada").ignored_sensors == ("T7",)
    assert [entry.is_refresh for entry in entries(load_profile("Ada"))] == [False, True, True]
    bench.engine.set_profile(load_profile("Ada"))
    assert gauge_at(bench, 0.1) < 50 < gauge_at(bench, 0.9)


def test_a_wearer_without_an_effect_is_told_so_and_keeps_a_better_profile(
    user, tmp_path, qtbot, answers
):
    user.pick_task("Rest against task")
    user.press("enter")
    user.go_to_result()
    user.press("enter")
    before = profile_destination("Ada:remembering").read_bytes()

    with Bench(SimulatedWearer(alpha_hz=None, effect=0)) as bench:
        other = GuideUser(bench, tmp_path, qtbot, "Ada")
        other.click("Start afresh")
        assert other.default_button.startswith("Calibrate")
        other.press("enter")
        other.go_until(lambda: "Open your eyes" in other.words)
        assert "No alpha peak stands out, so 10 Hz is used" in other.words
        other.go_to_result()
        assert "cannot tell easy from hard" in other.words
        assert "The saved profile is better" in other.words
        assert other.default_button == "More blocks"

        other.press("enter")
        other.go_to_result()
        assert len(bench.texts("block/")) == 13 and len(other.guide.recordings) == 2
        assert other.guide.profile.starts_afresh and len(other.guide.profile.earlier) == 1
        answers.append("Discard")
        other.press("esc")
    assert other.saved == [] and profile_destination("Ada:remembering").read_bytes() == before


def test_the_simulator_neither_refreshes_nor_outranks_a_real_profile(bench, tmp_path, qtbot):
    simulated = calibrate([record(tmp_path / "a.edf", "LHHLHLLH")], "Ada")
    real = replace(simulated, simulated=False, verdict=Verdict.FAIR)
    save_profile(real, "Ada")
    assert GuideUser(bench, tmp_path, qtbot, "Ada").default_button.startswith("Calibrate")
    assert simulated.verdict == "good"
    assert is_worse(simulated, real) and not is_worse(real, simulated)


def test_the_stress_blocks_ask_first_and_turn_on_the_stress_gauge(user, bench):
    user.press("enter")
    user.go_to_result()
    first = user.guide.profile
    for answer in ("n", "esc", "y"):
        assert user.guide.profile is first and not bench.texts("begin/modulus")
        user.click("stress blocks")
        user.go_until(lambda: "Do you agree" in user.screen.scene.text and user.guide.player)
        user.press(answer)
        user.go_to_result()
    assert "The stress gauge is on" in user.words
    user.press("enter")
    assert load_profile("Ada").has_stress


def test_the_fit_asks_for_the_references_first_and_can_do_without_a_sensor(user, bench):
    bench.wearer.worn = False
    user.wait(3)
    user.press("enter")
    user.wait(6)
    assert "references" in user.words
    user.press("enter")
    assert user.guide.stage is Stage.PLACEMENT

    bench.wearer.worn, bench.wearer.sensors_off = True, {"O2"}
    user.wait(12)
    assert "Wet and move O2" in user.words
    user.click("Go on without O2")
    user.go_until(in_block(user, "high"))
    assert bench.texts("ignore") == ["ignore-sensors/O2"]
    assert len(bench.texts("block/")) == 2 and not bench.texts("spoiled")


@pytest.mark.parametrize(
    ("fault", "healed", "words"),
    [
        ({"sensors_off": {"F7"}}, {"sensors_off": set()}, "Contact was lost at F7"),
        ({"packet_loss": 0.3}, {"packet_loss": 0.0}, "Packets were lost"),
    ],
)
def test_a_spoiled_block_gets_no_marker_and_is_offered_again(user, bench, fault, healed, words):
    user.press("enter")
    user.go_until(in_block(user, "low"))
    vars(bench.wearer).update(fault)
    user.go_until(lambda: "spoiled" in user.words)
    assert words in user.words
    vars(bench.wearer).update(healed)
    user.wait(5)
    user.press("enter")
    user.go_until(in_block(user, "high"))
    assert bench.texts("spoiled/") == ["spoiled/0-back-low"]
    assert bench.texts("begin/0-back") == ["begin/0-back-low"] * 2
    assert bench.texts("block/0-back") == ["block/0-back/low"]


def test_a_pause_holds_instructions_but_spoils_a_block(user, bench):
    user.press("enter")
    user.go_until(lambda: user.guide.player)
    user.press("p")
    bench.advance(30)
    user.screen.tick()
    assert "Close your eyes" in user.words and not bench.texts("begin")
    user.press("p")
    user.go_until(in_block(user, "eyes-closed"))
    user.press("p", "p")
    user.go_until(lambda: "It was interrupted" in user.words)
    assert not bench.texts("block/")


def test_my_own_task_takes_the_stretches_that_the_operator_marks(
    user, bench, tmp_path, qtbot, answers
):
    user.click("Something else")
    user.press("enter")
    user.go_until(lambda: "Mark the wearer" in user.words)
    keys = user.screen.scene.keys
    user.press("h", "h")
    assert user.screen.scene.keys == keys and bench.texts("begin/own") == ["begin/own-task-high"]
    user.wait(3)
    user.press("space", "enter")
    assert "under 10 seconds" in user.words
    for key in "ehehe":
        user.press(key)
        user.wait(22)
    answers.append(None)
    user.press("esc")  # the question spoils no stretch
    user.press("space", "enter")
    assert "3 easy and 2 hard" in user.words
    user.press("h")
    user.wait(22)
    user.press("space", "enter")
    user.go_to_result()
    assert bench.texts("block/own") == ["block/own-task/low", "block/own-task/high"] * 3
    assert user.guide.profile.held_out_accuracy > 0.8

    user.click("Save")
    again = GuideUser(bench, tmp_path, qtbot, "Ada")
    again.click("Refresh")
    again.go_until(lambda: "at least 2 easy and 2 hard" in again.words)
    for key in "eheh":
        again.press(key)
        again.wait(12)
    again.press("space", "enter")
    again.go_to_result()
    assert again.guide.profile.is_refresh


def test_a_double_click_is_not_taken_by_the_next_page(user):
    button = next(b for b in user.dialog.findChildren(QPushButton) if b.isDefault())
    QTest.mouseDClick(
        user.dialog.windowHandle(), Qt.MouseButton.LeftButton, pos=button.geometry().center()
    )
    user.go_until(lambda: user.guide.stage is Stage.BLOCKS)
    QTest.mouseDClick(
        user.dialog.windowHandle(), Qt.MouseButton.LeftButton, pos=button.geometry().center()
    )
    assert user.guide.player.paused


def test_multitasking_is_a_further_profile_which_grows(bench, tmp_path, qtbot):
    released = save_profile(load_profile(SAMPLE), "Ada")
    before = released.read_bytes()
    for count in (1, 2):
        user = GuideUser(bench, tmp_path, qtbot, "Ada")
        assert user.dialog._wearer_page.work == ("" if count == 1 else "multitasking")
        user.click("Several things at once")
        user.click("Calibrate")
        user.go_to_result()
        user.click("Save and use")
        profile = load_profile("Ada")
        assert user.saved == ["Ada:multitasking"] and profile.tasks == ("multitask",)
        assert len(entries(profile)) == count and profile.starts_afresh == (count == 1)
    assert profile.work == "multitasking" and released.read_bytes() == before


def test_escape_asks_before_finished_blocks_are_lost(user, answers):
    user.press("enter")
    user.go_until(lambda: "Open your eyes" in user.words)
    answers.append(None)
    user.press("esc")
    assert user.dialog.isVisible() and not user.guide.player.paused
    user.go_until(in_block(user, "low"))
    assert "The target is the letter X" in user.screen.scene.reminder


@pytest.mark.parametrize("moment", [None, "placement", "eyes-closed", "low"])
def test_escape_stops_at_any_point_and_keeps_the_earlier_profile(
    user, bench, tmp_path, moment, answers
):
    answers += ["Discard"] if moment == "low" else []
    earlier = profile_destination("Ada:remembering")
    write_atomically(earlier, before := b"whatever was saved")
    if moment:
        user.click("Calibrate")
    if moment in ("eyes-closed", "low"):
        user.go_until(in_block(user, moment))
        user.wait(2)
    user.press("esc")
    assert not user.dialog.isVisible() and bench.engine.recording is None
    assert earlier.read_bytes() == before and user.saved == []
    assert not bench.wearer.eyes_closed
    for path in tmp_path.glob("*.edf"):
        assert any(m.text.startswith("stopped/") for m in open_recording(path).markers)


def test_a_name_that_cannot_be_one_is_refused_on_the_spot(user):
    user.type("/x")
    user.press("enter")
    assert user.guide.stage is Stage.WEARER and "cannot be a name" in user.words


def test_a_recording_stopped_from_outside_ends_the_blocks_with_the_reason(user, bench):
    user.press("enter")
    user.go_until(in_block(user, "eyes-closed"))
    press_stop(bench.engine)
    user.go_to_result()
    assert "The recording was stopped" in user.words and user.default_button == "Try again"


def misread_contact(monkeypatch, engine):
    deliver = engine._reader._deliver
    monkeypatch.setattr(
        engine._reader, "_deliver", lambda block: deliver(replace(block, contact=0 * block.contact))
    )


def test_wrong_contact_levels_do_not_keep_a_wearer_from_calibrating(user, bench, monkeypatch):
    misread_contact(monkeypatch, bench.engine)
    user.wait(8)
    user.press("enter")
    assert "Contact and signal disagree" in user.words
    user.click("signal alone")
    user.go_to_result()
    assert user.guide.profile.verdict == "good" and not bench.texts("spoiled")
    assert not open_recording(user.guide.recordings[0]).read(128, 256).contact.any()


def test_readings_that_go_wrong_in_a_block_can_be_set_aside_there(user, bench, monkeypatch):
    user.press("enter")
    user.go_until(in_block(user, "low"))
    misread_contact(monkeypatch, bench.engine)
    user.go_until(lambda: "spoiled" in user.words)
    user.wait(6)
    user.press("enter")
    user.go_until(lambda: "looks like EEG" in user.words)
    user.press("a")
    user.go_until(in_block(user, "high"))
    assert len(bench.texts("spoiled")) == 2 and len(bench.texts("block/")) == 2
