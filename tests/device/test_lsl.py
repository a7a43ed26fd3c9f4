from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from mindgauge.app.engine.lsl_source import name_channels
from mindgauge.app.engine.sample_clock import SampleClock
from mindgauge.device.lsl.network import describe
from mindgauge.device.lsl.streams import contact_for
from mindgauge.device.source import DeviceError, LinkState
from mindgauge.montage import CHANNELS, WIRE_ORDER
from support.lsl import START_S, Lab, Sender

PRO = ("Timestamp", "Counter", "Interpolate", *CHANNELS, "HardwareMarker", "Markers")
PRO_CONTACT = ("Timestamp", "BatteryPercent", "Overall", "Signal", *CHANNELS)
HOWCHIE_CONTACT = ("Battery", "Signal", *CHANNELS, "OVERALL", "BatteryPercent")
UNEVEN = [
    {"stamping": "pushed", "chunk": 1, "jitter_s": 0.002},
    {"stamping": "pushed", "chunk": 8, "jitter_s": 0.01},
    {"stamping": "chunk", "chunk": 32, "jitter_s": 0.02},
    {"stamping": "chunk", "chunk": 256, "jitter_s": 0.01},
]


def gaps(lab):
    edges = np.flatnonzero(np.diff(lab.signal.filled, prepend=False, append=False))
    return (edges[1::2] - edges[::2]).tolist()


def states(lab):
    return [link.state for link in lab.links]


def steady(row):
    return lambda k: np.tile(row, (len(k), 1))


# Time


@pytest.mark.parametrize("hz", [128, 253.7])
def test_even_stamps_show_each_lost_sample(hz):
    lab = Lab(
        Sender(hz=hz, stated_hz=128 * round(hz / 128), lost=[700, 703, 704, *range(900, 1000)])
    )
    assert gaps(lab.run()) == [1, 2, 100]
    assert not lab.slips.any()


@pytest.mark.parametrize("share", [0.05, 0.2])
def test_losses_that_never_cease_are_not_taken_for_jitter(share):
    lost = np.flatnonzero(np.random.default_rng(0).random(3000) < share)
    lab = Lab(Sender(lost=lost), seconds=12).run()
    assert lab.signal.filled.mean() == pytest.approx(share, abs=0.02) and not lab.slips.any()


@pytest.mark.parametrize("how", UNEVEN)
@pytest.mark.parametrize("hz", [127.87, 253.7])
def test_jitter_drift_and_a_stall_are_no_gaps_and_a_loss_has_its_length(how, hz):
    stated_hz = 128 * round(hz / 128)
    sender = Sender(hz=hz, stated_hz=stated_hz, stalled=(9, 9.4), lost=range(2560, 2816), **how)
    lab = Lab(sender, seconds=36).run()
    assert gaps(lab) == [pytest.approx(256, abs=0.03 * hz)]
    assert np.abs(lab.slips).max() <= 0.03 * hz


@pytest.mark.parametrize("stamping", ["exact", "pushed", "chunk"])
@pytest.mark.parametrize(("hz", "stated_hz"), [(128, 256), (256, 128), (128, 0), (256, 0)])
def test_the_rate_is_measured_and_a_wrong_one_is_told(stamping, hz, stated_hz):
    sender = Sender(hz=hz, stated_hz=stated_hz, stamping=stamping, chunk=16, jitter_s=0.003)
    lab = Lab(sender, seconds=7).run()
    assert lab.signal.info.rate_hz == hz and not gaps(lab)
    assert (f"states {stated_hz} Hz but sends {hz} Hz" in lab.links[-1].remedy) == bool(stated_hz)


@pytest.mark.parametrize("factor", [2, 0.5, 0, 1000])
def test_stamps_that_do_not_keep_time_give_way_to_arrival(factor):
    sender = Sender(hz=256, stated_hz=128)
    sender.stamps_s = START_S + (sender.stamps_s - START_S) * factor
    lab = Lab(sender, seconds=15).run()
    assert lab.signal.info.rate_hz == 256 and not gaps(lab)


def test_a_rate_that_changes_under_one_outlet_starts_a_new_stream():
    sender, later = Sender(span=(0, 5)), Sender(hz=256, span=(5, 60))
    for name in ("values", "sent_s", "stamps_s"):
        setattr(sender, name, np.concatenate([getattr(sender, name), getattr(later, name)]))
    sender.span = (0, 60)
    lab = Lab(sender, seconds=30).run()
    assert [chunk.info.rate_hz for chunk in lab.chunks if chunk.first_index == 0] == [128, 256]


@pytest.mark.parametrize(("epoch_s", "set_by_s"), [(0, 0), (1.7e9, 0), (1.7e9, 3600), (-900, -60)])
def test_a_marker_lands_on_its_sample_whatever_the_senders_clock(epoch_s, set_by_s):
    sender = Sender(chunk=16, lost=range(1600, 1664))
    sender.stamps_s += epoch_s
    sender.stamps_s[1024:] += set_by_s
    lab, clock = Lab(sender).run(), SampleClock(live=True)
    for chunk in lab.chunks:
        clock.observe(chunk)
    index = round(clock.time_of(START_S + 2000 / 128) * 128)
    # Stamps on a clock of the sender's own can only be placed by their arrival.
    assert lab.signal.samples_uv[index, 0] == pytest.approx(2000, abs=8 if epoch_s else 0)
    assert gaps(lab)[-1] == 64 and sum(gaps(lab)) < 72


def worst_marker_s(lab, hz, delay_s=0.0):
    """Each marker is placed as soon as it is set, with only the samples that have come by then."""
    clock, values, errors_s = SampleClock(live=True), lab.signal.samples_uv[:, 0], []
    for chunk in lab.chunks[:-20]:
        clock.observe(chunk)
        k = chunk.samples_uv[-1, 0] + 8
        index = round(clock.time_of(START_S + k / hz - delay_s) * 128)
        if index < len(values) and not (chunk.filled.any() or lab.signal.filled[index]):
            errors_s.append(abs(values[index] - k) / hz)
    return max(errors_s[len(errors_s) // 4 :])  # the line needs a few seconds of jittery samples


@pytest.mark.parametrize(("hz", "began_s"), [(126.72, 0), (129.28, 0), (127.87, 200), (126.72, 90)])
def test_markers_hold_when_stamps_are_counted_and_the_headset_drifts(hz, began_s):
    sender = Sender(hz=hz, stated_hz=128, jitter_s=0.005, stalled=(9, 13))
    sender.stamps_s = START_S + (sender.values[:, 0] + began_s * hz) / 128 - began_s
    lab = Lab(sender, seconds=25).run()
    assert not gaps(lab) and not lab.slips.any() and worst_marker_s(lab, hz) < 0.05


@pytest.mark.parametrize("set_by_s", [2, -2, 0.3, -0.3, 3600])
@pytest.mark.parametrize("how", [{}, *UNEVEN[1:3]])
def test_setting_the_senders_clock_makes_no_gap_and_moves_no_marker(how, set_by_s):
    sender = Sender(hz=127.87, **how)
    sender.stamps_s[1024:] += set_by_s
    lab = Lab(sender, seconds=14).run()
    assert not gaps(lab) and not lab.slips.any() and worst_marker_s(lab, 127.87) < 0.05


@pytest.mark.parametrize("set_by_s", [2, -2])
def test_a_loss_while_the_senders_clock_is_set_keeps_its_length(set_by_s):
    sender = Sender(hz=127.87, lost=range(1024, 1152))
    sender.stamps_s[1024:] += set_by_s
    assert gaps(Lab(sender, seconds=14).run()) == [pytest.approx(128, abs=3)]


def test_a_loss_that_counted_stamps_hide_is_found_by_arrival():
    sender = Sender(hz=126.72, stated_hz=128, lost=range(1024, 1152))
    sender.stamps_s = START_S + np.arange(len(sender.values)) / 128
    lab = Lab(sender, seconds=16).run()
    assert gaps(lab) == [pytest.approx(128, abs=4)] and worst_marker_s(lab, 126.72) < 0.05


def test_counted_stamps_that_go_on_after_a_silence_leave_a_gap_of_its_length():
    sender = Sender(hz=126.72, stated_hz=128, lost=range(768, 2048))
    sender.stamps_s = START_S + np.arange(len(sender.values)) / 128
    lab = Lab(sender, seconds=22).run()
    assert gaps(lab) == [pytest.approx(1280, rel=0.02)] and worst_marker_s(lab, 126.72) < 0.05


def test_a_sender_with_another_clock_is_away_for_as_long_as_it_was():
    first, second = Sender(hz=127.87, span=(0, 6)), Sender(hz=127.87, span=(15, 60))
    first.stamps_s[400:] += 30
    second.stamps_s -= 2
    assert np.abs(Lab(first, second, seconds=20).run().slips).max() <= 3


def test_true_stamps_keep_a_networks_delay_out_of_the_markers():
    sender = Sender(hz=127.87)
    sender.stamps_s -= 0.2
    sender.sent_s[1024:] += np.interp(np.arange(len(sender.sent_s) - 1024), [640, 768], [0.4, 0])
    lab = Lab(sender).run()
    assert not gaps(lab) and worst_marker_s(lab, 127.87, delay_s=0.2) < 0.01


@pytest.mark.parametrize(("held_s", "n_gaps"), [(4, 0), (9, 1)])
def test_samples_that_the_network_held_up_keep_their_places(held_s, n_gaps):
    lab = Lab(Sender(stalled=(5, 5 + held_s))).run()
    assert states(lab) == [LinkState.STREAMING, LinkState.SILENT, LinkState.STREAMING]
    assert len(gaps(lab)) == n_gaps and not lab.slips.any()


def test_time_goes_on_while_a_sender_is_away_and_it_is_taken_up_again():
    lab = Lab(Sender(span=(0, 5)), Sender(span=(15, 20), source_id="new"), seconds=30).run()
    assert states(lab) == [LinkState.STREAMING, LinkState.NO_STREAM] * 2
    assert len(gaps(lab)) == 2 and not lab.slips.any()
    assert len(lab.signal) / 128 == pytest.approx(30 - 1.2, abs=0.4)
    assert max(len(chunk) for chunk in lab.chunks[:-1] if chunk.filled.all()) <= 6 * 128
    assert not any("dongle" in link.message + link.remedy for link in lab.links)


# Channels


@pytest.mark.parametrize("style", ["{}", "eeg.{}", "EEG {}-Ref", " {} (uV)"])
def test_channels_are_found_by_label(style):
    labels = ["Counter", *(style.format(name).lower() for name in WIRE_ORDER)]
    row = [99, *map(CHANNELS.index, WIRE_ORDER)]
    lab = Lab(Sender(labels=labels, values=steady(row)), seconds=3).run()
    assert lab.signal.samples_uv[0].tolist() == list(range(14))


@pytest.mark.parametrize("level_uv", [0, 4200])
@pytest.mark.parametrize(
    ("unit", "uv"),
    [("uV", 1), ("μV", 1), ("mV", 1e3), ("Volts", 1e6), ("-6", 1), ("", 1), ("", 1e3), ("", 1e6)],
)
def test_values_become_microvolts(unit, uv, level_uv):
    sender = Sender(unit=unit, values=lambda k: np.tile(level_uv + k[:, None] % 2 * 40, 14) / uv)
    lab = Lab(sender, seconds=3).run()
    samples_uv = lab.signal.samples_uv
    assert (samples_uv.min(), samples_uv.max()) == pytest.approx((level_uv, level_uv + 40))
    assert ("no known unit" in lab.links[-1].remedy) == (not unit)


def test_emotivpros_stand_ins_are_gaps_and_its_markers_are_on_their_samples():
    def values(k):
        rows = np.zeros((len(k), len(PRO)))
        rows[:, 3:17] = k[:, None]
        rows[400:403, 2], rows[500:540, 17], rows[600, 18] = 1, 1, 22
        return rows

    lab = Lab(Sender("EmotivDataStream-EEG", labels=PRO, values=values), seconds=6).run()
    marked = [(lab.signal.samples_uv[index, 0], text) for index, text in lab.signal.triggers]
    assert marked == [(500, "trigger"), (600, "22")] and gaps(lab) == [3]


def test_what_is_no_number_is_a_gap_but_a_dead_sensor_is_only_flat():
    sender = Sender()
    sender.values[:, 5] = sender.values[400:410] = np.nan
    sender.values[500, 2] = np.inf
    lab = Lab(sender, seconds=6).run()
    assert gaps(lab) == [10, 1] and not lab.slips.any()
    assert np.isfinite(lab.signal.samples_uv).all() and not lab.signal.samples_uv[:, 5].any()


@pytest.mark.parametrize(
    ("eeg", "name", "labels"),
    [
        ("EmotivDataStream-EEG", "EmotivDataStream-Contact-Quality", PRO_CONTACT),
        ("Epoc X", "Epoc X Contact Quality", HOWCHIE_CONTACT),
    ],
)
def test_contact_and_battery_come_from_their_stream_while_it_lasts(eeg, name, labels):
    row = [{"O2": 1, "BatteryPercent": 66}.get(label, 4) for label in labels]
    slow = {"hz": 2, "chunk": 1, "kind": "Quality", "labels": labels}
    contact = Sender(name, span=(0, 5), values=steady(row), **slow)
    decoy = Sender("EmotivDataStream-EEG-Quality", values=steady([0] * 18), **slow)
    lab = Lab(Sender(eeg), decoy, contact, seconds=12).run()
    assert lab.chunks[0].contact[-1].tolist() == [4] * 7 + [1] + [4] * 6
    assert lab.chunks[0].battery_percent == 66
    assert lab.chunks[-1].contact is None


def test_another_wearers_contact_is_never_taken():
    eeg, contact = Sender().stream, Sender("Epoc X Contact Quality", hz=2).stream
    assert contact_for(eeg, [eeg, contact, Sender("Other").stream]) == contact
    assert contact_for(eeg, [eeg, contact, Sender().stream]) is None
    assert contact_for(eeg, [eeg, replace(contact, host="next door")]) is None


def test_a_description_with_too_few_labels_is_read_without_a_word(capsys):
    stream = describe(
        "<info><name>A\nB</name><channel_count>2</channel_count><nominal_srate>128.0"
        "</nominal_srate><desc><channels><channel><label>AF3</label></channel></channels></desc>"
        "</info>"
    )
    assert (stream.name, stream.labels, stream.units) == ("AB", ("AF3", ""), ("", ""))
    assert not capsys.readouterr().out


# Which stream


def test_with_none_it_waits_and_a_wrong_name_lists_the_others():
    lab = Lab(Sender(span=(4, 60)), seconds=8).run()
    assert states(lab) == [LinkState.NO_STREAM, LinkState.SILENT, LinkState.STREAMING]
    [link] = Lab(Sender(), seconds=3).run("Epok").links
    assert "'Epok'" in link.message and link.serials == ("Epoc X",)


def test_of_several_none_is_taken_until_it_is_named():
    places = [("Epoc X", "a", "1"), ("Epoc X", "b", "1"), ("Epoc X", "b", "2"), ("P07", "b", "")]
    senders = [
        Sender(name, host=host, source_id=source_id, values=steady([n] * 14))
        for n, (name, host, source_id) in enumerate(places)
    ]
    lab = Lab(*senders, seconds=4).run()
    assert states(lab) == [LinkState.SEVERAL_STREAMS] and not lab.chunks
    assert lab.links[0].serials == ("Epoc X@a", "Epoc X@b#1", "Epoc X@b#2", "P07")
    for n, address in enumerate(lab.links[0].serials):
        assert Lab(*senders, seconds=3).run(address.upper()).signal.samples_uv[0, 0] == n


@pytest.mark.parametrize("other", [{"host": "b", "span": (7, 60)}, {"span": (3, 60)}])
def test_another_wearer_is_never_taken_in_place_of_one_that_has_gone(other):
    lab = Lab(Sender(span=(0, 6)), Sender(**other), seconds=12).run()
    assert states(lab) == [LinkState.STREAMING, LinkState.NO_STREAM]


@pytest.mark.parametrize(
    ("labels", "fault"),
    [
        (("AF3", "T7", "Pz", "T8", "AF4"), "has 5 channels"),
        ((*CHANNELS[:-1], "Cz"), "lacks the EPOC's AF4"),
        (("",) * 14, "does not label its channels"),
    ],
)
def test_a_stream_that_is_no_epoc_is_refused_and_hides_none_that_is(labels, fault):
    other = Sender("Other", labels=labels)
    [link] = Lab(other, seconds=3).run().links
    assert link.state is LinkState.UNSUPPORTED and fault in link.message
    with pytest.raises(DeviceError, match=fault):
        Lab(other).run("Other")
    assert Lab(other, Sender(), seconds=3).run().chunks


def test_unlabelled_channels_are_taken_only_in_a_known_order():
    bare = {"labels": ("",) * 14, "values": steady(range(14))}
    assert Lab(Sender("Epoc X", **bare), seconds=3).run().signal.samples_uv[0, 0] == 0
    lab = Lab(Sender("Mine", **bare), seconds=3).run(names=partial(name_channels, order="wire"))
    assert lab.signal.samples_uv[0, 0] == WIRE_ORDER.index("AF3")
