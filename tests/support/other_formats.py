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


def _sample(stamp, values, number_type):
    if isinstance(values, str):
        cells = struct.pack("<BI", 4, len(values.encode())) + values.encode()
    else:
        cells = np.asarray(values, number_type).tobytes()
    return struct.pack("<Bd", 8, stamp) + cells


def xdf_stream(name, kind, rate, stamps, values, labels=(), unit="", offset_s=0.0, bits=32):
    """`offset_s` is what the recorder's clock reads more than the sender's."""
    is_text = isinstance(values[0], str)
    number_format, number_type = ("float32", "<f4") if bits == 32 else ("double64", "<f8")
    channels = "".join(f"<channel><label>{n}</label><unit>{unit}</unit></channel>" for n in labels)
    header = (
        f"<info><name>{name}</name><type>{kind}</type><nominal_srate>{rate}</nominal_srate>"
        f"<channel_count>{1 if is_text else len(values[0])}</channel_count>"
        f"<channel_format>{'string' if is_text else number_format}</channel_format>"
        f"<desc><channels>{channels}</channels></desc></info>"
    )
    return (
        header,
        [_sample(*pair, number_type) for pair in zip(stamps, values, strict=False)],
        offset_s,
    )


def xdf_bytes(*streams, n_last_offsets=0):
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
    chunks += [_chunk(4, ids[0] + struct.pack("<dd", 1010 + n, 0)) for n in range(n_last_offsets)]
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


def write_mat73(path, variables):
    """As MATLAB saves with -v7.3. A list is a cell array, and a tuple an array of structs."""
    import h5py

    def references(values):
        made = [put(cells, str(len(cells)), value).ref for value in values]
        return np.array(made, h5py.ref_dtype)[:, None]

    def put(group, name, value):
        if isinstance(value, dict | tuple):
            node, kind = group.create_group(name), "struct"
            for field in value if isinstance(value, dict) else value[0]:
                if isinstance(value, dict):
                    put(node, field, value[field])
                else:
                    node[field] = references(each[field] for each in value)
        elif not np.size(value):
            node, kind = group.create_dataset(name, data=np.zeros(2, np.uint64)), "double"
            node.attrs["MATLAB_empty"] = 1
        elif isinstance(value, list):
            node, kind = group.create_dataset(name, data=references(value)), "cell"
        elif isinstance(value, str):
            codes = np.frombuffer(value.encode("utf-16-le"), "<u2")
            node, kind = group.create_dataset(name, data=codes[:, None]), "char"
        else:
            node, kind = group.create_dataset(name, data=np.atleast_2d(value).T), "double"
        node.attrs["MATLAB_class"] = np.bytes_(kind)
        return node

    with h5py.File(path, "w", userblock_size=512) as file:
        cells = file.create_group("#refs#")
        for name, value in variables.items():
            put(file, name, value)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")
    return path


def write_gdf(path, events=((257, 769),)):
    """GDF 1.25 with records of one sample, as OpenViBE writes it. An event is (place, code)."""
    header = b"GDF 1.25" + b"X X".ljust(160) + b"2024030109120500"
    header += struct.pack("<q44xqIII", 256 * 15, N, 1, 128, 14)
    header += b"".join(name.encode().ljust(16) for name in CHANNELS) + b" " * 80 * 14
    header += b"uV".ljust(8) * 14
    for form, value in (("<d", -1e4), ("<d", 1e4), ("<q", -(10**4)), ("<q", 10**4)):
        header += struct.pack(form, value) * 14
    header += b" " * 80 * 14 + struct.pack("<I", 1) * 14 + struct.pack("<I", 17) * 14
    places, codes = zip(*events, strict=True)
    table = b"\1\x80\0\0" + struct.pack(
        f"<I{len(codes)}I{len(codes)}H", len(codes), *places, *codes
    )
    path.write_bytes(header.ljust(256 * 15) + UV.astype("<f8").tobytes() + table)
    return path
