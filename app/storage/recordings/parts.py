"""Opens the files of one recording as one. A failed disk or another headset starts a new part."""

import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice, pairwise
from pathlib import Path

import numpy as np

from ....device.chunk import Chunk, join
from ...errors import InputError
from ..disk.folders import recordings_folder
from ..disk.tables import number, plain_cell
from ..markers.marker import Marker
from ..recording import Part, ReadOptions, Recording, gaps_from, span_of
from .opening import open_part
from .side_files.edits import save_marker_edits
from .side_files.status_rows import status_rows
from .side_files.stored_gauge import join_gauges
from .side_files.trials import TrialRow, read_trials

LONGEST_GAP_S = 24 * 3600


@dataclass(frozen=True)
class Link:
    """A file's place in its recording."""

    recording_id: str
    number: int
    start_s: float
    previous: str


def link_of(path: Path) -> Link | None:
    """None if the status file does not give the file's place. Version 1 never does."""
    for row in islice(status_rows(path), 3):
        place, start_s = number(row.get("part", "")), number(row.get("part_start_s", ""))
        if row.get("recording_id") and 1 <= place < 1e6 and abs(start_s) < 1e9:
            previous = plain_cell(row.get("previous_part", ""))
            return Link(row["recording_id"].lower(), int(place), start_s, previous)
    return None


def open_recording(path: str | Path, options: ReadOptions = ReadOptions()) -> Recording:
    """Open the recording that this file is, or is a part of. Raises InputError."""
    recording = open_part(path, options)
    wholes = wholes_of(recording)
    return next(w for w in wholes if any(part.file is recording for part in parts_of(w)))


def wholes_of(recording: Recording) -> list[Recording]:
    """All the parts, joined. There are several only where the rate or the headset changed."""
    link = link_of(recording.path) if recording.is_ours else None
    if link is None:
        return [recording]
    found, warnings = {link.number: (link, recording)}, []
    for path, other in _siblings(recording.path, link):
        try:
            if other.number not in found:  # else it is a copy
                found[other.number] = other, open_part(path)
        except InputError as error:
            warnings.append(f"Part {other.number} is left out. {error}")
    if missing := [str(n) for n in range(1, max(found)) if n not in found][:20]:
        warnings.append(
            f"Part {', '.join(missing)} of this recording is missing. Put its EDF and its status "
            f"file beside {recording.path.name}."
        )
    runs = _runs(found[place] for place in sorted(found))
    if len(runs) > 1:
        names = ", ".join(f"{r[0].file.path.name} at {r[0].file.info.rate_hz} Hz" for r in runs)
        warnings.append(
            f"The rate or the headset changed, or a day passed, so these open separately: {names}."
        )
    return [_joined(run, warnings) for run in runs]


def parts_of(recording: Recording) -> tuple[Part, ...]:
    return recording.parts or (Part(recording, 0),)


def trials_of(recording: Recording) -> list[TrialRow]:
    return [
        replace(row, onset_s=row.onset_s + part.start_s)
        for part in parts_of(recording)
        for row in read_trials(part.file.path)
    ]


def save_edits(recording: Recording, before: Sequence[Marker], after: Sequence[Marker]) -> None:
    """Each marker is saved beside the part in which it begins, in that part's own time."""
    parts = parts_of(recording)
    for part, old, new in zip(parts, _share(parts, before), _share(parts, after), strict=True):
        if old != new:
            save_marker_edits(part.file.path, new)


def _share(parts: Sequence[Part], markers: Iterable[Marker]) -> list[list[Marker]]:
    # A marker at the very end of a part is that part's, though the next begins at the same time.
    homes = {_moved(m, p.start_s): n for n, p in enumerate(parts) for m in p.file.markers}
    shares: list[list[Marker]] = [[] for _ in parts]
    for marker in markers:
        home = homes.get(marker, sum(part.start_s <= marker.onset_s for part in parts[1:]))
        shares[home].append(_moved(marker, -parts[home].start_s))
    return shares


def _moved(marker: Marker, by_s: float) -> Marker:
    return replace(marker, onset_s=round(marker.onset_s + by_s, 7)) if by_s else marker


def _siblings(path: Path, link: Link) -> Iterator[tuple[Path, Link]]:
    """The other parts: beside known ones, in folders that they name, or in the spare folders."""
    folders = [path.resolve().parent, *_named_folders(path, link)]
    spares = [recordings_folder(), Path.home(), Path(tempfile.gettempdir())]
    seen = {path.resolve()}
    searched: set[Path] = set()
    while folders or spares:
        if folders:
            folder, pattern = folders.pop(0), "*"
        else:
            folder, pattern = spares.pop(0), "*-continued*"
        if folder in searched:
            continue
        if pattern == "*":
            searched.add(folder)
        with suppress(OSError):
            for each in sorted(file.resolve() for file in folder.glob(f"{pattern}.[eE][dD][fF]")):
                other = None if each in seen else link_of(each)
                seen.add(each)
                if other and other.recording_id == link.recording_id:
                    folders += [each.parent, *_named_folders(each, other)]
                    yield each, other


def _named_folders(path: Path, link: Link) -> list[Path]:
    last = next((row for row in status_rows(path, last_only=True) if "next_part" in row), {})
    names = (link.previous, plain_cell(last.get("next_part", "")))
    # A path to another computer is not followed: opening a file must not reach the network.
    local = (name for name in names if not name.replace("\\", "/").startswith("//"))
    return [Path(name).parent for name in local if Path(name).is_absolute()]


def _runs(files: Iterable[tuple[Link, Recording]]) -> list[list[Part]]:
    runs: list[list[Part]] = []
    origin_s = 0.0
    for link, file in files:
        last = runs[-1][-1] if runs else None
        if last and last.file.info == file.info:
            # Never before the last part's end, so that no sample hides another.
            index = max(round((link.start_s - origin_s) * file.info.rate_hz), last.end_index)
            if index - last.end_index <= LONGEST_GAP_S * file.info.rate_hz:
                runs[-1].append(Part(file, index))
                continue
        runs.append([Part(file, 0)])
        origin_s = link.start_s
    return runs


def _joined(parts: list[Part], warnings: list[str]) -> Recording:
    first, n_samples = parts[0].file, parts[-1].end_index
    if len(parts) == 1:
        return replace(first, parts=tuple(parts), warnings=(*first.warnings, *warnings))
    rate_hz = first.info.rate_hz
    spans = [(a.end_index, b.first_index) for a, b in pairwise(parts)]
    spans += [span_of(_moved(gap, p.start_s), rate_hz) for p in parts for gap in p.file.gaps]
    said = [f"{part.file.path.name}: {text}" for part in parts for text in part.file.warnings]
    return replace(
        first,
        n_samples=n_samples,
        fetch=partial(_fetch, parts),
        markers=tuple(sorted(_moved(m, p.start_s) for p in parts for m in p.file.markers)),
        gaps=gaps_from(spans, rate_hz, n_samples),
        warnings=(*said, *warnings),
        load_gauge=lambda: join_gauges((part.start_s, part.file.load_gauge()) for part in parts),
        parts=tuple(parts),
    )


def _fetch(parts: list[Part], start: int, stop: int) -> Chunk:
    """Between two parts the last sample is held, as for any samples that were lost."""
    chunks = []
    ends = [*(part.first_index for part in parts[1:]), parts[-1].end_index]
    for part, end in zip(parts, ends, strict=True):
        file, offset = part.file, part.first_index
        if max(start, offset) < min(stop, part.end_index):
            chunks.append(file.read(start - offset, stop - offset))
        n_lost = min(stop, end) - max(start, part.end_index)
        if n_lost > 0:
            held = file.read(file.n_samples - 1, file.n_samples).samples_uv.repeat(n_lost, 0)
            chunks.append(Chunk(file.info, 0, held, np.ones(n_lost, bool)))
    return replace(join(chunks or [parts[0].file.read(0, 0)]), first_index=start)
