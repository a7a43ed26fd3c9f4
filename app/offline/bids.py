"""Recordings as an EEG-BIDS data set."""

import json
import re
import uuid
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from ...montage import CHANNELS
from ..errors import InputError
from ..storage.datasets import UNNAMED
from ..storage.disk import csv_text, draft_folder, safe_cell
from ..storage.markers import Marker
from ..storage.recordings import (
    PADDING,
    Excerpt,
    Play,
    Recording,
    SeenSignal,
    new_periods,
    open_part,
    status_path,
    trials_of,
)
from ..storage.writing import write_edf
from ..version import VERSION
from .bids_folder import (
    PERSON_KEY,
    TASK_KEY,
    digest,
    is_data_set,
    join,
    last_run,
    plain_label,
    subject_labels,
    task_labels,
    why_not_bids,
)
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


def export_bids(entries: Sequence[Entry], root: Path, play: Play = Recording.chunks) -> list[str]:
    """Write a new data set or add to one, or else change nothing. Returns any warnings."""
    if reason := why_not_bids(root):
        raise InputError(reason)
    root = root.resolve()
    is_new, exists = not is_data_set(root), root.exists()
    # Inside a folder that exists, since it may be a disk of its own.
    with draft_folder(root / "runs" if exists else root) as draft:
        runs = _Runs(root, draft, entries)
        for entry in entries:
            runs.add(entry, play)
        if not runs.subjects:
            raise InputError(f"Nothing was added to {root}. {' '.join(runs.warnings)}")
        if is_new:
            _write_description(entries, runs.subjects, draft)
        elif any(entry.recording.info.simulated for entry in entries):
            runs.warnings.append("Simulated data was added. Each such run's _eeg.json says so.")
        if exists:
            join(draft, root, runs.subjects)
        else:
            draft.rename(root)
    return list(dict.fromkeys(runs.warnings))


class _Runs:
    """Writes runs into a draft, under names that are free in the data set."""

    def __init__(self, root: Path, draft: Path, entries: Sequence[Entry]) -> None:
        self.subjects: list[str] = []
        self.warnings: list[str] = []
        self._root, self._draft = root, draft
        self._people = subject_labels(root)
        self._tasks = task_labels(root, set(map(_task, entries)))
        self._seen = SeenSignal()
        for path in root.glob("sub-*/**/*_eeg.edf"):
            with suppress(InputError):  # another program's run, or one not fetched yet
                self._seen.add(Excerpt(open_part(path)))

    def add(self, entry: Entry, play: Play) -> None:
        recording, unplaced = entry.recording, self._draft / "run.edf"
        signal = Excerpt(recording)
        repeats = self._seen.repeats_in(signal)
        if repeats and not new_periods(signal, repeats):
            twin = repeats[0].earlier.recording.path
            self.warnings.append(f"{recording.path.name} is there already, as {twin.name}.")
            return
        self._seen.add(signal)
        warnings = write_edf(recording, unplaced, play(recording))
        status_path(unplaced).unlink()  # BIDS has no place for it
        warnings += (
            f"{each.earlier.recording.path.name} holds {each.end_s - each.start_s:.0f} s of "
            f"{recording.path.name} too. Remove one of them if that signal must count only once."
            for each in repeats
        )
        person = _person(entry)
        subject, task = self._subject(entry, person), self._tasks.of(_task(entry))
        run = 1 + max(last_run(place, subject, task) for place in (self._root, self._draft))
        folder = self._draft / f"sub-{subject}" / "eeg"
        folder.mkdir(parents=True, exist_ok=True)
        stem = f"sub-{subject}_task-{task}_run-{run:02}"
        unplaced.rename(folder / f"{stem}_eeg.edf")
        _write_sidecars(entry, folder / stem, task, person)
        self.subjects.append(subject)
        self.warnings += warnings

    def _subject(self, entry: Entry, person: str) -> str:
        subject = self._people.of(person, entry.person)
        if (self._root / f"sub-{subject}").exists():
            self.warnings.append(f"{entry.person} is taken to be the sub-{subject} who is there.")
        elif entry.person == UNNAMED:
            name = entry.recording.path.name
            self.warnings.append(f"{name} names nobody, so it is filed as sub-{subject}.")
        elif subject != plain_label(entry.person):
            self.warnings.append(f"{entry.person} has the label sub-{subject}.")
        return subject


def _person(entry: Entry) -> str:
    """Two recordings that name nobody may be two people's. The parts of one are one person's."""
    if entry.person != UNNAMED:
        return entry.person
    return entry.recording.recording_id or uuid.uuid4().hex


def _task(entry: Entry) -> str:
    if entry.recording.details.study:
        return entry.recording.details.study
    tasks = {stretch.task for stretch in entry.stretches}
    only_task = tasks.pop() if len(tasks) == 1 else ""
    return only_task or "workload"


def _write_sidecars(entry: Entry, run: Path, task: str, person: str) -> None:
    recording, folder, stem = entry.recording, run.parent, run.name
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
        PERSON_KEY: digest(person),
        TASK_KEY: digest(_task(entry)),
    }
    _write_json(folder / f"{stem}_eeg.json", sidecar)
    channels = [(name, "EEG", "uV") for name in CHANNELS]
    _write_tsv(folder / f"{stem}_channels.tsv", [("name", "type", "units"), *channels])
    if events := _events(entry):
        _write_tsv(folder / f"{stem}_events.tsv", [("onset", "duration", *_EVENT_COLUMNS), *events])
        _write_json(folder / f"{stem}_events.json", _EVENT_COLUMNS)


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
    trials = [row for row in trials_of(recording) if row.kind != "rating"]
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


def _write_description(entries: Sequence[Entry], subjects: Sequence[str], root: Path) -> None:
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
    ids = [(f"sub-{label}",) for label in dict.fromkeys(subjects)]
    _write_tsv(root / "participants.tsv", [("participant_id",), *ids])
    (root / "README").write_bytes(_README.format(name=name, version=VERSION).encode())


def _cell(text: str) -> str:
    """Text without what would end a cell or a row, or open a quotation."""
    return safe_cell(" ".join(re.sub(r"[\x00-\x1f]", " ", text).replace('"', "'").split())) or _NA


def _write_tsv(path: Path, rows: Iterable[Sequence[object]]) -> None:
    path.write_bytes(csv_text(rows, "\t").encode())


def _write_json(path: Path, content: Mapping[str, object]) -> None:
    path.write_bytes((json.dumps(content, indent=2, ensure_ascii=False) + "\n").encode())
