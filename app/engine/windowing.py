"""The pipeline's first half: from chunks of any size and rate to judged windows with features."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...device.chunk import Chunk, join
from ...dsp.alpha import USUAL_ALPHA_HZ
from ...dsp.bands import CLASSIC_BANDS, band_power, log_power
from ...dsp.gaps import GapBridge
from ...dsp.quality import OK, Quality, QualityJudge
from ...dsp.resampling import Resampler
from ...dsp.spectra import SlidingWelch
from ...dsp.spikes import Despiker
from ...dsp.windows import STEP_S, STEPS_PER_WINDOW, Array
from ...models.method import Method
from ...models.windows import Windows
from ...montage import CHANNELS

_MOST_STEPS = 128
"""Steps analysed at once: enough to vectorise, and few enough to stay in the CPU's cache."""


class WindowBatch(NamedTuple):
    t: Array
    """The end of every window, withheld or not."""
    qualities: list[Quality]
    windows: Windows
    """Those that are not withheld."""


class Windowing:
    """Serves one stream, afresh after each pause. Chunks wait until a whole step has come."""

    def __init__(
        self,
        first: Chunk,
        method: Method | None,
        alpha_hz: float | None = None,
        ignored_sensors: Sequence[str] = (),
    ) -> None:
        self._method, self._alpha_hz = method, alpha_hz or USUAL_ALPHA_HZ
        self._allowed = np.array([name not in ignored_sensors for name in CHANNELS])
        self._begin(first)

    def _begin(self, first: Chunk) -> None:
        self._rate_hz = rate_hz = first.info.rate_hz
        # The fewest samples that make whole steps: one step at 128 Hz, but two at 250 Hz.
        self._unit = rate_hz // math.gcd(rate_hz, round(1 / STEP_S))
        self._next_index = math.ceil(first.first_index / self._unit) * self._unit
        self._first_window_s = self._next_index / rate_hz + STEPS_PER_WINDOW * STEP_S
        self._waiting: list[Chunk] = []
        self._despiker = Despiker()
        self._resampler = Resampler(rate_hz)
        self._judge = QualityJudge()
        self._bridge = GapBridge()
        self._welch = SlidingWelch()
        self._features = self._method.features(self._alpha_hz) if self._method else None

    def process(self, chunk: Chunk) -> Iterator[WindowBatch]:
        if chunk.after_pause:
            self._begin(chunk)
        self._waiting.append(chunk)
        if chunk.end_index < self._next_index + self._unit:
            return
        joined = join(self._waiting)
        start = self._next_index - joined.first_index
        stop = len(joined) - joined.end_index % self._unit
        self._waiting = [joined.cut(stop, len(joined))] if stop < len(joined) else []
        self._next_index = joined.first_index + stop
        most = _MOST_STEPS * self._unit
        for at in range(start, stop, most):
            yield self._analyse(joined.cut(at, min(at + most, stop)))

    def _analyse(self, chunk: Chunk) -> WindowBatch:
        samples, filled = chunk.samples_uv, chunk.filled
        sound = np.isfinite(samples)
        if not sound.all():
            samples, filled = np.where(sound, samples, 0.0), filled | ~sound.all(axis=1)
        samples, rows = self._resampler.process(self._despiker.process(samples))
        filled = filled[rows]
        contact = None if chunk.contact is None else chunk.contact[rows]
        motion = None if chunk.motion is None else chunk.motion[rows]
        qualities = self._judge.process(samples, filled, contact, motion)
        samples = self._bridge.process(samples, filled)

        t = chunk.first_index / self._rate_hz + STEP_S * np.arange(1, len(qualities) + 1)
        usable = np.array([quality.usable for quality in qualities]) & self._allowed
        psd = self._welch.process(samples)
        power = log_power(band_power(SlidingWelch.FREQS_HZ, psd, CLASSIC_BANDS))
        features = self._features.process(samples, usable) if self._features else power
        early = int(np.searchsorted(t, self._first_window_s))
        answered = np.array([quality.state == OK for quality in qualities])
        answered[:early] = False
        return WindowBatch(
            t[early:], qualities[early:], Windows(t, features, usable, power)[answered]
        )
