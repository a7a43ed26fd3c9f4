"""Finds the sensors among a stream's channels, and turns their values into chunks."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from ...montage import CHANNELS
from ..chunk import UNKNOWN_CONTACT, Chunk, StreamInfo, indices_to_fill
from .streams import LslStream

Values = NDArray[np.float64]
NameChannels = Callable[[LslStream], Sequence[str]]
"""Gives a stream's labels bare and in upper case, as "AF3" for "eeg.af3"."""

_UV_PER_UNIT = {"µV": 1.0, "mV": 1e3, "V": 1e6}
# MNE-LSL states a power of ten.
_SPELLINGS = {
    "µV": ("microvolt", "uv", "µv", "μv", "-6"),
    "mV": ("millivolt", "mv", "-3"),
    "V": ("volt", "v"),
}
_RESTING_UV = (2000, 9000)
_LEAST_SWING_UV = 1.0
_MARKER_TEXTS = {"HARDWAREMARKER": "trigger", "MARKERHARDWARE": "trigger", "MARKERS": "{:.10g}"}


def missing_sensors(names: Sequence[str]) -> list[str]:
    return [sensor for sensor in CHANNELS if sensor not in names]


class Channels:
    """The channels of one EEG stream.

    `first` holds its first second or so, from which the unit is guessed if the stream states none.
    """

    def __init__(self, names: Sequence[str], units: Sequence[str], first: Values) -> None:
        self._names = names
        self._sensors = [names.index(sensor) for sensor in CHANNELS]
        stated = [_unit(units[column]) for column in self._sensors]
        usual = next(filter(None, stated), None)
        self.guessed_unit = "" if usual else _guess_unit(first[:, self._sensors])
        default_unit = usual or self.guessed_unit
        self._scale = np.array([_UV_PER_UNIT[unit or default_unit] for unit in stated])
        self._marker_values = {name: 0.0 for name in _MARKER_TEXTS if name in names}

    def samples_uv(self, values: Values) -> Values:
        with np.errstate(over="ignore"):
            return np.asarray(values[:, self._sensors] * self._scale)

    def made_up(self, values: Values) -> NDArray[np.bool_]:
        """EmotivPRO sends stand-ins for the samples that it lost, and flags them."""
        for name in ("INTERPOLATE", "INTERPOLATED"):
            if name in self._names:
                return values[:, self._names.index(name)] > 0
        return np.zeros(len(values), bool)

    def triggers(self, values: Values, first_index: int) -> tuple[tuple[int, str], ...]:
        """A value that is held for several samples is one marker."""
        found = []
        for name, before in self._marker_values.items():
            column = np.nan_to_num(values[:, self._names.index(name)], posinf=0, neginf=0)
            rows = np.flatnonzero((np.diff(column, prepend=before) != 0) & (column != 0))
            found += [(first_index + int(r), _MARKER_TEXTS[name].format(column[r])) for r in rows]
            self._marker_values[name] = float(column[-1])
        return tuple(sorted(found))


def read_contact(names: Sequence[str], row: Values) -> tuple[NDArray[np.int8] | None, float | None]:
    """The levels and the battery's percent in one sample of a contact stream."""
    value = {name.removeprefix("CQ"): float(x) for name, x in zip(names, row, strict=True)}
    levels = np.array([value.get(sensor, np.nan) for sensor in CHANNELS])
    known = (levels >= 0) & (levels <= 4)
    percent = value.get("BATTERYPERCENT", np.nan)
    return (
        np.where(known, levels.round(), UNKNOWN_CONTACT).astype(np.int8) if known.any() else None,
        percent if 0 < percent <= 100 else None,
    )


class ChunkMaker:
    """One run of sample indices, with stand-ins wherever there is no sample."""

    def __init__(self, info: StreamInfo) -> None:
        self.info = info
        self._next_index = 0
        self._latest_uv = np.full(len(CHANNELS), np.nan)

    def fill(self, stop_index: int) -> Iterator[Chunk]:
        indices = indices_to_fill(self._next_index, stop_index, self.info.rate_hz)
        if n := len(indices):
            after_pause, self._next_index = indices.start > self._next_index, stop_index
            held_uv = np.broadcast_to(np.nan_to_num(self._latest_uv), (n, len(CHANNELS)))
            yield Chunk(
                info=self.info,
                first_index=indices.start,
                samples_uv=held_uv,
                filled=np.broadcast_to(True, n),
                after_pause=after_pause,
            )

    def chunk(self, values: Values, channels: Channels, time_s: float) -> Chunk:
        """A value that is no number repeats the one before, and its sample counts as lost.

        A sensor that has never had a number is flat instead, so that the others stay usable.
        """
        rows_uv = np.vstack([self._latest_uv, channels.samples_uv(values)])
        sound = np.isfinite(rows_uv)
        sound_rows = np.where(sound, np.arange(len(rows_uv))[:, None], 0)
        latest = np.maximum.accumulate(sound_rows)
        held_uv = np.take_along_axis(rows_uv, latest, axis=0)[1:]
        lost = (~sound[1:] & np.isfinite(held_uv)).any(axis=1) | ~sound[1:].any(axis=1)
        first_index = self._next_index
        self._next_index, self._latest_uv = first_index + len(values), held_uv[-1]
        return Chunk(
            info=self.info,
            first_index=first_index,
            samples_uv=np.nan_to_num(held_uv),
            filled=lost | channels.made_up(values),
            arrival_s=time_s,
            triggers=channels.triggers(values, first_index),
        )


def _unit(text: str) -> str | None:
    text = text.strip().lower().replace(" ", "").removesuffix("s")
    return next((unit for unit, spellings in _SPELLINGS.items() if text in spellings), None)


def _guess_unit(samples: Values) -> str:
    """By the headset's resting level if that is left in, and else by the size of the waves."""
    samples = np.nan_to_num(samples[np.isfinite(samples).any(axis=1)]).clip(-1e9, 1e9)
    if not len(samples):
        return "µV"
    level = float(np.median(samples))
    swing = float(np.median(samples.std(axis=0)))
    low, high = _RESTING_UV
    by_level = (unit for unit, uv in _UV_PER_UNIT.items() if low < level * uv < high)
    by_swing = (unit for unit, uv in _UV_PER_UNIT.items() if swing * uv >= _LEAST_SWING_UV)
    return next(by_level if abs(level) > 5 * swing else by_swing, "µV")
