"""Every reading is in the status file once, wherever a part begins."""

import csv

import pytest

from mindgauge.app.engine.notices import Notices
from mindgauge.app.engine.recorder import Recorder
from mindgauge.app.engine.streams import Placed, Stream
from mindgauge.app.storage.disk import atomic
from mindgauge.app.storage.recordings import Details
from mindgauge.app.storage.recordings.side_files.status import status_path
from mindgauge.app.storage.writing import GaugeState
from mindgauge.device.chunk import StreamInfo
from mindgauge.models.estimate import Estimate
from support.clock import ManualClock
from support.recordings import counted_chunk


def recorded(folder, rate_hz, edges, is_late):
    """The rows of each part between these samples. A reading's workload is its number."""
    clock, info = ManualClock(), StreamInfo("EPOC", rate_hz, 14)
    recorder = Recorder(
        folder / "a.edf",
        Details(),
        Notices(),
        clock,
        alert_threshold=lambda: None,
        signal_alone=False,
        unattended=False,
        on_change=lambda: None,
        last_call=lambda: None,
    )
    stream = Stream(0, counted_chunk(0, 1, info=info), None, clock())
    first, middle, end = edges
    items = [stream, counted_chunk(first, middle, info=info)]
    later = [folder / "b.edf", counted_chunk(middle, end, info=info)]
    readings = [
        Placed(GaugeState(Estimate(n / 4, n, "low")), stream, n / 4, n / 4) for n in range(20)
    ]
    for item in [*items, *later, *readings] if is_late else [*items, *readings, *later]:
        recorder.backlog.put(item)
    recorder.end(clock())
    recorder.start()
    assert recorder.saved.wait(30)
    texts = [status_path(path).read_text("utf-8") for path in recorder.paths]
    return [list(csv.DictReader(text.splitlines())) for text in texts]


@pytest.mark.parametrize("rate_hz", [128, 256, 100])
def test_every_offset_in_the_first_part_and_a_later_one(tmp_path, monkeypatch, rate_hz):
    monkeypatch.setattr(atomic.os, "fsync", lambda _: None)
    step = rate_hz // 4
    for offset in range(step):
        edges = offset, 7 * step + offset, 14 * step + offset
        parts = recorded(tmp_path / str(offset), rate_hz, edges, is_late=offset % 3 == 0)
        for rows, first in zip(parts, (0, 7), strict=True):
            stored = [(float(r["time_s"]), int(r["workload"])) for r in rows if r["state"]]
            assert stored == [(n / 4, first + n) for n in range(1, 8)]
        assert parts[0][-1]["next_part"] == "b.edf"
