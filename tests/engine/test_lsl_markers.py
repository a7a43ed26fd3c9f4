"""What becomes of a marker stream's samples. test_connections.py tries real outlets."""

import socket
from collections import deque
from types import SimpleNamespace

import pytest

from mindgauge.app.engine.links import lsl_markers
from mindgauge.app.engine.notices import Notices
from mindgauge.device.lsl.marker_inlet import MarkerSample
from mindgauge.device.lsl.streams import LslStream

ARRIVAL_S = 1000.0


@pytest.fixture
def take(monkeypatch):
    """Gives the markers and the notices that these pairs of values and stamp lead to."""
    monkeypatch.setattr(lsl_markers, "lead_s", lambda clock: 0.0)
    monkeypatch.setattr(lsl_markers, "COMPARE_S", -1.0)

    def take(sent, correction_s=0.0, host="next door", hz=0, n_withheld=0):
        marked, notices = [], Notices()
        engine = SimpleNamespace(clock=None, notices=notices, mark=lambda *m: marked.append(m))
        samples = deque(MarkerSample(*each, ARRIVAL_S - 1, ARRIVAL_S) for each in sent)
        inlet = SimpleNamespace(
            samples=samples, correction_s=correction_s, close=lambda: n_withheld
        )
        sender = lsl_markers.MarkerSender(
            LslStream("uid", "Stimuli", host, "Markers", "", hz, (), ()), inlet, engine
        )
        sender.mark()
        assert not samples
        sender.close()
        return marked, [notice.text for notice in notices.take()]

    return take


def test_without_clock_probes_markers_are_timed_by_arrival_and_that_is_told_once(take):
    marked, [told] = take([([1], 990), ([2], 991)], correction_s=None)
    assert marked == [("1", ARRIVAL_S), ("2", ARRIVAL_S)] and "firewall" in told


def test_a_sender_on_this_computer_needs_no_probes(take):
    assert take([([1], 990)], correction_s=None, host=socket.gethostname()) == ([("1", 990)], [])


@pytest.mark.parametrize("stamp_s", [1.7e9, 3.0, float("nan")])
def test_a_stamp_from_another_clock_gives_way_to_arrival(take, stamp_s):
    marked, [told] = take([([1], stamp_s), ([2], 990)], correction_s=5.0)
    assert marked == [("1", ARRIVAL_S), ("2", 995)] and "local_clock" in told


def test_the_vendors_marker_is_known_without_labels(take):
    assert take([([1.7e9, 7.0, 1.7e9 + 0.25], 999)]) == ([("7", 998.75)], [])


def test_a_stream_with_a_rate_gives_a_held_value_once_and_a_repeated_one_again(take):
    sent = [([value], 990 + n / 100) for n, value in enumerate([0, 5, 5, 0, 5])] + [([5], 992)]
    assert take(sent, hz=100)[0] == [("5", 990.01), ("5", 990.04), ("5", 992)]
    assert len(take(sent)[0]) == len(sent)


def test_markers_that_lsl_withholds_at_the_end_are_counted(take):
    assert "At least 3 of the markers" in take([], n_withheld=3)[1][0]
