"""Reads a folder of recordings on a thread, so that the window never waits for a disk."""

from contextlib import suppress
from itertools import islice
from pathlib import Path
from queue import SimpleQueue
from threading import Event, Thread

from ...storage.recordings import Listing, candidates_in, describe, grouped, once_each

MOST_FILES = 5000


class Scan:
    def __init__(self, folder: Path) -> None:
        self.too_many = False
        self._found: SimpleQueue[Listing] = SimpleQueue()
        self._stop = Event()
        # A daemon, so that a drive that does not answer cannot keep the program from ending.
        self._thread = Thread(target=self._run, args=(folder,), name="list", daemon=True)
        self._thread.start()

    @property
    def is_done(self) -> bool:
        return not self._thread.is_alive() and self._found.empty()

    def take(self, most: int) -> list[Listing]:
        return [self._found.get() for _ in range(min(most, self._found.qsize()))]

    def stop(self) -> None:
        self._stop.set()

    def _run(self, folder: Path) -> None:
        files = list(islice(candidates_in(folder), MOST_FILES + 1))
        self.too_many = len(files) > MOST_FILES
        files = [path for path in once_each(files[:MOST_FILES]) if path.name != "dataset.csv"]
        for parts in sorted(grouped(files), key=_changed_at, reverse=True):
            if self._stop.is_set():
                return
            self._found.put(describe(parts))


def _changed_at(parts: list[Path]) -> float:
    with suppress(OSError):
        return parts[-1].stat().st_mtime
    return 0.0
