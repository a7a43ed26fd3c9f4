"""The only way to a finished recording."""

from ..recording import ReadOptions, Recording
from .opening import open_part
from .parts import link_of, open_recording, parts_of, save_edits, trials_of, wholes_of

__all__ = [
    "ReadOptions",
    "Recording",
    "link_of",
    "open_part",
    "open_recording",
    "parts_of",
    "save_edits",
    "trials_of",
    "wholes_of",
]
