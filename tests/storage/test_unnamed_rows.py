"""Logs whose rows are not what their titles say, or have no titles, and files that cannot open."""

import gzip
import io
import zipfile

import numpy as np
import pytest

from mindgauge.app.errors import InputError
from mindgauge.app.offline.entries import gather
from mindgauge.app.storage.datasets.loading import read_dataset
from mindgauge.app.storage.markers.marker import Marker
from mindgauge.app.storage.recordings import ReadOptions, open_recording
from mindgauge.app.storage.recordings.finding import recordings_in
from mindgauge.device.source import DeviceError
from mindgauge.montage import CHANNELS, WIRE_ORDER
from support.other_formats import UV, N, write_bdf, write_set
from support.recordings import everything

WIRED = UV[:, [CHANNELS.index(name) for name in WIRE_ORDER]]
LABELS = ["COUNTER", "INTERPOLATED", *WIRE_ORDER, "RAW_CQ", "GYROX", "GYROY", "MARKER"]
LABELS += ["SYNC"] * 4 + [f"CQ_{name}" for name in (*CHANNELS, "CMS", "DRL")]
CYKIT_TITLE = f"title: a, sampling:256, subject:, labels:{' '.join(LABELS)}, , chan:40\n"


@pytest.fixture
def opened(tmp_path):
    def open_content(content, **options):
        (tmp_path / "a").write_bytes(content if isinstance(content, bytes) else content.encode())
        return open_recording(tmp_path / "a", ReadOptions(**options))

    return open_content


def lines(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def assert_whole(recording):
    np.testing.assert_allclose(everything(recording).samples_uv, UV, atol=0.01)
    assert recording.gaps == ()


@pytest.mark.parametrize("title", [CYKIT_TITLE, ""], ids=["title", "no title"])
@pytest.mark.parametrize("n_zeros", [0, 2, 26])
@pytest.mark.parametrize("rate_hz", [128, 256])
def test_cykits_epoc_plus_rows(opened, title, n_zeros, rate_hz):
    rows = [[n % rate_hz, 16, *WIRED[n], *[0] * n_zeros] for n in range(N)]
    for n in range(700, 0, -8):
        rows.insert(n, [n % 64, 32, *[128] * 28])
    recording = opened(title + lines(rows))
    assert_whole(recording)
    assert (recording.info.rate_hz, recording.markers) == (rate_hz, ())
    assert everything(recording).contact is None


def test_cykit_without_its_counter(opened):
    assert_whole(opened(CYKIT_TITLE + lines([*row, 0, 0] for row in WIRED)))


@pytest.mark.parametrize("separator", [" ", ","])
@pytest.mark.parametrize(("before", "after"), [([], []), ([0, 500], [0.5])], ids=["22", "25"])
def test_the_sdks_log_without_its_header(opened, separator, before, after):
    rows = [
        [n % 129, *before, *UV[n], 1650, 1680, n / 128, *after, 0, 0, 4 if n == 64 else 0, 0]
        for n in range(N)
    ]
    recording = opened(lines(rows, separator))
    assert_whole(recording)
    assert recording.markers == (Marker(0.5, "4"),)
    assert "unnamed" in str(recording.warnings[0])


def test_other_unnamed_rows_of_the_sdks_width_are_not_guessed_at(opened):
    with pytest.raises(InputError, match="channel_order"):
        opened(lines([n % 129, *UV[n], *UV[n, :7]] for n in range(N)))


def test_arff(opened):
    head = "% made by hand\n@relation eyes\n" + lines(
        [f"@attribute '{n}' real"] for n in WIRE_ORDER
    )
    rows = [[*WIRED[n], "shut" if n >= 128 else "open"] for n in range(N)]
    rows.insert(50, ["% a note"])
    recording = opened(f"{head}@ATTRIBUTE state {{open, shut}}\n\n@data\n{lines(rows)}")
    assert_whole(recording)
    assert recording.markers[-1] == Marker(1, "class/shut")


def zipped():
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("a.edf", "")
    return content.getvalue()


def table(names):
    return lines([names, *np.tile(UV[:20], 3)[:, : len(names)]])


FLEX = ["Cz", "Fz", "Fp1", "Fp2", "Pz", "Oz", *CHANNELS[1:-1]]
INSIGHT = [
    "Counter",
    *(f"{kind}.{n}" for kind in ("EEG", "CQ", "EQ") for n in ("AF3", "T7", "Pz", "T8", "AF4")),
]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (table(INSIGHT), "Insight"),
        (table(FLEX), "Flex.*lack AF3, AF4"),
        (table(["Time", "Counter", *CHANNELS[:-1]]), "lacks the channels AF4"),
        (table([f"POW.{name}.Theta" for name in CHANNELS]), "no EEG channels"),
        (CYKIT_TITLE + lines([[1, 16, *[128] * 28]] * 9), "undecoded bytes"),
        (b"\x89HDF\r\n\x1a\n" + bytes(99), "HDF5"),
        (b"MATLAB 7.3 MAT-file" + bytes(999), "MATLAB file that is damaged"),
        (gzip.compress(bytes(99)), "gzip.*Unpack it"),
        (zipped(), "ZIP archive"),
        (np.arange(999, dtype="<i4").tobytes(), "no format that Mindgauge reads"),
    ],
    ids=lambda value: value if len(value) < 32 and isinstance(value, str) else "",
)
def test_what_cannot_open_is_named_and_no_option_is_offered(opened, content, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        opened(content)
    assert "--" not in str(refusal.value)


def test_a_sensor_under_another_name_can_still_be_named(opened):
    text = table([*CHANNELS[:-1], "right"])
    with pytest.raises(InputError, match="channel_order"):
        opened(text)
    assert opened(text, channel_order=",".join(CHANNELS)).n_samples == 20


def test_a_capture_that_the_serial_does_not_decode_may_be_of_newer_firmware(opened):
    with pytest.raises(DeviceError, match=r"(?s)newer firmware.*feature_report"):
        opened(np.random.default_rng(0).bytes(3200), serial="UD20200101000ABC")


def test_a_folder_gives_each_recording_once_and_no_side_file(tmp_path):
    def found(*names):
        for name in names:
            (tmp_path / name).touch()
        return [path.name for path in recordings_in(tmp_path)]

    assert found("a.csv", "a.csv.markers.csv", "a_intervalMarker.csv", "a.json") == ["a.csv"]
    names = ("b.XDF", "c.edf", "c.set", "c.fdt", "d.xlsx", "~$d.xlsx")
    assert found(*names) == ["b.XDF", "c.edf", "d.xlsx"]


def test_reports_and_calibration_take_every_format_in_a_folder(tmp_path):
    sensors = dict(zip(CHANNELS, UV[::-1].T, strict=True))
    write_bdf(tmp_path / "a.bdf", sensors, [(0, 5, "block/rest/rest")])
    write_set(tmp_path / "b.set", [("block/2-back/high", 1, 640)])
    (tmp_path / "ratings.xlsx").write_bytes(zipped())
    assert {each.level for each in read_dataset([tmp_path]).stretches} == {"rest", "high"}
    entries, left_out = gather([tmp_path], ReadOptions())
    assert [entry.recording.format for entry in entries] == ["BDF+", "EEGLAB"]
    assert "ratings.xlsx" in left_out[0]
