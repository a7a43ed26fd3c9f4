"""The table of dialects: how each program's tables are told apart, and what is odd about them."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from .....montage import CHANNELS, WIRE_ORDER
from ....errors import InputError
from ...disk.tables import WHITESPACE
from ...doubt import Doubt
from ...interpreting.columns import ORDER_REMEDY, Columns, Rows, count_sensors, unnamed_columns
from ...interpreting.headsets import INSIGHT, not_an_epoc

Values = NDArray[np.float64]

_N = len(CHANNELS)
_RESTING_UV = (2000, 9000)
_FEWEST_ROWS = 8
_LONGEST_SKIP = 8


@dataclass(frozen=True, eq=False)
class Top:
    """The top of a table, which is all that tells its dialect."""

    file_name: str
    names: Sequence[str]
    """What the file calls each column, or "" where it does not."""
    values: Values
    """(rows, columns), the first samples."""
    order: str | None
    """The order of the channels, if the user gave one."""
    title: str = ""
    """The text of the lines before the samples."""
    n_labels: int = 0
    """How many names the title lists, even if they are too many for the columns."""
    delimiter: str = ""

    @property
    def width(self) -> int:
        return int(self.values.shape[1])

    @property
    def is_unnamed(self) -> bool:
        return not count_sensors(self.names) and len(unnamed_columns(self.names)) == self.width


@dataclass(frozen=True)
class Dialect:
    """One program's way of writing a table."""

    name: str
    title: str = ""
    """A pattern that the lines above the samples must hold."""
    fits: Callable[[Top], bool] = lambda top: True
    """Any further test. It may raise InputError for a file of this program that is of no use."""
    names: tuple[str, ...] = ()
    """Replaces the file's own names. Any further columns are spare."""
    order: str = ""
    """The order that is assumed for the file's unnamed sensors."""
    assumed: str = ""
    """The warning, if the names or the order are an assumption that the user may overrule."""
    model: str = "EPOC"
    units: Callable[[Top], str | None] = lambda top: None
    signed_units: str | None = None
    """What it means by whole numbers about zero."""
    rate_hz: Callable[[Top], int | None] = lambda top: None
    """Overrules the rate in the title."""
    other_rows: re.Pattern[str] | None = None
    """Matches the lines among the samples that are neither samples nor damage."""
    has_true_date: bool = True
    has_true_times: bool = True

    def columns(self, top: Top, rows: Rows) -> Columns:
        """What each column holds, by the file, this dialect and the user. Raises InputError."""
        names, order = top.names, self.order
        if self.names:
            names = [*self.names, *["SPARE"] * (top.width - len(self.names))]
        if self.names and self.assumed:
            order = ",".join(name for name in names if name in CHANNELS)
            names = ["" if name in CHANNELS else name for name in names]
        columns = Columns.named(names, top.file_name, top.order or order, rows)
        if top.order or not self.assumed:
            return columns
        return replace(columns, warnings=(Doubt(self.assumed, ("channel_order",), ORDER_REMEDY),))


def dialect_of(top: Top) -> Dialect:
    """The first in DIALECTS that fits."""
    return next(each for each in DIALECTS if re.search(each.title, top.title) and each.fits(top))


# Rows without names. Each column that can be checked must hold what the dialect's name for it says.


def _mostly(flags: NDArray[np.bool_]) -> bool:
    return bool(flags.sum() > 0.8 * len(flags))


def _is_whole(column: Values) -> bool:
    return _mostly(column == column.round())


def _counts_on(column: Values) -> bool:
    steps = np.diff(column)
    return column.max() <= 256 and _mostly((steps >= 1) & (steps <= _LONGEST_SKIP))


_CHECKS: dict[str, Callable[[Values], bool]] = {
    "COUNTER": _counts_on,
    "INTERPOLATED": lambda column: _mostly(np.isin(column, (0, 1))),
    "GYROX": _is_whole,
    "GYROY": _is_whole,
    "TIMESTAMP": lambda column: _mostly(np.diff(column) >= 0),
    "FUNC_ID": lambda column: _mostly(column == 0),
    "CQ_AF3": lambda column: _mostly(column <= 5),
}


def _hold(names: tuple[str, ...], values: Values) -> bool:
    values = values[np.isfinite(values).all(axis=1)]
    if len(values) < _FEWEST_ROWS:
        return False
    columns = dict(zip(names, values.T, strict=False))
    low, high = _RESTING_UV
    n_resting = sum(low < np.median(columns[sensor]) < high for sensor in CHANNELS)
    return n_resting >= _N - 2 and all(
        check(columns[name]) for name, check in _CHECKS.items() if name in columns
    )


def _unnamed(name: str, program: str, *names: str) -> Dialect:
    """A program's rows where it leaves out the names of these columns."""
    return Dialect(
        name,
        fits=lambda top: top.is_unnamed and top.width == len(names) and _hold(names, top.values),
        names=names,
        assumed=f"The columns are unnamed, and taken as those of {program} (a counter, then "
        "AF3 F7 F3 …).",
    )


# CyKit. Its title lists the same 40 labels, one date and 256 Hz, whatever the rows hold.

_CYKIT_EEG, _CYKIT_MOTION = 16, 32
"""The kinds of packet, which CyKit writes after an EPOC+'s counter."""


def _has_kinds(top: Top) -> bool:
    return top.width >= 2 + _N and _mostly(np.isin(top.values[:, 1], (_CYKIT_EEG, _CYKIT_MOTION)))


def _eeg_rows(top: Top) -> Values:
    return np.asarray(top.values[top.values[:, 1] == _CYKIT_EEG])


def _is_cykit_plus(top: Top) -> bool:
    if re.search(r"chan:20\b", top.title):
        raise not_an_epoc(top.file_name, INSIGHT)
    if top.width >= 2 * _N and (top.values[0] < 256).all():
        raise InputError(
            f"{top.file_name} holds the undecoded bytes that CyKit logs with format-1, or no EEG "
            "at all. Record again with CyKit's usual format, or with Mindgauge."
        )
    return _has_kinds(top)


def _counted_rate_hz(top: Top) -> int | None:
    counter = _eeg_rows(top)[:, 0]
    if (counter > 128).any():
        return 256
    return 128 if (np.diff(counter) < -100).any() else None


def _epoc_units(samples: Values) -> str:
    """The first EPOC is logged in counts, unless someone has converted them."""
    return "counts14" if (samples == samples.round()).mean() > 0.9 else "uV"


_CYKIT = Dialect(
    "CyKit CSV", title="labels:COUNTER INTERPOLATED " + " ".join(WIRE_ORDER), has_true_date=False
)
_CYKIT_PLUS = replace(
    _CYKIT,
    names=("COUNTER", "KIND", *WIRE_ORDER),
    model="EPOC+",
    rate_hz=_counted_rate_hz,
    other_rows=re.compile(rf'\s*"?\d+"?[\s,;|]+"?{_CYKIT_MOTION}"?[\s,;|]'),
)

_GYRO = ("GYROX", "GYROY")
_SDK_END = ("FUNC_ID", "FUNC_VALUE", "MARKER", "SYNC_SIGNAL")
_CONTACT = tuple(f"CQ_{name}" for name in (*CHANNELS, "CMS", "DRL"))
# Its epochs are pieces cut from a recording, and are meant to lie end to end.
_OPENVIBE = Dialect("OpenViBE CSV", title=r"Time:\d+Hz", has_true_times=False)

DIALECTS = (
    replace(
        _CYKIT,
        title="labels:",
        fits=lambda top: top.width == 1 + _N and top.n_labels > top.width,
        names=("COUNTER", *WIRE_ORDER),
        units=lambda top: _epoc_units(top.values[:, 1:]),
    ),
    replace(_CYKIT_PLUS, fits=_is_cykit_plus, units=lambda top: "uV"),
    replace(  # with `nocounter`
        _CYKIT,
        fits=lambda top: top.values[0, 0] > 256,
        names=WIRE_ORDER,
        units=lambda top: _epoc_units(top.values) if top.width == _N else "uV",
    ),
    replace(  # with `blankcsv`
        _CYKIT_PLUS,
        title="",
        fits=lambda top: (
            top.is_unnamed and _has_kinds(top) and _hold(_CYKIT_PLUS.names, _eeg_rows(top))
        ),
        assumed="The columns are unnamed, and taken as those of CyKit (a counter, then "
        "F3 FC5 AF3 …).",
    ),
    _unnamed("SDK log", "Emotiv's SDK", "COUNTER", *CHANNELS, *_GYRO, "TIMESTAMP", *_SDK_END),
    _unnamed(
        "SDK log",
        "Emotiv's SDK",
        *("COUNTER", "INTERPOLATED", "RAW_CQ", *CHANNELS, *_GYRO),
        *("TIMESTAMP", "ES_TIMESTAMP", *_SDK_END),
    ),
    _unnamed(
        "TestBench CSV",
        "TestBench",
        *("COUNTER", "INTERPOLATED", *CHANNELS, "RAW_CQ", *_CONTACT, *_GYRO, "MARKER"),
    ),
    Dialect(
        "STEW text",
        fits=lambda top: not top.order and top.delimiter == WHITESPACE and top.names == [""] * _N,
        order="standard",
        assumed="The columns are unnamed, and taken in STEW's order (AF3 F7 F3 …).",
    ),
    Dialect("ARFF", title=r"(?im)^\s*@attribute\s", model="EEG", other_rows=re.compile(r"\s*%")),
    Dialect("EmotivPRO CSV", title=r"EEG\.AF3|headset type"),
    Dialect("TestBench CSV", title=r"labels:|INTERPOLATED.*GYROX.*CQ_"),
    Dialect("emokit CSV", title="(?i)F3 Value", signed_units="signed14"),
    replace(  # fed by CyKit, which sends 16 channels
        _OPENVIBE,
        fits=lambda top: not count_sensors(top.names) and len(unnamed_columns(top.names)) == 16,
        order="wire",
        assumed="The channels are unnamed, so their order is in doubt. It is assumed to be "
        "CyKit's (F3 FC5 AF3 …).",
    ),
    _OPENVIBE,
    Dialect("SDK log", title=r"COUNTER.*(FUNC_ID|MARKER_HARDWARE)"),
    Dialect("table", model="EEG"),
)
"""The first whose title and test fit a table is its dialect."""
