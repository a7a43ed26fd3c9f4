import errno
import json
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

from mindgauge.app.cli.main import main
from mindgauge.app.storage.markers.marker import Marker
from mindgauge.app.storage.recordings import ReadOptions, open_recording
from mindgauge.app.storage.writing.conversion import convert
from mindgauge.montage import CHANNELS
from support.recordings import (
    EPOC,
    counted_chunk,
    edf_bytes,
    eeg_signals,
    everything,
    read_with_mne,
    read_with_pyedflib,
    record,
    vendor_edf,
    vendor_signals,
)

MARKERS = (Marker(0.5, "=1+1"), Marker(1.25, "block/2-back/high", 2), Marker(2, "BAD_gap"))

MICROVOLTS = ReadOptions(units="uV")


@pytest.fixture
def source(tmp_path):
    contact = np.tile(np.int8([4] * 12 + [2, -1]), (500, 1))
    chunk = counted_chunk(0, 500, [(128, 160)], contact=contact, battery_percent=61.9)
    return record(tmp_path / "run.edf", chunk, MARKERS)


def test_info(source, capsys):
    assert main(["info", str(source), "--json"]) == 0
    facts = json.loads(capsys.readouterr().out)
    assert (facts["rate"], facts["samples"], facts["battery"]) == (128, 500, 61.9)
    assert facts["markers"][1] == {"t": 1.25, "text": "block/2-back/high", "seconds": 2}
    assert facts["gaps"] == [{"t": 1, "seconds": 0.25}]
    assert facts["contact"] == dict(zip(CHANNELS, [4] * 12 + [2, None], strict=True))
    assert main(["info", str(source)]) == 0
    assert "500 samples at 128 Hz" in capsys.readouterr().out


def test_info_keeps_warnings_off_standard_output(tmp_path, capsys):
    (tmp_path / "cut.edf").write_bytes(edf_bytes(eeg_signals(256), claimed=9))
    assert main(["info", str(tmp_path / "cut.edf"), "--json"]) == 0
    printed = capsys.readouterr()
    assert json.loads(printed.out)["contact"] is None
    assert "2 of the 9 records" in printed.err


def test_samples_markers_and_gaps_survive_csv_and_edf(source, tmp_path):
    table, back = tmp_path / "run.csv", tmp_path / "back.edf"
    assert main(["convert", str(source), str(table)]) == 0
    assert main(["convert", str(table), str(back)]) == 0
    assert table.read_text().splitlines()[0] == ",".join(["time_s", *CHANNELS])
    assert (np.loadtxt(table, delimiter=",", skiprows=1)[:, 0] == np.arange(500) / 128).all()
    assert "'=1+1" in (tmp_path / "run.csv.markers.csv").read_text("utf-8")
    assert (read_with_pyedflib(back)[0] == read_with_pyedflib(source)[0]).all()
    recording = open_recording(back)
    assert (recording.markers, recording.gaps) == (MARKERS, open_recording(source).gaps)


def test_simulated_data_stays_labelled(tmp_path):
    record(tmp_path / "a.edf", counted_chunk(0, 200, info=replace(EPOC, simulated=True)))
    for source, target in (("a.edf", "b.csv"), ("b.csv", "c.edf")):
        convert(open_recording(tmp_path / source), tmp_path / target)
        assert b"simulated" in (tmp_path / target).read_bytes()[:256]


@pytest.mark.parametrize(
    ("offset", "spread"), [(0, 1), (0, 40), (-9000, 300), (4200, 0), (0, 0.01)]
)
@pytest.mark.parametrize("suffix", [".edf", ".csv"])
def test_values_of_any_size_keep_their_precision(tmp_path, offset, spread, suffix):
    values = offset + 0.001 + spread * np.random.default_rng(0).normal(size=(256, 14))
    np.savetxt(tmp_path / "z.txt", values, delimiter=",", header=",".join(CHANNELS))
    assert convert(open_recording(tmp_path / "z.txt", MICROVOLTS), tmp_path / f"copy{suffix}") == []
    copies = [everything(open_recording(tmp_path / f"copy{suffix}", MICROVOLTS)).samples_uv]
    copies += [read_with_mne(tmp_path / "copy.edf")[0]] if suffix == ".edf" else []
    assert abs(copies - values).max() < max(spread / 10_000, 0.002 if spread == 0 else 0)


def test_a_wild_spike_is_clipped_with_a_warning_and_costs_no_precision(tmp_path):
    values = np.random.default_rng(0).normal(4200, 10, (256, 14))
    values[9, 0] = 700_000
    np.savetxt(tmp_path / "a.csv", values, delimiter=",", header=",".join(CHANNELS))
    assert "clipped" in convert(open_recording(tmp_path / "a.csv"), tmp_path / "a.edf")[0]
    assert abs(read_with_mne(tmp_path / "a.edf")[0] - values)[10:].max() < 0.001


def test_a_burst_of_markers_does_not_widen_a_converted_file(tmp_path):
    markers = [(n, n % 250 + 1) for n in range(700)]
    (tmp_path / "old.edf").write_bytes(vendor_edf(vendor_signals(60 * 128, markers)))
    convert(open_recording(tmp_path / "old.edf"), tmp_path / "new.edf")
    assert len(read_with_pyedflib(tmp_path / "new.edf")[1]) == 700
    assert (tmp_path / "new.edf").stat().st_size == 61 * 4096
    assert b"Jane" not in (tmp_path / "new.edf").read_bytes()


@pytest.mark.parametrize(("name", "cause"), [("run.edf", "never overwritten"), ("a.xlsx", ".csv")])
def test_convert_refuses(source, capsys, name, cause):
    before = {path: path.read_bytes() for path in source.parent.iterdir()}
    assert main(["convert", str(source), str(source.with_name(name))]) == 1
    assert cause in capsys.readouterr().err
    assert {path: path.read_bytes() for path in source.parent.iterdir()} == before


@pytest.mark.parametrize("name", ["copy.edf", "copy.csv"])
def test_a_failure_leaves_no_half_file(source, name):
    def failing(recording):
        yield recording.read(0, 300)
        raise OSError(errno.ENOSPC, "No space left on device")

    before = set(source.parent.iterdir())
    with pytest.raises(OSError, match=name):
        convert(open_recording(source), source.with_name(name), failing)
    assert set(source.parent.iterdir()) == before


def test_memory_does_not_grow_with_the_length(tmp_path):
    peaks = []
    for minutes in (4, 16):
        path = tmp_path / f"{minutes}.edf"
        path.write_bytes(vendor_edf(vendor_signals(minutes * 60 * 128)))
        tracemalloc.start()
        convert(open_recording(path), tmp_path / f"copy{minutes}.edf")
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.5 * peaks[0]
