"""A BIDS folder that runs are to join: what it holds, and adding to it whole or not at all."""

import hashlib
import json
import re
import unicodedata
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from pathlib import Path

from ..errors import InputError
from ..storage.disk import publish, read_text, sniff_encoding, write_atomically
from ..storage.recordings import BIDS_DESCRIPTION, our_edf

PERSON_KEY = "MindgaugePerson"
TASK_KEY = "MindgaugeTask"
"""A run's sidecar holds digests of the full names, since two names can reduce to one label."""

_ID_COLUMN = "participant_id"


def is_data_set(folder: Path) -> bool:
    return (folder / BIDS_DESCRIPTION).is_file()


def data_set_around(path: Path) -> Path | None:
    return next(filter(is_data_set, path.resolve().parents), None)


def why_not_bids(root: Path) -> str:
    """Why runs cannot be written there, or ""."""
    if is_data_set(root):
        return ""
    if around := data_set_around(root):
        return f"{root} lies inside the data set {around}. Name that folder to add to it."
    if root.exists() and not (root.is_dir() and all(p.name[0] == "." for p in root.iterdir())):
        return (
            f"{root} exists, is no BIDS data set, and is never overwritten. "
            "Name a new folder, or a data set to add to."
        )
    return ""


def digest(name: str) -> str:
    return hashlib.sha256(unicodedata.normalize("NFC", name).encode(errors="replace")).hexdigest()


def plain_label(name: str) -> str:
    """Letters and digits are all that BIDS allows."""
    return re.sub("[^A-Za-z0-9]", "", unicodedata.normalize("NFKD", name))[:40]


class Labels:
    """Gives each name a label of its own, and the same one every time."""

    def __init__(self, taken: Iterable[str], by_digest: dict[str, str]) -> None:
        self._taken = {label.lower() for label in taken}
        self._by_digest = by_digest

    def known(self, name: str) -> str | None:
        return self._by_digest.get(digest(name))

    def of(self, name: str, shown_as: str = "") -> str:
        if label := self.known(name):
            return label
        label = plain = plain_label(shown_as or name)
        count = len(self._taken)
        while not label or label.lower() in self._taken:
            count += 1
            label = f"{plain}x{count}"
        self._taken.add(label.lower())
        self._by_digest[digest(name)] = label
        return label


def subject_labels(root: Path) -> Labels:
    """A subject with no digest is known by the name in their EDFs, or else by the label itself."""
    labels = {folder.name.removeprefix("sub-") for folder in root.glob("sub-*")}
    labels |= {cell.removeprefix("sub-") for cell in _listed_ids(root)}
    stored: dict[str, str] = {}
    guessed: dict[str, str] = {}
    for label in sorted(labels):
        folder = root / f"sub-{label}"
        digests = {_stored(path, PERSON_KEY) for path in folder.rglob("*_eeg.json")} - {""}
        stored |= dict.fromkeys(digests, label)
        if not digests:
            names = {_name_in(path) for path in folder.rglob("*_eeg.edf")} - {""}
            guessed |= dict.fromkeys(map(digest, names or [label]), label)
    return Labels(labels, guessed | stored)


def task_labels(root: Path, names: Iterable[str]) -> Labels:
    by_digest, labels = {}, set()
    for path in root.glob("sub-*/**/*_eeg.json"):
        if match := re.search("_task-([A-Za-z0-9]+)", path.name):
            label = match[1]
            labels.add(label)
            if stored := _stored(path, TASK_KEY):
                by_digest[stored] = label
            else:
                by_digest |= {digest(name): label for name in names if plain_label(name) == label}
    return Labels(labels, by_digest)


def last_run(root: Path, subject: str, task: str) -> int:
    """The highest number in use, or 0."""
    folder = root / f"sub-{subject}"
    if any(folder.glob("ses-*")):
        raise InputError(
            f"{folder} is divided into sessions, which Mindgauge does not write. "
            "Export to a new folder, and move the run over."
        )
    numbers = []
    for path in folder.glob(f"eeg/*_task-{task}_*"):
        match = re.search(r"_run-(\d+)", path.name)
        numbers.append(int(match[1]) if match else 1)
    return max(numbers, default=0)


def join(draft: Path, root: Path, subjects: Iterable[str]) -> None:
    """Move the draft's files in. A failure takes them out again."""
    table = _with_subjects(root, subjects)
    with ExitStack() as undo:
        for path in sorted(draft.rglob("*")):
            target = root / path.relative_to(draft)
            if path.is_file():
                publish(path, target)
                undo.callback(target.unlink)
            elif not target.is_dir():
                target.mkdir()
                undo.callback(target.rmdir)
        if table:
            write_atomically(root / "participants.tsv", table)
        undo.pop_all()


def _with_subjects(root: Path, subjects: Iterable[str]) -> bytes | None:
    """participants.tsv with every byte that it has, and the new rows. None if it needs none."""
    path, listed = root / "participants.tsv", _listed_ids(root)
    ids = [f"sub-{label}" for label in dict.fromkeys(subjects)]
    new = [id for id in ids if id not in listed]
    if not (new and path.exists()):
        return None
    content, names = path.read_bytes(), _participant_rows(root)[0]
    encoding = sniff_encoding(content)
    text = content.decode(encoding, "replace")
    end = "\r\n" if "\r\n" in text else "\n"
    rows = ("\t".join(id if name == _ID_COLUMN else "n/a" for name in names) for id in new)
    last_end = text[len(text.rstrip("\r\n")) :].encode(encoding)
    return content.removesuffix(last_end) + (end + end.join(rows) + end).encode(encoding)


def _listed_ids(root: Path) -> set[str]:
    names, *rows = _participant_rows(root)
    column = names.index(_ID_COLUMN)
    return {row[column] for row in rows if len(row) > column and row[column]}


def _participant_rows(root: Path) -> list[list[str]]:
    path = root / "participants.tsv"
    if not path.exists():
        return [[_ID_COLUMN]]
    lines = read_text(path).split("\n")
    rows = [[cell.strip(' "') for cell in line.split("\t")] for line in lines]
    if _ID_COLUMN not in rows[0]:
        raise InputError(
            f"{path} has no column {_ID_COLUMN}. Save it with that column first, and tabs between."
        )
    return rows


def _stored(sidecar: Path, key: str) -> str:
    with suppress(ValueError, AttributeError, RecursionError):
        return str(json.loads(read_text(sidecar)).get(key, ""))
    return ""


def _name_in(edf: Path) -> str:
    with suppress(InputError, OSError):
        if ours := our_edf(edf):
            return ours.details.participant
    return ""
