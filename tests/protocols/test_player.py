"""Scripts as the player runs them, with no screen."""

from random import Random

import pytest

from mindgauge.app.protocols.blocks import TaskBlock, play_block, play_practice
from mindgauge.app.protocols.contrasts import CONTRASTS, contrast_of
from mindgauge.app.protocols.guide_script import GuideScript
from mindgauge.app.protocols.player import Player
from mindgauge.app.protocols.scales import play_scale
from mindgauge.app.protocols.study import StudyScript
from mindgauge.app.protocols.study_file import load_study, shipped_studies
from mindgauge.app.protocols.tasks import Addition, Modulus, NBack
from support.stored import trial_rows


def start(script, log):
    player = Player(script, log)
    player.painted()
    return player


def wait(player, seconds):
    player.clock.advance(seconds)
    player.tick()
    if player.needs_paint:
        player.painted()


def press(player, *keys):
    for key in keys:
        player.press(key, player.clock())
        wait(player, 0)


def sit_through(player, late_s=0.0):
    while not player.finished:
        wait(player, max(0, player.remaining_s) + late_s)


def block(task, seconds, log, **options):
    return start(play_block(TaskBlock(task, "high", seconds, **options), Random(1), log), log)


def rows(log):
    return trial_rows(log.engine.recording.path)


def marked(log, prefix):
    return [marker for marker in log.engine.markers if marker.text.startswith(prefix)]


def test_lateness_does_not_add_up_and_markers_tell_the_true_onset(log):
    sit_through(block(NBack(2), 300, log), late_s=0.03)
    expected_s = [0] + [2.5 * trial + 0.03 for trial in range(1, 120)]
    assert [marker.onset_s for marker in marked(log, "stimulus")] == pytest.approx(expected_s)
    assert [row.late_s for row in rows(log)] == [0] + [0.03] * 119
    assert log.engine.clock() == pytest.approx(300.03)


def test_a_frozen_computer_skips_no_trial_and_its_time_is_not_work(log):
    player = block(NBack(2), 25, log)
    wait(player, 60.5)
    sit_through(player)
    log.keep_block()
    assert len(rows(log)) == 10
    assert [(m.onset_s, m.duration_s) for m in marked(log, "block/")] == [(0, 0.5), (60.5, 24.5)]


def test_an_answer_counts_into_the_cross_and_only_once(log):
    player = block(NBack(2), 7.5, log)
    wait(player, 0.5)
    wait(player, 0.7)
    press(player, "j", "h", "f")
    sit_through(player)
    first, second, _ = rows(log)
    assert (first.response, first.response_time_s, first.correct) == ("h", 1.2, False)
    assert (second.response, second.response_time_s, second.correct) == ("", None, False)
    assert [(m.onset_s, m.text) for m in marked(log, "response")] == [(1.2, "response/wrong/h")]


def test_a_key_that_went_down_before_the_paint_is_no_answer(log):
    block(NBack(0), 5, log).press("f", -0.01)
    assert not marked(log, "response")


def test_a_trial_cut_by_a_pause_has_no_response_time(log):
    player = block(NBack(2), 7.5, log)
    player.pause()
    wait(player, 9)
    press(player, "h")
    assert player.scene.title == "Paused" and not player.scene.stimulus
    player.resume()
    player.painted()
    for count in "321":
        assert player.scene.title == f"Going on in {count}"
        press(player, "h")
        wait(player, 1)
    assert player.scene.stimulus.isalpha() and player.remaining_s == pytest.approx(0.5)
    wait(player, 0.1)
    press(player, "f")
    sit_through(player)
    assert (rows(log)[0].correct, rows(log)[0].response_time_s) == (True, None)


def test_a_pause_during_the_countdown_holds_and_none_of_it_is_work(log):
    player = block(NBack(2), 5, log)
    for _ in range(2):
        player.pause()
        wait(player, 10)
        assert player.paused
        player.resume()
        player.painted()
        wait(player, 1)
    sit_through(player)
    assert log.block_s == pytest.approx(5) and len(marked(log, "resume")) == 1


def test_a_sum_is_answered_only_once_its_answer_is_proposed(log):
    player = block(Addition(3), 13, log)
    for seconds in (5, 4, 0.6):
        press(player, "h" if seconds > 1 else "j")
        wait(player, seconds)
    press(player, "f")
    sit_through(player)
    ((onset_s, response, response_time_s),) = [
        (row.onset_s, row.response, row.response_time_s) for row in rows(log)
    ]
    assert (onset_s, response, response_time_s) == (9, "f", 0.6)


def test_a_self_paced_block_ends_on_time_and_shows_its_score(log):
    player = block(Modulus((3, 9)), 67, log, shows_score=True)
    for _ in range(20):
        wait(player, 3.3)
        press(player, "right")
    assert player.scene.score == "50% right"
    sit_through(player)
    assert log.engine.clock() == pytest.approx(67) and len(rows(log)) == 20


def test_practice_gives_feedback_and_belongs_to_no_block(log):
    player, verdicts = start(play_practice(NBack(5), 3, Random(1), log), log), []
    for key in ("f", "h", "j"):
        press(player, key)
        wait(player, 0.5)
        wait(player, 2)
        verdicts.append(player.scene.title)
        wait(player, player.remaining_s)
    assert verdicts == ["Correct", "Not quite", "Too slow"]
    assert {(row.kind, row.block) for row in rows(log)} == {("practice", 0)}
    assert not marked(log, "stimulus") and not log.answers


@pytest.mark.parametrize(
    ("scale", "keys", "value"),
    [
        ("effort", ["enter", "1", "2", "5"], 125),
        ("effort", ["9", "9", "7", "backspace", "right", "right"], 80),
        ("effort", ["=150", "right"], 150),
        ("workload", ["0", "enter", "3", "7", "left"], 6),
        ("stress", ["0"], 0),
        ("outside-score", ["4", "2"], 42),
        ("outside-score", [], None),
    ],
)
def test_a_rating_is_typed_stepped_or_clicked(log, scale, keys, value):
    player = start(play_scale(scale, Random(1), log), log)
    press(player, *keys, "enter")
    assert player.finished
    assert [row.rating for row in rows(log)] == ([] if value is None else [value])


@pytest.mark.parametrize(("scale", "score"), [("nasa-tlx", 35), ("nasa-tlx-weighted", 46.67)])
def test_nasa_tlx_is_the_plain_or_the_weighted_mean(log, scale, score):
    player, values = start(play_scale(scale, Random(1), log), log), {}
    for value in range(10, 70, 10):
        values[player.scene.title] = value
        press(player, f"={value}", "enter")
    while not player.finished:  # weights 0 to 5: (20 + 60 + 120 + 200 + 300) / 15
        press(player, max(player.scene.keys, key=lambda key: values[key[1]])[0])
    assert [row.rating for row in rows(log)] == [10, 20, 30, 40, 50, 60, score]


@pytest.mark.parametrize("contrast", [c for c in CONTRASTS if c.low], ids=lambda c: c.title)
@pytest.mark.parametrize(("plan", "limit_s"), [("calibration", 240), ("refresh", 60)])
def test_a_wearer_who_presses_nothing_is_done_in_time(log, contrast, plan, limit_s):
    sit_through(start(getattr(GuideScript(contrast, log, Random(1)), plan)(), log))
    closing_and_fitting_s = 2.5
    assert log.engine.clock() + closing_and_fitting_s <= limit_s
    tasks = [marker.text.split("/")[1] for marker in marked(log, "block/")]
    assert contrast_of(tasks) is contrast_of([*tasks, "modulus"]) is contrast


def stimuli_of_study_b(log, seed, consent):
    log.engine.markers.clear()
    study = load_study(shipped_studies()["Workload and stress"])
    player = start(StudyScript(study, 1, seed, log).play(), log)
    while not player.finished:
        if player.remaining_s is None:
            press(player, consent, "space", "left", "enter")
        else:
            wait(player, player.remaining_s)
    return [marker.text for marker in marked(log, "stimulus")]


def test_the_seed_settles_the_trials_and_consent_the_pressure(log):
    first = stimuli_of_study_b(log, 7, "n")
    assert {marker.text.split("/")[-1] for marker in marked(log, "block/")} == {
        "eyes-closed",
        "relaxed",
    }
    assert first == stimuli_of_study_b(log, 7, "n") != stimuli_of_study_b(log, 8, "n")
