"""Scripts for one block of a task, and for its practice."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from random import Random

from ..storage.markers import BlockLabel
from ..storage.recordings import TrialRow
from .logbook import Logbook
from .multitask_script import play_multitask, practise_multitask
from .scene import Outcome, Scene, Script, Step, choose
from .tasks import ActiveTask, Modulus, Multitask, Task, Trial, TrialTask, Wait

FEEDBACK_S = 0.8
TASK_DONE = "task-done"
"""The key that the experimenter's button sends when a task in another program is over."""
# Self-paced trials are drawn in runs of this many, each with the exact share of targets.
RUN_LENGTH = 10


@dataclass(frozen=True)
class TaskBlock:
    task: Task
    level: str
    seconds: float
    stress: str | None = None
    shows_score: bool = False
    shows_keys: bool = False
    reminder: str = ""

    @property
    def label(self) -> BlockLabel:
        return BlockLabel(self.task.name, self.level, self.stress)


def play_block(block: TaskBlock, rng: Random, log: Logbook) -> Script[None]:
    """Leaves the block open in the logbook, for the caller to keep or spoil."""
    log.open_block(block.label)
    task = block.task
    if isinstance(task, Wait):
        seconds = None if math.isinf(block.seconds) else block.seconds
        scene = replace(task.scene, reminder=block.reminder)
        yield Step(scene, seconds, {TASK_DONE: ""} if scene.away else {})
        return
    scene = Scene(reminder=block.reminder)
    shows_score = block.shows_score or block.stress == "stressed"
    if isinstance(task, Multitask):
        yield from play_multitask(task, block.seconds, scene, shows_score, rng, log)
        return
    scene = replace(scene, keys=task.keys if block.shows_keys else ())
    left_s = block.seconds if isinstance(task, Modulus) else math.inf
    n_right = 0
    for done, trial in enumerate(_trials(task, block.seconds, rng)):
        if shows_score:
            scene = replace(scene, score=f"{n_right / done:.0%} right" if done else "")
        used_s, key = yield from _play_trial(task, trial, scene, log, left_s)
        if key == _right_key(task, trial):
            n_right += 1
        left_s -= used_s
        if left_s < 1e-6:
            return


def play_practice(task: ActiveTask, count: int, rng: Random, log: Logbook) -> Script[None]:
    """Trials with feedback, which belong to no block."""
    if isinstance(task, Multitask):
        yield from practise_multitask(task, count, rng, log)
        return
    for number, trial in enumerate(task.trials(count, rng), 1):
        scene = Scene(keys=task.keys, heading=f"Practice {number} of {count}", reminder=task.rule)
        _, key = yield from _play_trial(task, trial, scene, log, math.inf, "practice")
        right = _right_key(task, trial)
        if key == right:
            feedback, text = "Correct", ""
        else:
            feedback = "Not quite" if key else "Too slow"
            text = f"The answer was: {dict(task.keys)[right].lower()}."
        yield Step(replace(scene, title=feedback, text=text), FEEDBACK_S)


def ask_consent(log: Logbook) -> Script[bool]:
    key = yield from choose(
        "Some blocks are meant to feel pressured",
        "They show your score, and may set a time limit. Nothing else is done to stress you, and "
        "nothing you are told is untrue. You can stop at any time with Escape.\n"
        "Do you agree to do them?",
        ("y", "I agree"),
        ("n", "Leave them out"),
    )
    log.engine.mark("consent/given" if key == "y" else "consent/declined")
    return key == "y"


def _trials(task: TrialTask, seconds: float, rng: Random) -> Iterator[Trial]:
    if isinstance(task, Modulus):
        while True:
            yield from task.trials(RUN_LENGTH, rng)
    else:
        yield from task.trials(round(seconds / task.trial_s), rng)


def _right_key(task: TrialTask, trial: Trial) -> str:
    (no_key, _), (yes_key, _) = task.keys
    return yes_key if trial.is_target else no_key


def _play_trial(
    task: TrialTask, trial: Trial, scene: Scene, log: Logbook, left_s: float, kind: str = "trial"
) -> Script[tuple[float, str]]:
    """Returns the seconds used, and the key pressed or ""."""
    prefix = "practice-" if kind == "practice" else ""
    for index, frame in enumerate(trial.lead_in):
        marker = "" if index else f"{prefix}stimulus/problem/{frame.text}"
        yield Step(replace(scene, stimulus=frame.text), frame.seconds, marker=marker)

    right = _right_key(task, trial)
    keys = {
        key: f"{prefix}response/{'correct' if key == right else 'wrong'}/{key}"
        for key, _ in task.keys
    }
    marker = f"{prefix}stimulus/{'target' if trial.is_target else 'non-target'}/{trial.stimulus}"
    self_paced = isinstance(task, Modulus)
    outcomes: list[Outcome] = []
    key = ""
    for index, frame in enumerate(trial.frames):
        seconds = min(math.inf if frame.seconds is None else frame.seconds, left_s)
        countdown = self_paced and frame.seconds is not None
        outcome = yield Step(
            replace(scene, stimulus=frame.text, countdown=countdown),
            seconds=None if math.isinf(seconds) else seconds,
            keys={} if key else keys,
            ends_on_key=self_paced,
            marker="" if index else marker,
        )
        outcomes.append(outcome)
        key = key or outcome.key

    used_s = sum(outcome.seconds for outcome in outcomes)
    if key or used_s < left_s - 1e-6:  # a problem cut off by the block's end is not a miss
        row = TrialRow(
            kind,
            task=task.name,
            stimulus=trial.stimulus,
            target=trial.is_target,
            response=key,
            response_time_s=_response_time_s(outcomes),
            correct=key == right,
        )
        log.add_trial(row, outcomes[0])
    return used_s, key


def _response_time_s(outcomes: list[Outcome]) -> float | None:
    for outcome in outcomes:
        if outcome.paused:
            break
        if outcome.key:
            return outcome.key_at - outcomes[0].painted_at
    return None
