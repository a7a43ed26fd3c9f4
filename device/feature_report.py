"""What a newer dongle says about its headset, when it is asked for feature report 0.

The pump process imports this, so it must not need numpy.
"""

import re
from dataclasses import dataclass
from operator import index
from typing import Any

from .source import DeviceError

_DONGLE_FIRMWARE = b"\x06\xff"
"""Systems differ in what they put before the fields, so they are counted from these bytes."""
_FIRMWARE = slice(2, 4)
_HEADSET_ID = slice(4, 8)
_VALID = 9
_RATE = slice(10, 12)
_BITS = 12
_MODELS = {6: "EPOC+", 7: "EPOC X"}


@dataclass(frozen=True)
class HeadsetFacts:
    """What a headset is, from its dongle's feature report or, over Bluetooth, from itself."""

    firmware: int
    headset_id: bytes
    rate_hz: int | None = None
    bits: int | None = None
    software: int = 0
    """A second revision, which a headset states only over Bluetooth."""

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> "HeadsetFacts":
        """From its fields, with the id in hex. Raises ValueError, TypeError or KeyError."""
        headset_id = bytes.fromhex(fields["headset_id"])
        if len(headset_id) != 4:
            raise ValueError("A headset's id has four bytes.")
        rate_hz, bits = (index(fields[x]) if fields[x] else None for x in ("rate_hz", "bits"))
        return cls(index(fields["firmware"]), headset_id, rate_hz, bits, index(fields["software"]))

    @property
    def model(self) -> str | None:
        return _MODELS.get(self.firmware >> 8)


def read_feature_report(report: bytes) -> HeadsetFacts | None:
    """None if it names no headset: the dongle is an older one, is unpaired, or sent zeros."""
    start = report.find(_DONGLE_FIRMWARE)
    fields = report[start:]
    if start < 0 or len(fields) < _HEADSET_ID.stop or not any(fields[_FIRMWARE]):
        return None
    firmware, headset_id = int.from_bytes(fields[_FIRMWARE], "big"), fields[_HEADSET_ID]
    if len(fields) <= _BITS or not fields[_VALID]:
        return HeadsetFacts(firmware, headset_id)
    rate_hz = int.from_bytes(fields[_RATE], "little")
    return HeadsetFacts(firmware, headset_id, rate_hz, fields[_BITS])


def feature_report_from_hex(text: str | None) -> bytes:
    """Takes it as USB tools print it too: with spaces, colons, commas or 0x. None gives b""."""
    if not text:
        return b""
    try:
        report = bytes.fromhex(re.sub(r"0[xX]|[\s:,-]", "", text))
    except ValueError:
        report = b""
    if not report:
        raise DeviceError(
            f"The feature report {text[:80]!r} is not a row of bytes in hex.\n"
            "Give --feature-report as `mindgauge doctor` prints it."
        )
    return report
