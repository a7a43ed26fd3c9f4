"""Picks the reader for a file that is not an EDF, by the file's first bytes."""

import re
from pathlib import Path

from ..disk.tables import sniff_encoding
from ..recording import ReadOptions, Recording
from . import bdf, cortex, fif, matlab, workbook, xdf
from .capture import read_capture
from .edf.header import BDF_SIGNATURE
from .table.reader import read_table

_BY_START = {
    BDF_SIGNATURE: bdf.read_bdf,
    xdf.SIGNATURE: xdf.read_xdf,
    fif.SIGNATURE: fif.read_fif,
    matlab.SIGNATURE: matlab.read_matlab,
    workbook.ZIP_SIGNATURE: workbook.read_workbook,
    workbook.XLS_SIGNATURE: workbook.read_workbook,
}
_CONTROLS = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")


def read_other_format(path: Path, start: bytes, options: ReadOptions) -> Recording:
    for signature, read in _BY_START.items():
        if start.startswith(signature):
            return read(path, options)
    text = start.decode(sniff_encoding(start), "replace")
    if len(_CONTROLS.findall(text)) < len(text) / 50:
        read = cortex.read_cortex if cortex.looks_like_cortex(text) else read_table
        return read(path, options)
    if path.suffix.lower() == ".mat":  # MATLAB 4 has no signature
        return matlab.read_matlab(path, options)
    return read_capture(path, options)
