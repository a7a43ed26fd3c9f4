"""Whole commands, from launch to exit, on simulated recordings."""

import os
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from mindgauge.app.storage.markers import BlockLabel, Marker
from mindgauge.app.storage.recordings import Details
from mindgauge.app.storage.writing import RecordingWriter
from mindgauge.device.simulator.simulation import Simulation
from mindgauge.device.simulator.wearer import SimulatedWearer

BLOCK_S = 30
LEVELS = ("low", "high", "high", "low")

Cost = tuple[float, float]
"""Seconds, and the most megabytes in memory at once."""


@contextmanager
def scratch() -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder)


def record(path: Path, minutes: int, seed: int = 0) -> Path:
    wearer = SimulatedWearer(seed=seed)
    simulation = Simulation(wearer)
    writer = None
    for n in range(minutes * 60 // BLOCK_S):
        level = LEVELS[n % len(LEVELS)]
        wearer.workload = 0.8 if level == "high" else 0.2
        chunk = simulation.take(BLOCK_S)
        writer = writer or RecordingWriter(path, chunk.info, Details(f"P{seed}"))
        writer.mark(Marker(n * BLOCK_S, BlockLabel("task", level).text, BLOCK_S))
        writer.write(chunk)
    writer.close()
    return path


def cost(folder: Path, *arguments: str | Path) -> Cost:
    command = [sys.executable, "-m", "mindgauge.app", *arguments]
    environment = {**os.environ, "MINDGAUGE_HOME": str(folder)}
    started_s, most = time.perf_counter(), 0
    with (folder / "output").open("wb") as output:
        process = psutil.Popen(command, stdout=output, stderr=output, env=environment)
        while process.poll() is None:
            with suppress(psutil.Error):
                most = max(most, process.memory_info().rss)
            time.sleep(0.02)
    if process.returncode:
        sys.exit((folder / "output").read_text())
    return time.perf_counter() - started_s, most / 1e6


def monitor() -> tuple[float, float]:
    """Seconds for an hour with a default profile, and the hour."""
    with scratch() as folder:
        profile, hour = folder / "wearer.json", record(folder / "hour.edf", 60)
        cost(folder, "calibrate", record(folder / "calibration.edf", 4), "--profile", profile)
        flags = ("--profile", profile, "--speed", "max", "--json")
        return min(cost(folder, "monitor", hour, *flags)[0] for _ in range(3)), 3600


def opening() -> tuple[float, float]:
    """Seconds for `info` on eight hours, and on one minute."""
    with scratch() as folder:
        shift, minute = (record(folder / f"{minutes}.edf", minutes) for minutes in (480, 1))
        return cost(folder, "info", shift)[0], cost(folder, "info", minute)[0]


def _large_and_usual(command: str, *flags: str, suffix: str) -> tuple[Cost, Cost]:
    """Five hours against half an hour."""
    with scratch() as folder:
        large, usual = (record(folder / f"{minutes}.edf", minutes) for minutes in (300, 30))
        return (
            cost(folder, command, large, *flags, large.with_suffix(suffix)),
            cost(folder, command, usual, *flags, usual.with_suffix(suffix)),
        )


def convert() -> tuple[Cost, Cost]:
    return _large_and_usual("convert", suffix=".csv")


def convert_csv() -> tuple[Cost, Cost]:
    """From a table to EDF: five hours against half an hour."""
    with scratch() as folder:
        costs = []
        for minutes in (300, 30):
            table = folder / f"{minutes}.csv"
            cost(folder, "convert", record(folder / f"{minutes}.edf", minutes), table)
            costs.append(cost(folder, "convert", table, folder / f"{minutes}-again.edf"))
        return costs[0], costs[1]


def report() -> tuple[Cost, Cost]:
    return _large_and_usual("report", "-o", suffix=".html")


def report_folder() -> tuple[Cost, Cost]:
    """500 recordings of a minute against 50."""
    with scratch() as folder:
        costs = []
        for count in (500, 50):
            for seed in range(count):
                record(folder / f"{count}" / f"{seed}.edf", 1, seed)
            costs.append(cost(folder, "report", folder / f"{count}", "-o", folder / "page.html"))
        return costs[0], costs[1]


def evaluate() -> tuple[Cost, Cost]:
    """Sixty people against six, with ten minutes each."""
    with scratch() as folder:
        costs = []
        for people in (60, 6):
            for seed in range(people):
                record(folder / f"{people}" / f"{seed}.edf", 10, seed)
            costs.append(cost(folder, "evaluate", folder / f"{people}", "--split", "later-blocks"))
        return costs[0], costs[1]
