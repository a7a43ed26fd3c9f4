"""Finds the sensors, and what else a headset reports, among a file's columns or signals."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ....device.chunk import Chunk, StreamInfo
from ....montage import CHANNELS, WIRE_ORDER
from ...errors import InputError
from .headsets import INSIGHT, not_an_epoc, other_headset
from .units.sensor_values import last_percent, motion_counts, stored_contact

CHANNEL_ORDERS = {"standard": CHANNELS, "wire": WIRE_ORDER}
ORDER_REMEDY = (
    "Give --channel-order standard (AF3 F7 F3 …), wire (F3 FC5 AF3 …), "
    "or every column's name with commas between."
)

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

    @classmethod
    def named(cls, names: Sequence[str], file_name: str, order: str | None) -> "Columns":
        """Refuses names that do not give all 14 sensors, even with the order that the user gave."""
        keys = [key(name) for name in names]
        for sensor, aliases in _ALIASES.items():
            found = [name for name in aliases if name in keys]
            if found and sensor not in keys:
                keys[keys.index(found[0])] = sensor
        unnamed = unnamed_columns(names)
        if not set(keys).issuperset(CHANNELS):
            # The user may take a larger cap's neighbouring sensors for those that it lacks.
            if not order or len(keys) < len(CHANNELS) or other_headset(keys) == INSIGHT:
                raise _lacking(keys, len(unnamed), file_name)
            keys = _ordered(keys, unnamed, order, file_name)
        return cls(tuple(keys))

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


def _lacking(keys: list[str], n_unnamed: int, file_name: str) -> InputError:
    """The refusal for missing sensors. It offers --channel-order only if that could help."""
    if headset := other_headset(keys):
        return not_an_epoc(file_name, headset)
    if n_unnamed >= len(CHANNELS):
        return InputError(
            f"{file_name} does not name its channels, so their order is in doubt.\n" + ORDER_REMEDY
        )
    missing = [sensor for sensor in CHANNELS if sensor not in keys]
    spare = [name for name in keys if name not in CHANNELS and not _NOT_EEG.match(name)]
    if len(spare) >= len(missing):
        remedy = "If they have other names, list every column with --channel-order."
    else:
        remedy = "Open the original recording, or export it again with every EEG channel."
    if len(missing) < len(CHANNELS):
        return InputError(
            f"{file_name} lacks the channels {', '.join(missing)}; all 14 of the EPOC's are "
            f"needed.\n{remedy}"
        )
    if len(spare) < len(missing) and {"Q0", "ACCX", "MOTACCX", "GYROX"}.intersection(keys):
        return InputError(
            f"{file_name} holds no EEG channels, only motion. "
            "Open the EEG file that was exported with it."
        )
    return InputError(f"{file_name} holds no EEG channels named AF3, F7 and so on.\n{remedy}")


def _ordered(keys: list[str], unnamed: list[int], order: str, file_name: str) -> list[str]:
    if preset := CHANNEL_ORDERS.get(order.lower()):
        # Numbered channels start with the EEG, but a column with no name could be a counter.
        bare = sum(not keys[column] for column in unnamed)
        if len(unnamed) < len(preset) or bare > len(preset):
            raise InputError(
                f"{file_name} has {len(unnamed)} unnamed columns, not 14. Give --channel-order "
                "every column's name, as in counter,AF3,F7,…"
            )
        names = dict(zip(unnamed, preset, strict=False))
        return [names.get(column, name) for column, name in enumerate(keys)]
    given = [key(name) for name in order.split(",")]
    miscounted = len(given) > len(keys) or (len(given) < len(keys) and not any(keys))
    if miscounted or not set(given).issuperset(CHANNELS):
        raise InputError(
            f"--channel-order must name the {len(keys)} columns of {file_name}, "
            "with all 14 sensors among them, as in counter,AF3,F7,…"
        )
    has_numbered_channels = len(unnamed) >= len(CHANNELS) and keys[unnamed[0]] != ""
    if len(given) == len(CHANNELS) and has_numbered_channels:
        names = dict(zip(unnamed, given, strict=False))
        return [names.get(column, name) for column, name in enumerate(keys)]
    return given + keys[len(given) :]
