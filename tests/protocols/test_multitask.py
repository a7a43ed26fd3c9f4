"""The multitasking task, and the reminder of a block's rule, with no screen."""

from random import Random

import pytest

from mindgauge.app.protocols.blocks import TaskBlock, play_block, play_practice
from mindgauge.app.protocols.contrasts import MULTITASKING
from mindgauge.app.protocols.guide_script import GuideScript
from mindgauge.app.protocols.player import Player
from mindgauge.app.protocols.study import StudyScript
from mindgauge.app.protocols.study_file import load_study, shipped_studies
from mindgauge.app.protocols.tasks import Multitask
from support.participant import Solver
from support.stored import trial_rows

EASY, HARD = Multitask(hard=False), Multitask(hard=True)


def idle(player):
    pass


def diligent(player):
    if panel := player.scene.panel:
        player.point(panel.ring)
        player.press(Solver().key_for(player.scene) or "", player.clock())


def play(script, log, hands=idle, frame_s=0.1):
    player, scenes = Player(script, log), []
    while not player.finished:
        scenes.append(player.scene)
        player.painted()
        player.clock.advance(frame_s)
        hands(player)
        player.tick()
    return scenes


def work(task, log, hands=idle, seconds=60, seed=1, frame_s=0.1):
    play(play_block(TaskBlock(task, "high", seconds), Random(seed), log), log, hands, frame_s)


def rows(log):
    return trial_rows(log.engine.recording.path)


def texts(log, prefix):
    return [marker.text for marker in log.engine.markers if marker.text.startswith(prefix)]


def test_what_is_on_screen_is_enough_for_a_full_score_and_all_of_it_is_logged(log):
    work(HARD, log, diligent)
    trials = rows(log)
    assert all(row.correct and (row.task, row.block) == ("multitask", 1) for row in trials)
    rings = [row for row in trials if row.stimulus == "ring"]
    assert len(rings) == len(texts(log, "tracking/100")) == 10
    events = sorted((row for row in trials if row not in rings), key=lambda row: row.onset_s)
    stimuli = [marker for marker in log.engine.markers if marker.text.startswith("stimulus/")]
    assert [row.onset_s for row in events] == pytest.approx([m.onset_s for m in stimuli])
    assert {row.response for row in events} == set("asdfh") and len(events) > 25
    assert all(0 < row.response_time_s < 0.5 for row in events)
    assert len(texts(log, "response/correct")) == len(events)


def test_doing_nothing_scores_nothing(log):
    work(HARD, log)
    assert not any(row.correct for row in rows(log)) and len(rows(log)) > 35


def test_pressing_without_looking_is_wrong(log):
    work(EASY, log, lambda player: player.press("a", player.clock()), seconds=18)
    assert sum(row.correct for row in rows(log)) <= 1 < len(texts(log, "response/wrong/a"))


def test_the_ring_can_be_followed_with_the_arrow_keys(log):
    def arrows(player):
        (x, y), (ring_x, ring_y) = player.scene.panel.pointer, player.scene.panel.ring
        gaps = {"left": x - ring_x, "right": ring_x - x, "up": y - ring_y, "down": ring_y - y}
        if max(gaps.values()) > 0.1:
            player.press(max(gaps, key=gaps.get), player.clock())

    work(HARD, log, arrows, frame_s=0.25)
    assert [row.correct for row in rows(log) if row.stimulus == "ring"] == [True] * 10


@pytest.mark.parametrize("seed", range(5))
def test_an_easy_block_of_the_guide_asks_for_one_key_press(log, seed):
    work(EASY, log, seconds=18, seed=seed)
    assert [row.stimulus[:4] for row in rows(log)] == ["dial"]


def test_the_seed_settles_the_events_and_a_slow_screen_keeps_time(log):
    seen = []
    for seed, frame_s in ((1, 0.04), (1, 0.25), (2, 0.25)):
        log.engine.markers.clear()
        start_s = log.engine.clock()
        work(HARD, log, seed=seed, frame_s=frame_s)
        assert log.engine.clock() - start_s == pytest.approx(60, abs=0.3)
        seen.append(texts(log, "stimulus"))
    assert seen[0] == seen[1] != seen[2] and not texts(log, "pause")


def test_a_pause_holds_the_panel_and_costs_no_answer(log):
    def pauses_at_the_first_question(player):
        if player.scene.panel and player.scene.panel.question and not texts(log, "pause"):
            player.pause()
            player.clock.advance(100)
            player.resume()
        diligent(player)

    work(HARD, log, pauses_at_the_first_question, seconds=18)
    assert all(row.correct for row in rows(log)) and rows(log)[0].response_time_s is None
    assert log.block_s == pytest.approx(18, abs=0.3)


def test_a_late_dial_key_does_not_skip_a_spoiled_block(log):
    script = GuideScript(MULTITASKING, log, Random(1))
    player = Player(script.refresh(), log, resumes_blocks=False)
    for _ in range(3):
        player.painted()
        player.clock.advance(player.remaining_s)
        player.tick()
    player.painted()
    player.pause()
    player.resume()
    assert texts(log, "spoiled/multitask") and not player.takes("s")


def test_one_practice_teaches_each_part(log):
    scenes = play(play_practice(HARD, 2, Random(1), log), log, diligent)
    lessons = list(dict.fromkeys(scene.reminder for scene in scenes if scene.panel))
    assert len(lessons) == 3 and lessons[-1] == HARD.rule
    assert {row.stimulus[:2] for row in rows(log) if row.kind == "practice"} == {"ri", "Is", "di"}
    assert scenes[-1].title.endswith("right") and not log.answers


def test_the_third_study_has_the_task_built_in(log):
    def participant(player):
        for key in ("space", "5", "enter"):
            if player.takes(key):
                player.press(key, player.clock())
                player.painted()

    study = load_study(shipped_studies()["Rest and multitasking"])
    play(StudyScript(study, 1, 1, log).play(), log, participant, frame_s=1.0)
    blocks = [(m.text, m.duration_s) for m in log.engine.markers if m.text.startswith("block/")]
    assert blocks == [
        ("block/fixation/rest", pytest.approx(180, abs=1.1)),
        ("block/multitask/high", pytest.approx(1080, abs=2.1)),
    ]
    assert len(texts(log, "rating/")) == 2 and texts(log, "practice-stimulus")


LETTERS = 'type = "n-back"\nn = 0\nlevel = "low"\ntrials = 3\n'
CROSS = 'type = "fixation"\nseconds = 2\n'


@pytest.mark.parametrize(
    ("top", "step", "start"),
    [
        ("", LETTERS, "The target is the letter X"),
        ("", LETTERS + 'rule = "Finde das X"', "Finde das X"),
        ("", LETTERS + "show_rule = false", ""),
        ("show_rule = false", LETTERS, ""),
        ("", CROSS, ""),
        ("", CROSS + "show_rule = true", "Sit still"),
        ("", 'type = "multitask"\nsetting = "easy"\nseconds = 2', "Just watch"),
    ],
)
def test_a_block_keeps_one_reminder_throughout_unless_it_is_a_rest(log, tmp_path, top, step, start):
    path = tmp_path / "mine.toml"
    path.write_text(f'version = 1\ntitle = "T"\nrun = ["a"]\n{top}\n[step.a]\n{step}', "utf-8")
    scenes = play(play_block(load_study(path).steps["a"].block, Random(1), log), log)
    (reminder,) = {scene.reminder for scene in scenes}
    assert reminder.startswith(start) and bool(reminder) == bool(start)
