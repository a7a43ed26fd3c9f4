"""The marker inbox with a virus scanner, a stall, a crash and bad input."""

import json
import math
import os
import subprocess
import sys
import time
from contextlib import nullcontext, suppress
from pathlib import Path

import pytest

from mindgauge.app.api import Monitor, send_marker
from mindgauge.app.cli import mark
from mindgauge.app.cli.main import main
from mindgauge.app.engine.links.folder import FolderInput
from mindgauge.app.errors import InputError
from mindgauge.app.storage.markers import inbox


@pytest.fixture
def hold(monkeypatch):
    """Make a method of Path fail so many times, for one file or for all."""
    monkeypatch.setattr(inbox, "HELD_S", 0.05)

    def hold(method, held=None, times=math.inf):
        real, refusals = getattr(Path, method), []

        def refuse(path, *arguments, **options):
            if (held is None or path.name == held.name) and len(refusals) < times:
                refusals.append(path)
                raise PermissionError(13, "In use by another process")
            return real(path, *arguments, **options)

        monkeypatch.setattr(Path, method, refuse)
        return lambda: monkeypatch.setattr(Path, method, real)

    return hold


def post_three():
    return [inbox.post(text, at)[0] for at, text in enumerate("abc")]


def texts(markers):
    return "".join(text for _, text, _ in markers)


@pytest.mark.parametrize("method", ["replace", "read_bytes", "unlink", "rename", "touch"])
def test_a_brief_hold_at_any_step_loses_nothing(hold, method):
    hold(method, times=1)
    box = inbox.Inbox()
    post_three()
    assert texts(box.close()) == "abc"


def test_a_note_that_cannot_be_read_waits_and_keeps_no_other_waiting(hold):
    box, notes = inbox.Inbox(), post_three()
    release = hold("read_bytes", notes[1])
    assert texts(box.collect()) == "ac"
    assert notes[1].exists()  # so its sender does not report success
    release()
    assert texts(box.collect()) == "b"


def test_a_note_that_cannot_be_removed_counts_once(hold):
    box, notes = inbox.Inbox(), post_three()
    release = hold("unlink", notes[1])
    assert texts(box.collect() + box.collect()) == "abc"
    release()
    assert box.collect() == [] and not notes[1].exists()


def test_a_note_that_is_held_to_the_end_is_reported(hold, fed_engine):
    link = FolderInput(fed_engine)
    hold("read_bytes", post_three()[1])
    link.close()
    assert any("1 of the markers" in notice.text for notice in fed_engine.take_notices())


def age(box_note, seconds):
    os.utime(box_note.parent / "alive", (time.time() - seconds,) * 2)


def test_a_stalled_program_gets_a_marker_once_and_its_sender_is_told_so(monkeypatch, capsys):
    monkeypatch.setattr(mark, "PATIENCE_S", 0.05)
    box = inbox.Inbox()
    age(inbox.post("a", 0)[0], 60)
    assert main(["mark", "b"]) == 0 and "Do not send it again" in capsys.readouterr().err
    assert send_marker("c")
    assert texts(box.close()) == "abc"


def test_a_crash_is_known_at_once():
    code = "from mindgauge.app.storage.markers import Inbox; box = Inbox(); print(); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-uc", code], **pipes) as program:
        program.stdout.readline()
        assert send_marker("before")
        program.kill()
    assert not send_marker("after") and main(["mark", "after"]) == 1


def test_an_inbox_without_a_lock_is_alive_while_it_says_so(monkeypatch):
    monkeypatch.setattr(inbox, "locked", lambda *_: nullcontext())
    box = inbox.Inbox()
    [note] = inbox.post("a", 0)
    assert json.loads(note.read_text()) == {"version": 1, "text": "a", "at": 0, "duration_s": 0}
    age(note, 11)
    assert not send_marker("b") and texts(box.close()) == "a"


@pytest.mark.parametrize("last_s", [math.nan, math.inf, -1, 1e300])
def test_a_period_that_has_no_length_is_refused_on_every_way_in(last_s):
    box = inbox.Inbox()
    for send in (send_marker, Monitor("simulator").mark):
        with pytest.raises(InputError, match="Give a number of seconds"):
            send("a", last_s=last_s)
    with suppress(SystemExit):
        assert main(["mark", "a", f"--last={last_s}"]) == 1
    assert not box.close()


@pytest.mark.parametrize("times", ["NaN, 0", "1, NaN", "1, -1", "null, 0", f"1{'0' * 400}, 0"])
def test_another_programs_note_without_a_time_is_left_out_and_told(fed_engine, times):
    link, (at, duration_s) = FolderInput(fed_engine), times.split(",")
    [note] = inbox.post("spoilt", 0)
    note.write_text(f'{{"version": 1, "text": "a", "at": {at}, "duration_s": {duration_s}}}')
    inbox.post("long" * 2_000_000, 0)
    link.close()
    assert [marker.text[:4] for marker in fed_engine.markers()] == ["long"]
    assert "left out" in fed_engine.take_notices()[0].text
