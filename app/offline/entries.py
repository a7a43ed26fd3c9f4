"""The recordings that a report or an export is about, each with its person and its blocks."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

from ..errors import InputError
from ..storage.datasets import (
    UNNAMED,
    Stretch,
    is_table,
    natural_order,
    open_labelled,
    read_dataset,
    sessions_of,
    stretches_of,
    without_repeats,
)
from ..storage.markers import BlockLabel
from ..storage.recordings import (
    FLAGS,
    Excerpt,
    ReadOptions,
    Recording,
    SeenSignal,
    has_side_name,
    name_apart,
    new_periods,
    open_recordings,
    parts_of,
    precedence,
    recording_of,
    recordings_in,
    worded,
)


@dataclass(frozen=True)
class Entry:
    recording: Recording
    person: str
    stretches: tuple[Stretch, ...]
    new_periods: tuple[tuple[float, float], ...] = ()
    """The start and end of each period that no other entry's time counts already."""
    session: str = ""
    is_listed: bool = False
    """A data set names it, with its person and its blocks."""

    @property
    def order(self) -> tuple[str, datetime]:
        """Sorts by person, and then by time."""
        return natural_order(self.person), self.recording.start or datetime.min

    @property
    def new_s(self) -> float:
        return sum(end_s - start_s for start_s, end_s in self.new_periods)

    @property
    def lost_s(self) -> float:
        """The seconds of its new periods that are gaps."""
        return sum(
            max(min(gap.onset_s + gap.duration_s, end_s) - max(gap.onset_s, start_s), 0)
            for gap in self.recording.gaps
            for start_s, end_s in self.new_periods
        )


def gather(
    inputs: Iterable[Path], options: ReadOptions, *, join_parts: bool = True
) -> tuple[list[Entry], list[str]]:
    """Each input is a recording, a dataset.csv or a folder. Also says what was left out."""
    listed: list[Entry] = []
    left_out: list[str] = []
    is_named: dict[Path, bool] = {}
    for path in inputs:
        if _is_listing(path):
            listed += _listed(path, options, left_out)
        elif not path.is_dir():
            is_named[recording_of(path) if has_side_name(path) else path] = True
        elif files := recordings_in(path):
            is_named |= {file: is_named.get(file, False) for file in files}
        else:
            raise InputError(f"{path} holds no recording and no dataset.csv. Check the folder.")

    def refused(path: Path, error: InputError) -> None:
        if is_named[path]:
            raise error
        left_out.append(worded(error, FLAGS))  # one bad file is no reason to have no report

    recordings = open_recordings(list(is_named), options, refused)
    left_out += (each.exclusion for each in recordings if each.exclusion)
    recordings = [each for each in recordings if not each.exclusion]
    if not join_parts:
        recordings = [file for whole in recordings for file in _apart(whole)]
    entries: dict[tuple[Path, str], Entry] = {}
    for entry in (*listed, *_marked(recordings, left_out)):
        entries.setdefault((entry.recording.path.resolve(), entry.person), entry)
    if not entries:
        raise InputError(left_out[0])
    return _with_sessions(_each_moment_once(list(entries.values()), left_out)), left_out


def label_of(stretch: Stretch) -> BlockLabel:
    return BlockLabel(stretch.task or "task", stretch.level, stretch.stress)


def _is_listing(path: Path) -> bool:
    if path.is_dir():
        return (path / "dataset.csv").is_file() or any(path.rglob("[sS]ub*_[lh][oi].*"))
    return path.is_file() and not has_side_name(path) and is_table(path)


def _apart(whole: Recording) -> list[Recording]:
    """Its parts, the first of which carries the warnings of them all."""
    first, *later = (part.file for part in parts_of(whole))
    return [replace(first, warnings=whole.warnings), *(replace(f, warnings=()) for f in later)]


def _marked(recordings: list[Recording], left_out: list[str]) -> list[Entry]:
    people = {each.path: each.details.participant or UNNAMED for each in recordings}
    blocks = [block for r in recordings for block in stretches_of(r, people[r.path], "")]
    once = without_repeats(blocks, {each.path: each for each in recordings}, by_person=True)
    left_out += once.notes
    by_file = defaultdict(list)
    for block in once.stretches:
        by_file[block.path].append(block)
    return [Entry(each, people[each.path], tuple(by_file[each.path])) for each in recordings]


def _with_sessions(entries: list[Entry]) -> list[Entry]:
    """A table has named its own entries' sessions. A calibration takes no shift's number."""
    sessions: dict[Recording, str] = {}
    for is_calibration in (True, False):
        alike = [e for e in entries if e.recording.details.is_calibration is is_calibration]
        pairs = [(entry.person, entry.recording) for entry in alike if not entry.session]
        sessions |= zip((recording for _, recording in pairs), sessions_of(pairs), strict=True)
    numbered = []
    for entry in entries:
        if session := sessions.get(entry.recording):
            blocks = tuple(replace(block, session=session) for block in entry.stretches)
            entry = replace(entry, session=session, stretches=blocks)
        numbered.append(entry)
    return numbered


def _each_moment_once(entries: list[Entry], left_out: list[str]) -> list[Entry]:
    """Finds each entry's new periods. One that has none, and no blocks either, is left out."""
    if len(entries) == 1:
        return [replace(entries[0], new_periods=((0.0, entries[0].recording.duration_s),))]
    seen, kept = SeenSignal(), dict[int, Entry]()
    for place in sorted(range(len(entries)), key=lambda n: precedence(entries[n].recording)):
        entry = entries[place]
        recording, path = entry.recording, entry.recording.path
        signal = Excerpt(recording, person="" if entry.person == UNNAMED else entry.person)
        repeats = [r for r in seen.repeats_in(signal) if r.earlier.recording.path != path]
        own = [repeat for repeat in repeats if not repeat.names_another]
        periods = new_periods(signal, own)
        if not (periods or entry.stretches):
            other = own[0].earlier.recording.path
            left_out.append(
                f"{name_apart(path, other)} repeats the signal of {name_apart(other, path)}, so it "
                "does not count again."
            )
            continue
        seen.add(signal)
        misfiled = dict.fromkeys(
            f"It holds the same signal as {name_apart(r.earlier.recording.path, path)}, which is "
            f"filed as {r.earlier.person}’s. One of the two names is wrong."
            for r in repeats
            if r.names_another
        )
        if misfiled:
            recording = replace(recording, warnings=(*recording.warnings, *misfiled))
        kept[place] = replace(entry, recording=recording, new_periods=tuple(periods))
    return [kept[place] for place in sorted(kept)]


def _listed(path: Path, options: ReadOptions, left_out: list[str]) -> Iterator[Entry]:
    stretches, notes = read_dataset([path], options)
    left_out += notes
    states = defaultdict(set)
    for each in stretches:
        states[each.person, each.session, each.task, each.level].add(each.stress)
    # A table's stress is a condition only if the design varies it. Otherwise it is an outcome.
    if all(len(found) == 1 for found in states.values()):
        stretches = [replace(each, stress=None) for each in stretches]
    by_file = defaultdict(list)
    for each in stretches:
        by_file[each.path, each.person].append(each)
    for (_, person), blocks in by_file.items():
        recording = open_labelled(blocks, options)
        yield Entry(recording, person, tuple(blocks), session=blocks[0].session, is_listed=True)
