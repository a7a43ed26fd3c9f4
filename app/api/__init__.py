"""The Python API. What `__all__` lists keeps working in every later release."""

from ...device.source import DeviceError
from ...models.estimate import Estimate
from ...montage import CHANNELS
from ..errors import InputError
from ..storage.markers import Marker
from .eeg import Eeg, read_eeg
from .eeg import PathLike as PathLike
from .gauge import Calibration, calibrate, estimate
from .monitor import Monitor, send_marker
from .results import results

__all__ = [
    "CHANNELS",
    "Calibration",
    "DeviceError",
    "Eeg",
    "Estimate",
    "InputError",
    "Marker",
    "Monitor",
    "calibrate",
    "estimate",
    "read_eeg",
    "results",
    "send_marker",
]
