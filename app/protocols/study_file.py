"""Reads a study's TOML file."""

import math
import re
import tomllib
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from ...resources import FOLDER
from ..errors import InputError
from ..storage.datasets import MODERATE
from ..storage.disk import read_text, sniff_encoding
from . import orders, tasks
from .blocks import TaskBlock
from .generators import target_count
from .scales import SCALE_NAMES
from .study import Activity, Group, Practice, Ratings, Study, Text, Work
from .study_table import StudyTable

VERSION = 1
LARGEST_BYTES = 1_000_000
MOST_STEPS = 10_000
MOST_TRIALS = 10_000
DEEPEST_GROUP = 20
LARGEST_SEED = 2**31 - 1
LEVELS = ("rest", "low", MODERATE, "high")
# Text in another code page looks like this when read as cp1252. Such a file is refused.
_GARBLED = re.compile(r"[^\x00-\x7f]{3}|Ã[^\x00-\x7f]")


def shipped_studies() -> dict[str, Path]:
    """Each one's title and file."""
    return {load_study(path).title: path for path in sorted((FOLDER / "studies").glob("*.toml"))}


def load_study(path: Path) -> Study:
    top = StudyTable(path.name, "", _read_toml(path))
    if (version := top.whole("version", 1, 1000)) > VERSION:
        top.refuse("version", f"is {version}, which needs a newer Mindgauge. Update to run it.")
    tables = top.tables("step")
    kinds = {name: table.choice("type", _KINDS) for name, table in tables.items()}
    shows_rules = top.flag("show_rule", True)
    steps: dict[str, Activity | Group] = {}
    # Blocks are read first, because a practice takes its tasks from the blocks that it names.
    for name, table in tables.items():
        if kinds[name] in _BLOCKS:
            task, level, seconds = _BLOCKS[kinds[name]](table)
            steps[name] = _work(table, task, level, seconds, shows_rules)
    for name, table in tables.items():
        if kinds[name] in _OTHERS:
            steps[name] = _OTHERS[kinds[name]](table, {**dict.fromkeys(tables), **steps})
        table.refuse_unread()
    seed = top.whole("seed", 0, LARGEST_SEED, None)
    study = Study(top.text("title"), _group(top, steps), steps, seed)
    top.refuse_unread()
    _check_size(study, top, tables)
    return study


def _read_toml(path: Path) -> dict[str, Any]:
    try:
        if path.stat().st_size > LARGEST_BYTES:
            raise InputError(f"{path.name} is over 1 MB, so it is not a study file. Pick another.")
        text = read_text(path).replace("\N{NO-BREAK SPACE}", " ")  # as pasted from a web page
        if sniff_encoding(path.read_bytes()) == "cp1252" and _GARBLED.search(text):
            raise InputError(f"{path.name} is in an unknown code page. Save it as UTF-8.")
        return tomllib.loads(text)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Pick another file.") from None
    except RecursionError:
        raise InputError(f"{path.name} nests too deeply to be a study file.") from None
    except ValueError as error:
        place = re.search(r"line (\d+)", str(error))
        lines = text.split("\n")[int(place[1]) - 1 :] if place else text.rstrip().split("\n")[-1:]
        raise InputError(
            f"{path.name} is not valid TOML at `{lines[0].strip()[:60]}`: {error}.\n"
            'Text needs straight "quotes", decimals need a point, and a key may appear only once.'
        ) from None


# The steps that are blocks. Each reader returns the task, its level and its length in seconds.


def _n_back(table: StudyTable) -> tuple[tasks.Task, str, float]:
    n = table.whole("n", 0, 100)
    task = _with_options(table, tasks.NBack(n), "letter_s", "gap_s")
    trials = table.whole("trials", n + 1, MOST_TRIALS)
    if target_count(trials, task.targets) > trials - n:
        table.refuse("targets", f"is too high: the first {n} of {trials} trials cannot be targets.")
    return task, table.choice("level", LEVELS), trials * task.trial_s


def _addition(table: StudyTable) -> tuple[tasks.Task, str, float]:
    task = tasks.Addition(table.whole("digits", 1, 6))
    task = _with_options(table, task, "sum_s", "hold_s", "answer_s", "gap_s")
    return task, table.choice("level", LEVELS), table.whole("trials", 1, MOST_TRIALS) * task.trial_s


def _modulus(table: StudyTable) -> tuple[tasks.Task, str, float]:
    task = _with_options(table, tasks.Modulus(table.wholes("divisors", 2, 99)), "limit_s")
    return task, table.choice("level", LEVELS), table.seconds("seconds")


def _multitask(table: StudyTable) -> tuple[tasks.Task, str, float]:
    task = tasks.Multitask(hard=table.choice("setting", ("easy", "hard")) == "hard")
    level = table.choice("level", LEVELS, "high" if task.hard else "low")
    return task, level, table.seconds("seconds")


def _elsewhere(table: StudyTable) -> tuple[tasks.Task, str, float]:
    task = tasks.elsewhere(" ".join(table.text("name", "task").replace("/", "-").split()))
    return task, table.choice("level", LEVELS), table.seconds("seconds", math.inf)


def _with_options(table: StudyTable, task: Any, *times: str) -> Any:
    options = {key: table.seconds(key, getattr(task, key)) for key in times}
    return replace(task, targets=table.number("targets", 0, 1, task.targets), **options)


def _work(
    table: StudyTable, task: tasks.Task, level: str, seconds: float, shows_rules: bool
) -> Work:
    is_active = not isinstance(task, tasks.Wait)
    shows_score = is_active and table.flag("show_score")
    own_rule = table.text("rule", "")
    rule = task.rule if isinstance(task, tasks.Multitask) else task.instructions.text
    # A rest shows no rule by default, because a participant who reads is not resting.
    shows_rule = table.flag("show_rule", shows_rules and (is_active or bool(own_rule)))
    reminder = (own_rule or rule) if shows_rule else ""
    return Work(
        TaskBlock(task, level, seconds, shows_score=shows_score, reminder=reminder),
        instructions=table.text("instructions", ""),
        instructions_s=table.seconds("instructions_s", None),
        ratings=table.names("ratings", SCALE_NAMES, ()),
        break_s=table.seconds("break_s", None),
    )


_BLOCKS: dict[str, Callable[[StudyTable], tuple[tasks.Task, str, float]]] = {
    "n-back": _n_back,
    "addition": _addition,
    "modulus": _modulus,
    "multitask": _multitask,
    "fixation": lambda table: (tasks.FIXATION, "rest", table.seconds("seconds")),
    "eyes-closed": lambda table: (tasks.EYES_CLOSED, "eyes-closed", table.seconds("seconds")),
    "elsewhere": _elsewhere,
}

# The other steps, which may name any step of the file.

Steps = Mapping[str, Activity | Group | None]


def _text(table: StudyTable, _: Steps) -> Text:
    return Text(table.text("title"), table.text("text", ""), table.seconds("seconds", None))


def _practice(table: StudyTable, steps: Steps) -> Practice:
    chosen = []
    for name in table.names("of", steps):
        step = steps[name]
        if not isinstance(step, Work) or isinstance(step.block.task, tasks.Wait):
            table.refuse("of", f'names "{name}", which has no trials to practise.')
        chosen.append(step.block.task)
    return Practice(tuple(chosen), table.whole("trials", 1, MOST_TRIALS))


def _group(table: StudyTable, steps: Steps) -> Group:
    group = Group(
        run=table.names("run", steps),
        order=table.choice("order", ("fixed", "counterbalanced", "shuffled"), "fixed"),
        repeat=table.whole("repeat", 1, 1000, default=1),
        stress=table.choice("stress", ("relaxed", "stressed"), None),
    )
    if group.order == "shuffled" and not orders.can_alternate(group.run):
        table.refuse("run", "has one step so often that a shuffle must run it twice in a row.")
    return group


_OTHERS: dict[str, Callable[[StudyTable, Steps], Activity | Group]] = {
    "text": _text,
    "ratings": lambda table, _: Ratings(table.names("ratings", SCALE_NAMES)),
    "practice": _practice,
    "group": _group,
}
_KINDS = (*_BLOCKS, *_OTHERS)


def _check_size(study: Study, top: StudyTable, tables: dict[str, StudyTable]) -> None:
    inside: list[str] = []

    @cache
    def count(name: str) -> int:
        group = study.steps[name]
        if not isinstance(group, Group):
            return 1
        if name in inside:
            tables[inside[-1]].refuse("run", f'names "{name}", which it is itself a part of.')
        if len(inside) == DEEPEST_GROUP:
            tables[name].refuse("run", f"lies more than {DEEPEST_GROUP} groups deep.")
        inside.append(name)
        n_steps = group.repeat * sum(map(count, group.run))
        inside.pop()
        return n_steps

    if study.run.repeat * sum(map(count, study.run.run)) > MOST_STEPS:
        top.refuse("run", f"unfolds into more than {MOST_STEPS} steps. Lower a repeat.")
