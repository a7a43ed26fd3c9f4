from dataclasses import replace

import numpy as np
import pytest
from PyQt6.QtCore import Qt

from mindgauge.app.engine.snapshot import Snapshot
from mindgauge.app.storage.profiles.store import load_profile, save_profile
from mindgauge.app.views import sound
from mindgauge.app.views.command_ids import Id
from mindgauge.app.views.controls.simulator import FAULTS
from mindgauge.app.views.feed.origin import live_origin
from mindgauge.device.chunk import StreamInfo
from support.window import words_in


def inject(operator, fault):
    operator.press(Id.FAULTS)
    operator.pick(fault)


def test_it_reads_from_the_first_full_window_and_says_it_is_uncalibrated(open_window):
    operator = open_window()
    operator.wait(2)
    assert operator.gauge.workload.value is None
    operator.wait(3)
    assert operator.gauge.workload.value == round(operator.engine.snapshot().estimate.workload)
    assert "Uncalibrated" in words_in(operator.gauge)
    assert "SIMULATED" in words_in(operator.window.top_bar)


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("Headset on the desk", "not worn"),
        ("Mains hum", "hum"),
        ("Clenched jaw", "Muscle"),
        ("Heavy movement", "movement"),
        ("Headset silent", "headset"),
    ],
)
def test_a_fault_takes_the_number_away_until_it_ends(operator, fault, cause):
    gauge = operator.gauge
    inject(operator, fault)
    operator.wait(3, lag_s=1)
    assert gauge.workload.value is None
    assert cause in words_in(gauge)
    assert gauge.chip.findings[0].detail
    assert operator.monitor.traces.view.withheld_s
    inject(operator, fault)
    operator.wait(8)
    assert gauge.workload.value is not None
    assert cause not in words_in(gauge)


def test_a_lost_link_empties_every_view_of_the_present(operator):
    inject(operator, "Headset silent")
    operator.wait(3, lag_s=1)
    assert operator.monitor.analysis.view.power_uv2 is None
    assert {look.words for look in operator.monitor.contact.map.looks.values()} == {"not known"}
    assert "No link" in words_in(operator.window.top_bar)
    assert "Battery" not in words_in(operator.window.top_bar)
    assert "Link lost" in words_in(operator.window.alerts)


def test_one_dry_sensor_is_named_everywhere_and_the_gauge_goes_on(operator):
    inject(operator, "O2 loses contact")
    operator.wait(4)
    assert operator.gauge.workload.value is not None
    assert "Degraded" in words_in(operator.gauge)
    operator.wait(2)
    assert "O2" in operator.monitor.contact.advice.text()
    assert words_in(operator.window).count("Wet") == 1
    assert operator.monitor.contact.map.looks["O2"].sign == "×"
    assert operator.monitor.traces.view.names.trace_style.bad_sensors == ("O2",)
    assert np.isnan(operator.monitor.analysis.view.power_uv2[0]).tolist() == [
        n == 7 for n in range(14)
    ]


def test_packet_loss_shows_in_the_top_bar(operator):
    inject(operator, next(name for name in FAULTS if "packets" in name))
    operator.wait(10, lag_s=0.5)
    assert 2 < float(operator.window.top_bar.loss.text().split()[-1].rstrip("%")) < 9


def test_a_wearer_is_chosen_by_key_followed_and_remembered(open_window, operator, profile):
    save_profile(profile, "P07")
    operator.press(Id.WEARER)
    operator.pick("P07")
    assert operator.gauge.workload.value is None, "the last number was another profile's"
    operator.press(*["Shift+Up"] * 5, *[Id.MORE_STRESS] * 10)
    operator.wait(15)
    assert (operator.gauge.workload.level, operator.gauge.stress.level) == ("high", "high")
    assert operator.gauge.stress.isVisible()
    operator.press(*["Shift+Down"] * 10)
    operator.wait(15)
    assert operator.gauge.workload.level == "low"
    assert np.isfinite(operator.monitor.timeline.plot.trend.timeline.stress).any()
    operator.window.close()
    assert open_window().feed.origin.about[0].startswith("P07 · calibrated")


def test_a_remembered_wearer_who_has_gone_leaves_a_notice(open_window, operator):
    operator.window.context.change(wearer="P99")
    operator.window.close()
    later = open_window()
    assert "P99" in later.notice
    assert "Uncalibrated" in later.gauge.chip.accessibleDescription()


@pytest.mark.parametrize(
    ("facts", "title", "reason", "tone"),
    [
        ({}, "Checked ", "84% held out, good", "good"),
        ({"verdict": "unusable"}, "Unusable profile", "failed", "danger"),
        ({"verdict": "unverified"}, "Unverified profile", "not be tested", "warning"),
        ({"simulated": True}, "Made on the simulator", "real head", "danger"),
        ({"wearer": load_profile("stew").wearer}, "Built-in model", "other people", "warning"),
    ],
)
def test_the_chip_leads_with_what_weighs_most(profile, facts, title, reason, tone):
    plain = {"held_out_accuracy": 0.84, "verdict": "good", "warning": "", "simulated": False}
    snapshot = Snapshot(info=StreamInfo("EPOC", 128), checked=True)
    first = live_origin(replace(profile, **{**plain, **facts}), snapshot).findings[0]
    assert first.title.startswith(title) and reason in first.reason and first.tone == tone


def test_an_alert_shows_sounds_and_is_acknowledged(operator, monkeypatch):
    chimes = []
    monkeypatch.setattr(sound, "chime", lambda: chimes.append(1))
    operator.window.context.change(alert_high=1, alert_duration_s=3, alert_sound=True)
    operator.wait(5)
    banner = operator.window.alerts
    assert banner.text.text().startswith("▲  The uncalibrated index has stayed above baseline")
    assert len(chimes) == 1
    operator.wait(16)
    assert len(chimes) == 2
    operator.press("A")
    operator.wait(16)
    assert banner.text.text().startswith("Acknowledged")
    assert len(chimes) == 2
    assert len(operator.monitor.timeline.plot.trend.events.alerts_s) == 1


def test_workload_alerts_wait_while_the_wearer_is_being_calibrated(operator):
    operator.window.context.change(alert_high=1, alert_duration_s=3)
    operator.wait(1)
    operator.press("Ctrl+K")
    operator.wait(10)
    assert operator.engine.snapshot().alerts == ()
    operator.window.protocols.stop()
    operator.wait(5)
    assert [alert.kind for alert in operator.engine.snapshot().alerts] == ["high-workload"]


def test_alerts_are_silent_unless_sound_is_on(operator, monkeypatch):
    monkeypatch.setattr(sound, "chime", lambda: pytest.fail("it chimed"))
    inject(operator, "Low battery")
    operator.wait(3)
    assert "Battery" in words_in(operator.window.alerts)
    assert operator.window.top_bar.battery.text().endswith("low")


def test_the_full_screen_gauge_shows_alerts_and_takes_keys(operator):
    large = operator.window.gauge_windows.large
    operator.press("Ctrl+G")
    assert large.isFullScreen()
    operator.engine.source.wearer.battery_percent = 5
    operator.wait(3)
    assert large.gauge.workload.value == operator.gauge.workload.value
    assert "▲  Low battery" in words_in(large)
    operator.press("A")
    assert "Acknowledged" in words_in(large)
    operator.press("Esc")
    assert not large.isVisible()


def test_the_small_gauge_stays_on_top_and_live_while_the_window_is_minimised(operator):
    small = operator.window.gauge_windows.small
    operator.press("Ctrl+Shift+G")
    assert small.windowFlags() & Qt.WindowType.WindowStaysOnTopHint
    operator.window.showMinimized()
    operator.engine.source.wearer.worn = False
    operator.wait(3)
    assert small.gauge.workload.value is None
    assert "not worn" in words_in(small)
