"""What the gauge says, in words. There is no Qt here."""

from typing import NamedTuple

from ....montage import CHANNELS
from ...engine.zones import word_for
from ..feed import Feed, Finding

_WORST_FIRST = ("danger", "warning", "good", "")


class GaugeWords(NamedTuple):
    workload: float | None = None
    level: str = "no reading"
    stress: float | None = None
    stress_level: str = "no reading"
    findings: tuple[Finding, ...] = ()
    """The first is the one to show."""


def gauge_words(feed: Feed) -> GaugeWords:
    estimate, of_signal = feed.snapshot.estimate, _of_signal(feed)
    findings = (*of_signal, *feed.origin.findings)
    if estimate is None or estimate.workload is None or feed.at_end or feed.snapshot.failure:
        is_starting = estimate is None and not (feed.origin.no_reading or feed.link_is_down)
        level = "ended" if feed.at_end else "starting" if is_starting else "no reading"
        return GaugeWords(level=level, findings=findings)
    return GaugeWords(
        workload=estimate.workload,
        level=word_for(estimate.zone),
        stress=estimate.stress,
        stress_level=word_for(estimate.stress_zone),
        findings=tuple(sorted(findings, key=lambda each: _WORST_FIRST.index(each.tone))),
    )


def sensors_text(feed: Feed) -> str:
    """How many sensors the reading rests on, for a layout that has no map of the head."""
    estimate, profile = feed.snapshot.estimate, feed.origin.profile
    if estimate is None or estimate.workload is None:
        return ""
    unused = {*estimate.bad_sensors, *(profile.ignored_sensors if profile else ())}
    n = len(CHANNELS)
    return f"◐  {n - len(unused)} of {n} sensors" if unused else f"●  {n} sensors"


def _of_signal(feed: Feed) -> list[Finding]:
    snapshot = feed.snapshot
    estimate, link = snapshot.estimate, snapshot.link
    if snapshot.failure:
        return [Finding("The source has failed", "danger", snapshot.failure)]
    if feed.at_end:
        return [Finding("End of the recording", "", "Space plays it again")]
    if estimate is None and feed.origin.no_reading:
        return [Finding("No reading", "", feed.origin.no_reading)]
    if estimate is None and link is not None and feed.link_is_down:
        return [Finding("No link", "danger", link.message, link.remedy)]
    if estimate is None:
        return [Finding("Starting", "", "The first reading takes 4 s of signal")]
    if estimate.workload is None:
        return [Finding("Withheld", "danger", estimate.message, estimate.remedy)]
    if estimate.degraded:
        return [Finding("Degraded", "warning", estimate.message, estimate.remedy)]
    return []
