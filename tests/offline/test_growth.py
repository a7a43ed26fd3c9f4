"""A profile that grows with each calibration and refresh."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from mindgauge.app.engine.pipeline import Pipeline
from mindgauge.app.offline.calibration import calibrate, refresh, take_back
from mindgauge.app.storage.markers.marker import Marker
from mindgauge.app.storage.profiles.format import decode, encode
from mindgauge.app.storage.profiles.store import load_profile
from mindgauge.models import history
from mindgauge.models.errors import ModelError
from support.labelled import record, save, simulate

SAMPLES = Path(__file__).parents[1] / "samples"


@pytest.fixture(scope="module")
def days(tmp_path_factory):
    folder = tmp_path_factory.mktemp("days")
    return [record(folder / f"{day}.edf", "LHHL", seconds=12, day=day) for day in range(4)]


@pytest.fixture(scope="module")
def first(days):
    return calibrate(days[:1], "Ada")


def weights(profile):
    return profile.workload.parameter_sets[0]["weights"]


def is_same_model(one, other):
    return np.allclose(weights(one), weights(other), atol=1e-3)


def mean_reading(profile, letter):
    block, _ = simulate(letter, day=9)
    return np.mean([estimate.workload for estimate in Pipeline(profile).process(block)[24:]])


def test_a_calibration_learns_from_the_earlier_blocks_too(first, days):
    alone, grown = calibrate(days[1:2], "Ada"), calibrate(days[1:2], "Ada", earlier=first)
    assert not is_same_model(grown, alone)
    assert "earlier blocks" in str(grown.notes)
    afresh = calibrate(days[1:2], "Ada", earlier=first, afresh=True)
    assert is_same_model(afresh, alone)
    assert is_same_model(take_back(afresh), first)


@pytest.mark.parametrize(
    "change", [{"tasks": ("addition",)}, {"simulated": False}, {"method": "a"}]
)
def test_blocks_of_another_task_source_or_method_do_not_count(first, days, change):
    later = calibrate(days[1:2], "Ada", earlier=replace(first, **change))
    assert is_same_model(later, calibrate(days[1:2], "Ada"))


def test_a_recording_that_is_given_again_counts_once(first, days):
    assert is_same_model(calibrate(days[:1], "Ada", earlier=first), first)


@pytest.fixture(scope="module")
def no_effect(tmp_path_factory):
    """Labels on a steady load, which a model can only get right by having seen the blocks."""
    folder = tmp_path_factory.mktemp("no-effect")
    chunk, _ = simulate("LLLLLL", seconds=14, day=5)
    _, markers = simulate("LHHLLH", seconds=14)
    moved = [replace(m, onset_s=m.onset_s + 1, duration_s=m.duration_s - 1) for m in markers]
    return save(folder / "one.edf", chunk, markers), save(folder / "moved.edf", chunk, moved)


def result_of(profile):
    return profile.held_out_accuracy, profile.verdict


@pytest.mark.parametrize("again", [0, 1], ids=["the same file", "a copy with moved labels"])
def test_a_calibration_is_not_tested_on_signal_that_it_has_learnt(first, no_effect, again):
    for earlier in (None, first):
        knowing = decode(encode(calibrate(no_effect[:1], "Ada", earlier=earlier)))
        repeated = calibrate([no_effect[again]], "Ada", earlier=knowing)
        honest = calibrate([no_effect[again]], "Ada", earlier=earlier)
        assert result_of(repeated) == pytest.approx(result_of(honest), abs=0.01)


def test_a_repeated_refresh_tests_as_it_did_the_first_time(first, no_effect):
    once = refresh(first, no_effect[:1])
    assert result_of(refresh(once, no_effect[:1])) == result_of(once)


@pytest.mark.parametrize("method", ["default", "a"])
def test_a_refresh_with_the_calibrations_own_blocks_tests_no_better(no_effect, method):
    profile = calibrate(no_effect[:1], "Ada", method)
    assert result_of(refresh(profile, no_effect[:1])) == result_of(profile)


def test_other_blocks_of_the_same_file_are_new_signal(tmp_path):
    chunk, markers = simulate("LHHLLHHL", seconds=12)
    early = calibrate([save(tmp_path / "early.edf", chunk, markers[:4])], "Ada")
    late = calibrate([save(tmp_path / "late.edf", chunk, markers[4:])], "Ada")
    assert history.before_learning(early, late.fingerprint) is early
    assert history.before_learning(early, early.fingerprint) is None


def test_any_entry_can_be_taken_back_after_saving_and_loading(first, days, tmp_path):
    block, markers = simulate("LHHL", seconds=12, day=7)
    swapped = [
        replace(m, text=other.text)
        for m, other in zip(markers, [markers[n] for n in (1, 0, 3, 2)], strict=True)
    ]
    spoiled = refresh(first, [save(tmp_path / "bad.edf", block, swapped)])
    latest = decode(encode(refresh(spoiled, days[1:2])))
    assert [entry.is_refresh for entry in history.entries(latest)] == [False, True, True]
    without = refresh(first, days[1:2])
    assert not is_same_model(latest, without)
    assert is_same_model(take_back(latest, 1), without)
    assert encode(take_back(take_back(latest))) == encode(first)
    with pytest.raises(ModelError, match="rests on that calibration"):
        take_back(latest, 0)
    with pytest.raises(ModelError, match="only one"):
        take_back(first)


def test_another_method_can_take_a_refresh_back(days):
    profile = calibrate(days[:1], "Ada", "a")
    assert encode(take_back(refresh(profile, days[1:2]))) == encode(profile)


def test_the_history_stays_within_its_limits(first, days):
    month = history.with_history(first, [first] * 29)
    longer = refresh(month, days[1:2])
    assert len(history.entries(longer)) == history.MOST_ENTRIES
    assert len(encode(longer)) < 6_000_000
    large = replace(first, blocks={"means": np.zeros(history.MOST_NUMBERS)})
    assert len(history.with_history(first, [large] * 3).earlier) == 1


def test_a_refresh_keeps_newly_ignored_sensors_and_the_time_of_its_blocks(first, tmp_path):
    block, markers = simulate("LHHL", seconds=12, day=2)
    path = save(tmp_path / "a.edf", block, [*markers, Marker(0, "ignore-sensors/O2")])
    fresh = refresh(first, [path])
    assert fresh.ignored_sensors == ("O2",)
    assert (fresh.recorded - fresh.created).total_seconds() == pytest.approx(48, abs=20)
    assert mean_reading(fresh, "L") < 40 < 60 < mean_reading(fresh, "H")


def test_a_version_1_profile_can_be_refreshed_and_come_back_as_it_was(days):
    released = load_profile(SAMPLES / "profile_v1_default.json")
    fresh = decode(encode(refresh(released, days[:1])))
    assert mean_reading(fresh, "L") < 40 < 60 < mean_reading(fresh, "H")
    assert mean_reading(take_back(fresh), "H") == mean_reading(released, "H")


def test_version_2_opens_with_its_history():
    profile = load_profile(SAMPLES / "profile_v2.json")
    assert (profile.work, len(profile.earlier), profile.is_refresh) == ("multitasking", 1, True)
    assert mean_reading(profile, "H") == pytest.approx(80.13, abs=0.05)
    assert mean_reading(take_back(profile), "H") == pytest.approx(75.31, abs=0.05)


def test_a_refresh_measures_its_bands_from_the_profiles_alpha_peak(tmp_path):
    profile = calibrate([record(tmp_path / "a.edf", "ELHHL", seconds=12, alpha_hz=12)], "Ada", "b")
    assert profile.alpha_hz == pytest.approx(12, abs=0.5)
    path = record(tmp_path / "b.edf", "LHHL", seconds=12, day=1, alpha_hz=12)
    usual = refresh(replace(profile, alpha_hz=None), [path])
    fresh = refresh(profile, [path])
    assert fresh.alpha_hz == profile.alpha_hz
    assert fresh.workload.shift != pytest.approx(usual.workload.shift, abs=0.01)
