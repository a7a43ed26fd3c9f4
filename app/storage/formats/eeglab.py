"""EEGLAB's data sets: a MATLAB file, with the samples in it or in a .fdt file beside it."""

import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path, PureWindowsPath
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....montage import CHANNELS
from ...errors import InputError
from ..interpreting.columns import Columns
from ..interpreting.signals import FileEvent, Signals
from ..markers.marker import marks_bad_signal
from ..recording import ReadOptions
from .guard import check_size

Struct = dict[str, Any]

_FIELDS = {"data", "nbchan", "pnts", "srate", "trials"}
_BOUNDARIES = ("boundary", "-99")
"""The second is used where every event's type is a number."""
_UNKNOWN_JOIN_S = 1
_LONGEST_CUT_S = 3600


def find_dataset(content: Struct) -> Struct | None:
    """Older versions save one struct, and newer ones save its fields."""
    structs = (each for each in (content, *content.values()) if isinstance(each, dict))
    return next((struct for struct in structs if _FIELDS.issubset(struct)), None)


def read_dataset(path: Path, dataset: Struct, options: ReadOptions) -> Signals:
    n_channels, n_points, n_trials = (int(dataset[name]) for name in ("nbchan", "pnts", "trials"))
    names = [_text(place.get("labels")) for place in _structs(dataset.get("chanlocs"))]
    if len(names) != n_channels:
        names = [""] * min(n_channels, 1000)
    warnings = []
    if isinstance(dataset["data"], str):
        values = _read_fdt(path, dataset["data"], n_channels)
        if len(values) < n_points * n_trials:
            warnings.append(
                f"The .fdt file is cut short: it holds {len(values)} of "
                f"{n_points * n_trials} samples."
            )
        elif len(values) > n_points * n_trials:
            raise InputError(f"The .fdt file is not that of {path.name}. Save both again.")
    else:
        values = np.reshape(dataset["data"], (n_channels, n_points * n_trials), order="F").T
    columns = Columns.named(names, path.name, options.channel_order, values)

    rate_hz = float(dataset["srate"])
    events, cuts = [], dict.fromkeys(range(n_points, len(values), n_points), math.nan)
    for row, text, n_rows in _events(dataset):
        if text not in _BOUNDARIES:
            events.append(FileEvent(row, text, n_rows / rate_hz if n_rows > 1 else 0.0))
        elif 0 < math.ceil(row) < len(values):  # it lies between two samples
            cuts[math.ceil(row)] = n_rows
    unknown = [row for row, n_rows in cuts.items() if not 0 < n_rows < _LONGEST_CUT_S * rate_hz]
    cuts |= dict.fromkeys(unknown, _UNKNOWN_JOIN_S * rate_hz)
    if unknown:
        pieces = f"{n_trials} epochs" if n_trials > 1 else "pieces that were joined"
        warnings.append(
            f"The file holds {pieces}, and not the time between them. "
            f"Each join is shown as a gap of {_UNKNOWN_JOIN_S} s."
        )
    return Signals(
        "EEGLAB",
        replace(columns, keys=CHANNELS),
        values[:, columns.eeg],  # any other column has been filtered along with the EEG
        rate_hz,
        cuts={row: round(n_rows) for row, n_rows in cuts.items()},
        units="uV",
        events=events,
        bad=[event.rows(rate_hz) for event in events if marks_bad_signal(event.text)],
        warnings=warnings,
    )


def _read_fdt(path: Path, stored_name: str, n_channels: int) -> NDArray[np.float32]:
    """The two files are often renamed together, which leaves the stored name out of date."""
    name = PureWindowsPath(stored_name).name
    places = (path.with_suffix(".fdt"), path.parent / name)
    fdt = next((place for place in places if place.is_file()), None)
    if fdt is None:
        raise InputError(f"The samples of {path.name} are in {name}. Put that file beside it.")
    check_size(fdt)
    values = np.fromfile(fdt, "<f4")
    if fdt.suffix == ".dat":  # the first versions stored one channel after another
        return values.reshape(n_channels, -1).T
    return values[: len(values) // n_channels * n_channels].reshape(-1, n_channels)


def _events(dataset: Struct) -> Iterator[tuple[float, str, float]]:
    """Each one's row, text and length in rows. EEGLAB counts from 1."""
    for event in _structs(dataset.get("event")):
        if math.isfinite(latency := _number(event.get("latency"))):
            yield latency - 1, _text(event.get("type")) or "marker", _number(event.get("duration"))


def _structs(value: Any) -> list[Struct]:
    """An array of one struct is loaded as that struct."""
    cells = value if isinstance(value, list) else [value]
    return [cell for cell in cells if isinstance(cell, dict)]


def _number(value: Any) -> float:
    return float(value) if isinstance(value, int | float) else math.nan


def _text(value: Any) -> str:
    if isinstance(value, str):
        return value.strip()
    return "" if math.isnan(number := _number(value)) else f"{number:.10g}"
