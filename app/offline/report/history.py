"""Several shifts by person, scenario and day, and what may be said across them."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import TypeVar

from ....models.figures import high_share_of, mean_of
from ...storage.datasets import UNNAMED
from ...storage.markers import ISA
from ...storage.profiles import tidy
from ..results import Result
from .debrief import because, listed, rank
from .summary import Summary
from .trust import Obstacle, differ, lacks_scale, obstacle_across_days, on_one_scale, points

_T = TypeVar("_T")


@dataclass(frozen=True)
class Series:
    """One person's shifts in one scenario, oldest first."""

    person: str
    scenario: str
    shifts: list[Summary]

    @property
    def phase_names(self) -> list[str]:
        """In the order of the shift that has the most."""
        fullest_first = sorted(self.shifts, key=lambda shift: -len(shift.phases))
        return list(dict.fromkeys(name for shift in fullest_first for name in shift.phases))

    @property
    def on_own_scale(self) -> list[Summary]:
        """The shifts whose curves may share a chart."""
        return [shift for shift in self.shifts if not lacks_scale(shift.results.whole)]

    @property
    def counted(self) -> list[Result]:
        """The whole shifts that may be averaged."""
        if self.person == UNNAMED:
            return []
        return _comparable(shift.results.whole for shift in self.shifts)

    @property
    def mean(self) -> float | None:
        return mean_of(whole.figures for whole in self.counted)

    @property
    def high_share(self) -> float | None:
        return high_share_of(whole.figures for whole in self.counted)

    @property
    def rating(self) -> float | None:
        """The mean of its shifts' mean ISA ratings."""
        given = (shift.results.whole.ratings for shift in self.shifts)
        means = [ratings[ISA] for ratings in given if ISA in ratings]
        return fmean(means) if means else None


@dataclass(frozen=True)
class History:
    """Every series, by its person and by its scenario."""

    people: dict[str, list[Series]]
    scenarios: dict[str, list[Series]]


def history_of(shifts: Iterable[Summary]) -> History:
    """Names that differ only in case are one name."""
    in_order = sorted(shifts, key=lambda shift: shift.entry.order)
    series = [
        Series(person, scenario, sorted(runs, key=lambda shift: shift.entry.order[1]))
        for person, own in _by_name(in_order, lambda shift: shift.entry.person).items()
        for scenario, runs in _by_name(own, lambda s: s.entry.recording.details.study).items()
    ]
    return History(
        people=_by_name(series, lambda each: each.person),
        scenarios=_by_name(series, lambda each: each.scenario),
    )


def hardest_phase(scenario: Sequence[Series]) -> str:
    """Each shift is ranked by itself, so neither people's scales nor their days get mixed."""
    rankings = [rank(s.phases) for series in scenario for s in series.shifts if len(s.phases) > 1]
    made = [ranking for ranking in rankings if ranking.is_made]
    if not rankings:
        return "No shift has two phases to compare."
    if not made:
        return f"Cannot tell: {because(o for each in rankings for o in each.left_out.values())}."
    votes = Counter(tuple(sorted(ranking.hardest)) for ranking in made if ranking.easier)
    counts = [
        f"{listed((f'“{name}”' for name in names), 'or')} in {count} of {_shifts(len(made))}"
        for names, count in votes.most_common()
    ]
    if not counts:
        said = f"No phase was clearly the hardest in the {_shifts(len(made))} compared."
    else:
        said = f"The hardest was {', and '.join(counts)} compared."
        if n_level := len(made) - votes.total():
            said += f" In {n_level}, no phase was clearly the hardest."
    if n_partial := sum(bool(ranking.left_out) for ranking in made):
        said += f" In {n_partial}, some phases could not be compared."
    if n_unmade := len(rankings) - len(made):
        said += f" Another {_shifts(n_unmade)} could not be compared."
    return said


def change_in(series: Series) -> str:
    """From the first shift that can be compared to the last, phase by phase if there are phases."""
    if series.person == UNNAMED or not series.scenario:
        missing = "scenario" if series.person != UNNAMED else "wearer"
        return f"Cannot tell: no {missing} is named, so these shifts may not belong together."
    if len(series.shifts) < 2:
        return "Cannot tell from one shift."
    runs = {
        f"“{name}”": [shift.phases[name] for shift in series.shifts if name in shift.phases]
        for name in series.phase_names
    } or {"the whole shift": [shift.results.whole for shift in series.shifts]}
    ends = {name: (r[0], r[-1]) for name in runs if len(r := _comparable(runs[name])) > 1}
    if not ends:
        return f"Cannot tell: {_why_not([run for run in runs.values() if len(run) > 1])}."
    changes = [
        f"Workload in {name} {'fell' if points(last) < points(first) else 'rose'} "
        f"from {points(first)} ({day_of(first)}) to {points(last)} ({day_of(last)})."
        for name, (first, last) in ends.items()
        if differ(first, last)
    ]
    if steady := [name for name, pair in ends.items() if not differ(*pair)]:
        days = {f"{day_of(ends[name][0])} to {day_of(ends[name][1])}" for name in steady}
        between = days.pop() if len(days) == 1 else "the first shift compared to the last"
        changes.append(f"No clear change in {listed(steady, 'or')} from {between}.")
    if rest := [name for name in runs if name not in ends]:
        changes.append(f"{listed(rest)} could not be compared.")
    stretches = (list(shift.phases.values()) or [shift.results.whole] for shift in series.shifts)
    if out := [own for own in stretches if all(map(obstacle_across_days, own))]:
        changes.append(f"{_shifts(len(out))} could not be compared: {_why_not(out)}.")
    return " ".join(changes)


def mostly_high(scenario: Iterable[Series]) -> str:
    """Who read High for most of it, each on their own scale. It ranks nobody."""
    shares = {each.person: share for each in scenario if (share := each.high_share) is not None}
    if not shares:
        return "Cannot tell: none of its shifts can be compared."
    high = [f"{person} ({share:.0%})" for person, share in shares.items() if share > 0.5]
    if not high:
        return "Of those who can be compared, nobody read High for most of the time."
    return f"On their own scale, {listed(high)} read High for most of the time."


def day_of(result: Result) -> str:
    """When its recording began, or else the file's name."""
    recording = result.entry.recording
    return f"{recording.start:%Y-%m-%d %H:%M}" if recording.start else recording.path.name


def _comparable(results: Iterable[Result]) -> list[Result]:
    return on_one_scale(each for each in results if not obstacle_across_days(each))


def _why_not(runs: Sequence[Sequence[Result]]) -> str:
    if not runs:
        return "no phase was run twice"
    found = [obstacle for run in runs for each in run if (obstacle := obstacle_across_days(each))]
    return because(found or [Obstacle.OTHER_SCALE])


def _shifts(count: int) -> str:
    return "1 shift" if count == 1 else f"{count} shifts"


def _by_name(items: Iterable[_T], name_of: Callable[[_T], str]) -> dict[str, list[_T]]:
    spellings: dict[str, str] = {}
    groups: dict[str, list[_T]] = {}
    for item in items:
        name = tidy(name_of(item))
        groups.setdefault(spellings.setdefault(name.casefold(), name), []).append(item)
    return groups
