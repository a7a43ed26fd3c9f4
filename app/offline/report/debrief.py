"""What one shift comes to: its hardest phase, and the findings that open its report."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import timedelta

from ...storage.markers import ISA
from ...storage.recordings import Recording
from ...time_text import clock_text
from ..results import Result
from .summary import Summary
from .trust import Obstacle, differ, lacks_scale, obstacle_of, on_one_scale, points

_MOST_NAMED = 3


@dataclass(frozen=True)
class Ranking:
    """A shift's phases by name, in order of time."""

    hardest: list[str]
    """The highest, and those too close to it to tell apart."""
    easier: list[str]
    """Those clearly below the highest."""
    left_out: dict[str, Obstacle]

    @property
    def is_made(self) -> bool:
        """Whether there were two phases to compare."""
        return len(self.hardest) + len(self.easier) > 1


def rank(phases: dict[str, Result]) -> Ranking:
    """Sort a shift's phases by the rule."""
    compared = set(on_one_scale(phases.values()))
    ranking = Ranking([], [], {})
    highest = max(compared, key=points, default=None)
    for name, phase in phases.items():
        if highest and phase in compared:
            (ranking.easier if differ(phase, highest) else ranking.hardest).append(name)
        else:
            ranking.left_out[name] = obstacle_of(phase) or Obstacle.OTHER_SCALE
    return ranking


def findings_of(summary: Summary) -> list[str]:
    """About the phases, about the whole shift, and about the wearer's own ratings."""
    phases, whole = _of_phases(summary.phases), _of_whole(summary.results.whole)
    first = (phases, whole) if len(summary.phases) > 1 else (whole, phases)
    return [sentences for sentences in (*first, _of_ratings(summary)) if sentences]


def listed(items: Iterable[str], word: str = "and") -> str:
    """As in "A, B and C". A long list is cut short."""
    *first, last = items
    if len(first) > _MOST_NAMED:
        first, last = first[:_MOST_NAMED], f"{len(first) + 1 - _MOST_NAMED} more"
    return f"{', '.join(first)} {word} {last}" if first else last


def because(obstacles: Iterable[Obstacle]) -> str:
    """Each reason once."""
    return ", or ".join(dict.fromkeys(obstacle.clause for obstacle in obstacles))


def time_of_day(recording: Recording, t_s: float, pattern: str = "%H:%M:%S") -> str:
    """Empty if the file does not tell."""
    if recording.start is None:
        return ""
    return format(recording.start + timedelta(seconds=round(t_s)), pattern)


def _of_phases(phases: dict[str, Result]) -> str:
    def named(names: Iterable[str], word: str = "and") -> str:
        return listed((f"“{name}” ({points(phases[name])})" for name in names), word)

    if len(phases) < 2:
        marked = "Only one phase was" if phases else "No phases were"
        return f"{marked} marked, so there are none to compare."
    ranking = rank(phases)
    hardest, left_out = ranking.hardest, ranking.left_out
    if not ranking.is_made:
        return f"The readings cannot tell which phase was hardest: {because(left_out.values())}."
    of_which = " of those compared" if left_out else ""
    if not ranking.easier:
        said = (
            f"No phase{of_which} was clearly the hardest: their means are too close to tell apart."
        )
    elif len(hardest) == 1:
        easier = named(ranking.easier)
        said = f"The hardest phase{of_which} was {named(hardest)}, clearly above {easier}."
    else:
        hardest = sorted(hardest, key=lambda name: -points(phases[name]))
        said = (
            f"The hardest phase{of_which} was {named(hardest, 'or')}, which are too close to tell "
            f"apart. “{hardest[0]}” was clearly above {named(ranking.easier)}."
        )
    if left_out:
        names = listed(f"“{name}”" for name in left_out)
        said += f" This leaves out {names}: {because(left_out.values())}."
    return said


def _of_whole(whole: Result) -> str:
    figures, recording = whole.figures, whole.entry.recording
    if figures.mean is None:
        return "The gauge gave no reading. The section on signal quality says why."
    obstacle = Obstacle.SIMULATED if recording.info.simulated else lacks_scale(whole)
    if obstacle:
        return (
            f"The readings averaged {points(whole)}, which does not say how loaded the wearer was, "
            f"because {obstacle.clause}."
        )
    said = f"Workload averaged {points(whole)}, and was High {figures.high_share:.0%} of the time."
    if figures.peak_s is not None:
        clock = time_of_day(recording, figures.peak_s)
        at = clock_text(round(figures.peak_s)) + (f" ({clock})" if clock else "")
        said += f" Its highest minute averaged {figures.peak:.0f}, and ended at {at}."
    if obstacle_of(whole) is Obstacle.WITHHELD:
        said += f" These figures miss the {figures.withheld_share:.0%} of it that was withheld."
    if not figures.checked:
        said += " Some or all of it was read unchecked, so the level may be too high or too low."
    return said


def _of_ratings(summary: Summary) -> str:
    """The wearer's own word, which needs no calibration. It is quoted, and not compared."""
    rated = {name: p.ratings[ISA] for name, p in summary.phases.items() if ISA in p.ratings}
    if len(set(rated.values())) > 1:
        top = max(rated.values())
        names = listed(f"“{name}”" for name, value in rated.items() if value == top)
        return f"The wearer’s own ratings were highest in {names}, at {top:.1f} of 5."
    mean = summary.results.whole.ratings.get(ISA)
    return "" if mean is None else f"The wearer’s own ratings averaged {mean:.1f} of 5."
