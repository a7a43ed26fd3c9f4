"""Frequency bands, and a spectrum's value in each. A band has its lower edge but not its upper."""

from collections.abc import Mapping

import numpy as np

from .windows import Array

Bands = Mapping[str, tuple[float, float]]

CLASSIC_BANDS: Bands = {
    "delta": (1, 4),
    "theta": (4, 8),
    "alpha": (8, 12),
    "beta": (12, 25),
    "gamma": (25, 40),
}
NARROW_BANDS: Bands = {f"{low}–{low + 4}": (low, low + 4) for low in range(4, 36, 4)}


def band_power(freqs_hz: Array, psd: Array, bands: Bands) -> Array:
    """(..., f, channels) in µV²/Hz to (..., bands, channels) in µV²."""
    power: Array = _membership(freqs_hz, bands) @ psd * (freqs_hz[1] - freqs_hz[0])
    return power


def band_rms(freqs_hz: Array, psd: Array, bands: Bands = NARROW_BANDS) -> Array:
    """The root mean square of each band's bins, (..., bands, channels) in µV²/Hz."""
    members = _membership(freqs_hz, bands)
    rms: Array = np.sqrt(members @ psd**2 / np.maximum(members.sum(axis=1, keepdims=True), 1))
    return rms


def log_power(power: Array) -> Array:
    """The natural logarithm, kept finite for a dead sensor."""
    return np.log(np.maximum(power, 1e-6))


def _membership(freqs_hz: Array, bands: Bands) -> Array:
    edges = np.array(list(bands.values()))
    inside: Array = ((freqs_hz >= edges[:, :1]) & (freqs_hz < edges[:, 1:])).astype(float)
    return inside
