"""What `evaluate` hands to each process: fit on some blocks, and count answers on others."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, field

import numpy as np

from ...dsp.windows import STEP_S, Array
from ...models.calibration import Priors
from ...models.errors import ModelError
from ...models.gauge import LEVELS, Gauge, fit_model, level_of, read_examples
from ...models.methods import get_method
from ...models.metrics import tally
from ...models.profile import Model, Profile
from ...models.windows import Examples
from ..storage.reading import ReadOptions
from .evaluation_splits import SHUFFLED, SPLITS, Blocks
from .labelling import Person
from .playback import Playback, inside, join_examples

SHUFFLED_FOLDS = 10


@dataclass(frozen=True, eq=False)
class Outcome:
    person: str
    counts: Array | None
    """(lengths, levels, levels + 1) as metrics.tally counts. None if they could not be scored."""
    notes: list[str] = field(default_factory=list)
    longest_s: float = 0.0
    """The most calibration signal that a level had."""


@dataclass(frozen=True)
class Job:
    method: str
    split: str
    n_levels: int
    lengths_s: tuple[float, ...]
    """Seconds of each level to fit to, for the curve. The last is infinite."""
    options: ReadOptions

    def within(self, person: Person, priors: Priors) -> list[Outcome]:
        """Fit and test on one person."""
        folds_of = SPLITS[self.split].folds
        assert folds_of is not None
        playback = self._playback(person)
        counts, longest_s = [], 0.0
        try:
            for train, test in folds_of(person.blocks, self.n_levels):
                examples = join_examples(playback.examples(train), self.n_levels)
                longest_s = max(longest_s, examples.seconds_seen.max())
                if self.split == SHUFFLED:
                    counts.append(self._shuffled(playback, examples, priors)[None])
                else:
                    counts.append(self._test(playback, test, self._fit(examples, priors)))
        except ModelError as error:
            return [Outcome(person.name, None, [f"{person.name} is left out. {error}"])]
        return [Outcome(person.name, np.sum(counts, axis=0), playback.warnings, longest_s)]

    def training_windows(self, person: Person) -> list[Examples]:
        step_s = get_method(self.method).training_step_s
        return [part.every(step_s) for part in self._playback(person).examples(person.blocks)]

    def across(self, parts: list[Examples], tested: list[Person], priors: Priors) -> list[Outcome]:
        """Fit on some people's windows, and test on other people."""
        examples = join_examples(parts, self.n_levels)
        models, longest_s = self._fit(examples, priors), examples.seconds_seen.max()
        return [
            Outcome(p.person.name, self._test(p, p.person.blocks, models), p.warnings, longest_s)
            for p in map(self._playback, tested)
        ]

    def _playback(self, person: Person) -> Playback:
        return Playback(person, get_method(self.method), self.options)

    def _fit(self, examples: Examples, priors: Priors) -> list[Model]:
        method, seen = get_method(self.method), examples.seconds_seen
        whole = fit_model(method, examples, priors.workload)
        return [
            fit_model(method, examples[seen <= s], priors.workload) if s < seen.max() else whole
            for s in self.lengths_s
        ]

    def _test(self, playback: Playback, blocks: Blocks, models: Sequence[Model]) -> Array:
        counts = np.zeros((len(models), self.n_levels, self.n_levels + 1))
        for path in dict.fromkeys(block.stretch.path for block in blocks):
            t, windows = playback.play(path)
            for model, its_counts in zip(models, counts, strict=True):
                answers = np.full(len(t), self.n_levels)
                if windows:
                    with closing(Gauge(Profile("", self.method, model))) as gauge:
                        levels = [reading.level for reading in gauge.read(windows)]
                    answers[np.isin(t, windows.t)] = list(map(LEVELS[self.n_levels].index, levels))
                for block in (block for block in blocks if block.stretch.path == path):
                    given = answers[inside(t, block.stretch)]
                    its_counts += tally(np.full(len(given), block.label), given, self.n_levels)
        return counts

    def _shuffled(self, playback: Playback, usable: Examples, priors: Priors) -> Array:
        method = get_method(self.method)
        examples = usable.every(method.training_step_s)
        order = np.lexsort((np.random.default_rng(0).random(len(examples)), examples.label))
        folds = np.argsort(order) % SHUFFLED_FOLDS
        readings = np.empty(len(examples))
        for fold in np.unique(folds):
            model = fit_model(method, examples[folds != fold], priors.workload)
            readings[folds == fold] = read_examples(method, model, examples[folds == fold])
        counts = tally(examples.label, level_of(readings, self.n_levels), self.n_levels)
        for block in playback.person.blocks:
            due = inside(playback.play(block.stretch.path)[0], block.stretch).sum()
            withheld = due - np.count_nonzero(usable.block == block.ids[0])
            counts[block.label, -1] += round(withheld * STEP_S / method.training_step_s)
        return counts
