"""Whose an EDF is, and whether the status file that has its name is really its own."""

import hashlib
import re
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

from ..formats.edf.header import ANNOTATIONS_LABEL, Header, looks_like_edf, read_header
from ..formats.edf.identity import in_header, read_identity
from ..recording import Details
from .side_files.status import PartHeading, StatusEnds, read_ends, status_path

STATUS_SLACK_S = 15
"""How far apart a crash or a failed disk can leave the ends of an EDF and its status file."""

_WHO_AND_WHEN = slice(8, 184)


@dataclass(frozen=True)
class OurEdf:
    """An EDF that Mindgauge wrote, as its header and its status file describe it."""

    path: Path
    details: Details
    start: datetime | None
    duration_s: float
    """With the padding of its last second."""
    simulated: bool
    status: StatusEnds | None = None
    """None if the status file is missing, or is another recording's."""
    heading: PartHeading | None = None
    warnings: tuple[str, ...] = ()

    def is_of_study(self, title: str) -> bool:
        """Without its status file, only the header's short form of the title is known."""
        known = title if self.status else in_header(Details(study=title)).study
        return self.details.study.split() == known.split()


def our_edf(path: Path) -> OurEdf | None:
    """None for another program's file. It is quick for any length. Raises InputError or OSError."""
    header = _edf_header(path)
    if header is None or (identity := read_identity(header, path)) is None:
        return None
    n_records = (path.stat().st_size - header.size) // header.record_bytes
    duration_s = n_records * header.record_s
    file = OurEdf(path, identity.details, header.start, duration_s, identity.simulated)
    side = status_path(path)
    if not side.is_file():
        return file
    status = read_ends(side)
    if status.edf_key:
        refusal = key_refusal(side, status.edf_key, path)
    else:  # a copy that was cut short still claims its whole length
        refusal = _misfit(status, file, max(n_records, header.n_records) * header.record_s)
    if refusal:
        return replace(file, warnings=(refusal,))
    details = status.details or file.details
    return replace(file, details=details, status=status, heading=status.heading)


def edf_key(path: Path) -> str:
    """The key by which side files name this EDF. Empty for other formats."""
    if (header := _edf_header(path)) is None:
        return ""
    with path.open("rb") as file:
        file.seek(header.size)
        record = [(signal.label, file.read(2 * signal.samples)) for signal in header.signals]
    samples = b"".join(content for label, content in record if label != ANNOTATIONS_LABEL)
    return key_of(header.stored if read_identity(header, path) else b"", samples)


def key_of(our_header: bytes, first_samples: bytes) -> str:
    """A checksum of an EDF's first record, without the annotations, which may be rewritten.

    In ours it covers the names and the start too, since one signal can be played into two files.
    """
    checksum = hashlib.blake2b(our_header[_WHO_AND_WHEN] + first_samples, digest_size=6)
    return f"k{checksum.hexdigest()}"  # the letter keeps a spreadsheet from taking it for a number


def key_refusal(side: Path, key: str, recording_path: Path) -> str:
    """The warning for a side file with this key, if it has one and the recording has another."""
    if not key or (right := edf_key(recording_path)) in ("", key.lower()):
        return ""
    return (
        f"{side.name} was written for another recording, so it is not used. Move it away. If it "
        f"does belong here, because the EDF was edited, change its edf_key to {right}."
    )


def _edf_header(path: Path) -> Header | None:
    with path.open("rb") as file:
        return read_header(path) if looks_like_edf(file.read(1024)) else None


def _misfit(status: StatusEnds, file: OurEdf, longest_s: float) -> str:
    """The warning for a status file with no key, if what it holds is not this recording's."""
    named = in_header(status.details) if status.details else file.details
    if _plain(named.participant) != _plain(file.details.participant):
        sign = f"names {named.participant or 'nobody'}, not {file.details.participant or 'nobody'}"
    elif _plain(named.study) != _plain(file.details.study):
        sign = "names another study"
    elif status.simulated is (not file.simulated):
        sign = f"is of {'simulated' if status.simulated else 'real'} signal"
    elif status.last_s > longest_s + STATUS_SLACK_S:
        sign = f"runs to {status.last_s:.0f} s, and the EDF ends at {longest_s:.0f} s"
    else:
        return ""
    name = status_path(file.path).name
    return f"{name} is another recording's, so it is not used: it {sign}. Move it away."


def _plain(name: str) -> str:
    """Without what a spreadsheet changes: case, punctuation and leading zeros."""
    return re.sub(r"[\W_]", "", name.casefold()).lstrip("0")
