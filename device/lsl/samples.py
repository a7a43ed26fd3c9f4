"""Samples as they come from an inlet, with two times each on this program's clock."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

TICK_S = 0.25


@dataclass(frozen=True)
class StampedSamples:
    values: NDArray[np.float64]
    """(n, channels)"""
    stamps_s: NDArray[np.float64]
    arrivals_s: NDArray[np.float64]

    def __len__(self) -> int:
        return len(self.stamps_s)

    def __getitem__(self, rows: slice) -> "StampedSamples":
        return StampedSamples(self.values[rows], self.stamps_s[rows], self.arrivals_s[rows])

    def after(self, earlier: "StampedSamples | None") -> "StampedSamples":
        if not earlier:
            return self
        return StampedSamples(
            np.concatenate([earlier.values, self.values]),
            np.concatenate([earlier.stamps_s, self.stamps_s]),
            np.concatenate([earlier.arrivals_s, self.arrivals_s]),
        )

    def cover(self, seconds: float) -> bool:
        """Whether they took this long to come, in enough ticks to measure."""
        return bool(self.arrivals_s[-1] - self.arrivals_s[0] >= seconds) and len(self.tick_ends) > 2

    @property
    def least_age_s(self) -> float:
        """How long after its stamp the quickest of them arrived."""
        return float((self.arrivals_s - self.stamps_s).min())

    @property
    def tick_ends(self) -> NDArray[np.intp]:
        """The last row of each quarter of a second in which any arrived.

        Timing is measured in these ticks, because samples that arrive together share one time.
        """
        return np.flatnonzero(np.diff(self.arrivals_s // TICK_S, append=np.inf))
