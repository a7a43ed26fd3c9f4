import json
import shutil
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path
from threading import Event
from types import SimpleNamespace

import pytest

from mindgauge.app.engine.pipeline import Pipeline
from mindgauge.app.engine.sitting.live import LiveSitting
from mindgauge.app.engine.sitting.replayed import ReplayedSitting
from mindgauge.app.offline.calibration import calibrate
from mindgauge.app.storage import sitting as storage
from mindgauge.app.storage.profiles.store import load_profile
from mindgauge.app.storage.recordings import ReadOptions, open_recording
from mindgauge.app.storage.sitting import Sitting, SittingFile
from mindgauge.device.simulator.wearer import SimulatedWearer
from mindgauge.models.estimate import Estimate
from mindgauge.montage import CHANNELS
from support.clock import ManualClock
from support.fed import INFO, FedEngine, press_stop, wait_until
from support.participant import Bench

SAMPLE = Path(__file__).parent.parent / "samples/sitting-v1.json"
MORNING = datetime(2026, 3, 2, 8, tzinfo=UTC)
SIMULATED = replace(INFO, simulated=True)
HOUR = 3600
GOOD = Estimate(0, 50.0, "high")


def withheld(state, sensors=CHANNELS):
    return Estimate(0, None, None, state=state, bad_sensors=sensors)


def profile_of(at, wearer="P07", **facts):
    facts = {"created": at, "recorded": at, **facts}
    return replace(load_profile("stew"), wearer=wearer, **facts)


class Desk:
    """One computer, on which the program is started again and again."""

    def __init__(self):
        self.now, self.clock, self.sitting = MORNING, ManualClock(), None

    def start(self, name="Headset", info=INFO):
        self.quit()
        self.sitting = LiveSitting(SimpleNamespace(name=name), self.clock, lambda: self.now)
        self.sitting.begin_stream(info)

    def quit(self):
        if self.sitting:
            self.sitting.close()
        self.sitting = None

    def wait(self, seconds):
        self.now += timedelta(seconds=seconds)
        self.clock.advance(seconds)

    def see(self, seconds, estimate=GOOD):
        for _ in range(round(seconds * 4)):
            self.wait(0.25)
            self.sitting.follow(estimate)

    def calibrate(self, **facts):
        self.see(10)
        profile = profile_of(self.now, **facts)
        self.see(1)
        return profile

    def checks(self, profile):
        """The answer must not depend on whether the engine's watch has come by."""
        answer = self.sitting.checks(profile)
        self.sitting.watch(profile)
        assert self.sitting.checks(profile) is answer
        return answer


@pytest.fixture
def desk():
    desk = Desk()
    desk.start()
    yield desk
    desk.quit()


def test_only_a_profile_of_this_sitting_is_checked(desk):
    today = desk.calibrate()
    assert desk.checks(today) is True
    for other in (
        None,
        profile_of(MORNING - timedelta(minutes=1)),
        replace(today, recorded=MORNING - timedelta(days=1)),  # fitted now, from an old file
        replace(today, recorded=desk.now + timedelta(hours=1)),
        replace(today, recorded=None),
        replace(today, simulated=True),
        replace(today, wearer="stew"),
    ):
        assert desk.checks(other) is False
    assert desk.checks(today)


@pytest.mark.parametrize("restart", [False, True])
@pytest.mark.parametrize(("hours", "lasts"), [(0, True), (2.9, True), (3.1, False), (-1, False)])
def test_it_outlasts_a_pause_but_not_a_long_one_or_a_clock_set_back(desk, restart, hours, lasts):
    profile = desk.calibrate()
    desk.see(60)
    if restart:
        desk.quit()
    desk.now += timedelta(hours=hours)
    if restart:
        desk.start()
    assert desk.checks(profile) == lasts
    desk.see(5)
    desk.wait(2 * HOUR)
    desk.see(5)
    assert desk.checks(profile) == lasts
    assert desk.checks(desk.calibrate())


def test_a_night_ends_it_even_if_the_date_stood_still(desk):
    profile = desk.calibrate()
    desk.clock.advance(8 * HOUR)
    assert not desk.checks(profile)


@pytest.mark.parametrize(
    ("seconds", "estimate", "lasts"),
    [
        (6, withheld("no-contact"), True),
        (9, withheld("no-contact"), False),
        (60, withheld("no-contact", CHANNELS[:6]), True),
        (12, withheld("railed"), True),
        (17, withheld("railed"), False),
        (17, withheld("flat"), False),
        (17, withheld("not-eeg", ()), False),
        (60, withheld("movement"), True),
        (60, withheld("missing-data"), True),
    ],
)
def test_it_ends_when_the_headset_comes_off_and_at_nothing_less(desk, seconds, estimate, lasts):
    profile = desk.calibrate()
    for _ in range(2):
        desk.see(seconds, estimate)
        desk.see(5)
    assert desk.checks(profile) == lasts
    desk.start()
    assert desk.checks(profile) == lasts


@pytest.mark.parametrize("then", [Desk.start, lambda desk: desk.wait(61)])
def test_taking_it_off_and_at_once_quitting_or_switching_off_ends_it(desk, then):
    profile = desk.calibrate()
    desk.see(3, withheld("no-contact"))
    assert desk.checks(profile)
    then(desk)
    assert not desk.checks(profile)


def test_another_wearers_calibration_ends_the_first_ones_check(desk):
    first = desk.calibrate()
    assert desk.checks(first)
    assert desk.checks(replace(first, wearer="Renamed"))
    second = desk.calibrate(wearer="P08")
    assert desk.checks(second)
    desk.start()
    assert not desk.checks(first)
    assert desk.checks(second)


@pytest.mark.parametrize("restart", [False, True])
def test_a_wearer_who_comes_back_does_not_get_their_old_checks_back(desk, restart):
    morning = desk.calibrate(work="tracking")
    assert desk.checks(morning)
    other = desk.calibrate(wearer="P08")
    assert desk.checks(other)
    noon, later = desk.calibrate(work="driving"), desk.calibrate(work="typing")
    assert desk.checks(noon) and desk.checks(later)
    if restart:
        desk.start()
    assert [desk.checks(each) for each in (morning, other, noon)] == [False, False, True]


def test_another_source_or_headset_is_another_sitting(desk):
    profile = desk.calibrate()
    desk.start("LSL: EPOC")
    assert not desk.checks(profile)
    profile = desk.calibrate()
    desk.start("LSL: EPOC")
    assert desk.checks(profile)
    desk.sitting.begin_stream(replace(INFO, model="EPOC X"))
    assert not desk.checks(profile)


def test_each_start_of_the_simulator_is_a_sitting_that_leaves_the_headsets_alone(desk):
    real = desk.calibrate()
    desk.start("Simulator", SIMULATED)
    fast = desk.calibrate(simulated=True, recorded=desk.now + timedelta(hours=1))
    assert desk.checks(fast)
    assert not desk.checks(replace(fast, simulated=False, recorded=fast.created))
    desk.start("Simulator", SIMULATED)
    desk.see(5)
    assert not desk.checks(fast)
    desk.see(20, withheld("no-contact"))
    desk.start()
    assert desk.checks(real)


def test_blocks_recorded_faster_than_the_clock_check_their_profile_at_once(tmp_path):
    with Bench(SimulatedWearer()) as bench:
        bench.engine.start_recording(tmp_path / "blocks.edf")
        # The file is dated when it is opened, which must be before the samples run ahead.
        bench.advance(1)
        wait_until((tmp_path / "blocks.edf").exists)
        for level in ("low", "high"):
            bench.advance(15)
            bench.engine.mark(f"block/task/{level}", bench.clock() - 14, 14)
        profile = calibrate(press_stop(bench.engine), "P07")
        bench.engine.set_profile(profile)
        assert bench.engine.snapshot().checked
    with Bench(SimulatedWearer()) as bench:
        bench.engine.set_profile(profile)
        assert not bench.engine.snapshot().checked


def test_a_crash_loses_half_a_minute_of_it_at_most(desk):
    desk.see(100)
    recent = desk.now - timedelta(seconds=30)
    wait_until(lambda: (stored := SittingFile().load()) and stored.last_signal >= recent)


def test_version_1_opens():
    file = SittingFile()
    file.path.parent.mkdir()
    shutil.copy(SAMPLE, file.path)
    times = [MORNING + timedelta(minutes=minutes) for minutes in (0, 90, 5)]
    assert file.load() == Sitting("Headset, EPOC", *times[:2], "P07", times[2])


@pytest.mark.parametrize(
    "damage",
    [
        b"",
        b"[]",
        b"\xff\x00{",
        b"[" * 50_000,
        {"version": 2},
        {"began": 5},
        {"began": "2026-03-02"},
        {"began": "0001-01-01T00:00:00+14:00"},
        {"wearer": []},
    ],
    ids=lambda damage: str(damage)[:20],
)
def test_a_damaged_file_means_unchecked_until_a_refresh(desk, damage):
    profile, path = desk.calibrate(), SittingFile().path
    desk.quit()
    if isinstance(damage, dict):
        damage = json.dumps(json.loads(path.read_text()) | damage).encode()
    path.write_bytes(damage)
    desk.start()
    desk.see(5)
    assert not desk.checks(profile)
    assert desk.checks(desk.calibrate())


@pytest.mark.parametrize("fault", ["full", "read-only"])
def test_a_file_that_cannot_be_written_is_not_believed(desk, monkeypatch, fault):
    def refuse(*_):
        raise OSError("No space left on device")

    profile = desk.calibrate()
    desk.start()
    if fault == "full":
        monkeypatch.setattr(storage, "write_atomically", refuse)
    else:
        monkeypatch.setattr(storage.os, "access", lambda *_: False)
    desk.start()
    assert not desk.checks(profile)


def test_a_stalled_disk_holds_up_neither_samples_nor_readings(monkeypatch):
    stalled, freed = Event(), Event()
    monkeypatch.setattr(storage, "write_atomically", lambda *_: (stalled.set(), freed.wait(60)))
    with FedEngine() as engine:
        engine.feed(5)
        assert stalled.wait(30)
        engine.set_profile(profile_of(datetime.now(UTC)))
        engine.feed(5)
        estimate = engine.snapshot().estimate
        freed.set()
    assert (estimate.t, estimate.checked) == (10, True)


def replay(start=MORNING):
    sitting = ReplayedSitting(start, 600)
    sitting.begin_stream(INFO)
    return sitting


@pytest.mark.parametrize(("hours", "checked"), [(-3.1, 0), (-2.9, 1), (0.1, 1), (0.4, 1), (0.5, 0)])
def test_a_file_is_judged_by_its_own_date(hours, checked):
    profile = profile_of(MORNING + timedelta(hours=hours))
    assert replay().checks(profile) is bool(checked)
    assert replay(None).checks(profile) is False


def test_in_a_file_the_check_ends_where_the_headset_came_off():
    sitting, profile = replay(), profile_of(MORNING)
    for step in range(400, 440):
        sitting.follow(replace(withheld("no-contact"), t=step / 4))
    for t, checked in ((200, False), (50, True)):
        sitting.follow(replace(GOOD, t=t))
        assert sitting.checks(profile) == checked


def play(desk, path, serial=None):
    pipeline = Pipeline()
    for chunk in open_recording(path, ReadOptions(serial=serial)).chunks():
        for estimate in pipeline.process(chunk):
            desk.see(0.25, estimate)


@pytest.mark.parametrize("name", ["r1_day3_4_tones-listen", "r7_day2_6_tones"])
def test_the_worst_knocks_to_a_real_worn_headset_do_not_end_it(desk, data, name):
    profile = desk.calibrate()
    play(desk, data / "rit" / f"{name}.edf")
    assert desk.checks(profile)


@pytest.mark.parametrize(
    ("name", "serial"),
    [
        ("epoc_on_desk.bin", "SN00000000007891"),
        ("epocplus_1.bin", "UD20160103001874"),
        ("epocplus_2.bin", "UD20160103001874"),
    ],
)
def test_a_real_unworn_headset_ends_it(desk, data, name, serial):
    profile = desk.calibrate()
    play(desk, data / "captures" / name, serial)
    desk.start()
    assert not desk.checks(profile)
