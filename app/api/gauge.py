"""Calibrating the gauge, and reading an array of samples with it."""

import os
import warnings
from collections.abc import Iterable
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...device.chunk import UNKNOWN_CONTACT, Chunk, StreamInfo
from ...models.errors import ModelError
from ...models.estimate import Estimate
from ...montage import CHANNELS
from ..engine.pipeline import Pipeline
from ..errors import InputError
from ..offline.labelling import Selection
from ..offline.saved_calibration import calibrate_and_save
from ..storage.profiles import choice_notice, load_profile
from ..storage.recordings import CHUNK_S, ReadOptions
from .eeg import PathLike

_RATES_HZ = range(16, 16385)
_SMALLEST_SWING_UV = 0.5


@dataclass(frozen=True)
class Calibration:
    path: Path
    """Where the profile was saved. Give it as `profile` to `estimate` or `Monitor`."""
    verdict: str
    """good, fair, unusable, or unverified if its blocks were too few, or not mixed, for a test."""
    held_out_accuracy: float | None
    """From 0 to 1, on blocks that the tested model was not fitted to. None if unverified."""
    warning: str
    notes: tuple[str, ...]


def calibrate(
    recordings: PathLike | Iterable[PathLike],
    profile: PathLike,
    *,
    method: str = "default",
    person: str | None = None,
    sessions: Iterable[str | int] = (),
    tasks: Iterable[str] = (),
    refresh: bool = False,
    afresh: bool = False,
    rate_hz: int | None = None,
    channel_order: str | None = None,
    units: str | None = None,
) -> Calibration:
    """Fit a profile to labelled recordings, test it and save it, as `mindgauge calibrate` does.

    Args:
        recordings: Recordings with block markers, folders of them, or a dataset.csv.
        profile: A wearer's name or "NAME:KIND", whose profile grows, or a path, which is replaced.
        method: One of the methods that `mindgauge calibrate --help` lists.
        person: Use only this person's blocks.
        sessions: Use only these sessions. Empty means all of them.
        tasks: Use only these tasks. Empty means all of them.
        refresh: Update the saved profile from a few new blocks, with its own method.
        afresh: Do not learn from the blocks that the wearer's profile already holds.
        rate_hz: As for `read_eeg`.
        channel_order: As for `read_eeg`.
        units: As for `read_eeg`.
    """
    paths = [recordings] if isinstance(recordings, str | os.PathLike) else recordings
    selection = Selection(
        persons=[person] if person else [], sessions=_texts(sessions), tasks=_texts(tasks)
    )
    try:
        fitted, path = calibrate_and_save(
            [Path(path) for path in paths],
            _name_or_path(profile),
            method=method,
            selection=selection,
            options=ReadOptions(channel_order=channel_order, rate_hz=rate_hz, units=units),
            refreshes=refresh,
            afresh=afresh,
            tell=lambda text: warnings.warn(text, stacklevel=4),
        )
    except ModelError as error:
        raise InputError(str(error)) from error
    return Calibration(
        path=path,
        verdict=str(fitted.verdict),
        held_out_accuracy=fitted.held_out_accuracy,
        warning=fitted.warning,
        notes=fitted.notes,
    )


def estimate(
    samples_uv: ArrayLike,
    rate_hz: float,
    *,
    profile: PathLike | None = None,
    filled: ArrayLike | None = None,
    contact: ArrayLike | None = None,
) -> list[Estimate]:
    """What the live gauge would have read from these samples: four a second, from 4 s on.

    An array has no date, so no estimate is `checked`.

    Args:
        samples_uv: (n, 14) unfiltered EEG in µV, in the order of CHANNELS. NaN counts as lost.
        rate_hz: The rate, a whole number.
        profile: A wearer's name, "NAME:KIND", a profile's path, or "stew". None is uncalibrated.
        filled: (n,) True where the sample was lost, as in `Eeg.filled`.
        contact: (n, 14) levels from 0 to 4, as in `Eeg.contact`.
    """
    if rate_hz not in _RATES_HZ:
        raise InputError(f"rate_hz is {rate_hz}. Give a whole number from 16 to 16384.")
    chunk = _chunk(samples_uv, int(rate_hz), filled, contact)
    loaded = None
    if profile is not None:
        loaded = load_profile(_name_or_path(profile))
        if notice := choice_notice(_name_or_path(profile), loaded):
            warnings.warn(notice, stacklevel=2)
    step = CHUNK_S * chunk.info.rate_hz
    with closing(Pipeline(loaded)) as pipeline:
        pieces = (chunk.cut(at, min(at + step, len(chunk))) for at in range(0, len(chunk), step))
        return [each for piece in pieces for each in pipeline.process(piece)]


def _chunk(
    samples_uv: ArrayLike, rate_hz: int, filled: ArrayLike | None, contact: ArrayLike | None
) -> Chunk:
    samples = np.asarray(samples_uv, np.float64)
    if samples.ndim != 2 or samples.shape[1] != len(CHANNELS):
        raise InputError(
            f"samples_uv has the shape {samples.shape}. Give a row for each sample and a column "
            'for each of the 14 channels. From MNE, that is raw.get_data(units="uV").T.'
        )
    _refuse_volts(samples)
    lost = np.zeros(len(samples), bool) if filled is None else np.asarray(filled, bool)
    if lost.shape != (len(samples),):
        raise InputError(f"filled has the shape {lost.shape}. Give one value for each sample.")
    levels = None
    if contact is not None:
        given = np.asarray(contact)
        if given.shape != samples.shape or not np.isin(given, range(UNKNOWN_CONTACT, 5)).all():
            raise InputError("contact needs the samples' shape, and levels from 0 to 4, or -1.")
        levels = given.astype(np.int8)
    return Chunk(StreamInfo("EEG", rate_hz), 0, samples, lost, levels)


def _refuse_volts(samples: NDArray[np.float64]) -> None:
    """Samples in volts look flat, so every estimate would be withheld as a headset's fault."""
    sound = samples[np.isfinite(samples).all(axis=1)]
    swing = np.median(sound.std(axis=0)) if len(sound) > 1 else 0.0
    is_still = swing == 0
    if not is_still and swing < _SMALLEST_SWING_UV and np.median(abs(sound)) < 10:
        raise InputError(
            f"The samples vary by only {swing:.2g}, so they are not in µV. "
            "Multiply volts by 1e6, or millivolts by 1e3."
        )


def _name_or_path(profile: PathLike) -> str | Path:
    return profile if isinstance(profile, str) else Path(profile)


def _texts(values: Iterable[str | int]) -> list[str]:
    """One text is one value, and not a value for each of its letters."""
    return [str(values)] if isinstance(values, str | int) else [str(value) for value in values]
