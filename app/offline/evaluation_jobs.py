"""What `evaluate` hands to each process: fit on some blocks, and count answers on others."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, field

import numpy as np

from ...dsp.windows import STEP_S, WINDOW_S, Array
from ...models.calibration import Priors, refreshed_model
from ...models.errors import ModelError
from ...models.estimate import Estimate
from ...models.gauge import Gauge, fit_model, level_of, read_examples
from ...models.methods import get_method
from ...models.metrics import tally
from ...models.profile import Model, Profile
from ...models.windows import Examples
from ..engine.alerts import AlertRules, AlertWatch
from ..storage.recordings import ReadOptions, with_flags
from .evaluation_splits import SHUFFLED, SPLITS, Blocks
from .labelled_windows import LabelledWindows, inside, join_examples
from .labelling import Person

SHUFFLED_FOLDS = 10
SHORTEST_ALERT_BLOCK_S = 60.0
"""An alert takes 30 s, so a shorter block would miss it whatever the gauge did."""


@dataclass(frozen=True, eq=False)
class PersonResult:
    person: str
    counts: Array | None
    """(lengths, levels, levels + 1) as metrics.tally counts. None if they could not be scored."""
    notes: list[str] = field(default_factory=list)
    longest_s: float = 0.0
    """The most calibration signal that a level had."""
    alerts: Array = field(default_factory=lambda: np.zeros((2, 2)))
    """For the lowest and the highest level: the long blocks, and those that raised an alert."""


@dataclass(frozen=True)
class EvaluationJob:
    method: str
    split: str
    n_levels: int
    lengths_s: tuple[float, ...]
    """Seconds of each level to fit to, for the curve. The last is infinite."""
    options: ReadOptions

    def within(self, person: Person, priors: Priors) -> list[PersonResult]:
        """Fit and test on one person."""
        folds_of = SPLITS[self.split].folds
        assert folds_of is not None
        played = self._played(person)
        counts, longest_s, alerts = [], 0.0, np.zeros((2, 2))
        try:
            for fold in folds_of(person.blocks, self.n_levels):
                examples = join_examples(played.examples(fold.train), self.n_levels)
                longest_s = max(longest_s, examples.seconds_seen.max())
                if self.split == SHUFFLED:
                    counts.append(self._shuffled(played, examples, priors)[None])
                    continue
                fresh = join_examples(played.examples(fold.refresh), 2) if fold.refresh else None
                models = self._fit(examples, priors, fresh)
                counts.append(self._test(played, fold.test, models, alerts))
        except ModelError as error:
            return [PersonResult(person.name, None, [f"{person.name} is left out. {error}"])]
        return [
            PersonResult(
                person.name, np.sum(counts, axis=0), played.warnings(with_flags), longest_s, alerts
            )
        ]

    def training_windows(self, person: Person) -> list[Examples]:
        step_s = get_method(self.method).training_step_s
        return [each.every(step_s) for each in self._played(person).examples(person.blocks)]

    def across(
        self, per_block: list[Examples], tested: list[Person], priors: Priors
    ) -> list[PersonResult]:
        """Fit on some people's windows, and test on other people."""
        examples = join_examples(per_block, self.n_levels)
        models, longest_s = self._fit(examples, priors), examples.seconds_seen.max()
        outcomes = []
        for person in tested:
            played, alerts = self._played(person), np.zeros((2, 2))
            counts = self._test(played, person.blocks, models, alerts)
            outcomes.append(
                PersonResult(person.name, counts, played.warnings(with_flags), longest_s, alerts)
            )
        return outcomes

    def _played(self, person: Person) -> LabelledWindows:
        return LabelledWindows(person, get_method(self.method), self.options)

    def _fit(
        self, examples: Examples, priors: Priors, fresh: Examples | None = None
    ) -> list[Model]:
        """A model for each length. With `fresh`, each is then refreshed from those windows."""
        method, seen = get_method(self.method), examples.seconds_seen

        def fit(some: Examples) -> Model:
            model = fit_model(method, some, priors.workload)
            if fresh is None:
                return model
            blocks = method.keep(some.every(method.training_step_s))
            return refreshed_model(Profile("", self.method, model, blocks=blocks), fresh, priors)

        whole = fit(examples)
        return [fit(examples[seen <= s]) if s < seen.max() else whole for s in self.lengths_s]

    def _test(
        self, played: LabelledWindows, blocks: Blocks, models: Sequence[Model], alerts: Array
    ) -> Array:
        """Each model's counts. The last model's alerts are added to `alerts`."""
        counts = np.zeros((len(models), self.n_levels, self.n_levels + 1))
        for path in dict.fromkeys(block.stretch.path for block in blocks):
            t, windows = played.play(path)
            its_blocks = [block for block in blocks if block.stretch.path == path]
            for model, its_counts in zip(models, counts, strict=True):
                readings = np.full(len(t), np.nan)
                if windows:
                    with closing(Gauge(Profile("", self.method, model))) as gauge:
                        readings[np.isin(t, windows.t)] = [r.workload for r in gauge.read(windows)]
                levels = level_of(np.nan_to_num(readings), self.n_levels)
                answers = np.where(np.isnan(readings), self.n_levels, levels)
                for block in its_blocks:
                    given = answers[inside(t, block.stretch)]
                    its_counts += tally(np.full(len(given), block.label), given, self.n_levels)
            for block in its_blocks:
                rows = inside(t, block.stretch)
                is_long = rows.sum() * STEP_S + WINDOW_S >= SHORTEST_ALERT_BLOCK_S
                if is_long and block.label in (0, self.n_levels - 1):
                    side = 0 if block.label == 0 else 1
                    alerts[side, 0] += 1
                    if _raises_alert(t[rows], readings[rows]):
                        alerts[side, 1] += 1
        return counts

    def _shuffled(self, played: LabelledWindows, usable: Examples, priors: Priors) -> Array:
        method = get_method(self.method)
        examples = usable.every(method.training_step_s)
        order = np.lexsort((np.random.default_rng(0).random(len(examples)), examples.label))
        folds = np.argsort(order) % SHUFFLED_FOLDS
        readings = np.empty(len(examples))
        for fold in np.unique(folds):
            model = fit_model(method, examples[folds != fold], priors.workload)
            readings[folds == fold] = read_examples(method, model, examples[folds == fold])
        counts = tally(examples.label, level_of(readings, self.n_levels), self.n_levels)
        for block in played.person.blocks:
            due = inside(played.play(block.stretch.path)[0], block.stretch).sum()
            withheld = due - np.count_nonzero(usable.block == block.ids.block)
            counts[block.label, -1] += round(withheld * STEP_S / method.training_step_s)
        return counts


def _raises_alert(t: Array, readings: Array) -> bool:
    """Whether the usual rule for high workload fires on these readings, where NaN is withheld."""
    watch = AlertWatch(AlertRules())
    estimates = (
        Estimate(t_s, None if np.isnan(reading) else reading, None, calibrated=True)
        for t_s, reading in zip(t.tolist(), readings.tolist(), strict=True)
    )
    return any(watch.on_estimate(estimate) for estimate in estimates)
