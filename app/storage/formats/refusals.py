"""Names the files that Mindgauge does not open, by their first bytes."""

from ...errors import InputError

_EXPORT = "Export its EEG as EDF or CSV with the program that wrote it"
_UNPACK = "Unpack it, and open the recording in it"
_PICK = "and no recording. Choose another file"

_BY_START = {
    b"MATLAB 7.3": "a MATLAB 7.3 file, which is HDF5. In MATLAB, save it again with -v7",
    b"\x89HDF\r\n": f"an HDF5 file. {_EXPORT}",
    b"\x1f\x8b\x08": f"compressed with gzip. {_UNPACK}",
    b"BZh91AY": f"compressed with bzip2. {_UNPACK}",
    b"\xfd7zXZ\x00": f"compressed with xz. {_UNPACK}",
    b"\x28\xb5\x2f\xfd": f"compressed with Zstandard. {_UNPACK}",
    b"Rar!": f"a RAR archive. {_UNPACK}",
    b"7z\xbc\xaf\x27\x1c": f"a 7-Zip archive. {_UNPACK}",
    b"\x93NUMPY": "a NumPy array. Save it as CSV, with a row for each sample",
    b"\x80\x04\x95": "a Python pickle, which is never safe to open. Save its EEG as CSV",
    b"PAR1": "a Parquet table. Save it as CSV",
    b"SQLite format 3": "an SQLite database. Save its EEG as CSV",
    b"GDF 1.": f"a GDF. {_EXPORT}",
    b"GDF 2.": f"a GDF. {_EXPORT}",
    b"%PDF-": f"a PDF, {_PICK}",
    b"\x89PNG": f"a picture, {_PICK}",
    b"\xff\xd8\xff\xe0": f"a picture, {_PICK}",
    b"version https://git-lfs": "a pointer of Git LFS. Fetch the file itself with `git lfs pull`",
}
_TAR_SIGN_AT = 257


def refuse_other_formats(file_name: str, start: bytes) -> None:
    for signature, what in _BY_START.items():
        if start.startswith(signature):
            raise InputError(f"{file_name} is {what}.")
    if start.startswith(b"ustar", _TAR_SIGN_AT):
        raise InputError(f"{file_name} is a tar archive. {_UNPACK}.")
    if file_name.lower().endswith(".fdt"):
        raise InputError(f"{file_name} holds only EEGLAB's samples. Open the .set file beside it.")
