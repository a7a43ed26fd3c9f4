"""Finds a run that a data set holds already, by its samples, since names and headers get edited."""

from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..storage.formats.edf.header import read_header
from ..storage.recording import Recording
from ..storage.recordings import open_part

_START_BYTES = 256


class Twins:
    def __init__(self, edfs: Iterable[Path]) -> None:
        self._by_start: defaultdict[bytes, list[Path]] = defaultdict(list)
        for path in edfs:
            with suppress(InputError, OSError):  # another program's run, or one not fetched yet
                self.add(path)

    def add(self, edf: Path) -> None:
        self._by_start[_first_samples(edf)].append(edf)

    def holding(self, edf: Path) -> Path | None:
        """A run that has every sample of this one."""
        for other in self._by_start[_first_samples(edf)]:
            with suppress(InputError):
                if _holds(open_part(other), open_part(edf)):
                    return other
        return None

    def begun_in(self, edf: Path) -> Path | None:
        """A run that was exported while this one was still being recorded."""
        for other in self._by_start[_first_samples(edf)]:
            with suppress(InputError):
                if _holds(open_part(edf), open_part(other)):
                    return other
        return None


def _first_samples(edf: Path) -> bytes:
    with edf.open("rb") as file:
        file.seek(read_header(edf).size)
        return file.read(_START_BYTES)


def _holds(whole: Recording, piece: Recording) -> bool:
    if piece.info.simulated and (whole.start, whole.details) != (piece.start, piece.details):
        return False  # the simulator can make the same signal twice
    return all(
        np.array_equal(chunk.samples_uv, whole.read(chunk.first_index, chunk.end_index).samples_uv)
        for chunk in piece.chunks()
    )
