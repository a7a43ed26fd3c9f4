import gc
import re
import tempfile
from datetime import datetime, timedelta
from functools import partial

import numpy as np
import pytest

from mindgauge.app.errors import InputError
from mindgauge.app.storage.disk.tables import read_text
from mindgauge.app.storage.formats.table.reader import read_written
from mindgauge.app.storage.formats.workbook import _write_as_csv
from mindgauge.app.storage.markers.marker import Marker
from mindgauge.app.storage.recording import span_of
from mindgauge.app.storage.recordings import ReadOptions, open_recording
from mindgauge.montage import CHANNELS, WIRE_ORDER
from support.recordings import CONTACT_NAMES, counts, everything, table_text

pytestmark = pytest.mark.usefixtures("either_parser")

N = 300
UV = counts(0, N) / 1.95
NAMES = ",".join(CHANNELS)
WIRE = [CHANNELS.index(name) for name in WIRE_ORDER]
AT_100 = 100 / 128


def wired(cells):
    return [cells[column] for column in WIRE]


def once(index, value, otherwise=0):
    return value if index == 100 else otherwise


TESTBENCH = table_text(
    N,
    [
        f"title:Zoë, recorded:06.11.20 11.26.50, sampling:128, subject:1, labels:COUNTER "
        f"INTERPOLATED {' '.join(CHANNELS)} MARKER {' '.join(CONTACT_NAMES)}, chan:31, units:emotiv"
    ],
    lambda i, eeg: [i % 129, int(i == 7), *eeg, once(i, 5), *[4] * 14],
)
DIALECTS = {
    "TestBench CSV": (TESTBENCH, 128, [Marker(AT_100, "5")]),
    "EmotivPRO CSV": (
        table_text(
            N,
            [
                "title:x, start timestamp:1606521675.8, sampling rate:eeg_256;mot_32, version:2.0",
                f"Timestamp,{','.join('EEG.' + n for n in CHANNELS)},MarkerValueInt,POW.AF3.Theta",
            ],
            lambda i, eeg: [1606521675.8 + i / 256, *eeg, once(i, "22.000000", ""), ""],
        ),
        256,
        [Marker(100 / 256, "22")],
    ),
    "SDK log": (
        table_text(
            N,
            [f"COUNTER,{NAMES},GYROX, GYROY, TIMESTAMP, FUNC_ID, FUNC_VALUE, MARKER, SYNC_SIGNAL,"],
            lambda i, eeg: [
                i % 129,
                *eeg,
                1650,
                1650,
                round(9 + i / 128, 3),
                0,
                0,
                once(i, 2),
                0,
                "",
            ],
        ),
        128,
        [Marker(AT_100, "2")],
    ),
    "SDK log, Cortex": (
        table_text(
            N,
            [f"COUNTER, {', '.join(CHANNELS)}, MARKER_HARDWARE, MARKERS"],
            lambda i, eeg: [i % 256, *eeg, 0, once(i, [{"label": "go", "value": 4}], [])],
            ", ",
        ),
        256,
        [Marker(100 / 256, "go/4")],
    ),
    "emokit CSV": (
        table_text(
            N,
            ["Timestamp," + ",".join(f"{n} Value,{n} Quality" for n in WIRE_ORDER) + ",Z Value"],
            lambda i, eeg: [f"2017-07-31 18:31:{i / 256:09.6f}", ",9,".join(wired(eeg)), 9, "?"],
        ),
        256,
        [],
    ),
    "CyKit CSV": (
        table_text(
            N,
            [f"title: x, sampling:128, labels:COUNTER INTERPOLATED {' '.join(WIRE_ORDER)} MARKER,"],
            lambda i, _: [i % 128, *wired(counts(i, i + 1)[0]), ""],
        ),
        128,
        [],
    ),
    "OpenViBE CSV": (
        table_text(
            N,
            [f"Time:128Hz,Epoch,{NAMES},Event Id,Event Date,Event Duration"],
            lambda i, eeg: [8 + i / 128, 0, *eeg, once(i, "769:770,8.78125:9,0:2", ",,")],
        ),
        128,
        [Marker(AT_100, "769"), Marker(1, "770", 2)],
    ),
    "STEW text": (
        table_text(N, [], lambda _, eeg: ["", *(f"{float(cell):.7e}" for cell in eeg)], "   "),
        128,
        [],
    ),
    "table": (
        table_text(
            N,
            [",".join(f"{name.lower()} (µV)" for name in CHANNELS[::-1]) + ",class,event"],
            lambda i, eeg: [*eeg[::-1], int(i >= 128), once(i, '"go, now"', "")],
        ),
        128,
        [Marker(AT_100, "go, now"), Marker(1, "class/1")],
    ),
}


def comma_decimals(text):
    return re.sub(r"(?<=\d)\.(?=\d{6})", ",", text)


RESAVED = {
    "BOM and CRLF": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16 with tabs": lambda text: text.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "code page and CR": lambda text: text.replace("\n", "\r").encode("cp1252"),
    "semicolons": lambda text: comma_decimals(text.replace(",", ";")).encode(),
    "quoted commas": lambda text: re.sub(r"(\d+)\.(\d{6})", r'"\1,\2"', text).encode(),
    "title and blanks": lambda text: ("My data\n,,,\n" + text.replace("\n", "\n\n,,\n")).encode(),
}


@pytest.fixture
def opened(tmp_path):
    def write_and_open(content, **options):
        path = tmp_path / "old.any"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return open_recording(path, ReadOptions(**options))

    return write_and_open


def has_the_samples(recording, expected_uv=UV):
    samples_uv = everything(recording).samples_uv
    return samples_uv.shape == expected_uv.shape and abs(samples_uv - expected_uv).max() < 1e-3


@pytest.mark.parametrize("dialect", DIALECTS)
def test_dialect(opened, dialect):
    text, rate_hz, markers = DIALECTS[dialect]
    recording = opened(text)
    assert (recording.format, recording.info.rate_hz) == (dialect.split(",")[0], rate_hz)
    assert has_the_samples(recording)
    assert list(recording.markers) == markers
    assert recording.info.bits == 14


@pytest.mark.parametrize("way", RESAVED)
def test_saving_again_changes_nothing(opened, way):
    recording = opened(RESAVED[way](TESTBENCH))
    assert has_the_samples(recording)
    assert recording.markers == (Marker(AT_100, "5"),)
    assert recording.gaps == (Marker(7 / 128, "BAD_gap", 1 / 128),)
    assert (everything(recording).contact == 4).all()
    assert not recording.warnings


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_any_stretch_of_a_long_table_can_be_read(opened, encoding):
    text = table_text(5000, [NAMES], lambda _, eeg: eeg).replace("\n", "\r\n")
    recording = opened(text.encode(encoding))
    for start, stop in [(4090, 4100), (0, 1), (2047, 4097), (4999, 5000), (2048, 2048)]:
        assert np.allclose(recording.read(start, stop).samples_uv * 1.95, counts(start, stop))
    assert len(recording.read(6000, 7000)) == 0


def test_an_assumed_rate_is_stated_and_can_be_given(opened):
    text = table_text(N, [NAMES], lambda _, eeg: eeg)
    assert "128 Hz is assumed" in opened(text).warnings[0].cause
    given = opened(text, rate_hz=256)
    assert (given.info.rate_hz, given.warnings) == (256, ())


@pytest.mark.parametrize(
    ("step", "rate_hz"), [(1 / 256, 256), (1000 / 128, 128), (1 / 500, 500), (1 / 250, 250)]
)
def test_even_times_give_the_rate(opened, step, rate_hz):
    text = table_text(N, [f"time,{NAMES}"], lambda i, eeg: [round(i * step, 4), *eeg])
    assert opened(text).info.rate_hz == rate_hz


@pytest.mark.parametrize(
    ("header", "lead", "order"),
    [
        ([], [], "wire"),
        ([], [0], "counter," + ",".join(WIRE_ORDER)),
        (["time," + ",".join(f"Channel {n}" for n in range(14))], [0], "WIRE"),
        (["time," + ",".join(f"Channel {n}" for n in range(14))], [0], ",".join(WIRE_ORDER)),
    ],
)
def test_unnamed_columns_need_an_order(opened, header, lead, order):
    text = table_text(N, header, lambda _, eeg: [*lead, *wired(eeg)])
    with pytest.raises(InputError, match=r"(?s)in doubt.*channel_order"):
        opened(text)
    assert has_the_samples(opened(text, channel_order=order))


def test_an_order_that_would_take_a_counter_for_a_sensor_is_refused(opened):
    text = table_text(N, [], lambda i, eeg: [i, *eeg])
    for order in ("standard", NAMES):
        with pytest.raises(InputError, match="every column's name"):
            opened(text, channel_order=order)


@pytest.mark.parametrize("pattern", ["{:,.4f}", "{:,.0f}"])
@pytest.mark.parametrize("marks", [",.", ".,"])
def test_marks_that_group_thousands_are_not_decimal_marks(opened, pattern, marks):
    def row(_, eeg):
        cells = [pattern.format(float(cell)) for cell in eeg[1:]]
        return [cell.translate(str.maketrans(",.", marks)) for cell in ["4,200", *cells]]

    recording = opened(table_text(N, [";".join(CHANNELS)], row, ";") + "Total" + ";9" * 14)
    samples_uv = everything(recording).samples_uv
    assert (samples_uv[:, 0] == 4200).all()
    assert abs(samples_uv - UV)[:, 1:].max() <= 0.5


def test_row_numbers_without_a_name_do_not_shift_the_channels(opened):
    assert has_the_samples(opened(table_text(N, [NAMES], lambda i, eeg: [f'"{i + 1}"', *eeg])))


def test_bad_rows_keep_their_place_and_are_marked(opened):
    lines = table_text(N, [NAMES], lambda _, eeg: eeg).splitlines()
    lines[11], lines[12] = lines[11].replace(",", ",#N/A", 1), 'gar"bage\0'
    recording = opened("\n".join([*lines, "End of export"]))
    chunk = everything(recording)
    assert recording.gaps == (Marker(10 / 128, "BAD_gap", 2 / 128),)
    assert np.allclose(chunk.samples_uv[~chunk.filled], UV[~chunk.filled])
    assert np.isfinite(chunk.samples_uv).all()
    assert "damaged" in str(recording.warnings)


def test_a_row_with_a_cell_too_many_is_marked_rather_than_shifted(opened):
    lines = table_text(N, [NAMES], lambda _, eeg: eeg).splitlines()
    lines[11] = lines[11].replace(".", ",", 1)
    assert opened("\n".join(lines)).gaps == (Marker(10 / 128, "BAD_gap", 1 / 128),)


@pytest.mark.parametrize("n_lost", [10, 30])
def test_a_last_row_that_is_cut_short_is_left_out(opened, n_lost):
    recording = opened(table_text(N, [NAMES], lambda _, eeg: eeg)[:-n_lost])
    assert has_the_samples(recording, UV[:-1])
    assert "cut short" in recording.warnings[-1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("latency,duration,type,marker_value\n1,0,go,1\n", "only markers"),
        ("AF3,T7,O1,AF4\n1,2,3,4\n", "4 of the EPOC's channels"),
        (NAMES + "\n", "no row"),
        (f"{NAMES},a\n" + "," + "1," * 13 + "1\n", "no numbers for AF3"),
        ("Dear diary\n", "no EEG"),
        ("1," * 50_000, "row for each sample"),
    ],
    ids=lambda text: text[:12],
)
def test_a_refusal_names_its_cause(opened, text, cause):
    with pytest.raises(InputError, match=cause):
        opened(text)


def test_openvibes_stated_rate_wins_over_its_jumping_times(tmp_path):
    text = table_text(N, [f"Time:256Hz,Epoch,{NAMES}"], lambda i, eeg: [i // 9 * 7, 0, *eeg])
    (tmp_path / "a.csv").write_text(text)
    recording = open_recording(tmp_path / "a.csv")
    assert (recording.info.rate_hz, recording.warnings) == (256, ())


def test_a_stray_byte_leaves_the_other_accents_alone(tmp_path):
    (tmp_path / "a.csv").write_bytes("Zoë,Łukasz,".encode() + b"\xff")
    assert read_text(tmp_path / "a.csv") == "Zoë,Łukasz,\ufffd"


@pytest.mark.parametrize("in_memory", [False, True])
def test_numbers_of_any_length_are_read_as_python_reads_them(opened, in_memory):
    rng = np.random.default_rng(0)
    values, decimals = rng.normal(0, 30, (9000, 14)), rng.integers(0, 12, (9000, 14))
    cells = np.vectorize(lambda value, n: f"{value:.{n}f}")(values, decimals).astype("U30")
    cells[5, :4], cells[8000, :3] = [".5", "-.25", "7.", "007"], ["1e1", "+2", "3 "]
    recording = opened("\n".join([NAMES, *map(",".join, cells)]), in_memory=in_memory)
    assert np.array_equal(everything(recording).samples_uv, cells.astype(float))


@pytest.mark.parametrize("cell", ["", "-", ".", "1.2.3", "4-2", "4x", "--4", "4 2x"])
def test_a_cell_that_only_looks_like_a_number_is_damage(opened, cell):
    text = table_text(N, [NAMES], lambda i, eeg: [*eeg[:5], once(i, cell, eeg[5]), *eeg[6:]])
    assert opened(text).gaps == (Marker(AT_100, "BAD_gap", 1 / 128),)


def moment(seconds):
    return datetime(2021, 12, 31, 23, 59, 59) + timedelta(seconds=seconds)


TIME_COLUMNS = {
    "timestamps": lambda t: f"{1.6e9 + t:.3f}",
    "Time (ms)": lambda t: round(t * 1000),
    "t_us": lambda t: round(t * 1e6),
    "unix_ns": lambda t: round((1.6e9 + t) * 1e9),
    "Elapsed": lambda t: f"{t:.5f}",
    "date": lambda t: f"{44561.99 + t / 86400:.10f}",
    "LOG": lambda t: moment(t).isoformat(),
    "datetime": lambda t: moment(t).isoformat(" ", "milliseconds") + "+02:00",
    "when": lambda t: f"{moment(t):%d/%m/%Y %I:%M:%S.%f %p}",
    "clock": lambda t: f"{moment(t):%H:%M:%S}:{moment(t).microsecond // 1000}",
    "Time": lambda t: f"{moment(t):%M:%S.%f}",
    "TIME_STAMP_s,TIME_STAMP_ms": lambda t: f"{675 + int(t)},{int(t % 1 * 1000)}",
}


@pytest.mark.parametrize("name", TIME_COLUMNS)
def test_a_pause_is_a_gap_and_later_rows_keep_their_time(opened, name):
    def row(i, eeg):
        stamp = TIME_COLUMNS[name]((i + 512 if i >= 280 else i) / 256)
        return [stamp, *eeg, int(i == 290), "go" if i == 295 else "", "ab"[i >= 280]]

    recording = opened(table_text(N, [f"{name},{NAMES},interpolated,marker,label"], row))
    chunk = everything(recording)
    assert (recording.info.rate_hz, len(chunk)) == (256, N + 512)
    assert [span_of(gap, 256) for gap in recording.gaps] == [(280, 792), (802, 803)]
    assert np.allclose(chunk.samples_uv[~chunk.filled], np.delete(UV, 290, axis=0))
    assert np.allclose(recording.read(400, 800).samples_uv, chunk.samples_uv[400:800])
    found = [(marker.onset_s * 256, marker.text) for marker in recording.markers]
    assert found == [(0, "label/a"), (792, "label/b"), (807, "go")]
    assert recording.warnings == ("Samples are missing at 1.09 s: 2.00 s are kept as gaps.",)


def test_a_garbled_row_is_not_also_a_lost_packet(opened):
    lines = table_text(N, [f"COUNTER,{NAMES}"], lambda i, eeg: [i % 128, *eeg]).splitlines()
    lines[11] = lines[11][3:]
    recording = opened("\n".join(lines))
    assert (recording.n_samples, recording.gaps) == (N, (Marker(10 / 128, "BAD_gap", 1 / 128),))


def test_given_rows_open_like_a_table_and_leave_no_file(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    rows = [[*CHANNELS, "event"], *([*eeg, once(i, "a,\nb", None)] for i, eeg in enumerate(UV))]
    recording = read_written(tmp_path / "a.xlsx", partial(_write_as_csv, rows), ReadOptions())
    assert has_the_samples(recording)
    assert recording.markers == (Marker(AT_100, "a, b"),)
    del recording
    gc.collect()
    assert not list(tmp_path.iterdir())
