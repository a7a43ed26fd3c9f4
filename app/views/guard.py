"""Keeps an error in one view from stopping the others, or the recording."""

import logging
import traceback
from collections.abc import Callable

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QLabel, QWidget

from ..log import log_path
from .widgets import plain_label


class Guard:
    def __init__(self, warn: Callable[[str], None]) -> None:
        self._warn = warn
        self._seen: set[object] = set()
        self._covers: dict[QWidget, QLabel] = {}

    def run(self, job: Callable[[], None], view: QWidget | None = None) -> None:
        """While the job fails, its view is covered, so that no stale value shows."""
        try:
            job()
        except Exception as error:
            self.report(error)
            if view is not None:
                self._cover(view)
        else:
            if view in self._covers:
                self._covers.pop(view).deleteLater()

    def report(self, error: BaseException) -> None:
        """Log and show it once, although it may come again with every frame."""
        frames = traceback.extract_tb(error.__traceback__)
        place = (type(error), *((frame.filename, frame.lineno) for frame in frames[-1:]))
        if place not in self._seen:
            self._seen.add(place)
            logging.getLogger(__name__).error("Error in the window", exc_info=error)
            self._warn(
                f"Unexpected error in the window: {error!r}. Monitoring and recording go on. "
                f"Please report it, with {log_path()}."
            )

    def _cover(self, view: QWidget) -> None:
        if view not in self._covers:
            cover = self._covers[view] = plain_label("This view has failed.", "cover")
            cover.setAlignment(Qt.AlignmentFlag.AlignCenter)
            cover.setParent(view)  # type: ignore[call-overload]
            cover.show()
        self._covers[view].setGeometry(view.rect())
