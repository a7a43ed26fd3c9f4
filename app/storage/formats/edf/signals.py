"""Which of an EDF's signals are used, and on which scales."""

import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from .....device.chunk import StreamInfo
from .....montage import CHANNELS
from ....errors import InputError
from ...interpreting.columns import Columns, unit_named
from ...interpreting.units.scale import COUNT_SCALES, INT16_MAX, INT16_MIN, Scale, ScaledInfo
from ...recording import ReadOptions
from .header import Header, Signal, encode_field
from .records import is_dead, is_usable, microvolt_scale, overflows

_COARSEST_STEP_UV = 100


def choose_signals(
    header: Header, path: Path, options: ReadOptions, is_ours: bool
) -> tuple[Header, Columns, str | None]:
    """The header to read by, the signals that can be used, and the unit that their values have."""
    labels = [signal.label for signal in header.signals]
    columns = Columns.named(labels, path.name, options.channel_order)
    eeg = [header.signals[column] for column in columns.eeg]
    if len({signal.samples for signal in eeg}) > 1:
        raise InputError(f"{path.name}: its EEG channels differ in rate. Export them at one rate.")
    stated_units = "uV" if unit_named(eeg[0].unit) else None
    if not is_ours and (options.units or _unit_is_doubtful(eeg)):
        # The numbers are passed on unconverted, and `in_microvolts` decides their unit.
        stated_units = unit_named(eeg[0].unit)
        header = replace(header, signals=tuple(replace(s, unit="") for s in header.signals))
        eeg = [header.signals[column] for column in columns.eeg]
    faulty = [s for s in eeg if not is_dead(s) and not is_usable(microvolt_scale(s))]
    if faulty or all(map(is_dead, eeg)):
        raise InputError(
            f"{path.name}: the EDF header is damaged, with no usable scale for "
            f"{(faulty or eeg)[0].label!r}. Look for an intact copy."
        )
    keys = (
        name if signal in eeg or _goes_with(signal, eeg[0]) else ""
        for name, signal in zip(columns.keys, header.signals, strict=True)
    )
    return header, replace(columns, keys=tuple(keys)), stated_units


def _goes_with(signal: Signal, eeg: Signal) -> bool:
    return signal.samples == eeg.samples and is_usable(signal.scale)


def _unit_is_doubtful(eeg: list[Signal]) -> bool:
    """Whether one unit is given throughout, in which the steps are too coarse for any EEG."""
    if len({signal.unit for signal in eeg}) > 1:
        return False
    scales = [microvolt_scale(signal) for signal in eeg if not is_dead(signal)]
    return all(not is_usable(scale) or abs(scale.step) > _COARSEST_STEP_UV for scale in scales)


def dead_warnings(header: Header, columns: Columns) -> Iterator[str]:
    sensors = zip(CHANNELS, columns.eeg, strict=True)
    if dead := [name for name, column in sensors if is_dead(header.signals[column])]:
        yield f"The file holds no signal for {', '.join(dead)}, so the gauge does without."


def stream_info(
    header: Header, columns: Columns, model: str, rate_hz: int, simulated: bool
) -> StreamInfo:
    scales = tuple(_copy_scale(header.signals[column]) for column in columns.eeg)
    for bits, scale in COUNT_SCALES.items():
        if set(scales) == {scale}:
            return StreamInfo(model, rate_hz, bits, simulated)
    return ScaledInfo(model, rate_hz, None, simulated, scales)


def _copy_scale(signal: Signal) -> Scale:
    """The scale with which a copy in microvolts keeps the signal's values."""
    if overflows(signal):
        return COUNT_SCALES[14]
    scale = microvolt_scale(signal)
    if is_dead(signal):
        return Scale.covering(scale.physical_min, scale.physical_min)
    ends = (scale.physical_min, scale.physical_max)
    is_16_bit = INT16_MIN <= scale.digital_min < scale.digital_max <= INT16_MAX
    if is_16_bit and all(
        math.isclose(float(encode_field(end)), end, abs_tol=abs(scale.step) / 100) for end in ends
    ):
        return scale
    low_uv, high_uv = sorted(end * scale.step + scale.offset for end in (INT16_MIN, INT16_MAX))
    return Scale.covering(low_uv, high_uv)
