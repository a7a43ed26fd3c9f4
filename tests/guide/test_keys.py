from types import SimpleNamespace

import pytest

from mindgauge.app.views.study.keys import KeyClock
from support.clock import ManualClock


def test_a_press_that_waited_in_the_queue_keeps_its_own_time():
    clock = ManualClock(1000.0)
    keys = KeyClock(clock)

    def time_of(stamp_ms, handled_at):
        clock.now_s = handled_at
        return keys.time_of(SimpleNamespace(timestamp=lambda: stamp_ms))

    assert time_of(5000, 1005.020) == pytest.approx(1005.020)  # nothing better is known yet
    assert time_of(6000, 1006.001) == pytest.approx(1006.001)
    assert time_of(7000, 1007.300) == pytest.approx(1007.001)
    assert time_of(8000, 1608.002) == pytest.approx(1608.002)  # the stamps stood still in sleep
    assert time_of(0, 1609.0) == 1609.0
