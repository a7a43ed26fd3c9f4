"""A listing's facts as the window words them."""

from collections.abc import Sequence

from ....models.figures import Figures
from ....montage import CHANNELS
from ...storage.profiles import BUILT_IN
from ...storage.recordings import Listing
from ...time_text import clock_text, date_text

NOT_STATED = "–"


def who(listing: Listing) -> str:
    return " ".join(listing.details.participant.split()) or NOT_STATED


def when(listing: Listing) -> str:
    return date_text(listing.start) if listing.start else NOT_STATED


def kind(listing: Listing, is_running: bool) -> str:
    if is_running:
        return "● Recording now"
    if listing.fault:
        return "Cannot be read"
    if listing.excluded:
        return f"Excluded: {listing.excluded}"
    return f"{listing.kind}, simulated" if listing.simulated else listing.kind


def mean(figures: Figures, wearers: Sequence[str], listing: Listing) -> str:
    """A mean is never shown without what makes it doubtful."""
    if figures.mean is None:
        return NOT_STATED
    if not figures.calibrated:
        return "uncalibrated"
    person = listing.details.participant.casefold()
    if person and any(wearer.casefold() != person for wearer in wearers):
        return f"{figures.mean:.0f}, another’s profile"
    return f"{figures.mean:.0f}" if figures.checked else f"{figures.mean:.0f}, unchecked"


def signal(listing: Listing) -> tuple[str, float]:
    """The signal's quality in words, and as a share to sort by."""
    if listing.usable is not None:
        return f"{listing.usable:.0%} usable", listing.usable
    if (good := listing.good_sensors) is not None:
        return f"Contact {good} of {len(CHANNELS)}", good / len(CHANNELS)
    return NOT_STATED, -1.0


def with_parts(name: str, listing: Listing) -> str:
    return f"{name} ({len(listing.files)} parts)" if len(listing.files) > 1 else name


def in_two_lines(listing: Listing, is_running: bool) -> str:
    facts = (
        who(listing) if listing.details.participant else "Nobody named",
        when(listing),
        clock_text(listing.duration_s),
        kind(listing, is_running),
    )
    return f"{'  ·  '.join(facts)}\n{with_parts(listing.path.name, listing)}"


def origin(listings: list[Listing], wearer: str) -> tuple[str, str]:
    """Where the readings will come from, with a tone.

    `wearer` names the profile that will read the files again, or is empty if none will.
    """
    if not wearer:
        if all(listing.usable is not None for listing in listings):
            return "The readings are those that the dial showed at the time.", ""
        return "A file with no stored readings is read with the uncalibrated gauge.", ""
    people = {who(listing) for listing in listings if listing.details.participant}
    others = sorted(name for name in people if name.casefold() != wearer.casefold())
    if others and wearer != BUILT_IN:
        return (
            f"The profile is {wearer}’s, but {', '.join(others[:5])} wore the headset.",
            "warning",
        )
    return "These will not be the readings that the dial showed.", ""
