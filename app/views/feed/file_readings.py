"""A whole file's readings, which a thread gathers, since a shift's take a while."""

from bisect import bisect_right
from collections.abc import Iterable
from threading import Thread

from ....models.estimate import Estimate
from ...engine.notices import Notices
from ...engine.timeline import History
from ...errors import InputError

_LASTS_S = 1.0
"""A reading older than this is not the one at the cursor."""


class FileReadings(Thread):
    def __init__(self, readings: Iterable[Estimate], notices: Notices) -> None:
        """The readings must come in order of time."""
        super().__init__(name="mindgauge-review", daemon=True)
        self.history = History()
        self.has_stress = False
        self.is_wanted = True
        self._coming, self._notices = readings, notices
        self._readings: list[Estimate] = []
        self.start()

    def run(self) -> None:
        try:
            for reading in self._coming:
                if not self.is_wanted:
                    break
                self.history.add(reading)
                self.has_stress |= reading.stress is not None
                self._readings.append(reading)
        except (InputError, OSError) as error:
            self._notices.tell_once(f"The timeline is incomplete. {error}")
        except Exception as error:
            self._notices.survived("Reading the whole file", error)
        self._coming = ()  # which closes a model that was stopped halfway

    def count_to(self, t_s: float) -> int:
        return bisect_right(self._readings, t_s, key=lambda reading: reading.t)

    def at(self, t_s: float) -> Estimate | None:
        """The latest reading up to this time, unless it is too old."""
        latest = self._readings[n - 1] if (n := self.count_to(t_s)) else None
        return latest if latest and t_s - latest.t <= _LASTS_S else None
