"""The whole engine in real time, behind a queue as short as that of macOS."""

import os
import subprocess
import sys
import time

import numpy as np
import pytest

from mindgauge.app.engine.engine import Engine
from mindgauge.app.storage.reading import open_recording
from mindgauge.device.usb import HeadsetSource
from support.headset import PLUS_256, counts_of, on_air, sent_counts
from support.hidapi import FakeDongle, RealTimeHidapi

BLOCKED_S = 10


@pytest.fixture
def busy_cores():
    spin = f"import time\nwhile time.process_time() < {3 * BLOCKED_S}: pass"
    spinners = [subprocess.Popen([sys.executable, "-c", spin]) for _ in range(os.cpu_count())]
    yield
    for spinner in spinners:
        spinner.kill()
        spinner.wait()


def test_no_report_is_lost_with_every_core_busy_and_the_main_thread_blocked(
    monkeypatch, tmp_path, busy_cores
):
    """384 reports a second fill the queue in 78 ms. The main thread never lets go by itself."""
    hidapi = RealTimeHidapi(FakeDongle(on_air(BLOCKED_S + 1, PLUS_256))).install(monkeypatch)
    engine = Engine(HeadsetSource(), seconds=BLOCKED_S)
    engine.start_recording(tmp_path / "busy.edf")
    with engine:
        while hidapi.clock() < BLOCKED_S:
            pass
        while not engine.finished:
            time.sleep(0.05)
    assert hidapi.n_overflowed == 0
    block = open_recording(tmp_path / "busy.edf").read(0, BLOCKED_S * 256)
    assert not block.filled.any()
    np.testing.assert_array_equal(
        counts_of(block), sent_counts(BLOCKED_S + 1, PLUS_256)[: len(block)]
    )
