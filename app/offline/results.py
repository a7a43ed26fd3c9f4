"""The results: a row for each stretch of each recording. Reports and exports all read them."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

import numpy as np

from ...device.chunk import Chunk
from ...dsp.quality import OK
from ...dsp.spectra import periodograms
from ...dsp.windows import WINDOW_S, Array, Mask
from ...models.estimate import Estimate
from ...models.figures import Figures, Readings, as_array, figures_of
from ...models.profile import Profile
from ...montage import CHANNELS
from ..storage.datasets import Stretch
from ..storage.markers import ISA, block_ratings, phases_in, ratings_in
from ..storage.recordings import Play, ProfileUse, Recording, StoredGauge, TrialRow, trials_of
from .entries import Entry
from .readings import gauge_to_show, read_afresh, use_of

FREQS_HZ = np.arange(46.0)
ARTEFACT_UV = 300

_TRIAL_SLACK_S = 0.1  # a block's first stimulus and its marker are timed separately


@dataclass
class Spectra:
    """The sum of the clean seconds' spectra at each sensor, and how many there were."""

    sums: Array = field(default_factory=lambda: np.zeros((len(FREQS_HZ), len(CHANNELS))))
    clean_s: Array = field(default_factory=lambda: np.zeros(len(CHANNELS)))

    def add(self, other: "Spectra") -> None:
        self.sums += other.sums
        self.clean_s += other.clean_s

    @property
    def psd(self) -> Array:
        """(f, 14) in µV²/Hz, with NaN for a sensor that never had a clean second."""
        return self.sums / np.where(self.clean_s, self.clean_s, np.nan)


@dataclass(frozen=True, eq=False)
class Result:
    """One stretch: a phase, a block, or a recording that has neither."""

    entry: Entry
    name: str
    """A phase's name or a block's task. Empty for a whole recording."""
    start_s: float
    end_s: float
    block: Stretch | None = None
    figures: Figures = field(default_factory=Figures)
    profiles: tuple[ProfileUse, ...] = ()
    """Those that gave its readings. Empty if the file does not say."""
    spectra: Spectra = field(default_factory=Spectra)
    trials: tuple[TrialRow, ...] = ()
    ratings: dict[str, float] = field(default_factory=dict)
    """The mean answer on each scale."""

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s

    @property
    def spans(self) -> list[tuple[float, float]]:
        """Its time without pauses, and without what another entry counts, such as a refresh."""
        recording = self.entry.recording
        rate_hz = recording.info.rate_hz
        # `gather` has already given each block to one entry alone.
        periods = ((self.start_s, self.end_s),) if self.block else self.entry.new_periods
        spans = (
            (max(self.start_s, from_s, first / rate_hz), min(self.end_s, to_s, stop / rate_hz))
            for first, stop in recording.played_spans
            for from_s, to_s in periods
        )
        return [(start_s, end_s) for start_s, end_s in spans if start_s < end_s]

    @property
    def counted_s(self) -> float:
        return sum(end_s - start_s for start_s, end_s in self.spans)

    def own(self, readings: Readings) -> Readings:
        """Those of its recording's readings that it counts."""
        t = readings["t"]
        pieces = (
            readings[t.searchsorted(start_s + WINDOW_S) : t.searchsorted(end_s, "right")]
            for start_s, end_s in self.spans
        )
        return np.concatenate([readings[:0], *pieces])

    @property
    def started(self) -> datetime | None:
        """Its local time, if the recording tells."""
        start = self.entry.recording.start
        return start + timedelta(seconds=self.start_s) if start else None


@dataclass(frozen=True, eq=False)
class RecordingResults:
    """All that one pass over a recording finds."""

    entry: Entry
    stretches: list[Result]
    """Its phases and blocks, in order of time."""
    periods: list[Result]
    """The time that no other entry counts already. As a rule that is one period: all of it."""
    whole: Result
    readings: list[Estimate]
    stored: StoredGauge | None
    """None if the readings were computed afresh."""

    @property
    def rows(self) -> list[Result]:
        """What it adds to the table."""
        return self.stretches or self.periods


def results_of(
    entry: Entry, profile: Profile | None = None, play: Play = Recording.chunks
) -> RecordingResults:
    """From the recorded readings, unless there are none or a profile is to read it again."""
    recording = entry.recording
    stretches = sorted(_stretches_of(entry), key=lambda each: each.start_s)
    periods = [Result(entry, "", start_s, end_s) for start_s, end_s in entry.new_periods]
    every = [Result(entry, "", 0.0, recording.duration_s), *stretches, *periods]
    stored = gauge_to_show(recording, profile)
    readings = list(stored.readings) if stored else []
    for chunk, judged in read_afresh(recording, profile, play):
        if judged:
            readings += [] if stored else judged
            _add_spectra(every, *_seconds(chunk, judged))
    values, uses = as_array(readings), stored.profiles if stored else [use_of(profile)]
    trials = [row for row in trials_of(recording) if row.kind == "trial"]
    whole, *rest = (
        replace(
            each,
            figures=_figures(each, values),
            profiles=_in_use(uses, each),
            trials=tuple(
                row for row in trials if each.start_s <= row.onset_s + _TRIAL_SLACK_S < each.end_s
            ),
            ratings=ratings,
        )
        for each, ratings in zip(every, _ratings(recording, every), strict=True)
    )
    n = len(stretches)
    return RecordingResults(entry, rest[:n], rest[n:], whole, readings, stored)


def response_time_s(trials: Iterable[TrialRow]) -> float:
    """The median of the correct responses, or NaN."""
    times_s = [row.response_time_s for row in trials if row.correct and row.response_time_s]
    return float(np.median(times_s)) if times_s else math.nan


def correct_share(trials: Iterable[TrialRow]) -> float:
    """NaN without trials."""
    marks = [row.correct for row in trials if row.correct is not None]
    return sum(marks) / len(marks) if marks else math.nan


def _stretches_of(entry: Entry) -> Iterator[Result]:
    duration_s = entry.recording.duration_s
    for block in entry.stretches:
        end_s = max(min(block.end_s, duration_s), block.start_s)
        yield Result(entry, block.task or "task", block.start_s, end_s, block)
    for phase in phases_in(entry.recording.markers, duration_s):
        if any(
            phase.start_s < end_s and start_s < phase.end_s for start_s, end_s in entry.new_periods
        ):
            yield Result(entry, phase.name, phase.start_s, phase.end_s)


def _figures(result: Result, readings: Readings) -> Figures:
    refills_s = WINDOW_S * max(len(result.spans) - 1, 0)
    away_s = result.duration_s - result.counted_s + refills_s
    return figures_of(result.own(readings), result.start_s, result.end_s, away_s)


def _in_use(uses: Sequence[ProfileUse], result: Result) -> tuple[ProfileUse, ...]:
    first = max(sum(use.from_s <= result.start_s + WINDOW_S for use in uses) - 1, 0)
    return (*uses[first : first + 1], *(u for u in uses[first + 1 :] if u.from_s <= result.end_s))


def _ratings(recording: Recording, results: Sequence[Result]) -> Iterator[dict[str, float]]:
    """A block has the ratings that were asked after it. Any other stretch has those given in it."""
    given = ratings_in(recording.markers)
    after_blocks = {
        scale: {m.onset_s: value for m, value in block_ratings(recording.markers, scale).items()}
        for scale in {rating.scale for rating in given if not rating.is_overall} - {ISA}
    }
    for result in results:
        answers: dict[str, list[float]] = {}
        for rating in given:
            is_inside = result.start_s <= rating.t < result.end_s
            if rating.is_overall or (is_inside and (not result.block or rating.scale == ISA)):
                answers.setdefault(rating.name, []).append(rating.value)
        means = {scale: sum(values) / len(values) for scale, values in answers.items()}
        if block := result.block:
            asked = {scale: values.get(block.start_s) for scale, values in after_blocks.items()}
            asked["workload"] = block.rating
            means |= {scale: value for scale, value in asked.items() if value is not None}
        yield means


def _add_spectra(results: Iterable[Result], starts_s: Array, psd: Array, clean: Mask) -> None:
    for result in results:
        if len(starts_s) and result.start_s <= starts_s[-1] and starts_s[0] < result.end_s:
            within = (starts_s >= result.start_s) & (starts_s + 1 <= result.end_s)
            used = clean & within[:, None]
            result.spectra.add(Spectra(np.einsum("sfc,sc->fc", psd, used), used.sum(axis=0)))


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
