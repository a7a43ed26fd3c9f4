"""Recordings as an EEG-BIDS data set."""

import json
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from ...device.montage import CHANNELS
from ..errors import InputError
from ..storage.conversion import write_edf
from ..storage.marker import Marker
from ..storage.names import draft_folder
from ..storage.recording import PADDING, Play, Recording
from ..storage.status import status_path
from ..storage.tables import csv_text, safe_cell
from ..storage.trials import read_trials
from ..version import VERSION
from .entries import Entry, label_of

BIDS_VERSION = "1.9.0"

_NA = "n/a"
_SAME_ONSET_S = 0.02
_EVENT_COLUMNS = {
    "trial_type": {"Description": "The marker's text. BAD_ marks samples that are stand-ins."},
    "sample": {"Description": "The onset as a sample index, counted from 0."},
    "response_time": {"Description": "From the stimulus to the key press.", "Units": "s"},
    "correct": {"Description": "Whether the trial was answered correctly: 1 or 0."},
}
_README = """\
{name}

EEG from the 14 channels of an Emotiv headset, in microvolts and unfiltered, exported by
Mindgauge {version}. An event such as block/2-back/high gives a block's task and level of workload.
BAD_gap marks samples that were lost or damaged, and BAD_padding those that fill the last second.
"""


def export_bids(entries: Sequence[Entry], root: Path, play: Play = Recording.blocks) -> list[str]:
    """Write a new folder, or else nothing at all. Returns any warnings."""
    if root.exists() and not (root.is_dir() and not any(root.iterdir())):
        raise InputError(f"{root} exists, and is never overwritten. Name a new folder.")
    subjects = _labels(entry.person for entry in entries)
    tasks = _labels(map(_task, entries))
    runs: Counter[tuple[str, str]] = Counter()
    warnings = []
    with draft_folder(root.resolve()) as draft:
        for entry in entries:
            subject, task = subjects[entry.person], tasks[_task(entry)]
            runs[subject, task] += 1
            folder = draft / f"sub-{subject}" / "eeg"
            stem = f"sub-{subject}_task-{task}_run-{runs[subject, task]:02}"
            warnings += _write_run(entry, folder, stem, task, play)
        _write_description(entries, subjects, draft)
        if root.exists():
            root.rmdir()
        draft.rename(root)
    return warnings


def _task(entry: Entry) -> str:
    tasks = {stretch.task for stretch in entry.stretches}
    return entry.recording.details.study or (len(tasks) == 1 and tasks.pop()) or "workload"


def _labels(names: Iterable[str]) -> dict[str, str]:
    """Distinct labels of letters and digits, which are all that BIDS allows."""
    labels: dict[str, str] = {}
    for name in dict.fromkeys(names):
        label = plain = re.sub("[^A-Za-z0-9]", "", unicodedata.normalize("NFKD", name))[:40]
        taken, count = {each.lower() for each in labels.values()}, len(labels)
        while not label or label.lower() in taken:
            count += 1
            label = f"{plain}x{count}"
        labels[name] = label
    return labels


def _write_run(entry: Entry, folder: Path, stem: str, task: str, play: Play) -> list[str]:
    recording, edf = entry.recording, folder / f"{stem}_eeg.edf"
    warnings = write_edf(recording, edf, play(recording))
    status_path(edf).unlink()  # BIDS has no place for it
    sidecar = {
        "TaskName": task,
        "Manufacturer": "none: simulated" if recording.info.simulated else "Emotiv",
        "ManufacturersModelName": recording.info.model,
        "SamplingFrequency": recording.info.rate_hz,
        "RecordingType": "continuous",
        "EEGChannelCount": len(CHANNELS),
        "EEGReference": "CMS",
        "EEGGround": "DRL",
        "EEGPlacementScheme": "10-20",
        "PowerLineFrequency": _NA,
        "SoftwareFilters": _NA,
    }
    _write_json(folder / f"{stem}_eeg.json", sidecar)
    channels = [(name, "EEG", "uV") for name in CHANNELS]
    _write_tsv(folder / f"{stem}_channels.tsv", [("name", "type", "units"), *channels])
    if events := _events(entry):
        _write_tsv(folder / f"{stem}_events.tsv", [("onset", "duration", *_EVENT_COLUMNS), *events])
        _write_json(folder / f"{stem}_events.json", _EVENT_COLUMNS)
    return warnings


def _events(entry: Entry) -> list[Sequence[object]]:
    recording = entry.recording
    end_s, rate_hz = recording.duration_s, recording.info.rate_hz
    markers = [*recording.markers, *recording.gaps]
    marked = {(marker.onset_s, marker.text) for marker in markers}
    for stretch in entry.stretches:  # a dataset.csv's blocks are not in the recording
        start_s, text = stretch.start_s, label_of(stretch).text
        if (start_s, text) not in marked and start_s < end_s:
            markers.append(Marker(start_s, text, min(stretch.end_s, end_s) - start_s))
    if end_s % 1:
        markers.append(Marker(end_s, PADDING, 1 - end_s % 1))
    trials = [row for row in read_trials(recording.path) if row.kind != "rating"]
    trials.sort(key=lambda row: row.onset_s, reverse=True)
    rows: list[Sequence[object]] = []
    for marker in sorted(markers):
        while trials and trials[-1].onset_s < marker.onset_s - _SAME_ONSET_S:
            trials.pop()
        outcome: tuple[object, object] = _NA, _NA
        is_stimulus = marker.text.startswith(("stimulus/", "practice-stimulus/"))
        if is_stimulus and trials and trials[-1].onset_s < marker.onset_s + _SAME_ONSET_S:
            trial = trials.pop()
            outcome = trial.response_time_s or _NA, int(bool(trial.correct))
        times = (f"{round(value, 8):.10g}" for value in (marker.onset_s, marker.duration_s))
        rows.append((*times, _cell(marker.text), round(marker.onset_s * rate_hz), *outcome))
    return rows


def _write_description(entries: Sequence[Entry], subjects: Mapping[str, str], root: Path) -> None:
    name = next(filter(None, (entry.recording.details.study for entry in entries)), "Workload EEG")
    if any(entry.recording.info.simulated for entry in entries):
        name += " (holds simulated data)"
    description = {
        "Name": name,
        "BIDSVersion": BIDS_VERSION,
        "DatasetType": "raw",
        "GeneratedBy": [{"Name": "Mindgauge", "Version": VERSION}],
    }
    _write_json(root / "dataset_description.json", description)
    ids = [(f"sub-{label}",) for label in subjects.values()]
    _write_tsv(root / "participants.tsv", [("participant_id",), *ids])
    (root / "README").write_bytes(_README.format(name=name, version=VERSION).encode())


def _cell(text: str) -> str:
    """Text without what would end a cell or a row, or open a quotation."""
    return safe_cell(" ".join(re.sub(r"[\x00-\x1f]", " ", text).replace('"', "'").split())) or _NA


def _write_tsv(path: Path, rows: Iterable[Sequence[object]]) -> None:
    path.write_bytes(csv_text(rows, "\t").encode())


def _write_json(path: Path, content: Mapping[str, object]) -> None:
    path.write_bytes((json.dumps(content, indent=2, ensure_ascii=False) + "\n").encode())
