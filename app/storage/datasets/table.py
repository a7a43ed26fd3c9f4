"""dataset.csv: a row for each labelled stretch."""

import math
import re
from pathlib import Path

from ...errors import InputError
from ..disk.tables import number, plain_cell, read_rows
from .stretch import STRESS_STATES, Stretch, level_name

COLUMNS = ("file", "person", "session", "task", "level", "start_s", "end_s", "rating", "stress")

_NEEDED = {"file", "level"}
_BLANK = {"", "na", "n/a", "nan", "none", "null", "-"}
_HEAD_BYTES = 4096
_STRESSED_FROM = 6


def is_table(path: Path) -> bool:
    """Whether this is a data set's table. Only its start is read, since a recording may be long."""
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES).replace(b"\0", b"").lower()
    named = [set(re.findall(r"\w+", line)) for line in head.decode("ascii", "ignore").splitlines()]
    is_edf = head.startswith(b"0       ")
    return not is_edf and any(len(words & set(COLUMNS)) >= 2 and words & _NEEDED for words in named)


def read_table(path: Path) -> list[Stretch]:
    rows = read_rows(path)
    names = [[re.sub(r"\W+", "_", cell.lower()).strip("_") for cell in row] for row in rows[:50]]
    top = next((index for index, row in enumerate(names) if set(row) >= _NEEDED), None)
    if top is None:
        raise InputError(
            f"{path} needs the columns file and level. It may have: {', '.join(COLUMNS)}."
        )
    header = names[top]
    if twice := [name for name in COLUMNS if header.count(name) > 1]:
        raise InputError(f"{path} has the column {twice[0]} twice. Remove one.")
    stretches = []
    for count, row in enumerate(rows[top + 1 :], start=1):
        if row == rows[top] or row[0].startswith("#"):
            continue
        try:
            if any(row[len(header) :]):
                raise InputError("it has more cells than the header. Quote cells that hold commas.")
            cells = dict.fromkeys(COLUMNS, "") | dict(zip(header, row, strict=False))
            if cells["level"] or "workload_mean" not in cells:  # the results list phases too
                stretches.append(_stretch(cells, path.parent))
        except InputError as error:
            raise InputError(f"{path}, row {count} below the header: {error}") from None
    return stretches


def _stretch(cells: dict[str, str], folder: Path) -> Stretch:
    level = level_name(cells["level"])
    start_s, end_s = _number(cells, "start_s"), _number(cells, "end_s")
    if start_s is None and end_s is not None:
        raise InputError("it has an end_s but no start_s. Give 0 for the file's start.")
    if start_s is not None and end_s is not None and end_s <= start_s:
        raise InputError("end_s is not after start_s. Give both in seconds from the file's start.")
    return Stretch(
        path=_file(plain_cell(cells["file"]), folder),
        person=plain_cell(cells["person"]) or folder.resolve().name,
        session=re.sub(r"^(\d+)[.,]0+$", r"\1", cells["session"]) or "1",
        task=plain_cell(cells["task"]),
        level=level,
        start_s=start_s or 0.0,
        end_s=math.inf if end_s is None else end_s,
        rating=_number(cells, "rating", 1, 9),
        stress=_stress(cells),
    )


def _file(text: str, folder: Path) -> Path:
    if not text or not text.isprintable():
        raise InputError("it names no file. Give a path, absolute or relative to the table.")
    # A table written on Windows still finds its files elsewhere.
    return (folder / text.replace("\\", "/")).resolve()


def _stress(cells: dict[str, str]) -> str | None:
    if cells["stress"].lower() in STRESS_STATES:
        return cells["stress"].lower()
    rating = _number(cells, "stress", 1, 10)
    if rating is None:
        return None
    return "stressed" if rating >= _STRESSED_FROM else "relaxed"


def _number(cells: dict[str, str], name: str, low: float = 0, high: float = 1e7) -> float | None:
    text = cells[name]
    if text.lower() in _BLANK:
        return None
    value = number(text)
    if not low <= value <= high:
        raise InputError(f"{name} is {text[:40]!r}. Give a number from {low:.0f} to {high:.0f}.")
    return value
