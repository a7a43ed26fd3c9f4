"""Measure each figure in docs/performance.md beside its baseline, and print them as a table.

Run `python benchmarks [ROW ...]` on an idle computer. With no display, it starts Xvfb.
"""

import argparse
import os
from contextlib import nullcontext

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import commands
import decoding
import reading
import spectra
import window
from display import display


def faster(costs, unit, per_second):
    ours, baseline = (cost * per_second for cost in costs)
    return f"{ours:.3g} {unit}", f"{baseline:.4g} {unit}", f"{baseline / ours:.1f}× faster"


def ratio(costs, unit):
    ours, baseline = costs
    return f"{ours:.3g} {unit}", f"{baseline:.3g} {unit}", f"{ours / baseline:.2f}×"


def latency():
    ours_ms, frame_ms = window.latency()
    return f"{ours_ms:.0f} ms", f"{frame_ms:.0f} ms", f"{ours_ms / frame_ms:.1f} frames"


def memory():
    late_mb, early_mb = window.memory()
    return f"{late_mb:.0f} MB", f"{early_mb:.0f} MB", f"{late_mb - early_mb:+.1f} MB"


def tenfold(costs):
    (large_s, large_mb), (usual_s, usual_mb) = costs
    return (
        f"{large_s:.1f} s, {large_mb:.0f} MB",
        f"{usual_s:.1f} s, {usual_mb:.0f} MB",
        f"{large_s / usual_s:.1f}× the time, {large_mb / usual_mb:.2f}× the memory",
    )


ROWS = {
    "decoding": lambda: faster(decoding.measure(), "µs", 1e6),
    "band-rms": lambda: faster(spectra.measure(), "µs", 1e6),
    "monitor": lambda: faster(commands.monitor(), "s", 1),
    "cpu": lambda: ratio(window.cpu(), "%"),
    "cpu-shift": lambda: ratio(window.cpu("cpu-shift"), "%"),
    "latency": latency,
    "launch": lambda: ratio(window.launch(), "s"),
    "memory": memory,
    "open": lambda: ratio(commands.opening(), "s"),
    "read-edf": lambda: ratio(reading.edf(), "s"),
    "read-csv": lambda: ratio(reading.csv(), "s"),
    "convert": lambda: tenfold(commands.convert()),
    "convert-csv": lambda: tenfold(commands.convert_csv()),
    "report": lambda: tenfold(commands.report()),
    "report-folder": lambda: tenfold(commands.report_folder()),
    "evaluate": lambda: tenfold(commands.evaluate()),
}
WINDOW_ROWS = {"cpu", "cpu-shift", "latency", "launch", "memory"}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", metavar="ROW", help=", ".join(ROWS))
    names = parser.parse_args().rows or list(ROWS)
    if unknown := set(names) - set(ROWS):
        parser.error(f"there is no row {unknown.pop()}")
    with display() if WINDOW_ROWS & set(names) else nullcontext():
        print("| Row | Mindgauge | Baseline | Result |\n|---|---|---|---|")
        for name in names:
            print("|", " | ".join([f"`{name}`", *ROWS[name]()]), "|", flush=True)


if __name__ == "__main__":
    main()
