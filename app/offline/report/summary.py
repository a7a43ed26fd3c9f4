"""What a report shows of one recording, from its results."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from ....dsp.windows import Array
from ....models.figures import Figures, Readings, as_array
from ....models.profile import Profile
from ...engine.signal_alone import signal_alone_notes
from ...storage.datasets import UNNAMED
from ...storage.markers import (
    BEGIN_PREFIX,
    PHASE_PREFIX,
    STUDY_BEGUN,
    BlockLabel,
    Marker,
    is_note,
    phases_in,
)
from ...storage.recordings import Play, TrialRow
from ..entries import Entry, label_of
from ..readings import misfiled_warning, origin_note, other_person_warning, use_of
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
    readings: Readings
    phases: dict[str, Result]
    notes: list[Marker]
    """What the operator or another program wrote, in order of time."""
    other_markers: list[Marker]
    states: Counter[str]
    sensor_shares: Array
    """(14,) the share of the recording, without its pauses, in which each sensor was clean."""
    conditions: dict[BlockLabel, list[Result]]
    shift: Shift
    as_recorded: bool
    origin: str
    """Where the readings come from, as a sentence."""
    other_person: str
    """A warning, if the readings came from a profile that is not this person's."""

    @property
    def warnings(self) -> list[str]:
        recording = self.entry.recording
        return [*map(str, recording.warnings), *signal_alone_notes(recording)]

    @property
    def paused_s(self) -> float:
        return self.entry.new_s - self.results.whole.counted_s

    @property
    def lost_s(self) -> float:
        return max(self.entry.lost_s - self.paused_s, 0.0)

    @property
    def clean_share(self) -> float:
        return float(self.sensor_shares.mean())


def summarise(entry: Entry, profile: Profile | None, as_whole: bool, play: Play) -> Summary:
    """With as_whole, the recording is one condition instead of those of its blocks."""
    recording, results = entry.recording, results_of(entry, profile, play)
    readings, stored = results.readings, results.stored
    conditions: dict[BlockLabel, list[Result]] = {WHOLE: results.periods} if as_whole else {}
    for result in results.stretches:
        if result.block and not as_whole:
            conditions.setdefault(label_of(result.block), []).append(result)
    values, markers = as_array(readings), sorted(dict.fromkeys(recording.markers))
    of_phases = {phase.marker for phase in phases_in(markers, recording.duration_s)}
    n_played = sum(stop - first for first, stop in recording.played_spans)
    profiles = stored.profiles if stored else [use_of(profile)]
    person = "" if entry.person == UNNAMED else entry.person
    return Summary(
        entry=entry,
        results=results,
        readings=values,
        phases=_by_name(result for result in results.stretches if not result.block),
        notes=[marker for marker in markers if is_note(marker) and marker not in of_phases],
        other_markers=[marker for marker in markers if not is_note(marker)],
        states=Counter(each.state for each in readings),
        sensor_shares=results.whole.spectra.clean_s / max(n_played // recording.info.rate_hz, 1),
        conditions=conditions,
        shift=describe_shift(recording, readings, values, profiles, stored),
        as_recorded=stored is not None,
        origin=origin_note(recording, profile),
        other_person=other_person_warning(recording, profile, person)
        or misfiled_warning(profiles, person),
    )


def is_shift(entry: Entry) -> bool:
    """False for a calibration, a refresh, and a recording of a study or a data set."""
    recording = entry.recording
    if entry.is_listed or recording.has_trials or recording.details.is_calibration:
        return False

    def has(prefix: str) -> bool:
        return any(marker.text.startswith(prefix) for marker in recording.markers)

    # A calibration also leaves its blocks in a shift that is running beside it.
    was_calibrated = has(BEGIN_PREFIX) and not has(STUDY_BEGUN)
    return not entry.stretches or has(PHASE_PREFIX) or was_calibrated


def _by_name(phases: Iterable[Result]) -> dict[str, Result]:
    """A name that comes again gets a number."""
    named: dict[str, Result] = {}
    counts = Counter[str]()
    for phase in phases:
        name = phase.name
        while name in named:
            counts[phase.name] += 1
            name = f"{phase.name} #{counts[phase.name] + 1}"
        named[name] = phase
    return named
