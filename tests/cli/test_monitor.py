import csv
import json
import os
import signal
import subprocess
import sys
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from threading import Event
from types import SimpleNamespace

import numpy as np
import pytest

from mindgauge.app.api import Monitor, read_eeg
from mindgauge.app.cli import terminal
from mindgauge.app.cli.main import COMMANDS, main
from mindgauge.app.cli.output import print_json
from mindgauge.app.engine.alerts import AlertWatch
from mindgauge.app.engine.engine import Engine
from mindgauge.app.storage.markers.marker import Marker
from mindgauge.app.storage.profiles.store import load_profile, save_profile
from mindgauge.app.storage.recordings import open_recording
from mindgauge.app.storage.writing.writer import RecordingWriter
from mindgauge.device.chunk import Chunk
from mindgauge.device.source import LinkState, LinkStatus
from support.fed import COUNTS, INFO, FedSource
from support.headset import on_air
from support.hidapi import FakeDongle, RealTimeHidapi

MINDGAUGE = [sys.executable, "-m", "mindgauge.app"]
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")


def monitor(capsys, *arguments):
    status = main(["monitor", *map(str, arguments), "--speed", "max", "--json"])
    out, err = capsys.readouterr()
    return status, [json.loads(line) for line in out.splitlines()], err


@pytest.fixture
def edf(tmp_path):
    writer = RecordingWriter(tmp_path / "in.edf", INFO)
    writer.mark(Marker(1.5, "go"))
    writer.mark(Marker(6, "block/2-back/high", 8))
    writer.write(Chunk(INFO, 0, COUNTS[:2600] / 1.95, np.zeros(2600, bool)))
    writer.close()
    return tmp_path / "in.edf"


def test_a_line_for_each_quarter_second_with_the_promised_keys(capsys):
    status, lines, _ = monitor(capsys, "simulator", "--seconds", 10)
    assert status == 0
    assert [line["t"] for line in lines] == list(np.arange(4, 10.01, 0.25))
    assert set(lines[0]) >= {"t", "workload", "level", "stress", "state", "message", "degraded"}
    for line in lines:
        assert (line["state"], line["simulated"], line["calibrated"]) == ("ok", True, False)
        assert line["level"] == ("high" if line["workload"] >= 50 else "low")


def test_recording_a_replay_copies_its_samples_and_markers(capsys, edf, tmp_path):
    _, first, _ = monitor(capsys, edf, "--record", tmp_path / "out.edf")
    original, copy = read_eeg(edf), read_eeg(tmp_path / "out.edf")
    np.testing.assert_array_equal(copy.samples_uv, original.samples_uv)
    assert copy.markers == original.markers
    assert monitor(capsys, tmp_path / "out.edf")[1] == first


def test_the_status_file_has_each_reading_once_and_in_order(capsys, tmp_path):
    _, lines, _ = monitor(capsys, "simulator", "--seconds", 200, "--record", tmp_path / "a.edf")
    with (tmp_path / "a.status.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    assert [float(row["time_s"]) for row in rows] == list(np.arange(0, 200.01, 0.25))
    assert [float(row["workload"]) for row in rows[16:]] == [line["workload"] for line in lines]


def test_alerts_go_to_standard_error(capsys, edf):
    _, _, err = monitor(capsys, edf, "--alert-high", 0, "--alert-seconds", 5)
    assert err.count("ALERT at 0:00:09.00: The uncalibrated index has stayed above baseline") == 1


def test_a_recording_is_never_overwritten(capsys, edf):
    before = edf.read_bytes()
    status, lines, err = monitor(capsys, "simulator", "--seconds", 5, "--record", edf)
    assert (status, lines, edf.read_bytes()) == (1, [], before)
    assert "never overwritten" in err


@pytest.mark.parametrize(
    "arguments",
    [["--speed", "0"], ["--speed", "nan"], ["--seconds", "-1"], ["--udp", "70000"], ["--what"]],
)
def test_a_bad_argument_gets_two_lines(capsys, arguments):
    with pytest.raises(SystemExit, match="2"):
        main(["monitor", "simulator", *arguments])
    assert len(capsys.readouterr().err.splitlines()) == 2


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help_with_examples(capsys, command):
    with pytest.raises(SystemExit, match="0"):
        main([command, "--help"])
    assert f"examples:\n  mindgauge {command}" in capsys.readouterr().out


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can be without a display")
def test_with_no_display_and_no_qt_open_runs_in_the_terminal():
    script = (
        "import sys; sys.modules['PyQt6'] = None\n"
        "from mindgauge.app import api\n"
        "from mindgauge.app.cli.main import main\n"
        "sys.exit(main(['open', 'simulator', '--seconds', '5', '--speed', 'max']))"
    )
    environment = {k: v for k, v in os.environ.items() if "DISPLAY" not in k and "QT_" not in k}
    result = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True)
    assert result.returncode == 0, result.stderr
    assert result.stdout.decode().count("uncalibrated (simulated)") == 5


def start_recording(path, **options):
    command = [*MINDGAUGE, "monitor", "simulator", "--speed", "8", "--json", "--record", path]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, **options)


@posix_only
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_a_signal_ends_the_file_with_every_sample(tmp_path, name):
    process = start_recording(tmp_path / "a.edf")
    first = process.stdout.readline()
    process.send_signal(getattr(signal, name))
    out, err = process.communicate(timeout=60)
    assert process.returncode == 0 and b"Traceback" not in err
    last = json.loads([first, *out.splitlines()][-1])
    assert len(read_eeg(tmp_path / "a.edf").samples_uv) >= last["t"] * 128


@posix_only
def test_a_reader_that_leaves_ends_the_file_properly(tmp_path):
    with start_recording(tmp_path / "a.edf") as process:
        process.stdout.readline()
        process.stdout.close()
        err = process.stderr.read()
    assert b"Recorded" in err and b"Traceback" not in err
    assert len(read_eeg(tmp_path / "a.edf").samples_uv) >= 4 * 128


@posix_only
def test_when_the_disk_fills_the_terminal_goes_on_elsewhere(tmp_path, home):
    import resource

    command = [*MINDGAUGE, "monitor", "simulator", "--speed", "max", "--seconds", "40"]
    result = subprocess.run(
        [*command, "--record", tmp_path / "a.edf"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (130_000, 130_000)),
        capture_output=True,
        text=True,
    )
    assert result.returncode == 1 and "Cannot write" in result.stderr
    assert result.stdout.splitlines()[-1].startswith("0:00:40.00")
    parts = [tmp_path / "a.edf", home / "recordings" / "a-continued.edf"]
    assert sum(len(read_eeg(path).samples_uv) for path in parts) == 40 * 128


@pytest.mark.parametrize("command", ["open", "monitor"])
def test_the_radio_delay_reaches_the_engine_with_no_display(monkeypatch, command):
    delays_s, start = [], Engine.start
    monkeypatch.setattr(Engine, "start", lambda e: (delays_s.append(e.radio_delay_s), start(e)))
    monkeypatch.setattr("mindgauge.app.cli.open.sys", SimpleNamespace(platform="linux"))
    monkeypatch.setattr("mindgauge.app.cli.open.DISPLAY_VARIABLES", ())
    assert main([command, "simulator", "--seconds=1", "--speed=max", "--radio-delay=70"]) == 0
    assert delays_s == [0.07]


def stand_in_source(monkeypatch, stream, kind="headset"):
    source = FedSource()
    source.stream, source.kind = stream, kind
    monkeypatch.setattr("mindgauge.app.engine.session.open_source", lambda *_, **__: (source, None))


@pytest.mark.parametrize("state", [LinkState.UNSUPPORTED, LinkState.SEVERAL_STREAMS])
def test_a_link_that_waiting_cannot_mend_ends_with_its_remedy(capsys, monkeypatch, state):
    def stream(stop):
        yield LinkStatus(state, "The cause.", "The remedy.")
        stop.wait(30)

    stand_in_source(monkeypatch, stream)
    status, _, err = monitor(capsys)
    assert status == 1 and err.endswith("mindgauge: The cause.\nThe remedy.\n")


@pytest.mark.parametrize(("source", "remedy"), [("headset", "doctor"), ("lsl:X", "Start it.")])
def test_only_a_silent_headset_is_sent_to_the_doctor(capsys, monkeypatch, source, remedy):
    stand_in_source(
        monkeypatch,
        lambda _: (s for s in [LinkStatus(LinkState.NO_STREAM, "", "Start it.")]),
        source.partition(":")[0],
    )
    status, _, err = monitor(capsys, source)
    assert status == 1 and remedy in err.splitlines()[-1]
    assert ("doctor" in err) is (source == "headset")


@pytest.mark.parametrize("days", [0, 1])
def test_a_replay_is_checked_by_its_date_and_alerts_either_way(capsys, edf, tmp_path, days):
    at = datetime.now(UTC) - timedelta(days=days)
    save_profile(replace(load_profile("stew"), wearer="P07", recorded=at), "P07")
    alerting = ("--alert-high", 0, "--alert-seconds", 2)
    _, lines, err = monitor(capsys, edf, "--profile", "P07", *alerting)
    assert all(line["checked"] is (days == 0) for line in lines)
    doubt = " (unchecked profile)" if days else ""
    assert f"stayed high for 2 s{doubt}." in err
    assert ("Not checked" in err, "% held out" in err) == (days == 1, days == 0)
    with Monitor(edf, profile="P07", speed=None) as running:
        assert {estimate.checked for estimate in running} == {days == 0}
    main(["report", str(edf), "--profile", "P07", "-o", str(tmp_path / "report.html")])
    assert ("not checked that day" in (tmp_path / "report.html").read_text("utf-8")) == bool(days)


def test_uncalibrated_lines_never_say_high_or_low(capsys):
    alerting = ["--alert-high", "0", "--alert-seconds", "2"]
    main(["monitor", "simulator", "--seconds", "20", "--speed", "max", *alerting])
    out, err = capsys.readouterr()
    assert "above baseline for 2 s" in err
    assert not {"high", "low"} & set((out + err).lower().split())


def test_the_first_line_says_simulated_while_its_chunk_is_still_being_analysed(capsys, monkeypatch):
    printed, watch = Event(), AlertWatch.on_estimate
    monkeypatch.setattr(terminal, "print_json", lambda line: (print_json(line), printed.set()))
    monkeypatch.setattr(AlertWatch, "on_estimate", lambda *a: printed.wait(30) and watch(*a))
    assert monitor(capsys, "simulator", "--seconds", 5)[1][0]["simulated"]


def test_two_dongles_at_the_start_are_refused_with_their_serials(capsys, monkeypatch):
    RealTimeHidapi(FakeDongle(serial="SN-1"), FakeDongle(serial="SN-2")).install(monkeypatch)
    assert main(["monitor", "--seconds", "1"]) == 1
    assert "Pick one with --serial: SN-1, SN-2." in capsys.readouterr().err


def test_two_spare_dongles_at_once_do_not_end_a_recording(capsys, monkeypatch, tmp_path):
    own = FakeDongle(on_air(30), plugged=((0, 1.5), (4, np.inf)))
    spares = [FakeDongle(serial=serial, plugged=((2.5, 4),)) for serial in ("SN-1", "SN-2")]
    RealTimeHidapi(own, *spares).install(monkeypatch)
    assert main(["monitor", "--seconds", "5", "--record", str(tmp_path / "shift.edf")]) == 0
    assert "2 dongles are plugged in" in capsys.readouterr().err
    assert open_recording(tmp_path / "shift.edf").duration_s == 5
