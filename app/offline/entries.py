"""The recordings that a report or an export is about, each with its person and its blocks."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from ..errors import InputError
from ..storage.dataset_table import is_table
from ..storage.datasets import read_dataset
from ..storage.marker import BlockLabel
from ..storage.reading import ReadOptions, open_recording
from ..storage.recording import Recording
from ..storage.stretch import LEVELS, Stretch

UNNAMED = "unnamed"
"""Recordings that name nobody count as one person's, which never inflates a test."""


@dataclass(frozen=True)
class Entry:
    recording: Recording
    person: str
    stretches: tuple[Stretch, ...]


def gather(inputs: Iterable[Path], options: ReadOptions) -> tuple[list[Entry], list[str]]:
    """Each input is a recording, a dataset.csv or a folder. Also says what was left out."""
    entries: dict[tuple[Path, str], Entry] = {}
    left_out: list[str] = []
    for path in inputs:
        for entry in _entries(path, options, left_out):
            entries.setdefault((entry.recording.path.resolve(), entry.person), entry)
    if not entries:
        raise InputError(left_out[0])
    return list(entries.values()), left_out


def label_of(stretch: Stretch) -> BlockLabel:
    return BlockLabel(stretch.task or "task", stretch.level, stretch.stress)


def _entries(path: Path, options: ReadOptions, left_out: list[str]) -> Iterator[Entry]:
    if not path.is_dir():
        if path.is_file() and is_table(path):
            yield from _listed(path, options)
        else:
            yield _marked(open_recording(path, options), options)
    elif (path / "dataset.csv").is_file() or any(path.rglob("[sS]ub*_[lh][oi].*")):
        yield from _listed(path, options)
    elif files := sorted(path.rglob("*.[eE][dD][fF]")):
        for file in files:
            try:
                yield _marked(open_recording(file, options), options)
            except InputError as error:  # one bad file is no reason to have no report
                left_out.append(str(error))
    else:
        raise InputError(f"{path} holds no EDF and no dataset.csv. Name the recordings one by one.")


def _marked(recording: Recording, options: ReadOptions) -> Entry:
    labels = (BlockLabel.parse(marker.text) for marker in recording.markers)
    has_blocks = any(label and label.level in LEVELS for label in labels)
    stretches = read_dataset([recording.path], options) if has_blocks else []
    return Entry(recording, recording.details.participant or UNNAMED, tuple(stretches))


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
        yield Entry(open_recording(file, options), person, tuple(blocks))
