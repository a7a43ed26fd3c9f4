"""Loads a MATLAB file in a process of its own, since some damage makes scipy or h5py crash.

The variables come back as JSON, with each array of numbers in a .npy file beside it.
"""

import json
import sys
import tempfile
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ...errors import InputError
from .guard import MAX_BYTES, damaged, exit_code_of

KIND = "a MATLAB file"

_TREE = "variables.json"
_ARRAY = "array file"
"""No field can have this name."""
_HDF5_SIGNATURE = b"MATLAB 7.3"
_TOO_LARGE_EXIT = 3


def load_variables(path: Path) -> dict[str, Any]:
    """Structs are dicts, cell arrays are lists, and what is neither text nor numbers is None."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        _unpack_apart(path, folder)

        def with_array(node: dict[str, Any]) -> Any:
            return np.load(folder / node[_ARRAY], allow_pickle=False) if _ARRAY in node else node

        return dict(json.loads((folder / _TREE).read_bytes(), object_hook=with_array))


def _unpack_apart(path: Path, folder: Path) -> None:
    exit_code = exit_code_of(["-m", __name__, str(path), str(folder)], path)
    if exit_code == _TOO_LARGE_EXIT:
        raise InputError(
            f"{path.name} is damaged, or unpacks to over {MAX_BYTES >> 20} MB, the limit for a "
            "format that has to be loaded whole. Export it as EDF or CSV."
        )
    if exit_code != 0:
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
        is_hdf5 = file.read(len(_HDF5_SIGNATURE)) == _HDF5_SIGNATURE
        file.seek(0)
        tree = plain(_Hdf5(file).variables() if is_hdf5 else loadmat(file, simplify_cells=True))
    for number, array in enumerate(arrays):
        np.save(folder / f"{number}.npy", array)
    (folder / _TREE).write_text(json.dumps(tree), "ascii")


class _Hdf5:
    """A MATLAB 7.3 file, whose variables are given as scipy gives those of the older versions.

    MATLAB stores each array transposed, and names its class in an attribute.
    """

    def __init__(self, file: BinaryIO) -> None:
        import h5py

        self._h5py = h5py
        self._file = h5py.File(file)
        self._n_bytes = 0

    def variables(self) -> Any:
        with self._file:
            return self._value(self._file)

    def _value(self, node: Any) -> Any:
        if "MATLAB_empty" in node.attrs:
            return np.empty(0)
        if "MATLAB_sparse" in node.attrs or "MATLAB_object_decode" in node.attrs:
            return None
        if isinstance(node, self._h5py.Group):
            return self._struct(node)
        cells = self._array(node)
        if cells.dtype == object:
            values = self._cells(cells)
            return values[0] if len(values) == 1 else values
        if node.attrs.get("MATLAB_class") in (b"char", "char"):
            rows = [row.astype("<u2").tobytes().decode("utf-16-le", "replace") for row in cells]
            return rows[0] if len(rows) == 1 else rows
        return cells.squeeze()

    def _struct(self, group: Any) -> Any:
        # Names with # hold what cells point at. MATLAB writes no link that could leave the file.
        fields = {
            name: group[name]
            for name in group
            if name[0] != "#" and isinstance(group.get(name, getlink=True), self._h5py.HardLink)
        }
        if not fields or any("MATLAB_class" in field.attrs for field in fields.values()):
            return {name: self._value(field) for name, field in fields.items()}
        # In an array of structs, each field has no class, and points at its value in each struct.
        columns = [self._cells(self._array(field)) for field in fields.values()]
        return [dict(zip(fields, row, strict=True)) for row in zip(*columns, strict=True)]

    def _cells(self, references: Any) -> list[Any]:
        return [self._value(self._file[reference]) for reference in references.flat]

    def _array(self, dataset: Any) -> Any:
        if dataset.external or dataset.is_virtual:
            raise ValueError("the numbers are in another file")
        self._n_bytes += dataset.nbytes
        if self._n_bytes > MAX_BYTES:
            raise MemoryError
        return dataset[()].T


if __name__ == "__main__":
    try:
        unpack(Path(sys.argv[1]), Path(sys.argv[2]))
    except MemoryError:
        sys.exit(_TOO_LARGE_EXIT)
