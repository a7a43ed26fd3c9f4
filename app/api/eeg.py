"""A whole recording in memory."""

import os
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, overload

import numpy as np
from numpy.typing import NDArray

from ...models.estimate import Estimate
from ...montage import CHANNELS
from ..storage.markers import Marker
from ..storage.recordings import (
    KEYWORDS,
    ReadOptions,
    StoredGauge,
    gaps_from,
    open_part,
    spans_where,
    worded,
)

if TYPE_CHECKING:
    import mne

PathLike = str | os.PathLike[str]


@dataclass(frozen=True, eq=False)
class Eeg:
    rate_hz: int
    samples_uv: NDArray[np.float64]
    """(n, 14) in the order of CHANNELS."""
    filled: NDArray[np.bool_]
    """(n,) True where the sample was lost or damaged."""
    markers: tuple[Marker, ...]
    contact: NDArray[np.int8] | None = None
    """(n, 14) from 0 (none) to 4 (good), or -1 where it is not known. None if the file has none."""
    estimates: Sequence[Estimate] = field(default=(), repr=False)
    """What the gauge showed while Mindgauge made this recording. Empty for any other file."""
    start: datetime | None = None
    """The local time of the first sample, with no zone. None if the file does not tell."""

    def to_mne(self) -> "mne.io.RawArray":
        """A copy in volts, with the 10-20 montage. Markers and gaps become annotations.

        A gap is named BAD_gap, so MNE leaves it out of epochs and spectra. A channel that never
        changes is listed in `info["bads"]`.
        """
        try:
            import mne
        except ImportError as error:
            raise ImportError("to_mne needs MNE. Install it with: pip install mne") from error
        info = mne.create_info(list(CHANNELS), self.rate_hz, "eeg")
        raw = mne.io.RawArray(self.samples_uv.T / 1e6, info, verbose="warning")
        # MNE 1.13 renamed this montage.
        is_renamed = "colin27_1020" in mne.channels.get_builtin_montages()
        raw.set_montage("colin27_1020" if is_renamed else "standard_1020")
        if self.start and 1970 < self.start.year < 2038:  # what a FIF file can hold
            raw.set_meas_date(self.start.astimezone(UTC))
        gaps = gaps_from(spans_where(self.filled), self.rate_hz, len(self.filled))
        events = sorted([*self.markers, *gaps])
        annotations = mne.Annotations(
            onset=[event.onset_s for event in events],
            duration=[event.duration_s for event in events],
            description=[event.text for event in events],
        )
        raw.set_annotations(annotations)
        is_flat = np.ptp(self.samples_uv, axis=0) == 0
        raw.info["bads"] = [name for name, flat in zip(CHANNELS, is_flat, strict=True) if flat]
        return raw


def read_eeg(
    path: PathLike,
    *,
    serial: str | None = None,
    rate_hz: int | None = None,
    channel_order: str | None = None,
    feature_report: str | None = None,
    units: str | None = None,
) -> Eeg:
    """Read a whole recording in any known format. Damage and assumptions come as warnings.

    Args:
        path: The recording.
        serial: The dongle's serial number, which decrypts a raw capture.
        rate_hz: The rate of a file that does not state it.
        channel_order: For unnamed columns: "standard", "wire", or every column's name with
            commas between.
        feature_report: The dongle's feature report in hex, for a capture of a newer EPOC X.
        units: What the file's numbers are, as for the flag --units. They are given back in µV.
    """
    options = ReadOptions(
        serial=serial,
        channel_order=channel_order,
        rate_hz=rate_hz,
        feature_report=feature_report,
        units=units,
        in_memory=True,
    )
    file = open_part(Path(path), options)
    for warning in file.warnings:
        warnings.warn(worded(warning, KEYWORDS), stacklevel=2)
    chunk = file.read(0, file.n_samples)
    return Eeg(
        rate_hz=file.info.rate_hz,
        samples_uv=chunk.samples_uv,
        filled=chunk.filled,
        markers=tuple(file.markers),
        contact=chunk.contact,
        estimates=_StoredEstimates(file.load_gauge) if file.load_gauge else (),
        start=file.start,
    )


class _StoredEstimates(Sequence[Estimate]):
    """Parsed at first use, because that takes longer than reading the samples."""

    def __init__(self, load_gauge: Callable[[], StoredGauge | None]) -> None:
        self._load_gauge = load_gauge

    @cached_property
    def _estimates(self) -> list[Estimate]:
        gauge = self._load_gauge()
        return gauge.readings if gauge else []

    def __len__(self) -> int:
        return len(self._estimates)

    @overload
    def __getitem__(self, index: int) -> Estimate: ...
    @overload
    def __getitem__(self, index: slice) -> list[Estimate]: ...
    def __getitem__(self, index: int | slice) -> Estimate | list[Estimate]:
        return self._estimates[index]

    def __repr__(self) -> str:
        return f"<{len(self)} recorded estimates>"
