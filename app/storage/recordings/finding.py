"""Finds the files in and below a folder that may be recordings."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from ..formats import PLAIN, RECORDING_ENDINGS, ending_of, must_be_recording
from .side_files.paths import is_side_file

BIDS_DESCRIPTION = "dataset_description.json"


def recordings_in(folder: Path) -> list[Path]:
    """If any file is in a format made for EEG, plain tables are taken for notes and left out."""
    files = list(candidates_in(folder)) or list(candidates_in(folder, enter_bids=True))
    if any(map(must_be_recording, files)):
        files = [path for path in files if ending_of(path) not in PLAIN]
    return once_each(files)


def candidates_in(folder: Path, *, enter_bids: bool = False) -> Iterator[Path]:
    """A BIDS data set below the folder is passed over, since it holds copies."""
    for place, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith(".")]
        if BIDS_DESCRIPTION in names and Path(place) != folder and not enter_bids:
            folders.clear()
            continue
        for path in (Path(place, name) for name in names):
            if (
                ending_of(path)
                and not path.name.startswith(("._", "~$"))  # left by macOS and Excel
                and path.is_file()
                and not is_side_file(path)
            ):
                yield path


def name_apart(path: Path, other: Path) -> str:
    """The file's name for a message, or its whole path if the other has the same name."""
    return str(path) if path.name == other.name else path.name


def once_each(files: Iterable[Path]) -> list[Path]:
    """A recording that was saved in two formats counts once."""
    by_stem: dict[Path, Path] = {}
    for path in sorted(files, key=lambda path: RECORDING_ENDINGS.index(ending_of(path))):
        by_stem.setdefault(path.with_name(path.name[: -len(ending_of(path))]), path)
    return sorted(by_stem.values())
