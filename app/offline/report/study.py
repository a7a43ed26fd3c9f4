"""Each person's figures in each condition. Every person counts once, however long they sat."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ....dsp.bands import CLASSIC_BANDS, band_power
from ....dsp.windows import Array
from ....models.figures import mean_of
from ....montage import CHANNELS, REGIONS, columns
from ...storage.datasets import LEVELS
from ...storage.markers import BlockLabel
from ..results import FREQS_HZ, correct_share, response_time_s
from .summary import GAUGES, Observations, Summary

_POWER_MEASURES = {
    "Frontal theta": ("theta", REGIONS["frontal"]),
    "Posterior alpha": ("alpha", REGIONS["parietal"] + REGIONS["occipital"]),
}


@dataclass(frozen=True, eq=False)
class Measure:
    name: str
    unit: str
    values: Array
    """(people, conditions), with NaN where a person has none."""


@dataclass(frozen=True, eq=False)
class Comparison:
    people: list[str]
    conditions: list[BlockLabel]
    seconds: Array
    """(people, conditions)"""
    psd: Array
    """(people, conditions, f, 14) in µV²/Hz."""
    measures: list[Measure]

    def spectra_db(self, sensors: Sequence[str]) -> Array:
        """(people, conditions, f)"""
        return mean(decibels(self.psd[..., columns(sensors)]), axis=-1)

    @property
    def bands_db(self) -> Array:
        """(people, conditions, bands, 14)"""
        return decibels(band_power(FREQS_HZ, self.psd, CLASSIC_BANDS))


def pool(summaries: Sequence[Summary]) -> Comparison:
    people = list(dict.fromkeys(each.entry.person for each in summaries if each.conditions))
    labels = {label for each in summaries for label in each.conditions}
    conditions = sorted(labels, key=_order)
    cells = {(person, label): Observations() for person in people for label in conditions}
    for summary in summaries:
        for label, results in summary.conditions.items():
            for result in results:
                cells[summary.entry.person, label].add(result)

    def table(figure: Callable[[Observations], float | Array]) -> Array:
        return np.array([[figure(cells[p, label]) for label in conditions] for p in people], float)

    # The uncalibrated index has its own baseline in each recording. So unless every recording
    # holds the same conditions, only the calibrated gauge can be compared.
    shown = {frozenset(summary.conditions) for summary in summaries if summary.conditions}
    gauges = GAUGES.values() if len(shown) == 1 else [GAUGES[True]]
    measures = [Measure(gauge, "0–100", table(partial(_workload, gauge))) for gauge in gauges]
    for name, (band, sensors) in _POWER_MEASURES.items():
        measures.append(Measure(name, "dB", table(partial(_power_db, band, sensors))))
    measures.append(Measure("Response time", "ms", table(_response_ms)))
    measures.append(Measure("Correct", "%", table(_correct_percent)))
    for scale in sorted({scale for seen in cells.values() for scale in seen.ratings}):
        name = f"Rated {scale.replace('-', ' ').replace('tlx', 'TLX')}"
        measures.append(Measure(name, "points", table(partial(_rating, scale))))
    return Comparison(
        people=people,
        conditions=conditions,
        seconds=table(lambda seen: seen.seconds),
        psd=table(lambda seen: seen.spectra.psd).reshape(
            len(people), -1, len(FREQS_HZ), len(CHANNELS)
        ),
        measures=[measure for measure in measures if np.isfinite(measure.values).any()],
    )


def mean(values: Array, axis: int = 0) -> Array:
    """Like nanmean, but without a warning where every value is NaN."""
    counts = np.isfinite(values).sum(axis=axis)
    return np.asarray(np.nansum(values, axis=axis) / np.where(counts, counts, np.nan))


def standard_error(values: Array) -> Array:
    """Over the first axis. NaN with fewer than two values."""
    counts = np.isfinite(values).sum(axis=0)
    variance = mean((values - mean(values)) ** 2) / np.where(counts > 1, counts - 1, np.nan)
    return np.asarray(np.sqrt(variance))


def decibels(power: Array) -> Array:
    return 10 * np.log10(np.where(power > 0, power, np.nan))


def _order(label: BlockLabel) -> tuple[int, str, str]:
    rank = LEVELS.index(label.level) if label.level else 0
    return rank, label.task, label.stress or ""


def _average(values: Sequence[float]) -> float:
    return float(np.mean(values)) if values else math.nan


def _workload(gauge: str, seen: Observations) -> float:
    workload = mean_of(seen.workload.get(gauge, []))
    return math.nan if workload is None else workload


def _power_db(band: str, sensors: Sequence[str], seen: Observations) -> float:
    power = band_power(FREQS_HZ, seen.spectra.psd[:, columns(sensors)], {band: CLASSIC_BANDS[band]})
    return float(mean(decibels(power[0])))


def _response_ms(seen: Observations) -> float:
    return 1000 * response_time_s(seen.trials)


def _correct_percent(seen: Observations) -> float:
    return 100 * correct_share(seen.trials)


def _rating(scale: str, seen: Observations) -> float:
    return _average(seen.ratings.get(scale, []))
