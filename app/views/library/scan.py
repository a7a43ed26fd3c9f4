"""Reads a folder of recordings on a thread, so that the window never waits for a disk."""

from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from pathlib import Path
from queue import SimpleQueue
from threading import Event, Thread

import numpy as np

from ....models.figures import Figures, as_array, figures_of
from ...errors import InputError
from ...offline.readings import wearers_of
from ...storage.datasets import is_table
from ...storage.recordings import (
    Listing,
    candidates_in,
    describe,
    grouped,
    once_each,
    open_part,
)

MOST_FILES = 5000


@dataclass(frozen=True)
class Workload:
    """What a listed recording's stored readings come to."""

    path: Path
    figures: Figures
    wearers: tuple[str, ...]
    """Those whose own profiles gave them."""


class Scan:
    """It finds every listing first, and then their workloads, which take much longer."""

    def __init__(self, folder: Path) -> None:
        self.too_many = False
        self._found: SimpleQueue[Listing | Workload] = SimpleQueue()
        self._stop, self._listed = Event(), Event()
        # A daemon, so that a drive that does not answer cannot keep the program from ending.
        self._thread = Thread(target=self._run, args=(folder,), name="list", daemon=True)
        self._thread.start()

    @property
    def has_listed(self) -> bool:
        return self._listed.is_set() and self._found.empty()

    @property
    def is_done(self) -> bool:
        return not self._thread.is_alive() and self._found.empty()

    def take(self, most: int) -> list[Listing | Workload]:
        return [self._found.get() for _ in range(min(most, self._found.qsize()))]

    def stop(self) -> None:
        self._stop.set()

    def _run(self, folder: Path) -> None:
        files = list(islice(candidates_in(folder), MOST_FILES + 1))
        self.too_many = len(files) > MOST_FILES
        files = [path for path in once_each(files[:MOST_FILES]) if not _lists_others(path)]
        listings = []
        for parts in sorted(grouped(files), key=_changed_at, reverse=True):
            if self._stop.is_set():
                return
            listings.append(describe(parts))
            self._found.put(listings[-1])
        self._listed.set()
        for listing in listings:
            if listing.usable is not None and not self._stop.is_set():
                with suppress(InputError, OSError):  # whoever opens it is told why not
                    self._found.put(_workload(listing.files, _changed_at(list(listing.files))))


@lru_cache(MOST_FILES)
def _workload(files: tuple[Path, ...], changed_at: float) -> Workload:
    """The parts are laid end to end, since the time between them changes no mean."""
    readings, wearers, end_s = [], [], 0.0
    for part in map(open_part, files):
        readings.append(as_array(part.stored_gauge.readings if part.stored_gauge else ()))
        readings[-1]["t"] += end_s
        wearers += wearers_of(part)
        end_s += part.duration_s
    return Workload(files[0], figures_of(np.concatenate(readings), 0, end_s), tuple(wearers))


def _lists_others(path: Path) -> bool:
    """As a dataset.csv and a table of results do."""
    with suppress(OSError):
        return path.suffix.lower() == ".csv" and is_table(path)
    return False


def _changed_at(parts: list[Path]) -> float:
    with suppress(OSError):
        return parts[-1].stat().st_mtime
    return 0.0
