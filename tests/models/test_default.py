"""The default method against independent computations, planted effects and real recordings."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from pyriemann.tangentspace import TangentSpace
from scipy import signal
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from mindgauge.app.engine.pipeline import Pipeline
from mindgauge.app.offline.calibration import calibrate, refresh
from mindgauge.app.offline.evaluation import evaluate
from mindgauge.app.offline.labelling import Selection
from mindgauge.app.storage.profiles.store import load_profile
from mindgauge.app.storage.recordings import open_recording
from mindgauge.device.simulator.simulation import Simulation
from mindgauge.device.simulator.wearer import SimulatedWearer
from mindgauge.dsp import covariances
from mindgauge.dsp.covariances import N_FEATURES, CovarianceFeatures, describe, without_sensors
from mindgauge.models import discriminant
from mindgauge.models.discriminant import BlockMeans, fit_with_prior, fit_without_prior
from mindgauge.models.prior import learn_prior
from support import faults
from support.labelled import examples_of, record, save, simulate

ORDER = [0, 1, 1, 0, 1, 0, 0, 1]
ALL = np.ones(N_FEATURES, bool)


@pytest.fixture(scope="module")
def samples_uv():
    samples = Simulation(SimulatedWearer()).take(8).samples_uv
    return samples - samples[0]


@pytest.fixture(scope="module")
def profile(tmp_path_factory):
    return calibrate([record(tmp_path_factory.mktemp("default") / "a.edf", "LHHLHLLH")], "a")


def features(samples_uv, usable=True):
    return CovarianceFeatures().process(
        samples_uv, np.ones((len(samples_uv) // 32, 14), bool) & usable
    )


def readings(profile, block):
    """From when the smoothing is full. NaN where withheld."""
    return np.array([each.workload for each in Pipeline(profile).process(block)], float)[32:]


def cosine(a, b):
    return a @ b / np.linalg.norm(a) / np.linalg.norm(b)


def planted(rng, effect, drift, scatter=0.1, order=ORDER):
    """Blocks of 12 windows, each block displaced along the drift by a random amount."""
    means = np.outer(order, effect) + np.outer(rng.normal(size=len(order)), drift)
    windows = np.repeat(means, 12, axis=0)
    return examples_of(windows + rng.normal(0, scatter, windows.shape), order)


def prior_from(*kinds):
    """Each kind of work is a list of people's examples."""
    kinds = [list(map(BlockMeans.of, people)) for people in kinds]
    drift = np.concatenate([blocks.drift for people in kinds for blocks in people])
    effects = [np.array([blocks.effect for blocks in people]) for people in kinds]
    return learn_prior(effects, [(1, drift)], drift)


def fitted(prior, *sittings):
    return fit_with_prior(list(map(BlockMeans.of, sittings)), prior, ALL)


def symmetric(rng, length):
    vector = rng.normal(size=N_FEATURES)
    vector += covariances.mirrored(vector)
    return vector * length / np.linalg.norm(vector)


def test_features_equal_scipy_and_pyriemann(samples_uv):
    spans = []
    for low, high in pairwise(covariances.BAND_EDGES_HZ):
        design = signal.butter(2 if low < 1 else 4, (low, high), "band", fs=128, output="sos")
        band = signal.sosfilt(design, samples_uv, axis=0)
        spans.append([band[end - 256 : end] for end in range(1024, 767, -64)])
    matrices = np.swapaxes(spans, -1, -2) @ spans / 256
    power = np.einsum("...ii->...i", matrices)
    correlations = 0.98 * matrices / np.sqrt(
        power[..., None] * power[..., None, :]
    ) + 0.02 * np.eye(14)
    tangent = TangentSpace().fit(np.eye(14)[None]).transform(correlations.reshape(-1, 14, 14))
    shapes = np.log(power) - np.log(power[1:]).mean(axis=0)
    described = np.concatenate([tangent.reshape(7, 5, 105), shapes], axis=-1)
    expected = np.average(described, axis=1, weights=[1, 2, 2, 2, 1])
    np.testing.assert_allclose(features(samples_uv)[-1], expected.ravel(), atol=1e-4)


def test_no_sensors_gain_changes_the_features(samples_uv):
    scaled = features(samples_uv * np.geomspace(0.3, 30, 14))
    np.testing.assert_allclose(scaled[15:], features(samples_uv)[15:], atol=1e-3)


def test_mirrored_features_are_those_of_the_mirrored_head(samples_uv):
    swapped = features(samples_uv[:, ::-1])
    np.testing.assert_allclose(covariances.mirrored(features(samples_uv)), swapped, atol=1e-8)


@pytest.mark.parametrize("first_bad_step", [20, 21])
def test_nothing_of_a_bad_sensor_stays_in_the_features(samples_uv, first_bad_step):
    usable = np.ones((32, 14), bool)
    usable[first_bad_step:, 3] = False
    spoiled = samples_uv.copy()
    spoiled[:, 3] = 1000 * faults.noise(len(spoiled))[:, 0]
    found, expected = (features(each, usable)[first_bad_step:] for each in (spoiled, samples_uv))
    np.testing.assert_allclose(found, expected, atol=1e-9)
    assert not found[:, ~covariances.features_of(usable[-1])].round(9).any()


def test_a_sensor_can_be_taken_out_of_a_description_afterwards():
    mixed = np.random.default_rng(0).normal(size=(3, 7, 14, 30))
    matrices, usable = mixed @ mixed.swapaxes(-1, -2), np.arange(14) != np.array([[0], [5], [99]])
    whole = describe(matrices, np.ones((3, 14), bool))
    np.testing.assert_allclose(
        without_sensors(whole, usable), describe(matrices, usable), atol=1e-9
    )


@pytest.mark.parametrize("n_rows", [5, 50])
def test_dividing_by_noise_equals_the_plain_inverse(n_rows):
    noise, vectors = np.split(np.random.default_rng(0).normal(size=(n_rows + 3, 20)), [n_rows])
    expected = vectors @ np.linalg.inv(noise.T @ noise + 0.7 * np.eye(20))
    np.testing.assert_allclose(discriminant.divide_by_noise(vectors, noise, 0.7), expected)


def test_with_ample_data_the_discriminant_is_fishers():
    rng = np.random.default_rng(0)
    labels = np.tile([0, 1], 20)
    windows = rng.normal(size=(40_000, 5)) @ (np.eye(5) + 0.3 * rng.normal(size=(5, 5)))
    examples = examples_of(windows + np.repeat(labels, 1000)[:, None], labels)
    weights, bias = fit_without_prior(examples)
    fisher = LinearDiscriminantAnalysis().fit(examples.features, examples.label)
    assert cosine(weights, fisher.coef_[0]) > 0.999
    means = [examples.features[examples.label == label].mean(axis=0) for label in (0, 1)]
    assert means @ weights + bias == pytest.approx([-1, 1])


def test_a_drift_seen_in_other_people_is_ignored_even_where_it_mimics_the_effect():
    rng = np.random.default_rng(0)
    effect, drift = symmetric(rng, 1), symmetric(rng, 3)
    prior = prior_from([planted(rng, effect, drift) for _ in range(10)])
    assert abs(cosine(prior["drift"][0], drift)) > 0.99

    confounded = planted(rng, effect + drift, 0 * drift, order=[0, 1])
    weights, _ = fitted(prior, confounded)
    assert abs(weights @ drift) < 0.1 * (weights @ effect)
    weights, _ = fit_without_prior(confounded)
    assert weights @ drift > weights @ effect


def test_the_usual_effect_helps_a_noisy_wearer_and_yields_to_a_clear_one():
    rng = np.random.default_rng(0)
    effect, drift = symmetric(rng, 1), symmetric(rng, 1)
    prior = prior_from([planted(rng, effect, drift) for _ in range(10)])

    noisy = planted(rng, effect, drift, scatter=1.0)
    helped = cosine(fitted(prior, noisy).weights, effect)
    assert helped > 1.5 * cosine(fit_without_prior(noisy).weights, effect)

    weights, bias = fitted(prior, planted(rng, -3 * effect, 0 * drift))
    assert [bias, -3 * effect @ weights + bias] == pytest.approx([-1, 1], abs=0.15)


def test_a_wearer_leans_on_the_kind_of_work_that_is_like_their_own():
    rng = np.random.default_rng(0)
    one, other, drift = (symmetric(rng, 1) for _ in range(3))
    prior = prior_from(*([planted(rng, kind, drift) for _ in range(10)] for kind in (one, other)))
    weights, _ = fitted(prior, planted(rng, other, drift, scatter=0.5))
    assert weights @ other > 5 * abs(weights @ one)


def test_more_sittings_bring_out_the_wearers_own_effect_and_not_the_days():
    rng = np.random.default_rng(0)
    usual, own, drift = (symmetric(rng, 1) for _ in range(3))
    prior = prior_from([planted(rng, usual, drift) for _ in range(10)])
    days = [planted(rng, usual + own, drift, order=[0, 1, 1, 0]) for _ in range(7)]
    days = [replace(day, features=day.features + rng.normal() * own / 50) for day in days]
    shares = [(w @ own) / (w @ usual) for w, _ in (fitted(prior, *days[:n]) for n in (1, 3, 7))]
    assert shares == sorted(shares)
    assert shares[-1] > 2 * shares[0]

    moved = replace(days[0], features=days[0].features + 5 * symmetric(rng, 1))
    weights, bias = fitted(prior, *days[1:], moved)
    assert moved.features.mean(axis=0) @ weights + bias == pytest.approx(0, abs=1e-6)


def test_the_reading_is_graded(profile):
    loads = (0.1, 0.3, 0.5, 0.7, 0.9)
    blocks = [Simulation(SimulatedWearer(workload=load), seed=2).take(40) for load in loads]
    means = [readings(profile, block).mean() for block in blocks]
    assert 10 < means[0] < 30
    assert 70 < means[-1] < 90
    assert np.diff(means).min() > 5


def test_an_hour_of_high_load_reads_as_high_at_the_end_as_at_the_start(profile):
    minute, pipeline = simulate("H", seconds=60, day=2)[0], Pipeline(profile)
    hour = [pipeline.process(replace(minute, first_index=n * len(minute))) for n in range(60)]
    early, late = ([each.workload for each in hour[n]] for n in (1, -1))
    assert late == pytest.approx(early, abs=0.11)
    assert min(late) > 50


@pytest.mark.parametrize("sensors", [["O1"], ["F3"], ["AF4", "P8"], ["F3", "T7", "O2", "F8"]])
@pytest.mark.parametrize("letter", "LH")
def test_the_gauge_stays_on_its_side_when_sensors_drop_out(profile, sensors, letter):
    block, _ = simulate(letter, seconds=24, day=2)
    without = readings(profile, faults.inject(block, faults.freezes(sensors), 0, 24))
    assert ((without > 50) == (letter == "H")).all()


def test_a_sensor_that_the_calibration_lacked_may_come_back(tmp_path):
    block, markers = simulate("LHHL")
    lacking = save(tmp_path / "a.edf", faults.inject(block, faults.freezes(["O1"]), 0, 64), markers)
    profile, (later, _) = calibrate([lacking], "a"), simulate("LH", day=2)
    still_lacking = faults.inject(later, faults.freezes(["O1"]), 0, 32)
    np.testing.assert_allclose(readings(profile, later), readings(profile, still_lacking), atol=2)


def test_three_levels_each_take_a_third_of_the_scale(tmp_path):
    path = record(tmp_path / "a.edf", "LMHHMLMLH")
    profile = calibrate([path], "a", selection=Selection(n_levels=3))
    thirds = [np.median(readings(profile, simulate(each, 30, day=2)[0])) for each in "LMH"]
    assert [int(third * 3 // 100) for third in thirds] == [0, 1, 2]


def test_a_refresh_takes_out_a_planted_shift(profile, tmp_path):
    (parameters,) = profile.workload.parameter_sets
    shifted = {**parameters, "biases": parameters["biases"] + 5}
    stale = replace(profile, workload=replace(profile.workload, parameter_sets=(shifted,)))
    low, _ = simulate("L", day=2)
    assert readings(stale, low).min() > 80
    fresh = refresh(stale, [record(tmp_path / "b.edf", "LHHL", seconds=10, day=2)])
    assert readings(fresh, low).max() < 40


def test_the_built_in_model_says_what_it_is_for_and_whose_data_it_is():
    notes = " ".join(load_profile("stew").notes)
    assert all(words in notes for words in ("visual multitasking", "Lim, Sourina", "CC BY 4.0"))


def test_the_built_in_model_reads_its_own_data(data):
    for name, high in (("sub02_lo.edf", False), ("sub07_hi.edf", True)):
        block = open_recording(data / "stew" / name).read(0, 60 * 128)
        assert (np.nanmedian(readings(load_profile("stew"), block)) > 50) == high


def test_a_later_run_is_read_better_than_by_the_published_method(data):
    def score(method):
        selections = (Selection(levels=(low, "high")) for low in ("low", "rest"))
        paths = [data / "nback" / "dataset.csv"]
        results = (
            evaluate(paths, "later-session", method, selection=s, jobs=1) for s in selections
        )
        return np.mean([result.balanced_accuracy for result in results])

    assert score("default") > max(score("a") + 0.05, 0.75)
