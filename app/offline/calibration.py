"""Calibrating a wearer from recordings."""

import importlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...models.calibration import Priors, fit_profile, refresh_profile
from ...models.errors import ModelError
from ...models.methods import DEFAULT, get_method, method_name
from ...models.profile import Profile
from ..storage.datasets import read_dataset
from ..storage.reading import ReadOptions
from . import priors
from .labelling import Person, Selection, label_people
from .playback import SIMULATED, Playback, join_examples

Progress = Callable[[Iterable[Any], int, str], Iterable[Any]]
"""Wraps some work, given its length and its name."""


def no_progress(items: Iterable[Any], total: int, label: str) -> Iterable[Any]:
    return items


def calibrate(
    paths: Iterable[str | Path],
    wearer: str,
    method: str = DEFAULT,
    *,
    selection: Selection = Selection(),
    others: Sequence[str | Path] = (),
    options: ReadOptions = ReadOptions(),
    progress: Progress = no_progress,
) -> Profile:
    """Fit and test a profile, without saving it. The same input gives the same model.

    paths are recordings with block markers, folders of them, or a dataset.csv. others is a data
    set for a method that learns from other people; without it, that uses the saved wearers.
    """
    name = method_name(method)
    chosen = get_method(name)
    people = label_people(read_dataset(paths, options), selection, chosen.uses_ratings)
    blocks = [block for person in people for block in person.blocks]
    alone = len(people) == 1
    parts, notes = [], []
    for person in progress(people, len(people), "Reading"):
        playback = Playback(person, chosen, options)
        found = playback.examples(person.blocks)
        # Many people's windows would not all fit in memory, and add little.
        parts += found if alone else [part.every(chosen.training_step_s) for part in found]
        notes += playback.warnings
    examples = join_examples(parts, 1 + max(block.label for block in blocks))
    simulated = SIMULATED in notes
    known = _priors(name, wearer, simulated, people, others, options)
    profile = fit_profile(wearer, name, examples, known)

    alpha_hz = playback.alpha_hz if alone else None
    if not alone:
        notes.append(f"This pools {len(people)} people. For one wearer, pick them with --person.")
    if spoiled := len(blocks) - len(parts):
        notes.append(f"{spoiled} of {len(blocks)} blocks had no usable window and were left out.")
    notes += chosen.remarks(examples, alpha_hz, len(known.workload))
    return replace(
        profile,
        alpha_hz=alpha_hz,
        simulated=simulated,
        ignored_sensors=playback.ignored_sensors if alone else (),
        tasks=tuple(dict.fromkeys(block.stretch.task for block in blocks)),
        notes=tuple(dict.fromkeys([*profile.notes, *notes])),
    )


def refresh(
    profile: Profile,
    paths: Iterable[str | Path],
    *,
    selection: Selection = Selection(),
    options: ReadOptions = ReadOptions(),
) -> Profile:
    """Update a returning wearer's profile from a few new blocks, without saving it."""
    selection = replace(selection, n_levels=profile.workload.n_levels)
    person, *more = label_people(read_dataset(paths, options), selection)
    if more:
        raise ModelError("A refresh takes one person's blocks. Pick them with --person.")
    playback = Playback(person, get_method(profile.method), options)
    # The model expects the features that it was fitted to.
    playback.alpha_hz = profile.alpha_hz
    playback.ignored_sensors += profile.ignored_sensors
    examples = join_examples(playback.examples(person.blocks), profile.workload.n_levels)
    fresh = refresh_profile(profile, examples)
    simulated = profile.simulated or playback.simulated
    return replace(fresh, simulated=simulated, notes=(*fresh.notes, *playback.warnings))


def warm_up() -> None:
    """Import what calibrate needs, so that a waiting user does not pay for it."""
    get_method(DEFAULT)
    importlib.import_module("scipy.special")


def _priors(
    name: str,
    wearer: str,
    simulated: bool,
    people: list[Person],
    others: Sequence[str | Path],
    options: ReadOptions,
) -> Priors:
    if not get_method(name).uses_other_people:
        if others:
            raise ModelError(f"Method {name} does not learn from other people. Leave out --others.")
        return priors.shipped(name)
    if not others:
        return priors.from_saved_wearers(name, wearer, simulated)
    return priors.pooled(
        priors.from_person(name, other, options)
        for other in label_people(read_dataset(others, options), Selection())
        if not any(other.is_also(person) for person in people)
    )
