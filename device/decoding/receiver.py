"""The live decoder: reports and their arrival times go in; chunks and the link's status come out.

reports -> identify -> Cipher -> Layout -> Sequencer -> GapTimer -> Assembler -> chunks
"""

from collections.abc import Callable, Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from .. import status
from ..chunk import Chunk
from ..feature_report import HeadsetFacts
from ..source import LinkStatus
from .assembler import Assembler
from .gaps import LATE_S, GapTimer
from .identify import (
    REPORTS_TO_JUDGE,
    Mode,
    counts_up,
    find_bits,
    find_key,
    find_rate,
    is_flex_or_insight,
)
from .keys import Cipher, Clues, Key
from .layouts import REPORT_BYTES, Packets
from .sequence import Sequencer

_ANSWER_WAIT_S = 6.0
"""How long a slow feature report may keep the user from hearing that no key works."""
_MOST_KEPT = 30 * 384
"""Up to half a minute of reports is kept while a feature report may still give their key."""
_FLEX_TURNS = 3
"""A Flex is assumed after this many cycles with no battery packet. An EPOC+ can lose two."""
_MOST_TOO_LARGE = 16


class _Stream:
    """One run of sample indices. It outlasts dropouts while the headset's mode stays the same."""

    def __init__(self, mode: Mode, simulated: bool) -> None:
        self.mode = mode
        self._sequencer = Sequencer(mode)
        self._timer = GapTimer(mode)
        self._assembler = Assembler(mode, simulated)
        self._motion_report: NDArray[np.uint8] | None = None
        self.n_unused = 0
        """The reports since the last that gave a sample."""
        self.n_too_large = 0
        """The samples that were too large for the mode's bits, which shows that those are wrong."""

    def decode(self, plain: NDArray[np.uint8], arrivals_s: NDArray[np.float64]) -> Iterator[Chunk]:
        layout = self.mode.key.layout
        if self._motion_report is not None:
            plain = np.concatenate([self._motion_report, plain])
            arrivals_s = np.concatenate([arrivals_s[:1], arrivals_s])
        # A motion report goes with the next sample, which may be in the next batch.
        self._motion_report = None if len(layout.counters(plain[-1:])) else plain[-1:]
        packets = self._sequencer.push(layout.unpack(plain, arrivals_s))
        self.n_unused = 0 if len(packets) else self.n_unused + len(plain)
        if self.mode.bits < layout.bits:
            largest = packets["counts"].max(axis=1)
            self.n_too_large += int(np.count_nonzero(largest >= 2**self.mode.bits))
        return self._chunks(self._timer.push(packets))

    def interrupt(self) -> Iterator[Chunk]:
        yield from self._chunks(self._timer.push(self._sequencer.finish()))
        yield from self._chunks(self._timer.interrupt())

    def fill_until(self, time_s: float) -> Iterator[Chunk]:
        return self._assembler.fill(self._timer.give_up_before(time_s))

    def _chunks(self, runs: Iterable[Packets]) -> Iterator[Chunk]:
        for packets in runs:
            yield from self._assembler.fill(int(packets["index"][0]))
            yield self._assembler.chunk(packets)


class Receiver:
    """`silent` and `undecodable` word those two states, whose remedies depend on the link."""

    def __init__(
        self,
        simulated: bool = False,
        silent: LinkStatus = status.SILENT,
        undecodable: Callable[[HeadsetFacts | None], LinkStatus] = status.undecodable,
    ) -> None:
        self._silent, self._undecodable = silent, undecodable
        self._simulated = simulated
        self.clues = Clues()
        self._has_answer = False
        self._stream: _Stream | None = None
        self._cipher: Cipher | None = None
        """None until the mode is known, and again after a silence, in which it may be changed."""
        self._waiting = b""
        self._waiting_s = np.empty(0)
        self._last_report_s = 0.0
        self._status: LinkStatus | None = None

    def connect(self, clues: Clues, time_s: float) -> None:
        """A dongle has been opened, or a headset has connected."""
        self.clues = clues
        self._last_report_s = time_s

    def take_answer(self, feature_report: bytes | None) -> None:
        """The dongle's latest feature report, or None while it is awaited."""
        self._has_answer = feature_report is not None
        self.clues = self.clues.with_answer(feature_report)

    def receive(
        self, reports: bytes, arrivals_s: NDArray[np.float64], until_s: float
    ) -> Iterator[Chunk | LinkStatus]:
        """Decode a batch, which may be empty. Nothing else arrived before until_s."""
        if reports:
            self._last_report_s = float(arrivals_s[-1])
            if self._cipher and self._stream:
                yield from self._stream.decode(self._cipher.decrypt(reports), arrivals_s)
                has_wrong_bits = self._stream.n_too_large > _MOST_TOO_LARGE
                if has_wrong_bits or self._stream.n_unused >= REPORTS_TO_JUDGE:
                    yield from self.interrupt()
            else:
                self._waiting += reports
                self._waiting_s = np.append(self._waiting_s, arrivals_s)
                yield from self._identify(can_wait=True)
        if until_s - self._last_report_s > LATE_S:
            yield from self.absent(self._silent, until_s)
        else:
            yield from self._fill(until_s)

    def absent(self, why: LinkStatus, until_s: float) -> Iterator[Chunk | LinkStatus]:
        """No reports are coming. Filled chunks keep the sample index in step with the clock."""
        yield from self.interrupt()
        yield from self._report(why)
        yield from self._fill(until_s)

    def interrupt(self) -> Iterator[Chunk | LinkStatus]:
        """Give out all that waits for later reports."""
        if self._waiting:
            yield from self._identify(can_wait=False)
            self._keep_waiting(0)
        if self._cipher and self._stream:
            yield from self._stream.interrupt()
        self._cipher = None

    def _identify(self, can_wait: bool) -> Iterator[Chunk | LinkStatus]:
        key = find_key(self._waiting[-2 * REPORTS_TO_JUDGE * REPORT_BYTES :], self.clues)
        if key is None:
            yield from self._wait_for_a_key()
            return
        cipher = Cipher(key, self.clues)
        self._drop_junk(key, cipher)
        plain, arrivals_s = cipher.decrypt(self._waiting), self._waiting_s
        if is_flex_or_insight(key, plain, _FLEX_TURNS):
            self._keep_waiting(REPORTS_TO_JUDGE // 2)
            yield from self._report(status.NOT_AN_EPOC)
            return
        earlier = self._stream.mode if self._stream and self._stream.mode.key == key else None
        rate_hz = find_rate(key, plain)
        if rate_hz is None and earlier and not can_wait:
            rate_hz = earlier.rate_hz
        if rate_hz is None:
            return
        bits = find_bits(key, plain, self.clues, earlier.bits if earlier else None)
        mode = Mode(key, rate_hz, bits)
        if self._stream is None or self._stream.mode.info != mode.info:
            self._stream = _Stream(mode, self._simulated)
        self._stream.n_too_large = 0
        self._cipher = cipher
        self._keep_waiting(0)
        yield from self._report(status.streaming(mode.info))
        yield from self._stream.decode(plain, arrivals_s)

    def _wait_for_a_key(self) -> Iterator[LinkStatus]:
        if len(self._waiting_s) < REPORTS_TO_JUDGE:
            return
        if self._has_answer or self._waiting_s[-1] - self._waiting_s[0] > _ANSWER_WAIT_S:
            # A gap is filled only up to the oldest waiting report, so a running stream keeps few.
            self._keep_waiting(REPORTS_TO_JUDGE // 2 if self._stream else _MOST_KEPT)
            yield from self._report(self._undecodable(self.clues.headset))
        else:
            yield from self._report(status.AWAITING_KEY)

    def _drop_junk(self, key: Key, cipher: Cipher) -> None:
        """Reports that have waited long may be older than the headset that the key belongs to."""
        while len(self._waiting_s) > 2 * REPORTS_TO_JUDGE:
            oldest = cipher.decrypt(self._waiting[: REPORTS_TO_JUDGE * REPORT_BYTES])
            if counts_up(key.layout, oldest):
                return
            self._keep_waiting(len(self._waiting_s) - REPORTS_TO_JUDGE // 2)

    def _keep_waiting(self, n_reports: int) -> None:
        first = max(0, len(self._waiting_s) - n_reports)
        self._waiting = self._waiting[first * REPORT_BYTES :]
        self._waiting_s = self._waiting_s[first:]

    def _fill(self, until_s: float) -> Iterator[Chunk]:
        if self._stream and not self._cipher:
            # Reports that wait to be identified may yet turn out to be samples.
            open_from_s = float(self._waiting_s[0]) if self._waiting else until_s
            yield from self._stream.fill_until(open_from_s - LATE_S)

    def _report(self, new: LinkStatus) -> Iterator[LinkStatus]:
        if new != self._status:
            self._status = new
            yield new
