"""Windows of signal as models see them, without and with labels."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ..dsp.windows import STEP_S, Array, Mask

Ids = NDArray[np.int64]

UNKNOWN = -1


@dataclass(frozen=True, eq=False)
class Windows:
    """Windows in time order, a row each. Withheld ones are left out, so times may jump."""

    t: Array
    """(n,) seconds from the stream's first sample to the window's end."""
    features: Array
    """(n, ...) as the method computes them."""
    usable: Mask
    """(n, 14) False for a sensor that the model should do without."""
    power: Array
    """(n, 5, 14) the logarithm of the power in each classic band."""

    def __len__(self) -> int:
        return len(self.t)

    def __getitem__(self, rows: Mask | Ids | slice) -> Self:
        return replace(self, **{name: column[rows] for name, column in vars(self).items()})

    def every(self, step_s: float) -> Self:
        """The windows that end on a multiple of step_s."""
        return self[np.rint(self.t / STEP_S) % round(step_s / STEP_S) == 0]

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        columns = ([getattr(part, field.name) for part in parts] for field in fields(cls))
        return cls(*(np.concatenate(column) for column in columns))


@dataclass(frozen=True, eq=False)
class Examples(Windows):
    """Windows that lie wholly inside labelled blocks. Every column is (n,)."""

    label: Ids
    """0 for low and 1 for high; with three levels, 0 low, 1 moderate and 2 high."""
    other: Ids
    """The label of the other state (stress, when the label is workload), or UNKNOWN."""
    rating: Array
    """The wearer's own rating of the block, 1 to 9, or NaN."""
    block: Ids
    """Ids rise in time order, and no two people share a block, a recording or a session."""
    recording: Ids
    session: Ids
    person: Ids

    @property
    def n_levels(self) -> int:
        return max(int(self.label.max()) + 1, 2)

    def split_at(self, level: int) -> Self:
        """Two classes: below this level, and the rest."""
        return replace(self, label=(self.label >= level).astype(np.int64))

    def for_stress(self) -> Self:
        """The windows whose stress is known, with stress as their label."""
        known = self[self.other != UNKNOWN]
        unrated = np.full(len(known), np.nan)
        return replace(known, label=known.other, other=np.minimum(known.label, 1), rating=unrated)
