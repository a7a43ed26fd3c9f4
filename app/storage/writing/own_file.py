"""A file that we are writing, and that somebody may delete, save over or replace meanwhile.

The rule: we write to a file only while it is as we left it. Once it is not, it is somebody else's.
Our writes then go on in a private copy, from which `put_at` makes the file again.
"""

import errno
import io
import os
import shutil
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO

from ..disk.atomic import sync_to_drive
from ..disk.names import draft_path, publish

_END_BYTES = 65536


class OwnFile:
    """For one thread. Without a private copy, writing to a changed file raises OSError."""

    def __init__(self, path: Path, content: bytes = b"", *, keeps_copy: bool) -> None:
        """The file appears with all its content or not at all, and never replaces another."""
        self.path, self.size = path, len(content)
        self._copy: _PrivateCopy | None = None
        self._is_lost = False
        self._inode = self._changed_ns = 0
        self._closed_ends = b""
        _create(path, lambda draft: draft.write(content))
        self._open()
        if keeps_copy:
            self._copy = _PrivateCopy()
            self._copy.write(0, content)

    @property
    def keeps_copy(self) -> bool:
        return self._copy is not None

    def is_as_left(self) -> bool:
        """Whether the name still leads to what we wrote."""
        if self._is_lost:
            return False
        try:
            found = self.path.stat()
            if found.st_size != self.size:
                return False
            if (found.st_ino, found.st_mtime_ns) != (self._inode, self._changed_ns):
                # Backup tools and network disks change these too, so the content decides.
                with io.FileIO(self.path) as file:
                    if _ends(file, self.size) != self._own_ends():
                        return False
                self.close()  # it may be an equal copy, so the next write opens it anew
                self._inode, self._changed_ns = found.st_ino, found.st_mtime_ns
        except (FileNotFoundError, NotADirectoryError, IsADirectoryError):
            return False
        return True

    def read(self, at: int, n_bytes: int) -> bytes:
        if self._source.closed:
            self._reach()
        self._source.seek(at)
        return self._source.read(n_bytes)

    def write(self, at: int, content: bytes) -> None:
        """If it fails, the file does not grow."""
        if not content:
            return
        if self._reach():
            try:
                _write(self._file, at, content)
            except OSError:
                with suppress(OSError):
                    self._file.truncate(self.size)
                raise
            finally:
                self._note_change()
        if self._copy:
            self._copy.write(at, content)
        self.size = max(self.size, at + len(content))

    def cut(self, size: int) -> None:
        if self._reach():
            self._file.truncate(size)
            self._note_change()
        if self._copy:
            self._copy.file.truncate(size)
        self.size = size

    def sync(self) -> None:
        if self._reach():
            sync_to_drive(self._file.fileno())

    def put_at(self, path: Path) -> None:
        """Make the file again at a free path. The old one is removed, if it is still ours."""
        if self._copy is None:
            raise self._lost_error()

        def fill(draft: IO[bytes]) -> None:
            self._source.seek(0)
            shutil.copyfileobj(self._source, draft)
            draft.flush()
            sync_to_drive(draft.fileno())

        _create(path, fill)
        self.close()
        with suppress(OSError):
            if path != self.path and self.is_as_left():
                self.path.unlink()
        self.path, self._is_lost = path, False
        self._open()

    def replace_by(self, draft: "OwnFile") -> None:
        """Take on another file's content in one step. Release the draft afterwards."""
        if self._reach():
            draft.close()
            self.close()  # Windows cannot replace a file that is open
            try:
                draft.path.replace(self.path)
            finally:
                self._open()
        self.size, self._copy, draft._copy = draft.size, draft._copy, self._copy

    def close(self) -> None:
        """Let go of the file until it is next used, and raise nothing."""
        if not self._file.closed:
            with suppress(OSError):
                self._closed_ends = self._own_ends()
            with suppress(OSError):
                self._file.close()

    def release(self) -> None:
        """Close the file and drop the private copy, so that the file is the user's to move."""
        self.close()
        if self._copy:
            self._copy.file.close()
        self._copy = None

    @property
    def _source(self) -> IO[bytes]:
        return self._copy.file if self._copy else self._file

    def _own_ends(self) -> bytes:
        return self._closed_ends if self._source.closed else _ends(self._source, self.size)

    def _open(self) -> None:
        self._file = io.FileIO(self.path, "r+")
        found = self.path.stat()
        self._inode, self._changed_ns = found.st_ino, found.st_mtime_ns

    def _note_change(self) -> None:
        with suppress(OSError):  # the next look at the file will tell
            self._changed_ns = self.path.stat().st_mtime_ns

    def _reach(self) -> bool:
        """Open the file if need be. False if only the private copy is ours."""
        if self.is_as_left():
            if self._file.closed:
                self._open()
            return True
        if self._copy is None:
            raise self._lost_error()
        self._is_lost = True
        return False

    def _lost_error(self) -> OSError:
        if os.path.lexists(self.path):
            return FileExistsError(errno.EEXIST, "It was changed or replaced", str(self.path))
        return FileNotFoundError(errno.ENOENT, "The file or its folder is gone", str(self.path))


class _PrivateCopy:
    """A nameless file in the temporary folder, or memory if that folder has no room."""

    def __init__(self) -> None:
        self.file: IO[bytes]
        try:
            self.file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115  `release` closes it
        except OSError:
            self.file = io.BytesIO()

    def write(self, at: int, content: bytes) -> None:
        try:
            _write(self.file, at, content)
        except OSError:
            with self.file as full:
                full.seek(0)
                self.file = io.BytesIO(full.read())
            _write(self.file, at, content)


def _create(path: Path, fill: Callable[[IO[bytes]], object]) -> None:
    """A folder that is gone is not made again, since it may be a disk that was unplugged."""
    draft = draft_path(path)
    try:
        with draft.open("xb") as file:
            fill(file)
        publish(draft, path)
    except OSError as error:
        with suppress(OSError):
            draft.unlink()
        is_gone = isinstance(error, FileNotFoundError)
        cause = "The file or its folder is gone" if is_gone else error.strerror
        raise OSError(error.errno, cause, str(path)) from error


def _write(file: IO[bytes], at: int, content: bytes) -> None:
    file.seek(at)
    while content:
        content = content[file.write(content) :]


def _ends(file: IO[bytes], size: int) -> bytes:
    """The start and the end of a file, which tell one recording from another."""
    file.seek(0)
    start = file.read(min(size, _END_BYTES))
    file.seek(max(size - _END_BYTES, 0))
    return start + file.read(min(size, _END_BYTES))
