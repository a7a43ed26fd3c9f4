"""Volts, millivolts and counts, and an EDF with a dead channel."""

from functools import cache

import numpy as np
import pytest

from mindgauge.app.engine.pipeline import Pipeline
from mindgauge.app.errors import InputError
from mindgauge.app.storage.recordings import ReadOptions, open_recording
from mindgauge.app.storage.writing.conversion import convert
from mindgauge.device.chunk import Chunk, StreamInfo
from mindgauge.device.simulator.simulation import Simulation
from mindgauge.device.simulator.wearer import SimulatedWearer
from mindgauge.montage import CHANNELS
from support.recordings import edf_bytes, everything, record


@cache
def centred():
    samples_uv = Simulation(SimulatedWearer(seed=3)).take(6).samples_uv
    return samples_uv - samples_uv.mean(axis=0)


def resting(counts_per_uv=1.95):
    """As a headset gives it: whole counts, and each sensor at a level of its own."""
    return ((centred() + np.linspace(3900, 4600, 14)) * counts_per_uv).round() / counts_per_uv


def table(tmp_path, numbers, **options):
    path = tmp_path / "table.csv"
    np.savetxt(path, numbers, "%.10g", ",", header=",".join(CHANNELS), comments="")
    return open_recording(path, ReadOptions(rate_hz=128, **options))


def edf(tmp_path, limits, unit="uV", changed=None, **options):
    """Holds `centred()` if the limits are ±500 in microvolts."""
    digital = (centred() * 60).round().astype(int).T
    signals = {n: (d, *limits, -30000, 30000, unit) for n, d in zip(CHANNELS, digital, strict=True)}
    for name, scale in (changed or {}).items():
        signals[name] = (signals[name][0], *scale, unit)
    (tmp_path / "other.edf").write_bytes(edf_bytes(signals))
    return open_recording(tmp_path / "other.edf", ReadOptions(**options))


def error_uv(recording, expected_uv):
    return abs(everything(recording).samples_uv - expected_uv).max()


@pytest.mark.parametrize(
    ("words", "true_uv", "per_uv", "shift", "bits"),
    [
        ("like volts", resting, 1e-6, 0, 14),
        ("like volts", centred, 1e-6, 0, None),
        ("like millivolts", resting, 1e-3, 0, 14),
        ("like millivolts", centred, 1e-3, 0, None),
        ("like 14-bit counts", resting, 1.95, 0, 14),
        ("like 16-bit counts", lambda: resting(7.8), 7.8, 0, 16),
        ("like signed 14-bit counts", resting, 1.95, -8192, 14),
    ],
)
def test_a_unit_is_recognised_told_and_copied(tmp_path, words, true_uv, per_uv, shift, bits):
    recording = table(tmp_path, true_uv() * per_uv + shift)
    (warning,) = recording.warnings
    assert words in warning.cause
    assert warning.options == ("units",)
    assert recording.info.bits == bits
    assert error_uv(recording, true_uv()) < 1e-4
    for name in ("copy.edf", "copy.csv"):
        assert convert(recording, tmp_path / name) == []
        copy = open_recording(tmp_path / name)
        assert error_uv(copy, true_uv()) < 0.005
        assert not copy.warnings


@pytest.mark.parametrize(
    "numbers",
    [
        lambda: resting().round(),
        lambda: resting().round(-1),
        lambda: centred().round(),
        lambda: centred() / centred().std(axis=0),
        lambda: (resting() - resting().mean(axis=1, keepdims=True)).round(),
        lambda: resting() - 4200,
        lambda: 4200 + centred() / 1000,
        lambda: resting() - 4600 + 8000,
        lambda: np.zeros((256, 14)),
    ],
)
def test_microvolts_are_left_alone(tmp_path, numbers):
    recording = table(tmp_path, numbers())
    assert not recording.warnings
    assert error_uv(recording, numbers()) < 1e-4


def test_whole_numbers_a_little_to_one_side_are_not_taken_for_microvolts(tmp_path):
    with pytest.raises(InputError, match="units signed14"):
        table(tmp_path, ((centred() + 4183) * 1.95).round() - 8192)


def test_zeros_at_the_start_and_a_spike_do_not_mislead(tmp_path):
    true_uv = np.concatenate([np.zeros((600, 14)), resting(), resting()])
    true_uv[700] = 700_000
    assert error_uv(table(tmp_path, true_uv / 1e6), true_uv) < 1e-3


def test_what_may_be_in_several_units_is_asked_for(tmp_path):
    numbers = (resting(7.8) * 7.8).round() - 32768
    with pytest.raises(InputError, match=r"units signed14 .* or signed16 .* or uV"):
        table(tmp_path, numbers)
    recording = table(tmp_path, numbers, units="signed16")
    assert (recording.info.bits, recording.warnings) == (16, ())
    assert error_uv(recording, resting(7.8)) < 1e-6
    with pytest.raises(InputError, match=r"not a unit.*counts14"):
        table(tmp_path, numbers, units="furlongs")


@pytest.mark.parametrize(
    ("limit", "unit", "warning"),
    [
        (0.0005, "V", ""),
        (0.5, "mV", ""),
        (0.0005, "uV", "says microvolts, but its numbers look like volts"),
        (0.0005, "", "look like volts"),
        (500, "V", "says volts, but its numbers look like microvolts"),
    ],
)
def test_an_edf_is_believed_unless_it_cannot_be_right(tmp_path, limit, unit, warning):
    recording = edf(tmp_path, (-limit, limit), unit)
    assert error_uv(recording, centred()) < 0.01
    assert [warning in str(each) for each in recording.warnings] == ([True] if warning else [])
    convert(recording, tmp_path / "copy.edf")
    assert error_uv(open_recording(tmp_path / "copy.edf"), centred()) < 0.02


def test_the_users_unit_overrides_an_edfs_but_not_our_own(tmp_path):
    assert error_uv(edf(tmp_path, (-500, 500), "mV", units="uV"), centred()) < 0.01
    chunk = Chunk(StreamInfo("EPOC", 128, 14), 0, resting(), np.zeros(len(resting()), bool))
    own = open_recording(record(tmp_path / "own.edf", chunk), ReadOptions(units="V"))
    assert error_uv(own, resting()) < 1e-6


@pytest.mark.parametrize("scale", [(0, 0, -32768, 32767), (7, 7, 0, 0), (7, 9, 5, 5)])
def test_an_edf_opens_without_its_dead_channel(tmp_path, scale):
    recording = edf(tmp_path, (-500, 500), changed={"P8": scale})
    assert "P8" in recording.warnings[0]
    expected_uv = centred().copy()
    expected_uv[:, CHANNELS.index("P8")] = scale[0]
    convert(recording, tmp_path / "copy.edf")
    record(tmp_path / "replayed.edf", everything(recording))
    for name in ("other.edf", "copy.edf", "replayed.edf"):
        opened = open_recording(tmp_path / name)
        assert error_uv(opened, expected_uv) < 0.01
        estimates = Pipeline().process(everything(opened))
        assert {(e.state, e.degraded, e.bad_sensors) for e in estimates} == {("ok", True, ("P8",))}


def test_an_edf_with_no_living_channel_is_refused(tmp_path):
    with pytest.raises(InputError, match="no usable scale"):
        edf(tmp_path, (0, 0))
