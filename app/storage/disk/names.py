"""Names for new files, and putting a finished file in place without overwriting another."""

import errno
import itertools
import os
import re
import shutil
import unicodedata
import uuid
from collections.abc import Container, Iterator
from contextlib import contextmanager
from pathlib import Path

_MAX_NAME_BYTES = 60
_WINDOWS_DEVICES = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.IGNORECASE)


def safe_name(text: str) -> str:
    """Users' text, made safe for a file name on any system. Empty if none of it is usable."""
    kept = "".join(
        letter if unicodedata.category(letter)[0] in "LMN" or letter == "_" else " "
        for letter in unicodedata.normalize("NFC", text)
    )
    name = "-".join(kept.split()).encode()[:_MAX_NAME_BYTES].decode(errors="ignore")
    return f"{name}_" if _WINDOWS_DEVICES.fullmatch(name) else name


def draft_path(path: Path) -> Path:
    """A hidden name beside the path, for a file that is not whole yet."""
    return path.with_name(f".{uuid.uuid4().hex}.tmp")


def refuse_existing(path: Path) -> None:
    if os.path.lexists(path):
        raise FileExistsError(errno.EEXIST, "Already there, and is never overwritten", str(path))


def set_aside(path: Path) -> Path | None:
    """Move a side file that is not a recording's own out of its way. Returns where it went."""
    return path.replace(free_path(path.with_name(f"{path.name}.old"))) if path.is_file() else None


@contextmanager
def draft_folder(beside: Path) -> Iterator[Path]:
    """A hidden folder for unfinished files. It is removed afterwards, with all that is in it."""
    beside.parent.mkdir(parents=True, exist_ok=True)
    folder = draft_path(beside)
    try:
        folder.mkdir()
        yield folder
    except OSError as error:
        if str(error.filename or folder).startswith(str(folder)):
            error.filename = str(beside)
        raise
    finally:
        shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def new_file(path: Path) -> Iterator[Path]:
    """Give a draft to write, which takes the path's name only if all goes well."""
    refuse_existing(path)
    with draft_folder(path) as folder:
        yield folder / path.name
        publish(folder / path.name, path)


def publish(draft: Path, path: Path) -> None:
    """Rename a file, unless the name is taken."""
    try:
        os.link(draft, path)  # unlike a rename, it cannot replace a file that has just appeared
    except OSError:  # the name is taken, or the disk has no hard links
        refuse_existing(path)
        draft.rename(path)
    else:
        draft.unlink()


def free_path(path: Path, taken: Container[Path] = ()) -> Path:
    """This path if nothing has it, or else the first free one of name-2.csv and so on."""
    later = (path.with_stem(f"{path.stem}-{n}") for n in itertools.count(2))
    paths = itertools.chain([path], later)
    return next(each for each in paths if each not in taken and not os.path.lexists(each))
