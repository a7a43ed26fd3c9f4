"""The strip of phases, fed with their figures, and the button for the next one."""

from dataclasses import replace

from ....models.figures import Figures, figures_of
from ...storage.markers import Phase
from ..command_ids import Id
from ..commands import with_key
from ..context import Context
from ..controls.phases import phases_to_come
from ..widgets import Card, action_button, row
from .phase_strip import PhaseStrip, PhaseTile

_HINT = "To plan the phases, choose a scenario at the top left."
_RECORDING_HINT = "No phases yet. Press Next phase to name the first."
_REVIEW_HINT = "This recording has no phases. Drag along the chart to name one."


class PhasesPanel(Card):
    def __init__(self, context: Context, text_px: int) -> None:
        super().__init__("Phases")
        self._context = context
        self._known: dict[tuple[Phase, bytes], Figures] = {}
        self.strip = PhaseStrip(text_px)
        action = context.actions[Id.NEXT_PHASE]
        action.setIconText(with_key("Next phase", action))
        self.button = action_button(action, "primary")
        self.button.setStyleSheet(f"font-size: {text_px}px")
        self.fill(row(self.strip, self.button, spacing=12))

    def refresh(self) -> None:
        feed = self._context.feed
        phases, t_s = feed.phases(), feed.snapshot.t
        is_recording = feed.engine.recordings.own is not None
        if is_recording:  # the newest phase may be ahead of the samples
            t_s = max([t_s, *(phase.end_s for phase in phases)])
        is_on = is_recording or not feed.is_live
        counted = [_so_far(p) if is_recording and p.end_s == t_s else p for p in phases]
        tiles = [
            PhaseTile(
                phase.name,
                figures,
                phase.end_s - phase.start_s,
                is_now=is_on and phase.start_s < t_s <= phase.end_s,
            )
            for phase, figures in zip(phases, self._figures(counted), strict=True)
        ]
        if is_on or not tiles:  # a finished recording's stay by themselves until the next begins
            tiles += map(PhaseTile, phases_to_come(self._context))
        hint = _HINT if feed.is_live else _REVIEW_HINT
        self.strip.show_tiles(tiles, _RECORDING_HINT if is_recording else hint)

    def _figures(self, phases: list[Phase]) -> list[Figures]:
        """Those of a finished phase are kept, for as long as its last reading is the same."""
        readings = self._context.feed.timeline().readings
        ends = readings["t"].searchsorted([phase.end_s for phase in phases], "right")
        keys = [(p, readings[:end][-1:].tobytes()) for p, end in zip(phases, ends, strict=True)]
        self._known = {
            key: self._known.get(key) or figures_of(readings, key[0].start_s, key[0].end_s)
            for key in keys
        }
        return [self._known[key] for key in keys]


def _so_far(phase: Phase) -> Phase:
    """The running phase, in steps that grow with it, since hours of readings are slow to count."""
    length_s = phase.end_s - phase.start_s
    step_s = 1 + length_s // 600
    return replace(phase, end_s=phase.start_s + length_s // step_s * step_s)
