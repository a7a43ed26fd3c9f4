"""The window's one timer.

The traces are drawn about 30 times a second. Sources deliver at that pace too, so a new chunk
starts the frame, and its samples never wait for the timer. Each slower job has a slot in a round
of eight frames, so that no single frame runs long. A hidden view's job is skipped. While no
traces show, a whole round runs at once, which wakes the window far less often.
"""

from collections.abc import Callable
from dataclasses import dataclass

from PyQt6.QtCore import QElapsedTimer, QObject, Qt, QTimer, pyqtSignal
from PyQt6.QtWidgets import QWidget

from ....device.chunk import Chunk
from ...engine.engine import Engine
from ..guard import Guard

FRAME_MS = 33
ROUND = 8
_ROUND_MS = 250
_SHORTEST_MS, _LONGEST_MS = 20, 45
"""The limits of a frame that a chunk has started."""


@dataclass(frozen=True)
class _Job:
    work: Callable[[], None]
    view: QWidget | None
    slot: int
    period: int


class Frames(QObject):
    _chunk_came = pyqtSignal()  # type: ignore[call-arg]

    def __init__(self, parent: QObject, guard: Guard) -> None:
        super().__init__(parent)  # type: ignore[arg-type]
        self._guard = guard
        self._jobs: list[_Job] = []
        self._count = 0
        self._engine: Engine | None = None
        self._is_smooth = True
        """A view that needs every frame is showing."""
        self._timer = QTimer(self)
        self._timer.setTimerType(Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)
        self._since_chunk = QElapsedTimer()
        self._since_chunk.start()
        self._chunk_came.connect(self._follow_chunk)

    def follow(self, engine: Engine) -> None:
        self._engine, self._is_smooth = engine, False
        self._set_pace(is_smooth=True)

    def _set_pace(self, *, is_smooth: bool) -> None:
        if self._engine is not None and is_smooth != self._is_smooth:
            self._engine.set_unhurried(not is_smooth)
            (self._engine.add_listener if is_smooth else self._engine.remove_listener)(self._hear)
        self._is_smooth = is_smooth

    def _hear(self, event: object) -> None:
        """An engine listener, so it runs on the engine's threads."""
        if isinstance(event, Chunk):
            self._chunk_came.emit()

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

    def _follow_chunk(self) -> None:
        if not self._timer.isActive():
            return
        if (early_ms := _SHORTEST_MS - self._since_chunk.elapsed()) > 0:
            self._timer.start(early_ms)
        else:
            self._since_chunk.restart()
            self._tick(_LONGEST_MS)

    def _tick(self, next_in_ms: int = FRAME_MS) -> None:
        self._set_pace(is_smooth=any(job.period == 1 and _is_seen(job.view) for job in self._jobs))
        self._timer.start(next_in_ms if self._is_smooth else _ROUND_MS)
        for _ in range(1 if self._is_smooth else ROUND):
            self._count += 1
            for job in self._jobs:
                if self._count % job.period == job.slot:
                    self._run(job)

    def _run(self, job: _Job) -> None:
        if self._timer.isActive() and _is_seen(job.view):
            self._guard.run(job.work, job.view)


def _is_seen(view: QWidget | None) -> bool:
    if view is None:
        return True
    window = view.window()
    return view.isVisible() and window is not None and not window.isMinimized()
