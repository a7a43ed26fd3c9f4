"""Which readings a review, a report or an export shows, and the words that say so."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace

from ...device.chunk import Chunk
from ...models.estimate import Estimate
from ...models.profile import Profile
from ..engine.pipeline import Pipeline
from ..engine.signal_alone import chunks_to_judge
from ..engine.sitting.replayed import ReplayedSitting
from ..storage.profiles import BUILT_IN
from ..storage.recordings import Play, ProfileUse, Recording, StoredGauge


def gauge_to_show(recording: Recording, profile: Profile | None) -> StoredGauge | None:
    """The recorded readings, unless a profile is to read the signal again."""
    return None if profile else recording.stored_gauge


def read_afresh(
    recording: Recording, profile: Profile | None, play: Play
) -> Iterator[tuple[Chunk, list[Estimate]]]:
    """Each chunk, with the readings that a recording of it would have stored."""
    sitting = ReplayedSitting(recording.start, recording.duration_s)
    sitting.begin_stream(recording.info)

    def checked(estimate: Estimate) -> Estimate:
        sitting.follow(estimate)
        return replace(estimate, checked=True) if sitting.checks(profile) else estimate

    with closing(Pipeline(profile)) as pipeline:
        for chunk in chunks_to_judge(recording, play):
            yield chunk, [checked(estimate) for estimate in pipeline.process(chunk)]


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


def origin_note(recording: Recording, profile: Profile | None) -> str:
    """Where the readings come from, as a sentence."""
    stored = recording.stored_gauge
    if profile and stored:
        return f"Read again with {_gauge_name(profile)}. This is not what the dial showed."
    if stored is None:
        return (
            f"The file has no stored readings, so it was read afresh with {_gauge_name(profile)}."
        )
    note = "As recorded: these are the readings that the dial showed."
    if not stored.profiles:
        note = "As recorded. The file does not say which profile was in use, if any."
    if stored.n_damaged_rows:
        note += f" {stored.n_damaged_rows} of the status file’s rows cannot be read."
    return note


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
