from mindgauge.app.engine.alerts import AlertRules, AlertWatch
from mindgauge.device.source import LinkState, LinkStatus
from mindgauge.models.estimate import Estimate


def play(watch, *stretches, start_s=0.0):
    """Each stretch is seconds, a workload or None, and optionally more of the estimate."""
    raised, t = [], start_s
    for seconds, workload, *more in stretches:
        for _ in range(round(seconds * 4)):
            t += 0.25
            fields = {"state": "ok" if workload is not None else "movement", **dict(*more)}
            raised += watch.on_estimate(Estimate(t, workload, None, **fields))
    return [(alert.kind, alert.t) for alert in raised]


def test_high_workload_must_be_sustained():
    watch = AlertWatch(AlertRules(high=70, duration_s=10))
    assert play(watch, (9, 90), (1, 40), (30, 90)) == [("high-workload", 20.25)]


def test_hysteresis_gives_one_alert_for_a_reading_that_hovers():
    watch = AlertWatch(AlertRules(high=70, duration_s=2, hysteresis=10))
    assert len(play(watch, *[(3, 72), (3, 61)] * 5)) == 1
    assert play(watch, (1, 59), start_s=30) == []
    assert watch.active() == ()


def test_a_reading_inside_the_hysteresis_band_starts_nothing():
    assert play(AlertWatch(AlertRules(high=70, duration_s=2)), (30, 65)) == []


def test_low_workload_is_watched_only_when_asked():
    assert play(AlertWatch(AlertRules()), (60, 5)) == []
    assert play(AlertWatch(AlertRules(low=20, duration_s=5)), (60, 5)) == [("low-workload", 5.25)]


def test_withheld_time_does_not_count_and_a_long_stretch_of_it_ends_the_spell():
    rules = AlertRules(duration_s=10)
    assert play(AlertWatch(rules), (6, 90), (5, None), (6, 90)) == [("high-workload", 15.25)]
    assert play(AlertWatch(rules), (6, 90), (15, None), (6, 90)) == []


def test_a_flickering_sensor_raises_one_alert():
    watch = AlertWatch(AlertRules())
    off = {"bad_sensors": ("O2",), "cause": "no-contact", "message": "Dry"}
    assert play(watch, *[(4, 50, off), (1, 50)] * 4) == [("contact", 3.25)]
    play(watch, (4, 50), start_s=20)
    assert watch.active() == ()


def test_a_knocked_sensor_raises_an_alert_only_if_it_stays_restless():
    knocked = {"bad_sensors": ("F8",), "cause": "movement", "message": "Knocked"}
    assert play(AlertWatch(AlertRules()), *[(5, 50, knocked), (5, 50)] * 4) == []
    assert play(AlertWatch(AlertRules()), (20, 50, knocked)) == [("contact", 12.25)]


def test_the_link_is_lost_only_after_it_was_there():
    watch = AlertWatch(AlertRules())
    gone, streaming = LinkStatus(LinkState.NO_DONGLE, "Gone."), LinkStatus(LinkState.STREAMING, "")
    assert watch.on_link(gone, 0) + watch.on_link(streaming, 0) == []
    assert [alert.kind for alert in watch.on_link(gone, 5)] == ["link"]
    assert watch.on_link(LinkStatus(LinkState.SILENT, "Silent."), 6) == []
    assert "Silent." in watch.active()[0].message
    watch.on_link(streaming, 7)
    assert watch.active() == ()


def test_a_battery_that_wavers_raises_one_alert_which_stays_acknowledged():
    watch = AlertWatch(AlertRules(battery_percent=15))
    raised = watch.on_battery(20.4, 10) + watch.on_battery(12.4, 11)
    assert [alert.t for alert in watch.acknowledge()] == [11]
    raised += watch.on_battery(20.4, 12) + watch.on_battery(12.4, 13)
    assert len(raised) == 1
    assert watch.active()[0].acknowledged


def test_the_first_seconds_battery_readings_neither_raise_nor_end_an_alert():
    watch = AlertWatch(AlertRules(battery_percent=15))
    assert watch.on_battery(1, 2) + watch.on_battery(50, 6) == []
    assert len(watch.on_battery(12, 100)) == 1
    watch.on_link(LinkStatus(LinkState.STREAMING, "Switched on again."), 200)
    assert watch.on_battery(100, 202) + watch.on_battery(12, 206) == []
    assert [alert.t for alert in watch.active()] == [100]


def test_hysteresis_applies_only_once_the_alert_is_raised():
    assert play(AlertWatch(AlertRules()), (0.25, 70), (60, 60)) == []
    assert play(AlertWatch(AlertRules(low=20)), (0.25, 20), (60, 30)) == []


def test_one_profiles_spell_does_not_count_for_the_next():
    watch = AlertWatch(AlertRules(duration_s=10))
    play(watch, (9, 90))
    watch.on_new_profile()
    assert play(watch, (9, 90), start_s=9) == []


def test_another_wearer_does_not_clear_an_alert_that_nobody_has_seen():
    watch = AlertWatch(AlertRules(duration_s=10))
    play(watch, (12, 90))
    watch.on_new_profile()
    play(watch, (2, 90), (5, 10), start_s=12)
    assert [alert.kind for alert in watch.active()] == ["high-workload"]
    assert len(watch.acknowledge()) == 1 and not watch.active()


def test_a_gap_does_not_count_towards_a_contact_alert():
    gap = {"state": "missing-data", "cause": "missing-data", "bad_sensors": ("O2",)}
    its_trace = {"state": "flat", "cause": "flat"}
    assert play(AlertWatch(AlertRules()), (20, None, gap), (0.5, None, its_trace)) == []
