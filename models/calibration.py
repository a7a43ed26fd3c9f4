"""From labelled windows to a profile, and from a minute of new ones to a refreshed profile."""

from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from typing import NamedTuple

import numpy as np

from .gauge import fit_model, read_examples
from .importance import artefact_warning, following, sensor_importance
from .method import Method, Parameters
from .methods import get_method
from .novelty import usual_power
from .profile import VERDICTS, Model, Profile
from .smoothing import to_log_odds
from .verdict import ACCURACY_NEEDED, check
from .windows import Examples


class Priors(NamedTuple):
    """What a method knows before it sees the wearer, for each state."""

    workload: tuple[Parameters, ...] = ()
    stress: tuple[Parameters, ...] = ()


def fit_profile(wearer: str, method_name: str, examples: Examples, priors: Priors) -> Profile:
    method = get_method(method_name)
    fit = partial(fit_model, method, priors=priors.workload)
    workload, result = fit(examples), check(method, examples, fit)
    followed = following(examples, read_examples(method, workload, examples))
    profile = Profile(
        wearer=wearer,
        method=method_name,
        workload=workload,
        held_out_accuracy=result.accuracy,
        verdict=result.verdict,
        notes=(result.reason,) if result.reason else (),
        sensor_importance=sensor_importance(followed),
        warning="" if result.verdict == "unusable" else artefact_warning(followed),
        usual_power=usual_power(examples),
    )
    return _with_stress(profile, method, examples.for_stress(), priors)


def _with_stress(profile: Profile, method: Method, examples: Examples, priors: Priors) -> Profile:
    if len(np.unique(examples.label)) < 2:
        return profile
    fit = partial(fit_model, method, priors=priors.stress)
    result = check(method, examples, fit)
    if result.verdict == "good":
        return replace(profile, stress=fit(examples), stress_accuracy=result.accuracy)
    note = "There is no stress gauge, because held-out blocks did not support one."
    return replace(profile, stress_accuracy=result.accuracy, notes=(*profile.notes, note))


def refresh_profile(profile: Profile, examples: Examples) -> Profile:
    """So few blocks cannot earn a good verdict, but they can confirm one or take it away."""
    method = get_method(profile.method)
    update = partial(_refreshed, method, profile.workload)
    accuracy, verdict, reason = check(method, examples, update)
    needed = ACCURACY_NEEDED[examples.n_levels]
    for rank in ("fair", "good"):
        earned = profile.verdict in (rank, "good") and (accuracy or 0) >= needed[rank]
        if earned and VERDICTS.index(rank) < VERDICTS.index(verdict):
            verdict, reason = rank, ""
    stress_note = "The stress gauge was not refreshed." if profile.has_stress else ""
    return replace(
        profile,
        workload=update(examples),
        created=datetime.now(UTC),
        held_out_accuracy=accuracy,
        verdict=verdict,
        notes=tuple(filter(None, (reason, "Refreshed from an earlier calibration.", stress_note))),
        usual_power=usual_power(examples),
    )


def _refreshed(method: Method, model: Model, examples: Examples) -> Model:
    if model.n_levels == 2:
        parameters = method.refresh(model.parts[0], examples.every(method.training_step_s))
        if parameters is not None:
            return Model((parameters,))
    # Between sittings it is mostly the boundary that moves, and the ranking holds.
    log_odds = to_log_odds(read_examples(method, replace(model, shift=0.0), examples))
    ends = [np.median(log_odds[examples.label == label]) for label in (0, examples.n_levels - 1)]
    return replace(model, shift=float(np.mean(ends)))
