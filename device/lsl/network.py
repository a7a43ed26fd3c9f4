"""Where a source meets liblsl, which is not loaded until it is asked for."""

import os
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError, fromstring

import numpy as np

from ..clock import Clock, now
from ..source import DeviceError
from .samples import StampedSamples
from .streams import THIS_RUN, LslStream

ANSWER_S = 2.0
_RETRY_S = 3.0
_MOST_SAMPLES = 4096
_SETTINGS_FILES = ("lsl_api.cfg", "~/lsl_api/lsl_api.cfg", "/etc/lsl_api/lsl_api.cfg")


@cache
def load_pylsl() -> Any:
    try:
        import pylsl
    except (ImportError, RuntimeError, OSError) as error:
        cause = str(error).strip().partition("\n")[0]
        raise DeviceError(
            f"LSL cannot start: {cause}\nInstall liblsl, or do without LSL."
        ) from None
    # liblsl logs to the terminal. Settings given here would replace those in a lab's own file.
    # Path.expanduser would raise for a user who has no home folder.
    paths = (Path(os.path.expanduser(name)) for name in _SETTINGS_FILES)  # noqa: PTH111
    if "LSLAPICFG" not in os.environ and not any(map(os.path.exists, paths)):
        with suppress(NotImplementedError):
            pylsl.set_config_content("[log]\nlevel = -3\n")
    return pylsl


def lead_s(clock: Clock) -> float:
    """How far a clock is ahead of LSL's.

    LSL's is read first, so a thread switch in between can only add. The least of three is taken.
    """
    return float(min(-load_pylsl().local_clock() + clock() for _ in range(3)))


class Inlet:
    """Raises ConnectionError once its stream has gone."""

    def __init__(self, found: Any) -> None:
        # liblsl's own recovery would take any stream with the same id, which may be another head.
        self._inlet = load_pylsl().StreamInlet(found, recover=False, as_numpy=True)
        try:
            self._inlet.open_stream(ANSWER_S)
        except RuntimeError as error:
            raise ConnectionError from error
        self._correction_s: float | None = None
        self._compare_clocks(ANSWER_S)

    def pull(self) -> StampedSamples:
        """What has come, stamped on this program's clock."""
        try:
            values, stamps_s = self._inlet.pull_chunk(0.0, _MOST_SAMPLES)
        except RuntimeError as error:
            raise ConnectionError from error
        arrivals_s = np.full(len(stamps_s), now())
        stamps_s = stamps_s + self._compare_clocks(0.0) + lead_s(now)
        stamps_s = np.where(np.isfinite(stamps_s), stamps_s, arrivals_s)
        return StampedSamples(np.array(values, np.float64), stamps_s, arrivals_s)

    def _compare_clocks(self, wait_s: float) -> float:
        """Without an answer, as through some firewalls, the stamps are mended by arrival."""
        with suppress(RuntimeError):
            self._correction_s = self._inlet.time_correction(wait_s)
        return self._correction_s or 0.0


class Network:
    """Looks for streams for as long as it is kept, or only for those that meet an XPath query."""

    def __init__(self, query: str | None = None) -> None:
        self._query = query
        self._resolver = load_pylsl().ContinuousResolver(pred=query)
        self._found: dict[str, Any] = {}
        self._described: dict[str, LslStream] = {}
        self._retry_s: dict[str, float] = {}

    def streams(self) -> list[LslStream]:
        """All but this program's own. Each that is new is asked for its description."""
        self._found = {found.uid(): found for found in self._resolver.results()}
        self._described = {uid: s for uid, s in self._described.items() if uid in self._found}
        self._retry_s = {uid: at for uid, at in self._retry_s.items() if uid in self._found}
        for uid, found in self._found.items():
            if uid not in self._described and now() >= self._retry_s.get(uid, 0):
                try:
                    inlet = load_pylsl().StreamInlet(found, recover=False)
                    self._described[uid] = describe(inlet.info(ANSWER_S).as_xml())
                    self._retry_s.pop(uid, None)
                except (RuntimeError, ParseError, ValueError):
                    self.forget(uid)
        streams = (s for s in self._described.values() if s.run != THIS_RUN)
        return sorted(streams, key=lambda stream: stream.addresses)

    def unreachable(self) -> list[str]:
        """The names of the EEG streams, or those of the query, that gave no description."""
        mute = (self._found[uid] for uid in self._retry_s if uid in self._found)
        return sorted(
            found.name() for found in mute if self._query or found.type().casefold() == "eeg"
        )

    def forget(self, uid: str) -> None:
        """A stream that has ended stays announced for some seconds."""
        self._described.pop(uid, None)
        self._retry_s[uid] = now() + _RETRY_S

    def open(self, stream: LslStream) -> Inlet:
        return Inlet(self.handle(stream))

    def handle(self, stream: LslStream) -> Any:
        """What liblsl needs to open the stream."""
        return self._found[stream.uid]


def describe(xml: str) -> LslStream:
    """Parses a stream's description, as pylsl's parser prints to stdout if a count is wrong."""
    info = fromstring(xml)

    def text(path: str) -> str:
        return "".join(filter(str.isprintable, info.findtext(path, "")))

    n = int(text("channel_count"))
    channels = info.findall("desc/channels/channel") or info.findall("desc/channel")
    labels = [c.findtext("label") or c.findtext("name", "") for c in channels]
    units = [channel.findtext("unit", "") for channel in channels]
    return LslStream(
        uid=text("uid"),
        name=text("name"),
        host=text("hostname"),
        kind=text("type"),
        source_id=text("source_id"),
        stated_hz=float(text("nominal_srate")),
        labels=tuple((labels + [""] * n)[:n]),
        units=tuple((units + [""] * n)[:n]),
        model=text("desc/acquisition/model")[:40],
        run=text("desc/acquisition/run"),
        is_text=text("channel_format") == "string",
    )
