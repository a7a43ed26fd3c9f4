"""Keeps the computer from falling asleep while it has a signal to watch or to record."""

import logging
from threading import Event, Thread


class StayAwake:
    """A request to the system that lasts from `begin` to `end`, and may be begun again.

    A laptop with Modern Standby sleeps as soon as its display does, so work that cannot wait must
    keep the display on too. Only one thread at a time may use it.
    """

    def __init__(self, *, with_display: bool) -> None:
        self._with_display = with_display
        self._ended: Event | None = None

    def begin(self) -> None:
        if self._ended is None:
            self._ended = Event()
            # Windows ties the request to the thread that made it.
            name = "mindgauge-awake"
            Thread(target=self._hold, args=[self._ended], name=name, daemon=True).start()

    def end(self) -> None:
        if self._ended is not None:
            self._ended.set()
            self._ended = None

    def _hold(self, until: Event) -> None:
        from wakepy import keep

        request = keep.presenting if self._with_display else keep.running
        with request(on_fail="pass") as mode:
            if not mode.active:
                logging.getLogger(__name__).info("This system took no request to stay awake.")
            until.wait()
