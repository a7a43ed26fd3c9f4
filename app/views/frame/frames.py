"""The window's one timer.

The traces are drawn 30 times a second. Each slower job has a slot in a round of eight frames, so
that no single frame runs long. The job of a view that cannot be seen is skipped.
"""

from collections.abc import Callable
from dataclasses import dataclass

from PyQt6.QtCore import QObject, Qt, QTimer
from PyQt6.QtWidgets import QWidget

from ..guard import Guard

FRAME_MS = 33
ROUND = 8


@dataclass(frozen=True)
class _Job:
    work: Callable[[], None]
    view: QWidget | None
    slot: int
    period: int


class Frames(QObject):
    def __init__(self, parent: QObject, guard: Guard) -> None:
        super().__init__(parent)  # type: ignore[arg-type]
        self._guard = guard
        self._jobs: list[_Job] = []
        self._count = 0
        self._timer = QTimer(self)
        self._timer.setTimerType(Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)

    def every_frame(self, work: Callable[[], None], view: QWidget) -> None:
        self._jobs.append(_Job(work, view, 0, 1))

    def add(
        self, work: Callable[[], None], slot: int, view: QWidget | None = None, rounds: int = 1
    ) -> None:
        self._jobs.append(_Job(work, view, slot, rounds * ROUND))

    def start(self) -> None:
        self._timer.start(FRAME_MS)
        self.refresh()

    def stop(self) -> None:
        self._timer.stop()

    def refresh(self) -> None:
        """Run all the slow jobs now."""
        for job in self._jobs:
            if job.period > 1:
                self._run(job)

    def _tick(self) -> None:
        self._count += 1
        for job in self._jobs:
            if self._count % job.period == job.slot:
                self._run(job)

    def _run(self, job: _Job) -> None:
        if self._timer.isActive() and (job.view is None or _is_seen(job.view)):
            self._guard.run(job.work, job.view)


def _is_seen(view: QWidget) -> bool:
    window = view.window()
    return view.isVisible() and window is not None and not window.isMinimized()
