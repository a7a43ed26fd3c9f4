"""The installed program against the kernel's own USB stack, hidraw and hidapi, in one boot."""

import json
import os
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from mindgauge.app.cli.doctor import UDEV_RULE
from mindgauge.device.decoding.capture import decode_capture
from mindgauge.device.decoding.identify import Mode
from mindgauge.device.decoding.keys import KEYS, Clues
from mindgauge.device.simulator.transmitter import EPOC, FEATURE_REPORT, SERIAL
from support import machine, worn_epoc_x
from support.headset import PLUS_256, counts_of, reports_of
from support.recordings import edf_counts

pytestmark = pytest.mark.rig

REAL_CAPTURES = {
    "epoc": ("epoc_worn.bin", "SN20120000000042"),
    "plus": ("epocplus_2.bin", "UD20160103001874"),
}
X_128 = Mode(KEYS["epoc-x"], 128, 16)
REPORTS_PER_S = {"epoc": 128, "plus": 384, "x": worn_epoc_x.REPORTS_PER_S}


@cache
def captures():
    """Real ones if they are at hand, and the simulator's if not."""
    if not (folder := os.environ.get("MINDGAUGE_DATA")):
        simulated = {"epoc": (27, EPOC), "plus": (8, PLUS_256), "x": (10, X_128)}
        clues = Clues(SERIAL, FEATURE_REPORT)
        return {name: (reports_of(*plan), clues) for name, plan in simulated.items()}
    real = {
        name: ((Path(folder) / "captures" / file).read_bytes(), Clues(serial))
        for name, (file, serial) in REAL_CAPTURES.items()
    }
    reports, _ = worn_epoc_x.worn_stream(Path(folder), 10)
    return real | {"x": (reports, Clues("UD20250000001234", worn_epoc_x.FEATURE_REPORT))}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    try:
        kernel = machine.prepare()
    except machine.CannotBoot as why:
        pytest.skip(str(why))
    folder = tmp_path_factory.mktemp("rig")
    plan = {"rule": str(UDEV_RULE)}
    for name, (reports, clues) in captures().items():
        (folder / f"{name}.bin").write_bytes(reports)
        plan[name] = {
            "serial": clues.serial,
            "feature_report": clues.feature_report.hex(),
            "reports_per_s": REPORTS_PER_S[name],
        }
    (folder / "plan.json").write_text(json.dumps(plan), encoding="utf-8")
    console = machine.boot(kernel, Path(__file__).with_name("guest.py"), folder, timeout_s=900)
    said = [text_of(path) for path in folder.glob("*.err")]
    assert "All scenarios ran." in console, "\n".join([console, *said])
    return folder


def text_of(path):
    return path.read_text(encoding="utf-8")


def recorded(path, capture):
    """A recording's counts, which of them are marked bad, and the capture's from the same start."""
    sent = decode_capture(*captures()[capture])
    counts, is_bad = edf_counts(path, sent.info.rate_hz, sent.info.bits)
    sent_counts = counts_of(sent)
    first = np.flatnonzero((sent_counts == counts[0]).all(axis=1))[0]
    assert first < sent.info.rate_hz / 4, "more was missed at the start than the kernel drops"
    return counts, is_bad, sent_counts[first : first + len(counts)]


def test_each_state_is_told_as_it_comes(folder):
    said = text_of(folder / "day.err")
    states = ["No dongle", "Permission denied", "silent", "Streaming"]
    for words in [*states, "No dongle", "Streaming", "silent", "Streaming", "Recorded"]:
        assert words in said
        said = said.split(words, 1)[1]
    assert text_of(folder / "day.status") == "0"


def test_every_sample_keeps_its_place_through_an_unplug_and_a_radio_drop(folder):
    counts, is_bad, sent = recorded(folder / "day.edf", "epoc")
    np.testing.assert_array_equal(counts[~is_bad], sent[~is_bad])
    edges = np.flatnonzero(np.diff(is_bad, append=True))
    stretches_s = np.diff(edges, prepend=-1) / 128
    before, unplugged, between, dropped, after = stretches_s
    assert (before, between, after) == pytest.approx((7, 3, 7), abs=0.25)
    assert unplugged > 2
    assert dropped == pytest.approx(2.5, abs=0.1)


def test_the_gauge_reads_is_withheld_in_the_gap_and_comes_back(folder):
    lines = [json.loads(line) for line in text_of(folder / "day.out").splitlines()]
    np.testing.assert_array_equal(np.diff([line["t"] for line in lines]), 0.25)
    at = {line["t"]: line for line in lines}
    assert 0 <= at[6.0]["workload"] <= 100
    assert (at[9.0]["workload"], at[9.0]["state"]) == (None, "missing-data")
    assert lines[-1]["state"] == "ok"


def test_no_report_is_lost_at_384_a_second_while_the_program_starts(folder):
    counts, is_bad, sent = recorded(folder / "plus.edf", "plus")
    assert len(counts) == 6 * 256
    assert not is_bad.any()
    np.testing.assert_array_equal(counts, sent)


def test_an_epoc_x_with_firmware_0x740_needs_no_options(folder):
    counts, is_bad, sent = recorded(folder / "x.edf", "x")
    n_real = np.count_nonzero(~is_bad)
    assert n_real > 7.7 * 128
    np.testing.assert_array_equal(counts[:n_real], sent[:n_real])
    assert "Streaming: EPOC X, 16-bit, 128 Hz" in text_of(folder / "x.err")
    readings = text_of(folder / "x.out").splitlines()[:14]
    assert len(readings) == 14
    assert all("uncalibrated" in line for line in readings)


def test_doctor_saves_what_no_key_decodes(folder):
    assert json.loads(text_of(folder / "doctor.out"))["state"] == "no-key"
    assert text_of(folder / "doctor.status") == "1"
    saved = (folder / "doctor.bin").read_bytes()
    assert len(saved) > 200 * 32
    assert saved[2 * 32 :] in (folder / "epoc.bin").read_bytes()


def test_udev_applies_the_rule_to_the_dongle(folder):
    properties = dict(line.partition("=")[::2] for line in text_of(folder / "udev.out").split())
    assert ":uaccess:" in properties["TAGS"]
