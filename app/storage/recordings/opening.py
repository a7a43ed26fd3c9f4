"""Opens recordings: each file in its own format, with its side files, joined to its other parts."""

import io
import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from ...errors import InputError
from ..disk.tables import open_text
from ..formats import read_file
from ..interpreting.units.microvolts import in_microvolts
from ..recording import ReadOptions, Recording, StoredGauge, TrialRow
from .corrections import with_correction
from .identity import STATUS_SLACK_S, OurEdf, key_refusal, our_edf
from .marker_edits import with_marker_edits
from .parts import PartFinder, joined, parts_of, runs_of, what_is_missing
from .side_files.marker_file import marker_file_path
from .side_files.status import ROWS_PER_S, rows_in, status_path, status_rows
from .side_files.stored_gauge import gauge_in
from .side_files.stored_sensors import StoredSensors
from .side_files.trials import misfit_of_trials, read_trials, trials_path


def open_recording(path: str | Path, options: ReadOptions = ReadOptions()) -> Recording:
    """Open the recording that this file is, or is a part of. Raises InputError."""
    named = open_part(path, options)
    wholes = _wholes(PartFinder().files_with(named.path), [named]) or [named]
    return next(whole for whole in wholes if any(p.file is named for p in parts_of(whole)))


def open_recordings(
    paths: Sequence[Path], options: ReadOptions, refused: Callable[[Path, InputError], None]
) -> list[Recording]:
    """Open each recording that these files are parts of, once and whole.

    Parts that cannot be joined come as a recording each. `refused` hears of each unreadable file.
    """
    finder, wholes = PartFinder(paths), []
    waiting = {path.resolve(): path for path in paths}
    for place in list(waiting):
        if place not in waiting:
            continue
        files, opened = finder.files_with(place), []
        for each in [file.path for file in files] or [place]:
            if path := waiting.pop(each, None):
                try:
                    opened.append(open_part(path, options))
                except InputError as error:
                    refused(path, error)
        if opened:
            wholes += _wholes(files, opened) or opened
    return wholes


def open_part(path: str | Path, options: ReadOptions = ReadOptions()) -> Recording:
    """Open just this file, in any format, with its side files. Raises InputError."""
    path = Path(path)
    if not path.is_file():
        cause = "is not a file" if path.exists() else "does not exist"
        raise InputError(f"{path} {cause}. Give the path of a recording.")
    try:
        file = in_microvolts(read_file(path, options), options.units)
        file = with_correction(_with_status(file, options.in_memory))
        return with_marker_edits(_with_trials(file))
    except OSError as error:
        raise InputError(
            f"{error.filename or path} cannot be read: {error.strerror}. Check its permissions."
        ) from error


def trials_of(recording: Recording) -> list[TrialRow]:
    """The rows of its parts' trial tables, in the whole recording's time. Raises InputError."""
    return [
        replace(row, onset_s=row.onset_s + part.start_s)
        for part in parts_of(recording)
        if part.file.has_trials
        for row in read_trials(part.file.path).rows
    ]


def _with_status(file: Recording, in_memory: bool) -> Recording:
    own = our_edf(file.path) if file.is_ours else None
    if own is None:
        return file
    file = replace(file, details=own.details, warnings=(*file.warnings, *own.warnings))
    if own.status is None:
        return file
    path, fetch = status_path(file.path), file.fetch
    signal_s = file.duration_s - sum(gap.duration_s for gap in file.gaps)
    if not own.status.edf_key and 0 < own.status.last_s < signal_s - STATUS_SLACK_S:
        warning = (
            f"{path.name} ends at {own.status.last_s:.0f} s, long before the EDF does. It was cut "
            "short, or else it is another recording's and should be moved away."
        )
        file = replace(file, warnings=(*file.warnings, warning))
    load_gauge = partial(_gauge_at, path, file.duration_s)
    if in_memory:
        with open_text(path) as text:
            load_gauge = partial(_gauge_in_text, text.read(), file.duration_s)
    sensors = StoredSensors(path, math.ceil(file.duration_s * ROWS_PER_S))
    return replace(
        file,
        fetch=lambda start, stop: sensors.add_to(fetch(start, stop)),
        load_gauge=load_gauge,
        is_left_open=own.status.is_left_open and not own.status.next_part,
        recording_id=own.heading.recording_id if own.heading else "",
    )


def _gauge_at(path: Path, duration_s: float) -> StoredGauge | None:
    return gauge_in(status_rows(path), duration_s)


def _gauge_in_text(text: str, duration_s: float) -> StoredGauge | None:
    return gauge_in(rows_in(io.StringIO(text)), duration_s)


def _with_trials(file: Recording) -> Recording:
    path = trials_path(file.path)
    if not path.exists():
        return file
    try:
        table = read_trials(file.path)
    except InputError:  # the signal still opens, and whoever needs the trials is told why not
        return replace(file, has_trials=True)
    if table.edf_key and file.is_ours:
        refusal = key_refusal(path, table.edf_key, file.path)
    else:
        refusal = misfit_of_trials(table.rows, file)
    if refusal:
        return replace(file, warnings=(*file.warnings, refusal))
    return replace(file, has_trials=True)


def _wholes(files: Collection[OurEdf], opened: Collection[Recording]) -> list[Recording]:
    """The parts joined, with those that are open already. Several if they cannot all be joined."""
    open_at = {file.path.resolve(): file for file in opened}
    found: dict[int, OurEdf] = {}
    timed: dict[int, tuple[float, Recording]] = {}
    warnings = []
    for file in sorted(files, key=lambda file: (file.path not in open_at, _rank_of_copy(file))):
        assert file.heading
        if (number := file.heading.part) in found:
            continue
        try:
            part = open_at.get(file.path) or open_part(file.path)
        except InputError as error:
            warnings.append(f"Part {number} is left out. {error}")
            continue
        found[number], timed[number] = file, (file.heading.part_start_s, part)
        warnings += (text for text in file.warnings if text not in part.warnings)
        recording_id = file.heading.recording_id
    if not found:
        return []
    missing = list(what_is_missing(found))
    runs = runs_of(timed[number] for number in sorted(timed))
    if len(runs) > 1:
        names = ", ".join(f"{r[0].file.path.name} at {r[0].file.info.rate_hz} Hz" for r in runs)
        warnings.append(
            f"The rate or the headset changed, or a day passed, so these open separately: {names}."
        )
    return [
        replace(
            whole,
            warnings=(*whole.warnings, *missing, *warnings),
            recording_id=recording_id,
            lacks_signal=bool(missing),
        )
        for whole in map(joined, runs)
    ]


def _rank_of_copy(file: OurEdf) -> tuple[float, bool, int]:
    """Of a part and its backups, the longest counts, then one with edits, then the outermost."""
    return -file.duration_s, not marker_file_path(file.path).exists(), len(file.path.parts)
