"""The endings of recordings' names. They pick files from a folder; the content tells the format."""

from pathlib import Path

ONLY_EEG = (".edf", ".bdf", ".xdf", ".set", ".fif")
_ANY_DATA = (".mat", ".xlsx", ".xls", ".ods", ".arff", ".jsonl")
PLAIN = (".csv", ".tsv", ".txt", ".dat", ".bin")
RECORDING_ENDINGS = ONLY_EEG + _ANY_DATA + PLAIN


def must_be_recording(path: Path) -> bool:
    """False for an ending that any other data may have as well."""
    return path.suffix.lower() in ONLY_EEG
