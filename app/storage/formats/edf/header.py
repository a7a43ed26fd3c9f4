"""The EDF header: written strictly, and read as leniently as vendors' files need."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import accumulate
from pathlib import Path
from typing import BinaryIO

from ....errors import InputError
from ...disk.tables import number
from ...interpreting.units.scale import Scale

ANNOTATIONS_LABEL = "EDF Annotations"
BDF_SIGNATURE = b"\xffBIOSEMI"
"""A BDF has the same header as an EDF, but for these first bytes."""
RECORD_COUNT_AT = 236
UNKNOWN_START = datetime(1985, 1, 1)
"""What EDF+ asks for when the date is unknown."""

_ISO_TIME = re.compile(r"\d{4}-\d\d-\d\dT\S+")
_FILE_FIELDS = {
    "version": 8, "patient": 80, "recording": 80, "date": 8, "time": 8, "header size": 8,
    "reserved": 44, "record count": 8, "record length": 8, "signal count": 4,
}  # fmt: skip
_SIGNAL_FIELDS = {
    "label": 16, "transducer": 80, "unit": 8, "physical minimum": 8, "physical maximum": 8,
    "digital minimum": 8, "digital maximum": 8, "prefilter": 80, "sample count": 8, "reserved": 32,
}  # fmt: skip


@dataclass(frozen=True)
class Signal:
    label: str
    samples: int
    """How many samples of this signal each record holds."""
    scale: Scale
    unit: str = ""
    transducer: str = ""


@dataclass(frozen=True)
class Header:
    patient: str
    recording: str
    start: datetime | None
    signals: tuple[Signal, ...]
    reserved: str = "EDF+C"
    n_records: int = 1
    """As claimed, which may be wrong. -1 if unknown."""
    record_s: float = 1.0
    stored: bytes = field(default=b"", repr=False, compare=False)
    """The header's bytes, if it was read from a file."""

    def is_in(self, file: BinaryIO) -> bool:
        """Whether the open file still has this header. Its count of records may have grown."""
        found, count = file.read(len(self.stored)), slice(RECORD_COUNT_AT, RECORD_COUNT_AT + 8)
        return found[: count.start] + self.stored[count] + found[count.stop :] == self.stored

    @property
    def size(self) -> int:
        return 256 * (1 + len(self.signals))

    @property
    def has_pauses(self) -> bool:
        return self.reserved.startswith("EDF+D")

    @property
    def is_emotivpro(self) -> bool:
        return bool(_ISO_TIME.search(self.reserved))

    @property
    def exact_start(self) -> datetime | None:
        """The start with its time zone, which EmotivPRO writes after the format's name."""
        with suppress(ValueError):
            if match := _ISO_TIME.search(self.reserved):
                return datetime.fromisoformat(match[0])
        return None

    @property
    def record_bytes(self) -> int:
        return 2 * sum(signal.samples for signal in self.signals)

    @property
    def places(self) -> list[slice]:
        """Where each signal lies among a record's values."""
        ends = accumulate(signal.samples for signal in self.signals)
        return [slice(end - s.samples, end) for s, end in zip(self.signals, ends, strict=True)]


def looks_like_edf(start: bytes) -> bool:
    """By its version field, or, if that is damaged, by a header size that matches its signals."""
    if start.startswith(BDF_SIGNATURE):
        return False
    (fields,) = _unpack(start, _FILE_FIELDS, 1)
    has_version = len(start) >= 8 and fields["version"] == "0" and b"\n" not in start[:168]
    expected_size = 256 * (number(fields["signal count"]) + 1)
    return has_version or number(fields["header size"]) == expected_size


def read_header(path: Path) -> Header:
    def refuse(fault: str) -> InputError:
        return InputError(f"{path.name}: the EDF header {fault}. Look for an intact copy.")

    def count(fields: dict[str, str], name: str) -> int:
        value = number(fields[name])
        if not 1 <= value < 1e8:
            raise refuse(f"is damaged: its {name} reads {fields[name]!r}")
        return int(value)

    cut_short = refuse("is incomplete, and the file holds no samples")
    with path.open("rb") as file:
        start = file.read(256)
        if len(start) < 256:
            raise cut_short
        (fields,) = _unpack(start, _FILE_FIELDS, 1)
        n_signals = count(fields, "signal count")
        rest = file.read(256 * min(n_signals, 9999))
        if len(rest) < 256 * n_signals:
            raise cut_short
    signals = tuple(
        Signal(
            label=signal["label"],
            samples=count(signal, "sample count"),
            scale=Scale(
                physical_min=number(signal["physical minimum"]),
                physical_max=number(signal["physical maximum"]),
                digital_min=number(signal["digital minimum"]),
                digital_max=number(signal["digital maximum"]),
            ),
            unit=signal["unit"],
            transducer=signal["transducer"],
        )
        for signal in _unpack(rest, _SIGNAL_FIELDS, n_signals)
    )
    n_records = number(fields["record count"])
    return Header(
        patient=fields["patient"],
        recording=fields["recording"],
        start=_start(fields["date"], fields["time"]),
        signals=signals,
        reserved=fields["reserved"],
        n_records=int(n_records) if math.isfinite(n_records) else -1,
        record_s=number(fields["record length"]),
        stored=start + rest,
    )


def record_count_warnings(header: Header, n_found: int) -> list[str]:
    """A warning if the file holds more or fewer whole records than its header claims."""
    if n_found < header.n_records:
        return [
            f"The file is cut short: it holds {n_found} of the {header.n_records} records "
            "that its header claims."
        ]
    if n_found > header.n_records:
        return [f"The file was not closed. All its {n_found} whole records are read."]
    return []


def first_sample_time(start: datetime | None, origin_s: float) -> datetime | None:
    """The header holds whole seconds, and the first record's onset holds the rest."""
    with suppress(OverflowError):
        return start + timedelta(seconds=origin_s) if start else None
    return start


def encode_header(header: Header) -> bytes:
    start = header.start or UNKNOWN_START
    fields = {
        "version": 0,
        "patient": header.patient,
        "recording": header.recording,
        "date": f"{start:%d.%m.%y}",
        "time": f"{start:%H.%M.%S}",
        "header size": header.size,
        "reserved": header.reserved,
        "record count": header.n_records,
        "record length": header.record_s,
        "signal count": len(header.signals),
    }
    signals = [
        {
            "label": signal.label,
            "transducer": signal.transducer,
            "unit": signal.unit,
            "physical minimum": signal.scale.physical_min,
            "physical maximum": signal.scale.physical_max,
            "digital minimum": signal.scale.digital_min,
            "digital maximum": signal.scale.digital_max,
            "prefilter": "",
            "sample count": signal.samples,
            "reserved": "",
        }
        for signal in header.signals
    ]
    return _pack([fields], _FILE_FIELDS) + _pack(signals, _SIGNAL_FIELDS)


def encode_field(value: object, width: int = 8) -> bytes:
    text = f"{value:.7f}".rstrip("0").rstrip(".") if isinstance(value, float) else str(value)
    return text.encode("ascii")[:width].ljust(width)


def _pack(rows: list[dict[str, object]], widths: dict[str, int]) -> bytes:
    """The reverse of `_unpack`."""
    return b"".join(encode_field(row[name], size) for name, size in widths.items() for row in rows)


def _unpack(content: bytes, widths: dict[str, int], count: int) -> list[dict[str, str]]:
    """EDF stores one field for every signal, then the next field."""
    rows: list[dict[str, str]] = [{} for _ in range(count)]
    at = 0
    for name, width in widths.items():
        for row in rows:
            row[name] = content[at : at + width].decode("latin-1").strip(" \0")
            at += width
    return rows


def _start(date: str, time: str) -> datetime | None:
    try:
        start = datetime.strptime(f"{date} {time}".replace(":", "."), "%d.%m.%y %H.%M.%S")
    except ValueError:
        return None
    if start.year < UNKNOWN_START.year:  # EDF's two digits run from 1985 to 2084
        start = start.replace(year=start.year + 100)
    return None if start.date() == UNKNOWN_START.date() else start
