"""Writing that outlasts a crash or a power cut."""

import os
import sys
from contextlib import suppress
from pathlib import Path

from .names import draft_path


def write_atomically(path: Path, content: bytes) -> None:
    """Replace a small file, so that a crash leaves either the old one or the new one."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = draft_path(path)
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            sync_to_drive(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def sync_to_drive(descriptor: int) -> None:
    if sys.platform == "darwin":
        import fcntl

        # On macOS, fsync stops at the drive's cache. Some file systems refuse the full sync, with
        # various errors. All are ignored, because a real fault shows again in fsync.
        with suppress(OSError):
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
            return
    os.fsync(descriptor)
