"""Labelled stretches of recordings: from a dataset.csv, block markers, or STEW as downloaded."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from ...errors import InputError
from ..disk.tables import read_text
from ..formats import must_be_recording
from ..recordings import ReadOptions, link_of, open_part
from ..recordings.finding import recordings_in
from .marked_blocks import blocks_once, stretches_of
from .stretch import Stretch
from .table import is_table, read_table

_STEW_NAME = re.compile(r"sub(\d+)_(lo|hi)\.(txt|edf)", re.IGNORECASE)
_STEW_BLOCKS = {"lo": ("rest", "rest"), "hi": ("simkap", "high")}


def read_dataset(
    inputs: Iterable[str | Path], options: ReadOptions = ReadOptions()
) -> list[Stretch]:
    """From tables, recordings or folders. Each person's stretches come in time order."""
    stretches: list[Stretch] = []
    recordings: dict[Path, str] = {}
    for path in map(Path, inputs):
        if not path.exists():
            raise InputError(f"{path} does not exist. Check the path.")
        if (path / "dataset.csv").is_file():
            path /= "dataset.csv"
        if path.is_dir():
            stew = list(_from_stew(path))
            stretches += stew
            found = () if stew else _recordings_in(path.resolve(), options)
            recordings |= {each.resolve(): each.parent.name for each in found}
        elif is_table(path):
            stretches += read_table(path)
        else:
            recordings[path.resolve()] = "unnamed"
    stretches += _from_markers(recordings, options)
    if not stretches:
        raise InputError(
            "Found no labelled blocks. Give recordings with markers like block/2-back/high, "
            "a dataset.csv with the columns file and level, or STEW's folder."
        )
    return _in_time_order(stretches)


def _recordings_in(folder: Path, options: ReadOptions) -> Iterator[Path]:
    """A workbook or a table may hold other data, such as ratings, so it counts only if it opens."""
    for path in recordings_in(folder):
        with suppress(InputError):
            if not must_be_recording(path):
                open_part(path, options)
            yield path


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


def _from_markers(unnamed: Mapping[Path, str], options: ReadOptions) -> Iterator[Stretch]:
    """Each recording, with all its parts, is one session.

    `unnamed` gives, for each file, the person to assume if the file names no participant.
    """
    opened = [open_part(path, options) for path in unnamed]
    opened.sort(key=lambda recording: recording.start or datetime.min)
    sessions: dict[str, list[object]] = {}
    for recording, blocks in zip(opened, blocks_once(opened), strict=True):
        person = recording.details.participant or unnamed[recording.path]
        link, known = link_of(recording.path), sessions.setdefault(person, [])
        session = link.recording_id if link else recording.path
        if blocks:
            if session not in known:
                known.append(session)
            yield from stretches_of(recording, blocks, person, str(known.index(session) + 1))
