"""Copies a recording to EDF+ or CSV, a chunk at a time."""

import math
from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np

from ....device.chunk import Chunk
from ....montage import CHANNELS
from ...errors import InputError
from ..disk.names import draft_folder, publish, refuse_existing, set_aside
from ..formats.edf.header import UNKNOWN_START
from ..interpreting.units.scale import scales_for
from ..recording import Play, Recording
from ..recordings.side_files.details_file import details_file_path
from ..recordings.side_files.marker_file import MarkerFile, marker_file_path
from ..recordings.side_files.paths import recording_of
from ..recordings.side_files.status import status_path
from ..recordings.side_files.trials import trials_path
from .writer import RecordingWriter


def convert(recording: Recording, path: Path, play: Play = Recording.chunks) -> list[str]:
    """Write a new file with its side file, or else nothing at all. Returns any warnings."""
    if (suffix := path.suffix.lower()) not in _FORMATS:
        raise InputError(
            f"Cannot tell which format {path.name} is to have. End it in .edf or .csv."
        )
    write, side_path = _FORMATS[suffix]
    refuse_existing(path)
    with draft_folder(path) as folder:
        # The draft has no ending, so one left by a killed run is never taken for a recording.
        draft = folder / "draft"
        warnings = write(recording, draft, play(recording))
        publish(draft, path)
        for stale in {side_path(path), marker_file_path(path), trials_path(path)}:
            if recording_of(stale) in (path, stale):  # else it is another recording's
                set_aside(stale)
        set_aside(details_file_path(path))
        if side_path(draft).exists():
            side_path(draft).rename(side_path(path))
    return warnings


def write_edf(recording: Recording, path: Path, chunks: Iterable[Chunk]) -> list[str]:
    start = recording.start or UNKNOWN_START
    writer = RecordingWriter(path, recording.info, recording.details, start)
    try:
        for chunk in chunks:
            writer.write(chunk)
        # Markers are added last, so that a burst of them can use the spare room of every record.
        warnings = [writer.mark(marker) for marker in recording.markers]
        writer.close()
    finally:
        writer.abandon()
    if writer.clipped_values:
        warnings.append(
            f"{writer.clipped_values} values far outside the signal's range were clipped."
        )
    return list(dict.fromkeys(filter(None, warnings)))


def _write_csv(recording: Recording, path: Path, chunks: Iterable[Chunk]) -> list[str]:
    finest_uv = min(abs(scale.step) for scale in scales_for(recording.info))
    decimals = max(4, 1 - math.floor(math.log10(finest_uv)))
    names = ["time_s", *CHANNELS]
    formats = ["%.8f"] + [f"%.{decimals}f"] * len(CHANNELS)
    if recording.info.simulated:
        names.append("simulated")
        formats.append("1")
    row = ",".join(formats) + "\n"
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(",".join(names) + "\n")
        for chunk in chunks:
            times_s = np.arange(chunk.first_index, chunk.end_index) / chunk.info.rate_hz
            values = np.column_stack([times_s, chunk.samples_uv])
            template = row * len(chunk)  # one format call for the whole chunk is quicker
            file.write(template % tuple(values.ravel().tolist()))
    if recording.markers or recording.gaps:
        marker_file_path(path).write_bytes(MarkerFile(recording.markers, recording.gaps).encode())
    return []


_Write = Callable[[Recording, Path, Iterable[Chunk]], list[str]]
_FORMATS: dict[str, tuple[_Write, Callable[[Path], Path]]] = {
    ".edf": (write_edf, status_path),
    ".csv": (_write_csv, marker_file_path),
}
