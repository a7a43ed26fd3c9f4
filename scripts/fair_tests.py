"""Scores of the default method with the tested person left out of its prior."""

from contextlib import contextmanager
from dataclasses import replace
from statistics import mean
from unittest.mock import patch

import numpy as np
from prior_data import build_prior, read_everyone

from mindgauge.app.offline import priors
from mindgauge.app.offline.evaluation import PEOPLE_FOLDS, evaluate
from mindgauge.app.offline.evaluation_splits import SPLITS, Fold, Split
from mindgauge.app.offline.labelled_windows import LabelledWindows, join_examples
from mindgauge.app.offline.labelling import LabelledBlock, label_people
from mindgauge.app.storage.datasets import natural_order, read_dataset, read_table
from mindgauge.app.storage.recordings import ReadOptions
from mindgauge.models.calibration import fit_profile
from mindgauge.models.default import DefaultMethod
from mindgauge.models.errors import ModelError
from mindgauge.models.gauge import level_of, read_examples
from mindgauge.models.methods import DEFAULT
from mindgauge.models.metrics import Scores, tally

GUIDE_ORDER, GUIDE_BLOCK_S = (0, 1, 1, 0, 1, 0, 0, 1), 18


def playing_each_file_once():
    """One method's windows are the same for every split, and are most of the work."""
    play, kept = LabelledWindows.play, {}

    def shared(played, path):
        end_s = max(b.stretch.end_s for b in played.person.blocks if b.stretch.path == path)
        key = path, played.alpha_hz, played.ignored_sensors
        if key not in kept or kept[key][0] < end_s:
            kept[key] = end_s, play(played, path)
        return kept[key][1]

    return patch.object(LabelledWindows, "play", shared)


def by_session(blocks):
    sessions = dict.fromkeys(block.stretch.session for block in blocks)
    return [[block for block in blocks if block.stretch.session == name] for name in sessions]


def each_run(blocks, n_levels=2):
    return [Fold([b for b in blocks if b not in run], run) for run in by_session(blocks)]


def each_day(blocks, n_levels=2):
    return [Fold(day, [b for b in blocks if b not in day]) for day in by_session(blocks)]


class FairTests:
    def __init__(self, data):
        self._data = data
        self.everyone = read_everyone(data)
        self._priors = {}

    def people(self, folder, selection):
        rows, _ = read_dataset([self._data / folder / "dataset.csv"], pick=selection.pick)
        return label_people(rows, selection)

    def evaluate(self, folder, split, selection, without_the_set=False):
        """An Evaluation for each group of people, whose prior has seen none of them."""
        results = []
        extra = {"each-run": Split("each run against the others", "two runs", each_run, ())}
        for names in self._groups(folder, selection):
            with self.prior_without(folder, None if without_the_set else names):
                chosen = replace(selection, persons=names)
                with patch.dict(SPLITS, extra):
                    dataset = self._data / folder / "dataset.csv"
                    results.append(evaluate([dataset], split, selection=chosen, jobs=1))
        return results

    def verdicts(self, folder, selection, folds_of):
        """For each calibration: its verdict, and its balanced accuracy on the fold's test."""
        for names in self._groups(folder, selection):
            with self.prior_without(folder, names):
                known = priors.shipped(DEFAULT)
            for person in self.people(folder, replace(selection, persons=names)):
                played = LabelledWindows(person, DefaultMethod(), ReadOptions())
                for fold in folds_of(person.blocks):
                    try:
                        examples = join_examples(played.examples(fold.train), 2)
                    except ModelError:  # this session lacks the task
                        continue
                    profile = fit_profile("", DEFAULT, examples, known)
                    yield profile.verdict, _score(profile, played, fold.test)

    def _groups(self, folder, selection):
        rows = selection.pick(read_table(self._data / folder / "dataset.csv"))  # reads no signal
        names = sorted((person.name for person in label_people(rows, selection)), key=natural_order)
        return [tuple(names[n::PEOPLE_FOLDS]) for n in range(min(PEOPLE_FOLDS, len(names)))]

    @contextmanager
    def prior_without(self, folder, names):
        """None leaves out the whole set."""
        if (folder, names) not in self._priors:
            self._priors[folder, names] = build_prior(
                {
                    (its, name): lessons
                    for (its, name), lessons in self.everyone.items()
                    if its != folder or (names is not None and name not in names)
                }
            )
        with patch.object(priors, "load_prior", return_value=(self._priors[folder, names],)):
            yield


def made_up_blocks(blocks):
    """The guide's schedule laid over each long block, in which the load never changed."""
    for whole in blocks:
        start_s, end_s = whole.stretch.start_s, whole.stretch.end_s
        if end_s - start_s >= len(GUIDE_ORDER) * GUIDE_BLOCK_S:
            starts_s = start_s + GUIDE_BLOCK_S * np.arange(len(GUIDE_ORDER))
            parts = (replace(whole.stretch, start_s=s, end_s=s + GUIDE_BLOCK_S) for s in starts_s)
            train = [
                LabelledBlock(part, label, whole.stress, whole.ids._replace(block=n))
                for n, (part, label) in enumerate(zip(parts, GUIDE_ORDER, strict=True))
            ]
            yield Fold(train, [])


def over_people(results):
    return 100 * mean(score for result in results for score in result.per_person.values())


def _score(profile, played, blocks):
    if not blocks:
        return None
    examples = join_examples(played.examples(blocks), 2)
    levels = level_of(read_examples(DefaultMethod(), profile.workload, examples), 2)
    return 100 * Scores(tally(examples.label, levels, 2)).balanced_accuracy
