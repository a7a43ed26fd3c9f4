"""What a report shows of one recording, from its results."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

import numpy as np

from ....dsp.windows import STEP_S, Array
from ....models.figures import Figures
from ....models.profile import Profile
from ...engine.signal_alone import signal_alone_notes
from ...storage.datasets import UNNAMED
from ...storage.markers import BlockLabel
from ...storage.recordings import Play, TrialRow
from ..entries import Entry, label_of
from ..readings import origin_note, other_person_warning, use_of
from ..results import RecordingResults, Result, Spectra, results_of
from .shift import Shift, describe_shift

WHOLE = BlockLabel("Whole recording", "")
GAUGES = {True: "Workload gauge", False: "Uncalibrated gauge", None: "Gauge, profile not stored"}
"""By whether a reading is calibrated."""


@dataclass
class Observations:
    """The results of one person in one condition, added up."""

    seconds: float = 0.0
    spectra: Spectra = field(default_factory=Spectra)
    workload: defaultdict[str, list[Figures]] = field(default_factory=lambda: defaultdict(list))
    """By the kind of gauge, since readings of different kinds cannot be averaged."""
    trials: list[TrialRow] = field(default_factory=list)
    ratings: defaultdict[str, list[float]] = field(default_factory=lambda: defaultdict(list))

    def add(self, result: Result) -> None:
        self.seconds += result.duration_s
        self.spectra.add(result.spectra)
        calibrated = result.figures.calibrated if result.profiles else None
        self.workload[GAUGES[calibrated]].append(result.figures)
        self.trials += result.trials
        for scale, value in result.ratings.items():
            self.ratings[scale].append(value)


@dataclass(frozen=True, eq=False)
class Summary:
    entry: Entry
    results: RecordingResults
    t: Array
    """The end of every window."""
    workload: Array
    """NaN where withheld."""
    states: Counter[str]
    sensor_shares: Array
    """(14,) the share of the recording, without its pauses, in which each sensor was clean."""
    conditions: dict[BlockLabel, list[Result]]
    shift: Shift
    as_recorded: bool
    origin: str
    """Where the readings come from, as a sentence."""
    other_person: str
    """A warning, if the profile that read it again is not the wearer's."""

    @property
    def warnings(self) -> list[str]:
        recording = self.entry.recording
        return [*map(str, recording.warnings), *signal_alone_notes(recording)]

    @property
    def clean_share(self) -> float:
        return float(self.sensor_shares.mean())


def summarise(entry: Entry, profile: Profile | None, as_whole: bool, play: Play) -> Summary:
    """With as_whole, the recording is one condition instead of those of its blocks."""
    recording, results = entry.recording, results_of(entry, profile, play)
    readings, stored = results.readings, results.stored
    conditions: dict[BlockLabel, list[Result]] = {WHOLE: results.periods} if as_whole else {}
    for result in results.stretches:
        if result.block:
            conditions.setdefault(label_of(result.block), []).append(result)
    t, workload = np.array([(each.t, each.workload) for each in readings], float).reshape(-1, 2).T
    t, workload = _with_holes(t, workload)
    n_played = sum(stop - first for first, stop in recording.played_spans)
    profiles = stored.profiles if stored else [use_of(profile)]
    person = "" if entry.person == UNNAMED else entry.person
    return Summary(
        entry=entry,
        results=results,
        t=t,
        workload=workload,
        states=Counter(each.state for each in readings),
        sensor_shares=results.whole.spectra.clean_s / max(n_played // recording.info.rate_hz, 1),
        conditions=conditions,
        shift=describe_shift(recording, readings, profiles, stored),
        as_recorded=stored is not None,
        origin=origin_note(recording, profile),
        other_person=other_person_warning(recording, profile, person),
    )


def _with_holes(t: Array, workload: Array) -> tuple[Array, Array]:
    """With NaN where no reading was stored, so that no line is drawn across."""
    holes = [np.arange(t[n] + STEP_S, t[n + 1], STEP_S) for n in np.flatnonzero(np.diff(t) > 1)]
    all_t = np.concatenate([t, *holes])
    order = all_t.argsort()
    return all_t[order], np.append(workload, np.full(len(all_t) - len(t), np.nan))[order]
