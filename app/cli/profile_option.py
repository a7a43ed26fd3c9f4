"""The profile that --profile names."""

import argparse
from collections import Counter
from collections.abc import Sequence

from ...models.profile import Profile
from ..offline.readings import gauge_to_show, misfiled_warning, origin_note, other_person_warning
from ..storage.profiles import choice_notice, load_profile
from ..storage.recordings import Recording
from .opening import warn
from .output import printable, tell


def chosen_profile(args: argparse.Namespace) -> Profile | None:
    """Load the profile, and say which kind of work was taken if the wearer has several."""
    if not args.profile:
        return None
    profile = load_profile(args.profile)
    if notice := choice_notice(args.profile, profile):
        tell(printable(notice))
    return profile


def tell_origin(recordings: Sequence[Recording], profile: Profile | None) -> None:
    """Say where the readings come from, and warn of a profile that is another person's."""
    for note, count in Counter(origin_note(each, profile) for each in recordings).items():
        tell(printable(f"{count} of {len(recordings)}: {note}" if len(recordings) > 1 else note))
    for recording in recordings:
        stored, person = gauge_to_show(recording, profile), recording.details.participant
        misfiled = misfiled_warning(stored.profiles, person) if stored else ""
        if warning := misfiled or other_person_warning(recording, profile):
            warn(recording.path, [warning])
