"""Plays the multitasking task frame by frame, and logs what happens in it."""

from dataclasses import replace
from random import Random

from ...device.clock import ClockTime
from ..storage.recordings import TrialRow
from . import multitask
from .logbook import Logbook
from .multitask import Demand, Multitasking, TaskEvent
from .scene import Outcome, Scene, Script, Step
from .tasks import Multitask

FRAME_S = 1 / 30
PRACTICE_TRIAL_S = 6.0
LESSON_S, RESULT_S = 5.0, 1.5
_KEYS = dict.fromkeys((*multitask.DIAL_KEYS, multitask.NO, multitask.YES, *multitask.NUDGES), "")
_LESSONS = (
    (Demand(tracking=True), "First the ring alone. Move the mouse to keep the cross inside it."),
    (Demand(question_gaps_s=(5,)), "Now a question alone. Press H for yes, or F for no."),
)


def play_multitask(
    task: Multitask, seconds: float, scene: Scene, shows_score: bool, rng: Random, log: Logbook
) -> Script[None]:
    yield from _Run(_demand(task), seconds, rng, log, "trial").play(scene, shows_score)


def practise_multitask(task: Multitask, count: int, rng: Random, log: Logbook) -> Script[None]:
    """The hard setting first teaches the ring and the questions, each by itself."""
    scene = Scene(heading="Practice")
    if task.hard:
        for demand, lesson in _LESSONS:
            run = _Run(demand, LESSON_S, rng, log, "practice")
            yield from run.play(replace(scene, reminder=lesson))
    demand = _demand(task) if task.hard else Demand(dial_gaps_s=(6,))
    run = _Run(demand, count * PRACTICE_TRIAL_S, rng, log, "practice")
    yield from run.play(replace(scene, reminder=task.rule))
    yield Step(replace(scene, title=f"{sum(run.results)} of {len(run.results)} right"), RESULT_S)


def _demand(task: Multitask) -> Demand:
    return multitask.HARD if task.hard else multitask.EASY


class _Run:
    def __init__(
        self, demand: Demand, seconds: float, rng: Random, log: Logbook, kind: str
    ) -> None:
        self.results: list[bool] = []
        self._world = Multitasking(demand, seconds, rng)
        self._tracking, self._seconds, self._log, self._kind = demand.tracking, seconds, log, kind
        self._prefix = "practice-" if kind == "practice" else ""
        self._shown: dict[TaskEvent, Outcome] = {}
        """The frame in which each open event first showed."""
        self._stretch_frame: Outcome | None = None
        """The first frame of the stretch of tracking that is being scored."""
        self._stretch_ends_s = multitask.TRACKING_S

    def play(self, scene: Scene, shows_score: bool = False) -> Script[None]:
        world, used_s = self._world, 0.0
        while used_s < self._seconds - 1e-6:
            if shows_score and self.results:
                scene = replace(scene, score=f"{sum(self.results) / len(self.results):.0%} right")
            panel = world.panel(coached=self._kind == "practice")
            # A late frame is made longer, so a slow computer drops frames and keeps time.
            seconds = min(world.now_s + FRAME_S, self._seconds) - used_s
            outcome = yield Step(replace(scene, panel=panel), seconds, _KEYS)
            self._note_shown(outcome, used_s)
            if outcome.pointer is not None:
                world.point(outcome.pointer)
            if outcome.key:
                self._press(outcome)
            used_s += outcome.seconds
            for event in world.advance(min(used_s + outcome.overdue_s, self._seconds)):
                self._add_event(event, None)
            if world.now_s >= self._stretch_ends_s - 1e-6:
                self._add_tracking()
        if self._stretch_ends_s - world.now_s < multitask.TRACKING_S / 2:
            self._add_tracking()

    def _note_shown(self, outcome: Outcome, due_s: float) -> None:
        self._stretch_frame = self._stretch_frame or outcome
        for event in self._world.open:
            if event not in self._shown:
                self._shown[event] = replace(outcome, late_s=due_s + outcome.late_s - event.onset_s)
                target = "non-target" if event.right_key == multitask.NO else "target"
                self._mark(f"stimulus/{target}/{event.text}", outcome.painted_at)
            if outcome.paused:
                self._shown[event] = replace(self._shown[event], paused=True)

    def _press(self, outcome: Outcome) -> None:
        key = outcome.key
        if event := self._world.press(key):
            answer = "correct" if key == event.right_key else "wrong"
            self._mark(f"response/{answer}/{key}", outcome.key_at)
            self._add_event(event, outcome)
        elif key in multitask.DIAL_KEYS:
            # A needless press counts as wrong, so that pressing all three keys blindly fails.
            self._mark(f"response/wrong/{key}", outcome.key_at)
            row = TrialRow(self._kind, stimulus=f"dial {key}", target=False, response=key)
            self._add(row, False, outcome)

    def _add_event(self, event: TaskEvent, answer: Outcome | None) -> None:
        shown = self._shown.pop(event)
        key = answer.key if answer else ""
        row = TrialRow(
            self._kind, stimulus=event.text, target=event.right_key != multitask.NO, response=key
        )
        if answer and not shown.paused:
            row = replace(row, response_time_s=max(0.0, answer.key_at - shown.painted_at))
        self._add(row, key == event.right_key, shown)

    def _add_tracking(self) -> None:
        share = self._world.take_share_in_ring()
        first, self._stretch_frame = self._stretch_frame, None
        self._stretch_ends_s += multitask.TRACKING_S
        if self._tracking and first is not None:
            self._mark(f"tracking/{100 * share:.0f}", first.painted_at)
            row = TrialRow(self._kind, stimulus="ring", response=f"{100 * share:.0f}")
            self._add(row, share >= multitask.LEAST_IN_RING, first)

    def _add(self, row: TrialRow, correct: bool, shown: Outcome) -> None:
        self.results.append(correct)
        self._log.add_trial(replace(row, task=Multitask.name, correct=correct), shown)

    def _mark(self, text: str, at: float) -> None:
        self._log.engine.mark(self._prefix + text, ClockTime(at))
