"""Runs the real `mindgauge open` with a probe on its traces, and prints what it saw as JSON."""

import json
import sys
import time

RATE_HZ = 128
RECORDING = ("--profile", "stew", "--record", "run.edf")


def run(after_frame, *arguments):
    """after_frame(view, signal) is called once new samples are painted and handed to the screen."""
    from mindgauge.app.cli.main import main
    from mindgauge.app.views.panels.trace_view import TraceView

    advance = TraceView.advance

    def probed(view):
        advance(view)
        if view.strip and view.strip.latest:
            after_frame(view, view.strip.latest)

    TraceView.advance = probed
    main(["open", *arguments])


def answer(*values):
    print(json.dumps(values), flush=True)


def launch():
    run(lambda *_: answer(), "simulator")


class TimedDongle:
    """Stands in for hidapi. Report n arrives n / 128 s after the opening, read or not."""

    def __init__(self, seconds):
        from mindgauge.device.transmitter import SERIAL, Transmitter
        from mindgauge.device.wearer import SimulatedWearer

        self._reports = Transmitter(SimulatedWearer()).send(int(seconds * RATE_HZ))[0]
        self._found = {"serial_number": SERIAL, "path": b"dongle", "interface_number": 1}
        self._next = 0

    def enumerate(self, vendor, product):
        return [self._found] if vendor == 0x1234 else []

    def device(self):
        return self

    def open_path(self, path):
        self.opened_s = now()

    def read(self, size, wait_ms):
        ahead_s = self.opened_s + self._next / RATE_HZ - now()
        if ahead_s > 0 and wait_ms:
            time.sleep(min(ahead_s, wait_ms / 1000))
        if ahead_s > wait_ms / 1000:
            return b""
        self._next += 1
        return self._reports[(self._next - 1) * size : self._next * size]

    def set_nonblocking(self, _):
        pass

    def close(self):
        pass


def now():
    from mindgauge.device import clock

    return clock.now()


def latency(seconds):
    import numpy as np

    dongle = sys.modules["hid"] = sys.modules["hidraw"] = TimedDongle(seconds + 10)
    frames = []

    def note(view, signal):
        frames.append((now(), signal.first_index + len(signal.filled), signal.arrival_s))

    run(note, "headset", "--seconds", str(seconds + 2), *RECORDING)
    painted_s, ends, read_s = (np.array(frames[:-10]) - (dongle.opened_s, 0, dongle.opened_s)).T
    # The driver drops the first reports as stale, so sample 0 is not report 0.
    dropped = np.min(np.floor(read_s * RATE_HZ) - (ends - 1))
    samples = np.arange(2 * RATE_HZ, ends[-1])
    delays_s = painted_s[np.searchsorted(ends, samples, "right")] - (samples + dropped) / RATE_HZ
    answer(*np.percentile(1000 * delays_s, (99, 50)))


def memory(hours):
    import psutil

    marks_s, used_mb = [600, hours * 3600], []

    def note(view, signal):
        if marks_s and signal.first_index / RATE_HZ >= marks_s[0]:
            used_mb.append(psutil.Process().memory_info().rss / 1e6)
            del marks_s[0]
            if not marks_s:
                answer(*used_mb)

    run(note, "simulator", "--speed", "120", "--seconds", str(marks_s[1] + 120), *RECORDING)


if __name__ == "__main__":
    {"launch": launch, "latency": latency, "memory": memory}[sys.argv[1]](*map(float, sys.argv[2:]))
