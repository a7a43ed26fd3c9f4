"""Guards for the libraries that load files: a limit on size, and errors in plain words."""

import os
import subprocess
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from ...errors import InputError

MAX_BYTES = 2**30

_PATIENCE_S = 30
_PATIENCE_S_PER_MB = 5


def check_size(path: Path, limit_bytes: int = MAX_BYTES) -> None:
    if path.stat().st_size > limit_bytes:
        raise InputError(
            f"{path.name} is over {limit_bytes >> 20} MB, the limit for a format that has to be "
            "loaded whole. Export it as EDF or CSV, which may be of any size."
        )


def damaged(path: Path, kind: str) -> InputError:
    return InputError(
        f"{path.name} is {kind} that is damaged or cut short. Look for an intact copy."
    )


def exit_code_of(python_arguments: list[str], path: Path) -> int | None:
    """Run Python on a file, where a crash cannot end a recording in progress. None if it hangs."""
    try:
        return subprocess.run(
            [sys.executable, "-P", *python_arguments],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, filter(None, sys.path)))},
            timeout=_PATIENCE_S + _PATIENCE_S_PER_MB * path.stat().st_size / 2**20,
        ).returncode
    except subprocess.TimeoutExpired:
        return None


@contextmanager
def library_errors(path: Path, kind: str) -> Iterator[None]:
    """On a damaged file a library may raise anything. `kind` is like "a BDF"."""
    try:
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            yield
    except (InputError, PermissionError, ImportError, KeyboardInterrupt, SystemExit):
        raise
    except MemoryError:
        raise InputError(
            f"{path.name} is {kind} that is damaged, or too large for this computer's memory. "
            "Export it again, as EDF or CSV."
        ) from None
    except BaseException as error:  # a panic in a Rust library is no Exception
        raise damaged(path, kind) from error
