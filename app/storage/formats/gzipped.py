"""A table that was compressed with gzip. It is unpacked into a temporary file, and read there."""

import gzip
import os
import tempfile
import zlib
from dataclasses import replace
from pathlib import Path

from ...errors import InputError
from ..recording import ReadOptions, Recording
from . import HEAD_BYTES, TABLE, Head, format_of
from .guard import MAX_BYTES, damaged
from .table.reader import read_written

_KIND = "a gzip file"
_PIECE_BYTES = 2**20


def read_gzipped(path: Path, options: ReadOptions) -> Recording:
    """Raises InputError unless what is packed is a table."""
    warnings: list[str] = []
    recording = read_written(path, lambda text: warnings.extend(_unpack(path, text)), options)
    return replace(recording, warnings=(*warnings, *recording.warnings))


def _unpack(path: Path, text_path: Path) -> list[str]:
    """Returns any warning. The size that a gzip file states cannot be trusted, so we count."""
    lines_end = 0
    try:
        with gzip.open(path) as source, text_path.open("wb") as target:
            piece = source.read(HEAD_BYTES)
            if format_of(Head(path.stem, piece)) is not TABLE:
                raise InputError(
                    f"{path.name} is compressed with gzip, and holds no table. "
                    "Unpack it, and open the recording in it."
                )
            while piece:
                if b"\n" in piece:
                    lines_end = target.tell() + piece.rindex(b"\n") + 1
                target.write(piece)
                if target.tell() > MAX_BYTES:
                    raise InputError(
                        f"{path.name} unpacks to over {MAX_BYTES >> 20} MB, the limit for gzip. "
                        "Unpack it yourself, since a plain table may be of any size."
                    )
                piece = source.read1(_PIECE_BYTES)  # `read` would drop what lies before a cut
    except EOFError:
        if not lines_end:
            raise damaged(path, _KIND) from None
        os.truncate(text_path, lines_end)  # the cut may lie inside a number
        return ["The gzip file is cut short. The rows before the cut are read."]
    except (gzip.BadGzipFile, zlib.error) as error:
        raise damaged(path, _KIND) from error
    except OSError as error:
        raise InputError(
            f"{path.name} cannot be unpacked in {tempfile.gettempdir()}: {error.strerror}. "
            "Unpack it yourself, and open the table in it."
        ) from error
    return []
