"""The window's costs beside their baselines. Every run is a process on the current DISPLAY."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import psutil

OURS = Path(__file__).with_name("window_probe.py")
PLAIN = Path(__file__).with_name("window_baseline.py")
FRAME_MS = 1000 / 30


@contextmanager
def _running(*arguments: str | Path) -> Iterator[subprocess.Popen[str]]:
    """In a folder of its own, with default settings."""
    with tempfile.TemporaryDirectory() as folder:
        environment = {**os.environ, "MINDGAUGE_HOME": folder}
        environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed program is compiled
        with subprocess.Popen(
            [sys.executable, *arguments],
            cwd=folder,
            env=environment,
            stdout=subprocess.PIPE,
            text=True,
        ) as process:
            try:
                yield process
            finally:
                process.terminate()


def _answer(process: subprocess.Popen[str]) -> list[float]:
    return json.loads(process.stdout.readline())


def _medians(pairs: list[tuple[float, float]]) -> tuple[float, float]:
    ours, plain = zip(*pairs, strict=True)
    return statistics.median(ours), statistics.median(plain)


def cpu(probe: str = "cpu", seconds: float = 12, repeats: int = 5) -> tuple[float, float]:
    """Percent of one core: the program's processes recording a headset, and a plain plot."""

    def percent(*arguments: str | Path) -> float:
        with _running(*arguments) as process:
            time.sleep(12)  # until the traces fill their span
            parent = psutil.Process(process.pid)
            meters = [parent, *parent.children()]
            for meter in meters:
                meter.cpu_percent()
            time.sleep(seconds)
            if process.poll() is not None:
                raise RuntimeError(f"{arguments} ended early. Is there a display?")
            return sum(meter.cpu_percent() for meter in meters)

    ours = (OURS, probe, str(seconds + 12))
    return _medians([(percent(*ours), percent(PLAIN, "plot")) for _ in range(repeats)])


def latency(seconds: float = 30) -> tuple[float, float]:
    """Milliseconds from a report's arrival to its sample painted, 99th percentile, and a frame."""
    with _running(OURS, "latency", str(seconds)) as process:
        return _answer(process)[0], FRAME_MS


def launch(repeats: int = 7) -> tuple[float, float]:
    """Median seconds to the first painted samples, and to an empty pyqtgraph window."""

    def seconds(*arguments: str | Path) -> float:
        start = time.perf_counter()
        with _running(*arguments) as process:
            _answer(process)
            return time.perf_counter() - start

    seconds(OURS, "launch")  # fills the caches
    return _medians([(seconds(OURS, "launch"), seconds(PLAIN, "empty")) for _ in range(repeats)])


def memory(hours: float = 8) -> tuple[float, float]:
    """Megabytes in use after a simulated shift, with the window recording, and after 10 minutes."""
    with _running(OURS, "memory", str(hours)) as process:
        early, late = _answer(process)
        return late, early
