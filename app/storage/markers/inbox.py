"""Passes markers from other programs to a running Mindgauge through a folder.

A folder needs no port and no setting, works the same on every system, and is the user's alone.
Each note carries the time at which it was sent, so how soon it is collected does not matter.
"""

import json
import math
import shutil
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TypeVar

from ..disk.folders import inbox_folder

VERSION = 1
ALIVE_S = 10.0
ABANDONED_S = 7 * 24 * 3600.0
LARGEST_NOTE_BYTES = 4_000_000
HELD_S = 1.0
"""How long to wait for a file. On Windows, a virus scanner holds each new one briefly."""

_Result = TypeVar("_Result")


def post(text: str, at: float, duration_s: float = 0.0) -> list[Path]:
    """Leave the marker with each running Mindgauge. A note vanishes when it is collected."""
    content = json.dumps({"version": VERSION, "text": text, "at": at, "duration_s": duration_s})
    notes = []
    for folder in _inboxes(0, ALIVE_S):
        draft = folder / f"{uuid.uuid4().hex}.draft"
        with suppress(FileNotFoundError):  # that program has just quit
            draft.write_text(content, encoding="ascii")
            notes.append(_patiently(partial(draft.replace, draft.with_suffix(".json"))))
    return notes


class Inbox:
    def __init__(self) -> None:
        for folder in _inboxes(ABANDONED_S, math.inf):
            shutil.rmtree(folder, ignore_errors=True)
        self._folder = inbox_folder() / uuid.uuid4().hex
        self.n_unread = 0
        """How many notes another program still held when the folder was last emptied."""
        self._taken: set[str] = set()
        """The names of the notes that were read, and could not be removed yet."""
        self._beat_due_s = 0.0
        self._show_alive()

    def collect(self) -> list[tuple[float, str, float]]:
        """The time, text and duration of each new marker, oldest first."""
        self._show_alive()
        return self._empty(self._folder)

    def _empty(self, folder: Path) -> list[tuple[float, str, float]]:
        markers = []
        self.n_unread = 0
        for path in [path for path in folder.iterdir() if path.suffix == ".json"]:
            if path.name not in self._taken:
                try:
                    markers += _patiently(partial(_read, path))
                except OSError:  # the note stays for the next time
                    self.n_unread += 1
                    continue
                self._taken.add(path.name)
            with suppress(OSError):
                path.unlink(missing_ok=True)
                self._taken.remove(path.name)
        return sorted(markers)

    def close(self) -> list[tuple[float, str, float]]:
        """Returns the last markers. The folder is renamed first, so that no more can arrive."""
        folder, markers = self._folder, []
        with suppress(OSError):
            _patiently((folder / "alive").unlink)
            folder = _patiently(partial(folder.rename, folder.with_suffix(".closed")))
        with suppress(OSError):
            markers = self._empty(folder)
        shutil.rmtree(folder, ignore_errors=True)
        return markers

    def _show_alive(self) -> None:
        if time.time() >= self._beat_due_s or time.time() < self._beat_due_s - ALIVE_S:
            self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            _patiently((self._folder / "alive").touch)
            self._beat_due_s = time.time() + ALIVE_S / 4


def _read(path: Path) -> list[tuple[float, str, float]]:
    """The note's marker, or nothing if the file is no note."""
    with suppress(ValueError, KeyError, TypeError, FileNotFoundError):
        if path.stat().st_size <= LARGEST_NOTE_BYTES:
            note = json.loads(path.read_bytes())
            return [(float(note["at"]), str(note["text"]), float(note["duration_s"]))]
    return []


def _patiently(action: Callable[[], _Result]) -> _Result:
    deadline_s = time.monotonic() + HELD_S
    while time.monotonic() < deadline_s:
        with suppress(PermissionError):
            return action()
        time.sleep(0.02)
    return action()


def _inboxes(least_age_s: float, most_age_s: float) -> list[Path]:
    found = []
    for sign in inbox_folder().glob("*/alive"):
        with suppress(FileNotFoundError):
            if least_age_s <= abs(time.time() - sign.stat().st_mtime) < most_age_s:
                found.append(sign.parent)
    return found
