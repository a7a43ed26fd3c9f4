"""From notifications to samples: on the real bytes, and on simulated headsets of each kind."""

import json
from collections import defaultdict

import numpy as np
import pytest

from mindgauge.app.engine.sample_clock import SampleClock
from mindgauge.device.bluetooth.news import Notification, id_in
from mindgauge.device.bluetooth.reports import ReportJoiner
from mindgauge.device.chunk import Chunk, join
from mindgauge.device.decoding.capture import decode_capture
from mindgauge.device.decoding.keys import KEYS, Cipher, Clues
from mindgauge.device.decoding.receiver import Receiver
from mindgauge.device.feature_report import HeadsetFacts
from mindgauge.device.simulator.transmitter import SERIAL
from mindgauge.montage import CHANNELS, WIRE_ORDER
from support.bluetooth import EEG, MOTION, Headset
from support.headset import counts_of, gaps_of, reports_of

BATCH_S = 0.023
PLUS = Headset("3B9ACCA6", "epoc-plus", 0x625, seconds=3)


def clues_of(headset):
    facts = HeadsetFacts(headset.firmware, bytes.fromhex(headset.id), software=headset.software)
    return Clues(bluetooth=facts)


def receive(headset, notifications):
    """The chunks and the states, with the notifications gathered as the pump gathers them."""
    receiver, joiner, items = Receiver(), ReportJoiner(), []
    receiver.connect(clues_of(headset), notifications[0][0])
    receiver.take_answer(b"")
    batches = defaultdict(list)
    for at_s, short, data in notifications:
        batches[int(at_s / BATCH_S)].append(Notification(at_s, short == MOTION, data))
    for number in range(min(batches), max(batches) + 1):
        reports, arrivals_s = joiner.join(batches[number])
        items += receiver.receive(reports, np.array(arrivals_s), number * BATCH_S)
    items += receiver.interrupt()
    chunks = [item for item in items if isinstance(item, Chunk)]
    return chunks, [item.state for item in items if not isinstance(item, Chunk)]


@pytest.fixture(scope="module")
def real(data):
    return data / "captures/bluetooth"


@pytest.fixture(scope="module")
def first_halves(real):
    lines = map(str.split, (real / "first_halves.txt").read_text(encoding="utf-8").splitlines())
    return [(float(at_s), bytes.fromhex(half)) for at_s, half in lines]


def test_a_real_notification_gives_its_samples_battery_and_motion(real):
    expected = json.loads((real / "expected.json").read_bytes())["notification.hex"]
    data = bytes.fromhex((real / "notification.hex").read_text(encoding="utf-8"))
    reports, _ = ReportJoiner().join([Notification(0, False, data)])
    key = KEYS["epoc-x-older"]
    plain = Cipher(key, clues_of(Headset())).decrypt(reports)
    packets = key.layout.unpack(plain, np.zeros(3))
    assert packets["counter"].tolist() == expected["counters"]
    in_wire_order = packets["counts"][:, [CHANNELS.index(name) for name in WIRE_ORDER]]
    assert expected["counts"] in (in_wire_order.tolist(), packets["counts"].tolist())
    assert packets["status"][1] & key.layout.battery_mask == expected["battery"]
    assert plain[2, :2].tolist() == [expected["motion_counter"], 32]
    assert np.linalg.norm(plain[2, 8:14].view(">i2")) == pytest.approx(8191, rel=0.1)  # 1 g


def test_the_real_counter_runs_under_one_key_alone(first_halves):
    def counts(key):
        reports = b"".join(2 * half for _, half in first_halves)
        plain = Cipher(key, clues_of(Headset())).decrypt(reports)
        return plain[:, 0].tolist() == [2 * n % 128 for n in range(520)]

    assert [name for name, key in KEYS.items() if counts(key)] == ["epoc-x-older"]


@pytest.fixture(scope="module")
def delays_s(first_halves):
    """The real delays, counted from the least. All but their first 3 s then repeat, for 34 s."""
    late_s = np.array([at_s for at_s, _ in first_halves]) - np.arange(520) / 64
    return np.concatenate([late_s, np.tile(late_s[3 * 64 :], 5)]) - late_s.min()


def delayed(headset, delays_s, start_s=0.0, true_hz=128):
    sent_s = start_s + np.array([at_s for at_s, _, _ in headset.notifications]) * 128 / true_hz
    arrivals_s = np.maximum.accumulate(sent_s + delays_s[: len(sent_s)]).tolist()
    timed = zip(arrivals_s, headset.notifications, strict=True)
    return [(at_s, EEG, data) for at_s, (_, _, data) in timed]


@pytest.mark.parametrize("true_hz", [128, 126.8])
def test_real_jitter_makes_no_gap_and_markers_land_within_two_samples(delays_s, true_hz):
    headset = Headset(seconds=30)
    chunks, states = receive(headset, delayed(headset, delays_s, true_hz=true_hz))
    assert states == ["streaming"]
    np.testing.assert_array_equal(counts_of(join(chunks)), headset.counts)
    clock, errors = SampleClock(live=True), {}
    for chunk in chunks:
        clock.observe(chunk)
        at_s = chunk.arrival_s
        errors[at_s] = abs(clock.time_of(at_s) * 128 - at_s * true_hz)
    # For its first 3 s, every real notification was 17 ms late or more, which nothing can reveal.
    assert max(error for at_s, error in errors.items() if at_s > 3.5) <= 2
    assert max(errors.values()) <= 6


def test_the_gap_has_its_true_length_when_the_counter_starts_again(delays_s):
    headset = Headset(seconds=6)
    twice = delayed(headset, delays_s) + delayed(headset, delays_s, start_s=10.4)
    (gap,) = gaps_of(join(receive(headset, twice)[0]))
    assert len(gap) / 128 == pytest.approx(4.4, abs=0.06)


@pytest.mark.parametrize(
    "headset",
    [
        Headset(seconds=3),
        Headset(seconds=3, rate_hz=256),
        Headset(key="epoc-x", firmware=0x741, firmware_in_key=0x741, seconds=3),
        Headset(key="epoc-x", firmware=0x730, software=0x745, firmware_in_key=0x745, seconds=3),
        Headset(key="epoc-x", firmware=0x730, firmware_in_key=0x740, seconds=3),
        Headset(key="epoc-x", firmware=0, firmware_in_key=0x740, seconds=3),
        PLUS,
    ],
)
def test_each_headset_gives_what_it_gives_over_usb(headset):
    chunks, states = receive(headset, headset.notifications)
    heard = join(chunks)
    by_usb = decode_capture(reports_of(3, headset.mode), Clues(SERIAL))
    assert (states, heard.info) == (["streaming"], by_usb.info)
    assert heard.battery_percent == by_usb.battery_percent > 0
    np.testing.assert_array_equal(heard.samples_uv, by_usb.samples_uv)
    np.testing.assert_array_equal(heard.contact, by_usb.contact)
    lag = 0 if headset is PLUS else 2  # an EPOC X's motion comes after its pair of samples
    assert by_usb.motion.any()
    np.testing.assert_allclose(heard.motion[lag:], by_usb.motion[: len(heard) - lag])


def test_halves_of_different_samples_are_never_joined():
    eeg = [each for each in PLUS.notifications if each[1] == EEG]
    del eeg[2 * 200 + 1 : 2 * 201 + 1]
    heard = join(receive(PLUS, eeg)[0])
    assert gaps_of(heard) == [range(200, 202)]
    np.testing.assert_array_equal(counts_of(heard)[~heard.filled], PLUS.counts[~heard.filled])


@pytest.mark.parametrize("length", [0, 1, 20, 50, 300])
def test_notifications_that_are_cut_or_of_an_unknown_form_give_no_samples(length):
    headset = Headset(seconds=4)
    cut = [(at_s, EEG, (5 * data)[:length]) for at_s, _, data in headset.notifications]
    assert receive(headset, cut) == ([], ["no-key"])


def test_only_an_epoc_is_known_by_its_name():
    assert (id_in("EPOCX (E50202E9)"), id_in("EPOC+ (3b9acca6)\0")) == ("E50202E9", "3B9ACCA6")
    assert not any(map(id_in, [None, "Insight (E50202E9)", "EPOCFLEX (E50202E9)", "EPOCX (E5)"]))
