"""What a table leaves in doubt or gets wrong is said, and every remedy that is offered works."""

import json
import pickle

import numpy as np
import pytest

from mindgauge.app.api import read_eeg
from mindgauge.app.cli.main import main
from mindgauge.app.errors import InputError
from mindgauge.app.storage.doubt import Doubt, InDoubt
from mindgauge.app.storage.markers.marker import Marker
from mindgauge.app.storage.recordings import ReadOptions, open_recording
from mindgauge.montage import CHANNELS, WIRE_ORDER
from support.labelled import simulate
from support.recordings import everything

N = 1024
UV = (4200 + np.random.default_rng(0).normal(0, 20, (N, 14))).round(2)
TIMED = ["time", *CHANNELS]


@pytest.fixture
def saved(tmp_path):
    def save(*rows):
        path = tmp_path / "a.csv"
        path.write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
        return path

    return save


def opened(path, **options):
    return open_recording(path, ReadOptions(**options))


def test_an_assumption_is_a_flag_in_the_terminal_and_an_argument_in_python(saved, capsys):
    path = saved(CHANNELS, *UV)
    assert [doubt.options for doubt in opened(path).warnings] == [("rate_hz",)]
    assert main(["info", str(path), "--json"]) == 0
    out, err = capsys.readouterr()
    said = "The rate is not stated: 128 Hz is assumed. Give --rate if that is wrong."
    assert json.loads(out)["warnings"] == [said]
    assert said in err
    with pytest.warns(UserWarning, match="Give rate_hz if"):
        read_eeg(path)


def test_a_refusal_is_a_flag_in_the_terminal_and_an_argument_in_python(saved, capsys):
    path = saved(*UV)
    assert main(["info", str(path)]) == 1
    assert "in doubt.\nGive --channel-order standard" in capsys.readouterr().err
    with pytest.raises(InputError, match="Give channel_order standard") as refusal:
        read_eeg(path)
    # The workers of `evaluate` hand it to their parent.
    assert pickle.loads(pickle.dumps(refusal.value)).doubt == refusal.value.doubt


@pytest.mark.parametrize(
    ("row", "said", "markers"),
    [
        (lambda n: [*UV[n], 1 + n // 512], "15 is taken as a label", ["label/1", "label/2"]),
        (lambda n: [n % 128, *UV[n]], "Left out: column 1.", []),
        (lambda n: [n, *UV[n], n * 8], "Left out: column 1, 16.", []),
    ],
    ids=["label", "counter", "row and time"],
)
def test_an_order_that_is_offered_is_taken(saved, row, said, markers):
    path = saved(*map(row, range(N)))
    with pytest.raises(InDoubt, match="standard"):
        opened(path)
    recording = opened(path, channel_order="standard")
    np.testing.assert_allclose(everything(recording).samples_uv, UV)
    assert [marker.text for marker in recording.markers] == markers
    assert said in recording.warnings[0].cause


def test_an_order_passes_over_the_row_numbers_that_pandas_writes(saved):
    path = saved(["", *(f"ch{n}" for n in range(14))], *([n, *UV[n]] for n in range(N)))
    np.testing.assert_allclose(everything(opened(path, channel_order="standard")).samples_uv, UV)


def test_no_order_is_offered_where_the_sensors_could_lie_in_two_places(saved):
    path = saved(*([*UV[n], UV[-n, 0]] for n in range(N)))
    for order in (None, "standard"):
        with pytest.raises(InDoubt) as refusal:
            opened(path, channel_order=order)
        assert "standard" not in str(refusal.value)
    named = opened(path, channel_order=",".join([*CHANNELS, "gyro"]))
    np.testing.assert_allclose(everything(named).samples_uv, UV)


def kept(share):
    return np.union1d(np.flatnonzero(np.random.default_rng(1).random(N) < share), [0, N - 1])


@pytest.mark.parametrize("late_s", [0, 0.004])
def test_a_logger_that_keeps_too_few_rows_leaves_gaps(saved, late_s):
    rows = kept(52 / 128)
    times = rows / 128 + np.random.default_rng(2).uniform(0, late_s, len(rows))
    path = saved(TIMED, *np.column_stack([times, UV[rows]]))
    recording = opened(path)
    assert recording.info.rate_hz == 128
    assert np.flatnonzero(~everything(recording).filled) == pytest.approx(rows, abs=late_s * 256)
    assert "rows a second" in recording.warnings[0].cause
    slow = opened(path, rate_hz=round(len(rows) / 8))
    assert slow.duration_s == pytest.approx(8, abs=0.5)


@pytest.mark.parametrize("share", [0.7, 0.4])
@pytest.mark.parametrize("order", [None, "wire"])
def test_cykits_rows_are_known_though_many_are_lost(saved, share, order):
    rows, wired = kept(share), UV[:, [CHANNELS.index(name) for name in WIRE_ORDER]]
    path = saved(*([n % 128, 16, *wired[n]] for n in rows))
    chunk = everything(opened(path, channel_order=order))
    assert np.flatnonzero(~chunk.filled).tolist() == rows.tolist()
    np.testing.assert_allclose(chunk.samples_uv[rows], UV[rows])


def test_repeated_rows_are_told_of_but_a_flat_stretch_is_not(saved):
    (warning,) = opened(saved(TIMED, *([n / 128, *UV[n // 4]] for n in range(N)))).warnings
    assert warning.startswith("768 of 1024 rows repeat")
    assert not opened(saved(TIMED, *([n / 128, *UV[min(n, 300)]] for n in range(N)))).warnings


@pytest.mark.usefixtures("either_parser")
@pytest.mark.parametrize(
    ("name", "first"), [(["Marker0"], 0), ([""], 0), ([], 0), ([], 1), ([], 12), ([], 600)]
)
def test_a_marker_column_that_is_numbered_or_unnamed(saved, name, first):
    cells = [[] if n < first else [{640: 1, 896: 2}.get(n, 0)] for n in range(N)]
    recording = opened(saved(TIMED + name, *([n / 128, *UV[n], *cells[n]] for n in range(N))))
    assert (recording.markers, recording.gaps) == ((Marker(5, "1"), Marker(7, "2")), ())
    assert ["Column 16" in each for each in recording.warnings] == ([] if any(name) else [True])


def test_a_row_that_lost_a_cell_is_garbled_also_beside_an_unnamed_column(saved):
    rows = ([n / 128, *UV[n, int(n == 256) :], 0] for n in range(N))
    assert opened(saved(TIMED, *rows)).gaps == (Marker(2, "BAD_gap", 1 / 128),)


def test_an_unnamed_column_of_other_values_is_left_out_by_name(saved):
    rows = [[n / 128, *UV[n], 1 + n // 512] for n in range(N)]
    recording = opened(saved(TIMED, *rows))
    (warning,) = recording.warnings
    assert not recording.markers and not isinstance(warning, Doubt)
    assert warning.startswith("Column 16 has no name, and 1024 values in it are left out.")
    assert len(opened(saved([*TIMED, "marker"], *rows)).markers) == 2


def test_calibrate_and_evaluate_name_the_flag_too(saved, capsys):
    path = saved(CHANNELS, *simulate("LHLH", seconds=10)[0].samples_uv)
    rows = [
        f"a.csv,p,1,t,{level},{10 * n},{10 * n + 10}" for n, level in enumerate(["low", "high"] * 2)
    ]
    table = path.with_name("dataset.csv")
    table.write_text("\n".join(["file,person,session,task,level,start_s,end_s", *rows]))
    for words in (["calibrate", "--profile", "p"], ["evaluate", "--split", "later-blocks"]):
        assert main([*words, str(table)]) == 0
        assert "128 Hz is assumed. Give --rate" in capsys.readouterr().out
