import pytest

from mindgauge.app.api import Monitor, send_marker
from mindgauge.app.engine.connections import ConnectionSettings
from mindgauge.app.engine.session import Session, SessionRequest
from mindgauge.app.errors import InputError
from mindgauge.app.storage.recordings import open_recording
from support.fed import wait_until


def run(request):
    session = Session(request)
    session.prepare()
    session.engine.start()
    return session


def test_a_replay_comes_and_goes_beside_a_session_that_records(tmp_path):
    first, second = tmp_path / "first.edf", tmp_path / "second.edf"
    maker = run(SessionRequest("simulator", speed=None, seconds=6, record=first))
    wait_until(lambda: maker.engine.finished)
    assert maker.stop() == [first]

    request = SessionRequest(
        "simulator", profile="stew", record=second, connections=ConnectionSettings()
    )
    live = run(request)
    try:
        wait_until(lambda: live.engine.info)
        replay = run(SessionRequest(str(first), speed=None))
        send_marker("during")
        wait_until(lambda: replay.engine.finished)
        assert replay.stop() == []
        assert (replay.engine.snapshot().t, replay.engine.profile) == (6, None)
        assert replay.engine.markers() == []
        send_marker("after")
        t_s = live.engine.snapshot().t
        wait_until(lambda: live.engine.snapshot().t > t_s + 0.3)
    finally:
        files = live.stop()
    assert files == [second]
    assert [marker.text for marker in open_recording(second).markers] == ["during", "after"]


def test_a_program_that_gives_an_empty_profile_is_not_left_uncalibrated():
    with pytest.raises(InputError, match="give None"):
        Monitor("simulator", profile="")
