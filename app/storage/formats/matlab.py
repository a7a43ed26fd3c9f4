"""MATLAB files that hold one matrix of EEG, or a variable for each sensor."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....montage import CHANNELS
from ...errors import InputError
from ..interpreting.columns import Columns, count_sensors, key, unit_named
from ..interpreting.headsets import is_site, not_an_epoc, other_headset
from ..interpreting.signals import Signals, recording_of
from ..recording import ReadOptions, Recording
from .eeglab import find_dataset, read_dataset
from .guard import check_size, library_errors
from .matlab_loader import KIND, load_variables
from .table.dialects import Top, dialect_of

_RATE_KEYS = (
    "FS", "SRATE", "SFREQ", "FSAMPLE", "SR", "RATE", "SAMPLERATE", "SAMPLINGRATE", "SAMPRATE",
    "SAMPLINGFREQUENCY", "SAMPLINGFREQ", "SAMPLEFREQ", "SAMPFREQ",
)  # fmt: skip
_TIME_KEYS = ("TIMES", "TIME", "T", "TIMESTAMP", "TIMESTAMPS")
_LOWEST_RATE_HZ = 32
"""A smaller `rate` is something else, such as a rating."""
_FEWEST_SAMPLES = 32
_MOST_COLUMNS = 128
_HEAD_ROWS = 400
_SAVE_ONE = "Save the one that you want in a file of its own."

Variable = tuple[str, Any]
"""A name and its value. A struct's fields count as variables."""


def read_matlab(path: Path, options: ReadOptions) -> Recording:
    check_size(path)
    with library_errors(path, KIND):
        content = load_variables(path)
        if dataset := find_dataset(content):
            signals = read_dataset(path, dataset, options)
        else:
            signals = _signals(list(_variables("", content)), path.name, options)
    return recording_of(path, signals, options)


def _variables(name: str, value: Any) -> Iterator[Variable]:
    if isinstance(value, dict):
        for field, inner in value.items():
            yield from _variables(field, inner)
    elif isinstance(value, list) and not all(isinstance(cell, str) for cell in value):
        for cell in value:
            yield from _variables(name, cell)
    else:
        yield name, np.asarray(value)


def _signals(variables: list[Variable], file_name: str, options: ReadOptions) -> Signals:
    numbers = [(name, value) for name, value in variables if value.dtype.kind in "iuf"]
    texts = [(name, value.ravel().tolist()) for name, value in variables if value.dtype.kind == "U"]
    vectors = [(n, v) for n, v in numbers if v.ndim == 1 and len(v) >= _FEWEST_SAMPLES]
    if sum(is_site(key(name)) for name, _ in vectors) > 1:
        names, values = _side_by_side(vectors, file_name)
        columns = Columns.named(names, file_name, options.channel_order)
    else:
        lists = sorted((words for _, words in texts), key=count_sensors, reverse=True)
        values = _the_matrix(numbers, lists, file_name)
        names = next((words for words in lists if len(words) == values.shape[1]), [])
        head = values[:_HEAD_ROWS].astype(np.float64)
        top = Top(file_name, names or [""] * values.shape[1], head, options.channel_order)
        columns = dialect_of(top).columns(top, values)
        # A time or a marker for each sample may be stored beside the matrix.
        beside = [(name, value) for name, value in vectors if len(value) == len(values)]
        columns = replace(columns, keys=(*columns.keys, *(key(name) for name, _ in beside)))
        values = np.column_stack([values, *(value for _, value in beside)])
    rates = (float(v) for name, v in numbers if v.ndim == 0 and key(name) in _RATE_KEYS)
    units = (unit_named(words[0]) for name, words in texts if words and "UNIT" in key(name))
    time = columns.find(*_TIME_KEYS)
    return Signals(
        format="MATLAB",
        columns=columns,
        values=values,
        rate_hz=next((rate for rate in rates if rate >= _LOWEST_RATE_HZ), None),
        units=next(units, None),
        stamps=None if time is None else values[:, time],
    )


def _side_by_side(vectors: list[Variable], file_name: str) -> tuple[list[str], NDArray[Any]]:
    sensors = [(key(name), len(value)) for name, value in vectors if is_site(key(name))]
    if len(dict(sensors)) < len(sensors):
        raise InputError(f"{file_name} holds several recordings. {_SAVE_ONE}")
    if len({length for _, length in sensors}) > 1:
        raise InputError(f"{file_name}: its sensors differ in length. Save them at one length.")
    kept = [(name, value) for name, value in vectors if len(value) == sensors[0][1]]
    return [name for name, _ in kept], np.column_stack([value for _, value in kept])


def _the_matrix(numbers: list[Variable], lists: list[list[str]], file_name: str) -> NDArray[Any]:
    """With a row for each sample, whichever way round it is stored. A copy of it does not count."""
    matrices = [
        (name, value if len(value) > value.shape[1] else value.T)
        for name, value in numbers
        if value.ndim == 2
        and len(CHANNELS) <= min(value.shape) <= _MOST_COLUMNS
        and max(value.shape) >= _FEWEST_SAMPLES
    ]
    if matrices and all(np.array_equal(matrices[0][1], other) for _, other in matrices[1:]):
        return np.asarray(matrices[0][1])
    if matrices:
        names = ", ".join(list(dict.fromkeys(name for name, _ in matrices))[:4])
        raise InputError(
            f"{file_name} holds {len(matrices)} matrices that could be EEG ({names}). {_SAVE_ONE}"
        )
    for words in lists:
        if headset := other_headset(map(key, words)):
            raise not_an_epoc(file_name, headset)
    if any(value.ndim > 2 and len(CHANNELS) in value.shape for _, value in numbers):
        raise InputError(
            f"{file_name} holds trials in an array of three or more dimensions. "
            "Save the continuous recording as one matrix."
        )
    raise InputError(
        f"{file_name} is {KIND} with no plain matrix of 14 channels. If the EEG is in a table or "
        "a timetable, save it from MATLAB as CSV."
    )
