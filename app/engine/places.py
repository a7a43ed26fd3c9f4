"""Whether a recording can go where it is asked to, and where else it could."""

import errno
import os
import re
import shutil
import tempfile
import uuid
from contextlib import ExitStack
from itertools import chain, count
from pathlib import Path

from ..errors import InputError
from ..storage.disk import locked, recordings_folder

LOW_SPACE_BYTES = 500_000_000  # a shift at 256 Hz takes about half of this
SPARE_SPACE_BYTES = 20_000_000
_PATIENCE_S = 0.5
"""Enough to outwait another Mindgauge that only checks the place."""
_LONGEST_ENDING = "-continued-part99.edf.markers.csv.old"
"""That of a marker file which was set aside, after the recording went on in a spare place."""


def check_place(path: Path) -> None:
    """Fail now rather than when the first sample comes, which may be minutes later."""
    claim(path).close()


def claim(path: Path) -> ExitStack:
    """Check the place, and keep other Mindgauges from the name until the result is closed."""
    if path.suffix.lower() != ".edf":
        raise InputError(
            f"Recordings are EDF files. Give a name that ends in .edf, not {path.name}."
        )
    with ExitStack() as held:
        try:
            held.enter_context(locked(path.with_name(f"{path.name}.lock"), _PATIENCE_S, once=True))
        except TimeoutError:
            raise InputError(
                f"Another Mindgauge is about to record to {path}. Pick another name."
            ) from None
        _try_place(path)
        return held.pop_all()


def _try_place(path: Path) -> None:
    try:
        if not path.parent.exists():
            path.parent.mkdir(parents=True)
        path.touch(exist_ok=False)
        path.unlink()
    except FileExistsError:
        raise InputError(f"{path} exists, and is never overwritten. Pick another name.") from None
    except OSError as error:
        raise _refusal(path, error, is_too_long=error.errno == errno.ENAMETOOLONG) from None
    try:
        _try_longest_names(path)
    except OSError as error:
        # Windows reports a path past its limit as missing, and a name past it as invalid.
        is_too_long = error.errno in (errno.ENAMETOOLONG, errno.ENOENT, errno.EINVAL)
        raise _refusal(path, error, is_too_long=is_too_long) from None


def _try_longest_names(path: Path) -> None:
    """The limits differ with the system and the disk, so only trying can tell."""
    stem = re.sub(r"(-continued)?(-part\d+)?$", "", path.stem)
    stand_in = path.with_name(stem + uuid.uuid4().hex.ljust(len(_LONGEST_ENDING), "0"))
    stand_in.touch(exist_ok=False)
    stand_in.unlink()


def _refusal(path: Path, error: OSError, *, is_too_long: bool) -> InputError:
    if is_too_long:
        return InputError(
            f"Cannot record to {path}: the path is too long for the recording and the files that "
            "go with it. Pick a shorter name, or a folder with a shorter path."
        )
    return InputError(f"Cannot record to {path}: {error.strerror}. Pick another folder.")


def space_warning(path: Path) -> str:
    try:
        free = shutil.disk_usage(path.parent).free
    except OSError:  # the next write will say what is wrong
        return ""
    if free >= LOW_SPACE_BYTES:
        return ""
    return (
        f"Only {free // 1_000_000} MB are free in {path.parent}, and an hour takes up to 30 MB. "
        "Make room, or record to another disk."
    )


def next_part(path: Path) -> Path:
    """This path if it is free, or else the first free one of name-part2.edf and so on."""
    stem = re.sub(r"-part\d+$", "", path.stem)
    later = (path.with_stem(f"{stem}-part{number}") for number in count(2))
    return next(p for p in chain([path], later) if not os.path.lexists(p))


def spare_place(failed: Path) -> Path | None:
    """A path in another folder, where a failed recording can go on without asking the user."""
    for folder in (recordings_folder(), Path.home(), Path(tempfile.gettempdir())):
        try:
            path = next_part(folder / f"{failed.stem.partition('-continued')[0]}-continued.edf")
            if folder != failed.parent:
                check_place(path)
                if shutil.disk_usage(folder).free >= SPARE_SPACE_BYTES:
                    return path
        except (InputError, OSError):
            continue
    return None
