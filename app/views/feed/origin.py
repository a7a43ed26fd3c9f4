"""Where the readings on show come from: a live gauge, a file read afresh, or a status file."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import UTC, datetime

from ....models.importance import EYES, MUSCLE
from ....models.profile import Profile, Verdict
from ...engine.sitting.rules import can_be_checked
from ...engine.snapshot import Snapshot
from ...offline.readings import origin_note, other_person_warning
from ...storage.markers import Marker, stored_alerts
from ...storage.profiles import BUILT_IN
from ...storage.recordings import ProfileUse, Recording, StoredGauge

_ALERT_SHOWS_S = 10
_AGE_UNITS = ((86400, "day"), (3600, "hour"), (60, "minute"))
_SHORT_WARNINGS = {EYES: "Mostly follows the eyes", MUSCLE: "Mostly follows muscle"}
_MAY_HAVE_MOVED = (
    "A sitting ends when the headset comes off or the source changes. The boundary between low "
    "and high can then move, so the number may be too high or too low."
)
_OTHER_SITTING = "The profile is from another sitting"
_HELD_BACK = "Workload alerts are held back"


@dataclass(frozen=True)
class Finding:
    """One thing that bears on how far to trust the reading."""

    title: str
    tone: str = ""
    """good, warning or danger, or "" for a plain fact."""
    reason: str = ""
    """A few words, which fit on the chip."""
    detail: str = ""
    """Whole sentences, for whoever clicks it."""


_UNCALIBRATED = Finding(
    "Uncalibrated",
    "warning",
    "A rough index, with no profile",
    "It shows the trend of theta against alpha since the first half minute, and is not a tested "
    "measure of workload.",
)
_BUILT_IN = Finding(
    "Built-in model",
    "warning",
    "Fitted to other people",
    "It was fitted to other people doing visual multitasking, and not to this wearer.",
)
_VERDICTS: dict[str, Finding] = {
    Verdict.UNVERIFIED: Finding("Unverified profile", "warning", "It could not be tested"),
    Verdict.UNUSABLE: Finding("Unusable profile", "danger", "It failed its test"),
}


@dataclass(frozen=True)
class Origin:
    findings: tuple[Finding, ...] = ()
    """What is known of the profile, the weightiest first."""
    how: str = ""
    """In review, whether the readings are the recorded ones."""
    about: tuple[str, ...] = ()
    """Paragraphs to go under the findings."""
    profile: Profile | None = None
    """The chosen profile, if it gave the readings."""
    uncalibrated: bool = False
    has_stress: bool = False
    is_no_test: bool = False
    """The profile was fitted to the recording that it reads."""
    offer: str = ""
    """The text of the button that leads to a checked profile, if there is one."""
    past_alerts: str = ""
    no_reading: str = ""
    """Why there would be no reading now, if not because the signal has only just begun."""


def live_origin(profile: Profile | None, snapshot: Snapshot, *, replay: bool = False) -> Origin:
    if profile is None:
        return Origin((_UNCALIBRATED,), uncalibrated=True, offer="" if replay else "Calibrate")
    offer = ""
    if snapshot.info and not snapshot.checked:
        offer = "One-minute refresh" if can_be_checked(profile, snapshot.info) else "Calibrate"
    elif snapshot.info and profile.verdict is Verdict.UNUSABLE:
        offer = "Calibrate"
    return Origin(
        findings=_with_held_back(tuple(_findings(profile, snapshot, replay)), snapshot),
        about=(_provenance(profile), " ".join(profile.notes)),
        profile=profile,
        has_stress=profile.has_stress,
        offer="" if replay else offer,
    )


def afresh_origin(
    file: Recording, is_loading: bool, profile: Profile | None, snapshot: Snapshot
) -> Origin:
    """While the stored readings are loading, nothing here waits for them."""
    origin = live_origin(profile, snapshot, replay=True)
    findings = origin.findings
    if profile and not is_loading and (warning := other_person_warning(file, profile)):
        whose = Finding("Another person’s profile", "danger", _short(profile.wearer), warning)
        findings = (whose, *findings)
    how = "Read again" if is_loading or file.stored_gauge else "Read afresh"
    return replace(origin, findings=findings, how=how)


def recorded_origin(
    file: Recording, stored: StoredGauge | None, markers: list[Marker], snapshot: Snapshot
) -> Origin:
    """`stored` is None while it loads."""
    if stored is None:
        return Origin(how="As recorded")
    use = stored.profile_at(snapshot.t)
    way = "Playback has a command that reads the file again with the chosen wearer."
    return Origin(
        findings=_with_held_back(tuple(_recorded_findings(use, snapshot)), snapshot),
        how="As recorded",
        about=(f"{origin_note(file, None)} {way}",),
        uncalibrated=use is not None and not use.wearer,
        past_alerts=_alerts_at(snapshot.t, markers),
    )


def _provenance(profile: Profile) -> str:
    """Whose profile it is and for what, and how old."""
    if profile.wearer == BUILT_IN:
        return f"On other people: {_tested(profile.held_out_accuracy, '')}."
    phrases = (_short(profile.wearer), _short(profile.work), _made(profile))
    return " · ".join(filter(None, (*phrases, "made on the simulator" * profile.simulated)))


def _findings(profile: Profile, snapshot: Snapshot, replay: bool) -> Iterator[Finding]:
    if profile.wearer == BUILT_IN:
        yield _BUILT_IN
        return
    if profile.verdict in _VERDICTS:
        yield _VERDICTS[profile.verdict]
    if profile.simulated and snapshot.info and not snapshot.info.simulated:
        yield Finding("Made on the simulator", "danger", "It says nothing about a real head")
    elif snapshot.checked:
        at = min(profile.recorded or profile.created, profile.created).astimezone()
        tested = _tested(profile.held_out_accuracy, profile.verdict)
        yield Finding(f"Checked {at:%H:%M}", "good", tested + ", simulated" * profile.simulated)
    elif replay:
        yield Finding("Not checked then", "warning", _OTHER_SITTING, _MAY_HAVE_MOVED)
    else:
        yield Finding("Needs a refresh", "warning", _OTHER_SITTING, _MAY_HAVE_MOVED)
    if profile.warning:
        title = _SHORT_WARNINGS.get(profile.warning, "May mislead")
        yield Finding(title, "warning", "The reading may mislead", profile.warning)


def _recorded_findings(use: ProfileUse | None, snapshot: Snapshot) -> Iterator[Finding]:
    if use is None:
        yield Finding("Profile not known", "warning", "The file does not name it")
    elif not use.wearer:
        yield _UNCALIBRATED
    elif use.wearer == BUILT_IN:
        yield _BUILT_IN
    else:
        whose = " · ".join(filter(None, (_short(use.wearer), _short(use.work), use.calibrated_on)))
        if use.verdict in _VERDICTS:
            yield _VERDICTS[use.verdict]
        if snapshot.checked:
            yield Finding("Checked", "good", _tested(use.accuracy, use.verdict), whose)
        elif snapshot.estimate is not None:
            yield Finding("Not checked then", "warning", whose, _MAY_HAVE_MOVED)


def _with_held_back(findings: tuple[Finding, ...], snapshot: Snapshot) -> tuple[Finding, ...]:
    """It takes the first one's place on the chip, since an operator may be counting on alerts."""
    if not (findings and snapshot.alerts_held_back):
        return findings
    first = findings[0]
    sentences = (f"{first.reason}.", first.detail, "The settings can let the alerts through.")
    detail = " ".join(filter(None, sentences))
    return (replace(first, reason=_HELD_BACK, detail=detail), *findings[1:])


def _alerts_at(t_s: float, markers: list[Marker]) -> str:
    """An alert's end is not stored, so each shows until it was acknowledged, and at least 10 s."""
    lines = []
    for alert in stored_alerts(markers):
        after_s = alert.acknowledged_after_s
        if alert.t <= t_s <= alert.t + max(after_s or 0, _ALERT_SHOWS_S):
            fate = (
                "never acknowledged" if after_s is None else f"acknowledged after {after_s:.0f} s"
            )
            lines.append(f"▲ {_short(alert.name)} alert, {fate}")
    return "  ".join(lines)


def _made(profile: Profile) -> str:
    age = _age(datetime.now(UTC).timestamp() - profile.created.timestamp())
    return f"{'refreshed' if profile.is_refresh else 'calibrated'} {age}"


def _tested(accuracy: float | None, verdict: str) -> str:
    words = ("not tested" if accuracy is None else f"{accuracy:.0%} held out", verdict)
    return ", ".join(filter(None, words))


def _short(name: str) -> str:
    return name if len(name) <= 24 else name[:23] + "…"


def _age(seconds: float) -> str:
    for unit_s, name in _AGE_UNITS:
        if count := int(max(0, seconds) // unit_s):
            return f"1 {name} ago" if count == 1 else f"{count} {name}s ago"
    return "just now"
