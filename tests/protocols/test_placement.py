from dataclasses import replace

import pytest

from mindgauge.app.engine.snapshot import Snapshot
from mindgauge.app.protocols.placement import BlockWatch, advise
from mindgauge.device.chunk import StreamInfo
from mindgauge.device.source import LinkState, LinkStatus
from mindgauge.models.estimate import Estimate
from mindgauge.montage import CHANNELS

READING = Estimate(10.0, 50.0, "low")
SHAKEN = Estimate(10.0, None, None, state="movement", message="Too much movement")
DRY = Estimate(10.0, None, None, state="no-contact")
ALL_OFF = dict.fromkeys(CHANNELS, 0)


def seen(estimate=READING, lost_samples=0, **levels):
    contact = tuple(levels.get(name, 4) for name in CHANNELS)
    info = StreamInfo("EPOC", 128)
    return Snapshot(info=info, estimate=estimate, contact=contact, lost_samples=lost_samples)


@pytest.mark.parametrize(
    ("snapshot", "title", "without"),
    [
        (Snapshot(LinkStatus(LinkState.SILENT, "Silent")), "Silent", None),
        (seen(None, O1=-1), "Listening to the headset", None),
        (seen(SHAKEN, O1=-1), "Too much movement", None),
        (seen(**dict.fromkeys(CHANNELS[1:], 0)), "Start with the two references", None),
        (seen(**dict.fromkeys(CHANNELS[:5], 0)), "Wet and move AF3, F7, F3, FC5 and T7", None),
        (seen(O2=0, F7=2), "Wet and move O2", ("O2",)),
        (seen(Estimate(10.0, 50.0, "low", bad_sensors=("T8",))), "Wet and move T8", ("T8",)),
        (seen(F7=2), "Wet F7", ()),
        (seen(SHAKEN), "Too much movement", None),
    ],
)
def test_the_advice_is_the_one_thing_to_do_next(snapshot, title, without):
    advice = advise(snapshot, ())
    assert (advice.title, advice.ready) == (title, False)
    assert (advice.without if advice.can_go_on else None) == without


@pytest.mark.parametrize(
    ("snapshot", "offered"),
    [
        (seen(replace(DRY, contact_disputed=True), **ALL_OFF), True),
        (seen(O1=-1), True),
        (seen(**ALL_OFF), True),
        (seen(DRY, **ALL_OFF), False),
        (seen(SHAKEN, O1=-1), False),
        (seen(O2=0), False),
    ],
)
def test_the_signal_alone_is_offered_if_only_the_readings_hold_up_the_fit(snapshot, offered):
    assert advise(snapshot, ()).offers_signal_alone is offered


def test_a_sensor_that_was_left_out_does_not_hold_up_the_fit():
    assert advise(seen(O2=0), ("O2",)).ready


@pytest.mark.parametrize(
    ("snapshot", "seconds", "fault"),
    [
        (seen(lost_samples=100), 18, ""),
        (seen(lost_samples=140), 1, "Packets were lost"),
        (seen(T7=0), 1.5, ""),
        (seen(T7=0), 3, "Contact was lost at T7"),
        (seen(O2=0, T7=1), 18, ""),
        (seen(SHAKEN), 4.5, ""),
        (seen(SHAKEN), 6, "Too much movement"),
    ],
)
def test_only_a_lasting_fault_spoils_a_block(snapshot, seconds, fault):
    watch = BlockWatch(seen(), 0.0, ignored=("O2",))
    watch.observe(snapshot, seconds)
    watch.observe(seen(), 18)
    assert watch.fault.partition(".")[0] == fault
