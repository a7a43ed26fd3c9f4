"""Labelled stretches of recordings, for calibration, evaluation and reports."""

from .loading import by_file, natural_order, open_labelled, read_dataset, sessions_of
from .marked_blocks import stretches_of, without_repeats
from .stretch import LEVELS, MODERATE, STRESS_STATES, UNNAMED, Dataset, Stretch, level_name
from .table import is_table, read_table

__all__ = [
    "LEVELS",
    "MODERATE",
    "STRESS_STATES",
    "UNNAMED",
    "Dataset",
    "Stretch",
    "by_file",
    "is_table",
    "level_name",
    "natural_order",
    "open_labelled",
    "read_dataset",
    "read_table",
    "sessions_of",
    "stretches_of",
    "without_repeats",
]
