"""Keeps a stream going through the loss of its pump."""

import logging
from collections.abc import Callable, Generator, Iterator
from threading import Event

from .. import status
from ..chunk import Chunk
from ..clock import Clock
from ..decoding.receiver import Receiver
from ..source import LinkStatus
from .process import PumpLost

_RESTART_S = 0.25


def restarting(
    watch: Callable[[], Iterator[Chunk | LinkStatus]], receiver: Receiver, stop: Event, clock: Clock
) -> Generator[Chunk | LinkStatus, None, None]:
    """Run `watch`, which starts a pump and reads it until the stop, and again if that is lost."""
    while True:
        try:
            yield from watch()
            return
        except PumpLost as loss:
            logging.getLogger(__name__).warning("The pump is lost: %s", loss)
        yield from receiver.absent(status.PUMP_LOST, clock())
        if stop.wait(_RESTART_S):
            return
