"""Which readings a review, a report or an export shows, and the words that say so."""

from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import replace

from ...device.chunk import Chunk
from ...models.estimate import Estimate
from ...models.profile import Profile
from ..engine.pipeline import Pipeline
from ..engine.signal_alone import chunks_to_judge
from ..engine.sitting.replayed import ReplayedSitting
from ..storage.profiles import BUILT_IN, tidy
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
    return other_wearers(recording.stored_gauge.profiles if recording.stored_gauge else [], "")


def other_wearers(uses: Iterable[ProfileUse], person: str) -> list[str]:
    """Those whose own profiles were in use, other than this person. Case is ignored."""
    own = ("", BUILT_IN, tidy(person).casefold())
    return list(dict.fromkeys(use.wearer for use in uses if tidy(use.wearer).casefold() not in own))


def other_person_warning(recording: Recording, profile: Profile | None, person: str = "") -> str:
    """Empty if a profile that reads it again may be the wearer's own, or the file names nobody."""
    if profile is None or profile.wearer == BUILT_IN:
        return ""
    is_corrected = recording.correction and recording.correction.participant
    uses = recording.stored_gauge.profiles if recording.stored_gauge and not is_corrected else []
    if others := " and ".join(other_wearers(uses, profile.wearer)):
        return f"The profile is {profile.wearer}’s, but {others} wore the headset."
    return misfiled_warning([use_of(profile)], person or recording.details.participant)


def misfiled_warning(uses: Iterable[ProfileUse], person: str) -> str:
    """Empty if these profiles are those of the person whom the recording is filed under."""
    owners = " and ".join(f"{name}’s" for name in other_wearers(uses, person))
    if not (person and owners):
        return ""
    return f"The profile is {owners}, but the recording is filed under {person}."


def _gauge_name(profile: Profile | None) -> str:
    if profile is None:
        return "the uncalibrated gauge"
    return (
        "the built-in model" if profile.wearer == BUILT_IN else f"the profile of {profile.wearer}"
    )
