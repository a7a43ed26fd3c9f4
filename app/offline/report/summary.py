"""One pass over a recording, through the live pipeline, that keeps only what a report shows."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace

import numpy as np

from ....device.chunk import Chunk
from ....dsp.quality import OK
from ....dsp.spectra import periodograms
from ....dsp.windows import STEP_S, WINDOW_S, Array, Mask
from ....models.estimate import Estimate
from ....models.profile import Profile
from ....montage import CHANNELS
from ...engine.signal_alone import signal_alone_notes
from ...storage.datasets import UNNAMED, Stretch
from ...storage.markers import BlockLabel, block_ratings
from ...storage.recordings import Play, TrialRow, trials_of
from ..entries import Entry, label_of
from ..labelled_windows import inside
from ..readings import gauge_to_show, origin_note, other_person_warning, read_afresh, use_of
from .shift import Shift, describe_shift

FREQS_HZ = np.arange(46.0)
ARTEFACT_UV = 300
WHOLE = BlockLabel("Whole recording", "")
GAUGES = {True: "Workload gauge", False: "Uncalibrated gauge", None: "Gauge, profile not stored"}
"""By whether a reading is calibrated."""

_TRIAL_SLACK_S = 0.1  # a block's first stimulus and its marker are timed separately


@dataclass
class Observations:
    """What was seen in one condition. Those of a person's recordings add up."""

    seconds: float = 0.0
    psd_sum: Array = field(default_factory=lambda: np.zeros((len(FREQS_HZ), len(CHANNELS))))
    clean_seconds: Array = field(default_factory=lambda: np.zeros(len(CHANNELS)))
    workload: defaultdict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    """By the kind of gauge, since readings of different kinds cannot be averaged."""
    trials: list[TrialRow] = field(default_factory=list)
    ratings: defaultdict[str, list[float]] = field(default_factory=lambda: defaultdict(list))

    def add(self, other: "Observations") -> None:
        self.seconds += other.seconds
        self.psd_sum += other.psd_sum
        self.clean_seconds += other.clean_seconds
        for gauge, values in other.workload.items():
            self.workload[gauge] += values
        self.trials += other.trials
        for scale, values in other.ratings.items():
            self.ratings[scale] += values

    @property
    def psd(self) -> Array:
        """(f, 14) in µV²/Hz, with NaN for a sensor that never had a clean second."""
        return self.psd_sum / np.where(self.clean_seconds, self.clean_seconds, np.nan)


@dataclass(frozen=True, eq=False)
class Summary:
    entry: Entry
    t: Array
    """The end of every window."""
    workload: Array
    """NaN where withheld."""
    states: Counter[str]
    sensor_shares: Array
    """(14,) the share of the recording, without its pauses, in which each sensor was clean."""
    conditions: dict[BlockLabel, Observations]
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
    recording = entry.recording
    blocks = [(label_of(stretch), stretch) for stretch in entry.stretches]
    if as_whole:
        whole = Stretch(recording.path, entry.person, session="", task="", level="")
        blocks = [(WHOLE, replace(whole, start_s=a, end_s=b)) for a, b in entry.new_periods]
    conditions = {label: Observations() for label, _ in blocks}
    bounds_s = np.array([(each.start_s, each.end_s) for _, each in blocks]).reshape(-1, 2)
    stored = gauge_to_show(recording, profile)
    readings = list(stored.readings) if stored else []
    clean_seconds = np.zeros(len(CHANNELS))
    for chunk, judged in read_afresh(recording, profile, play):
        if not judged:
            continue
        if not stored:
            readings += judged
        starts_s, psd, clean = _seconds(chunk, judged)
        clean_seconds += clean.sum(axis=0)
        within = (starts_s >= bounds_s[:, :1]) & (starts_s + 1 <= bounds_s[:, 1:])
        for index in np.flatnonzero(within.any(axis=1)):
            label, _ = blocks[index]
            seen = conditions[label]
            used = clean & within[index, :, None]
            seen.psd_sum += np.einsum("sfc,sc->fc", psd, used)
            seen.clean_seconds += used.sum(axis=0)
    t, workload = np.array([(each.t, each.workload) for each in readings], float).reshape(-1, 2).T
    _add_responses(entry, blocks, conditions)
    for label, stretch in blocks:
        seen = conditions[label]
        seen.seconds += max(min(stretch.end_s, recording.duration_s) - stretch.start_s, 0)
        for n in np.flatnonzero(inside(t, stretch) & np.isfinite(workload)):
            calibrated = None if stored and not stored.has_flags else readings[n].calibrated
            seen.workload[GAUGES[calibrated]].append(float(workload[n]))
    t, workload = _with_holes(t, workload)
    n_played = sum(stop - first for first, stop in recording.played_spans)
    profiles = stored.profiles if stored else [use_of(profile)]
    person = "" if entry.person == UNNAMED else entry.person
    return Summary(
        entry=entry,
        t=t,
        workload=workload,
        states=Counter(each.state for each in readings),
        sensor_shares=clean_seconds / max(n_played // recording.info.rate_hz, 1),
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


def _seconds(chunk: Chunk, estimates: list[Estimate]) -> tuple[Array, Array, Mask]:
    """Each whole second's start, its spectrum (s, f, 14), and which sensors were clean (s, 14)."""
    rate_hz = chunk.info.rate_hz
    n = len(chunk) // rate_hz
    starts_s = chunk.first_index / rate_hz + np.arange(n, dtype=np.float64)
    samples = chunk.samples_uv[: n * rate_hz].reshape(n, rate_hz, len(CHANNELS))
    psd = np.zeros((n, len(FREQS_HZ), len(CHANNELS)))
    measured = periodograms(samples, rate_hz, rate_hz, rate_hz)[:, 0, : len(FREQS_HZ)]
    psd[:, : measured.shape[1]] = measured
    clean = np.ptp(samples, axis=1) < ARTEFACT_UV
    clean[chunk.filled[: n * rate_hz].reshape(n, rate_hz).any(axis=1)] = False
    by_end = {each.t: each for each in estimates}
    for second, start_s in enumerate(starts_s):
        judged = by_end.get(max(start_s + 1, WINDOW_S), estimates[-1])
        clean[second] &= [
            judged.state == OK and name not in judged.bad_sensors for name in CHANNELS
        ]
    return starts_s, psd, clean


def _add_responses(
    entry: Entry,
    blocks: list[tuple[BlockLabel, Stretch]],
    conditions: dict[BlockLabel, Observations],
) -> None:
    markers = entry.recording.markers
    trials = [row for row in trials_of(entry.recording) if row.kind == "trial"]
    onsets_s = np.array([row.onset_s for row in trials]) + _TRIAL_SLACK_S
    scales = {m.text.split("/")[1] for m in markers if m.text.startswith("rating/")}
    rated = {
        scale: {marker.onset_s: value for marker, value in block_ratings(markers, scale).items()}
        for scale in scales - {"workload"}
    }
    for label, stretch in blocks:
        seen = conditions[label]
        within = (onsets_s >= stretch.start_s) & (onsets_s < stretch.end_s)
        seen.trials += [trials[row] for row in np.flatnonzero(within)]
        given = {scale: values.get(stretch.start_s) for scale, values in rated.items()}
        for scale, value in {"workload": stretch.rating, **given}.items():
            if value is not None:
                seen.ratings[scale].append(value)
