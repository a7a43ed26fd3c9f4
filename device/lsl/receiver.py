"""Stamped samples go in; chunks and the link's status come out.

samples -> find_rate -> respaced -> GapFinder -> Channels and ChunkMaker -> chunks
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from ..chunk import Chunk, StreamInfo
from ..source import LinkState, LinkStatus
from . import status
from .channels import Channels, ChunkMaker
from .gaps import GapFinder
from .rate import AGREE_S, HEADSET_RATES_HZ, RECHECK_S, Rate, find_rate, headset_rate, whole_rate
from .samples import StampedSamples
from .stamps import respaced
from .streams import LslStream

PATIENCE_S = 5.0
"""How far the filling stays behind, so that samples which a network held up keep their places."""


@dataclass(frozen=True)
class _Flow:
    """What holds from a sender's first samples until it falls silent."""

    rate: Rate
    stated_hz: float
    channels: Channels
    gaps: GapFinder
    maker: ChunkMaker


class LslReceiver:
    """The index runs on through dropouts, and from sender to sender, while the rate stays."""

    def __init__(self) -> None:
        self._stream: LslStream | None = None
        self._names: Sequence[str] = ()
        self._flow: _Flow | None = None
        self._flowing = False
        self._recent: StampedSamples | None = None
        """All samples so far until the rate is known, and then those since it was last checked."""
        self._status: LinkStatus | None = None

    def connect(self, stream: LslStream, names: Sequence[str]) -> Iterator[LinkStatus]:
        self._stream, self._names = stream, names
        if self._status and not self._flow:
            yield from self._report(status.connecting(stream))

    def receive(self, samples: StampedSamples) -> Iterator[Chunk | LinkStatus]:
        self._recent = recent = samples.after(self._recent)
        flow = self._flow
        if self._flowing and flow:
            yield from self._chunks(
                flow, flow.gaps.push(respaced(samples, flow.stated_hz, flow.rate))
            )
            if recent.cover(RECHECK_S):
                self._recent = None
                if self._rate_has_changed(recent, flow.rate):
                    yield from self.interrupt()
        elif rate := self._first_rate(recent):
            yield from self._begin(recent, rate)

    def absent(self, why: LinkStatus, until_s: float) -> Iterator[Chunk | LinkStatus]:
        """No samples are coming. Filled chunks keep the sample index in step with the clock."""
        yield from self.interrupt()
        yield from self._report(why)
        yield from self._fill(until_s - PATIENCE_S)

    def close(self, now_s: float) -> Iterator[Chunk]:
        """If the sender is away when the source stops, the time up to now is filled."""
        if self._status and self._status.state is not LinkState.STREAMING:
            yield from self._fill(now_s)

    def _fill(self, until_s: float) -> Iterator[Chunk]:
        if self._flow:
            yield from self._flow.maker.fill(self._flow.gaps.give_up_before(until_s))

    def interrupt(self) -> Iterator[Chunk | LinkStatus]:
        """Give out all that waits for later samples."""
        if self._recent and not self._flowing:
            hz = self._expected_hz or HEADSET_RATES_HZ[0]
            measured = self._recent.cover(AGREE_S) and not self._rate_is_sure
            rate = headset_rate(self._recent, 0.1) if measured else None
            yield from self._begin(self._recent, rate or Rate(hz))
        if self._flowing and self._flow:
            yield from self._chunks(self._flow, self._flow.gaps.finish())
        self._flowing, self._recent = False, None

    @property
    def _expected_hz(self) -> int:
        assert self._stream is not None
        if self._flow and not self._stream.is_mindgauge:
            return self._flow.rate.hz
        return whole_rate(self._stream.stated_hz)

    @property
    def _rate_is_sure(self) -> bool:
        """Our own outlet states what it measured, and may be playing a file at another speed."""
        return self._stream is not None and self._stream.is_mindgauge and self._expected_hz > 0

    def _first_rate(self, first: StampedSamples) -> Rate | None:
        if self._rate_is_sure:
            return Rate(self._expected_hz) if first.cover(AGREE_S) else None
        return find_rate(first, self._expected_hz)

    def _rate_has_changed(self, recent: StampedSamples, old: Rate) -> bool:
        rate = None if self._rate_is_sure else headset_rate(recent, 0.03)
        return rate is not None and abs(rate.hz / old.hz - 1) > 0.1

    def _begin(self, first: StampedSamples, rate: Rate) -> Iterator[Chunk | LinkStatus]:
        stream, old = self._stream, self._flow
        assert stream is not None
        info = StreamInfo(stream.model or "LSL", rate.hz, simulated=stream.simulated)
        if old and old.maker.info == info:
            gaps, maker = old.gaps, old.maker
        else:
            gaps, maker = GapFinder(rate.hz), ChunkMaker(info)
        channels = Channels(self._names, stream.units, first.values)
        self._flow = flow = _Flow(
            rate=rate, stated_hz=stream.stated_hz, channels=channels, gaps=gaps, maker=maker
        )
        self._flowing, self._recent = True, None
        first = respaced(first, flow.stated_hz, rate)
        gaps.begin(first)
        yield from self._report(status.streaming(stream, rate.hz, channels.guessed_unit))
        yield from self._chunks(flow, gaps.push(first))

    def _chunks(self, flow: _Flow, runs: Iterable[tuple[int, StampedSamples]]) -> Iterator[Chunk]:
        for index, run in runs:
            yield from flow.maker.fill(index)
            yield flow.maker.chunk(run.values, flow.channels, flow.gaps.clock.time_of_last(run))

    def _report(self, new: LinkStatus) -> Iterator[LinkStatus]:
        if new != self._status:
            self._status = new
            yield new
