"""Opens an EDF or EDF+: ours, TestBench's, EmotivPRO's, or any other with the 14 channels."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np

from ....errors import InputError
from ...interpreting.side_markers import with_side_markers
from ...recording import MAX_RATE_HZ, ReadOptions, Recording
from .damage import Limits, lost_line_feeds, realign
from .header import Header, first_sample_time, read_header, record_count_warnings
from .identity import read_identity
from .records import Records
from .samples import EdfSamples
from .signals import choose_signals, dead_warnings, stream_info
from .time_axis import EdfScan, lay_out, scan

_NOTABLE_SKIPS = 0.05


def read_edf(path: Path, options: ReadOptions) -> Recording:
    header = read_header(path)
    identity = read_identity(header, path)
    header, columns, stated_units = choose_signals(header, path, options, bool(identity))
    per_record = header.signals[columns.eeg[0]].samples
    if not (header.record_s > 0 and 1 <= per_record / header.record_s <= MAX_RATE_HZ):
        raise InputError(
            f"{path.name}: the EDF header gives no usable rate. Look for a sound copy."
        )
    true_rate_hz = per_record / header.record_s
    rate_hz = round(true_rate_hz)
    dialect = "Mindgauge EDF+" if identity else _dialect(header)
    is_emotivs = not identity and (header.reserved.startswith("Emotiv") or header.is_emotivpro)
    limits = Limits.of(header, columns) if is_emotivs else None
    records = _records(path, header, limits)
    warnings = record_count_warnings(header, len(records))
    mangled = bool(limits) and lost_line_feeds(records)
    found = scan(records, columns, rate_hz, limits, mangled)
    if abs(true_rate_hz - rate_hz) > 1e-3:
        warnings.append(f"The rate of {true_rate_hz:g} Hz is taken as {rate_hz} Hz.")

    axis = lay_out(found, len(records), per_record, true_rate_hz, bool(identity))
    n_samples = axis.n_samples
    if n_samples <= 0:
        raise InputError(f"{path.name} holds no samples: it ended before any arrived.")
    warnings += axis.warnings
    warnings += _damage_warnings(found, rate_hz, n_samples, mangled)
    warnings += dead_warnings(header, columns)

    if identity:
        info = stream_info(header, columns, identity.model, rate_hz, identity.simulated)
    else:
        info = stream_info(header, columns, "EPOC" if limits else "EEG", rate_hz, simulated=False)
    recording = Recording(
        path=path,
        format=dialect,
        info=info,
        n_samples=n_samples,
        fetch=EdfSamples(records, columns, info, axis.starts),
        markers=axis.markers,
        gaps=axis.gaps,
        warnings=tuple(warnings),
        start=first_sample_time(_start(header, path), axis.origin_s),
        stated_units=stated_units,
        settled=("rate_hz", "units") if identity else ("rate_hz",),
        first_rows=columns.first_rows,
    )
    if identity:
        return replace(recording, details=identity.details, is_ours=True)
    return with_side_markers(recording, header.exact_start)


def _dialect(header: Header) -> str:
    if header.reserved.startswith("Emotiv"):
        return "TestBench EDF"
    if header.is_emotivpro:
        return "EmotivPRO EDF"
    return "EDF+" if header.reserved.startswith("EDF+") else "EDF"


def _records(path: Path, header: Header, limits: Limits | None) -> Records:
    """The whole records that the file holds, whatever its header claims."""
    n_whole, spare_bytes = divmod(path.stat().st_size - header.size, header.record_bytes)
    if not n_whole:
        raise InputError(f"{path.name} is cut short, and holds no samples. Look for a whole copy.")
    records = Records(path, header, header.size + np.arange(n_whole) * header.record_bytes)
    if limits and spare_bytes:
        records = realign(records, limits)
    return records


def _damage_warnings(found: EdfScan, rate_hz: int, n_samples: int, mangled: bool) -> Iterator[str]:
    if found.damaged:
        seconds = sum(stop - start for start, stop in found.damaged) / rate_hz
        cause = ", as by a copy in text mode" if mangled else ""
        yield (
            f"The file is damaged{cause}: {seconds:.1f} s of it are marked bad, and markers in "
            "garbled records are left out."
        )
    if found.n_skipped > n_samples * _NOTABLE_SKIPS:
        yield (
            f"The packet counter skips {found.n_skipped / rate_hz:.1f} s of samples in all, which "
            "the file leaves out, so its times run short of the clock's."
        )


def _start(header: Header, path: Path) -> datetime | None:
    start = header.start
    if start and start.year == 2020 and header.reserved.startswith("Emotiv"):
        # Later TestBench versions store every year as "20", but put the full year in the file name.
        year = re.search(rf"{start:%d}\.{start:%m}\.(20\d\d)", path.name)
        with suppress(ValueError):
            return start.replace(year=int(year[1])) if year else None
    return start
