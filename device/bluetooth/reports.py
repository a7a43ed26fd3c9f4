"""Turns notifications into the 32-byte reports that a dongle would have passed on."""

from collections.abc import Iterable

from ..decoding.keys import SHORT_MOTION_BYTES
from ..decoding.layouts import REPORT_BYTES
from .news import Notification

_HALF_BYTES = 20
_BLOCK = slice(2, 18)
"""An EPOC+ sends a counter, the number of the half, and then these encrypted bytes."""
_FIRST, _SECOND = 1, 2


class ReportJoiner:
    """Serves one connection."""

    def __init__(self) -> None:
        self._first_half = b""

    def join(self, notifications: Iterable[Notification]) -> tuple[bytes, list[float]]:
        """The reports end to end, and when each arrived."""
        reports, arrivals_s = b"", []
        for arrival_s, is_motion, data in notifications:
            new = _motion_report(data) if is_motion else self._reports_in(data)
            reports += new
            arrivals_s += [arrival_s] * (len(new) // REPORT_BYTES)
        return reports, arrivals_s

    def _reports_in(self, data: bytes) -> bytes:
        n_whole, rest = divmod(len(data), REPORT_BYTES)
        if n_whole and rest in (0, SHORT_MOTION_BYTES):
            return data + bytes(-len(data) % REPORT_BYTES)
        if len(data) == _HALF_BYTES and data[1] == _FIRST:
            self._first_half = data
            return b""
        if len(data) == _HALF_BYTES and data[1] == _SECOND:
            first, self._first_half = self._first_half, b""
            return first[_BLOCK] + data[_BLOCK] if first[:1] == data[:1] else b""
        # An unknown form goes on behind its length, so that a capture shows it and no key takes it.
        unknown = bytes([min(len(data), 255)]) + data
        return unknown[:REPORT_BYTES].ljust(REPORT_BYTES, b"\xff")


def _motion_report(data: bytes) -> bytes:
    """The first half holds all that is used, so it stands in for the second too."""
    return 2 * data[_BLOCK] if len(data) == _HALF_BYTES and data[1] == _FIRST else b""
