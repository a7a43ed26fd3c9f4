"""The one test of whether recordings hold the same signal, whatever their names and formats.

Each moment of signal has a *landmark*: a number made from where the differences between left and
right sensors bend up or down during the next second. Real EEG does not give one landmark twice. A
copy keeps most of them when it is cut, rounded to whole µV, rescaled or given another reference.
"""

import hashlib
import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from datetime import timedelta
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..recording import CHUNK_S, Recording

FINGERPRINT_SIZE = 500

_N_PAIRS = 7
_N_STEPS = 14
_STEP_S = 1 / 16
_MIX = np.uint64(0x9E3779B97F4A7C15)  # 2**64 over the golden ratio, which spreads bits evenly
_LOWEST_LANDMARK = 2**52
"""Landmarks lie between this and its double, so that JSON holds them exactly."""
_KEPT_EVERY_S = 0.5
_JITTER_S = 0.05


@dataclass(frozen=True)
class Excerpt:
    """A period of a recording, by default all of it."""

    recording: Recording
    start_s: float = 0.0
    end_s: float = math.inf
    person: str = ""
    """Whose it is said to be. Empty if nobody is named."""

    @property
    def last_s(self) -> float:
        """Where it ends, which is never after the recording does."""
        return min(self.end_s, self.recording.duration_s)


class Repeat(NamedTuple):
    """A period of an excerpt whose signal an earlier excerpt holds too."""

    start_s: float
    end_s: float
    earlier: Excerpt
    names_another: bool
    """The two excerpts are said to be different people's, so one of them is misfiled."""


class SeenSignal:
    """Remembers excerpts, and finds their signal in later ones. Its time is linear in theirs."""

    def __init__(self) -> None:
        self._first: dict[int, tuple[Excerpt, float]] = {}
        self._again: dict[tuple[int, str], tuple[Excerpt, float]] = {}
        """Where a landmark was seen once more, under another person's name."""
        self._landmarks = lru_cache(maxsize=1)(lambda excerpt: list(_landmarks_of(excerpt)))

    def add(self, excerpt: Excerpt) -> None:
        every = max(round(_KEPT_EVERY_S * excerpt.recording.info.rate_hz), 1)
        for times_s, landmarks in self._landmarks(excerpt):
            kept = zip(times_s[::every].tolist(), landmarks[::every].tolist(), strict=True)
            for t_s, landmark in kept:
                earlier, _ = self._first.setdefault(landmark, (excerpt, t_s))
                if earlier.person != excerpt.person:
                    self._again.setdefault((landmark, excerpt.person), (excerpt, t_s))

    def repeats_in(self, excerpt: Excerpt) -> list[Repeat]:
        """In order of time. Other excerpts of the same open recording do not count."""
        shifts_s: defaultdict[Excerpt, list[float]] = defaultdict(list)
        for times_s, landmarks in self._landmarks(excerpt) if self._first else ():
            if not (known := self._first.keys() & landmarks.tolist()):
                continue
            moments = dict(zip(landmarks.tolist(), times_s.tolist(), strict=True))
            for landmark in sorted(known):
                earlier, t_s = self._again.get((landmark, excerpt.person), self._first[landmark])
                if earlier.recording is not excerpt.recording:
                    shifts_s[earlier].append(moments[landmark] - t_s)
        repeats = [
            Repeat(
                start_s=max(excerpt.start_s, earlier.start_s + shift_s),
                end_s=min(excerpt.last_s, earlier.last_s + shift_s),
                earlier=earlier,
                names_another=len({excerpt.person, earlier.person} - {""}) == 2,
            )
            for earlier, found in shifts_s.items()
            for shift_s in _agreed(found)
            if not _is_another_run(excerpt.recording, earlier.recording, shift_s)
        ]
        return sorted(repeats, key=lambda repeat: (repeat.start_s, -repeat.end_s))


def new_periods(excerpt: Excerpt, repeats: Iterable[Repeat]) -> list[tuple[float, float]]:
    """The start and end of each period that none of these repeats, in order of time, covers."""
    periods, from_s = [], excerpt.start_s
    for repeat in repeats:
        periods.append((from_s, repeat.start_s))
        from_s = max(from_s, repeat.end_s)
    periods.append((from_s, excerpt.last_s))
    return [(start_s, end_s) for start_s, end_s in periods if end_s - start_s > _JITTER_S]


def precedence(recording: Recording) -> tuple[bool, int, bool, bool]:
    """Of files with the same signal, the one that sorts first by this counts: it says the most."""
    is_bare = recording.stored_gauge is None
    return not recording.has_trials, -round(recording.duration_s), is_bare, not recording.start


def fingerprint_of(excerpts: Iterable[Excerpt]) -> frozenset[int]:
    """A few of the signal's landmarks, by which `found_in` knows it again."""
    smallest = np.zeros(0, np.uint64)
    for excerpt in excerpts:
        for _, landmarks in _landmarks_of(excerpt):
            smallest = np.union1d(smallest, landmarks)[:FINGERPRINT_SIZE]
    return frozenset(smallest.tolist())


def found_in(excerpts: Iterable[Excerpt], fingerprint: Collection[int]) -> frozenset[int]:
    """Those numbers of a fingerprint that this signal has too."""
    wanted, found = frozenset(fingerprint), set[int]()
    has_sample_hashes = min(wanted, default=_LOWEST_LANDMARK) < _LOWEST_LANDMARK
    for excerpt in excerpts if wanted else ():
        for _, landmarks in _landmarks_of(excerpt):
            found |= wanted.intersection(landmarks.tolist())
        if has_sample_hashes:
            found |= wanted.intersection(_sample_hashes(excerpt))
    return frozenset(found)


def _agreed(shifts_s: list[float]) -> Iterator[float]:
    """Each shift that two landmarks or more agree on. One alone could be chance."""
    ordered = np.sort(shifts_s)
    for group in np.split(ordered, np.flatnonzero(np.diff(ordered) > _JITTER_S) + 1):
        if len(group) > 1:
            yield float(np.median(group))


def _is_another_run(later: Recording, earlier: Recording, shift_s: float) -> bool:
    """The simulator makes the same signal each time, so only the clock tells its runs apart."""
    if not (later.info.simulated and later.start and earlier.start):
        return False
    return abs(later.start + timedelta(seconds=shift_s) - earlier.start) >= timedelta(seconds=1)


def _landmarks_of(excerpt: Excerpt) -> Iterator[tuple[NDArray[np.float64], NDArray[np.uint64]]]:
    """Times and their landmarks, a chunk at a time."""
    recording, rate_hz = excerpt.recording, excerpt.recording.info.rate_hz
    step = max(round(_STEP_S * rate_hz), 1)
    reach = len(_bend(step)) - 1 + (_N_STEPS - 1) * step
    for span in recording.played_spans:
        first = max(round(excerpt.start_s * rate_hz), span[0])
        stop = min(round(excerpt.last_s * rate_hz), span[1])
        for start in range(first, stop - reach, CHUNK_S * rate_hz):
            chunk = recording.read(start, min(start + CHUNK_S * rate_hz + reach, stop))
            indexes, landmarks = _landmarks(chunk.samples_uv, step)
            yield (start + indexes) / rate_hz, landmarks


def _landmarks(
    samples_uv: NDArray[np.float64], step: int
) -> tuple[NDArray[np.intp], NDArray[np.uint64]]:
    """The samples, of those in (n, 14), at which a landmark begins, and those landmarks."""
    pairs = (samples_uv[:, left] - samples_uv[:, -1 - left] for left in range(_N_PAIRS))
    bends_up = np.array([np.convolve(pair, _bend(step), "valid") > 1e-3 for pair in pairs])
    patterns = np.packbits(bends_up, axis=0)[0]
    is_uniform = np.isin(bends_up.sum(axis=0), (0, _N_PAIRS))
    n = len(patterns) - (_N_STEPS - 1) * step
    landmarks, n_uniform = np.zeros(n, np.uint64), np.zeros(n, np.uint8)
    for later in range(0, _N_STEPS * step, step):
        landmarks = (landmarks + patterns[later : later + n]) * _MIX
        n_uniform += is_uniform[later : later + n]
    # Flat signal and eye movements bend every pair alike, and look the same in everybody.
    telling = np.flatnonzero(n_uniform <= _N_STEPS // 2)
    return telling, landmarks[telling] >> np.uint64(12) | np.uint64(_LOWEST_LANDMARK)


@cache
def _bend(step: int) -> NDArray[np.float64]:
    """A second difference, smoothed against mains hum and the noise of rounding."""
    difference = np.zeros(2 * step + 1)
    difference[::step] = 1, -2, 1
    return np.convolve(difference, np.hanning(2 * step + 1))


def _sample_hashes(excerpt: Excerpt) -> Iterator[int]:
    """Profiles from Mindgauge 0.2 hold these in place of landmarks. Only exact copies match."""
    rate_hz = excerpt.recording.info.rate_hz
    stop = round(excerpt.last_s * rate_hz)
    for start in range(round(excerpt.start_s * rate_hz), stop, CHUNK_S * rate_hz):
        chunk = excerpt.recording.read(start, min(start + CHUNK_S * rate_hz, stop))
        for sample in chunk.samples_uv.astype("<f4"):
            yield int.from_bytes(hashlib.blake2b(sample.tobytes(), digest_size=6).digest())
