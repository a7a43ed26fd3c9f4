"""Finds the files of one recording, and joins them. A pause, a move or a fault starts a part."""

import tempfile
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np

from ....device.chunk import Chunk, join
from ...errors import InputError
from ..disk.folders import recordings_folder
from ..formats.edf.identity import in_header
from ..markers.marker import Marker
from ..recording import Part, Recording, StoredGauge, gaps_from, span_of
from .identity import OurEdf, our_edf
from .side_files.status import PartHeading, status_path
from .side_files.stored_gauge import join_gauges

LONGEST_GAP_S = 24 * 3600

_HEADER_SLACK_S = 2  # a header gives its start, and its length, in whole seconds


class PartFinder:
    """Looks through each folder only once, so that finding many recordings takes linear time."""

    def __init__(self, given: Iterable[Path] = ()) -> None:
        self._files: dict[Path, OurEdf | None] = {}
        self._by_recording: defaultdict[str, list[OurEdf]] = defaultdict(list)
        self._searched: set[tuple[Path, str]] = set()
        for path in given:
            self._file(path)

    def heading_of(self, path: Path) -> PartHeading | None:
        """The file's place in its recording, as far as the files seen so far tell."""
        file = self._file(path)
        return file.heading if file else None

    def files_with(self, path: Path) -> list[OurEdf]:
        """Every part of this file's recording, copies too. Empty if it cannot have parts."""
        file = self._file(path)
        if file and not file.status:  # a neighbour's status file may still name it
            self._search(file.path.parent)
            file = self._file(path)
        if not (file and file.heading):
            return []
        found = self._by_recording[file.heading.recording_id]
        if _says_it_is_whole(file):  # then only a crash can have left a later part unnamed
            self._file(file.path.with_stem(f"{file.path.stem}-part2"))
        if len(found) > 1 or not _says_it_is_whole(file):
            for spare in (recordings_folder(), Path.home(), Path(tempfile.gettempdir())):
                self._search(spare, "*-continued*")
            for each in found:  # the list grows with each search
                for known in (each.path, *_neighbours(each).values()):
                    self._search(known.parent)
        return list(found)

    def _search(self, folder: Path, pattern: str = "*") -> None:
        if (folder, pattern) not in self._searched:
            self._searched.add((folder, pattern))
            with suppress(OSError):
                for path in sorted(folder.glob(f"{pattern}.[eE][dD][fF]")):
                    self._file(path)

    def _file(self, path: Path) -> OurEdf | None:
        path = path.resolve()
        if path not in self._files:
            self._files[path] = None
            with suppress(InputError, OSError):  # whoever opens it is told why not
                if path.is_file() and (file := our_edf(path)):
                    self._add(file)
        return self._files[path]

    def _add(self, file: OurEdf) -> None:
        self._files[file.path] = file
        if file.heading:
            self._by_recording[file.heading.recording_id].append(file)
        for step, path in _neighbours(file).items():
            other = self._file(path)
            if other and not other.heading and (placed := _placed(other, file, step)):
                self._add(placed)


def _says_it_is_whole(file: OurEdf) -> bool:
    """Only a status file with a key says whether it was closed."""
    if not (file.status and file.status.edf_key and file.heading):
        return False
    return file.heading.part == 1 and not (file.status.is_left_open or file.status.next_part)


def _neighbours(file: OurEdf) -> dict[int, Path]:
    """The parts that its status file names: -1 is the one before it, and 1 the one after."""
    if not (file.status and file.heading):
        return {}
    names = {-1: file.heading.previous_part, 1: file.status.next_part}
    # A path to another computer is not followed: opening a file must not reach the network.
    return {
        step: file.path.parent / name
        for step, name in names.items()
        if name and name.isprintable() and not name.replace("\\", "/").startswith("//")
    }


def _placed(file: OurEdf, neighbour: OurEdf, step: int) -> OurEdf | None:
    """A part that has lost its status file, placed by its header's time. None if it is no part."""
    known = neighbour.heading
    if not (known and file.start and neighbour.start) or file.status:
        return None
    apart_s = (file.start - neighbour.start).total_seconds()
    if apart_s * step < 0 or file.details != in_header(neighbour.details):
        return None
    if step > 0 and apart_s < neighbour.duration_s + _HEADER_SLACK_S:
        apart_s = 0  # it follows at once, and no part is ever put before the end of the last
    part = known.part + step
    start_s = max(known.part_start_s + apart_s, 0.0) if part > 1 else 0.0
    warning = (
        f"Part {part} has no readings, and its start is known only to a second or two, because "
        f"its status file is missing. Put its own {status_path(file.path).name} beside it."
    )
    heading = PartHeading(known.recording_id, part, start_s)
    return replace(file, heading=heading, warnings=(*file.warnings, warning))


def what_is_missing(parts: dict[int, OurEdf]) -> Iterator[str]:
    """A warning for each piece of the recording that these parts, by number, lack."""
    last = parts[max(parts)]
    if missing := [str(n) for n in range(1, max(parts)) if n not in parts][:20]:
        yield (
            f"Part {', '.join(missing)} of this recording is missing. Put its EDF and its status "
            f"file beside {last.path.name}."
        )
    if last.status and last.status.next_part:
        yield (
            f"The recording goes on in {last.status.next_part}, which is missing. Put that EDF and "
            f"its status file beside {last.path.name}."
        )
    elif last.status and last.status.is_left_open:
        yield (
            f"{last.path.name} was never closed. It is still being recorded, or was cut off by a "
            "crash, or goes on in a file that is missing."
        )


def runs_of(files: Iterable[tuple[float, Recording]]) -> list[list[Part]]:
    """Files with their starts, in order, as runs of parts that can share a time axis."""
    runs: list[list[Part]] = []
    origin_s = 0.0
    for start_s, file in files:
        last = runs[-1][-1] if runs else None
        if last and last.file.info == file.info:
            # Never before the last part's end, so that no sample hides another.
            index = max(round((start_s - origin_s) * file.info.rate_hz), last.end_index)
            if index - last.end_index <= LONGEST_GAP_S * file.info.rate_hz:
                runs[-1].append(Part(file, index))
                continue
        runs.append([Part(file, 0)])
        origin_s = start_s
    return runs


def joined(parts: list[Part]) -> Recording:
    """A run of parts as one recording, with a gap wherever time passed between two."""
    first, n_samples = parts[0].file, parts[-1].end_index
    if len(parts) == 1:
        return replace(first, parts=tuple(parts))
    rate_hz = first.info.rate_hz
    spans = [(a.end_index, b.first_index) for a, b in pairwise(parts)]
    spans += [span_of(moved(gap, p.start_s), rate_hz) for p in parts for gap in p.file.gaps]
    return replace(
        first,
        n_samples=n_samples,
        fetch=partial(_fetch, parts),
        markers=tuple(sorted(moved(m, p.start_s) for p in parts for m in p.file.markers)),
        gaps=gaps_from(spans, rate_hz, n_samples),
        warnings=tuple(f"{p.file.path.name}: {text}" for p in parts for text in p.file.warnings),
        details=next((p.file.details for p in parts if p.file.load_gauge), first.details),
        load_gauge=partial(_gauge, parts),
        has_trials=any(part.file.has_trials for part in parts),
        parts=tuple(parts),
    )


def parts_of(recording: Recording) -> tuple[Part, ...]:
    """A file that was opened by itself is its own only part."""
    return recording.parts or (Part(recording, 0),)


def moved(marker: Marker, by_s: float) -> Marker:
    return replace(marker, onset_s=round(marker.onset_s + by_s, 7)) if by_s else marker


def _gauge(parts: list[Part]) -> StoredGauge | None:
    return join_gauges((p.start_s, p.file.load_gauge()) for p in parts if p.file.load_gauge)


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
