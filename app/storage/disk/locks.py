"""Keeping two running Mindgauges from doing one thing at once."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path


@contextmanager
def locked(path: Path, patience_s: float) -> Iterator[None]:
    """Hold a lock file, or raise TimeoutError if another holds it for longer than this.

    The system lets go of it if the program dies. A disk that has no locks does not stop the work.
    """
    import filelock  # slow to import

    with ExitStack() as held:
        try:
            held.enter_context(filelock.FileLock(path, patience_s, thread_local=False))
        except TimeoutError:
            raise
        except (OSError, NotImplementedError):
            pass
        yield
