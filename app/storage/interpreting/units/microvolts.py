"""Turns a recording's numbers into microvolts, whichever unit its file holds them in."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from .....device.chunk import COUNTS_PER_UV, Chunk, StreamInfo
from ....errors import InputError
from ...doubt import Doubt, InDoubt
from ...recording import UNITS, Recording, span_of
from .scale import Scale, ScaledInfo, count_bits
from .signs import SPREAD_UV, TOP_UV, UnitSigns

_STRETCHES = 3
_STRETCH_SAMPLES = 512
_FEWEST_SAMPLES = 4


@dataclass(frozen=True)
class Unit:
    words: str
    uv_per_number: float
    zero: float = 0.0
    """The number that stands for 0 µV."""

    def microvolts(self, numbers: NDArray[np.float64]) -> NDArray[np.float64]:
        return (numbers - self.zero) * self.uv_per_number


UNIT_NAMED = {
    "uV": Unit("microvolts", 1.0),
    "mV": Unit("millivolts", 1e3),
    "V": Unit("volts", 1e6),
    "counts14": Unit("14-bit counts", 1 / COUNTS_PER_UV[14]),
    "counts16": Unit("16-bit counts", 1 / COUNTS_PER_UV[16]),
    "signed14": Unit("signed 14-bit counts", 1 / COUNTS_PER_UV[14], -(2**13)),
    "signed16": Unit("signed 16-bit counts", 1 / COUNTS_PER_UV[16], -(2**15)),
}


@dataclass(frozen=True, eq=False)
class _Converted:
    fetch: Callable[[int, int], Chunk]
    unit: Unit

    def __call__(self, start: int, stop: int) -> Chunk:
        chunk = self.fetch(start, stop)
        return replace(chunk, samples_uv=self.unit.microvolts(chunk.samples_uv))


def in_microvolts(recording: Recording, units: str | None) -> Recording:
    """`units` is the user's choice. Without it, the stated unit and the numbers decide."""
    if units is not None and units not in UNITS:
        raise InputError(f"{units!r} is not a unit. Give one of {', '.join(UNITS)}.")
    if "units" in recording.settled:
        return recording
    numbers = _some_numbers(recording)
    name = units or _recognise(recording, numbers)
    if units is None and name != (recording.stated_units or "uV"):
        recording = replace(recording, warnings=(*recording.warnings, _warning(recording, name)))
    if name == "uV":
        return recording
    unit = UNIT_NAMED[name]
    return replace(
        recording,
        info=_info(recording, unit, unit.microvolts(numbers)),
        fetch=_Converted(recording.fetch, unit),
        stated_units="uV",
    )


def _some_numbers(recording: Recording) -> NDArray[np.float64]:
    """Sound samples from a few places, since a file may begin with zeros or lose its middle."""
    gaps = [span_of(gap, recording.info.rate_hz) for gap in recording.gaps]
    firsts, ends = np.array([0, *np.ravel(gaps), recording.n_samples], np.int64).reshape(-1, 2).T
    sound_so_far = np.cumsum(ends - firsts)
    step = max(int(sound_so_far[-1]) // _STRETCHES + 1, _STRETCH_SAMPLES)
    found = [recording.read(0, 0).samples_uv]
    for n_before in range(0, sound_so_far[-1], step):
        stretch = sound_so_far.searchsorted(n_before, "right")
        start = int(ends[stretch] - (sound_so_far[stretch] - n_before))
        chunk = recording.read(start, start + _STRETCH_SAMPLES)
        samples = chunk.samples_uv
        found.append(samples[~chunk.filled & np.isfinite(samples).all(1) & samples.any(1)])
    return np.concatenate(found)


def _recognise(recording: Recording, numbers: NDArray[np.float64]) -> str:
    stated = recording.stated_units
    if len(numbers) < _FEWEST_SAMPLES:
        return stated or "uV"
    alive = np.ptp(numbers, axis=0) > 0
    if not alive.any():
        return stated or "uV"
    signs = UnitSigns(numbers[:, alive], recording.info.rate_hz)
    candidates = signs.candidates(recording.signed_units)
    if stated and _may_be(stated, signs, candidates):
        return stated
    if recording.info.bits and "uV" in candidates:  # read as µV, the numbers are whole counts
        return "uV"
    if len(candidates) > 1:
        choices = " or ".join(f"{name} ({UNIT_NAMED[name].words})" for name in candidates)
        cause = f"The numbers in {recording.path.name} could be in more than one unit."
        raise InDoubt(Doubt(cause, ("units",), f"Give {{}} {choices}.", units=candidates))
    return candidates[0]


def _may_be(stated: str, signs: UnitSigns, candidates: tuple[str, ...]) -> bool:
    """The stated unit is believed, unless no EEG could be of that size or lie at that level."""
    if stated == "uV" and candidates in (("counts14",), ("counts16",)):
        return False
    least_uv, most_uv = SPREAD_UV
    spread_uv = signs.spread * UNIT_NAMED[stated].uv_per_number
    return stated in candidates or least_uv <= spread_uv <= most_uv


def _warning(recording: Recording, name: str) -> Doubt:
    stated = recording.stated_units
    claim = f"The file says {UNIT_NAMED[stated].words}, but its" if stated else "The file's"
    cause = f"{claim} numbers look like {UNIT_NAMED[name].words}, and are read as such."
    return Doubt(cause, ("units",))


def _info(recording: Recording, unit: Unit, some_uv: NDArray[np.float64]) -> StreamInfo:
    """The stream's info, with the bits or the scales that let a copy keep these values."""
    old = recording.info
    if not len(some_uv):
        return StreamInfo(old.model, old.rate_hz, None, old.simulated)
    if bits := count_bits(some_uv):
        return StreamInfo(old.model, old.rate_hz, bits, old.simulated)
    # A spike that no headset can measure must not coarsen all the rest.
    middle_uv = np.median(some_uv, axis=0)
    low_uv, high_uv = unit.microvolts(_ends(recording)).clip(middle_uv - TOP_UV, middle_uv + TOP_UV)
    scales = tuple(map(Scale.covering, low_uv.tolist(), high_uv.tolist()))
    return ScaledInfo(old.model, old.rate_hz, None, old.simulated, scales)


def _ends(recording: Recording) -> NDArray[np.float64]:
    """(2, 14) each channel's lowest and highest number."""
    if isinstance(recording.info, ScaledInfo):
        ends = [sorted((s.physical_min, s.physical_max)) for s in recording.info.scales]
        return np.array(ends, np.float64).T
    chunks = (np.nan_to_num(chunk.samples_uv) for chunk in recording.chunks())
    extremes = np.concatenate([(numbers.min(axis=0), numbers.max(axis=0)) for numbers in chunks])
    return np.stack([extremes.min(axis=0), extremes.max(axis=0)])
