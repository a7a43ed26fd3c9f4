"""A profile's calibrations and refreshes: adding one, and taking one back."""

from collections.abc import Sequence
from dataclasses import replace

from .errors import ModelError
from .method import Parameters
from .methods import get_method
from .profile import Model, Profile

MOST_ENTRIES = 30
"""Enough for a refresh every day for a month. Beyond it, the oldest entries are dropped."""
MOST_NUMBERS = 500_000
"""The most that the earlier entries' arrays may hold together. It is about 5 MB on disk."""
_WITHIN_SHARE = 0.8  # rounding takes some numbers out of a copy's fingerprint


def entries(profile: Profile) -> list[Profile]:
    """The profile as each calibration or refresh left it, oldest first."""
    return [*profile.earlier, replace(profile, earlier=())]


def with_history(latest: Profile, earlier: Sequence[Profile]) -> Profile:
    """The entry before the latest stays whatever its size, so that one step can be taken back."""
    kept = list(earlier[-(MOST_ENTRIES - 1) :])
    while len(kept) > 1 and sum(map(_size, kept)) > MOST_NUMBERS:
        del kept[0]
    return replace(latest, earlier=tuple(kept))


def fingerprint_of_all(profile: Profile) -> frozenset[int]:
    """Of the signal that the profile's model has learnt from, over the entries that count."""
    every = entries(profile)
    return frozenset[int]().union(*(entry.fingerprint for entry in every[_first_counted(every) :]))


def before_learning(profile: Profile, fingerprint: frozenset[int]) -> Profile | None:
    """The profile as it was before it learnt from this signal. None if it has always known it."""
    every = entries(profile)
    first = _first_counted(every)
    for n in range(first, len(every)):
        if every[n].fingerprint & fingerprint:
            return with_history(every[n - 1], every[: n - 1]) if n > first else None
    return profile


def grown_model(
    earlier: Sequence[Profile],
    blocks: Parameters,
    priors: Sequence[Parameters],
    fingerprint: frozenset[int],
    *,
    is_refresh: bool,
) -> Model:
    """A model fitted to these new blocks, and to those of the earlier entries that still count.

    `fingerprint` is the new blocks'. Earlier blocks that were given again later count only once.
    """
    method = get_method(earlier[-1].method)
    counted = [entry for entry in earlier[_first_counted(earlier) :] if entry.blocks is not None]
    has_calibration = not is_refresh or any(not entry.is_refresh for entry in counted)
    fingerprints = [*(entry.fingerprint for entry in counted), fingerprint]
    kept = [
        entry.blocks
        for n, entry in enumerate(counted)
        if entry.blocks is not None
        and not any(_is_within(entry.fingerprint, later) for later in fingerprints[n + 1 :])
    ]
    start = None if has_calibration else earlier[-1].workload.parameter_sets[0]
    return Model((method.grow([*kept, blocks], priors, start),))


def take_back(profile: Profile, index: int, priors: Sequence[Parameters]) -> Profile:
    """The profile as it would be without one of its `entries`. Later ones are fitted again."""
    every = entries(profile)
    if len(every) == 1:
        raise ModelError("This profile has only one calibration. Delete it, or calibrate again.")
    index = range(len(every))[index]  # A negative index counts from the end.
    kept, later = every[:index], every[index + 1 :]
    if later and (every[index].starts_afresh or not kept):
        if later[0].is_refresh:
            raise ModelError("A later refresh rests on that calibration. Take that back first.")
        later[0] = replace(later[0], starts_afresh=True)
    for entry in later:
        if entry.blocks is not None and entry.starts_afresh:
            model = Model((get_method(entry.method).grow([entry.blocks], priors, None),))
            entry = replace(entry, workload=model)
        elif entry.blocks is not None:
            model = grown_model(
                kept, entry.blocks, priors, entry.fingerprint, is_refresh=entry.is_refresh
            )
            entry = replace(entry, workload=model)
        kept.append(entry)
    return replace(with_history(kept[-1], kept[:-1]), wearer=profile.wearer, work=profile.work)


def _first_counted(every: Sequence[Profile]) -> int:
    return max((n for n, entry in enumerate(every) if entry.starts_afresh), default=0)


def _is_within(older: frozenset[int], newer: frozenset[int]) -> bool:
    """Whether one fingerprint's signal is all in the other's. Each keeps its smallest numbers."""
    largest = max(newer, default=0)
    comparable = {number for number in older if number <= largest}
    return len(comparable & newer) > _WITHIN_SHARE * len(comparable)


def _size(entry: Profile) -> int:
    stored = list(entry.workload.parameter_sets)
    if entry.stress:
        stored += entry.stress.parameter_sets
    if entry.blocks:
        stored.append(entry.blocks)
    return sum(array.size for parameters in stored for array in parameters.values())
