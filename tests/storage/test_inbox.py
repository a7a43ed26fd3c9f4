"""The marker inbox while a virus scanner holds its files, as happens on Windows."""

import math
from pathlib import Path

import pytest

from mindgauge.app.engine.links.folder import FolderInput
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
