"""The formats that MNE reads for us: its own FIF, and GDF, which OpenViBE and BioSig write."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from ...errors import InputError
from ..interpreting.columns import Columns
from ..interpreting.signals import FileEvent, Signals, recording_of
from ..recording import GAP, PADDING, ReadOptions, Recording
from .guard import check_size, library_errors


def read_fif(path: Path, options: ReadOptions) -> Recording:
    mne = _mne_for(path, "a FIF")
    with library_errors(path, "a FIF"), mne.use_log_level("critical"), path.open("rb") as file:
        try:
            raw = mne.io.read_raw_fif(file, preload=True)
        except ValueError as error:
            if "No raw data" not in str(error):
                raise
            raise InputError(
                f"{path.name} is a FIF without continuous EEG: it is cut short, or holds epochs "
                "or results. Open the raw recording that it was made from."
            ) from None
        signals = _signals(raw, "FIF", path.name, options)
    return recording_of(path, signals, options)


def read_gdf(path: Path, options: ReadOptions) -> Recording:
    mne = _mne_for(path, "a GDF")
    with library_errors(path, "a GDF"), mne.use_log_level("critical"), path.open("rb") as file:
        # MNE refuses a path with another ending, and takes an open file only from version 1.10 on.
        raw = mne.io.read_raw_gdf(path if path.suffix.lower() == ".gdf" else file, preload=True)
        notes = raw.annotations
        notes.duration[notes.duration * raw.info["sfreq"] < 1.5] = 0  # MNE lends each one a sample
        signals = _signals(raw, "GDF", path.name, options)
    return recording_of(path, signals, options)


def _mne_for(path: Path, kind: str) -> Any:
    check_size(path)
    try:
        import mne
    except ImportError:
        raise InputError(
            f"{path.name} is {kind}, which opens only with MNE-Python. Install that beside "
            "Mindgauge with `pip install mne`, or `pipx inject mindgauge mne` if you use pipx."
        ) from None
    return mne


def _signals(raw: Any, format_name: str, file_name: str, options: ReadOptions) -> Signals:
    names = list(raw.ch_names)
    kinds = raw.get_channel_types()
    if "stim" in kinds:
        names[kinds.index("stim")] = "STIM"
    columns = Columns.named(names, file_name, options.channel_order)
    # MNE scales and filters a headset's other columns as if they were EEG, so they mean nothing.
    used = columns.eeg
    if "STIM" in names:
        used = [*used, names.index("STIM")]
    rate_hz = float(raw.info["sfreq"])
    notes = raw.annotations
    events = [
        FileEvent(float(onset_s - raw.first_time) * rate_hz, str(text), float(duration_s))
        for onset_s, duration_s, text in zip(
            notes.onset, notes.duration, notes.description, strict=True
        )
    ]
    bad = [event for event in events if event.text.upper().startswith("BAD")]  # MNE's rule
    start = raw.info["meas_date"]
    return Signals(
        format_name,
        replace(columns, keys=tuple(columns.keys[column] for column in used)),
        raw.get_data(used).T,
        rate_hz,
        units="V",
        events=[event for event in events if event.text not in (GAP, PADDING)],
        bad=[event.rows(rate_hz) for event in bad],
        start=start.replace(tzinfo=None) if start else None,  # MNE labels local time as UTC
    )
