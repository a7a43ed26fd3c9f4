"""Labelled stretches of recordings: from a dataset.csv, block markers, or STEW as downloaded."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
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
            "Found no labelled blocks. Give recordings with markers like block/2-back/high, "
            "a dataset.csv with the columns file and level, or STEW's folder."
        )
    picked = pick(_in_time_order([*listed, *marked]))
    once = without_repeats(picked, _files_of(picked, options) if listed else {})
    return Dataset(once.stretches, [*notes, *once.notes])


def _files_of(stretches: list[Stretch], options: ReadOptions) -> dict[Path, Recording]:
    files = {}
    for path in dict.fromkeys(stretch.path for stretch in stretches):
        with suppress(InputError):  # it is refused once one of its stretches is used
            files[path] = open_part(path, options)
    return files


def _in_time_order(stretches: list[Stretch]) -> list[Stretch]:
    """By session, then by when a file is first named, then by start. A repeated row counts once."""
    files = {path: rank for rank, path in enumerate(dict.fromkeys(s.path for s in stretches))}
    return sorted(
        dict.fromkeys(stretches),
        key=lambda s: (_natural(s.person), _natural(s.session), files[s.path], s.start_s),
    )


def _natural(text: str) -> list[str]:
    """Puts run2 before run10."""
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
    files: dict[Path, Recording] = {}
    for recording in sorted(recordings, key=lambda each: each.start or datetime.min):
        parts = [part.file for part in parts_of(recording)]
        assumed = next((unnamed[part.path] for part in parts if part.path in unnamed), UNNAMED)
        person = recording.details.participant or assumed
        for part in parts:
            if blocks := list(stretches_of(part, person, recording.recording_id or str(part.path))):
                found += blocks
                files[part.path] = part
    stretches, notes = without_repeats(found, files)
    sessions: dict[str, dict[str, int]] = {}
    numbered = []
    for stretch in stretches:
        known = sessions.setdefault(stretch.person, {})
        number = known.setdefault(stretch.session, len(known) + 1)
        numbered.append(replace(stretch, session=str(number)))
    return Dataset(numbered, notes)
