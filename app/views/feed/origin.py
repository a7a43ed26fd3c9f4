"""Where the readings on show come from: a live gauge, a file read afresh, or a status file."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import UTC, datetime

from ....models.profile import Profile, Verdict
from ...engine.sitting.rules import can_be_checked
from ...engine.snapshot import Snapshot
from ...offline.readings import origin_note, other_person_warning
from ...storage.markers import Marker, stored_alerts
from ...storage.profiles import BUILT_IN
from ...storage.recordings import ProfileUse, Recording, StoredGauge

_VERDICT_TONES: dict[str, str] = {Verdict.UNVERIFIED: "warning", Verdict.UNUSABLE: "danger"}
_ALERT_SHOWS_S = 10
_AGE_UNITS = ((86400, "day"), (3600, "hour"), (60, "minute"))


@dataclass(frozen=True)
class Line:
    text: str = ""
    tone: str = ""


@dataclass(frozen=True)
class Origin:
    line: Line = Line()
    """It stands under the dial."""
    about: tuple[str, ...] = ()
    """The paragraphs that the line has no room for."""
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


def live_origin(profile: Profile | None, snapshot: Snapshot) -> Origin:
    offer = ""
    if profile and snapshot.info and not snapshot.checked:
        offer = "One-minute refresh" if can_be_checked(profile, snapshot.info) else "Calibrate"
    elif profile and snapshot.info and profile.verdict is Verdict.UNUSABLE:
        offer = "Calibrate"
    return Origin(
        line=provenance(profile, snapshot.checked),
        about=tuple(_about(profile, snapshot)),
        profile=profile,
        uncalibrated=profile is None,
        has_stress=profile is not None and profile.has_stress,
        offer=offer,
    )


def afresh_origin(
    file: Recording, is_loading: bool, profile: Profile | None, snapshot: Snapshot
) -> Origin:
    """While the stored readings are loading, nothing here waits for them."""
    line = provenance(profile, snapshot.checked, replay=True)
    other_person = "" if is_loading else other_person_warning(file, profile)
    if other_person:
        line = Line(f"Another person’s profile: {line.text}", "danger")
    has_stored = is_loading or file.stored_gauge
    how = "Read again, not as recorded" if has_stored else "No stored readings: read afresh"
    live = live_origin(profile, snapshot)
    return replace(
        live,
        line=Line(f"{how}\n{line.text}", line.tone),
        about=(other_person, *live.about),
        offer="",
    )


def recorded_origin(
    file: Recording, stored: StoredGauge | None, markers: list[Marker], snapshot: Snapshot
) -> Origin:
    """`stored` is None while it loads."""
    if stored is None:
        return Origin(Line("As recorded", "warning"))
    use = stored.profile_at(snapshot.t)
    way = "Playback has a command that reads the file again with the chosen wearer."
    return Origin(
        line=_recorded_provenance(use, snapshot),
        about=(f"{origin_note(file, None)} {way}",),
        uncalibrated=use is not None and not use.wearer,
        past_alerts=_alerts_at(snapshot.t, markers),
    )


def provenance(
    profile: Profile | None, checked: bool, *, replay: bool = False, now: datetime | None = None
) -> Line:
    """Whose profile the gauge uses and for what, how old it is, and what is known of it today."""
    if profile is None:
        return Line("Uncalibrated: theta/alpha against the first half minute", "warning")
    unchecked = "Not checked that day" if replay else "Not checked today"
    if profile.wearer == BUILT_IN:
        return Line(f"Built-in: other people, visual multitasking\n{unchecked}", "warning")
    age = _age((now or datetime.now(UTC)).timestamp() - profile.created.timestamp())
    made = f"{'refreshed' if profile.is_refresh else 'calibrated'} {age}"
    phrases = [_short(profile.wearer), _short(profile.work)]
    if checked:
        phrases += [made, f"{_tested(profile)}, {profile.verdict}"]
    else:
        phrases.append(f"{made}\n{unchecked}")
        if profile.verdict is Verdict.UNUSABLE:
            phrases.append(profile.verdict)
    if profile.simulated:
        phrases.append("made on the simulator")
    tone = _VERDICT_TONES.get(
        profile.verdict, "warning" if profile.simulated or not checked else ""
    )
    return Line(" · ".join(filter(None, phrases)), tone)


def _recorded_provenance(use: ProfileUse | None, snapshot: Snapshot) -> Line:
    if use is None:
        return Line("As recorded · the profile was not stored", "warning")
    if not use.wearer:
        return Line("As recorded · uncalibrated", "warning")
    who = "built-in: other people" if use.wearer == BUILT_IN else _short(use.wearer)
    phrases = ["As recorded", who, _short(use.work), use.calibrated_on]
    if snapshot.checked:
        phrases.append(
            use.verdict if use.accuracy is None else f"{use.accuracy:.0%} held out, {use.verdict}"
        )
    elif use.verdict == Verdict.UNUSABLE:
        phrases.append(use.verdict)
    unchecked = snapshot.estimate is not None and not snapshot.checked
    text = " · ".join(filter(None, phrases))
    if unchecked:
        text += "\nNot checked that day"
    return Line(text, _VERDICT_TONES.get(use.verdict, "warning" if unchecked else ""))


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
    return "\n".join(lines)


def _about(profile: Profile | None, snapshot: Snapshot) -> Iterator[str]:
    if profile is None:
        yield "It shows a trend, and is not a tested measure of workload."
        return
    yield profile.warning
    if profile.wearer == BUILT_IN:
        yield f"It was not fitted to this wearer. On other people: {_tested(profile)}."
    elif not snapshot.checked:
        yield (
            "It was not calibrated or refreshed in this sitting. Once the headset has been off, "
            "the boundary between low and high can move, so the number may be too high or too low."
        )
    if snapshot.alerts_held_back:
        yield "Its workload alerts are held back. The settings can let them through."
    yield " ".join(profile.notes)


def _tested(profile: Profile) -> str:
    accuracy = profile.held_out_accuracy
    return "not tested" if accuracy is None else f"{accuracy:.0%} held out"


def _short(name: str) -> str:
    return name if len(name) <= 24 else name[:23] + "…"


def _age(seconds: float) -> str:
    for unit_s, name in _AGE_UNITS:
        if count := int(max(0, seconds) // unit_s):
            return f"1 {name} ago" if count == 1 else f"{count} {name}s ago"
    return "just now"
