"""Band RMS of one window, against scipy.signal.welch and numpy."""

import timeit

import numpy as np
from scipy import signal

from mindgauge.dsp.bands import band_rms
from mindgauge.dsp.spectra import welch


def with_scipy(window_uv: np.ndarray) -> np.ndarray:
    freqs_hz, psd = signal.welch(window_uv, 128, "hamming", 128, axis=0)
    bands = [psd[(freqs_hz >= low) & (freqs_hz < low + 4)] for low in range(4, 36, 4)]
    return np.array([np.sqrt(np.mean(band**2, axis=0)) for band in bands])


def with_ours(window_uv: np.ndarray) -> np.ndarray:
    return band_rms(*welch(window_uv, 128))


def measure() -> tuple[float, float]:
    """Seconds for each."""
    window_uv = np.random.default_rng(0).normal(0, 20, (512, 14))
    np.testing.assert_allclose(with_ours(window_uv), with_scipy(window_uv), rtol=1e-9)
    ours_s, scipy_s = (
        min(timeit.repeat(lambda work=work: work(window_uv), number=200, repeat=15)) / 200
        for work in (with_ours, with_scipy)
    )
    return ours_s, scipy_s
