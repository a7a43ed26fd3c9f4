"""Beginning the phases of a scenario."""

import math
from collections.abc import Iterable, Sequence

from ...storage.markers import PHASE_PREFIX
from ..command_ids import Id
from ..context import Context
from ..labelling.stretches import is_phase
from .marking import Marking

_DOUBLE_PRESS_S = 1.0


def remaining(planned: Sequence[str], begun: Iterable[str]) -> Sequence[str]:
    """The planned phases after the latest that has begun. Others make no difference."""
    names, done = [name.casefold() for name in planned], 0
    for name in map(str.casefold, begun):
        if name in names:
            done = names.index(name, done if name in names[done:] else 0) + 1
    return planned[done:]


def phases_to_come(context: Context) -> Sequence[str]:
    """In the recording that runs, or else in the next."""
    feed, scenarios = context.feed, context.settings.scenarios
    if (recorder := feed.engine.recordings.own) is None:
        return scenarios.get(context.scenario, ()) if feed.is_live else ()
    begun = (phase.name for phase in feed.phases() if is_phase(phase.marker))
    return remaining(scenarios.get(recorder.status.details.study, ()), begun)


class Phases:
    def __init__(self, context: Context, marking: Marking) -> None:
        self._context, self._marking = context, marking
        self._pressed_at = -math.inf
        context.commands.add(Id.NEXT_PHASE, self._begin_next, marking.why_unsaved)
        context.commands.add(Id.NAME_PHASE, self._ask_for_name, marking.why_unsaved)

    def _begin_next(self) -> None:
        feed = self._context.feed
        before, self._pressed_at = self._pressed_at, feed.engine.clock()
        if self._pressed_at - before < _DOUBLE_PRESS_S:  # a double click would skip a phase
            return
        feed.update()
        if to_come := phases_to_come(self._context):
            self._marking.mark(PHASE_PREFIX + to_come[0])
        else:
            self._ask_for_name()

    def _ask_for_name(self) -> None:
        usual = f"Phase {len(self._context.feed.phases()) + 1}"
        self._marking.ask_for_text("Phase from", usual, PHASE_PREFIX)
