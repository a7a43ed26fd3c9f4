"""Recordings in the formats that libraries read, built as their programs save them."""

import struct

import numpy as np
from scipy.io import savemat

from mindgauge.montage import CHANNELS
from support.recordings import need_pyedflib

N = 768
UV = (8200 + np.random.default_rng(13).normal(0, 30, (N, 14)).round()) / 1.95
_BOUNDARY = bytes.fromhex("43a546dccbf5410fb30ed5467383cbe4")


def write_bdf(path, signals, notes=(), reserved=b"BDF+C"):
    """`signals` maps labels to values at 128 Hz."""
    pyedflib = need_pyedflib()
    scale = {"physical_min": -16384, "physical_max": 16383.99, "dimension": "uV"}
    scale |= {"digital_min": -(2**23), "digital_max": 2**23 - 1, "sample_frequency": 128}
    with pyedflib.EdfWriter(str(path), len(signals), pyedflib.FILETYPE_BDFPLUS) as writer:
        writer.setSignalHeaders([{"label": label, **scale} for label in signals])
        writer.writeSamples([np.ascontiguousarray(each, float) for each in signals.values()])
        for note in notes:
            writer.writeAnnotation(*note)
    content = path.read_bytes()
    path.write_bytes(content[:192] + reserved.ljust(44) + content[236:])
    return path


def _chunk(tag, content):
    return struct.pack("<BIH", 4, len(content) + 2, tag) + content


def _sample(stamp, values):
    if isinstance(values, str):
        cells = struct.pack("<BI", 4, len(values.encode())) + values.encode()
    else:
        cells = np.asarray(values, "<f4").tobytes()
    return struct.pack("<Bd", 8, stamp) + cells


def xdf_stream(name, kind, rate, stamps, values, labels=(), unit="", offset_s=0.0):
    """`offset_s` is what the recorder's clock reads more than the sender's."""
    is_text = isinstance(values[0], str)
    channels = "".join(f"<channel><label>{n}</label><unit>{unit}</unit></channel>" for n in labels)
    header = (
        f"<info><name>{name}</name><type>{kind}</type><nominal_srate>{rate}</nominal_srate>"
        f"<channel_count>{1 if is_text else len(values[0])}</channel_count>"
        f"<channel_format>{'string' if is_text else 'float32'}</channel_format>"
        f"<desc><channels>{channels}</channels></desc></info>"
    )
    return header, list(map(_sample, stamps, values)), offset_s


def xdf_bytes(*streams):
    top = b"<info><version>1.0</version><datetime>2024-03-01T09:12:05+0100</datetime></info>"
    ids = [struct.pack("<I", n + 1) for n in range(len(streams))]
    chunks = [_chunk(1, top)]
    chunks += [_chunk(2, id_ + s[0].encode()) for id_, s in zip(ids, streams, strict=True)]
    for id_, (_, samples, offset_s) in reversed(list(zip(ids, streams, strict=True))):
        for first in range(0, len(samples), 64):
            some = samples[first : first + 64]
            chunks += [
                _chunk(3, id_ + struct.pack("<BI", 4, len(some)) + b"".join(some)),
                _chunk(4, id_ + struct.pack("<dd", 1000 + first / 128, offset_s)),
                _chunk(5, _BOUNDARY),
            ]
    chunks += [_chunk(6, id_ + b"<info><sample_count>0</sample_count></info>") for id_ in ids]
    return b"XDF:" + b"".join(chunks)


def _struct_array(fields, rows):
    return np.array([tuple(row) for row in rows], [(field, object) for field in fields])


def write_set(path, events=(), trials=1, in_fdt=False, in_struct=True, labels=CHANNELS):
    """Each event is its type, latency and duration."""
    data = UV.T.astype(np.float32).reshape(14, N // trials, trials, order="F").squeeze()
    if in_fdt:
        UV.astype("<f4").tofile(path.with_suffix(".fdt"))
    dataset = {
        "data": "earlier name.fdt" if in_fdt else data,
        "nbchan": 14.0,
        "pnts": float(N // trials),
        "trials": float(trials),
        "srate": 128.0,
        "chanlocs": _struct_array(["labels"], zip(labels)),
        "event": _struct_array(["type", "latency", "duration"], events),
    }
    savemat(path, {"EEG": dataset} if in_struct else dataset, appendmat=False)
    return path
