"""Opens any recording, telling its format by its content."""

import math
from dataclasses import replace
from functools import partial
from pathlib import Path

from ...errors import InputError
from ..formats import read_file
from ..interpreting.units.microvolts import in_microvolts
from ..recording import ReadOptions, Recording
from .side_files.edits import with_edits
from .side_files.status import ROWS_PER_S, status_path
from .side_files.status_reader import StatusReader
from .side_files.stored_gauge import read_stored_gauge


def open_part(path: str | Path, options: ReadOptions = ReadOptions()) -> Recording:
    """Open one file in any format, with any marker edits. Raises InputError."""
    path = Path(path)
    if not path.is_file():
        cause = "is not a file" if path.exists() else "does not exist"
        raise InputError(f"{path} {cause}. Give the path of a recording.")
    try:
        return with_edits(_with_status(in_microvolts(read_file(path, options), options.units)))
    except OSError as error:
        raise InputError(
            f"{error.filename or path} cannot be read: {error.strerror}. Check its permissions."
        ) from error


def _with_status(file: Recording) -> Recording:
    if not (file.is_ours and status_path(file.path).is_file()):
        return file
    status = StatusReader(status_path(file.path), math.ceil(file.duration_s * ROWS_PER_S))
    return replace(
        file,
        fetch=lambda start, stop: status.add_to(file.fetch(start, stop)),
        details=status.details() or file.details,
        load_gauge=partial(read_stored_gauge, file.path, file.duration_s),
    )
