"""Opens any recording, telling its format by its content."""

from pathlib import Path

from ...errors import InputError
from ..formats.edf.header import looks_like_edf
from ..formats.edf.reader import read_edf
from ..formats.refusals import refuse_other_formats
from ..interpreting.units.microvolts import in_microvolts
from ..recording import ReadOptions, Recording
from .side_files.edits import with_edits

__all__ = ["ReadOptions", "open_recording"]


def open_recording(path: str | Path, options: ReadOptions = ReadOptions()) -> Recording:
    """Open a recording in any format, with any marker edits. Raises InputError."""
    path = Path(path)
    if not path.is_file():
        cause = "is not a file" if path.exists() else "does not exist"
        raise InputError(f"{path} {cause}. Give the path of a recording.")
    try:
        return with_edits(in_microvolts(_open(path, options), options.units))
    except OSError as error:
        raise InputError(
            f"{error.filename or path} cannot be read: {error.strerror}. Check its permissions."
        ) from error


def _open(path: Path, options: ReadOptions) -> Recording:
    with path.open("rb") as file:
        start = file.read(1024)
    if not start:
        raise InputError(f"{path.name} is empty. Look for another copy.")
    refuse_other_formats(path.name, start)
    if looks_like_edf(start):
        return read_edf(path, options)
    from ..formats.other_formats import read_other_format  # imported late, for a quick launch

    return read_other_format(path, start, options)
