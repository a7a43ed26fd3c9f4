"""A firmware 0x740 stream put together from real parts, since no capture of a worn one exists.

The EEG, the counter and the contact and battery words come from a vendor's recording of a worn
EPOC X. The motion reports come from a capture of another, which lay still.
"""

import itertools
import struct

import numpy as np

from mindgauge.device.decoding.keys import KEYS, Cipher, Clues
from mindgauge.montage import CHANNELS, WIRE_ORDER
from support.headset import encrypt, x_key
from support.recordings import need_pyedflib

FEATURE_REPORT = bytes.fromhex("20 30 06ff 0740 0a1b2c3d 2b 01 8000 10 20 10")
REPORTS_PER_S = 128 + 32


def worn_stream(data, seconds):
    """The encrypted reports, and the counts that they hold."""
    with need_pyedflib().EdfReader(str(data / "nback/n1_run1.edf")) as edf:
        signals = {
            label.removeprefix("EEG.").upper().replace("_", ""): edf.readSignal(
                n, 1280, 128 * seconds
            )
            for n, label in enumerate(edf.getSignalLabels())
        }
    counts = {name: np.round(signals[name] * 7.8).astype(int) for name in CHANNELS}
    still = (data / "captures/epocx/epocx_0720.bin").read_bytes()
    plain = Cipher(KEYS["epoc-x-older"], Clues("0000000000006756")).decrypt(still)
    motion = [row.tobytes() for row in plain if row[1] == 32]
    motion = itertools.cycle(motion + motion[::-1])  # there and back, so that it never jumps
    reports = []
    for n, (counter, status) in enumerate(zip(signals["COUNTER"], signals["RAWCQ"], strict=True)):
        wire = [counts[name][n] for name in WIRE_ORDER]
        reports.append(
            struct.pack("<BB15H", round(counter), 16, *wire[:7], round(status), *wire[7:])
        )
        if n % 4 == 3:
            reports.append(next(motion))
    return encrypt(x_key(FEATURE_REPORT), reports, 0x14), np.column_stack([*counts.values()])
