"""What the header of our own recordings says of them: format, headset, participant and study."""

import re
import unicodedata
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from .....device.chunk import StreamInfo
from .....montage import CHANNELS
from ...disk.tables import check_version
from ...interpreting.units.scale import scales_for
from ...recording import Details
from .header import UNKNOWN_START, Header, Signal

FORMAT_VERSION = 1

_PARTICIPANT_WIDTH, _STUDY_WIDTH = 72, 32
_MONTHS = "JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC"  # strftime's would follow the locale
_OURS = re.compile(r"Startdate \S+ (\S+) X Mindgauge_(\d+)( simulated)?")


@dataclass(frozen=True)
class Identity:
    model: str
    simulated: bool
    details: Details
    """In ASCII and cut short. The status file has them whole."""


def new_header(info: StreamInfo, details: Details, start: datetime) -> Header:
    """The header of a recording, without its annotation signal."""
    if not UNKNOWN_START < start.replace(tzinfo=None) < datetime(2085, 1, 1):
        start, date = UNKNOWN_START, "X"
    else:
        date = f"{start:%d}-{_MONTHS.split()[start.month - 1]}-{start.year}"
    study = _word(details.study, _STUDY_WIDTH)
    recording = f"Startdate {date} {study} X Mindgauge_{FORMAT_VERSION}"
    model = _ascii(info.model)
    return Header(
        patient=f"{_word(details.participant, _PARTICIPANT_WIDTH)} X X X",
        recording=recording + (" simulated" if info.simulated else ""),
        start=start,
        signals=tuple(
            Signal(name, info.rate_hz, scale, unit="uV", transducer=model)
            for name, scale in zip(CHANNELS, scales_for(info), strict=True)
        ),
    )


def read_identity(header: Header, path: Path) -> Identity | None:
    """None if another program wrote the file."""
    if not (match := _OURS.match(header.recording)):
        return None
    study, version, simulated = match.groups()
    check_version(path, version, FORMAT_VERSION)
    participant = header.patient.partition(" ")[0]
    details = Details(
        participant="" if participant == "X" else participant,
        study="" if study == "X" else study,
    )
    return Identity(header.signals[0].transducer, bool(simulated), details)


def in_header(details: Details) -> Details:
    """The details as they come back from a header."""
    words = _word(details.participant, _PARTICIPANT_WIDTH), _word(details.study, _STUDY_WIDTH)
    return Details(*("" if word == "X" else word for word in words))


def _word(text: str, width: int) -> str:
    """Text as one of EDF+'s subfields, which hold no spaces and read X when unknown."""
    return "_".join(_ascii(text).split())[:width] or "X"


def _ascii(text: str) -> str:
    unaccented = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return re.sub(r"[^ -~]", " ", unaccented)
