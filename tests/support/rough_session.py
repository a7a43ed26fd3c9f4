"""A session with gaps, bursts and long texts. As a program, it records until it is killed."""

import os
import sys
from pathlib import Path

import numpy as np

from mindgauge.app.storage.markers.marker import Marker
from mindgauge.app.storage.writing.writer import RecordingWriter
from support.recordings import EPOC, counted_chunk

CHUNK = 32


def was_filled(start, stop):
    place = np.arange(start, stop) % 1000
    return (place == 70) | ((place >= 300) & (place < 750))


def markers_in(start):
    """Those of the chunk that begins at this sample."""
    second, t = start // 128, start / 128
    texts = [f"märke {start + n}" for n in range(25 if second % 20 in (4, 5, 11) else 1)]
    texts += ["long " * 200] * (start % 4096 == 1536)
    return [Marker(t + n / 128, text) for n, text in enumerate(texts)]


def markers_before(index):
    return [marker for start in range(0, index, CHUNK) for marker in markers_in(start)]


def play(writer, n_samples):
    """Yields how many samples the writer has been given."""
    for start in range(0, n_samples, CHUNK):
        for marker in markers_in(start):
            writer.mark(marker)
        chunk = counted_chunk(start, start + CHUNK, battery_percent=50.0)
        chunk.filled[:] = was_filled(start, start + CHUNK)
        writer.write(chunk)
        yield start + CHUNK


if __name__ == "__main__":
    recording = RecordingWriter(Path(sys.argv[1]), EPOC)
    os.write(1, b"0\n")
    for given in play(recording, 600 * 128):
        os.write(1, b"%d\n" % given)
