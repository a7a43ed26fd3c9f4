from dataclasses import replace

import numpy as np
import pytest

from mindgauge.app.engine.session import SessionRequest
from mindgauge.app.storage.profiles.store import load_profile
from mindgauge.app.storage.recordings.side_files.status import PartHeading
from mindgauge.app.views.command_ids import Id
from mindgauge.app.views.feed import open_feed
from support import stored
from support.recordings import counted_chunk
from support.window import words_in


@pytest.fixture
def own():
    return replace(load_profile("stew"), wearer="P07")


@pytest.fixture
def review(open_window, tmp_path, own):
    operator = open_window(file=stored.shift(tmp_path / "shift.edf", own))
    operator.sees(lambda: "Loading" not in words_in(operator.gauge))
    return operator


def dial(operator):
    operator.look()
    return operator.gauge.workload.value, operator.gauge.workload.level


def test_review_shows_the_recorded_readings_and_alerts(review):
    review.look()
    assert review.monitor.timeline.plot.trend.timeline.seconds_at()["high"] == 16
    review.wait(11)
    assert dial(review) == (44, "low") and "AS RECORDED" in words_in(review.gauge)
    assert "P07" in review.gauge.chip.findings[0].detail
    review.press("Space", "Right")
    assert dial(review) == (81, "high")
    assert "High workload alert, acknowledged after 3 s" in words_in(review.gauge)
    review.press("Right")
    assert dial(review)[0] is None
    assert "No contact at O1" in words_in(review.gauge) and "Wet" not in words_in(review.gauge)


def test_fresh_alerts_do_not_join_the_recorded_ones(open_window, tmp_path, own):
    dry = counted_chunk(0, 40 * 128, contact=np.zeros((40 * 128, 14), np.int8))
    rows = [(4, 40, stored.shown(44, "low", own))]
    review = open_window(file=stored.write(tmp_path / "dry.edf", dry, rows, stored.ALERTS))
    review.wait(30)
    assert [alert.kind for alert in review.engine.snapshot().alerts] == ["contact"]
    assert not review.window.alerts.isVisible()
    assert review.feed.all_markers() == list(stored.ALERTS)


def test_reading_again_says_so_and_warns_of_another_person(review, own):
    review.feed.set_profile(replace(own, wearer="P08"))
    review.wait(10)
    assert dial(review) == (44, "low")
    review.press(Id.READ_AGAIN)
    assert dial(review)[0] != 44 and "READ AGAIN" in words_in(review.gauge)
    assert "P07 wore the headset" in review.notice
    review.press(Id.READ_AGAIN)
    assert dial(review) == (44, "low")


def test_the_threshold_and_held_back_alerts_are_the_recorded_ones(open_window, tmp_path, own):
    held = replace(stored.shown(81, "high", own, checked=False), alerts_held_back=True)
    rows = [(4, 10, stored.shown(44, "low", own)), (10, 20, held)]
    heading = PartHeading(alert_threshold=55)
    path = stored.write(tmp_path / "held.edf", counted_chunk(0, 20 * 128), rows, part=heading)
    review = open_window(file=path)
    review.wait(10)
    review.sees(lambda: review.gauge.workload.value == 44)
    assert "held back" not in words_in(review.gauge)
    review.wait(0.25)
    assert (
        "held back" in words_in(review.gauge) and review.monitor.timeline.plot.trend.threshold == 55
    )
    review.press(Id.READ_AGAIN)
    assert review.monitor.timeline.plot.trend.threshold == review.settings.alert_high != 55


def test_the_profile_flag_reads_a_recording_again(open_window, tmp_path, own):
    review = open_window(file=stored.shift(tmp_path / "shift.edf", own), profile="stew")
    review.wait(10)
    assert dial(review)[0] != 44 and "READ AGAIN" in words_in(review.gauge)


def test_the_window_opens_parts_as_one(tmp_path, own):
    stored.part(tmp_path / "run.edf", 1, 0, own)
    feed = open_feed(SessionRequest(str(stored.part(tmp_path / "run-part2.edf", 2, 15, own))))
    assert feed.replay.duration_s == 25
