"""Which readings a review, a report or an export shows, and the words that say so."""

from collections.abc import Iterator
from contextlib import closing

from ...device.chunk import Chunk
from ...dsp.quality import OK
from ...dsp.quality_causes import CAUSES, disturbed, withheld, without_sensors
from ...models.profile import Profile
from ..engine.estimate import Estimate
from ..engine.pipeline import Pipeline
from ..engine.signal_alone import chunks_to_judge
from ..engine.sitting.replayed import ReplayedSitting
from ..storage.profiles.names import BUILT_IN
from ..storage.recording import Play, Recording
from ..storage.recordings.side_files.stored_gauge import ProfileUse, StoredGauge, StoredReading


def gauge_to_show(recording: Recording, profile: Profile | None) -> StoredGauge | None:
    """The recorded readings, unless a profile is to read the signal again."""
    return None if profile else recording.stored_gauge


def read_afresh(
    recording: Recording, profile: Profile | None, play: Play
) -> Iterator[tuple[Chunk, list[StoredReading]]]:
    """Each chunk, with the readings that a recording of it would have stored."""
    sitting = ReplayedSitting(recording.start, recording.duration_s)
    sitting.begin_stream(recording.info)

    def reading(estimate: Estimate) -> StoredReading:
        sitting.follow(estimate)
        return StoredReading(
            t=estimate.t,
            workload=estimate.workload,
            level=estimate.level,
            stress=estimate.stress,
            state=estimate.state,
            zone=estimate.zone,
            stress_zone=estimate.stress_zone,
            degraded=estimate.degraded,
            calibrated=estimate.calibrated,
            checked=sitting.checks(profile),
            alerts_held_back=None,
            cause=estimate.cause,
            bad_sensors=estimate.bad_sensors,
        )

    with closing(Pipeline(profile)) as pipeline:
        for chunk in chunks_to_judge(recording, play):
            yield chunk, [reading(estimate) for estimate in pipeline.process(chunk)]


def use_of(profile: Profile | None) -> ProfileUse:
    if profile is None:
        return ProfileUse(from_s=0.0)
    return ProfileUse(
        from_s=0.0,
        wearer=profile.wearer,
        work=profile.work,
        method=profile.method,
        calibrated_at=profile.created.isoformat(),
        verdict=profile.verdict,
        accuracy=profile.held_out_accuracy,
    )


def as_estimate(reading: StoredReading) -> Estimate:
    """It has no remedy, since it is too late for one."""
    return Estimate(
        t=reading.t,
        workload=reading.workload,
        level=reading.level,
        stress=reading.stress,
        state=reading.state,
        degraded=bool(reading.degraded),
        cause=reading.cause,
        message=_message(reading),
        bad_sensors=reading.bad_sensors,
        calibrated=bool(reading.calibrated),
        checked=bool(reading.checked),
        zone=reading.zone,
        stress_zone=reading.stress_zone,
    )


def origin_note(recording: Recording, profile: Profile | None) -> str:
    """Where the readings come from, as a sentence."""
    stored = recording.stored_gauge
    if profile and stored:
        return f"Read again with {_gauge_name(profile)}. This is not what the dial showed."
    if stored is None:
        return (
            f"The file has no stored readings, so it was read afresh with {_gauge_name(profile)}."
        )
    if not stored.profiles:
        return "As recorded. The file does not say which profile was in use, if any."
    return "As recorded: these are the readings that the dial showed."


def wearers_of(recording: Recording) -> list[str]:
    """Those whose own profiles were in use, in order."""
    uses = recording.stored_gauge.profiles if recording.stored_gauge else []
    return list(dict.fromkeys(use.wearer for use in uses if use.wearer not in ("", BUILT_IN)))


def other_person_warning(recording: Recording, profile: Profile | None, person: str = "") -> str:
    """Empty if the profile may be the wearer's own, or the file names nobody."""
    if profile is None or profile.wearer == BUILT_IN:
        return ""
    names = wearers_of(recording)
    own, participant = profile.wearer.casefold(), person or recording.details.participant
    if participant and not names:
        names = [participant]
    others = [name for name in names if name.casefold() != own]
    if not others:
        return ""
    return f"The profile is {profile.wearer}’s, but {' and '.join(others)} wore the headset."


def _gauge_name(profile: Profile | None) -> str:
    if profile is None:
        return "the uncalibrated gauge"
    return (
        "the built-in model" if profile.wearer == BUILT_IN else f"the profile of {profile.wearer}"
    )


def _message(reading: StoredReading) -> str:
    if reading.state != OK:
        if reading.state in CAUSES:
            return withheld(reading.state, reading.bad_sensors or ("some sensors",)).message
        return f"Withheld: {reading.state.replace('-', ' ')}"
    if not reading.degraded:
        return ""
    try:
        if reading.bad_sensors:
            return without_sensors(reading.cause, reading.bad_sensors).message
        return disturbed(reading.cause).message
    except KeyError:
        return "The signal was poorer than usual"
