"""Writing our own recordings."""

from ..formats.capture import CaptureNotes, notes_path, save_notes
from .conversion import convert, write_edf
from .file_set import new_recording_path
from .status import GaugeState
from .writer import RecordingWriter

__all__ = [
    "CaptureNotes",
    "GaugeState",
    "RecordingWriter",
    "convert",
    "new_recording_path",
    "notes_path",
    "save_notes",
    "write_edf",
]
