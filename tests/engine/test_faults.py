"""Each fault, put into simulated and real recordings, through the pipeline and the alerts."""

from dataclasses import replace

import numpy as np
import pytest

from mindgauge.app.engine.alerts import AlertRules, AlertWatch
from mindgauge.app.engine.pipeline import Pipeline
from mindgauge.app.storage.profiles.store import load_profile
from mindgauge.app.storage.recordings import ReadOptions, open_recording
from mindgauge.device.simulator.simulation import Simulation
from mindgauge.device.simulator.wearer import SimulatedWearer
from mindgauge.montage import CHANNELS
from support import faults
from support.faults import OFFSET_UV, band_noise, becomes, gains, inject, noise, wave

START_S, STOP_S, END_S = 8, 18, 30
# File and first second of a stretch in which nothing is wrong.
REAL = {
    "epoc-x": ("nback/n1_run2.edf", 20),
    "epoc-plus": ("kgp/k4_1-back.edf", 30),
    "no-contact-levels": ("stew/sub02_lo.edf", 20),
}
NOT_WORN = {
    "epoc_on_desk.bin": "SN00000000007891",
    "epocplus_1.bin": "UD20160103001874",
    "epocplus_2.bin": "UD20160103001874",
}
LEFT = CHANNELS[:6]


def pure_noise(rms_uv, exponent):
    return becomes(lambda n: OFFSET_UV + rms_uv * noise(n, exponent))


def turns_and_sways(stretch):
    """Neither would withhold the gauge alone."""
    faults.turns(600)(stretch)
    gains(lambda n: wave(n, 1, 200))(stretch)


# Fault, state, a word of the message, a word of the remedy, whether it raises the contact alert.
WITHHOLDING = {
    "taken off": (faults.loses_contact(), "no-contact", "not worn", "reference", True),
    "one side off": (faults.loses_contact(LEFT), "no-contact", "AF3, F7", "Wet AF3", True),
    "frozen": (faults.freezes(), "flat", "frozen", "off and on", True),
    "railed": (becomes(lambda n: 7780 + 3 * noise(n)), "railed", "range", "reference", True),
    "faint white noise": (pure_noise(1, 0), "not-eeg", "noise", "reference", True),
    "white noise": (pure_noise(20, 0), "not-eeg", "noise", "reference", True),
    "loud white noise": (pure_noise(1000, 0), "not-eeg", "noise", "reference", True),
    "pink noise": (pure_noise(20, 1), "not-eeg", "noise", "reference", True),
    "brown noise": (pure_noise(100, 2), "not-eeg", "noise", "reference", True),
    "noise in the headset's band": (
        becomes(lambda n: OFFSET_UV + 15 * band_noise(n, 1, 43)),
        *("not-eeg", "noise", "reference", True),
    ),
    "one noise on every sensor": (
        becomes(lambda n: OFFSET_UV + 20 * noise(n, 1, channels=1)),
        *("not-eeg", "noise", "reference", True),
    ),
    "shake": (gains(lambda n: 500 * band_noise(n, 0.5, 4)), "movement", "movement", "still", False),
    "swaying": (gains(lambda n: wave(n, 1, 400)), "movement", "movement", "still", False),
    "head turning": (turns_and_sways, "movement", "movement", "still", False),
    "50 Hz": (gains(lambda n: wave(n, 50, 300)), "hum", "hum", "cables", False),
    "60 Hz": (gains(lambda n: wave(n, 60, 300)), "hum", "hum", "cables", False),
    "clenched": (gains(lambda n: 60 * band_noise(n, 20, 45)), "muscle", "Muscle", "jaw", False),
    "silence": (faults.loses_packets(1), "missing-data", "missing", "dongle", False),
    "a third lost": (faults.loses_packets(0.33), "missing-data", "missing", "dongle", False),
}  # fmt: skip
# Fault, bad sensors, a word of the message.
DEGRADING = {
    "dry sensor": (faults.loses_contact(["O2"]), ("O2",), "no contact"),
    "two flat sensors": (faults.freezes(["F3", "P8"]), ("F3", "P8"), "flat"),
    "noisy sensor": (gains(lambda n: 80 * noise(n, channels=1), ["T7"]), ("T7",), "noisy"),
    "loose sensor": (gains(lambda n: wave(n, 2, 900), ["F8"]), ("F8",), "loose"),
    "humming sensor": (gains(lambda n: wave(n, 50, 400), ["O1"]), ("O1",), "hum"),
    "some hum": (gains(lambda n: wave(n, 50, 80)), (), "hum"),
    "nodding": (faults.turns(130), (), "moving"),
    "motion readings alone": (faults.turns(20_000), (), "moving"),
    "a twentieth lost": (faults.loses_packets(0.05), (), "packets"),
}


@pytest.fixture(scope="module", params=["simulated", *REAL])
def clean(request):
    if request.param == "simulated":
        return Simulation(SimulatedWearer(seed=3)).take(END_S)
    name, first_s = REAL[request.param]
    recording = open_recording(request.getfixturevalue("data") / name)
    return replace(recording.read(first_s * 128, (first_s + END_S) * 128), first_index=0)


def read(chunk):
    return Pipeline(load_profile("stew")).process(chunk)


def between(estimates, start_s, stop_s):
    chosen = [each for each in estimates if start_s <= each.t <= stop_s]
    assert chosen
    return chosen


def alerts(estimates):
    """The alerts raised, and those still standing at the end."""
    watch = AlertWatch(AlertRules(high=None))
    return [alert for each in estimates for alert in watch.on_estimate(each)], watch.active()


def largest_change(estimates, others):
    return max(abs(a.workload - b.workload) for a, b in zip(estimates, others, strict=True))


def test_the_clean_stretch_is_read_without_remark(clean):
    assert {(each.state, each.degraded, each.message) for each in read(clean)} == {
        ("ok", False, "")
    }


@pytest.mark.parametrize("name", WITHHOLDING)
def test_a_fault_withholds_within_two_seconds_and_the_gauge_comes_back(clean, name):
    fault, state, message, remedy, alerting = WITHHOLDING[name]
    estimates = read(inject(clean, fault, START_S, STOP_S))

    assert between(estimates, 0, START_S) == between(read(clean), 0, START_S)
    for each in between(estimates, START_S + 2, STOP_S):
        assert (each.state, each.workload, each.level) == (state, None, None)
        assert message in each.message
        assert remedy in each.remedy
    assert {(e.state, e.degraded) for e in between(estimates, STOP_S + 5.5, END_S)} == {
        ("ok", False)
    }
    assert largest_change(estimates[-1:], read(clean)[-1:]) < 10

    raised, standing = alerts(estimates)
    assert [alert.kind for alert in raised] == (["contact"] if alerting else [])
    assert all(message in alert.message for alert in raised)
    assert not standing


@pytest.mark.parametrize("name", DEGRADING)
def test_a_lesser_fault_leaves_the_gauge_running_and_is_named(clean, name):
    fault, bad_sensors, message = DEGRADING[name]
    estimates = read(inject(clean, fault, START_S, STOP_S))

    assert {each.state for each in estimates} == {"ok"}
    for each in between(estimates, START_S + 3, STOP_S):
        assert (each.degraded, each.bad_sensors) == (True, bad_sensors)
        assert message in each.message
        assert all(sensor in each.remedy for sensor in bad_sensors)
    assert not any(each.degraded for each in between(estimates, STOP_S + 5.5, END_S))
    assert largest_change(estimates, read(clean)) < 25  # this model leans on F7 and F8

    raised, standing = alerts(estimates)
    assert [alert.kind for alert in raised] == (["contact"] if bad_sensors else [])
    assert not standing


def test_blinks_are_normal(clean):
    estimates = read(inject(clean, gains(faults.blinks), 0, END_S))
    assert {(each.state, each.degraded) for each in estimates} == {("ok", False)}


def test_spikes_do_not_move_the_gauge(clean):
    estimates = read(inject(clean, gains(faults.spikes), START_S, STOP_S))
    assert {(each.state, each.degraded) for each in estimates} == {("ok", False)}
    assert largest_change(estimates, read(clean)) < 3


def test_a_gyroscope_with_an_offset_is_at_rest(clean):
    resting = replace(clean, motion=np.full((len(clean), 2), 110, np.float32))
    assert read(resting) == read(clean)


@pytest.mark.parametrize("with_readings", [True, False])
@pytest.mark.parametrize("name", NOT_WORN)
def test_a_headset_that_is_not_worn_never_gives_a_reading(data, name, with_readings):
    recording = open_recording(data / "captures" / name, ReadOptions(serial=NOT_WORN[name]))
    chunk = recording.read(0, recording.n_samples)
    estimates = Pipeline().process(
        chunk if with_readings else replace(chunk, contact=None, motion=None)
    )
    assert {each.workload for each in estimates} == {None}
    if with_readings:
        assert {each.state for each in estimates} == {"no-contact"}
        assert "reference" in estimates[-1].remedy


def test_the_worn_capture_reads_without_o2(data):
    options = ReadOptions(serial="SN20120000000042")
    recording = open_recording(data / "captures" / "epoc_worn.bin", options)
    estimates = Pipeline().process(recording.read(0, recording.n_samples))
    assert all("O2" in each.bad_sensors for each in estimates)
    assert np.mean([each.state == "ok" for each in estimates]) > 0.75
    assert {each.state for each in estimates} <= {"ok", "movement"}  # the wearer shakes their head


def test_the_eye_state_file_reads_through_its_spike(data):
    recording = open_recording(data / "files" / "uci_eye_state" / "eeg_eye_state.csv")
    chunk = recording.read(0, recording.n_samples)
    spike = chunk.samples_uv.max(axis=1).argmax()
    mended = replace(chunk, samples_uv=chunk.samples_uv.copy())
    mended.samples_uv[spike] = chunk.samples_uv[spike - 1]
    assert chunk.samples_uv.max() > 100_000
    assert largest_change(read(chunk), read(mended)) < 1
