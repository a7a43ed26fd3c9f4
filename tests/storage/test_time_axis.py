"""Logs as real programs stamp and count them, with and without samples missing."""

import numpy as np
import pytest

from mindgauge.app.storage.interpreting.timing.time_axis import time_axis


def batched(times, size):
    """Each sample's time of arrival, which is that of the last in its batch."""
    return times[np.minimum(np.arange(len(times)) // size * size + size - 1, len(times) - 1)]


def stalled(times, rng):
    """The logger stands still for up to 3 s, and then catches up."""
    stop = rng.uniform(times[0] + 3, times[-1] - 9)
    end = stop + rng.uniform(0.05, 3)
    return np.where(times > stop, np.maximum(times, end + (times - stop) / 20), times)


# How each logger stamps true times, and by how many seconds that may blur a pause's length.
LOGGERS = {
    "exact": (lambda t, rng: t, 0),
    "milliseconds": (lambda t, rng: t.round(3), 0),
    "stalled": (lambda t, rng: stalled(t, rng), 0),
    "jitter": (lambda t, rng: t + rng.normal(0, 0.004, len(t)), 0.04),
    "late": (lambda t, rng: np.maximum.accumulate(t + rng.exponential(0.01, len(t))), 0.04),
    "Windows ticks": (lambda t, rng: t // 0.015625 * 0.015625, 0.04),
    "batches": (lambda t, rng: batched(t, rng.integers(2, 33)), 0.06),
    "bursts": (lambda t, rng: t // 1 + 1 + t % 1 / 30, 0.1),
    "tenths": (lambda t, rng: t.round(1), 0.06),
    "whole seconds": (lambda t, rng: t // 1, 0.1),
}
COUNTERS = {
    "to 127": lambda n: n % 128,
    "to 128": lambda n: n % 129,
    "to 255": lambda n: n % 256,
    "battery": lambda n: np.where(n % 129 == 128, 240 - n // 3000 % 9, n % 129),
}
SEEDS = range(12)


def log(seed, logger, n_rows=9000):
    rng = np.random.default_rng(seed)
    rate_hz = int(rng.choice([128, 256]))
    times = rng.choice([0, 104573.3, 1.6e9]) + np.arange(n_rows) / rate_hz / rng.uniform(
        0.992, 1.003
    )
    stamps = LOGGERS[logger][0](times, rng) * rng.choice([1, 1e3, 1e6, 1e9])
    counter = list(COUNTERS.values())[seed % 4](np.arange(n_rows) + rng.integers(256))
    return rng, rate_hz, stamps, counter.astype(float)


def without(spans, *arrays):
    kept = np.ones(len(arrays[0]), bool)
    for start, stop in spans:
        kept[start:stop] = False
    return np.flatnonzero(kept), *(array[kept] for array in arrays)


@pytest.mark.parametrize("logger", LOGGERS)
def test_a_sound_log_has_its_rate_and_no_gaps(logger):
    for seed in SEEDS:
        rng, rate_hz, stamps, counter = log(seed, logger)
        n_rows = rng.integers(7000, 9000)
        for counts in (None, counter[:n_rows]):
            axis = time_axis(n_rows, stamps[:n_rows], counts)
            assert (axis.rate_hz, axis.gaps, axis.n_samples) == (rate_hz, [], n_rows), seed
            assert all("rate is not stated" in str(warning) for warning in axis.warnings), seed


@pytest.mark.parametrize("logger", [name for name in LOGGERS if name != "stalled"])
def test_with_a_counter_each_row_finds_its_sample(logger):
    for seed in SEEDS:
        rng, rate_hz, stamps, counter = log(seed, logger)
        starts = np.arange(1000, 8000, 1400) + rng.integers(200, size=5)
        lengths = rng.integers(1, 110, 5)
        if rate_hz == 256:
            lengths[-1] += 258
        spans = list(zip(starts.tolist(), (starts + lengths).tolist(), strict=True))
        samples, stamps, counter = without(spans, stamps, counter)
        axis = time_axis(len(samples), stamps, counter)
        assert axis.rate_hz == rate_hz, seed
        assert axis.gaps == spans, seed
        assert np.array_equal(axis.samples_of(np.arange(len(samples))), samples)
        assert np.array_equal(axis.rows_at(0, 9000)[samples], np.arange(len(samples)))


@pytest.mark.parametrize("logger", [name for name in LOGGERS if name != "stalled"])
def test_without_a_counter_a_pause_keeps_its_length(logger):
    for seed in SEEDS:
        rng, rate_hz, stamps, _ = log(seed, logger)
        spans = [(start, start + rng.integers(2 * rate_hz, 1200)) for start in (2000, 6000)]
        samples, stamps = without(spans, stamps)
        axis = time_axis(len(samples), stamps)
        assert (axis.rate_hz, len(axis.gaps)) == (rate_hz, 2), seed
        for (start, stop), found in zip(spans, axis.gaps, strict=True):
            blur = LOGGERS[logger][1] * rate_hz + 0.01 * (stop - start) + 1
            assert abs(found[1] - found[0] - (stop - start)) <= blur, seed


@pytest.mark.parametrize("source", ["stamps", "counter"])
def test_single_lost_packets_in_a_long_log(source):
    n = np.arange(200_000)
    lost = sorted({*range(50, 199_000, 997), 81_837, 81_839 + 2})
    spans = [(at, at + 1) for at in lost]
    samples, stamps, counter = without(spans, (n / 127.5).round(4), n % 129.0)
    given = {source: stamps if source == "stamps" else counter}
    assert time_axis(len(samples), **given).gaps == spans


N = np.arange(2000)


@pytest.mark.parametrize("jump_s", [-3600, -2, 1, 7.3, 3600, 2e5])
def test_a_clock_that_jumps_while_the_counter_runs_on_makes_no_gap(jump_s):
    axis = time_axis(2000, 1.6e9 + N / 128 + (N >= 1000) * jump_s, N % 128.0)
    assert (axis.rate_hz, axis.n_samples) == (128, 2000)
    assert "clock jumps at 7.81 s" in axis.warnings[0]


@pytest.mark.parametrize("n_lost", [5, 40, 100])
def test_the_counter_shows_a_loss_that_stamps_made_from_row_numbers_hide(n_lost):
    axis = time_axis(2000, N / 128, (N + (N >= 1000) * n_lost) % 128.0)
    assert axis.gaps == [(1000, 1000 + n_lost)]


def test_a_pause_of_days_takes_no_room():
    stamps = N / 128 + (N >= 1000) * 2e5
    assert time_axis(2000, stamps).n_samples == 2000
    assert "55.6 hours" in time_axis(2000, stamps).warnings[0]
    counted = time_axis(2000, stamps, (N + (N >= 1000) * 40) % 129.0)
    assert counted.gaps == [(1000, 2280)]
    assert "cut to 10 s" in counted.warnings[0]


def test_many_pauses_stay_within_the_limit():
    axis = time_axis(2000, N / 128 + N // 200 * 3000)
    assert sorted({stop - start for start, stop in axis.gaps}) == [1280, 3000 * 128]
    assert 2 * 3600 * 128 < axis.n_samples <= 3 * 3600 * 128 + 2000


@pytest.mark.parametrize("stamps", [None, N / 128, N % 1050 / 128])
def test_a_counter_that_starts_again_is_named_and_not_taken_for_a_measured_loss(stamps):
    axis = time_axis(2000, stamps, N % 1050 % 128.0, 128)
    assert len(axis.warnings) == 1
    assert "starts again at 8.20 s" in axis.warnings[0]


@pytest.mark.parametrize("wrap_s", [60, 3600, 86400])
def test_a_clock_that_goes_round(wrap_s):
    axis = time_axis(2000, (wrap_s - 5 + N / 128) % wrap_s)
    assert (axis.n_samples, axis.warnings) == (2000, ())


@pytest.mark.parametrize("counter", [N * 1.0, N // 128 * 1.0, N * 0.0, N % 100.0, N % 128 + 1.0])
def test_other_counts_show_no_loss(counter):
    assert time_axis(2000, counter=counter, rate_hz=128).warnings == ()


def test_stray_values_and_rows_out_of_order_are_no_loss():
    stamps, counter = 1.6e9 + N / 128, N % 128.0
    stamps[[0, 300, 500, 700]], counter[[400, 600]] = [0, 1.7e9, 5, np.nan], [99, np.nan]
    for values in (stamps, counter):
        values[[900, 901]] = values[[901, 900]]
    for given in ((stamps, counter), (stamps, None), (None, counter)):
        assert time_axis(2000, *given, rate_hz=128).warnings == ()


def test_repeated_rows_are_kept_and_counted():
    n = np.sort(np.append(N, [500, 900]))
    axis = time_axis(2002, n / 128, n % 128.0)
    assert axis.n_samples == 2002
    assert axis.warnings[0].startswith("2 rows repeat")


def test_reaction_times_are_no_clock():
    for seed in range(50):
        times = np.random.default_rng(seed).uniform(0.2, 4, 60).repeat(128)
        assert time_axis(len(times), times, rate_hz=128).warnings == ()
