"""Contact levels that are wrong must not lock anyone out, live or in the recording."""

import csv
import json
from dataclasses import replace

import numpy as np
import pytest

from mindgauge.app.api import Monitor
from mindgauge.app.cli.main import main
from mindgauge.app.engine.pipeline import Pipeline
from mindgauge.app.engine.signal_alone import OFF, ON
from mindgauge.app.offline.calibration import calibrate
from mindgauge.app.offline.export import export_estimates, export_features
from mindgauge.app.storage.markers.marker import Marker
from mindgauge.app.storage.recordings import ReadOptions, open_part
from mindgauge.models.errors import ModelError
from support.faults import noise
from support.fed import press_stop, wait_until
from support.labelled import save, simulate


def misread(chunk):
    return replace(chunk, contact=np.zeros((len(chunk), 14), np.int8))


def whole(path, serial=None):
    recording = open_part(path, ReadOptions(serial=serial))
    return recording.read(0, recording.n_samples)


def monitor(capsys, *arguments):
    assert main(["monitor", *map(str, arguments), "--speed", "max", "--json"]) == 0
    out, err = capsys.readouterr()
    return [json.loads(line) for line in out.splitlines()], err


def states_in(path):
    with path.open(newline="") as file:
        return [row["state"] for row in csv.DictReader(file)]


@pytest.fixture(scope="module")
def worn():
    chunk, markers = simulate("LHHL", seconds=10)
    return misread(chunk), markers


@pytest.fixture
def edf(tmp_path, worn):
    return save(tmp_path / "misread.edf", *worn)


def test_the_readings_are_disputed_after_five_seconds_of_good_signal(worn):
    estimates = Pipeline().process(worn[0])
    assert {each.state for each in estimates} == {"no-contact"}
    assert [each.contact_disputed for each in estimates] == [each.t >= 5.75 for each in estimates]


def test_readings_that_agree_with_the_signal_are_not_disputed(worn):
    chunk = worn[0]
    for agreed in (
        replace(chunk, samples_uv=4200 + 20 * noise(len(chunk), 1)),
        replace(chunk, contact=chunk.contact + 4),
    ):
        assert not any(each.contact_disputed for each in Pipeline().process(agreed))


@pytest.mark.parametrize("name", ["nback/n1_run2.edf", "kgp/k4_1-back.edf", "stew/sub02_lo.edf"])
def test_real_eeg_disputes_bad_readings(data, name):
    estimates = Pipeline().process(misread(whole(data / name).cut(0, 30 * 128)))
    assert np.mean([each.contact_disputed for each in estimates]) > 0.8


@pytest.mark.parametrize(
    ("name", "serial"),
    [
        ("epoc_on_desk.bin", "SN00000000007891"),
        ("epocplus_1.bin", "UD20160103001874"),
        ("epocplus_2.bin", "UD20160103001874"),
    ],
)
def test_a_headset_that_is_not_worn_disputes_nothing(data, name, serial):
    estimates = Pipeline().process(whole(data / "captures" / name, serial))
    assert {(each.workload, each.contact_disputed) for each in estimates} == {(None, False)}


def test_a_quiet_headset_that_passes_as_eeg_is_still_withheld(data):
    """The limit that docs/methods.md states, and the reason that the user must decide."""
    chunk = whole(data / "captures/epocx/epocx_0720.bin", "0000000000006756")
    rows = np.tile([*range(len(chunk)), *reversed(range(len(chunk)))], 10)
    looped = replace(
        chunk,
        samples_uv=chunk.samples_uv[rows],
        filled=chunk.filled[rows],
        contact=chunk.contact[-1:].repeat(len(rows), 0),
        motion=None,
    )
    estimates = Pipeline().process(looped)
    assert {each.workload for each in estimates} == {None}
    assert estimates[-1].contact_disputed


def test_the_terminal_names_the_flag_once_and_withholds_until_it_is_given(capsys, edf):
    lines, err = monitor(capsys, edf)
    assert {(line["workload"], line["signal_alone"]) for line in lines} == {(None, False)}
    assert lines[-1]["contact_disputed"] and err.count("--signal-alone") == 1


def test_a_recording_by_the_signal_alone_serves_every_command_with_no_flag(capsys, edf, tmp_path):
    path = tmp_path / "alone.edf"
    live, err = monitor(capsys, edf, "--signal-alone", "--record", path)
    assert {(line["state"], line["signal_alone"]) for line in live} == {("ok", True)}
    assert "unworn headset can pass" in err and "ALERT at 0:00:07" not in err
    recording = open_part(path)
    assert not whole(path).contact.any()
    assert [m for m in recording.markers if m.text == ON] == [Marker(0, ON)]

    assert monitor(capsys, path, "--record", tmp_path / "copy.edf")[0] == live
    assert open_part(tmp_path / "copy.edf").markers.count(Marker(0, ON)) == 1
    for export in (export_estimates, export_features):
        export(recording, table := tmp_path / f"{export.__name__}.csv")
        assert set(states_in(table)) == {"ok"}
    assert any("set aside" in note for note in calibrate([path], "Ada").notes)
    with pytest.raises(ModelError, match="usable signal"):
        calibrate([edf], "Ada")
    for source, withheld in ((path, False), (edf, True)):
        assert main(["report", str(source), "-o", str(page := source.with_suffix(".html"))]) == 0
        assert (
            "no-contact" in page.read_text("utf-8").replace("no contact", "no-contact")
        ) is withheld
        assert ("were set aside" in page.read_text("utf-8")) is not withheld


def test_the_api_has_a_keyword(edf):
    with Monitor(edf, speed=None, seconds=6, signal_alone=True) as running:
        assert {each.state for each in running} == {"ok"}


def send(engine, chunk, start_s, stop_s):
    engine.clock.advance(stop_s - start_s)
    piece = chunk.cut(round(start_s * 128), round(stop_s * 128))
    engine.send(replace(piece, arrival_s=engine.clock() - 1 / 128))
    wait_until(lambda: engine.snapshot().t == stop_s)


def test_switching_in_mid_recording_replays_as_it_was_and_ends_the_alert(
    fed_engine, worn, tmp_path
):
    engine, chunk = fed_engine, worn[0]
    engine.start_recording(tmp_path / "a.edf")
    send(engine, chunk, 0, 10.125)
    assert [alert.kind for alert in engine.snapshot().alerts] == ["contact"]
    engine.mark(ON)
    send(engine, chunk, 10.125, 20)
    snapshot = engine.snapshot()
    assert (snapshot.estimate.state, snapshot.alerts, snapshot.contact) == ("ok", (), None)
    engine.set_signal_alone(False)
    send(engine, chunk, 20, 25)
    press_stop(engine)

    recording = open_part(tmp_path / "a.edf")
    switches = [marker for marker in recording.markers if marker.text in (ON, OFF)]
    assert switches == [Marker(10.125, ON), Marker(20, OFF)]
    export_estimates(recording, tmp_path / "again.csv")
    live = [state for state in states_in(tmp_path / "a.status.csv") if state]
    assert states_in(tmp_path / "again.csv") == live
    assert (live[0], live[-1]) == ("no-contact", "no-contact") and "ok" in live


def test_each_later_file_says_so_itself(fed_engine, worn, tmp_path):
    fed_engine.set_signal_alone(True)
    send(fed_engine, worn[0], 0, 2)
    fed_engine.start_recording(tmp_path / "a.edf")
    send(fed_engine, worn[0], 2, 4)
    wait_until((tmp_path / "a.edf").exists)
    fed_engine.move_recording(tmp_path / "b.edf")
    send(fed_engine, worn[0], 4, 6)
    send(fed_engine, worn[0], 0, 2)
    files = press_stop(fed_engine)
    assert [open_part(path).markers for path in files] == [(Marker(0, ON),)] * 3


def test_a_battery_alert_does_not_outlive_a_headset_for_one_that_reports_none(fed_engine, worn):
    send(fed_engine, replace(worn[0], battery_percent=5.0), 0, 6)
    assert wait_until(lambda: fed_engine.snapshot().alerts)[0].kind == "battery"
    send(fed_engine, replace(worn[0], battery_percent=None), 0, 1)
    assert not fed_engine.snapshot().alerts
