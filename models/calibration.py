"""From labelled windows to a profile, and from a minute of new ones to a refreshed profile."""

from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from typing import NamedTuple

import numpy as np

from .gauge import fit_model, read_examples
from .history import before_learning, entries, grown_model, with_history
from .importance import artefact_warning, following, sensor_importance
from .method import Method, Parameters
from .methods import get_method
from .profile import Model, Profile, Verdict
from .smoothing import to_log_odds
from .verdict import check, verdict_after_refresh
from .windows import Examples


class Priors(NamedTuple):
    """What a method knows before it sees the wearer, for each state."""

    workload: tuple[Parameters, ...] = ()
    stress: tuple[Parameters, ...] = ()


def fit_profile(
    wearer: str,
    method_name: str,
    examples: Examples,
    priors: Priors,
    grows_from: Profile | None = None,
    fingerprint: frozenset[int] = frozenset(),
) -> Profile:
    """With `grows_from`, that profile's blocks count too, but only new blocks are held out.

    `fingerprint` is of the examples' signal. The test leaves out what was learnt from that before.
    """
    method = get_method(method_name)
    blocks = method.keep(examples.every(method.training_step_s))
    if blocks is None:
        grows_from = None

    def fit(earlier: Profile | None, some: Examples) -> Model:
        kept = method.keep(some.every(method.training_step_s)) if earlier else None
        if earlier is None or kept is None:
            return fit_model(method, some, priors.workload)
        return grown_model(entries(earlier), kept, priors.workload, fingerprint, is_refresh=False)

    workload = fit(grows_from, examples)
    tested_from = before_learning(grows_from, fingerprint) if grows_from else None
    result = check(method, examples, partial(fit, tested_from))
    followed = following(examples, read_examples(method, workload, examples))
    profile = Profile(
        wearer=wearer,
        method=method_name,
        workload=workload,
        held_out_accuracy=result.accuracy,
        verdict=result.verdict,
        notes=(result.reason,) if result.reason else (),
        sensor_importance=sensor_importance(followed),
        warning="" if result.verdict is Verdict.UNUSABLE else artefact_warning(followed),
        starts_afresh=grows_from is None,
        blocks=blocks,
        fingerprint=fingerprint,
    )
    return _with_stress(profile, method, examples.for_stress(), priors)


def _with_stress(profile: Profile, method: Method, examples: Examples, priors: Priors) -> Profile:
    if len(np.unique(examples.label)) < 2:
        return profile
    fit = partial(fit_model, method, priors=priors.stress)
    result = check(method, examples, fit)
    if result.verdict is Verdict.GOOD:
        return replace(profile, stress=fit(examples), stress_accuracy=result.accuracy)
    note = "There is no stress gauge, because held-out blocks did not support one."
    return replace(profile, stress_accuracy=result.accuracy, notes=(*profile.notes, note))


def refresh_profile(
    profile: Profile, examples: Examples, priors: Priors, fingerprint: frozenset[int]
) -> Profile:
    method = get_method(profile.method)
    if tested_from := before_learning(profile, fingerprint):
        result = check(method, examples, partial(refreshed_model, tested_from, priors=priors))
        result = verdict_after_refresh(tested_from.verdict, result, examples.n_levels)
    else:
        result = check(method, examples, partial(fit_model, method, priors=priors.workload))
    accuracy, verdict, reason = result
    stress_note = "The stress gauge was not refreshed." if profile.has_stress else ""
    fresh = replace(
        profile,
        workload=refreshed_model(profile, examples, priors, fingerprint),
        created=datetime.now(UTC),
        held_out_accuracy=accuracy,
        verdict=verdict,
        notes=tuple(filter(None, (reason, "Refreshed from an earlier calibration.", stress_note))),
        is_refresh=True,
        starts_afresh=False,
        blocks=method.keep(examples.every(method.training_step_s)),
        fingerprint=fingerprint,
    )
    return with_history(fresh, entries(profile))


def refreshed_model(
    profile: Profile, examples: Examples, priors: Priors, fingerprint: frozenset[int] = frozenset()
) -> Model:
    method, model = get_method(profile.method), profile.workload
    blocks = method.keep(examples.every(method.training_step_s))
    if blocks is not None:
        return grown_model(entries(profile), blocks, priors.workload, fingerprint, is_refresh=True)
    # This method keeps no blocks, so only the boundary moves. It changes most between sittings.
    log_odds = to_log_odds(read_examples(method, replace(model, shift=0.0), examples))
    ends = [np.median(log_odds[examples.label == label]) for label in (0, examples.n_levels - 1)]
    return replace(model, shift=float(np.mean(ends)))
