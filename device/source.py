"""The contract that every source of samples keeps."""

import math
from abc import ABC, abstractmethod
from collections.abc import Generator
from dataclasses import dataclass
from enum import StrEnum
from threading import Event
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # `mindgauge mark` imports this module, and must not wait for numpy to load.
    from .chunk import Chunk
    from .decoding.identify import Mode
    from .simulator.wearer import SimulatedWearer


class DeviceError(Exception):
    """A source cannot go on. The message names the cause and the remedy."""


class LinkState(StrEnum):
    NO_DONGLE = "no-dongle"
    SEVERAL_DONGLES = "several-dongles"
    NO_ADAPTER = "no-adapter"
    BLUETOOTH_OFF = "bluetooth-off"
    NO_HEADSET = "no-headset"
    SEVERAL_HEADSETS = "several-headsets"
    PUMP_LOST = "reader-stopped"
    NO_PERMISSION = "no-permission"
    SILENT = "headset-silent"
    UNDECODABLE = "no-key"
    UNSUPPORTED = "unsupported-headset"
    NO_STREAM = "no-stream"
    SEVERAL_STREAMS = "several-streams"
    STREAMING = "streaming"


@dataclass(frozen=True)
class LinkStatus:
    state: LinkState
    message: str
    remedy: str = ""
    serials: tuple[str, ...] = ()
    """The dongles, headsets or streams to pick from, when there are several."""


class Source(ABC):
    """All that the program may know of a source. The defaults are those of a headset."""

    name: str
    """For the title bar: "Headset", "Simulator" or a file's name."""
    kind: str
    """The word that asks for it, such as "headset" or "lsl". It chooses the advice to give."""
    speed: float | None = 1.0
    """Its pace, in seconds of signal for each second on the clock. None is flat out."""
    live = True
    """Samples would be lost were the source kept waiting."""
    is_real = True
    """Somebody is wearing a headset now, here or at the far end of a network."""
    is_replay = False
    """The signal is from the past, and its user may pause it, seek in it or change its speed."""
    may_gather = False
    """Set by its user while longer chunks will do, which cost less. A source may ignore it."""
    duration_s = math.inf
    """How much signal there is in all."""
    headset_id = ""
    """The id of the one headset that it keeps to, once that is known. Only Bluetooth has one."""
    wearer: "SimulatedWearer | None" = None
    """The made-up wearer, if there is one. The window and the protocols steer it."""
    mode: "Mode | None" = None
    """The model of headset that it imitates, if it does."""

    @abstractmethod
    def stream(self, stop: Event) -> "Generator[Chunk | LinkStatus, None, None]":
        """Yield chunks, and the link's status when it changes, until the end or until stop is set.

        Chunks follow each other without a hole, except for one that is `after_pause`. Any other
        jump in the index, or a new StreamInfo, means a seek or another headset, and starts a new
        stream. It runs on the reader thread.
        """
