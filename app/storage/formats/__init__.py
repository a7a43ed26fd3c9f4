"""The table of formats. A file's first bytes pick its reader, and its ending only helps to find it.

Nothing heavy is imported here: a reader's module is loaded when a file first needs it.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...errors import InputError
from ..disk.tables import sniff_encoding

if TYPE_CHECKING:
    from ..recording import ReadOptions, Recording

__all__ = ["ONLY_EEG", "PLAIN", "RECORDING_ENDINGS", "ending_of", "must_be_recording", "read_file"]

HEAD_BYTES = 1024
_CONTROLS = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
_EMOKIT_LOG = re.compile(r"(\W{1,4}0b[01]{1,8}){32}")


@dataclass(frozen=True)
class Head:
    """A file's name and first bytes."""

    name: str
    content: bytes

    @cached_property
    def text(self) -> str:
        """The bytes as text, or nothing if the file is binary."""
        text = self.content.decode(sniff_encoding(self.content), "replace")
        return text if len(_CONTROLS.findall(text)) < len(text) / 50 else ""


@dataclass(frozen=True)
class Format:
    """How to tell a format, how to read it, and what its files are called."""

    sniff: Callable[[Head], bool]
    read: Callable[[Path, "ReadOptions"], "Recording"]
    eeg_endings: tuple[str, ...] = ()
    """Endings that only EEG has."""
    data_endings: tuple[str, ...] = ()
    """Endings that any other data may have as well."""
    plain_endings: tuple[str, ...] = ()
    """Endings that even notes and logs may have."""


def _late(module: str, function: str) -> Callable[..., Any]:
    """A function of a module in this folder, which is imported at the first call."""
    return lambda *given: getattr(import_module(f".{module}", __name__), function)(*given)


def _begins(*signatures: bytes) -> Callable[[Head], bool]:
    return lambda head: head.content.startswith(signatures)


TABLE = Format(
    lambda head: bool(head.text),
    _late("table.reader", "read_table"),
    data_endings=(".arff",),
    plain_endings=(".csv", ".tsv", ".txt", ".dat"),
)
FORMATS = (
    Format(
        lambda head: _late("edf.header", "looks_like_edf")(head.content),
        _late("edf.reader", "read_edf"),
        eeg_endings=(".edf",),
    ),
    Format(_begins(b"\xffBIOSEMI"), _late("bdf", "read_bdf"), eeg_endings=(".bdf",)),
    Format(_begins(b"XDF:"), _late("xdf", "read_xdf"), eeg_endings=(".xdf",)),
    Format(
        _begins(b"MATLAB 5", b"MATLAB 7.3"),
        _late("matlab", "read_matlab"),
        eeg_endings=(".set",),
        data_endings=(".mat",),
    ),
    Format(
        _begins(b"\0\0\0\x64\0\0\0\x1f"), _late("through_mne", "read_fif"), eeg_endings=(".fif",)
    ),
    Format(_begins(b"GDF 1.", b"GDF 2."), _late("through_mne", "read_gdf"), eeg_endings=(".gdf",)),
    Format(
        _begins(b"PK\x03\x04", b"\xd0\xcf\x11\xe0"),
        _late("workbook", "read_workbook"),
        data_endings=(".xlsx", ".xls", ".ods"),
    ),
    Format(
        _begins(b"\x1f\x8b\x08"),
        _late("gzipped", "read_gzipped"),
        plain_endings=tuple(f"{ending}.gz" for ending in TABLE.plain_endings),
    ),
    Format(
        lambda head: _late("cortex", "looks_like_cortex")(head.text),
        _late("cortex", "read_cortex"),
        data_endings=(".jsonl",),
    ),
    Format(lambda head: bool(_EMOKIT_LOG.search(head.text)), _late("capture", "read_emokit_log")),
    TABLE,
    # MATLAB 4 has no signature, and a capture is encrypted, so it may begin with anything.
    Format(lambda head: head.name.lower().endswith(".mat"), _late("matlab", "read_matlab")),
    Format(lambda head: True, _late("capture", "read_capture"), plain_endings=(".bin",)),
)
"""The first whose `sniff` accepts a file reads it."""

ONLY_EEG = tuple(ending for each in FORMATS for ending in each.eeg_endings)
_ANY_DATA = tuple(ending for each in FORMATS for ending in each.data_endings)
# A table comes before its gzipped copy.
PLAIN = tuple(sorted((ending for each in FORMATS for ending in each.plain_endings), key=len))
RECORDING_ENDINGS = ONLY_EEG + _ANY_DATA + PLAIN
"""Of two files that differ only in their ending, the one that comes first here is preferred."""

_EXPORT = "Export its EEG as EDF or CSV with the program that wrote it"
_UNPACK = "Unpack it, and open the recording in it"
_PICK = "and no recording. Choose another file"

_REFUSED = {
    b"\x89HDF\r\n": f"an HDF5 file. {_EXPORT}",
    b"BZh91AY": f"compressed with bzip2. {_UNPACK}",
    b"\xfd7zXZ\x00": f"compressed with xz. {_UNPACK}",
    b"\x28\xb5\x2f\xfd": f"compressed with Zstandard. {_UNPACK}",
    b"Rar!": f"a RAR archive. {_UNPACK}",
    b"7z\xbc\xaf\x27\x1c": f"a 7-Zip archive. {_UNPACK}",
    b"\x93NUMPY": "a NumPy array. Save it as CSV, with a row for each sample",
    b"\x80\x04\x95": "a Python pickle, which is never safe to open. Save its EEG as CSV",
    b"PAR1": "a Parquet table. Save it as CSV",
    b"SQLite format 3": "an SQLite database. Save its EEG as CSV",
    b"%PDF-": f"a PDF, {_PICK}",
    b"\x89PNG": f"a picture, {_PICK}",
    b"\xff\xd8\xff\xe0": f"a picture, {_PICK}",
    b"version https://git-lfs": "a pointer of Git LFS. Fetch the file itself with `git lfs pull`",
}
"""What a file is that begins so, and what the user can do about it."""
_TAR_SIGN_AT = 257


def read_file(path: Path, options: "ReadOptions") -> "Recording":
    """Read one file in any format, in the units that it is stored in. Raises InputError."""
    with path.open("rb") as file:
        head = Head(path.name, file.read(HEAD_BYTES))
    if not head.content:
        raise InputError(f"{path.name} is empty. Look for another copy.")
    if what := _refusal(head):
        raise InputError(f"{path.name} {what}.")
    return format_of(head).read(path, options)


def format_of(head: Head) -> Format:
    """The record that reads a file with this head."""
    return next(each for each in FORMATS if each.sniff(head))


def ending_of(path: Path) -> str:
    """Which of RECORDING_ENDINGS the name has, or nothing. An ending may be double: `.csv.gz`."""
    endings = ("".join(path.suffixes[-2:]).lower(), path.suffix.lower())
    return next((ending for ending in endings if ending in RECORDING_ENDINGS), "")


def must_be_recording(path: Path) -> bool:
    """False for an ending that any other data may have as well."""
    return ending_of(path) in ONLY_EEG


def _refusal(head: Head) -> str | None:
    for signature, what in _REFUSED.items():
        if head.content.startswith(signature):
            return f"is {what}"
    if head.content.startswith(b"ustar", _TAR_SIGN_AT):
        return f"is a tar archive. {_UNPACK}"
    if head.name.lower().endswith(".fdt"):
        return "holds only EEGLAB's samples. Open the .set file beside it"
    return None
