"""The despiker and the judge as streams. tests/engine/test_faults.py covers each fault."""

from functools import cache
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mindgauge.app.storage.recordings import open_recording
from mindgauge.device.simulator.simulation import Simulation
from mindgauge.device.simulator.wearer import SimulatedWearer
from mindgauge.dsp.quality import QualityJudge
from mindgauge.dsp.spikes import Despiker
from mindgauge.montage import CHANNELS
from support import faults
from support.faults import band_noise, gains, inject, noise, wave

cuts = st.lists(st.integers(0, 50 * 128), max_size=12).map(lambda at: [0, *sorted(at), 50 * 128])


@cache
def clean():
    return Simulation(SimulatedWearer()).take(50)


@cache
def troubled():
    chunk = inject(clean(), faults.loses_contact(["O2"]), 5, 12)
    chunk = inject(chunk, faults.loses_packets(1), 10, 12)
    chunk = inject(chunk, gains(lambda n: wave(n, 1, 400)), 20, 23)
    chunk = inject(chunk, faults.becomes(lambda n: 4200 + 20 * noise(n, 1)), 30, 35)
    return inject(chunk, gains(faults.spikes), 40, 50)


def judge(chunk, judge=None):
    judge = judge or QualityJudge()
    return judge.process(chunk.samples_uv, chunk.filled, chunk.contact, chunk.motion)


def states(samples_uv):
    qualities = QualityJudge().process(samples_uv, np.zeros(len(samples_uv), bool))
    return [quality.state for quality in qualities[15:]]


@given(cuts)
def test_the_judgement_does_not_depend_on_the_cuts(at):
    streaming = QualityJudge()
    found = [q for span in pairwise(at) for q in judge(troubled().cut(*span), streaming)]
    assert found == judge(troubled())
    assert len(found) == 200
    assert len({quality.state for quality in found}) >= 4


@given(st.floats(0, 3), st.floats(-1, 4), st.integers(0, 99), st.sampled_from([0, 4200]))
def test_noise_of_any_colour_and_size_is_never_read(exponent, decades, seed, offset_uv):
    assert "ok" not in states(offset_uv + 10**decades * noise(20 * 128, exponent, seed=seed))


@pytest.mark.parametrize("rms_uv", [5, 15, 25, 60, 300])
@pytest.mark.parametrize("band_hz", [(1, 8), (8, 12), (4, 30), (13, 45), (20, 60)])
def test_noise_in_any_band_is_never_read(band_hz, rms_uv):
    assert "ok" not in states(4200 + rms_uv * band_noise(20 * 128, *band_hz))


def test_the_judgement_needs_no_offset_and_little_amplitude():
    samples_uv = clean().samples_uv
    assert set(states((samples_uv - samples_uv.mean(axis=0)) / 20)) == {"ok"}


def test_the_rails_apply_only_on_the_headsets_own_level():
    centred = clean().samples_uv - clean().samples_uv.mean(axis=0)

    def last(levels_uv):
        return QualityJudge().process(centred + levels_uv, np.zeros(len(centred), bool))[-1]

    assert last(np.linspace(-900, 900, 14)).bad_sensors == ()
    assert last(np.linspace(0, 900, 14)).bad_sensors == ()
    assert last([620, 7780, *[4200] * 12]).bad_sensors == CHANNELS[:2]
    assert last(620).state == last(7780).state == "railed"


def test_a_sensor_that_leaps_from_zero_is_left_out_for_a_while():
    samples_uv = clean().samples_uv - clean().samples_uv.mean(axis=0)
    samples_uv[10 * 128 :, 2] += 500
    found = QualityJudge().process(samples_uv, np.zeros(len(samples_uv), bool))
    assert (found[20 * 4].bad_sensors, found[20 * 4].cause) == (("F3",), "movement")
    assert found[-1].bad_sensors == ()


def quiet(exponent):
    """Three weak sources that the sensors share, under each sensor's own noise."""
    sources = noise(60 * 128, exponent, channels=3, seed=1)
    mixing = np.random.default_rng(0).normal(size=(3, 14))
    return 4200 + 2.2 * sources @ mixing + 5 * noise(60 * 128, exponent, seed=2)


def test_a_quiet_head_is_read_but_not_an_amplifier_with_interference():
    assert set(states(quiet(exponent=1))[10:]) == {"ok"}
    assert states(quiet(exponent=0.3)).count("not-eeg") > 150


def test_noise_with_an_average_reference_is_never_read():
    samples_uv = 20 * noise(60 * 128, 1)
    assert "ok" not in states(samples_uv - samples_uv.mean(axis=1, keepdims=True))


@pytest.mark.parametrize("name", ["gameemo_quiet.csv", "made_average_reference.csv"])
def test_quiet_and_re_referenced_recordings_are_read_with_every_sensor(data, name):
    recording = open_recording(data / "more-files" / name)
    found = judge(recording.read(0, recording.n_samples))
    assert {(quality.state, quality.bad_sensors) for quality in found} == {("ok", ())}


@pytest.mark.parametrize(("count", "state"), [(4, "ok"), (5, "no-contact")])
def test_up_to_four_sensors_may_be_missing(count, state):
    quality = judge(inject(clean(), faults.loses_contact(CHANNELS[:count]), 0, 50))[-1]
    assert quality.state == state
    assert quality.usable.tolist() == [False] * count + [True] * (14 - count)


def test_contact_that_is_not_yet_known_or_flickers_is_no_fault():
    chunk = inject(clean(), faults.loses_contact(), 20, 20.5)
    chunk.contact[:1000] = -1
    assert {(quality.state, quality.degraded) for quality in judge(chunk)} == {("ok", False)}


@pytest.mark.parametrize("name", ["nback", "sam40", "stew", "kgp"])
def test_little_of_each_labelled_set_is_withheld(data, name):
    found = []
    for path in sorted((data / name).glob("*.edf")):
        recording = open_recording(path)
        chunk = recording.read(0, recording.n_samples)
        samples_uv = Despiker().process(chunk.samples_uv)
        found += QualityJudge().process(samples_uv, chunk.filled, chunk.contact, chunk.motion)[15:]
    assert np.mean([quality.state != "ok" for quality in found]) < 0.03


@given(cuts)
def test_despiking_does_not_depend_on_the_cuts(at):
    samples_uv, despiker = troubled().samples_uv, Despiker()
    chunks = [despiker.process(samples_uv[start:stop]) for start, stop in pairwise(at)]
    assert np.array_equal(np.concatenate(chunks), Despiker().process(samples_uv))


def test_spikes_go_and_nothing_else_changes():
    samples_uv = clean().samples_uv
    spikes = faults.spikes(len(samples_uv))
    error_uv = Despiker().process(samples_uv + spikes) - samples_uv
    assert np.abs(error_uv).max() < 50
    assert not error_uv[spikes == 0].any()


def test_a_step_comes_one_sample_late():
    step = np.repeat([[0.0], [500.0]], 20, axis=0)
    assert np.array_equal(Despiker().process(step), np.repeat([[0.0], [500.0]], [21, 19], axis=0))


def test_strong_hum_is_left_alone():
    hum = wave(1280, 50, 500)
    assert np.array_equal(Despiker().process(hum)[16:], hum[16:])
