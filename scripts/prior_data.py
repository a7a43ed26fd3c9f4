"""Which differences in the public data sets teach the default method's prior."""

from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from mindgauge.app.offline.labelled_windows import LabelledWindows, inside
from mindgauge.app.offline.labelling import Selection, label_people
from mindgauge.app.storage.datasets import MODERATE, read_dataset
from mindgauge.app.storage.recordings import ReadOptions
from mindgauge.dsp.covariances import mirrored
from mindgauge.models.default import DefaultMethod, completed
from mindgauge.models.prior import learn_prior

# Set -> kind of work -> its low blocks and its high blocks, each named by task or by level.
KINDS = {
    "rit": {"matb": ({"matb-watch", "tones-listen"}, {"matb"}),
            "tones": ({"tones-listen"}, {"tones"})},
    "nback": {"n-back": ({"low"}, {"high"}), "n-back and rest": ({"rest"}, {"high"})},
    "kgp": {"dual n-back": ({"low"}, {"high"})},
    "stew": {"simkap": ({"rest"}, {"high"})},
    "sam40": {"short tests": ({"rest"}, {"high"})},
}  # fmt: skip
SESSIONS = {"sam40": ("1", "2")}
"""The third trial is kept out, so that it can still test a later run."""
SESSIONS_ARE_DAYS = {"rit"}
SET_WEIGHTS = {"nback": 0.4, "kgp": 0.4}
"""These hold little signal, so their drift counts for less."""
DRIFT_WEIGHTS = {"moment": 1.0, "block": 1.0, "day": 1.0, "person": 0.5}
MOMENT_S, LONGEST_BLOCK_S = 20, 300


@dataclass
class Lessons:
    """What one person's recordings show."""

    effects: dict
    drifts: dict
    middle: np.ndarray


def read_everyone(data, progress=lambda items, total, label: items):
    """(set, person) -> Lessons"""
    found = {}
    for name in KINDS:
        selection = Selection(sessions=SESSIONS.get(name, ()), n_levels=2)
        rows, _ = read_dataset([data / name / "dataset.csv"], pick=selection.pick)
        # kgp's two middle tasks are both harder than its low one.
        rows = [replace(row, level="high") if row.level == MODERATE else row for row in rows]
        people = label_people(rows, selection)
        for person in progress(people, len(people), name):
            if lessons := _lessons(name, person):
                found[name, person.name] = lessons
    return found


def build_prior(everyone):
    effects, drifts, middles = defaultdict(list), defaultdict(list), defaultdict(list)
    for (name, _), lessons in everyone.items():
        middles[name].append(lessons.middle)
        for kind, effect in lessons.effects.items():
            effects[kind].append(effect)
        for source, rows in lessons.drifts.items():
            drifts[source, name] += rows
    for name, rows in middles.items():
        mean = np.mean(rows, axis=0)
        drifts["person", name] = list(rows - (mean + mirrored(mean)) / 2)
    weighted = []
    for source, weight in DRIFT_WEIGHTS.items():
        shares = {name: SET_WEIGHTS.get(name, 1) for name in KINDS if drifts[source, name]}
        for name, share in shares.items():
            weighted.append((weight * share / sum(shares.values()), np.array(drifts[source, name])))
    block_drift = np.array([row for name in KINDS for row in drifts["block", name]])
    prior = learn_prior(list(map(np.array, effects.values())), weighted, block_drift)
    return {name: values.round(4 if name == "drift" else 6) for name, values in prior.items()}


def _lessons(name, person):
    played = LabelledWindows(person, DefaultMethod(), ReadOptions())
    means, moments, blocks, days = {}, [], defaultdict(list), defaultdict(lambda: defaultdict(list))
    for stretch in (block.stretch for block in person.blocks):
        if (windows := _whole_windows(played, stretch)) is None:
            continue
        means[stretch] = windows.features.mean(axis=0)
        moments += _about_their_mean(_pieces(windows, stretch, MOMENT_S))
        if name in SESSIONS_ARE_DAYS:
            work = stretch.task if stretch.level == "high" else stretch.level
            blocks[stretch.session, work] += _pieces(windows, stretch, 0.9 * LONGEST_BLOCK_S)
            days[stretch.task][stretch.session].append(means[stretch])
        elif len({block.stretch.session for block in person.blocks}) > 1:
            blocks[stretch.level].append(means[stretch])

    def mean_of(names, session=None):
        rows = [
            mean
            for stretch, mean in means.items()
            if names & {stretch.task, stretch.level} and session in (None, stretch.session)
        ]
        return np.mean(rows, axis=0) if rows else None

    effects = {}
    for kind, sides in KINDS[name].items():
        sessions = dict.fromkeys(stretch.session for stretch in means)
        pairs = ([mean_of(side, session) for side in sides] for session in sessions)
        steps = [high - low for low, high in pairs if low is not None and high is not None]
        if not steps:
            return None  # a sensor was bad throughout
        effects[kind] = np.mean(steps, axis=0)
    by_day = ([np.mean(rows, axis=0) for rows in each.values()] for each in days.values())
    drifts = {
        "moment": moments,
        "block": [row for rows in blocks.values() for row in _about_their_mean(rows)],
        "day": [row for rows in by_day for row in _about_their_mean(rows)],
    }
    return Lessons(effects, drifts, (mean_of({"rest", "low"}) + mean_of({"high"})) / 2)


def _whole_windows(played, stretch):
    """A window a second, with any sensor that dropped out filled in. None if one never read."""
    _, windows = played.play(stretch.path)
    if not windows:
        return None
    windows = windows[inside(windows.t, stretch) & (windows.t % 1 == 0)]
    is_whole = windows.usable.all(axis=1)
    if is_whole.sum() < 4:
        return None
    reference = windows.features[is_whole].mean(axis=0)
    every_sensor = np.ones(windows.usable.shape[1], bool)
    return replace(
        windows, features=completed(windows.features, windows.usable, every_sensor, reference)
    )


def _pieces(windows, stretch, least_s):
    """The mean features of equal parts of a stretch."""
    seconds = min(stretch.end_s, windows.t[-1]) - stretch.start_s
    edges_s = stretch.start_s + np.linspace(0, seconds, max(1, int(seconds // least_s)) + 1)
    parts = (inside(windows.t, replace(stretch, start_s=a, end_s=b)) for a, b in pairwise(edges_s))
    return [windows.features[rows].mean(axis=0) for rows in parts if rows.sum() >= 4]


def _about_their_mean(rows):
    """Scaled up for the freedom that the mean takes."""
    n = len(rows)
    return list((rows - np.mean(rows, axis=0)) * np.sqrt(n / (n - 1))) if n > 1 else []
