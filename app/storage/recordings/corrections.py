"""Corrections to whose a recording is and what it is about. The recording itself never changes."""

import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ..disk.atomic import write_atomically
from ..disk.names import set_aside
from ..markers.meanings import STUDY_BEGUN, STUDY_ENDED, STUDY_STOPPED
from ..recording import Correction, Recording
from .identity import edf_key, key_refusal
from .parts import parts_of
from .side_files.details_file import DetailsFile, details_file_path, read_details_file

_STILL_WRITTEN_S = 10


def correct(files: Sequence[Path], change: Correction) -> None:
    """Correct the recording that these files are the parts of. What `change` leaves None stays."""
    earlier = _stored_beside(files[0]).corrections
    given = {name: text for name, text in vars(change).items() if text is not None}
    _save(files, (*earlier, replace(earlier[-1] if earlier else Correction(), **given)))


def undo_correction(files: Sequence[Path]) -> None:
    """Take back the latest correction of the recording that these files are the parts of."""
    _save(files, _stored_beside(files[0]).corrections[:-1])


def correction_of(path: Path) -> tuple[Correction | None, tuple[str, ...]]:
    """What counts now for this file, and a warning if its details file is another's."""
    side = details_file_path(path)
    if not side.exists():
        return None, ()
    stored = read_details_file(side)
    if refusal := key_refusal(side, stored.edf_key, path):
        return None, (refusal,)
    return (stored.corrections[-1] if stored.corrections else None), ()


def with_correction(file: Recording) -> Recording:
    """One file, with its details as they have been corrected."""
    correction, refusals = correction_of(file.path)
    details = correction.applied_to(file.details) if correction else file.details
    warnings = (*file.warnings, *refusals)
    return replace(file, details=details, correction=correction, warnings=warnings)


def outcome_of(recording: Recording) -> str:
    """One of `OUTCOMES`, or "running" while it is still being recorded."""
    if recording.correction and recording.correction.outcome:
        return recording.correction.outcome
    last = parts_of(recording)[-1].file
    if last.is_left_open:
        return "running" if is_being_written(last.path) else "crashed"
    # A study's markers also reach a shift that runs beside it, but its trials do not.
    texts = {marker.text for marker in recording.markers} if recording.has_trials else set()
    if STUDY_STOPPED in texts:
        return "stopped"
    has_begun = any(text.startswith(STUDY_BEGUN) for text in texts)
    return "crashed" if has_begun and STUDY_ENDED not in texts else "finished"


def is_being_written(path: Path) -> bool:
    """Whether a file that was never closed has changed in the last few seconds."""
    return time.time() - path.stat().st_mtime < _STILL_WRITTEN_S


def _stored_beside(path: Path) -> DetailsFile:
    side = details_file_path(path)
    stored = read_details_file(side) if side.exists() else DetailsFile()
    return DetailsFile() if key_refusal(side, stored.edf_key, path) else stored


def _save(files: Sequence[Path], corrections: tuple[Correction, ...]) -> None:
    """Beside every part, since each can be opened by itself."""
    for path in files:
        side = details_file_path(path)
        if side.exists() and not _stored_beside(path).corrections:
            set_aside(side)
        if corrections:
            write_atomically(side, DetailsFile(corrections, edf_key(path)).encode())
        else:
            side.unlink(missing_ok=True)
