"""Passes markers from other programs to a running Mindgauge through a folder.

A folder needs no port and no setting, works the same on every system, and is the user's alone.
Each note carries the time at which it was sent, so how soon it is collected does not matter.

An inbox shows that it is alive by touching a file. That cannot tell a crash from a stall, so it
also holds a lock where the disk has locks, which the system lets go of only when the program dies.
"""

import json
import math
import os
import shutil
import time
import uuid
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from typing import TypeVar

from ...errors import InputError
from ..disk.folders import inbox_folder
from ..disk.locks import locked

VERSION = 1
ALIVE_S = 10.0
ABANDONED_S = 7 * 24 * 3600.0
LARGEST_NOTE_BYTES = 4_000_000
LONGEST_TEXT = 100_000
"""More than a recording keeps of a text, and few enough characters to fit in a note."""
LONGEST_S = 1e9
"""Beyond this, a marker's end would be lost in rounding."""
HELD_S = 1.0
"""How long to wait for a file. On Windows, a virus scanner holds each new one briefly."""

_Result = TypeVar("_Result")


def check_last(last_s: float) -> None:
    """Refuse a length that no marked period can have."""
    if not 0 <= last_s <= LONGEST_S:
        raise InputError(
            f"Cannot mark the last {last_s} s. Give a number of seconds from 0 to {LONGEST_S:,.0f}."
        )


def post(text: str, at: float, duration_s: float = 0.0) -> list[Path]:
    """Leave the marker with each running Mindgauge. A note vanishes when it is collected."""
    check_last(duration_s)
    text = str(text)[:LONGEST_TEXT]
    content = json.dumps({"version": VERSION, "text": text, "at": at, "duration_s": duration_s})
    notes = []
    for folder in filter(is_alive, _inboxes()):
        draft = folder / f"{uuid.uuid4().hex}.draft"
        with suppress(FileNotFoundError):  # that program has just quit
            draft.write_text(content, encoding="ascii")
            notes.append(_patiently(partial(draft.replace, draft.with_suffix(".json"))))
    return notes


def is_alive(folder: Path) -> bool:
    """Whether the program that owns this inbox still runs, even if it is busy or suspended."""
    with suppress(FileNotFoundError):
        if (folder / "locked").exists():
            with suppress(TimeoutError), locked(folder / "lock", 0):
                # Its owner has died. Say so to other senders, including those that know no locks.
                os.utime(folder / "alive", (time.time() - ALIVE_S,) * 2)
                (folder / "locked").unlink()
            if (folder / "locked").exists():
                return True
    return _age_s(folder) < ALIVE_S


class Inbox:
    def __init__(self) -> None:
        for folder in _inboxes():
            if ABANDONED_S < _age_s(folder) < math.inf:
                shutil.rmtree(folder, ignore_errors=True)
        self._folder = inbox_folder() / uuid.uuid4().hex
        self.n_unread = 0
        """How many notes another program still held when the folder was last emptied."""
        self.n_spoilt = 0
        """How many notes held no marker when the folder was last emptied."""
        self._taken: set[str] = set()
        """The names of the notes that were read, and could not be removed yet."""
        self._beat_due_s = 0.0
        self._show_alive()
        self._lock = ExitStack()
        self._lock.enter_context(locked(self._folder / "lock", 0))
        try:
            with locked(self._folder / "lock", 0):
                pass  # this disk has no locks
        except TimeoutError:
            _patiently((self._folder / "locked").touch)

    def collect(self) -> list[tuple[float, str, float]]:
        """The time, text and duration of each new marker, oldest first."""
        self._show_alive()
        return self._empty(self._folder)

    def _empty(self, folder: Path) -> list[tuple[float, str, float]]:
        markers = []
        self.n_unread = self.n_spoilt = 0
        for path in [path for path in folder.iterdir() if path.suffix == ".json"]:
            if path.name not in self._taken:
                try:
                    markers.append(_patiently(partial(_read, path)))
                except FileNotFoundError:
                    continue
                except (ValueError, KeyError, TypeError, OverflowError, RecursionError):
                    self.n_spoilt += 1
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
            with self._lock:  # Windows cannot rename a folder in which a file is open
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


def _read(path: Path) -> tuple[float, str, float]:
    if path.stat().st_size > LARGEST_NOTE_BYTES:
        raise ValueError("too large")
    note = json.loads(path.read_bytes())
    at, duration_s = float(note["at"]), float(note["duration_s"])
    if not (math.isfinite(at) and 0 <= duration_s <= LONGEST_S):
        raise ValueError("no time")
    return at, str(note["text"]), duration_s


def _patiently(action: Callable[[], _Result]) -> _Result:
    deadline_s = time.monotonic() + HELD_S
    while time.monotonic() < deadline_s:
        with suppress(PermissionError):
            return action()
        time.sleep(0.02)
    return action()


def _inboxes() -> list[Path]:
    return [sign.parent for sign in inbox_folder().glob("*/alive")]


def _age_s(folder: Path) -> float:
    """How long ago an inbox last showed that it is alive."""
    try:
        return abs(time.time() - (folder / "alive").stat().st_mtime)
    except FileNotFoundError:
        return math.inf
