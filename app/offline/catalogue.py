"""What a list of recordings says of each: who, when, how long, study and signal quality."""

import logging
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path

from ...device.source import DeviceError
from ..errors import InputError
from ..storage.details import Details
from ..storage.doubt import Doubt, cause_of
from ..storage.formats.edf.header import looks_like_edf, read_header
from ..storage.formats.edf.identity import read_identity
from ..storage.recording import Recording
from ..storage.recordings import link_of, open_part, parts_of
from ..storage.recordings.overview import median_contact, usable_share
from ..storage.recordings.side_files.status import status_path
from ..storage.recordings.side_files.status_reader import StatusReader
from ..storage.recordings.side_files.trials import trials_path

_GOOD_CONTACT = 3
_CALIBRATIONS = ("Calibration", "Refresh")


@dataclass(frozen=True)
class Listing:
    """One recording, with all its parts."""

    files: tuple[Path, ...]
    details: Details = field(default_factory=Details)
    start: datetime | None = None
    duration_s: float = 0.0
    simulated: bool = False
    has_trials: bool = False
    usable: float | None = None
    """The share of the time with a reading. None if the file stores no readings."""
    good_sensors: int | None = None
    """How many had good contact. Looked up only if the file stores no readings."""
    fault: str | Doubt = ""
    """Why it cannot be read."""

    @property
    def path(self) -> Path:
        return self.files[0]

    @property
    def kind(self) -> str:
        if self.details.study in _CALIBRATIONS:
            return self.details.study
        return "Study" if self.has_trials else "Recording"

    @property
    def study(self) -> str:
        return "" if self.details.study in _CALIBRATIONS else self.details.study


def grouped(files: Iterable[Path]) -> Iterator[list[Path]]:
    """Each recording's files, in the order of its parts. A copy of a part stands alone."""
    recordings: dict[str, dict[int, Path]] = {}
    for path in files:
        link = link_of(path) if path.suffix.lower() == ".edf" else None
        if link is None or link.number in recordings.setdefault(link.recording_id, {}):
            yield [path]
        else:
            recordings[link.recording_id][link.number] = path
    for parts in recordings.values():
        yield [parts[number] for number in sorted(parts)]


def describe(files: Sequence[Path]) -> Listing:
    """From the files of one recording. A fault is noted in the listing, and never raised."""
    parts = [_describe_file(path) for path in files]
    sound = [part for part in parts if not part.fault]
    if len(parts) == 1 or not sound:
        return replace(parts[0], files=tuple(files))
    judged = [(part.usable, part.duration_s) for part in sound if part.usable is not None]
    judged_s = sum(seconds for _, seconds in judged)
    return replace(
        sound[0],
        files=tuple(part.path for part in sound),
        duration_s=sum(part.duration_s for part in sound),
        has_trials=any(part.has_trials for part in sound),
        usable=sum(share * seconds for share, seconds in judged) / judged_s if judged_s else None,
    )


def listing_of(recording: Recording) -> Listing:
    """For a recording that is open already."""
    return Listing(
        files=tuple(part.file.path for part in parts_of(recording)),
        details=recording.details,
        start=recording.start,
        duration_s=recording.duration_s,
        simulated=recording.info.simulated,
        has_trials=trials_path(recording.path).exists(),
        usable=usable_share(recording.path) if recording.is_ours else None,
    )


def _describe_file(path: Path) -> Listing:
    try:
        return _from_own_header(path) or _from_content(path)
    except (InputError, DeviceError) as error:
        fault = cause_of(error)
    except OSError as error:
        fault = f"{path.name} cannot be read: {error.strerror}."
    except Exception as error:  # one odd file must not end the list
        logging.getLogger(__name__).exception("Listing %s failed", path)
        fault = f"{path.name} cannot be read: {error}."
    return Listing((path,), fault=fault)


def _from_own_header(path: Path) -> Listing | None:
    """Reads no samples, so a long recording is listed quickly. None for another program's file."""
    with path.open("rb") as file:
        if not looks_like_edf(file.read(1024)):
            return None
    header = read_header(path)
    if not (identity := read_identity(header, path)):
        return None
    duration_s = (path.stat().st_size - header.size) // header.record_bytes * header.record_s
    if not 0 < duration_s < math.inf:
        return None
    status = status_path(path)
    details = StatusReader(status, 0).details() if status.is_file() else None
    return Listing(
        files=(path,),
        details=details or identity.details,
        start=header.start,
        duration_s=duration_s,
        simulated=identity.simulated,
        has_trials=trials_path(path).exists(),
        usable=usable_share(path),
    )


def _from_content(path: Path) -> Listing:
    recording = open_part(path)
    if (contact := median_contact(recording)) is None:
        return listing_of(recording)
    good = sum(level is not None and level >= _GOOD_CONTACT for level in contact.values())
    return replace(listing_of(recording), good_sensors=good)
