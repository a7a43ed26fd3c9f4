"""Stands in for hidapi in the window's benchmarks, which copy it under hidapi's name.

Report n of reports.bin arrives n / 128 s after the opening, whether or not it is read.
"""

import time
from pathlib import Path

from mindgauge.device.clock import now

RATE_HZ, REPORT_BYTES = 128, 32


def enumerate(vendor, product):
    serial = Path("serial.txt").read_text("ascii")
    found = {"serial_number": serial, "path": b"dongle", "interface_number": 1}
    return [found] if vendor == 0x1234 else []


class device:
    def open_path(self, path):
        self._reports = Path("reports.bin").read_bytes()
        self._next = 0
        self._opened_s = now()
        Path("opened.txt").write_text(repr(self._opened_s), "ascii")

    def read(self, size, wait_ms):
        ahead_s = self._opened_s + self._next / RATE_HZ - now()
        if ahead_s > 0 and wait_ms:
            time.sleep(min(ahead_s, wait_ms / 1000))
        if ahead_s > wait_ms / 1000:
            return b""
        self._next += 1
        return self._reports[(self._next - 1) * REPORT_BYTES : self._next * REPORT_BYTES]

    def set_nonblocking(self, _):
        pass

    def close(self):
        pass
