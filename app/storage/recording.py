"""A recording on disk, whatever its format, and what is stored beside it."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...device.chunk import Chunk, StreamInfo, indices_to_fill
from ...models.estimate import Estimate
from ..errors import InputError
from .doubt import Doubt, FirstRows, Option
from .markers.marker import Marker

GAP = "BAD_gap"
PADDING = "BAD_padding"
CHUNK_S = 30
MAX_RATE_HZ = 16384
OUTCOMES = ("finished", "stopped", "crashed")
UNITS = ("uV", "mV", "V", "counts14", "counts16", "signed14", "signed16")

Span = tuple[int, int]
"""Sample indexes: the first, and the one after the last."""


@dataclass(frozen=True)
class Details:
    """What the user says about a recording."""

    participant: str = ""
    study: str = ""
    """Its activity: a study's title, or a scenario's name."""
    notes: str = ""
    session: str = ""
    """If it is empty, a person's recordings are numbered by their starts."""

    @property
    def is_calibration(self) -> bool:
        """Whether the guide recorded it, for a calibration or a refresh."""
        return self.study in ("Calibration", "Refresh")


@dataclass(frozen=True)
class Correction:
    """What was said about a recording afterwards. None leaves a thing as it was recorded."""

    participant: str | None = None
    study: str | None = None
    session: str | None = None
    outcome: str | None = None
    """One of OUTCOMES. Empty leaves it to the recording again."""
    excluded: str | None = None
    """Why no report or export may count it. Empty if they may."""

    def applied_to(self, details: Details) -> Details:
        given = {name: getattr(self, name) for name in ("participant", "study", "session")}
        return replace(details, **{name: text for name, text in given.items() if text is not None})


@dataclass(frozen=True)
class ReadOptions:
    """What a file may leave unsaid."""

    serial: str | None = None
    """The dongle's serial number, which decrypts a capture."""
    channel_order: str | None = None
    """For unnamed columns: "standard", "wire", or every column's name, with commas between."""
    rate_hz: int | None = None
    """For a table that does not state its rate."""
    feature_report: str | None = None
    """In hex. It decrypts a capture of an EPOC X from firmware 0x73F on."""
    units: str | None = None
    """What the file's numbers are, as one of UNITS, whatever the file says or suggests."""
    in_memory: bool = False
    """Keep a table's numbers in memory once parsed, which is quicker if all will be read."""


@dataclass(frozen=True)
class ProfileUse:
    """A profile, and from when it was in use. The uncalibrated gauge has no wearer."""

    from_s: float
    wearer: str = ""
    work: str = ""
    method: str = ""
    calibrated_at: str = ""
    """ISO 8601, unless a spreadsheet has reworded it."""
    verdict: str = ""
    accuracy: float | None = None

    @property
    def calibrated_on(self) -> str:
        return self.calibrated_at[:16].replace("T", " ").partition(" ")[0]


@dataclass(frozen=True, eq=False)
class StoredGauge:
    """What the gauge showed while a recording was made."""

    readings: list[Estimate]
    """In time order, and never empty. None has a remedy, since it is too late for one."""
    alerts_held_back: list[bool]
    """For each reading."""
    has_flags: bool
    """Version 1 does not say whether a reading was degraded, calibrated, checked or held back."""
    profiles: list[ProfileUse]
    """In time order. Version 1 has none."""
    alert_threshold: float | None = None
    n_damaged_rows: int = 0
    """Rows of the status file that could not be read, so that their readings are missing."""

    def profile_at(self, t_s: float) -> ProfileUse | None:
        later = bisect_right(self.profiles, t_s, key=lambda use: use.from_s)
        return self.profiles[max(later - 1, 0)] if self.profiles else None


@dataclass(frozen=True)
class TrialRow:
    """A row of the table of trials and ratings that lies beside a study's recording."""

    kind: str
    """trial, practice or rating."""
    block: int = 0
    """Counted from 1. Practice, and a rating that is not about a block, have 0."""
    task: str = ""
    level: str = ""
    stress: str = ""
    onset_s: float = 0.0
    """When the stimulus or the question was painted, in the recording's time."""
    stimulus: str = ""
    """What was shown, or a rating's scale."""
    target: bool | None = None
    response: str = ""
    response_time_s: float | None = None
    """None without a response, or if a pause fell between the stimulus and the response."""
    correct: bool | None = None
    """A trial without a response is wrong. None for a rating."""
    rating: float | None = None
    late_s: float | None = None
    """How long after its deadline the stimulus was painted."""


@dataclass(frozen=True, eq=False)
class Recording:
    """Samples are fetched when asked for, so any thread may read and nothing needs closing."""

    path: Path
    format: str
    info: StreamInfo
    n_samples: int
    fetch: Callable[[int, int], Chunk] = field(repr=False)
    markers: tuple[Marker, ...] = ()
    gaps: tuple[Marker, ...] = ()
    """Stretches that were lost or damaged, in order and apart from each other."""
    warnings: tuple[str | Doubt, ...] = ()
    """What is damaged or left out, and each assumption that an option could correct."""
    details: Details = field(default_factory=Details)
    start: datetime | None = None
    """The local time of the first sample, with no zone. None if the file does not tell."""
    is_ours: bool = False
    """Mindgauge wrote it, so it may have a status file and other parts."""
    recording_id: str = ""
    """Shared by all its parts. Empty if it has no status file that says."""
    load_gauge: Callable[[], StoredGauge | None] | None = field(default=None, repr=False)
    """None without a status file."""
    has_trials: bool = False
    own_markers: tuple[Marker, ...] = field(default=(), repr=False)
    """Those that the file itself holds, before any corrections."""
    correction: Correction | None = None
    """`details` has it applied already."""
    is_left_open: bool = False
    """Its writer has not closed it, because that is still at work or has crashed."""
    lacks_signal: bool = False
    """A part is missing, or its end may be, so more was lost than its gaps show."""
    parts: tuple["Part", ...] = ()
    """The files that it was joined from, if it was opened with its other parts."""
    stated_units: str | None = None
    """What the file says its numbers are, as one of UNITS. Opening it turns them into µV."""
    signed_units: str | None = None
    """What whole numbers about zero are, if the program that wrote the file tells."""
    settled: tuple[Option, ...] = ()
    """Of the rate and the units, those that its format leaves the user no say in."""
    first_rows: FirstRows | None = None
    """Its columns, if the sensors among them were named by the user or by an assumption."""
    after_pauses: Callable[[Marker], Marker] = field(default=lambda marker: marker, repr=False)
    """Moves a marker that was timed by counting a table's rows, as if none were missing."""

    @cached_property
    def stored_gauge(self) -> StoredGauge | None:
        """What the gauge showed at the time. It is loaded late, so that opening stays quick."""
        return self.load_gauge() if self.load_gauge else None

    @property
    def duration_s(self) -> float:
        return self.n_samples / self.info.rate_hz

    @property
    def exclusion(self) -> str:
        """The sentence that says that it is excluded and why, or nothing."""
        why = self.correction.excluded if self.correction else None
        return f"{self.path.name} is excluded: {why.rstrip('.')}." if why else ""

    def read(self, start: int, stop: int) -> Chunk:
        """The samples from start to stop, or as many of them as exist."""
        start = min(max(start, 0), self.n_samples)
        stop = min(max(stop, start), self.n_samples)
        filled = np.zeros(stop - start, bool)
        firsts, ends = self._gap_bounds
        for gap in range(ends.searchsorted(start, "right"), firsts.searchsorted(stop)):
            filled[max(firsts[gap] - start, 0) : ends[gap] - start] = True
        return replace(self.fetch(start, stop), info=self.info, filled=filled)

    @cached_property
    def pauses(self) -> list[Span]:
        """The long gaps between its parts, which playing jumps over as the live source did."""
        rate_hz, spans = self.info.rate_hz, []
        for earlier, later in pairwise(self.parts):
            resumes = indices_to_fill(earlier.end_index, later.first_index, rate_hz).start
            if resumes > earlier.end_index:
                spans.append((earlier.end_index, resumes - resumes % rate_hz))
        return spans

    @property
    def played_spans(self) -> list[Span]:
        """What lies between the pauses."""
        edges = [0, *(index for pause in self.pauses for index in pause), self.n_samples]
        return list(zip(edges[::2], edges[1::2], strict=True))

    def chunks(self, seconds: float = CHUNK_S) -> Iterator[Chunk]:
        """All of it in order, but for the pauses."""
        step = max(round(seconds * self.info.rate_hz), 1)
        for first, stop in self.played_spans:
            for start in range(first, stop, step):
                chunk = self.read(start, min(start + step, stop))
                yield replace(chunk, after_pause=True) if start == first > 0 else chunk

    @cached_property
    def _gap_bounds(self) -> NDArray[np.int64]:
        spans = [span_of(gap, self.info.rate_hz) for gap in self.gaps]
        return np.array(spans, np.int64).reshape(-1, 2).T.copy()


@dataclass(frozen=True)
class Part:
    """One file, at its place in a whole recording."""

    file: Recording
    first_index: int

    @property
    def end_index(self) -> int:
        return self.first_index + self.file.n_samples

    @property
    def start_s(self) -> float:
        return self.first_index / self.file.info.rate_hz


Play = Callable[[Recording], Iterable[Chunk]]
"""`Recording.chunks`, or something that wraps it in a progress bar."""


def changed_in_use(path: Path) -> InputError:
    return InputError(f"{path.name} changed while in use. Open it again.")


def span_of(marker: Marker, rate_hz: int) -> Span:
    return round(marker.onset_s * rate_hz), round((marker.onset_s + marker.duration_s) * rate_hz)


def spans_where(flags: NDArray[np.bool_], first_index: int = 0) -> list[Span]:
    """Each run of True."""
    edges = (np.flatnonzero(np.diff(flags, prepend=False, append=False)) + first_index).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def gaps_from(spans: Iterable[Span], rate_hz: int, n_samples: int) -> tuple[Marker, ...]:
    """The spans as gaps: sorted, joined where they touch, and cut to the recording."""
    joined: list[list[int]] = []
    for start, stop in sorted(spans):
        start, stop = max(start, 0), min(stop, n_samples)
        if joined and start <= joined[-1][1]:
            joined[-1][1] = max(joined[-1][1], stop)
        elif start < stop:
            joined.append([start, stop])
    return tuple(Marker(start / rate_hz, GAP, (stop - start) / rate_hz) for start, stop in joined)
