"""Welch spectra with 1 s Hamming segments that overlap by half, as scipy.signal.welch gives."""

from functools import cache

import numpy as np

from .windows import RATE_HZ, STEP, WINDOW, Array, History, SlidingMean


def welch(x: Array, rate_hz: float, segment_s: float = 1.0) -> tuple[Array, Array]:
    """(..., n, channels) in µV to frequencies (f,) and density (..., f, channels) in µV²/Hz."""
    size = min(round(segment_s * rate_hz), x.shape[-2])
    density = periodograms(x, size, size - size // 2, rate_hz).mean(axis=-3)
    return np.arange(size // 2 + 1) * (rate_hz / size), density


def periodograms(x: Array, size: int, hop: int, rate_hz: float) -> Array:
    """(..., n, channels) to (..., segments, f, channels), each segment less its mean."""
    taper, scale = _taper(size, rate_hz)
    starts = np.arange(0, x.shape[-2] - size + 1, hop)
    segments = x.swapaxes(-1, -2).take(starts[:, None] + np.arange(size), axis=-1)
    spectra = np.fft.rfft((segments - segments.mean(axis=-1, keepdims=True)) * taper)
    density: Array = (spectra.real**2 + spectra.imag**2) * scale
    return density.swapaxes(-3, -2).swapaxes(-2, -1)


@cache
def _taper(size: int, rate_hz: float) -> tuple[Array, Array]:
    taper = np.hamming(size + 1)[:-1]
    bins = np.arange(size // 2 + 1)
    sides = np.where((bins == 0) | (2 * bins == size), 1.0, 2.0)
    return taper, sides / (rate_hz * (taper @ taper))


class SlidingWelch:
    """The Welch spectrum of the window that ends at each step. Windows share their segments."""

    FREQS_HZ = np.arange(RATE_HZ // 2 + 1, dtype=float)

    def __init__(self) -> None:
        hop = RATE_HZ // 2
        self._history = History(RATE_HZ - STEP)
        self._mean = SlidingMean(WINDOW // hop - 1, hop // STEP)

    def process(self, samples_uv: Array) -> Array:
        """(steps * STEP, channels) to (steps, f, channels)."""
        joined = self._history.extend(samples_uv)
        return self._mean.process(periodograms(joined, RATE_HZ, STEP, RATE_HZ))
