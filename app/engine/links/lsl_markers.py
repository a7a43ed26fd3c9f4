"""Markers from other programs' LSL streams, at their senders' own time stamps."""

import math
import socket
import time
from string import ascii_lowercase, ascii_uppercase
from threading import Lock
from typing import Any

from ....device.clock import ClockTime, now
from ....device.lsl import status
from ....device.lsl.marker_inlet import MarkerInlet, MarkerSample
from ....device.lsl.network import Network, lead_s
from ....device.lsl.streams import LslStream
from ...storage.markers import LSL_MARKER_KINDS, vendors_marker
from ..engine import Engine
from ..snapshot import Life
from .marker_input import POLL_S

COMPARE_S = 2.0
"""How long a new stream's markers wait for its clock to be compared with ours."""
OTHER_CLOCK_S = 60.0
"""A stamp that is further than this from its marker's arrival is not on LSL's clock."""
HELD_S = 0.1
"""A value that is repeated sooner than this is one marker, in a stream that states a rate."""
_KIND = f"translate(type,'{ascii_uppercase}','{ascii_lowercase}')"
# Our own marker outlet would feed each marker back for ever.
_QUERY = (
    f"contains(' {' '.join(LSL_MARKER_KINDS)} ',concat(' ',{_KIND},' '))"
    " and not(starts-with(source_id,'mindgauge-'))"
)


class LslInput:
    """Takes every stream of markers, from when it is found until it has gone."""

    name = "LSL"

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._network = Network(_QUERY)
        self._lock = Lock()
        self._senders: dict[str, MarkerSender] = {}
        self._names: set[str] = set()
        """The streams that the user has been told of."""

    def poll(self, engine: Engine) -> None:
        time.sleep(POLL_S)
        streams = self._network.streams()
        with self._lock:
            for uid, sender in list(self._senders.items()):
                if sender.inlet.check() and not _is_replaced(sender.stream, streams):
                    sender.mark()
                else:
                    self._senders.pop(uid).close()
                    self._network.forget(uid)
                    streams = [stream for stream in streams if stream.uid != uid]
        for stream in streams:
            if stream.uid not in self._senders:
                self._open(stream)
        for name in set(self._network.unreachable()) - self._names:
            self._names.add(name)
            link = status.unreachable(name)
            text = f"{link.message} Its markers are not taken. {link.remedy}"
            engine.notices.tell(text, is_error=True)

    def collect(self) -> None:
        """Mark all that has come. Any thread may call this."""
        with self._lock:
            for sender in self._senders.values():
                sender.inlet.catch_up()
                sender.mark(at_once=True)

    def close(self) -> None:
        self.collect()
        with self._lock:
            while self._senders:
                self._senders.popitem()[1].close()
        del self._network

    def _open(self, stream: LslStream) -> None:
        try:
            inlet = MarkerInlet(self._network.handle(stream), self._engine.clock)
        except ConnectionError:
            self._network.forget(stream.uid)
            return
        with self._lock:
            self._senders[stream.uid] = MarkerSender(stream, inlet, self._engine)
        self._names.add(stream.name)
        text = f"Taking markers from the LSL stream {stream.name!r}."
        self._engine.notices.tell(text, life=Life.NEWS)


def _is_replaced(old: LslStream, streams: list[LslStream]) -> bool:
    """A sender whose computer lost its power never says that it has gone."""
    alike = [stream.uid for stream in streams if stream.name == old.name]
    return bool(alike) and old.uid not in alike


class MarkerSender:
    """Turns the samples of one stream into markers."""

    def __init__(self, stream: LslStream, inlet: MarkerInlet, engine: Engine) -> None:
        self.stream, self.inlet, self._engine = stream, inlet, engine
        self._patient_until_s = now() + COMPARE_S
        self._before = ("", -math.inf)
        self._told = False

    def mark(self, at_once: bool = False) -> None:
        """Mark what has come, unless the clocks may yet be compared."""
        correction_s = self.inlet.correction_s
        if correction_s is None and self.stream.host == socket.gethostname():
            correction_s = 0.0
        if correction_s is None and not at_once and now() < self._patient_until_s:
            return
        ahead_s = math.nan if correction_s is None else correction_s + lead_s(self._engine.clock)
        for _ in range(len(self.inlet.samples)):
            sample = self.inlet.samples.popleft()
            at = sample.stamp_s + ahead_s
            if not sample.absent_s - OTHER_CLOCK_S < at < sample.arrival_s + OTHER_CLOCK_S:
                at = sample.arrival_s
                self._tell_by_arrival(compared=correction_s is not None)
            self._mark(sample, at)

    def close(self) -> None:
        n_withheld = self.inlet.close()
        self.mark(at_once=True)
        if n_withheld:
            self._engine.notices.tell(
                f"At least {n_withheld} of the markers from the LSL stream {self.stream.name!r} "
                "were lost as it closed. Give the stream a source id, and have its sender wait "
                "a few seconds before it exits.",
                is_error=True,
            )

    def _mark(self, sample: MarkerSample, at: float) -> None:
        if not self.stream.is_text and (found := vendors_marker(sample.values, self.stream.labels)):
            value, early_s = found
            self._engine.mark(_as_text(value), ClockTime(at - early_s))
        elif self._is_news(text := " ".join(map(_as_text, sample.values)), sample.stamp_s):
            self._engine.mark(text, ClockTime(at))

    def _is_news(self, text: str, stamp_s: float) -> bool:
        """A stream with a rate may send all the time: 0 for nothing, and a value while it lasts."""
        (before, before_s), self._before = self._before, (text, stamp_s)
        held = text == before and stamp_s - before_s < HELD_S
        return not (self.stream.stated_hz and (held or text in ("0", "")))

    def _tell_by_arrival(self, compared: bool) -> None:
        if self._told:
            return
        self._told = True
        if not compared:
            cause, remedy = "has not answered LSL's clock probes", "Let UDP through its firewall."
        else:
            cause, remedy = "does not stamp by LSL's clock", "Have it stamp with local_clock()."
        self._engine.notices.tell(
            f"The LSL stream {self.stream.name!r} {cause}, so its markers are timed as they "
            f"arrive, and any delay moves them. {remedy}"
        )


def _as_text(value: Any) -> str:
    if isinstance(value, bytes):
        return value.decode("utf-8", "backslashreplace")
    return str(value).removesuffix(".0")
