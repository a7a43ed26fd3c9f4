"""Knows the rows that some programs write without names, by what their columns hold."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .....montage import CHANNELS, WIRE_ORDER

Values = NDArray[np.float64]

CYKIT_EEG, CYKIT_MOTION = 16, 32
"""The kinds of packet, which CyKit writes after an EPOC+'s counter."""

_SDK_END = ("FUNC_ID", "FUNC_VALUE", "MARKER", "SYNC_SIGNAL")
_GYRO = ("GYROX", "GYROY")
_CONTACT = tuple(f"CQ_{name}" for name in (*CHANNELS, "CMS", "DRL"))
_RESTING_UV = (2000, 9000)
_FEWEST_ROWS = 8


@dataclass(frozen=True)
class KnownRows:
    dialect: str
    names: tuple[str, ...]

    @property
    def warning(self) -> str:
        return f"The columns are unnamed, and taken as those of {_OWNERS[self.dialect]}."


_OWNERS = {
    "SDK log": "Emotiv's SDK (a counter, then AF3 F7 F3 …)",
    "TestBench CSV": "TestBench (a counter, then AF3 F7 F3 …)",
    "CyKit CSV": "CyKit (a counter, then F3 FC5 AF3 …)",
}
_KNOWN = (
    KnownRows("SDK log", ("COUNTER", *CHANNELS, *_GYRO, "TIMESTAMP", *_SDK_END)),
    KnownRows(
        "SDK log",
        (
            *("COUNTER", "INTERPOLATED", "RAW_CQ", *CHANNELS, *_GYRO),
            *("TIMESTAMP", "ES_TIMESTAMP", *_SDK_END),
        ),
    ),
    KnownRows(
        "TestBench CSV",
        ("COUNTER", "INTERPOLATED", *CHANNELS, "RAW_CQ", *_CONTACT, *_GYRO, "MARKER"),
    ),
)


def recognise(values: Values) -> KnownRows | None:
    """`values` are the first rows. Each column that can be checked must hold what its name says."""
    width = values.shape[1]
    candidates = [known for known in _KNOWN if len(known.names) == width]
    if is_cykit_plus(values):
        candidates.insert(0, KnownRows("CyKit CSV", cykit_plus_names(width)))
        values = values[values[:, 1] == CYKIT_EEG]
    values = values[np.isfinite(values).all(axis=1)]
    if len(values) < _FEWEST_ROWS:
        return None
    return next((known for known in candidates if _matches(known, values)), None)


def is_cykit_plus(values: Values) -> bool:
    if values.shape[1] < 2 + len(CHANNELS):
        return False
    return _mostly(np.isin(values[:, 1], (CYKIT_EEG, CYKIT_MOTION)))


def cykit_plus_names(width: int) -> tuple[str, ...]:
    """The sensors may be followed by two status bytes, and by the zeros of `blankcsv`."""
    names = ("COUNTER", "KIND", *WIRE_ORDER)
    return names + ("SPARE",) * (width - len(names))


def _matches(known: KnownRows, values: Values) -> bool:
    columns = dict(zip(known.names, values.T, strict=True))
    low, high = _RESTING_UV
    n_resting = sum(low < np.median(columns[sensor]) < high for sensor in CHANNELS)
    return n_resting >= len(CHANNELS) - 2 and all(
        check(columns[name]) for name, check in _CHECKS.items() if name in columns
    )


def _mostly(flags: NDArray[np.bool_]) -> bool:
    return bool(flags.sum() > 0.8 * len(flags))


def _is_whole(column: Values) -> bool:
    return _mostly(column == column.round())


_CHECKS: dict[str, Callable[[Values], bool]] = {
    "COUNTER": lambda column: column.max() <= 256 and _mostly(np.diff(column) == 1),
    "INTERPOLATED": lambda column: _mostly(np.isin(column, (0, 1))),
    "GYROX": _is_whole,
    "GYROY": _is_whole,
    "TIMESTAMP": lambda column: _mostly(np.diff(column) >= 0),
    "FUNC_ID": lambda column: _mostly(column == 0),
    "CQ_AF3": lambda column: _mostly(column <= 5),
}
