"""What to write where: the name to offer, why a name will not do, and the commands to run."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from ...offline.bids_folder import is_data_set, plain_label, why_not_bids
from ...storage.disk import free_path, safe_name
from ...storage.recordings import EXPORT_ENDINGS, Listing, has_side_name

REPORT = "report"
RESULTS = "results"
BIDS = "bids"


@dataclass(frozen=True)
class Job:
    """One run of the command line."""

    kind: str
    """REPORT, BIDS, or a table of EXPORT_ENDINGS."""
    inputs: tuple[Path, ...]
    output: Path
    options: tuple[str, ...] = ()

    @property
    def arguments(self) -> list[str]:
        command = [REPORT] if self.kind == REPORT else ["export", self.kind]
        inputs = (str(path.absolute()) for path in self.inputs)
        return [*command, *inputs, f"--output={self.output}", "--json", *self.options]


def ending_of(kind: str, listings: Sequence[Listing]) -> str:
    """Empty where a folder is written: a data set, or a table for each of several recordings."""
    if kind == REPORT:
        return ".html"
    return ".csv" if kind == RESULTS or (kind != BIDS and len(listings) == 1) else ""


def offered_path(kind: str, listings: Sequence[Listing]) -> Path:
    """The path to propose, which is never that of an existing file."""
    first, studies = listings[0].path.absolute(), {listing.study for listing in listings}
    study = safe_name(studies.pop()) if len(studies) == 1 else ""
    if kind == BIDS:
        root = first.with_name(f"{study or 'recordings'}-bids")
        return root if is_data_set(root) else free_path(root)
    if len(listings) == 1:
        return _free_name(kind, first, first.parent)
    if kind in (REPORT, RESULTS):
        name = f"{study or kind}-{datetime.now():%Y-%m-%d}{ending_of(kind, listings)}"
        return free_path(first.with_name(name))
    return first.parent


def belong_in(root: Path, listings: Sequence[Listing]) -> bool:
    """Whether the data set holds their studies already. Another study's P01 is another person."""
    tasks = {plain_label(listing.study) or "*" for listing in listings}
    return is_data_set(root) and all(any(root.glob(f"sub-*/eeg/*_task-{t}_*")) for t in tasks)


def why_not_there(kind: str, listings: Sequence[Listing], path: Path) -> str:
    if kind == BIDS:
        return why_not_bids(path)
    if not ending_of(kind, listings):
        return f"{path.name} is a file. Name a folder." if path.is_file() else ""
    if os.path.lexists(path):
        return f"{path.name} exists, and is never overwritten. Pick another name."
    return "That is the name of a side file. Pick another name." if has_side_name(path) else ""


def jobs_for(
    kind: str, listings: Sequence[Listing], path: Path, options: tuple[str, ...]
) -> list[Job]:
    if kind in (REPORT, RESULTS, BIDS) or len(listings) == 1:
        # Oldest first, which numbers a person's runs in the order in which they were made.
        ordered = sorted(listings, key=lambda listing: listing.start or datetime.min)
        if kind == BIDS:
            files = [file for listing in ordered for file in listing.files]
        else:
            files = [listing.path for listing in ordered]
        return [Job(kind, tuple(files), path, options)]
    jobs: dict[Path, Job] = {}
    for listing in listings:
        output = _free_name(kind, listing.path, path, taken=set(jobs))
        jobs[output] = Job(kind, (listing.path,), output, options)
    return list(jobs.values())


def _free_name(kind: str, recording: Path, folder: Path, taken: set[Path] | None = None) -> Path:
    ending = ".html" if kind == REPORT else EXPORT_ENDINGS[kind]
    return free_path(folder / f"{recording.stem}{ending}", taken or ())
