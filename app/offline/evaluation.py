"""Scoring a method on labelled recordings, as the live gauge would run."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...models.errors import ModelError
from ...models.gauge import LEVELS
from ...models.methods import DEFAULT, get_method, method_name
from ...models.metrics import Scores, balanced_over_people, interval_over_people
from ..errors import InputError
from ..storage.datasets import read_dataset
from ..storage.recordings import ReadOptions
from . import priors
from .calibration import Progress, no_progress
from .evaluation_jobs import EvaluationJob, PersonResult
from .evaluation_splits import SHUFFLED, SPLITS, Split, split_name
from .labelling import Person, Selection, label_people

PEOPLE_FOLDS = 5
CURVE_LENGTHS_S = (10.0, 20.0, 30.0, 60.0, 120.0, 240.0)
LEAK_WARNING = (
    "Shuffled windows leak: overlapping windows of one block land on both sides, so this offline "
    "figure flatters every method. Only a later block, a later session or another person counts."
)
PRIOR_NOTE = (
    "This method's prior was learnt on the public sets in the manual's page on methods. A figure "
    "for their people is optimistic. Other data is not affected."
)


@dataclass(frozen=True)
class Evaluation:
    """Accuracies are from 0 to 1. A withheld window counts as a coin toss."""

    method: str
    split: str
    levels: tuple[str, ...]
    balanced_accuracy: float
    """Each level counts the same, and so does each person."""
    interval: tuple[float, float] | None
    accuracy: float
    """Plain accuracy. This, f1, kappa, confusion and withheld pool everyone's windows."""
    f1: float
    kappa: float
    confusion: list[list[float]]
    withheld: float
    per_person: dict[str, float]
    offline: bool
    """True if the split looks ahead, which no live gauge can."""
    warning: str | None
    notes: list[str]
    curve: list[dict[str, float]]
    """balanced_accuracy by the seconds of each level fitted to, if that was asked for."""
    alerts: dict[str, int]
    """Of the test blocks of a minute or more: low_blocks and the false_alerts among them, and
    high_blocks and the missed_alerts among them."""


def evaluate(
    paths: Iterable[str | Path],
    split: str,
    method: str = DEFAULT,
    *,
    selection: Selection = Selection(),
    curve: bool = False,
    jobs: int | None = None,
    options: ReadOptions = ReadOptions(),
    progress: Progress = no_progress,
) -> Evaluation:
    """jobs is the most processes to use. There is never more than one on each core."""
    split, method = split_name(split), method_name(method)
    if curve and split == SHUFFLED:
        raise InputError("Shuffled windows have no calibration length. Choose another split.")
    stretches, left_out = read_dataset(paths, options, selection.pick)
    people = label_people(stretches, selection, get_method(method).uses_ratings)
    n_levels = 1 + max(block.label for person in people for block in person.blocks)
    lengths_s = (*CURVE_LENGTHS_S, math.inf) if curve else (math.inf,)
    job = EvaluationJob(method, split, n_levels, lengths_s, options)

    def run(label: str, work: Callable[..., Any], tasks: Sequence[tuple[Any, ...]]) -> list[Any]:
        from joblib import Parallel, cpu_count, delayed

        parallel = Parallel(min(jobs or len(tasks), len(tasks), cpu_count()), return_as="generator")
        return list(progress(parallel(delayed(work)(*task) for task in tasks), len(tasks), label))

    plan = _between_people if SPLITS[split].folds is None else _within_people
    outcomes = {each.person: each for some in plan(job, people, run) for each in some}
    return _summarise(job, [outcomes[person.name] for person in people], left_out)


Runner = Callable[[str, Callable[..., Any], Sequence[tuple[Any, ...]]], list[Any]]


def _within_people(
    job: EvaluationJob, people: list[Person], run: Runner
) -> list[list[PersonResult]]:
    split = SPLITS[job.split]
    able = [person for person in people if split.folds and split.folds(person.blocks, job.n_levels)]
    if not able:
        raise InputError(_unsuitable(job, people))
    known = [priors.shipped(job.method)] * len(able)
    if get_method(job.method).uses_other_people:
        lenders = people[: priors.MOST_OTHERS + 1]
        lent = run("Reading", priors.from_person, [(job.method, p, job.options) for p in lenders])
        known = [
            priors.pooled(
                each for who, each in zip(lenders, lent, strict=True) if who is not person
            )
            for person in able
        ]
    scored = {person.name for person in able}
    left_out = [
        PersonResult(
            person.name, None, [f"{person.name} is left out: the split needs {split.needs}."]
        )
        for person in people
        if person.name not in scored
    ]
    return [left_out, *run("Scoring", job.within, list(zip(able, known, strict=True)))]


def _between_people(
    job: EvaluationJob, people: list[Person], run: Runner
) -> list[list[PersonResult]]:
    """A fixed number of folds keeps the time linear in the number of people."""
    if len(people) < 2:
        raise InputError(_unsuitable(job, people))
    windows = run("Reading", job.training_windows, [(person,) for person in people])
    count = min(PEOPLE_FOLDS, len(people))
    known = priors.shipped(job.method)
    tasks = []
    for fold in range(count):
        training = []
        for index, per_block in enumerate(windows):
            if index % count != fold:
                training += per_block
        tasks.append((training, people[fold::count], known))
    return run("Scoring", job.across, tasks)


def _unsuitable(job: EvaluationJob, people: list[Person]) -> str:
    possible = [name for name, split in SPLITS.items() if _allows(people, split, job.n_levels)]
    remedy = f"It allows: {', '.join(possible)}." if possible else "Record more blocks."
    return (
        f"The split {job.split} needs {SPLITS[job.split].needs}, which this data lacks.\n{remedy}"
    )


def _allows(people: list[Person], split: Split, n_levels: int) -> bool:
    if split.folds is None:
        return len(people) > 1
    return any(split.folds(person.blocks, n_levels) for person in people)


def _summarise(job: EvaluationJob, outcomes: list[PersonResult], left_out: list[str]) -> Evaluation:
    notes = list(dict.fromkeys(note for outcome in outcomes for note in outcome.notes))
    counts = {o.person: o.counts for o in outcomes if o.counts is not None and o.counts.any()}
    if not counts:
        failed = [note for outcome in outcomes if outcome.counts is None for note in outcome.notes]
        raise ModelError(failed[0] if failed else "No test block holds a whole 4 s window.")
    if SPLITS[job.split].folds and priors.shipped(job.method).workload:
        notes.append(PRIOR_NOTE)
    by_length = [list(map(Scores, each)) for each in zip(*counts.values(), strict=True)]
    means = [balanced_over_people(people) for people in by_length]
    longest_s = max(float(outcome.longest_s) for outcome in outcomes)
    points = {min(s, longest_s): mean for s, mean in zip(job.lengths_s, means, strict=True)}
    pooled = Scores(np.sum([each[-1] for each in counts.values()], axis=0))
    alerts = np.sum([outcome.alerts for outcome in outcomes], axis=0, dtype=int)
    (lows, false), (highs, raised) = alerts.tolist()
    return Evaluation(
        method=job.method,
        split=job.split,
        levels=LEVELS[job.n_levels],
        balanced_accuracy=means[-1],
        interval=interval_over_people(by_length[-1]),
        accuracy=pooled.accuracy,
        f1=pooled.f1,
        kappa=pooled.kappa,
        confusion=pooled.confusion.round(2).tolist(),
        withheld=pooled.withheld,
        per_person={name: Scores(each[-1]).balanced_accuracy for name, each in counts.items()},
        offline=job.split == SHUFFLED,
        warning=LEAK_WARNING if job.split == SHUFFLED else None,
        notes=[*left_out, *notes],
        curve=[
            {"seconds": seconds, "balanced_accuracy": mean}
            for seconds, mean in points.items()
            if len(job.lengths_s) > 1
        ],
        alerts={
            "low_blocks": lows,
            "false_alerts": false,
            "high_blocks": highs,
            "missed_alerts": highs - raised,
        },
    )
