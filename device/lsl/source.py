"""An LSL stream as a source: waits for it, streams, and takes it up again when it comes back."""

from collections.abc import Callable, Generator, Iterator
from dataclasses import replace
from threading import Event

import numpy as np
from numpy.typing import NDArray

from ..chunk import Chunk
from ..clock import Clock, now
from ..source import DeviceError, LinkStatus, Source
from . import status
from .channels import NameChannels, missing_sensors, read_contact
from .network import Inlet, Network
from .receiver import LslReceiver
from .streams import LslStream, contact_for

ANSWERS_S = 1.2
"""How long senders get to announce themselves, so that the first is not taken for the only one."""
_LOOK_EVERY_S = 0.25
_PULL_EVERY_S = 0.02
_SILENT_S = 2.5
"""Longer than the longest chunk that EmotivPRO sends."""
_CONTACT_LASTS_S = 5.0


class LslSource(Source):
    """Once it has streamed, it yields filled chunks while the stream is away."""

    kind = "lsl"

    def __init__(
        self,
        wanted: str,
        name_channels: NameChannels,
        open_network: Callable[[], Network] = Network,
        clock: Clock = now,
    ) -> None:
        self.name = f"LSL: {wanted}" if wanted else "LSL"
        self._wanted, self._name_channels = wanted, name_channels
        self._open_network, self._clock = open_network, clock
        self._taken: LslStream | None = None
        self._bystanders: set[LslStream] = set()

    def stream(self, stop: Event) -> Generator[Chunk | LinkStatus, None, None]:
        network, receiver = self._open_network(), LslReceiver()
        stop.wait(ANSWERS_S)
        while not stop.is_set():
            picked = self._pick(network)
            if isinstance(picked, LinkStatus):
                yield from receiver.absent(picked, self._clock())
                stop.wait(_LOOK_EVERY_S)
                continue
            try:
                yield from self._listen(network, picked, receiver, stop)
            except ConnectionError:
                network.forget(picked.uid)
            yield from receiver.interrupt()
        yield from receiver.close(self._clock())

    def _listen(
        self, network: Network, stream: LslStream, receiver: LslReceiver, stop: Event
    ) -> Iterator[Chunk | LinkStatus]:
        inlet, contact = network.open(stream), _Contact(network, self._name_channels)
        self._taken, self.name = stream, f"LSL: {stream.name}"
        yield from receiver.connect(stream, self._name_channels(stream))
        look_s = quiet_s = 0.0
        pulled_s = self._clock()
        stopping = False
        while not stopping:
            stopping = stop.wait(_PULL_EVERY_S)
            samples, now_s = inlet.pull(), self._clock()
            # Time in which this program stood still is not the sender's silence.
            quiet_s = 0.0 if samples else quiet_s + min(now_s - pulled_s, _LOOK_EVERY_S)
            pulled_s = now_s
            if now_s >= look_s and not stopping:
                look_s, streams = now_s + _LOOK_EVERY_S, network.streams()
                if quiet_s > _SILENT_S and stream not in streams:
                    raise ConnectionError
                if samples:
                    self._bystanders |= {s for s in streams if s.is_eeg} - {stream}
                contact.follow(contact_for(stream, streams))
            contact.pull(now_s)
            if samples:
                yield from map(contact.add_to, receiver.receive(samples))
            elif quiet_s > _SILENT_S:
                yield from receiver.absent(status.silent(stream), now_s)

    def _pick(self, network: Network) -> LslStream | LinkStatus:
        streams = network.streams()
        if taken := self._taken:
            back = [s for s in streams if self._is_back(s, taken) and self._is_epoc_eeg(s)]
            return back[0] if back else status.gone(taken)
        eeg = [s for s in streams if s.is_eeg]
        named = [s for s in streams if s.answers_to(self._wanted)] if self._wanted else eeg
        usable = [s for s in named if self._is_epoc_eeg(s)]
        if len(usable) == 1:
            return usable[0]
        if usable:
            return status.several_streams(tuple(s.address_among(eeg) for s in usable))
        if named:
            refusal = status.no_epoc(named[0], missing_sensors(self._name_channels(named[0])))
            if self._wanted:
                raise DeviceError(f"{refusal.message}\n{refusal.remedy}")
            return refusal
        for name in network.unreachable():
            if self._wanted.casefold().partition("@")[0] in ("", name.casefold()):
                return status.unreachable(name)
        return status.no_stream(self._wanted, tuple(s.address_among(eeg) for s in eeg))

    def _is_epoc_eeg(self, stream: LslStream) -> bool:
        return stream.is_eeg and not missing_sensors(self._name_channels(stream))

    def _is_back(self, stream: LslStream, taken: LslStream) -> bool:
        """Streams that ran beside ours are someone else's: never switch to them."""
        if (stream.name, stream.host) != (taken.name, taken.host):
            return False
        theirs = {s.source_id for s in self._bystanders} - {taken.source_id}
        return stream not in self._bystanders and stream.source_id not in theirs


class _Contact:
    """The latest levels and battery charge from the contact stream that goes with the EEG."""

    def __init__(self, network: Network, name_channels: NameChannels) -> None:
        self._network, self._name_channels = network, name_channels
        self._stream: LslStream | None = None
        self._inlet: Inlet | None = None
        self._levels: NDArray[np.int8] | None = None
        self._battery_percent: float | None = None
        self._heard_s = 0.0

    def follow(self, stream: LslStream | None) -> None:
        """One that has been taken is kept until it ends."""
        if self._stream is None:
            self._stream = stream

    def pull(self, now_s: float) -> None:
        if stream := self._stream:
            try:
                if self._inlet is None:
                    self._inlet, self._heard_s = self._network.open(stream), now_s
                if samples := self._inlet.pull():
                    names, self._heard_s = self._name_channels(stream), now_s
                    self._levels, self._battery_percent = read_contact(names, samples.values[-1])
            except ConnectionError:
                self._network.forget(stream.uid)
                self._stream = self._inlet = None
        if now_s - self._heard_s > _CONTACT_LASTS_S:
            self._levels = self._battery_percent = None

    def add_to(self, item: Chunk | LinkStatus) -> Chunk | LinkStatus:
        if isinstance(item, LinkStatus):
            return item
        levels = self._levels
        contact = None if levels is None else np.broadcast_to(levels, item.samples_uv.shape)
        return replace(item, contact=contact, battery_percent=self._battery_percent)
