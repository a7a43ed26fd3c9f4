"""Keeping two running Mindgauges from doing one thing at once."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path


@contextmanager
def locked(path: Path, patience_s: float, *, once: bool = False) -> Iterator[None]:
    """Hold a lock file, or raise TimeoutError if another holds it for longer than this.

    The system lets go of it if the program dies. A disk that has no locks does not stop the work.
    A lock that is needed only `once` leaves no file behind.
    """
    import filelock  # slow to import

    with ExitStack() as held:
        try:
            held.enter_context(filelock.FileLock(path, patience_s, thread_local=False))
        except TimeoutError:
            raise
        except (OSError, NotImplementedError):
            pass
        try:
            yield
        finally:
            held.close()
            if once:
                with suppress(OSError):
                    path.unlink()
