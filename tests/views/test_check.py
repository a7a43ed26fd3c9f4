from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest

from mindgauge.app.storage.profiles.store import save_profile
from mindgauge.models.importance import EYES
from support.window import words_in


def wear(operator, profile, age=timedelta(0), **facts):
    at = datetime.now(UTC) - age
    facts = {"verdict": "good", "held_out_accuracy": 0.84, "warning": "", **facts}
    save_profile(replace(profile, created=at, recorded=at, **facts), "P07")
    operator.window.wearers.choose("P07")
    operator.window.context.change(alert_high=1, alert_duration_s=2)
    operator.engine.source.wearer.workload = 0.9
    operator.wait(10)


def alerts(operator):
    return [alert.message for alert in operator.engine.snapshot().alerts]


def test_an_unchecked_profile_reads_but_claims_nothing_until_it_is_refreshed(operator, profile):
    gauge = operator.gauge
    wear(operator, profile, timedelta(days=1), work="multitasking")
    assert gauge.workload.value is not None
    assert "Needs a refresh\nWorkload alerts are held back" in words_in(gauge)
    assert alerts(operator) == []
    gauge.chip.click()
    assert "P07 · multitasking · calibrated 1 day ago" in words_in(operator.dialog)
    assert "84%" not in words_in(operator.dialog)
    assert "refresh" in operator.dialog.offer.text()
    operator.dialog.offer.click()
    assert operator.window.protocols.guide is not None
    operator.window.protocols.stop()

    wear(operator, profile, is_refresh=True)
    profile_in_use = operator.engine.profile
    assert f"Checked {profile_in_use.created.astimezone():%H:%M}\n84% held out, good" in words_in(
        gauge
    )
    assert "held back" not in words_in(gauge)
    assert not operator.feed.origin.offer
    assert alerts(operator) == ["Workload has stayed high for 2 s."]

    operator.engine.source.wearer.worn = False
    operator.wait(12)
    operator.engine.source.wearer.worn = True
    operator.wait(10)
    assert "Needs a refresh" in words_in(gauge) and "today" not in words_in(gauge)


@pytest.mark.parametrize(
    ("facts", "doubt"),
    [({"age": timedelta(days=1)}, " (unchecked profile)"), ({"verdict": "unusable"}, "")],
)
def test_a_setting_lets_held_back_alerts_through(operator, profile, facts, doubt):
    wear(operator, profile, **facts)
    assert alerts(operator) == []
    assert "held back" in words_in(operator.gauge)
    operator.window.context.change(alert_when_unchecked=True)
    operator.wait(3)
    assert alerts(operator) == [f"Workload has stayed high for 2 s{doubt}."]
    assert "held back" not in words_in(operator.gauge)


def test_the_built_in_model_is_never_checked_and_offers_no_refresh(operator):
    operator.window.wearers.choose("stew")
    operator.wait(5)
    assert "Built-in model" in words_in(operator.gauge)
    assert operator.feed.origin.offer == "Calibrate"


def test_a_warning_takes_one_line_and_the_rest_is_a_click_away(operator, profile):
    wear(operator, profile, warning=EYES)
    assert "Mostly follows the eyes" in words_in(operator.gauge)
    assert "blinks" not in words_in(operator.gauge)
    operator.gauge.chip.click()
    assert EYES in words_in(operator.dialog)


def test_the_uncalibrated_index_never_says_high_or_low(operator):
    operator.press("Ctrl+Shift+G")
    small = operator.window.gauge_windows.small
    operator.engine.source.wearer.workload = 0.0
    operator.wait(30)
    operator.window.context.change(alert_high=60, alert_duration_s=2)
    operator.engine.source.wearer.workload = 1.0
    operator.wait(15)
    assert small.gauge.workload.level == operator.gauge.workload.level == "above baseline"
    assert "Above baseline" in words_in(small.alerts)
    assert "Above baseline" in operator.monitor.timeline.totals.text()
    views = (small, operator.window.alerts, operator.monitor.timeline)
    assert not {"high", "low"} & set(" ".join(map(words_in, views)).lower().split())
