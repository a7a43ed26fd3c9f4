"""Covariances between sensors, band by band."""

from itertools import pairwise

import numpy as np

from .filters import band_pass
from .windows import RATE_HZ, STEP, Array, SlidingMean, by_step

BAND_EDGES_HZ = (1.5, 4, 8, 13, 20, 30, 40)


class BandCovariances:
    """(steps * STEP, 14) to (steps, bands, 14, 14), of the window that ends at each step."""

    def __init__(self) -> None:
        self._filters = [band_pass(low, high, RATE_HZ) for low, high in pairwise(BAND_EDGES_HZ)]
        self._mean = SlidingMean()

    def process(self, samples_uv: Array) -> Array:
        bands = np.stack([by_step(band.process(samples_uv)) for band in self._filters], axis=1)
        return self._mean.process(bands.swapaxes(-1, -2) @ bands / STEP)


def log_covariance(covariances: Array, shrinkage: float = 0.01) -> Array:
    """The matrix logarithm of (..., 14, 14), after shrinking it towards a sphere."""
    values, vectors = np.linalg.eigh(covariances)
    values = (1 - shrinkage) * values + shrinkage * values.mean(axis=-1, keepdims=True) + 1e-9
    logarithm: Array = (vectors * np.log(values)[..., None, :]) @ vectors.swapaxes(-1, -2)
    return logarithm
