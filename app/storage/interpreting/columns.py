"""Finds the sensors, and what else a headset reports, among a file's columns or signals."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....device.chunk import UNKNOWN_CONTACT, Chunk, StreamInfo
from ....montage import CHANNELS, WIRE_ORDER
from ...errors import InputError
from ..disk.tables import number
from ..doubt import Doubt, FirstRows, InDoubt
from .headsets import INSIGHT, not_an_epoc, other_headset

CHANNEL_ORDERS = {"standard": CHANNELS, "wire": WIRE_ORDER}
ORDER_REMEDY = (
    "Give {} standard (AF3 F7 F3 …), wire (F3 FC5 AF3 …), "
    "or every column's name with commas between."
)

Rows = Sequence[Sequence[Any]] | NDArray[Any]

_N = len(CHANNELS)
_LIST_REMEDY = "Give {} every column's name, as in counter,AF3,F7,…"
_ROWS_SHOWN = 6
_ROWS_JUDGED = 400
_SELDOM = 0.1

# The 10-20 system's older names, and "P", which the eye-state data set writes for P7.
_ALIASES = {"T7": ("T3",), "T8": ("T4",), "P7": ("T5", "P"), "P8": ("T6",)}
_DECORATION = re.compile(
    r"^(eeg|i?ed)[ ._:-]+|^eeg(?=[afopt][cf]?\d)|[ ._-]+(value|ref|cms|avg?|le|[am][12])$"
    r"|[ _]*[(\[][^)\]]*[)\]]$|[ _][uµμm]?v$"
)
_UNNAMED = re.compile(r"((CH|CHAN|CHANNEL|COL|COLUMN|EEG|V|E|VAR)?\d+)?")
# These columns are known not to be EEG, so a refusal does not suggest renaming them.
_NOT_EEG = re.compile(
    r"CQ|EQ|POW|PM|MOT|MC|FE|RAWCQ|GYRO|ACC|MAG|Q[0-3]$|COUNTER|INTERPOLATE|BATTERY|(OR)?TIME"
    r"|MARKER|[EB]DFANNOTATIONS|.*QUALITY$|.*(THETA|ALPHA|BETA[LH]?|GAMMA)$"
)
_STATED_UNIT = re.compile(r"[ _(\[]([uµμm]?v)[)\]]?$", re.IGNORECASE)
_UNITS = {
    "uV": ("uv", "µv", "μv", "microvolt", "microvolts", "-6"),
    "mV": ("mv", "millivolt", "millivolts", "-3"),
    "V": ("v", "volt", "volts"),
}


def key(name: str) -> str:
    """A name without what programs add to it: "EEG.AF3", "af3 (uV)" and "AF3-Ref" give "AF3"."""
    return re.sub(r"[\W_]", "", _DECORATION.sub("", name.strip().lower())).upper()


def unit_named(text: str) -> str | None:
    """One of uV, mV and V, however it is spelled."""
    return next((unit for unit, words in _UNITS.items() if text.strip().lower() in words), None)


def unit_in_names(names: Sequence[str]) -> str | None:
    """The unit that the sensors' names agree on, as in "AF3 (mV)"."""
    matches = [_STATED_UNIT.search(name.strip()) for name in names if key(name) in CHANNELS]
    units = {unit_named(match[1]) for match in matches if match}
    return units.pop() if len(units) == 1 else None


def count_sensors(names: Sequence[str]) -> int:
    return len(set(map(key, names)).intersection(CHANNELS))


def unnamed_columns(names: Sequence[str]) -> list[int]:
    return [column for column, name in enumerate(names) if _UNNAMED.fullmatch(key(name))]


@dataclass(frozen=True)
class Columns:
    keys: tuple[str, ...]
    first_rows: FirstRows | None = None
    """None if the file itself names the sensors."""
    warnings: tuple[Doubt, ...] = ()

    @classmethod
    def named(
        cls, names: Sequence[str], file_name: str, order: str | None, rows: Rows = ()
    ) -> "Columns":
        """Refuses names that do not give all 14 sensors, even with the order that the user gave.

        The `rows` show where unnamed sensors lie, to the program and to the user.
        """
        keys = [key(name) for name in names]
        for sensor, aliases in _ALIASES.items():
            found = [name for name in aliases if name in keys]
            if found and sensor not in keys:
                keys[keys.index(found[0])] = sensor
        if set(keys).issuperset(CHANNELS):
            return cls(tuple(keys))
        unnamed = _Unnamed(names, keys, file_name, rows)
        # The user may take a larger cap's neighbouring sensors for those that it lacks.
        if not order or len(keys) < _N or other_headset(keys) == INSIGHT:
            raise unnamed.refusal()
        return unnamed.in_order(order)

    def find(self, *keys: str) -> int | None:
        """The column of the first of these keys that the file has."""
        return next((self.keys.index(name) for name in keys if name in self.keys), None)

    def _all(self, *keys: str) -> list[int]:
        return [self.keys.index(name) for name in keys] if set(keys) <= set(self.keys) else []

    @property
    def eeg(self) -> list[int]:
        return self._all(*CHANNELS)

    @property
    def contact(self) -> list[int]:
        return self._all(*(f"CQ{name}" for name in CHANNELS))

    @property
    def gyro(self) -> list[int]:
        return self._all("GYROX", "GYROY")

    @property
    def measured(self) -> list[int]:
        """The columns of EEG, contact, motion and battery, in the order that `chunk` takes them."""
        return self.eeg + self.contact + self.gyro + self._all("BATTERYPERCENT")

    def gyro_rest(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        """What the gyroscope reads when still, which differs from one headset to the next."""
        gyro = values[:, len(CHANNELS) + len(self.contact) :][:, : len(self.gyro)]
        rest: NDArray[np.float64] = np.median(np.nan_to_num(gyro), axis=0)
        return rest

    def chunk(
        self,
        info: StreamInfo,
        first_index: int,
        values: NDArray[np.float64],
        gyro_rest: NDArray[np.float64],
    ) -> Chunk:
        widths = np.cumsum([len(CHANNELS), len(self.contact), len(self.gyro)])
        samples_uv, levels, gyro, battery = np.split(values, widths, axis=1)
        return Chunk(
            info=info,
            first_index=first_index,
            samples_uv=np.ascontiguousarray(samples_uv),
            filled=np.zeros(len(values), bool),
            contact=stored_contact(levels) if self.contact else None,
            motion=motion_counts(gyro, gyro_rest) if self.gyro else None,
            battery_percent=last_percent(battery),
        )


def stored_contact(numbers: NDArray[np.float64]) -> NDArray[np.int8]:
    is_level = (numbers > -0.5) & (numbers < 5.5)  # Emotiv's first SDK had a level above good
    return np.where(is_level, numbers.round().clip(max=4), UNKNOWN_CONTACT).astype(np.int8)


def motion_counts(gyro: NDArray[np.float64], rest: NDArray[np.float64]) -> NDArray[np.float32]:
    # TestBench writes a zero for the gyroscope of a lost packet.
    return np.where((gyro != 0) & (abs(gyro) < 1e6), gyro - rest, 0).astype(np.float32)


def last_percent(battery: NDArray[np.float64]) -> float | None:
    percent = battery[(battery >= 0) & (battery <= 100)]
    return float(percent[-1]) if len(percent) else None


class _Unnamed:
    """Columns whose names do not give all 14 sensors."""

    def __init__(self, names: Sequence[str], keys: list[str], file_name: str, rows: Rows) -> None:
        self._keys, self._file_name = keys, file_name
        cells = [tuple(map(str, row)) for row in rows[:_ROWS_JUDGED]]
        self._first_rows = FirstRows(tuple(names), tuple(cells[:_ROWS_SHOWN]))
        whole = [list(map(number, row[: len(keys)])) for row in cells if len(row) >= len(keys)]
        self._values = np.reshape(whole, (len(whole), len(keys)))
        self._unnamed = unnamed_columns(names)
        self._places = self._sensor_places()

    def _sensor_places(self) -> list[int]:
        """The 14 columns that an order of the sensors would apply to. Empty if that is unclear."""
        numbered = [column for column in self._unnamed if self._keys[column]]
        if len(numbered) >= _N:  # numbered channels start with the EEG
            return numbered[:_N]
        if len(self._unnamed) == _N:
            return self._unnamed
        # EEG goes both up and down, whereas a counter, a clock or a label seldom falls.
        steps = np.diff(self._values, axis=0)
        wavers = np.minimum((steps > 0).sum(0), (steps < 0).sum(0)) > _SELDOM * len(steps)
        found = [column for column in self._unnamed if wavers[column]]
        return found if len(found) == _N and found[-1] - found[0] == _N - 1 else []

    def refusal(self) -> InputError:
        """It offers only an order that would be taken."""
        keys, name = self._keys, self._file_name
        if headset := other_headset(keys):
            return not_an_epoc(name, headset)
        if len(self._unnamed) >= _N:
            remedy = ORDER_REMEDY if self._places else _LIST_REMEDY
            return self._ask("does not name its channels, so their order is in doubt", remedy)
        missing = [sensor for sensor in CHANNELS if sensor not in keys]
        spare = [each for each in keys if each not in CHANNELS and not _NOT_EEG.match(each)]
        if len(missing) < _N:
            cause = f"lacks the channels {', '.join(missing)}; all 14 of the EPOC's are needed"
        else:
            cause = "holds no EEG channels named AF3, F7 and so on"
        if len(spare) >= len(missing):
            return self._ask(cause, "If they have other names, list every column with {}.")
        if len(missing) == _N and {"Q0", "ACCX", "MOTACCX", "GYROX"}.intersection(keys):
            return InputError(
                f"{name} holds no EEG channels, only motion. "
                "Open the EEG file that was exported with it."
            )
        return InputError(
            f"{name} {cause}.\n"
            "Open the original recording, or export it again with every EEG channel."
        )

    def in_order(self, order: str) -> Columns:
        """`order` gives the 14 sensors alone, or the name of every column."""
        keys, preset = self._keys, CHANNEL_ORDERS.get(order.lower())
        given = list(preset or map(key, order.split(",")))
        if self._places and sorted(given) == sorted(CHANNELS):
            return self._with_sensors(given)
        if preset and len(self._unnamed) < _N:
            raise self.refusal()
        if preset:
            raise self._ask("does not show which 14 of its columns are the sensors", _LIST_REMEDY)
        miscounted = len(given) > len(keys) or (len(given) < len(keys) and not any(keys))
        if miscounted or not set(given).issuperset(CHANNELS):
            cause = f"needs names for its {len(keys)} columns, with all 14 sensors among them"
            raise self._ask(cause, _LIST_REMEDY)
        return Columns((*given, *keys[len(given) :]), self._first_rows)

    def _with_sensors(self, sensors: list[str]) -> Columns:
        keys, first, last = self._keys.copy(), self._places[0], self._places[-1]
        for column, sensor in zip(self._places, sensors, strict=True):
            keys[column] = sensor
        if any(self._keys) or len(keys) == _N:
            return Columns(tuple(keys), self._first_rows)
        cause = f"Columns {first + 1} to {last + 1} are taken as the sensors."
        if last + 2 == len(keys) and _is_label(self._values[:, -1]):
            keys[-1] = "LABEL"
            cause += f" Column {len(keys)} is taken as a label."
        if left_out := [str(column) for column, name in enumerate(keys, 1) if not name]:
            cause += f" Left out: column {', '.join(left_out)}."
        doubt = Doubt(cause, ("channel_order",), "To change that, give {} every column's name.")
        return Columns(tuple(keys), self._first_rows, (doubt,))

    def _ask(self, cause: str, remedy: str) -> InDoubt:
        cause = f"{self._file_name} {cause}."
        return InDoubt(Doubt(cause, ("channel_order",), remedy, first_rows=self._first_rows))


def _is_label(values: NDArray[np.float64]) -> bool:
    """Whether these are whole numbers that seldom change."""
    are_whole = (values == values.round()).all()
    return bool(are_whole and np.count_nonzero(np.diff(values)) < _SELDOM * len(values))
