"""A headset on Bluetooth as a source: finds it, streams, and comes back after any dropout."""

import math
import re
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from threading import Event

import numpy as np

from ..chunk import Chunk
from ..clock import now
from ..decoding.keys import Clues
from ..decoding.receiver import Receiver
from ..pump.restarting import restarting
from ..source import DeviceError, LinkState, LinkStatus, Source
from . import status
from .news import HEADSET_ID, News, id_in
from .pump_client import BluetoothPump
from .reports import ReportJoiner

ALONE_S = 3.0
"""A headset is taken without asking only if no other has been heard for this long after it."""


class BluetoothSource(Source):
    """Once it has streamed, it yields filled chunks while the link is down, so that time goes on.

    With no id, it takes the only headset nearby. It never changes to another. `on_reports` gets
    the raw reports and their arrival times as they come, decodable or not.
    """

    kind = "bluetooth"

    def __init__(self, headset_id: str = "") -> None:
        self.headset_id = id_in(headset_id) or headset_id.strip().upper()
        if self.headset_id and not re.fullmatch(HEADSET_ID, self.headset_id):
            raise DeviceError(
                f"{headset_id[:40]!r} is not a headset's id.\nGive the 8 hex digits of its name, "
                "as in bluetooth:E50202E9. `mindgauge doctor bluetooth` finds them."
            )
        self.name = f"Headset {self.headset_id}" if self.headset_id else "Bluetooth headset"
        self.clues = Clues()
        """What the headset has told of itself."""
        self.on_reports: Callable[[bytes, list[float]], object] | None = None
        self._first_heard_s: dict[str, float] = {}
        self._joiner: ReportJoiner | None = None

    def stream(self, stop: Event) -> Generator[Chunk | LinkStatus, None, None]:
        receiver = Receiver(silent=status.SILENT, undecodable=status.undecodable)
        return restarting(lambda: self._watch(receiver, stop), receiver, stop, now)

    def _watch(self, receiver: Receiver, stop: Event) -> Iterator[Chunk | LinkStatus]:
        self._joiner = None
        with closing(BluetoothPump(stop)) as pump:
            while not self.headset_id:
                news = pump.read()
                yield from receiver.absent(self._pick(news), news.until_s)
                if stop.is_set():
                    return
            pump.connect(self.headset_id)
            heard_until_s, stopped_s = 0.0, math.inf
            # What had arrived by the stop is still wanted.
            while heard_until_s < stopped_s:
                news = pump.read()
                yield from self._decode(news, receiver)
                heard_until_s = news.until_s
                if stop.is_set():
                    stopped_s = min(stopped_s, now())
            yield from receiver.interrupt()

    def _pick(self, news: News) -> LinkStatus:
        """One that has gone still counts, or the wearer's could give way to a stranger's."""
        for name in news.nearby:
            self._first_heard_s.setdefault(name, news.until_s)
        names = sorted(self._first_heard_s)
        if trouble := status.trouble(news):
            return trouble
        if not names:
            return status.none_nearby(news)
        if news.until_s - min(self._first_heard_s.values()) < ALONE_S:
            return status.LOOKING
        if len(names) > 1:
            return status.several_headsets(names)
        self.headset_id = id_in(names[0])
        self.name = f"Headset {self.headset_id}"
        return status.not_connected(self.headset_id, news)

    def _decode(self, news: News, receiver: Receiver) -> Iterator[Chunk | LinkStatus]:
        if news.headset is None:
            self._joiner = None
            why = status.trouble(news) or status.not_connected(self.headset_id, news)
            if self.clues.bluetooth and why.state is LinkState.NO_HEADSET:
                why = status.SILENT  # it has worked, so a newcomer's advice would mislead
            yield from receiver.absent(why, news.until_s)
            return
        if self._joiner is None:
            self._joiner, self.clues = ReportJoiner(), Clues(bluetooth=news.headset)
            receiver.connect(self.clues, news.until_s)
            receiver.take_answer(b"")
        reports, arrivals_s = self._joiner.join(news.notifications)
        if reports and self.on_reports:
            self.on_reports(reports, arrivals_s)
        yield from receiver.receive(reports, np.array(arrivals_s), news.until_s)
