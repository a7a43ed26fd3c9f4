"""Calibrating a wearer from recordings."""

import importlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...models import history
from ...models.calibration import Priors, fit_profile, refresh_profile
from ...models.errors import ModelError
from ...models.methods import DEFAULT, get_method, method_name
from ...models.profile import MOST_IGNORED_IN_PROFILE, Profile
from ...montage import CHANNELS
from ..storage.datasets import read_dataset
from ..storage.profiles import decode, encode
from ..storage.recordings import Excerpt, ReadOptions, Wording, fingerprint_of, found_in
from . import priors
from .labelled_windows import SIMULATED, LabelledWindows, join_examples
from .labelling import LabelledBlock, Selection, label_people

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
    earlier: Profile | None = None,
    afresh: bool = False,
    work: str = "",
    one_person: bool = False,
    options: ReadOptions = ReadOptions(),
    word: Wording = str,
    progress: Progress = no_progress,
) -> Profile:
    """Fit and test a profile, without saving it. The same input gives the same model.

    paths are recordings with block markers, folders of them, or a dataset.csv. others is a data
    set for a method that learns from other people; without it, that uses the saved wearers.

    earlier is the profile that this one will replace, and becomes its history. Its blocks count
    too if they are of the same tasks, unless this one is to start afresh.

    With one_person, every recording counts as the wearer's, whoever it names.

    word turns what was assumed of a file into one of the profile's notes.
    """
    name = method_name(method)
    chosen = get_method(name)
    stretches, notes = read_dataset(paths, options, selection.pick)
    if one_person:
        stretches = [replace(s, person=wearer, session=s.person + s.session) for s in stretches]
    people = label_people(stretches, selection, chosen.uses_ratings)
    blocks = [block for person in people for block in person.blocks]
    alone = len(people) == 1
    per_block, signal = [], []
    for person in progress(people, len(people), "Reading"):
        played = LabelledWindows(person, chosen, options)
        found = played.examples(person.blocks)
        if not alone:
            # Many people's overlapping windows would take too much memory, and add little.
            found = [each.every(chosen.training_step_s) for each in found]
        per_block += found
        notes += played.warnings(word)
        signal += played.excerpts
    examples = join_examples(per_block, 1 + max(block.label for block in blocks))
    simulated = SIMULATED in notes
    fingerprint = _fingerprint(signal, earlier)
    known = _priors(name, wearer, simulated, signal, others, options)
    grows = earlier is not None and not afresh and _goes_on_from(earlier, name, blocks, simulated)
    profile = fit_profile(wearer, name, examples, known, earlier if grows else None, fingerprint)

    alpha_hz = played.alpha_hz if alone else None
    if not alone:
        notes.append(f"This pools {len(people)} people. For one wearer, pick them with --person.")
    if spoiled := len(blocks) - len(per_block):
        notes.append(f"{spoiled} of {len(blocks)} blocks had no usable window and were left out.")
    notes += chosen.remarks(examples, alpha_hz, len(known.workload))
    if not profile.starts_afresh:
        notes.append("It also learnt from this profile's earlier blocks.")
    if earlier and grows and not work:
        work = earlier.work
    profile = replace(
        profile,
        work=work,
        recorded=played.recorded if alone else None,
        alpha_hz=alpha_hz,
        simulated=simulated,
        ignored_sensors=played.ignored_sensors if alone else (),
        tasks=tuple(dict.fromkeys(block.stretch.task for block in blocks)),
        notes=tuple(dict.fromkeys([*profile.notes, *notes])),
    )
    return history.with_history(profile, history.entries(earlier)) if earlier else profile


def _fingerprint(signal: Sequence[Excerpt], earlier: Profile | None) -> frozenset[int]:
    """It includes every number of the earlier profile's that this signal has too."""
    known = history.fingerprint_of_all(earlier) if earlier else frozenset()
    return fingerprint_of(signal) | found_in(signal, known)


def _goes_on_from(
    earlier: Profile, method: str, blocks: Sequence[LabelledBlock], simulated: bool
) -> bool:
    """Whether the earlier profile is of the same method, signal and tasks, and so can grow."""
    levels = {block.label for block in blocks if block.stretch.task in earlier.tasks}
    is_alike = (earlier.method, earlier.simulated) == (method, simulated)
    return is_alike and earlier.workload.n_levels == 2 and levels == {0, 1}


def refresh(
    profile: Profile,
    paths: Iterable[str | Path],
    *,
    selection: Selection = Selection(),
    options: ReadOptions = ReadOptions(),
    word: Wording = str,
) -> Profile:
    """Update a returning wearer's profile from a few new blocks, without saving it."""
    selection = replace(selection, n_levels=profile.workload.n_levels)
    stretches, left_out = read_dataset(paths, options, selection.pick)
    person, *more = label_people(stretches, selection)
    if more:
        raise ModelError("A refresh takes one person's blocks. Pick them with --person.")
    played = LabelledWindows(person, get_method(profile.method), options)
    # The model expects the features that it was fitted to.
    played.alpha_hz = profile.alpha_hz
    ignored = {*played.ignored_sensors, *profile.ignored_sensors}
    if len(ignored) > MOST_IGNORED_IN_PROFILE:
        raise ModelError(f"That would leave out {len(ignored)} sensors. Calibrate again instead.")
    played.ignored_sensors = tuple(name for name in CHANNELS if name in ignored)
    examples = join_examples(played.examples(person.blocks), profile.workload.n_levels)
    fingerprint = _fingerprint(played.excerpts, profile)
    fresh = refresh_profile(profile, examples, priors.shipped(profile.method), fingerprint)
    return replace(
        fresh,
        recorded=played.recorded,
        ignored_sensors=played.ignored_sensors,
        simulated=profile.simulated or played.simulated,
        notes=(*fresh.notes, *left_out, *played.warnings(word)),
    )


def take_back(profile: Profile, index: int = -1) -> Profile:
    """The profile without one of its `history.entries`, the latest by default. It is not saved."""
    try:
        # Loading a profile checks only its latest model. Encoding and decoding checks the older
        # model that takes its place.
        return decode(encode(history.take_back(profile, index, priors.shipped(DEFAULT).workload)))
    except ValueError as error:
        raise ModelError(f"The earlier profile is damaged: {error}. Calibrate again.") from None


def warm_up() -> None:
    """Import what calibrate needs, so that a waiting user does not pay for it."""
    get_method(DEFAULT)
    importlib.import_module("scipy.special")
    importlib.import_module("scipy.optimize")


def _priors(
    name: str,
    wearer: str,
    simulated: bool,
    signal: Sequence[Excerpt],
    others: Sequence[str | Path],
    options: ReadOptions,
) -> Priors:
    if not get_method(name).uses_other_people:
        if others:
            raise ModelError(f"Method {name} does not learn from other people. Leave out --others.")
        return priors.shipped(name)
    if not others:
        return priors.from_saved_wearers(name, wearer, simulated, signal)
    own = fingerprint_of(signal)
    return priors.pooled(
        priors.from_person(name, other, options)
        for other in label_people(read_dataset(others, options).stretches, Selection())
        if not found_in(LabelledWindows(other, get_method(name), options).excerpts, own)
    )
