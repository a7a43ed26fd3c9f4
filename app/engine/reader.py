"""The thread that takes chunks from the source, and hands them to the recorders and the worker.

The recorders get each chunk first, so a model that fails or hangs costs the recording nothing.
"""

import logging
import math
from collections.abc import Callable
from contextlib import closing
from threading import Event
from typing import Any

from ...device.chunk import Chunk, StreamInfo
from ...device.source import DeviceError, LinkStatus, Source
from ..errors import InputError
from ..log import log_path
from ..storage.markers import Marker
from .awake import StayAwake
from .backlog import Backlog
from .gap_watch import GapWatch
from .marker_desk import MarkerDesk
from .marker_log import MarkerLog
from .notices import Notices
from .recordings import Recordings
from .signal_alone import OFF, ON, SignalAlone
from .streams import Stream, end_of, start_of

READ_AHEAD_S = 30.0
CATCH_UP_S = 5.0


class Reader:
    """Other threads share its public attributes, each of which is replaced whole."""

    def __init__(
        self,
        source: Source,
        seconds: float | None,
        stop: Event,
        desk: MarkerDesk,
        recordings: Recordings,
        analysis: Backlog[Chunk | LinkStatus | Stream],
        publish: Callable[[LinkStatus], None],
        notices: Notices,
    ) -> None:
        self.info: StreamInfo | None = None
        self.link: LinkStatus | None = None
        self.failure = ""
        self.source_markers = MarkerLog()
        self.signal_alone = SignalAlone()
        self.signal_alone_choice: bool | None = None
        self._source, self._seconds_left, self._stop = source, seconds, stop
        self._desk, self._recordings, self._analysis = desk, recordings, analysis
        self._publish, self._notices = publish, notices
        self._gaps = GapWatch(notices, is_replay=source.is_replay)
        self._stream: Stream | None = None
        self._delivered_s = 0.0

    @property
    def lost_samples(self) -> int:
        return self._gaps.lost_samples

    def run(self) -> None:
        awake = StayAwake(with_display=True)
        try:
            with closing(self._source.stream(self._stop)) as stream:
                for item in stream:
                    if isinstance(item, LinkStatus):
                        self.link = item
                        self._publish(item)
                        self._analysis.put(item)
                    elif len(item):
                        if self._source.is_real:
                            awake.begin()
                        if not self._deliver(item):
                            break
        except (DeviceError, InputError, OSError) as error:
            self.failure = str(error)
        except Exception as error:
            logging.getLogger(__name__).exception("The source failed")
            self.failure = f"The source failed: {error!r}. Please report it, with {log_path()}."
        finally:
            awake.end()
            self._gaps.finish()
            if self._stream is not None:
                self._stream.is_over = True
            self._analysis.close()

    def _deliver(self, chunk: Chunk) -> bool:
        """False once the wanted number of seconds has been delivered. A pause counts for none."""
        self.info, rate_hz = chunk.info, chunk.info.rate_hz
        is_in_pause = chunk.after_pause and chunk.filled.all()
        if self._seconds_left is not None and not is_in_pause:
            chunk = chunk.cut(0, max(1, round(self._seconds_left * rate_hz)))
            self._seconds_left -= len(chunk) / rate_hz
        # A file's next chunk waits until the last one is analysed, so that a recording of the
        # replay gets each reading before the samples that follow it.
        while not (self._source.live or self._stop.is_set()):
            if self._analysis.wait_until_done(0.1):
                break
        if self._source.wearer is not None and len(chunk) > rate_hz:
            # The simulator sends long chunks after its clock has jumped. Let the analysis keep up.
            self._analysis.wait_until_done(CATCH_UP_S)
        if (stream := self._desk.observe(chunk)) is not None:
            self._stream, self._delivered_s = stream, start_of(chunk)
            self._analysis.put(stream)
            self._gaps.begin_stream(chunk)
        assert self._stream is not None
        self._gaps.follow(chunk)
        judged = self._for_the_judge(chunk)
        for marker in self.source_markers.between(self._delivered_s, end_of(chunk)):
            self._desk.copy(marker)
        self._delivered_s = end_of(chunk)
        for index, text in chunk.triggers:
            self._desk.mark_in_stream(Marker(index / rate_hz, text))
        for recorder in self._recordings.listening:
            self._wait_for_room(recorder.backlog)
            if not recorder.offer(self._stream, chunk):
                self._tell_behind("The disk")
        self._recordings.watch()
        self._wait_for_room(self._analysis)
        if not self._analysis.put(judged, len(chunk) / rate_hz):
            self._tell_behind("The analysis")
        return self._seconds_left is None or self._seconds_left * rate_hz >= 0.5

    def _for_the_judge(self, chunk: Chunk) -> Chunk:
        """The chunk without its contact levels, if the signal alone is to be judged.

        The user's switch takes effect here, so that its marker lies on the first sample affected.
        """
        choice, rate_hz = self.signal_alone_choice, chunk.info.rate_hz
        if choice is not None and choice != self.signal_alone.before(chunk.end_index / rate_hz):
            self.signal_alone = SignalAlone([Marker(-math.inf, ON)] if choice else [])
            self._desk.mark_in_stream(Marker(start_of(chunk), ON if choice else OFF))
        return self.signal_alone.apply(chunk)

    def _wait_for_room(self, backlog: Backlog[Any]) -> None:
        """A live source is never kept waiting."""
        while not (self._source.live or self._stop.is_set()):
            if backlog.wait_below(READ_AHEAD_S, 0.1):
                break

    def _tell_behind(self, consumer: str) -> None:
        self._notices.tell_once(f"{consumer} has fallen too far behind, and skipped samples.")
