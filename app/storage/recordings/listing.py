"""What a list of recordings says of each: who, when, how long, study and signal quality."""

import logging
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path

from ....device.source import DeviceError
from ...errors import InputError
from ..doubt import Doubt, cause_of
from ..recording import Correction, Details, Recording
from .corrections import correction_of
from .identity import our_edf
from .opening import open_part
from .overview import median_contact, usable_share
from .parts import PartFinder, parts_of
from .side_files.trials import trials_path

_GOOD_CONTACT = 3


@dataclass(frozen=True)
class Listing:
    """One recording, with all its parts."""

    files: tuple[Path, ...]
    details: Details = field(default_factory=Details)
    correction: Correction | None = None
    """`details` has it applied already."""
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
    def excluded(self) -> str:
        """Why reports and exports leave it out. Empty if they do not."""
        return (self.correction.excluded or "") if self.correction else ""

    @property
    def kind(self) -> str:
        if self.details.is_calibration:
            return self.details.study
        return "Study" if self.has_trials else "Recording"

    @property
    def study(self) -> str:
        return "" if self.details.is_calibration else self.details.study


def grouped(files: Sequence[Path]) -> Iterator[list[Path]]:
    """Each recording's files, in the order of its parts. A copy of a part stands alone."""
    recordings: dict[str, dict[int, Path]] = {}
    finder = PartFinder(files)
    for path in files:
        heading = finder.heading_of(path)
        if heading is None or heading.part in recordings.setdefault(heading.recording_id, {}):
            yield [path]
        else:
            recordings[heading.recording_id][heading.part] = path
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
        correction=recording.correction,
        start=recording.start,
        duration_s=recording.duration_s,
        simulated=recording.info.simulated,
        has_trials=recording.has_trials,
        usable=usable_share(recording.path) if parts_of(recording)[0].file.load_gauge else None,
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
    edf = our_edf(path)
    if edf is None or not 0 < edf.duration_s < math.inf:
        return None
    correction, _ = correction_of(path)
    return Listing(
        files=(path,),
        details=correction.applied_to(edf.details) if correction else edf.details,
        correction=correction,
        start=edf.start,
        duration_s=edf.duration_s,
        simulated=edf.simulated,
        has_trials=trials_path(path).exists(),
        usable=usable_share(path) if edf.status else None,
    )


def _from_content(path: Path) -> Listing:
    recording = open_part(path)
    if (contact := median_contact(recording)) is None:
        return listing_of(recording)
    good = sum(level is not None and level >= _GOOD_CONTACT for level in contact.values())
    return replace(listing_of(recording), good_sensors=good)
