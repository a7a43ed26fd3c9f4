"""What a file's numbers show of their unit: their level, their size, and whether they are whole."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .....device.chunk import COUNTS_PER_UV

RESTING_UV = (4050.0, 5100.0)
"""Where the typical sensor of a headset rests."""
TOP_UV = 8410.0
SPREAD_UV = (0.2, 5000.0)
"""The least and the most that a real EEG's standard deviation can be."""

_USUAL_SPREAD_UV = (2.0, 500.0)
_SIGNED_14_STEP = 20  # EEG moves by about 4 µV a step: 8 counts of 14 bits, or 31 of 16
_SIGNED_LEVEL = 3000
_OWN_OFFSET = 100
_SHARED_OFFSET = 15
_SIGNED_OR_NOT = ("signed14", "signed16", "uV")
_LEAST_STEP_UV = 0.03


@dataclass(frozen=True, eq=False)
class UnitSigns:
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
            is_clear = self.are_whole or self.level > TOP_UV
            return ("counts14",) if is_clear else ("counts14", "uV")
        if self._rests_at(1e-3):
            return ("mV",)
        if self._rests_at(1e-6):
            return ("V",)
        if self.are_whole:
            return self._whole(signed_units)
        return self._by_size()

    def _rests_at(self, numbers_per_uv: float) -> bool:
        low, high = (end * numbers_per_uv for end in RESTING_UV)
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
        if abs(self.level) * 1e3 > TOP_UV:
            return ("uV",)
        if self.spread >= SPREAD_UV[0]:
            may_be_drift = self.spread < least_uv and self.step < _LEAST_STEP_UV
            return ("mV", "uV") if may_be_drift else ("uV",)
        if self.spread * 1e3 >= least_uv or abs(self.level) * 1e6 > TOP_UV:
            return ("mV",)
        return ("V",) if self.spread * 1e6 <= most_uv else ("V", "mV")
