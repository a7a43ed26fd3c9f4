"""Watching, recording and marking a live source."""

import os
import warnings
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Self

import filelock  # noqa: F401  (or the first send_marker would import it, and hold up a screen)

from ...device.clock import ClockTime, now
from ...device.source import DeviceError, LinkState, LinkStatus
from ...models.estimate import Estimate
from ..engine.connections import ConnectionSettings
from ..engine.event_stream import EventStream
from ..engine.session import Session, SessionRequest
from ..engine.snapshot import Alert, Notice
from ..errors import InputError
from ..storage.markers import check_last, post
from ..storage.recordings import KEYWORDS, Details, ReadOptions, worded
from .eeg import PathLike


def send_marker(text: str, *, last_s: float = 0.0) -> bool:
    """Mark this moment, or the last so many seconds, in the running window or `monitor`.

    It does not wait for an answer, and returns False if no Mindgauge is running.

    Args:
        text: The marker's text.
        last_s: How long ago the marked stretch began. With 0, the marker has no duration.
    """
    return bool(post(text, now() - last_s, last_s))


class Monitor:
    """`mindgauge monitor` inside your program. Enter it with `with`, and iterate for estimates.

    Acquisition and recording run on their own threads, whether or not you iterate.

    Args:
        source: "headset", "bluetooth", "bluetooth:ID", "simulator", "simulator:MODEL", "lsl",
            "lsl:NAME", or a recording.
        profile: A wearer's name, "NAME:KIND", a profile's path, or "stew". None is uncalibrated.
        record: A new EDF to record to.
        seconds: Stop after this much signal.
        speed: How fast to play a file or the simulator. None is as fast as possible.
        serial: The dongle's serial number, which picks a dongle or decrypts a capture.
        feature_report: The dongle's feature report in hex, for a capture of a newer EPOC X.
        signal_alone: Judge the signal without the headset's contact levels.
        participant: Who wears the headset, if that is not the profile's wearer.
        rate_hz: As for `read_eeg`, when the source is a file.
        channel_order: As for `read_eeg`.
        units: As for `read_eeg`.
    """

    def __init__(
        self,
        source: PathLike = "headset",
        *,
        profile: PathLike | None = None,
        record: PathLike | None = None,
        seconds: float | None = None,
        speed: float | None = 1.0,
        serial: str | None = None,
        feature_report: str | None = None,
        signal_alone: bool = False,
        participant: str = "",
        rate_hz: int | None = None,
        channel_order: str | None = None,
        units: str | None = None,
    ) -> None:
        if profile == "":
            raise InputError("The profile has no name. For the uncalibrated gauge, give None.")
        options = ReadOptions(
            serial=serial,
            channel_order=channel_order,
            rate_hz=rate_hz,
            feature_report=feature_report,
            units=units,
        )
        request = SessionRequest(
            source=os.fspath(source),
            options=options,
            speed=speed,
            profile=None if profile is None else os.fspath(profile),
            record=None if record is None else Path(record),
            details=Details(participant),
            seconds=seconds,
            connections=ConnectionSettings(),
            signal_alone=signal_alone,
        )
        self._session = Session(request)
        self._engine = self._session.engine
        if file := self._session.file:
            _warn(Notice(worded(warning, KEYWORDS)) for warning in file.warnings)
        self._events = EventStream(self._engine)
        self._open = ExitStack()

    def __enter__(self) -> Self:
        with ExitStack() as opening:
            opening.callback(self._session.stop)
            opening.callback(self._events.close)
            self._session.prepare()
            self._engine.start()
            self._open = opening.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._open.close()
        _warn(self._events.last_words())

    def __iter__(self) -> Iterator[Estimate]:
        for events in self._events.batches():
            for event in events:
                if isinstance(event, LinkStatus) and event.state is LinkState.SEVERAL_HEADSETS:
                    raise DeviceError(f"{event.message}\n{event.remedy}")
            _warn(events)
            yield from (event for event in events if isinstance(event, Estimate))
        if failure := self._engine.snapshot().failure:
            raise DeviceError(failure)

    def mark(self, text: str, *, last_s: float = 0.0) -> None:
        """Mark this moment, or the last so many seconds.

        Args:
            text: The marker's text.
            last_s: How long ago the marked stretch began. With 0, the marker has no duration.
        """
        check_last(last_s)
        self._engine.mark(text, ClockTime(self._engine.clock() - last_s), last_s)


def _warn(events: Iterable[object]) -> None:
    for event in events:
        if isinstance(event, Notice):
            warnings.warn(event.text, stacklevel=3)
        elif isinstance(event, Alert) and event.kind == "recording":
            warnings.warn(event.message, stacklevel=3)
        elif isinstance(event, LinkStatus) and event.remedy:
            warnings.warn(f"{event.message} {event.remedy}", stacklevel=3)
