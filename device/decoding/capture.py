"""Decodes a capture: raw reports, end to end, and their arrival times if those were kept."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from .. import status
from ..chunk import Chunk
from ..chunk import join as join_chunks
from ..source import DeviceError, LinkStatus
from .assembler import Assembler
from .gaps import LATE_S
from .identify import Mode, Plain, counts_up, find_bits, find_key, find_rate, is_flex_or_insight
from .keys import KEYS, Cipher, Clues, Key
from .layouts import EPOC_X, REPORT_BYTES
from .receiver import Receiver
from .sequence import Sequencer, join

_HEAD_REPORTS = 1024
_BATCH_S = 0.25


class NoKeyError(DeviceError):
    """The clues are wrong or missing, or the file is no capture."""


def decode_capture(reports: bytes, clues: Clues) -> Chunk:
    """All the samples. Without arrival times, a loss of whole counter cycles cannot show."""
    reports = reports[: len(reports) - len(reports) % REPORT_BYTES]
    key, plain = _decrypt(reports, clues)
    mode = _find_mode(key, plain, clues)
    packets = key.layout.unpack(plain, np.full(len(plain), np.nan))
    sequencer = Sequencer(mode)
    packets = join(sequencer.push(packets), sequencer.finish())
    if not len(packets):
        raise DeviceError("The capture is too damaged to give samples. Make another.")
    return Assembler(mode).chunk(packets)


def decode_timed_capture(
    reports: bytes, clues: Clues, arrivals_s: NDArray[np.float64]
) -> tuple[Chunk, bool]:
    """The samples as the live decoder gave them, and whether those are all.

    They end where the headset came back as another model or at another rate.
    """
    chunks = [item for item in _receive(reports, clues, arrivals_s) if isinstance(item, Chunk)]
    if not chunks:
        # This decodes a very short capture, and otherwise raises an error that names the fault.
        return decode_capture(reports, clues), True
    for n in range(1, len(chunks)):
        if chunks[n].after_pause:
            chunks[n] = _stretched_back(chunks[n], chunks[n - 1].end_index)
        if not chunks[n].follows(chunks[n - 1]):
            return join_chunks(chunks[:n]), False
    return join_chunks(chunks), True


def _stretched_back(stand_ins: Chunk, first_index: int) -> Chunk:
    """A capture is one array, so even a pause in it is filled."""
    rows = np.zeros(stand_ins.end_index - first_index, int)
    return replace(
        stand_ins,
        first_index=first_index,
        samples_uv=stand_ins.samples_uv[rows],
        filled=stand_ins.filled[rows],
        contact=None if stand_ins.contact is None else stand_ins.contact[rows],
        motion=None if stand_ins.motion is None else stand_ins.motion[rows],
        after_pause=False,
    )


def _receive(
    reports: bytes, clues: Clues, arrivals_s: NDArray[np.float64]
) -> Iterator[Chunk | LinkStatus]:
    receiver = Receiver()
    receiver.connect(clues, float(arrivals_s[0]))
    receiver.take_answer(clues.feature_report)
    starts = np.flatnonzero(np.diff(arrivals_s // _BATCH_S)) + 1
    for start, stop in pairwise([0, *starts.tolist(), len(arrivals_s)]):
        if start and arrivals_s[start] - arrivals_s[start - 1] > LATE_S:
            yield from receiver.interrupt()
        batch = reports[start * REPORT_BYTES : stop * REPORT_BYTES]
        yield from receiver.receive(batch, arrivals_s[start:stop], float(arrivals_s[start]))
    yield from receiver.interrupt()


def _decrypt(reports: bytes, clues: Clues) -> tuple[Key, Plain]:
    key = find_key(reports[: _HEAD_REPORTS * REPORT_BYTES], clues) or find_key(reports, clues)
    if key:
        return key, Cipher(key, clues).decrypt(reports)
    # Other drivers for the EPOC X log its reports after decrypting them.
    plain = np.frombuffer(reports, np.uint8).reshape(-1, REPORT_BYTES)
    if counts_up(EPOC_X, plain) and len(EPOC_X.counters(plain)) > len(plain) / 4:
        return KEYS["epoc-x"], plain
    if len(plain) < 16:
        raise DeviceError("The capture is too short to show its key. Capture two seconds or more.")
    raise NoKeyError(
        "No key decodes this capture.\n"
        "Give the dongle's serial number with --serial or, for an EPOC X from firmware 0x73F on, "
        "its feature report with --feature-report. `mindgauge doctor` prints both."
    )


def _find_mode(key: Key, plain: Plain, clues: Clues) -> Mode:
    if is_flex_or_insight(key, plain, turns=1):
        raise DeviceError(f"{status.NOT_AN_EPOC.message}\nOpen a capture of an EPOC instead.")
    head = plain[:_HEAD_REPORTS]
    rate_hz = find_rate(key, head) or find_rate(key, plain)
    if rate_hz is None and clues.headset:
        rate_hz = clues.headset.rate_hz
    if rate_hz is None or rate_hz not in key.layout.cycles:
        raise DeviceError("The capture is too short to show its rate. Capture two seconds or more.")
    return Mode(key, rate_hz, find_bits(key, plain, clues))
