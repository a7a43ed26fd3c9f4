"""Gaps of the right length, in the right place, and no others."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mindgauge.device.simulator.transmitter import EPOC
from support.headset import PLUS_128, PLUS_256, counts_of, gaps_of, on_air, sent_counts
from support.hidapi import FakeDongle

MODES = st.sampled_from([EPOC, PLUS_128, PLUS_256])
LINUX, MACOS = {"queue": 63, "drops_newest": True}, {"queue": 30}


def assert_in_place(chunk, sent):
    assert len(chunk) == len(sent)
    np.testing.assert_array_equal(counts_of(chunk)[~chunk.filled], sent[~chunk.filled])


def hear_all(listen, reports, **options):
    return listen(FakeDongle(reports), seconds=reports[-1][0] + 0.1, **options)


@given(MODES, st.integers(0, 4), st.integers(0, 127), st.floats(0.991, 1.002), st.floats(0, 0.03))
def test_a_radio_drop_is_measured_to_the_sample(listen, mode, cycles, rest, drift, jitter_s):
    lost = range(3 * mode.rate_hz, 3 * mode.rate_hz + max(1, cycles * mode.cycle + rest))
    reports = on_air(10, mode, lost=[lost], true_hz=drift * mode.rate_hz, jitter_s=jitter_s)
    chunk = hear_all(listen, reports).chunk
    assert gaps_of(chunk) == [lost]
    assert_in_place(chunk, sent_counts(10, mode))


def test_a_slow_headset_clock_does_not_add_a_cycle_to_a_long_drop(listen):
    lost = range(20 * 256, 136 * 256 + 77)
    reports = on_air(139, PLUS_256, lost=[lost], true_hz=253.7, jitter_s=0.01)
    assert gaps_of(hear_all(listen, reports).chunk) == [lost]


def test_patchy_reception(listen):
    lost = [range(300, 430), range(445, 900), range(912, 915), range(940, 1069), range(1100, 1190)]
    chunk = hear_all(listen, on_air(11, lost=lost, jitter_s=0.01)).chunk
    assert gaps_of(chunk) == lost
    assert_in_place(chunk, sent_counts(11))


@given(MODES, st.lists(st.floats(0.05, 3), min_size=1, max_size=3))
def test_a_stall_never_invents_a_gap(listen, mode, stalls_s):
    stalls = {1.5 + 0.4 * n: seconds for n, seconds in enumerate(stalls_s)}
    chunk = hear_all(listen, on_air(12, mode, jitter_s=0.01), stalls=stalls, queue=10**6).chunk
    assert not chunk.filled.any()
    assert_in_place(chunk, sent_counts(12, mode))


@pytest.mark.parametrize("system", [LINUX, MACOS], ids=["linux", "macos"])
@given(mode=MODES, stall_s=st.floats(0.6, 4))
def test_what_a_full_queue_drops_is_one_gap_in_its_place(listen, system, mode, stall_s):
    heard = hear_all(listen, on_air(8, mode), stalls={2: stall_s}, **system)
    assert heard.hidapi.n_overflowed
    assert len(gaps_of(heard.chunk)) == 1
    assert_in_place(heard.chunk, sent_counts(8, mode))


@pytest.mark.parametrize("true_hz", [40, 120, 400])
def test_a_stream_at_the_wrong_pace_has_no_gaps(listen, true_hz):
    assert not hear_all(listen, on_air(8, true_hz=true_hz)).chunk.filled.any()


def test_delays_that_add_up_are_no_gap(listen):
    reports = [(time_s + 0.4 * (n // 50), r) for n, (time_s, r) in enumerate(on_air(8))]
    assert not hear_all(listen, reports).chunk.filled.any()


@given(MODES, st.floats(1, 6))
def test_after_a_power_cycle_the_clock_gives_the_length(listen, mode, off_s):
    reports = on_air(3.3, mode) + on_air(3, mode, start_s=3.4 + off_s)
    heard = hear_all(listen, reports)
    (gap,) = gaps_of(heard.chunk)
    assert len(gap) / mode.rate_hz == pytest.approx(off_s, abs=0.06)
    np.testing.assert_array_equal(counts_of(heard.chunk)[gap.stop :], sent_counts(3, mode))


@pytest.mark.parametrize("mode", [EPOC, PLUS_256], ids=["14", "16"])
def test_an_unplug_with_stale_reports_after_it(listen, mode):
    reports = on_air(10, mode)
    stale = [(6.26, np.random.default_rng(0).bytes(32))] * 2
    reports = [r for r in reports if r[0] < 3] + stale + [r for r in reports if r[0] > 6.3]
    heard = listen(FakeDongle(reports, plugged=[(0, 3), (5.9, 99)]), seconds=10.2)
    assert heard.states == ["streaming", "no-dongle", "streaming"]
    assert len(gaps_of(heard.chunk)) == 1
    assert_in_place(heard.chunk, sent_counts(10, mode))


@pytest.mark.parametrize("is_unplugged", [False, True])
def test_a_pause_of_hours_is_one_jump_of_the_length_that_the_clock_gives(listen, is_unplugged):
    night_s = 8 * 3600
    evening, morning = on_air(9.1), on_air(2, start_s=night_s + 10)
    slow = [(time_s * 1.009, report) for time_s, report in evening]
    plugged = [(0, 20), (night_s + 9.5, np.inf)] if is_unplugged else [(0, np.inf)]
    dongle = FakeDongle(slow + morning, plugged=plugged)
    heard = listen(dongle, seconds=night_s + 12.1, stalls={9.1: night_s})
    assert sum(map(len, heard.chunks)) < 20 * 128
    jumps = [b for a, b in zip(heard.chunks, heard.chunks[1:], strict=False) if not b.follows(a)]
    assert [chunk.after_pause for chunk in jumps] == [True]
    assert heard.chunks[-1].end_index / 128 == pytest.approx(
        night_s + 12 - slow[0][0] - 9.1 * 0.009, abs=0.03
    )
    if not is_unplugged:
        n_real = sum(np.count_nonzero(~chunk.filled) for chunk in heard.chunks)
        assert n_real == len(evening) + len(morning)


def test_time_goes_on_while_the_headset_is_silent(listen):
    heard = listen(FakeDongle(on_air(2)), seconds=10)
    assert heard.states == ["streaming", "headset-silent"]
    assert gaps_of(heard.chunk)[0].start == 256
    for chunk, time_s in zip(heard.chunks, heard.times_s, strict=True):
        if chunk.filled.all():
            assert 0.8 < time_s - chunk.end_index / 128 < 1.1
            assert chunk.arrival_s is None
    assert heard.chunk.end_index > 8.9 * 128
