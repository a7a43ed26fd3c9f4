"""What the gauge says, in words. There is no Qt here."""

from typing import NamedTuple

from ...engine.zones import word_for
from ..feed import Feed, Line


class GaugeWords(NamedTuple):
    workload: float | None = None
    level: str = "no reading"
    stress: float | None = None
    status: Line = Line()
    remedy: str = ""
    stress_level: str = "no reading"


def gauge_words(feed: Feed) -> GaugeWords:
    snapshot = feed.snapshot
    estimate, link = snapshot.estimate, snapshot.link
    if snapshot.failure:
        return GaugeWords(status=Line(snapshot.failure, "danger"))
    if feed.at_end:
        return GaugeWords(level="ended", status=Line("End of the recording. Space plays it again."))
    if estimate is None and feed.origin.no_reading:
        return GaugeWords(status=Line(feed.origin.no_reading))
    if estimate is None:
        if link is not None and feed.link_is_down:
            return GaugeWords(status=Line(link.message, "danger"), remedy=link.remedy)
        return GaugeWords(level="starting", status=Line("The first reading takes 4 s of signal."))
    if estimate.workload is None:
        return GaugeWords(status=Line(estimate.message, "danger"), remedy=estimate.remedy)
    status = Line()
    if estimate.degraded:
        status = Line(f"Degraded · {estimate.message}", "warning")
    return GaugeWords(
        workload=estimate.workload,
        level=word_for(estimate.zone),
        stress=estimate.stress,
        stress_level=word_for(estimate.stress_zone),
        status=status,
    )
