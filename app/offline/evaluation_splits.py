"""The ways of splitting a person's blocks into those to fit to and those to test on."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ..errors import InputError
from .labelling import LabelledBlock

Blocks = Sequence[LabelledBlock]
Fold = tuple[Blocks, Blocks]


def _has_every_level(blocks: Blocks, n_levels: int) -> bool:
    return len({block.label for block in blocks}) == n_levels


def _later_blocks(blocks: Blocks, n_levels: int) -> list[Fold]:
    """The cut nearest the middle that leaves every level on both sides."""
    for cut in sorted(range(1, len(blocks)), key=lambda cut: abs(cut - len(blocks) / 2 - 0.25)):
        if _has_every_level(blocks[:cut], n_levels) and _has_every_level(blocks[cut:], n_levels):
            return [(blocks[:cut], blocks[cut:])]
    return []


def _later_session(blocks: Blocks, n_levels: int) -> list[Fold]:
    last = blocks[-1].stretch.session
    earlier = [block for block in blocks if block.stretch.session != last]
    later = blocks[len(earlier) :]
    whole = _has_every_level(earlier, n_levels) and _has_every_level(later, n_levels)
    return [(earlier, later)] if whole else []


def _other_task(blocks: Blocks, n_levels: int) -> list[Fold]:
    """Each task in turn. 0-back and 2-back are one task, unless there is no other."""
    tasks = [block.stretch.task.lower() for block in blocks]
    families = [re.sub(r"\d+", "n", task) for task in tasks]
    return _by_task(blocks, families, n_levels) or _by_task(blocks, tasks, n_levels)


def _by_task(blocks: Blocks, tasks: list[str], n_levels: int) -> list[Fold]:
    named = list(zip(blocks, tasks, strict=True))
    hard = dict.fromkeys(task for block, task in named if block.label == n_levels - 1)
    folds: list[Fold] = []
    for held in hard:
        train = [block for block, task in named if task != held and task in hard]
        test = [block for block, task in named if task == held]
        if not (_has_every_level(train, n_levels) and _has_every_level(test, n_levels)):
            # Rest belongs to no task: its earlier blocks train, and its later ones test.
            spare = [block for block, task in named if task not in hard]
            cut = (len(spare) + 1) // 2
            train, test = train + spare[:cut], test + spare[cut:]
        if _has_every_level(train, n_levels) and _has_every_level(test, n_levels):
            folds.append((sorted(train, key=lambda block: block.ids), test))
    return folds


def _all_blocks(blocks: Blocks, n_levels: int) -> list[Fold]:
    return [(blocks, blocks)] if _has_every_level(blocks, n_levels) else []


class Split(NamedTuple):
    summary: str
    needs: str
    folds: Callable[[Blocks, int], list[Fold]] | None
    """A person's folds, given the number of levels. None if the split is between people."""
    aliases: tuple[str, ...]


SHUFFLED = "shuffled"
SPLITS = {
    "later-blocks": Split(
        "each person's earlier blocks against their later ones",
        "every level both early and late",
        _later_blocks,
        ("blocks", "block", "later-block"),
    ),
    "later-session": Split(
        "each person's earlier sessions against their last",
        "every level in the last session and before it",
        _later_session,
        ("session", "sessions", "later-sessions", "run", "runs", "later-run", "cross-session"),
    ),
    "other-people": Split(
        "people whom the model has never seen",
        "at least two people, and every level among the others",
        None,
        ("people", "person", "other-person", "subject", "subjects", "cross-subject", "loso"),
    ),
    "other-task": Split(
        "a task that the model has never seen",
        "two tasks with high blocks, and low blocks for both",
        _other_task,
        ("task", "tasks", "other-tasks", "cross-task"),
    ),
    SHUFFLED: Split(
        "10-fold over each person's shuffled windows, which leaks",
        "every level",
        _all_blocks,
        ("shuffle", "shuffled-windows", "windows", "10-fold", "10fold", "kfold", "k-fold"),
    ),
}


def split_name(text: str) -> str:
    typed = re.sub(r"[\s_]+", "-", text.strip().lower())
    for name, split in SPLITS.items():
        if typed == name or typed in split.aliases:
            return name
    raise InputError(f"There is no split {text!r}. Choose from: {', '.join(SPLITS)}.")
