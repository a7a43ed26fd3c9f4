"""Things to tell the user once, from any thread."""

import logging
from collections import deque
from threading import Lock

from ..log import log_path
from .snapshot import Life, Notice

DISK_SPACE = "disk space"
"""The matter of a warning that ends when the recording goes to another place."""

_log = logging.getLogger(__name__)


class Notices:
    def __init__(self) -> None:
        self._waiting: deque[Notice] = deque(maxlen=100)
        self._told: deque[str] = deque(maxlen=20)
        self._lock = Lock()

    def tell(
        self, text: str, *, is_error: bool = False, matter: str = "", life: Life = Life.KEPT
    ) -> None:
        """Unless it is given a shorter life, it stays in the window until it is dismissed."""
        _log.warning(text)
        self._waiting.append(Notice(text, is_error, matter, life))

    def tell_once(self, text: str) -> None:
        """For a limit that a burst of markers may hit a hundred times a second."""
        if self._is_new(text):
            self.tell(text)

    def survived(self, what: str, error: Exception) -> None:
        """Tell of an unexpected error in something that acquisition and recording do not need."""
        text = f"{what} failed: {error!r}. Recording is not affected. See {log_path()}."
        if self._is_new(text):
            _log.error(text, exc_info=error)
            self._waiting.append(Notice(text, is_error=True, life=Life.SOURCE))

    def take(self) -> list[Notice]:
        with self._lock:
            return [self._waiting.popleft() for _ in range(len(self._waiting))]

    def _is_new(self, text: str) -> bool:
        with self._lock:
            if is_new := text not in self._told:
                self._told.append(text)
            return is_new
