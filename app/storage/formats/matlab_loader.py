"""Loads a MATLAB file in a process of its own, since some damage makes scipy crash.

The variables come back as JSON, with each array of numbers in a .npy file beside it.
"""

import json
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from .guard import damaged, exit_code_of

KIND = "a MATLAB file"

_TREE = "variables.json"
_ARRAY = "array file"
"""No field can have this name."""


def load_variables(path: Path) -> dict[str, Any]:
    """Structs are dicts, cell arrays are lists, and what is neither text nor numbers is None."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        _unpack_apart(path, folder)

        def with_array(node: dict[str, Any]) -> Any:
            return np.load(folder / node[_ARRAY], allow_pickle=False) if _ARRAY in node else node

        return dict(json.loads((folder / _TREE).read_bytes(), object_hook=with_array))


def _unpack_apart(path: Path, folder: Path) -> None:
    if exit_code_of(["-m", __name__, str(path), str(folder)], path) != 0:
        raise damaged(path, KIND)


def unpack(path: Path, folder: Path) -> None:
    from scipy.io import loadmat
    from scipy.io.matlab import mat_struct

    arrays = []

    def plain(value: Any) -> Any:
        if isinstance(value, mat_struct):
            value = vars(value)
        if isinstance(value, dict):
            return {name: plain(inner) for name, inner in value.items() if name[:1] != "_"}
        if isinstance(value, list):
            return list(map(plain, value))
        cells = np.asarray(value)
        if cells.dtype.kind in "iuf" and cells.size > 1:
            arrays.append(cells)
            return {_ARRAY: f"{len(arrays) - 1}.npy"}
        if cells.dtype.kind in "iufU" and not cells.ndim:
            return cells.item()
        if cells.dtype.kind in "OU" and cells.ndim:
            return list(map(plain, cells.flat))
        return None

    with path.open("rb") as file:
        tree = plain(loadmat(file, simplify_cells=True))
    for number, array in enumerate(arrays):
        np.save(folder / f"{number}.npy", array)
    (folder / _TREE).write_text(json.dumps(tree), "ascii")


if __name__ == "__main__":
    unpack(Path(sys.argv[1]), Path(sys.argv[2]))
