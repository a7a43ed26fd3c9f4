import json
from collections import Counter
from itertools import pairwise

import pytest
from PyQt6.QtCore import QEvent, QPoint, Qt
from PyQt6.QtGui import QAction, QKeyEvent
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication, QWidget

from mindgauge.app.cli.main import main
from mindgauge.app.protocols.participants import number_for
from mindgauge.app.protocols.study_file import load_study, shipped_studies
from mindgauge.app.protocols.study_session import StudySession
from mindgauge.app.protocols.take import running_notice
from mindgauge.app.storage.datasets.loading import read_dataset
from mindgauge.app.storage.recordings import Details, open_recording
from mindgauge.app.views.study.runner import StudyRunner
from mindgauge.device.simulator.wearer import SimulatedWearer
from support.fed import press_stop, wait_until
from support.guide_user import RESPONSE_S, Participant, press
from support.participant import Bench
from support.stored import trial_rows

SHORT = """
version = 1
title = "Short"
run = ["letters"]
seed = 5
[step.letters]
type = "n-back"
n = 1
level = "high"
trials = 10
"""


@pytest.fixture
def monitor(qtbot):
    window = QWidget()
    qtbot.addWidget(window)
    window.show()
    return window


@pytest.fixture
def short(tmp_path):
    path = tmp_path / "short.toml"
    path.write_text(SHORT, encoding="utf-8")
    return path


def begin(bench, monitor, path, folder, code="P01"):
    study = load_study(path)
    session = StudySession(
        bench.engine, study, folder, Details(code, study.title), number_for(code, [])
    )
    runner = StudyRunner(session, monitor)
    runner.begin()
    runner.participant_screen.setWindowState(Qt.WindowState.WindowNoState)
    runner.participant_screen.resize(200, 150)  # thousands of scenes are painted
    return runner


def run_to_end(bench, runner, ratings=("4",), thinking_s=1.9):
    screen, player = runner.participant_screen, runner.session.player
    participant, ratings = Participant(bench, screen, thinking_s), list(ratings)
    while not player.finished:
        if screen.scene.slider:
            bench.advance(1)
            for key in (*ratings[0], "enter"):
                press(screen, key)
            ratings = ratings[1:] or ratings
        elif player.takes("space") or player.takes("y"):
            press(screen, "space" if player.takes("space") else "y")
        else:
            participant.act(player, 30)
    runner.tick()
    return runner.session.files[0]


def blocks_of(path):
    return [m for m in open_recording(path).markers if m.text.startswith("block/")]


def evaluate(capsys, folder, *options):
    assert main(["evaluate", str(folder), "--json", "--jobs", "1", *options]) == 0
    return json.loads(capsys.readouterr().out)


def test_study_a_runs_to_its_end_with_its_published_timings(bench, monitor, tmp_path, capsys):
    runner = begin(bench, monitor, shipped_studies()["N-back and addition"], tmp_path)
    path = run_to_end(bench, runner, ratings=("15", "110", "30", "150"))

    assert [(m.text, m.duration_s) for m in blocks_of(path)] == [
        ("block/fixation/rest", pytest.approx(30, abs=0.01)),
        ("block/0-back/low", pytest.approx(300, abs=0.01)),
        ("block/2-back/high", pytest.approx(300, abs=0.01)),
        ("block/1-digit-addition/low", pytest.approx(325, abs=0.01)),
        ("block/3-digit-addition/high", pytest.approx(325, abs=0.01)),
    ]
    rows = trial_rows(path)
    trials = [row for row in rows if row.kind == "trial"]
    assert list(Counter(row.block for row in trials).values()) == [120, 120, 25, 25]
    assert list(Counter(row.block for row in trials if row.target).values()) == [36, 36, 11, 11]
    assert all(row.correct and row.response_time_s == RESPONSE_S for row in trials)
    assert [row.rating for row in rows if row.kind == "rating"] == [15, 110, 30, 150]

    markers = open_recording(path).markers
    shown = [m for m in markers if m.text.startswith(("stimulus/target", "stimulus/non-target"))]
    answered = [m for m in markers if m.text.startswith("response/correct/")]
    onsets_s = [row.onset_s for row in trials]
    assert [m.onset_s for m in shown] == pytest.approx(onsets_s, abs=1 / 128)
    assert [m.onset_s - RESPONSE_S for m in answered] == pytest.approx(onsets_s, abs=1 / 128)
    assert evaluate(capsys, tmp_path, "--split", "later-blocks")["balanced_accuracy"] > 0.8


def test_study_b_runs_to_its_end(bench, monitor, tmp_path, capsys, chimes):
    runner = begin(bench, monitor, shipped_studies()["Workload and stress"], tmp_path, "P02")
    path = run_to_end(bench, runner, thinking_s=3.4)

    eyes_closed, *blocks = blocks_of(path)
    assert (eyes_closed.text, round(eyes_closed.duration_s)) == ("block/rest/eyes-closed", 60)
    assert len(chimes) == 1
    assert [m.duration_s for m in blocks] == pytest.approx([67] * 40, abs=0.01)
    for start, stress in zip(range(0, 40, 10), ["stressed", "relaxed"] * 2, strict=True):
        labels = [m.text.split("/")[2:] for m in blocks[start : start + 10]]
        assert Counter(map(tuple, labels)) == {
            ("rest", stress): 4,
            ("low", stress): 3,
            ("high", stress): 3,
        }
        assert all(a != b for a, b in pairwise(labels))
    assert len(bench.texts("survey/stress/")) == 8
    assert len(bench.texts("rating/effort/")) == 24
    assert bench.texts("consent") == ["consent/given"]
    late = {(r.level, r.stress) for r in trial_rows(path) if r.correct is False}
    assert late == {("low", "stressed")}  # the one limit that this participant is too slow for
    assert evaluate(capsys, tmp_path, "--split", "later-blocks")["balanced_accuracy"] > 0.8


def test_study_d_runs_to_its_end_and_its_ratings_reach_evaluate(monitor, tmp_path, capsys):
    for seed in range(2):
        with Bench(SimulatedWearer(seed)) as bench:
            study = shipped_studies()["Rest and your own task"]
            runner = begin(bench, monitor, study, tmp_path, f"P{seed}")
            run_to_end(bench, runner, ratings=("2", "8"))

    assert [
        (s.person, s.rating, round(s.end_s - s.start_s)) for s in read_dataset([tmp_path]).stretches
    ] == [(person, *block) for person in ("P0", "P1") for block in ((2, 180), (8, 1080))]
    assert len(evaluate(capsys, tmp_path, "--split", "other-people")["per_person"]) == 2


def test_the_window_makes_way_for_a_task_elsewhere_until_it_is_done(bench, monitor, short, chimes):
    short.write_text(SHORT[: SHORT.index("type")] + 'type = "elsewhere"\nlevel = "high"')
    runner = begin(bench, monitor, short, short.parent)
    press(runner.participant_screen, "space")
    assert not runner.participant_screen.isVisible()
    bench.advance(20)
    runner.done_button.click()
    assert runner.participant_screen.isVisible() and chimes
    assert [round(m.duration_s) for m in blocks_of(run_to_end(bench, runner))] == [20]


def test_escape_pauses_and_the_pause_is_not_labelled_as_work(bench, monitor, short):
    runner = begin(bench, monitor, short, short.parent)
    screen = runner.participant_screen
    press(screen, "space")
    bench.advance(0.25)
    press(screen, "esc")
    assert not screen.isVisible() and "Res&ume" in runner.pause_button.text()
    bench.advance(40)
    runner.pause_button.click()
    assert screen.isVisible()

    path = run_to_end(bench, runner)
    before, after = blocks_of(path)
    assert [before.duration_s, after.duration_s] == pytest.approx([0.25, 24.75], abs=0.01)
    assert after.onset_s - before.onset_s == pytest.approx(43.25, abs=0.01)


def test_a_study_goes_on_after_a_nights_sleep_with_every_trial(bench, monitor, short):
    runner = begin(bench, monitor, short, short.parent)
    press(runner.participant_screen, "space")
    bench.advance(0.25)
    bench.advance(15 * 3600)
    runner.participant_screen.tick()
    run_to_end(bench, runner)
    files = runner.session.files
    blocks = read_dataset(files).stretches
    assert [block.start_s > 15 * 3600 for block in blocks] == [False, True] and len(files) == 2
    assert sum(block.end_s - block.start_s for block in blocks) == pytest.approx(25, abs=0.01)
    assert sum(row.kind == "trial" for path in files for row in trial_rows(path)) == 10


def test_a_lost_link_pauses_the_study_once_and_uncovers_the_monitor(bench, monitor, short):
    runner = begin(bench, monitor, short, short.parent)
    bench.wearer.silent = True
    for _ in range(12):
        bench.advance(1)
    wait_until(lambda: runner.tick() or runner.session.player.paused)
    assert not runner.participant_screen.isVisible()
    runner.pause_button.click()
    assert runner.participant_screen.isVisible() and not runner.session.player.paused


def test_a_stopped_block_leaves_its_beginning_but_no_block_marker(bench, monitor, short, qtbot):
    runner = begin(bench, monitor, short, short.parent)
    press(runner.participant_screen, "space")
    bench.advance(0.3)
    with qtbot.waitSignal(runner.finished):
        runner.stop()
    texts = [m.text for m in open_recording(runner.session.files[0]).markers]
    assert {"study/seed/5", "begin/1-back-high", "stopped/1-back-high"} <= set(texts)
    assert not blocks_of(runner.session.files[0])
    assert not runner.participant_screen.isVisible()
    assert bench.wearer.workload == SimulatedWearer().workload


def test_a_rating_can_be_given_with_the_mouse(bench, monitor, short):
    short.write_text(SHORT[: SHORT.index("type")] + 'type = "ratings"\nratings = ["workload"]')
    screen = begin(bench, monitor, short, short.parent).participant_screen
    screen.resize(1000, 700)
    screen.grab()
    for y in range(300, 500, 20):  # down the middle, across the scale
        QTest.mouseClick(screen, Qt.MouseButton.LeftButton, pos=QPoint(500, y))
    press(screen, "enter")
    assert bench.texts("survey") == ["survey/workload/5"]


def test_a_held_key_is_no_answer(bench, monitor, short):
    screen = begin(bench, monitor, short, short.parent).participant_screen
    press(screen, "space")
    held = QKeyEvent(QEvent.Type.KeyPress, Qt.Key.Key_F, Qt.KeyboardModifier.NoModifier, "f", True)
    QApplication.sendEvent(screen, held)
    assert not bench.texts("response")
    press(screen, "f")
    press(screen, "h")
    assert bench.texts("response") == ["response/correct/f"]


def test_answers_count_while_the_monitor_has_the_keyboard(bench, monitor, short, qtbot):
    triggered = []
    shortcut = QAction(monitor, shortcut="F", triggered=triggered.append)
    monitor.addAction(shortcut)
    runner = begin(bench, monitor, short, short.parent)
    with qtbot.waitActive(monitor):
        monitor.activateWindow()
    for key in (Qt.Key.Key_Space, Qt.Key.Key_F):
        QTest.keyClick(monitor.windowHandle(), key)
    assert (bench.texts("response"), triggered) == (["response/correct/f"], [])
    QTest.keyClick(monitor.windowHandle(), Qt.Key.Key_Escape)
    assert runner.session.player.paused
    runner.stop()
    QTest.keyClick(monitor.windowHandle(), Qt.Key.Key_F)
    assert triggered


def test_a_running_recording_is_announced_and_goes_on_unbroken(bench, monitor, short, tmp_path):
    shift = tmp_path / "shifts" / "shift.edf"
    bench.engine.start_recording(shift, Details("Operator 3", "Night"))
    bench.advance(5)
    assert "shift.edf is being recorded" in running_notice(bench.engine)
    runner = begin(bench, monitor, short, tmp_path)
    run_to_end(bench, runner)
    bench.advance(3)

    assert press_stop(bench.engine) == [shift]
    whole, study = open_recording(shift), open_recording(*runner.session.files)
    assert whole.duration_s == pytest.approx(5 + study.duration_s + 3, abs=0.1)
    assert whole.details == Details("Operator 3", "Night") and not whole.gaps
    assert [m.text for m in whole.markers] == [m.text for m in study.markers]
    assert trial_rows(study.path) and not trial_rows(shift)
