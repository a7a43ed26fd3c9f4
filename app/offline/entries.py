"""The recordings that a report or an export is about, each with its person and its blocks."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from ..errors import InputError
from ..storage.datasets.loading import read_dataset
from ..storage.datasets.marked_blocks import blocks_once, stretches_of
from ..storage.datasets.stretch import Stretch
from ..storage.datasets.table import is_table
from ..storage.doubt import FLAGS, worded
from ..storage.markers.marker import BlockLabel
from ..storage.recording import Recording
from ..storage.recordings import ReadOptions, link_of, open_part, parts_of, wholes_of
from ..storage.recordings.finding import recordings_in

UNNAMED = "unnamed"
"""Recordings that name nobody count as one person's, so a test never counts too many people."""


@dataclass(frozen=True)
class Entry:
    recording: Recording
    person: str
    stretches: tuple[Stretch, ...]


def gather(
    inputs: Iterable[Path], options: ReadOptions, *, join_parts: bool = True
) -> tuple[list[Entry], list[str]]:
    """Each input is a recording, a dataset.csv or a folder. Also says what was left out."""
    listed: list[Entry] = []
    recordings: list[Recording] = []
    seen: set[object] = set()
    left_out: list[str] = []
    for path in inputs:
        if _is_listing(path):
            listed += _listed(path, options)
            continue
        for file in _opened(path, options, left_out):
            if _identity(file) not in seen:
                for whole in wholes_of(file) if join_parts else [file]:
                    files = {_identity(part.file) for part in parts_of(whole)}
                    if seen.isdisjoint(files):
                        recordings.append(whole)
                    seen |= files
    entries: dict[tuple[Path, str], Entry] = {}
    for entry in (*listed, *_marked(recordings)):
        entries.setdefault((entry.recording.path.resolve(), entry.person), entry)
    if not entries:
        raise InputError(left_out[0])
    return list(entries.values()), left_out


def label_of(stretch: Stretch) -> BlockLabel:
    return BlockLabel(stretch.task or "task", stretch.level, stretch.stress)


def _is_listing(path: Path) -> bool:
    if path.is_dir():
        return (path / "dataset.csv").is_file() or any(path.rglob("[sS]ub*_[lh][oi].*"))
    return path.is_file() and is_table(path)


def _opened(path: Path, options: ReadOptions, left_out: list[str]) -> Iterator[Recording]:
    if not path.is_dir():
        yield open_part(path, options)
    elif files := recordings_in(path):
        for file in files:
            try:
                yield open_part(file, options)
            except InputError as error:  # one bad file is no reason to have no report
                left_out.append(worded(error, FLAGS))
    else:
        raise InputError(f"{path} holds no recording and no dataset.csv. Check the folder.")


def _identity(file: Recording) -> object:
    """A key that a part shares with its copies, so that it counts only once."""
    link = link_of(file.path) if file.path.suffix.lower() == ".edf" else None
    return (link.recording_id, link.number) if link else file.path.resolve()


def _marked(recordings: list[Recording]) -> Iterator[Entry]:
    for recording, blocks in zip(recordings, blocks_once(recordings), strict=True):
        person = recording.details.participant or UNNAMED
        yield Entry(recording, person, tuple(stretches_of(recording, blocks, person, "1")))


def _listed(path: Path, options: ReadOptions) -> Iterator[Entry]:
    stretches = read_dataset([path], options)
    states = defaultdict(set)
    for each in stretches:
        states[each.person, each.session, each.task, each.level].add(each.stress)
    # A table's stress is a condition only if the design varies it. Otherwise it is an outcome.
    if all(len(found) == 1 for found in states.values()):
        stretches = [replace(each, stress=None) for each in stretches]
    by_file = defaultdict(list)
    for each in stretches:
        by_file[each.path, each.person].append(each)
    for (file, person), blocks in by_file.items():
        yield Entry(open_part(file, options), person, tuple(blocks))
