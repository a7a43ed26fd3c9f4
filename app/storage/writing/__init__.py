"""Writing our own recordings."""

from .conversion import convert, write_edf
from .status import GaugeState
from .writer import RecordingWriter

__all__ = ["GaugeState", "RecordingWriter", "convert", "write_edf"]
