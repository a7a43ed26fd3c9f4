"""What the wearer is taken through: rest, practice and blocks.

Every screen goes on by itself. The times here must stay within what the guide's buttons promise:
four minutes for a calibration and one for a refresh, including the wait for the result.
"""

from collections import Counter
from dataclasses import replace
from random import Random

from ...dsp.alpha import USUAL_ALPHA_HZ, alpha_peak
from ..engine.signal_alone import CAUTION, DISAGREEMENT
from ..offline.labelled_windows import IGNORE_PREFIX
from ..storage.markers import OWN_TASK, BlockLabel
from .blocks import TaskBlock, ask_consent, play_block, play_practice
from .contrasts import REMAINDERS, Contrast, Side
from .logbook import Logbook
from .orders import drift_free_levels
from .placement import MOST_IGNORED_IN_GUIDE, BlockWatch, listed
from .scene import Scene, Script, Step, choose
from .tasks import EYES_CLOSED, Modulus, Multitask, Wait

EYES_CLOSED_S = 16.0
BLOCKS, BLOCK_S = 8, 18.0
MORE_BLOCKS = 4
REFRESH_BLOCKS, REFRESH_BLOCK_S = 4, 12.0
CUE_S = 2.25
INSTRUCTIONS_S = {"low": 7.0, "high": 12.0}
PRACTICE_LIMIT_S = 5.0
PRESSURE_LIMIT_S = {"low": 2.0, "high": 3.5}
# Each of the four pairs comes twice, and a straight drift cancels for workload and for stress.
STRESS_ORDER = (
    ("low", "relaxed"), ("high", "stressed"), ("low", "stressed"), ("high", "relaxed"),
    ("high", "stressed"), ("low", "relaxed"), ("high", "relaxed"), ("low", "stressed"),
)  # fmt: skip
SHORTEST_STRETCH_S = 10.0
_STRETCH_KEYS = (
    ("e", "Easy starts"), ("h", "Hard starts"), ("space", "End this stretch"), ("enter", "Finish"),
)  # fmt: skip


def alpha_sentence(alpha_hz: float | None) -> str:
    if alpha_hz is None:
        return f"No alpha peak stands out, so {USUAL_ALPHA_HZ:g} Hz is used."
    return f"The alpha peak is at {alpha_hz:.1f} Hz."


class GuideScript:
    def __init__(self, contrast: Contrast, log: Logbook, rng: Random) -> None:
        self.ignored: tuple[str, ...] = ()
        self.resting = False
        self.progress: float | None = None
        """The share of the blocks that is done. None before the first."""
        self.kept = 0
        self._contrast, self._log, self._rng = contrast, log, rng
        self._watch: BlockWatch | None = None

    @property
    def in_own_task(self) -> bool:
        return self._log.is_open and self._log.label.task == OWN_TASK

    def observe(self) -> None:
        """Call this often while a script plays."""
        if self._watch is not None:
            self._watch.observe(self._log.engine.snapshot(), self._log.engine.clock())

    def prepare(self, without: tuple[str, ...]) -> None:
        """Start counting afresh for a new recording, and ignore the sensors in `without`."""
        self.resting, self.progress, self.kept, self._watch = False, None, 0, None
        self._ignore(without)

    def _ignore(self, sensors: tuple[str, ...]) -> None:
        self.ignored += sensors
        if self.ignored:
            self._log.engine.mark(IGNORE_PREFIX + ",".join(self.ignored))

    def calibration(self) -> Script[None]:
        self.resting = True
        yield from self._rest()
        self.resting = False
        yield from self._practise(self._contrast)
        yield from self._blocks(drift_free_levels(BLOCKS), BLOCK_S, least_stretches=3)

    def more_blocks(self) -> Script[None]:
        levels = drift_free_levels(BLOCKS + MORE_BLOCKS)[BLOCKS:]
        yield from self._blocks(levels, BLOCK_S, least_stretches=1)

    def refresh(self) -> Script[None]:
        levels = drift_free_levels(REFRESH_BLOCKS)
        yield from self._blocks(levels, REFRESH_BLOCK_S, least_stretches=2)

    def stress_blocks(self) -> Script[None]:
        if not (yield from ask_consent(self._log)):
            return
        yield from self._practise(REMAINDERS)
        cued = []
        for level, stress in STRESS_ORDER:
            side = _side(REMAINDERS, level)
            assert isinstance(side.task, Modulus)
            pressured = stress == "stressed"
            task = replace(side.task, limit_s=PRESSURE_LIMIT_S[level] if pressured else None)
            text = "Beat the clock. Your score is shown." if pressured else "Take your time."
            block = TaskBlock(task, level, BLOCK_S, stress, shows_keys=True, reminder=task.rule)
            cued.append((Scene(title=side.title, text=text), block))
        yield from self._series(cued)

    def _rest(self) -> Script[None]:
        block = TaskBlock(EYES_CLOSED, "eyes-closed", EYES_CLOSED_S)
        kept = yield from self._until_kept(_instructions_step(EYES_CLOSED.instructions, 5.0), block)
        signal = self._log.engine.recent(EYES_CLOSED_S) if kept else None
        alpha_hz = alpha_peak(signal.raw_uv.astype(float), signal.rate_hz) if signal else None
        yield Step(Scene(title="Open your eyes", text=alpha_sentence(alpha_hz), chime=kept), 3.0)

    def _practise(self, contrast: Contrast) -> Script[None]:
        for side in filter(None, (contrast.low, contrast.high)):
            task = side.task
            if isinstance(task, Modulus):
                task = replace(task, limit_s=PRACTICE_LIMIT_S)
            if not isinstance(task, Wait):
                scene = replace(task.instructions, title=side.title, heading="Practice")
                yield _instructions_step(scene, INSTRUCTIONS_S[side.level])
                yield from play_practice(task, side.practice_trials, self._rng, self._log)

    def _blocks(self, levels: list[str], seconds: float, least_stretches: int) -> Script[None]:
        if self._contrast.low is None:
            yield from self._own_task(least_stretches)
            return
        cued = []
        for level in levels:
            side = _side(self._contrast, level)
            rule = side.task.rule
            block = TaskBlock(side.task, side.level, seconds, shows_keys=True, reminder=rule)
            cued.append((Scene(title=side.title, text=rule), block))
        yield from self._series(cued)

    def _series(self, cued: list[tuple[Scene, TaskBlock]]) -> Script[None]:
        for done, (cue, block) in enumerate(cued):
            self.progress = done / len(cued)
            cue = replace(cue, heading=f"Block {done + 1} of {len(cued)}", countdown=True)
            yield from self._until_kept(Step(cue, CUE_S), block)
        self.progress = 1.0

    def _until_kept(self, cue: Step, block: TaskBlock) -> Script[bool]:
        """Play the block until it is kept. False if it was spoiled and the user skipped it."""
        while True:
            yield cue
            watch = self._start_watch()
            steps = play_block(block, self._rng, self._log)
            step = next(steps)
            while not (watch.fault or self._log.was_interrupted):
                outcome = yield step
                try:
                    step = steps.send(outcome)
                except StopIteration:
                    break
            if not (fault := self._close_block()):
                return True
            if block.task is EYES_CLOSED:
                yield Step(Scene(title="Open your eyes", chime=True), 1.0)
            elif isinstance(block.task, Multitask):  # a late dial key must not answer the question
                yield Step(Scene(title="Hands off"), 1.5)
            keys = [("enter", "Do it again"), ("s", "Skip it")]
            if 0 < len(watch.lost_sensors) <= MOST_IGNORED_IN_GUIDE - len(self.ignored):
                keys.insert(1, ("w", f"Again without {listed(watch.lost_sensors)}"))
            elif watch.offers_signal_alone:
                keys.insert(1, ("a", "Again by the signal alone"))
                fault = f"{fault} {DISAGREEMENT} {CAUTION}"
            key = yield from choose("That block was spoiled", fault, *keys)
            if key == "s":
                return False
            if key == "w":
                self._ignore(watch.lost_sensors)
            if key == "a":
                self._log.engine.set_signal_alone(True)

    def _own_task(self, least: int) -> Script[None]:
        """E and H each end a running stretch of the other kind, and start their own."""
        log = self._log
        kept: Counter[str] = Counter()
        advice = (
            f"Mark at least {least} easy and {least} hard stretches of about 20 seconds, "
            "taking turns."
        )
        text = advice
        while True:
            enough = min(kept["low"], kept["high"]) >= least
            running = log.label.level if log.is_open else ""
            unfinished = "End this stretch first." if log.is_open else ""
            why_not = {
                "e": "An easy stretch is running already." if running == "low" else "",
                "h": "A hard stretch is running already." if running == "high" else "",
                "space": "" if log.is_open else "No stretch is running.",
                "enter": unfinished if enough else advice,
            }
            title = "Mark the wearer's work"
            if log.is_open:
                word = "Easy" if log.label.level == "low" else "Hard"
                title = f"{word} work: {log.block_s:.0f} s"
            heading = f"{kept['low']} easy and {kept['high']} hard so far"
            scene = Scene(title=title, text=text, heading=heading, keys=_STRETCH_KEYS)
            scene = replace(scene, dimmed_keys=tuple((k, why) for k, why in why_not.items() if why))
            keys = {key: "" for key, why in why_not.items() if not why}
            outcome = yield Step(scene, 1.0 if log.is_open else None, keys)
            if outcome.key == "enter":
                return
            if outcome.key and log.is_open:
                short = log.block_s < SHORTEST_STRETCH_S
                fault = self._close_block("It was under 10 seconds long." if short else "")
                if not fault:
                    kept[log.label.level] += 1
                text = f"That stretch was left out. {fault}" if fault else advice
                self.progress = sum(min(count, least) for count in kept.values()) / (2 * least)
            if outcome.key in ("e", "h"):
                self._start_watch()
                log.open_block(BlockLabel(OWN_TASK, "low" if outcome.key == "e" else "high"))

    def _start_watch(self) -> BlockWatch:
        engine = self._log.engine
        self._watch = BlockWatch(engine.snapshot(), engine.clock(), self.ignored)
        return self._watch

    def _close_block(self, fault: str = "") -> str:
        """Keep the open block, or say why not."""
        assert self._watch is not None
        self.observe()
        fault = fault or self._watch.fault
        if self._log.was_interrupted:
            fault = fault or "It was interrupted."
        self._watch = None
        if fault:
            self._log.drop_block("spoiled")
        else:
            self._log.keep_block()
            self.kept += 1
        return fault


def _side(contrast: Contrast, level: str) -> Side:
    side = contrast.low if level == "low" else contrast.high
    assert side is not None
    return side


def _instructions_step(scene: Scene, seconds: float) -> Step:
    scene = replace(scene, keys=(("space", "Start now"),), countdown=True)
    return Step(scene, seconds, {"space": ""})
