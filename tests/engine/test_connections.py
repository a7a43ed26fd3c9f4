import json
import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import pytest

from mindgauge.app.api import send_marker
from mindgauge.app.cli.main import main
from mindgauge.app.engine.connections import Connections, ConnectionSettings
from mindgauge.app.engine.links import udp
from mindgauge.app.engine.links.marker_input import InputThread
from mindgauge.app.engine.links.serial_port import SerialInput
from mindgauge.app.engine.snapshot import Life
from mindgauge.app.errors import InputError
from mindgauge.app.storage.markers import inbox
from mindgauge.app.storage.recordings import open_recording
from support.fed import press_stop, wait_until

TEXTS = ["плавание", "刺激 🧠", "<b>=1+1</b>", "long " * 60 + "end"]


def free_port():
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def texts(engine, n):
    wait_until(lambda: len(engine.markers()) >= n)
    return sorted(marker.text for marker in engine.markers())


def test_nothing_listens_unless_asked(fed_engine):
    import psutil

    before = psutil.Process().net_connections()
    with Connections(fed_engine):
        assert psutil.Process().net_connections() == before


def test_a_burst_by_udp_comes_back_whole_from_the_file(fed_engine, tmp_path):
    port, sent = free_port(), [*TEXTS, *(f"n{n}" for n in range(196))]
    fed_engine.start_recording(tmp_path / "a.edf")
    fed_engine.feed(2)
    with (
        Connections(fed_engine, ConnectionSettings(udp_port=port)),
        socket.socket(type=socket.SOCK_DGRAM) as sender,
    ):
        for text in sent:
            sender.sendto(f"{text}\n".encode(), ("127.0.0.1", port))
        assert texts(fed_engine, 200) == sorted(sent)
    fed_engine.feed(1)
    markers = open_recording(press_stop(fed_engine)[0]).markers
    assert sorted(marker.text for marker in markers) == sorted(sent)
    assert all(1.5 < marker.onset_s <= 2 for marker in markers)  # the engine's clock stands still


def send_while_stalled(engine, n, stall_s=0.0):
    port = free_port()
    with closing(udp.UdpInput(engine, port)), socket.socket(type=socket.SOCK_DGRAM) as sender:
        time.sleep(0.05)  # Linux takes a moment to begin stamping
        for k in range(n):
            sender.sendto(str(k).encode(), ("127.0.0.1", port))
        time.sleep(stall_s)
    return engine.markers(), " ".join(notice.text for notice in engine.take_notices())


@pytest.mark.parametrize("on_linux", {udp.ON_LINUX, False})
def test_udp_markers_that_the_system_drops_are_told(fed_engine, monkeypatch, on_linux):
    monkeypatch.setattr(udp, "ON_LINUX", on_linux)
    monkeypatch.setattr(udp, "BUFFER_BYTES", 1 << 13)
    markers, told = send_while_stalled(fed_engine, 20_000)
    assert (f"{20_000 - len(markers):,} of the" if on_linux else "may have been lost") in told


@pytest.mark.parametrize("on_linux", {udp.ON_LINUX, False})
def test_a_udp_marker_keeps_its_time_in_a_stall_or_is_told_late(fed_engine, monkeypatch, on_linux):
    monkeypatch.setattr(udp, "ON_LINUX", on_linux)
    fed_engine.feed(5)
    [marker], told = send_while_stalled(fed_engine, 1, stall_s=0.6)
    assert (3 < marker.onset_s <= 4.4 and not told) if on_linux else "late by up to" in told


def test_a_port_in_use_is_named(fed_engine):
    settings = ConnectionSettings(udp_port=free_port())
    with Connections(fed_engine, settings), pytest.raises(InputError, match="Pick another"):
        Connections(fed_engine, settings).start()


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_each_serial_byte_is_a_marker_and_a_lost_port_is_told(fed_engine):
    sender, port = os.openpty()
    with Connections(fed_engine, ConnectionSettings(serial_port=os.ttyname(port))):
        with pytest.raises(InputError, match="not in use"):  # it would take some of the bytes
            Connections(fed_engine, ConnectionSettings(serial_port=os.ttyname(port))).start()
        os.write(sender, bytes([1, 0, 10, 13, 17, 255]))
        assert texts(fed_engine, 5) == ["1", "10", "13", "17", "255"]
        fed_engine.take_notices()
        os.close(sender)
        os.close(port)
        assert "have stopped" in wait_until(fed_engine.take_notices)[0].text


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_serial_marker_that_waited_through_a_stall_is_told_late(fed_engine):
    sender, port = os.openpty()
    with closing(SerialInput(os.ttyname(port), 9600)) as link:
        os.write(sender, b"1")
        time.sleep(0.6)
        link.poll(fed_engine)
    os.close(sender)
    os.close(port)
    assert "late by up to" in fed_engine.take_notices()[0].text


def test_markers_that_come_back_take_the_place_of_the_warning(fed_engine):
    faults = [OSError("unplugged")]

    def poll(engine):
        if faults:
            raise faults.pop()
        time.sleep(0.01)

    port, notices = SimpleNamespace(name="COM3", poll=poll, close=lambda: None), []
    with closing(InputThread(port, fed_engine)):
        while len(notices) < 2:
            notices += wait_until(fed_engine.take_notices)
    stopped, back = notices
    assert stopped.matter == back.matter and stopped.life is Life.MATTER
    assert "may be missing" in back.text and back.life is Life.KEPT


def test_a_missing_serial_port_is_named(fed_engine, tmp_path):
    with pytest.raises(InputError, match="Cannot open serial port"):
        Connections(fed_engine, ConnectionSettings(serial_port=str(tmp_path / "none"))).start()


def test_a_posted_marker_lands_where_it_was_sent_however_late_it_is_collected(fed_engine):
    fed_engine.feed(3)
    sent_s = fed_engine.clock()
    fed_engine.feed(3)
    with Connections(fed_engine):
        inbox.post("late", sent_s, 1.5)
        [marker] = wait_until(fed_engine.markers)
    assert (marker.onset_s, marker.duration_s) == pytest.approx((3, 1.5))


def test_mark_and_send_marker_reach_a_running_program_and_say_when_none_runs(fed_engine, capsys):
    with Connections(fed_engine):
        assert main(["mark", TEXTS[0]]) == 0
        assert send_marker(TEXTS[1])
        assert texts(fed_engine, 2) == sorted(TEXTS[:2])
    assert not send_marker("nobody")
    assert main(["mark", "nobody"]) == 1
    assert "No running Mindgauge" in capsys.readouterr().err


def seen_by(peer, *arguments):
    """liblsl multicasts, so it runs where there is no network but a loopback of its own."""
    alone = [
        "unshare",
        "--net",
        "--map-root-user",
        "sh",
        "-ec",
        'ip link set lo up; exec "$@"',
        "-",
    ]
    if not shutil.which("unshare") or subprocess.run([*alone, "true"]).returncode:
        pytest.skip("needs a network namespace of its own: Linux, unshare and ip")
    tests = Path(__file__).parent.parent
    result = subprocess.run(
        [*alone, sys.executable, "-m", f"support.{peer}", *arguments],
        env={**os.environ, "PYTHONPATH": str(tests)},
        capture_output=True,
        timeout=120,
    )
    assert result.returncode == 0, result.stderr.decode()
    assert b"INFO|" not in result.stderr  # liblsl's own log
    return json.loads(result.stdout)


def test_an_lsl_sender_that_quits_and_comes_back_is_recorded_in_one_exact_file(tmp_path):
    seen = seen_by("lsl_source_peer", tmp_path / "a.edf")
    assert seen["rate_hz"] == 256 and seen["slip"] < 0.5
    assert seen["marker_errors"] == pytest.approx([0, 0], abs=1.5)
    assert not [name for name in seen["listed"] if name.startswith("Mindgauge")]


def test_another_mindgauge_is_a_source_with_its_contact_and_stays_simulated():
    seen = seen_by("lsl_source_peer")
    assert seen["simulated"] and max(seen["contact"]) == 4


def test_lsl_markers_come_from_senders_that_exit_at_once_and_from_the_vendors_stream():
    seen = seen_by("lsl_marker_peer")
    assert seen == pytest.approx({"a": 0, "b": 0, "c": 0, "no id": 0, "7": -0.4}, abs=0.02)


def test_lsl_is_not_loaded_until_it_is_chosen():
    code = "import sys, mindgauge.app.views.application; sys.exit('pylsl' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_lsl_carries_markers_in_and_everything_out():
    seen = seen_by("lsl_peer")
    assert seen["labels"][:2] == ["AF3", "F7"] and seen["units"] == ["microvolts"] * 14
    assert seen["rate_hz"] == 128
    assert seen["largest_error_uv"] < 0.001
    assert seen["markers_in_engine"] == seen["markers_heard"] == ["刺激"]
    assert abs(seen["marker_stamp_error_s"]) < 1 / 128
    assert 0 <= seen["workload"] <= 100
