"""Picking stretches from a data set, and giving each its class."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from ...models.default import RATING_BOUNDARIES
from ...models.windows import UNKNOWN
from ..errors import InputError
from ..storage.datasets import MODERATE, STRESS_STATES, Stretch, level_name

_RANKS = {"rest": 0, "low": 0, MODERATE: 1, "high": 2}


@dataclass(frozen=True)
class Selection:
    """Which stretches to use. An empty field picks them all."""

    persons: Sequence[str] = ()
    sessions: Sequence[str] = ()
    levels: Sequence[str] = ()
    n_levels: int | None = None
    """2 or 3. None leaves it to the levels and the method."""
    tasks: Sequence[str] = ()

    def pick(self, stretches: Sequence[Stretch]) -> list[Stretch]:
        """Those of the chosen people, sessions and tasks. Raises InputError for an unknown one."""
        stretches = _pick(stretches, "person", self.persons, lambda stretch: stretch.person)
        stretches = _pick(stretches, "session", self.sessions, lambda stretch: stretch.session)
        return list(_pick(stretches, "task", self.tasks, lambda stretch: stretch.task))


class BlockIds(NamedTuple):
    block: int
    recording: int
    session: int
    person: int


@dataclass(frozen=True)
class LabelledBlock:
    stretch: Stretch
    label: int
    stress: int
    ids: BlockIds


@dataclass(frozen=True)
class Person:
    name: str
    blocks: tuple[LabelledBlock, ...]
    """In time order."""
    eyes_closed: tuple[Stretch, ...]


def label_people(
    stretches: Sequence[Stretch], selection: Selection, prefer_three: bool = False
) -> list[Person]:
    """The stretches are those that the selection has picked."""
    levels = [level_name(level) for level in selection.levels]
    labels = _labels(stretches, levels, selection.n_levels, prefer_three)
    recordings: dict[tuple[str, Path], int] = {}
    sessions: dict[tuple[str, str], int] = {}
    people: dict[str, int] = {}
    blocks: dict[str, list[LabelledBlock]] = {}
    for index, (stretch, label) in enumerate(labels.items()):
        ids = BlockIds(
            index,
            recordings.setdefault((stretch.person, stretch.path), len(recordings)),
            sessions.setdefault((stretch.person, stretch.session), len(sessions)),
            people.setdefault(stretch.person, len(people)),
        )
        stress = STRESS_STATES.index(stretch.stress) if stretch.stress else UNKNOWN
        blocks.setdefault(stretch.person, []).append(LabelledBlock(stretch, label, stress, ids))
    closed = [stretch for stretch in stretches if stretch.level == "eyes-closed"]
    return [
        Person(name, tuple(theirs), tuple(each for each in closed if each.person == name))
        for name, theirs in blocks.items()
    ]


def _pick(
    stretches: Sequence[Stretch], kind: str, wanted: Sequence[str], key: Callable[[Stretch], str]
) -> Sequence[Stretch]:
    present = dict.fromkeys(map(key, stretches))
    chosen = set()
    for name in wanted:
        alike = [name] if name in present else [p for p in present if p.lower() == name.lower()]
        if not alike:
            known = ", ".join(map(repr, list(present)[:40]))
            raise InputError(f"The data has no {kind} {name!r}. It has: {known}.")
        chosen.update(alike)
    return [stretch for stretch in stretches if key(stretch) in chosen] if wanted else stretches


def _labels(
    stretches: Sequence[Stretch], levels: list[str], n_levels: int | None, prefer_three: bool
) -> dict[Stretch, int]:
    ranks = {
        stretch: _RANKS[stretch.level]
        for stretch in stretches
        if stretch.level in _RANKS and (not levels or stretch.level in levels)
    }
    rated = {stretch: _rank_of(stretch.rating) for stretch in ranks if stretch.rating is not None}
    three = next((each for each in (rated, ranks) if len(set(each.values())) == 3), None)
    three_by_default = n_levels is None and (prefer_three or MODERATE in levels)
    if three and (n_levels == 3 or three_by_default):
        return three
    if n_levels == 3:
        raise InputError(
            "Three levels need rows at low, moderate and high, "
            "or ratings in each of 1–3, 4–6 and 7–9."
        )
    # Moderate stands in for a missing class only when it was asked for by name.
    ends = sorted({rank for rank in ranks.values() if rank != 1 or MODERATE in levels})
    if len(ends) < 2:
        found = ", ".join(dict.fromkeys(stretch.level for stretch in ranks)) or "no level"
        raise InputError(
            f"The chosen blocks hold only {found}. Both a low class (rest or low) and a high one "
            "are needed. To use moderate as one of them, name it in --levels."
        )
    classes = {ends[0]: 0, ends[-1]: 1}
    return {stretch: classes[rank] for stretch, rank in ranks.items() if rank in classes}


def _rank_of(rating: float) -> int:
    """The number of boundaries that the rating reaches: 0 is low, 1 moderate and 2 high."""
    return sum(rating >= boundary for boundary in RATING_BOUNDARIES)
