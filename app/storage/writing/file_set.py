"""An EDF and its side files, which are kept whole and under one name while they are written."""

import itertools
import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from ...errors import InputError
from ..disk.names import free_path, safe_name, set_aside
from ..recording import Details
from ..recordings.identity import edf_key
from ..recordings.side_files.details_file import details_file_path
from ..recordings.side_files.marker_file import marker_file_path, read_marker_file
from ..recordings.side_files.status import status_path
from ..recordings.side_files.trials import trials_path
from .own_file import OwnFile

Naming = Callable[[Path], Path]
"""Gives a side file's path from the EDF's."""


def new_recording_path(folder: Path, details: Details, simulated: bool = False) -> Path:
    """A path such as 2026-03-01_091205_P07_pilot.edf, which no recording or side file has yet."""
    words = (
        f"{datetime.now():%Y-%m-%d_%H%M%S}",
        safe_name(details.participant),
        safe_name(details.study),
        "simulated" if simulated else "",
    )
    stem = "_".join(word for word in words if word)
    taken = {path.name.partition(".")[0].casefold() for path in folder.glob("*")}
    stems = itertools.chain([stem], (f"{stem}_{n}" for n in itertools.count(2)))
    return folder / f"{next(stem for stem in stems if stem.casefold() not in taken)}.edf"


def clear_side_names(path: Path) -> None:
    """Side files that have outlived their recording must not pass for a new one's."""
    for naming in (status_path, marker_file_path, details_file_path, trials_path):
        set_aside(naming(path))


class FileSet:
    def __init__(self, edf: OwnFile, tell: Callable[[str], None]) -> None:
        self.edf = edf
        self.sides: dict[Naming, OwnFile] = {}
        self._tell = tell

    def __iter__(self) -> Iterator[OwnFile]:
        return iter([self.edf, *self.sides.values()])

    def restore(self) -> None:
        """Make again each file that is not as we left it, and tell the user.

        What was put in its place is kept. Another EDF keeps the name too, and ours takes a new one.
        """
        path = self.edf.path
        if not self.edf.is_as_left():
            if os.path.lexists(path):
                self.move(free_path(path))
                return
            self.edf.put_at(path)
            self._tell_restored(path)
        for naming, file in self.sides.items():
            if file.keeps_copy and (file.path != naming(path) or not file.is_as_left()):
                file.close()  # Windows cannot rename a file that is open
                aside = set_aside(naming(path))
                file.put_at(naming(path))
                self._tell_restored(file.path, aside)

    def move(self, path: Path) -> None:
        """Make all the files again under a free name, since the old place no longer has them."""
        old = self.edf.path
        is_replaced = os.path.lexists(old) and not self.edf.is_as_left()
        self.edf.put_at(path)
        self._tell(
            f"{old} was changed or replaced during the recording, and is left as it is. "
            f"The whole recording is now {path}."
            if is_replaced
            else f"All that was recorded to {old} is now in {path}."
        )
        clear_side_names(path)
        for naming, file in self.sides.items():
            file.put_at(naming(path))
        with suppress(OSError, InputError):  # the user may have edited the markers meanwhile
            if read_marker_file(marker_file_path(old)).edf_key == edf_key(path):
                shutil.move(marker_file_path(old), marker_file_path(path))

    def _tell_restored(self, path: Path, aside: Path | None = None) -> None:
        what = "changed or replaced" if aside else "deleted or moved"
        kept = f" What was in its place is now {aside.name}." if aside else ""
        self._tell(
            f"{path} was {what} during the recording, and has been written again, whole.{kept}"
        )
