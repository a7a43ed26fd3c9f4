"""Runs the real `mindgauge open` with a probe on its traces, and prints what it saw as JSON."""

import io
import json
import shutil
import sys
from contextlib import redirect_stderr
from pathlib import Path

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
    with redirect_stderr(io.StringIO()) as said:
        if main(["open", *arguments]):
            sys.exit(said.getvalue())


def answer(*values):
    print(json.dumps(values), flush=True)


def launch():
    run(lambda *_: answer(), "simulator")


def plug_in(seconds):
    """A stand-in for hidapi, so that the real driver and its pump process are measured too."""
    from mindgauge.device.simulator.transmitter import SERIAL, Transmitter
    from mindgauge.device.simulator.wearer import SimulatedWearer
    from mindgauge.device.usb.dongle import HIDAPI

    reports, _ = Transmitter(SimulatedWearer()).send(int((seconds + 10) * RATE_HZ))
    Path("reports.bin").write_bytes(reports)
    Path("serial.txt").write_text(SERIAL, "ascii")
    shutil.copy(Path(__file__).with_name("window_dongle.py"), f"{HIDAPI}.py")
    sys.path.insert(0, str(Path.cwd()))


def cpu(seconds):
    plug_in(seconds)
    run(lambda *_: None, "headset", *RECORDING)


def cpu_shift(seconds):
    from mindgauge.app.storage.settings import Settings, SettingsFile

    SettingsFile().save(Settings(shift_layout=True))
    cpu(seconds)


def latency(seconds):
    import numpy as np

    from mindgauge.device.clock import now

    plug_in(seconds)
    frames = []

    def note(view, signal):
        frames.append((now(), signal.first_index + len(signal.filled), signal.arrival_s))

    run(note, "headset", "--seconds", str(seconds + 2), *RECORDING)
    opened_s = float(Path("opened.txt").read_text("ascii"))
    painted_s, ends, read_s = (np.array(frames[:-10], float) - (opened_s, 0, opened_s)).T
    # The driver drops the first reports as stale, so sample 0 is not report 0.
    dropped = np.nanmin(np.floor(read_s * RATE_HZ) - (ends - 1))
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
    probes = {
        "cpu": cpu,
        "cpu-shift": cpu_shift,
        "launch": launch,
        "latency": latency,
        "memory": memory,
    }
    probes[sys.argv[1]](*map(float, sys.argv[2:]))
