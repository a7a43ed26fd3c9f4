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

_STRETCHES = 3
_STRETCH_SAMPLES = 512
_FEWEST_SAMPLES = 4

_RESTING_UV = (4050.0, 5100.0)
"""Where the typical sensor of a headset rests."""
_TOP_UV = 8410.0
_SPREAD_UV = (0.2, 5000.0)
"""The least and the most that a real EEG's standard deviation can be."""

_USUAL_SPREAD_UV = (2.0, 500.0)
_SIGNED_14_STEP = 20  # EEG moves by about 4 µV a step: 8 counts of 14 bits, or 31 of 16
_SIGNED_LEVEL = 3000
_OWN_OFFSET = 100
_SHARED_OFFSET = 15
_SIGNED_OR_NOT = ("signed14", "signed16", "uV")
_LEAST_STEP_UV = 0.03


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
    signs = _UnitSigns(numbers[:, alive], recording.info.rate_hz)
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


def _may_be(stated: str, signs: "_UnitSigns", candidates: tuple[str, ...]) -> bool:
    """The stated unit is believed, unless no EEG could be of that size or lie at that level."""
    if stated == "uV" and candidates in (("counts14",), ("counts16",)):
        return False
    least_uv, most_uv = _SPREAD_UV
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
    low_uv, high_uv = unit.microvolts(_ends(recording)).clip(
        middle_uv - _TOP_UV, middle_uv + _TOP_UV
    )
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


@dataclass(frozen=True, eq=False)
class _UnitSigns:
    """What numbers show of their unit, by their level, their size and being whole."""

    numbers: NDArray[np.float64]
    """(n, channels) from the channels that are not flat."""
    rate_hz: int

    @property
    def levels(self) -> NDArray[np.float64]:
        levels: NDArray[np.float64] = np.median(self.numbers, axis=0)
        return levels

    @property
    def level(self) -> float:
        return float(np.median(self.levels))

    @property
    def spread(self) -> float:
        """The typical channel's standard deviation, without spikes."""
        ends = np.quantile(self.numbers, [0.01, 0.99], axis=0)
        return float(np.median(self.numbers.clip(*ends).std(axis=0)))

    @property
    def scatter(self) -> float:
        """How far the typical channel's level is from the others'."""
        return float(np.median(abs(self.levels - self.level)))

    @property
    def step(self) -> float:
        """The usual change in 1/128 s. Of the quieter channels, since poor contact enlarges it."""
        rows = self.numbers[:: min(max(self.rate_hz // 128, 1), len(self.numbers) - 1)]
        return float(np.quantile(np.median(abs(np.diff(rows, axis=0)), axis=0), 0.25))

    @property
    def are_whole(self) -> bool:
        """Whether the numbers are whole, and not all in steps of five or ten as rounded µV are."""
        rounded = self.numbers.round()
        if abs(self.numbers - rounded).max() > 1e-3:
            return False
        common_step = np.gcd.reduce(np.diff(rounded, axis=0).astype(np.int64).ravel())
        return bool(common_step % 5 != 0)

    def candidates(self, signed_units: str | None) -> tuple[str, ...]:
        """The units that the numbers may be in. It is µV unless something speaks against that."""
        if self._rests_at(COUNTS_PER_UV[16]):
            return ("counts16",)
        if self._rests_at(COUNTS_PER_UV[14]):
            # A headset that lies at its upper rail gives much the same numbers in µV.
            is_clear = self.are_whole or self.level > _TOP_UV
            return ("counts14",) if is_clear else ("counts14", "uV")
        if self._rests_at(1e-3):
            return ("mV",)
        if self._rests_at(1e-6):
            return ("V",)
        if self.are_whole:
            return self._whole(signed_units)
        return self._by_size()

    def _rests_at(self, numbers_per_uv: float) -> bool:
        low, high = (end * numbers_per_uv for end in _RESTING_UV)
        together = self.scatter < self.level / 8
        return bool(low < self.level < high and together and self.spread < self.level / 5)

    def _whole(self, signed_units: str | None) -> tuple[str, ...]:
        """Signed counts lie about zero, at levels that no filter or new reference has removed."""
        is_averaged = np.median(abs(self.numbers.mean(axis=1))) < 1
        if abs(self.level) > _SIGNED_LEVEL or is_averaged:
            return ("uV",)
        if signed_units:
            return (signed_units,)
        offset = np.median(abs(self.levels))
        if offset > 1.5 * self.spread:
            if np.quantile(abs(self.numbers), 0.99) > 2**13:
                return ("signed16",)
            if self.step < _SIGNED_14_STEP and self.levels.std() > _OWN_OFFSET:
                return ("signed14",)
            return _SIGNED_OR_NOT
        # The sensors of an EPOC+ all rest a little to one side.
        is_shared = abs(self.level) > max(_SHARED_OFFSET, 3 * self.scatter)
        return _SIGNED_OR_NOT if is_shared or offset > _OWN_OFFSET else ("uV",)

    def _by_size(self) -> tuple[str, ...]:
        least_uv, most_uv = _USUAL_SPREAD_UV
        if abs(self.level) * 1e3 > _TOP_UV:
            return ("uV",)
        if self.spread >= _SPREAD_UV[0]:
            may_be_drift = self.spread < least_uv and self.step < _LEAST_STEP_UV
            return ("mV", "uV") if may_be_drift else ("uV",)
        if self.spread * 1e3 >= least_uv or abs(self.level) * 1e6 > _TOP_UV:
            return ("mV",)
        return ("V",) if self.spread * 1e6 <= most_uv else ("V", "mV")
