"""A study's activities, their order for one participant, and the script that plays them."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from random import Random

from ..storage.markers import STUDY_BEGUN, STUDY_ENDED
from . import orders
from .blocks import TaskBlock, ask_consent, play_block, play_practice
from .logbook import Logbook
from .scales import play_scale
from .scene import Scene, Script, Step
from .tasks import ActiveTask, Wait

GO_ON = (("space", "Go on"),)


@dataclass(frozen=True)
class Text:
    title: str
    text: str
    seconds: float | None = None
    """None waits for the space bar."""


@dataclass(frozen=True)
class Ratings:
    scales: tuple[str, ...]


@dataclass(frozen=True)
class Practice:
    tasks: tuple[ActiveTask, ...]
    trials: int


@dataclass(frozen=True)
class Work:
    block: TaskBlock
    instructions: str = ""
    """If not empty, these replace the task's own instructions."""
    instructions_s: float | None = None
    ratings: tuple[str, ...] = ()
    break_s: float | None = None


@dataclass(frozen=True)
class Group:
    run: tuple[str, ...]
    order: str = "fixed"
    repeat: int = 1
    stress: str | None = None


Activity = Text | Ratings | Practice | Work


@dataclass(frozen=True)
class Study:
    title: str
    run: Group
    steps: Mapping[str, Activity | Group]
    seed: int | None = None


@dataclass(frozen=True)
class Item:
    """An activity at its place in one participant's order."""

    name: str
    activity: Activity
    stress: str | None

    @property
    def seconds(self) -> float:
        """Its timed length. Instructions and ratings come on top."""
        if isinstance(self.activity, Work):
            length_s = self.activity.block.seconds
            return (0 if math.isinf(length_s) else length_s) + (self.activity.break_s or 0)
        if isinstance(self.activity, Text):
            return self.activity.seconds or 0
        return 0


def schedule(study: Study, participant_number: int, seed: int) -> list[Item]:
    rng = Random(f"{seed}/order")

    def unfold(group: Group, stress: str | None) -> Iterator[Item]:
        stress = group.stress or stress
        for _ in range(group.repeat):
            names = list(group.run)
            if group.order == "counterbalanced":
                names = orders.counterbalanced(names, participant_number)
            elif group.order == "shuffled":
                names = orders.shuffled(names, rng)
            for name in names:
                step = study.steps[name]
                if isinstance(step, Group):
                    yield from unfold(step, stress)
                else:
                    yield Item(name, step, stress)

    return list(unfold(study.run, None))


class StudyScript:
    def __init__(self, study: Study, participant_number: int, seed: int, log: Logbook) -> None:
        self.items = schedule(study, participant_number, seed)
        self.position = 0
        self._participant_number, self._seed, self._log = participant_number, seed, log

    def play(self) -> Script[None]:
        mark = self._log.engine.mark
        mark(f"{STUDY_BEGUN}{self._seed}")
        mark(f"study/participant-number/{self._participant_number}")
        pressured = any(item.stress == "stressed" for item in self.items)
        if pressured and not (yield from ask_consent(self._log)):
            self.items = [item for item in self.items if item.stress != "stressed"]
        for position, item in enumerate(self.items):
            self.position = position
            # Each item has its own generator, so that answering fast in one cannot change the next.
            yield from self._play_item(item, Random(f"{self._seed}/{position}"))
        yield Step(Scene(title="That is all", text="Thank you."), 2.0, marker=STUDY_ENDED)

    def _play_item(self, item: Item, rng: Random) -> Script[None]:
        log = self._log
        log.leave_block(item.stress)
        match item.activity:
            case Text(title, text, seconds):
                yield _page(Scene(title=title, text=text), seconds, f"screen/{item.name}")
            case Ratings(scales):
                for scale in scales:
                    yield from play_scale(scale, rng, log)
            case Practice(tasks, trials):
                for task in tasks:
                    yield _page(replace(task.instructions, heading="Practice"))
                    yield from play_practice(task, trials, rng, log)
            case Work() as work:
                yield from self._play_work(work, replace(work.block, stress=item.stress), rng)

    def _play_work(self, work: Work, block: TaskBlock, rng: Random) -> Script[None]:
        scene = block.task.instructions
        yield _page(replace(scene, text=work.instructions or scene.text), work.instructions_s)
        yield from play_block(block, rng, self._log)
        self._log.keep_block()
        if isinstance(block.task, Wait) and block.task.ends_with_sound:
            yield Step(Scene(title="Done", chime=True), 2.0)
        for scale in work.ratings:
            yield from play_scale(scale, rng, self._log)
        if work.break_s and self.position < len(self.items) - 1:
            yield _page(Scene(title="Break", text="Rest for a moment."), work.break_s, "break")


def _page(scene: Scene, seconds: float | None = None, marker: str = "") -> Step:
    if seconds is None:
        return Step(replace(scene, keys=GO_ON), keys={"space": ""}, marker=marker)
    return Step(replace(scene, countdown=True), seconds, marker=marker)
