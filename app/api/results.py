"""The table of results: who, doing what, was how loaded."""

import os
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ..offline.entries import gather
from ..offline.results import results_of
from ..offline.results_table import table_of
from ..storage.doubt import KEYWORDS, worded
from ..storage.profiles import load_profile
from ..storage.recordings import ReadOptions
from .eeg import PathLike


def results(
    recordings: PathLike | Iterable[PathLike],
    *,
    profile: PathLike | None = None,
    rate_hz: int | None = None,
    channel_order: str | None = None,
    units: str | None = None,
) -> Any:
    """The table of `mindgauge export results`, as a pandas DataFrame with a row for each stretch.

    Args:
        recordings: Recordings, folders of them, or a dataset.csv.
        profile: Read the signal again with this profile. None keeps the recorded readings.
        rate_hz: As for `read_eeg`.
        channel_order: As for `read_eeg`.
        units: As for `read_eeg`.
    """
    import pandas as pd  # slow to import

    paths = [recordings] if isinstance(recordings, str | os.PathLike) else recordings
    options = ReadOptions(channel_order=channel_order, rate_hz=rate_hz, units=units)
    loaded = None if profile is None else load_profile(os.fspath(profile))
    entries, left_out = gather(map(Path, paths), options)
    for entry in entries:
        for warning in entry.recording.warnings:
            warnings.warn(f"{entry.recording.path.name}: {worded(warning, KEYWORDS)}", stacklevel=2)
    for text in left_out:
        warnings.warn(text, stacklevel=2)
    table = pd.DataFrame(table_of(results_of(entry, loaded) for entry in entries))
    return table.astype({name: float for name in table if table[name].isna().all()})
