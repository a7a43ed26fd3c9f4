"""A source with its wearer, recording and links, for the window, the terminal and the API."""

from dataclasses import dataclass, field
from pathlib import Path

from ...device.clock import Clock, now
from ...device.source import Source
from ..storage.profiles import load_profile
from ..storage.recordings import Details, ReadOptions, Recording
from .connections import Connections, ConnectionSettings
from .engine import Engine
from .sources import open_source


@dataclass(frozen=True)
class SessionRequest:
    """What a user asks for. The window's settings fill in a profile, links or delay of None."""

    source: str = "headset"
    options: ReadOptions = field(default_factory=ReadOptions)
    speed: float | None = 1.0
    profile: str | None = None
    record: Path | None = None
    details: Details = field(default_factory=Details)
    seconds: float | None = None
    """End after this much signal."""
    connections: ConnectionSettings | None = None
    """None opens no link, not even that of `mindgauge mark`."""
    signal_alone: bool = False
    radio_delay_ms: float | None = None


class Session:
    """Call `prepare`, start its engine, and call `stop` whatever happens, all on one thread.

    Sessions share nothing, so several can run side by side.
    """

    def __init__(
        self,
        request: SessionRequest,
        *,
        attended: bool = False,
        opened: tuple[Source, Recording | None] | None = None,
        clock: Clock = now,
    ) -> None:
        """If it is `attended`, a replay waits at its end, and a failed disk waits for an answer.

        `opened` stands in for the source that the request names.
        """
        profile = load_profile(request.profile) if request.profile else None
        source, file = opened or open_source(
            request.source, request.options, speed=request.speed, hold_at_end=attended
        )
        start = file.start if file else None
        self.request, self.file, self._attended = request, file, attended
        self.engine = Engine(
            source, profile=profile, clock=clock, seconds=request.seconds, file_start=start
        )
        self.engine.radio_delay_s = (request.radio_delay_ms or 0) / 1000
        if request.signal_alone:
            self.engine.set_signal_alone(True)
        if file is not None:
            self.engine.set_source_markers(file.markers)
        self._links = Connections(self.engine)

    def prepare(self) -> None:
        """Open the links and the recording that were asked for, so that they miss no sample."""
        request, unattended = self.request, not self._attended
        if request.connections is not None:
            self.connect(request.connections)
        if request.record is not None:
            self.engine.start_recording(request.record, request.details, unattended=unattended)

    def connect(self, settings: ConnectionSettings) -> None:
        """Open these links in place of the present ones. If one is refused, none is open."""
        self._links.stop()
        self._links = Connections(self.engine, settings)
        self._links.start()

    def halt(self) -> None:
        """The links close first, so that their last markers reach the recording."""
        try:
            self._links.stop()
        finally:
            self.engine.halt()

    def stop(self) -> list[Path]:
        """Halt, and wait for the files of the recordings that this ended."""
        try:
            self.halt()
        finally:
            files = self.engine.stop()
        return files
