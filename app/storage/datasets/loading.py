"""Labelled stretches of recordings: from a dataset.csv, block markers, or STEW as downloaded."""

import itertools
import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from ...errors import InputError
from ..disk.tables import read_text
from ..recordings import (
    ReadOptions,
    Recording,
    must_be_recording,
    open_part,
    open_recording,
    open_recordings,
    parts_of,
    recordings_in,
)
from .marked_blocks import stretches_of, without_repeats
from .stretch import UNNAMED, Dataset, Stretch
from .table import is_table, read_table

_STEW_NAME = re.compile(r"sub(\d+)_(lo|hi)\.(txt|edf)", re.IGNORECASE)
_STEW_BLOCKS = {"lo": ("rest", "rest"), "hi": ("simkap", "high")}


def read_dataset(
    inputs: Iterable[str | Path],
    options: ReadOptions = ReadOptions(),
    pick: Callable[[list[Stretch]], list[Stretch]] = list,
) -> Dataset:
    """From tables, recordings or folders. Each person's stretches come in time order.

    `pick` narrows the stretches down before their signal is read to find repeats.
    """
    listed: list[Stretch] = []
    unnamed: dict[Path, str] = {}
    optional: set[Path] = set()
    for path in map(Path, inputs):
        if not path.exists():
            raise InputError(f"{path} does not exist. Check the path.")
        if (path / "dataset.csv").is_file():
            path /= "dataset.csv"
        if path.is_dir():
            stew = list(_from_stew(path))
            listed += stew
            for each in () if stew else recordings_in(path.resolve()):
                unnamed[each.resolve()] = each.parent.name
                if not must_be_recording(each):  # a table may hold other data, such as ratings
                    optional.add(each.resolve())
        elif is_table(path):
            listed += read_table(path)
        else:
            unnamed[path.resolve()] = UNNAMED

    def refused(path: Path, error: InputError) -> None:
        if path not in optional:
            raise error

    marked, notes = _from_markers(open_recordings(list(unnamed), options, refused), unnamed)
    if not (listed or marked):
        raise InputError(
            " ".join([*notes, "Found no labelled blocks."]) + " Give recordings with markers like "
            "block/2-back/high, a dataset.csv with the columns file and level, or STEW's folder."
        )
    picked = pick(_in_time_order([*listed, *marked]))
    files = _files_of(picked, options) if listed else {}
    excluded = {path: file.exclusion for path, file in files.items() if file.exclusion}
    once = without_repeats([each for each in picked if each.path not in excluded], files)
    return Dataset(once.stretches, [*notes, *excluded.values(), *once.notes])


def open_labelled(stretches: Sequence[Stretch], options: ReadOptions) -> Recording:
    """The file of these stretches, with its later parts if their times run on into those."""
    file = open_part(stretches[0].path, options)
    if not any(file.duration_s < each.end_s < math.inf for each in stretches):
        return file  # which saves searching its folder
    whole = open_recording(file.path, options)
    return whole if whole.path == file.path else file


def by_file(stretches: Iterable[Stretch]) -> dict[Path, list[Stretch]]:
    """In the order in which the files are first named."""
    grouped: dict[Path, list[Stretch]] = {}
    for stretch in stretches:
        grouped.setdefault(stretch.path, []).append(stretch)
    return grouped


def sessions_of(recordings: Iterable[tuple[str, Recording]]) -> list[str]:
    """The session of each of these people's recordings: as named, or else numbered by its start."""
    given = list(recordings)
    named = {(person, recording.details.session) for person, recording in given}
    numbers: dict[tuple[str, object], str] = {}
    counts: defaultdict[str, Iterator[int]] = defaultdict(lambda: itertools.count(1))
    for person, recording in sorted(given, key=lambda pair: pair[1].start or datetime.min):
        key = person, recording.recording_id or recording.path
        if key not in numbers:
            free = (n for n in map(str, counts[person]) if (person, n) not in named)
            numbers[key] = recording.details.session or next(free)
    return [numbers[person, each.recording_id or each.path] for person, each in given]


def _files_of(stretches: list[Stretch], options: ReadOptions) -> dict[Path, Recording]:
    files = {}
    for path, its_own in by_file(stretches).items():
        with suppress(InputError):  # it is refused once one of its stretches is used
            files[path] = open_labelled(its_own, options)
    return files


def _in_time_order(stretches: list[Stretch]) -> list[Stretch]:
    """By session, then by when a file is first named, then by start. A repeated row counts once."""
    files = {path: rank for rank, path in enumerate(dict.fromkeys(s.path for s in stretches))}
    return sorted(
        dict.fromkeys(stretches),
        key=lambda s: (_natural(s.person), _natural(s.session), files[s.path], s.start_s),
    )


def natural_order(text: str) -> str:
    """A key for sorting names as people do: by the alphabet, and with P2 before P10."""
    return re.sub("[0-9]+", lambda digits: digits[0].zfill(20), text.casefold())


def _natural(text: str) -> list[str]:
    """Puts run2 before run10, and a short word before a long one. Folds of people depend on it."""
    return [*(run.zfill(20) for run in re.findall(r"[0-9]+|[^0-9]+", text)), "", text]


def _from_stew(folder: Path) -> Iterator[Stretch]:
    for path in sorted(folder.rglob("[sS]ub*_*"), reverse=True):  # rest was recorded first
        if found := _STEW_NAME.fullmatch(path.name):
            number, kind = int(found[1]), found[2].lower()
            rating = _stew_ratings(path.with_name("ratings.txt")).get(number, {}).get(kind)
            task, level = _STEW_BLOCKS[kind]
            yield Stretch(
                path, person=f"s{number:02}", session="1", task=task, level=level, rating=rating
            )


def _stew_ratings(path: Path) -> dict[int, dict[str, float]]:
    lines = read_text(path).splitlines() if path.is_file() else []
    rows = (re.findall(r"\d+", line) for line in lines)
    return {
        int(row[0]): {"lo": float(row[1]), "hi": float(row[2])} for row in rows if len(row) == 3
    }


def _from_markers(recordings: list[Recording], unnamed: Mapping[Path, str]) -> Dataset:
    """Each recording, with all its parts, is one session.

    `unnamed` gives, for a file, the person to assume if its recording names no participant.
    """
    found: list[Stretch] = []
    for recording in sorted(recordings, key=lambda each: each.start or datetime.min):
        paths = [part.file.path for part in parts_of(recording)]
        assumed = next((unnamed[path] for path in paths if path in unnamed), UNNAMED)
        if not recording.exclusion:
            found += stretches_of(recording, recording.details.participant or assumed, "")
    labelled = {stretch.path for stretch in found}
    files = {each.path: each for each in recordings if each.path in labelled}
    stretches, notes = without_repeats(found, files)
    people = {stretch.path: stretch.person for stretch in stretches}
    numbered = sessions_of((person, files[path]) for path, person in people.items())
    sessions = dict(zip(people, numbered, strict=True))
    return Dataset(
        [replace(stretch, session=sessions[stretch.path]) for stretch in stretches],
        [*(each.exclusion for each in recordings if each.exclusion), *notes],
    )
