"""Turns what a script does into block markers, rating markers and rows of the trial table."""

from collections import Counter
from dataclasses import replace

from ...device.clock import ClockTime
from ..engine.engine import Engine
from ..storage.datasets import MODERATE
from ..storage.markers import BlockLabel, rating_text
from ..storage.recordings import TrialRow
from .scene import Outcome

_SIMULATED_WORKLOAD = {"eyes-closed": 0.0, "rest": 0.0, "low": 0.1, MODERATE: 0.5, "high": 0.9}
_NO_BLOCK = BlockLabel("", "")


class Logbook:
    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        self.blocks_begun = 0
        self.label = _NO_BLOCK
        """The open block, or the closed one that is being rated."""
        self.is_open = False
        self.answers: Counter[tuple[BlockLabel, bool]] = Counter()
        """The trials of kept blocks, by label and by whether they were right."""
        self._open_answers: Counter[tuple[BlockLabel, bool]] = Counter()
        self._stretches: list[tuple[ClockTime, ClockTime]] = []
        self._since: ClockTime | None = None
        self._wearer_before: tuple[float, float, bool] | None = None

    def open_block(self, label: BlockLabel) -> None:
        self.blocks_begun += 1
        self.label, self.is_open = label, True
        self._stretches, self._open_answers = [], Counter()

    def shown(self, at: ClockTime) -> None:
        """Note that a scene has been painted. A block's time runs from its first scene."""
        if self.is_open and self._since is None:
            if not self._stretches:
                # The block marker is written at the end. After a crash, this one shows the start.
                self.engine.mark(f"begin/{self._flat_label}", at)
            self._since = at
            self._lead_simulated_wearer()

    def interrupt(self, at: ClockTime) -> None:
        """Stop counting the block's time until the next scene is painted."""
        if self._since is not None:
            self._stretches.append((self._since, max(at, self._since)))
            self._since = None
            self._lead_simulated_wearer()

    @property
    def block_s(self) -> float:
        """The time worked in the block that `label` names."""
        open_s = 0.0 if self._since is None else self.engine.clock() - self._since
        return open_s + sum(end - start for start, end in self._stretches)

    @property
    def was_interrupted(self) -> bool:
        return bool(self._stretches)

    def keep_block(self) -> None:
        self.interrupt(self.engine.clock())
        for start, end in self._stretches:
            self.engine.mark(self.label.text, start, end - start)
        self.answers += self._open_answers
        self.is_open = False

    def drop_block(self, why: str) -> None:
        if self.is_open:
            self.interrupt(self.engine.clock())
            self.engine.mark(f"{why}/{self._flat_label}")
            self.is_open = False

    def leave_block(self, stress: str | None) -> None:
        """Ratings from here on are about the participant, not about the last block."""
        self.label, self._stretches = replace(_NO_BLOCK, stress=stress), []

    def add_trial(self, row: TrialRow, shown: Outcome) -> None:
        """The row's block and times are filled in here."""
        if self.is_open:
            self._open_answers[self.label, bool(row.correct)] += 1
        self._add(replace(row, late_s=shown.late_s), ClockTime(shown.painted_at), self.is_open)

    def add_rating(self, scale: str, value: float, asked_at: float, answered_at: float) -> None:
        of_block = bool(self.label.task)
        self.engine.mark(rating_text(scale, value, of_block=of_block), ClockTime(answered_at))
        row = TrialRow("rating", stress=self.label.stress or "", stimulus=scale, rating=value)
        row = replace(row, response_time_s=answered_at - asked_at)
        self._add(row, ClockTime(asked_at), of_block)

    def _add(self, row: TrialRow, at: ClockTime, of_block: bool) -> None:
        if of_block:
            task, level, stress = self.label.task, self.label.level, self.label.stress or ""
            row = replace(row, block=self.blocks_begun, task=task, level=level, stress=stress)
        self.engine.add_trial(row, at)

    @property
    def _flat_label(self) -> str:
        """Without slashes, so that selecting "high" in MNE finds only the block markers."""
        return "-".join(self.label.text.split("/")[1:])

    def _lead_simulated_wearer(self) -> None:
        """Give the simulated wearer the block's state, or put back the state from before it.

        This lets a calibration or a study be tried with no headset.
        """
        wearer, label = self.engine.source.wearer, self.label
        if wearer is None:
            return
        if self._wearer_before is not None:
            wearer.workload, wearer.stress, wearer.eyes_closed = self._wearer_before
            self._wearer_before = None
        else:
            self._wearer_before = wearer.workload, wearer.stress, wearer.eyes_closed
            wearer.workload = _SIMULATED_WORKLOAD[label.level]
            wearer.stress = 1.0 if label.stress == "stressed" else 0.0
            wearer.eyes_closed = label.level == "eyes-closed"
