"""Recordings for tests: ours through the writer, and other programs' built byte by byte."""

import numpy as np
import pytest

from mindgauge.app.storage.recordings import Details
from mindgauge.app.storage.writing.writer import RecordingWriter
from mindgauge.device.chunk import Chunk, StreamInfo
from mindgauge.montage import CHANNELS

EPOC = StreamInfo("EPOC", 128, 14)
CONTACT_NAMES = [f"CQ_{name}" for name in CHANNELS]


def counts(start, stop):
    """14-bit counts that any stretch of can be computed again."""
    return 7700 + (np.arange(start, stop)[:, None] * 37 + np.arange(14) * 101) % 1009


def counted_chunk(start, stop, filled=(), info=EPOC, **readings):
    flags = np.zeros(stop - start, bool)
    for first, end in filled:
        flags[max(first - start, 0) : max(end - start, 0)] = True
    return Chunk(info, start, counts(start, stop) / info.counts_per_uv, flags, **readings)


def record(path, chunk, markers=(), details=None):
    writer = RecordingWriter(path, chunk.info, details or Details())
    for marker in markers:
        writer.mark(marker)
    writer.write(chunk)
    writer.close()
    return path


def everything(recording):
    return recording.read(0, recording.n_samples)


def need_pyedflib():
    return pytest.importorskip(
        "pyedflib", reason="They check files with pyedflib, which has no wheel for this Python."
    )


def read_with_pyedflib(path):
    """Digital samples, and annotations as (onset, duration, text)."""
    with need_pyedflib().EdfReader(str(path)) as reader:
        digital = np.array([reader.readSignal(n, digital=True) for n in range(14)]).T
        return digital, sorted(zip(*reader.readAnnotations(), strict=True))


def read_with_mne(path):
    """Microvolts, and annotations as (onset, duration, text)."""
    import mne

    raw = mne.io.read_raw_edf(path, verbose="warning")
    assert raw.ch_names == list(CHANNELS)
    found = raw.annotations
    return raw.get_data().T * 1e6, sorted(
        zip(found.onset, found.duration, found.description, strict=True)
    )


def edf_bytes(signals, rate=128, reserved="", claimed=None, record_s=1, notes=None, blank=b" "):
    """`signals` maps labels to (digital values, physical min, max, digital min, max[, unit])."""
    n = round(rate * record_s)
    columns = [np.asarray(s[0], np.int64).astype("<i2").reshape(-1, n) for s in signals.values()]
    rows = [(label, "", (*s, "uV")[5], *s[1:5], None, n, None) for label, s in signals.items()]
    if notes:
        columns.append(np.array([np.frombuffer(t.ljust(120, b"\0"), "<i2") for t in notes]))
        rows.append(("EDF Annotations", "", "", -1, 1, -32768, 32767, None, 60, None))
    n_records = len(columns[0]) if claimed is None else claimed
    top = (0, "Jane Doe", "x", "27.09.20", "17.46.53", 256 * (len(rows) + 1), reserved)
    fields = list(
        zip((*top, n_records, record_s, len(rows)), (8, 80, 80, 8, 8, 8, 44, 8, 8, 4), strict=True)
    )
    for at, width in enumerate((16, 80, 8, 8, 8, 8, 8, 80, 8, 32)):
        fields += [(row[at], width) for row in rows]
    header = (blank * w if v is None else str(v).encode().ljust(w) for v, w in fields)
    return b"".join(header) + np.hstack(columns).tobytes()


def eeg_signals(n, scale=(0, 16000, 0, 31200)):
    return {name: (column, *scale) for name, column in zip(CHANNELS, counts(0, n).T, strict=True)}


def vendor_signals(n, markers=(), interpolated=(), marker_label="MARKER"):
    """The signals that TestBench and EmotivPRO have in common."""

    def plain(values):
        return np.broadcast_to(values, n), 0, 16000, 0, 16000

    marker, flags = np.zeros(n), np.zeros(n)
    for index, value in markers:
        marker[index] = value
    flags[list(interpolated)] = 1
    return {
        "COUNTER": plain(np.arange(n) % 129),
        "INTERPOLATED": plain(flags),
        **eeg_signals(n),
        **{name: plain(0 if name == "CQ_O2" else 4) for name in CONTACT_NAMES},
        "GYROX": plain(1650 + np.arange(n) % 3),
        "GYROY": plain(1680),
        marker_label: plain(marker),
    }


def vendor_edf(signals, **options):
    return edf_bytes(signals, **{"reserved": "Emotiv v1.0", "blank": b"\0", **options})


def table_text(n, header, row, separator=","):
    """`row` turns an index and that sample's 14 cells into a line's cells."""
    cells = [[f"{value:.6f}" for value in sample] for sample in counts(0, n) / 1.95]
    lines = (separator.join(map(str, row(index, sample))) for index, sample in enumerate(cells))
    return "".join(f"{line}\n" for line in [*header, *lines])


def edf_counts(path, rate_hz, bits):
    """A headset's counts as pyedflib reads them, and which samples are marked bad."""
    with need_pyedflib().EdfReader(str(path)) as edf:
        assert edf.getSampleFrequency(0) == rate_hz
        counts = np.column_stack([edf.readSignal(i, digital=True) for i in range(14)])
        annotations = list(zip(*edf.readAnnotations(), strict=True))
    is_bad = np.zeros(len(counts), bool)
    for onset_s, duration_s, text in annotations:
        if text.startswith("BAD_"):
            is_bad[round(onset_s * rate_hz) : round((onset_s + duration_s) * rate_hz)] = True
    return counts + 32768 * (bits == 16), is_bad
