"""What a chart of workload over time shows, as plain values. There is no Qt here."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime

from ...engine.timeline import History, Timeline
from ...storage.markers import ISA, Marker, Phase, Rating, is_note, ratings_in, stored_alerts
from ..labelling.stretches import is_phase, is_stretch, span_of


@dataclass(frozen=True)
class Events:
    """The markers that an operator cares about, by kind. The tasks' own are not among them."""

    notes: Sequence[Marker] = ()
    ratings: Sequence[Rating] = ()
    alerts_s: Sequence[float] = ()
    stretches: Sequence[Marker] = ()
    """The blocks, and the notes that last."""


def events_in(markers: Sequence[Marker]) -> Events:
    return Events(
        notes=[marker for marker in markers if is_note(marker) and not is_stretch(marker)],
        ratings=[r for r in ratings_in(markers) if r.scale == ISA and 1 <= r.value <= 5],
        alerts_s=[alert.t for alert in stored_alerts(markers)],
        stretches=[marker for marker in markers if is_stretch(marker) and not is_phase(marker)],
    )


@dataclass(frozen=True, eq=False)
class Trend:
    timeline: Timeline = field(default_factory=lambda: History().timeline())
    from_s: float = 0.0
    """Where the shift begins. Earlier readings count for nothing."""
    zero: datetime | None = None
    """The time of day at 0 s, if the axis is to go by it."""
    threshold: float | None = None
    phases: Sequence[Phase] = ()
    events: Events = Events()

    @property
    def other_stretches(self) -> list[Marker]:
        """Those that are not among the phases."""
        of_phases = {phase.marker for phase in self.phases}
        return [stretch for stretch in self.events.stretches if stretch not in of_phases]

    @property
    def stretches(self) -> list[Marker]:
        """All that can be picked with the mouse."""
        return [*map(span_of, self.phases), *self.other_stretches]
