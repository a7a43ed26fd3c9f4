"""CyKit's logs, whose title lists the same 40 labels whatever their rows hold."""

import re
from dataclasses import dataclass

import numpy as np

from .....montage import CHANNELS, WIRE_ORDER
from ....errors import InputError
from ...interpreting.headsets import INSIGHT, not_an_epoc
from .unnamed import CYKIT_EEG, CYKIT_MOTION, Values, cykit_plus_names, is_cykit_plus

DIALECT = "CyKit CSV"
MOTION_ROWS = re.compile(rf'\s*"?\d+"?[\s,;|]+"?{CYKIT_MOTION}"?[\s,;|]')

_WIRE_LABELS = "labels:COUNTER INTERPOLATED " + " ".join(WIRE_ORDER)
_INSIGHT_TITLE = re.compile(r"chan:20\b")
_N = len(CHANNELS)


@dataclass(frozen=True)
class CykitRows:
    names: tuple[str, ...]
    units: str


def cykit_rows(file_name: str, title: str, n_labels: int, values: Values) -> CykitRows | None:
    """What the columns hold, or None if this is no log of CyKit's."""
    if "labels:" not in title:
        return None
    width = values.shape[1]
    if width == 1 + _N and n_labels > width:
        return CykitRows(("COUNTER", *WIRE_ORDER), _epoc_units(values[:, 1:]))
    if _WIRE_LABELS not in title:
        return None
    if _INSIGHT_TITLE.search(title):
        raise not_an_epoc(file_name, INSIGHT)
    if width >= 2 * _N and (values[0] < 256).all():
        raise InputError(
            f"{file_name} holds the undecoded bytes that CyKit logs with format-1, or no EEG at "
            "all. Record again with CyKit's usual format, or with Mindgauge."
        )
    if is_cykit_plus(values):
        return CykitRows(cykit_plus_names(width), "uV")
    if values[0, 0] > 256:  # with `nocounter`, the sensors come first
        units = _epoc_units(values) if width == _N else "uV"
        return CykitRows(WIRE_ORDER + ("SPARE",) * (width - _N), units)
    return None


def counted_rate_hz(values: Values) -> int | None:
    """An EPOC+'s rate by its counter. The title says 256 Hz however the headset is set."""
    counter = values[values[:, 1] == CYKIT_EEG, 0]
    if (counter > 128).any():
        return 256
    return 128 if (np.diff(counter) < -100).any() else None


def _epoc_units(samples: Values) -> str:
    """The first EPOC is logged in counts, unless someone has converted them."""
    return "counts14" if (samples == samples.round()).mean() > 0.9 else "uV"
