"""Recordings whose stored readings a test dictates, so that none could come from the signal."""

import csv
from datetime import datetime, timedelta

import numpy as np

from mindgauge.app.storage.markers.marker import Marker
from mindgauge.app.storage.recordings import Details, open_part, save_edits
from mindgauge.app.storage.recordings.side_files.status import COLUMNS, PartHeading, status_path
from mindgauge.app.storage.recordings.side_files.trials import read_trials, trials_path
from mindgauge.app.storage.writing.status import GaugeState
from mindgauge.app.storage.writing.trials import encode_trials
from mindgauge.app.storage.writing.writer import RecordingWriter
from mindgauge.models.estimate import Estimate
from support.recordings import EPOC, counted_chunk

START = datetime(2026, 3, 2, 9)
ALERTS = (
    Marker(20, "alert/high-workload"),
    Marker(23, "alert/high-workload/acknowledged"),
    Marker(32, "alert/contact"),
)


def shown(workload, zone, profile, checked=True):
    level = "high" if workload >= 50 else "low"
    estimate = Estimate(0, workload, level, zone=zone, calibrated=True, checked=checked)
    return GaugeState(estimate, profile)


def write(path, chunk, rows=(), markers=(), part=None, at_s=0, participant="P07"):
    """`rows` has (from, to, row): that row ends each quarter second in between."""
    start = START + timedelta(seconds=at_s)
    writer = RecordingWriter(path, chunk.info, Details(participant), start, part)
    writer.write(chunk)
    for from_s, to_s, row in rows:
        for t_s in np.arange(from_s, to_s, 0.25) + 0.25:
            writer.note(t_s, row)
    for marker in markers:
        writer.mark(marker)
    writer.close()
    return path


def shift(path, profile, second=None):
    """Forty seconds: Low at 44 for 10, High at 81 for 16, withheld for 4, then unchecked for 6."""
    dry = {"cause": "no-contact", "bad_sensors": ("O1",), "calibrated": True}
    rows = [
        (4, 14, shown(44, "low", profile)),
        (14, 30, shown(81, "high", profile)),
        (30, 34, GaugeState(Estimate(0, None, None, state="no-contact", **dry), profile)),
        (34, 40, shown(52, "in between", second or profile, checked=False)),
    ]
    return write(path, counted_chunk(0, 40 * 128), rows, ALERTS, PartHeading(alert_threshold=70))


def part(path, number, start_s, profile, markers=(), info=EPOC, previous=""):
    """Ten seconds that read 10 times the part's number."""
    first = round(start_s * info.rate_hz)
    chunk = counted_chunk(first, first + 10 * info.rate_hz, info=info)
    heading = PartHeading("c0ffee", number, start_s, str(previous))
    path.parent.mkdir(exist_ok=True)
    rows = [(0, 10, shown(10 * number, "low", profile))]
    return write(path, chunk, rows, markers, heading, start_s)


def link(path, t_s, next_path):
    """Say at the end of a status file where its recording goes on."""
    cells = {"time_s": t_s, "next_part": next_path}
    with status_path(path).open("a", encoding="utf-8", newline="") as file:
        csv.DictWriter(file, COLUMNS).writerow(cells)


def as_version(path, version):
    """Version 1 of the status file had only the first 27 columns, and version 2 the first 49."""
    if version < 3:
        lines = status_path(path).read_text("utf-8").splitlines()
        rows = [line.split(",")[: {1: 27, 2: 49}[version]] for line in lines]
        rows[1][23] = str(version)
        status_path(path).write_text("".join(",".join(row) + "\n" for row in rows), "utf-8")
    return path


def append_trials(path, rows, edf_key=""):
    with trials_path(path).open("ab") as file:
        file.write(encode_trials(rows, edf_key, with_names=not file.tell()))


def trial_rows(path):
    return read_trials(path).rows


def set_markers(path, markers):
    """Edit the recording's markers into these."""
    recording = open_part(path)
    save_edits(recording, recording.markers, markers)
