from pathlib import Path

import pytest

from mindgauge.app.errors import InputError
from mindgauge.app.storage.markers.marker import Marker
from mindgauge.app.storage.markers.meanings import block_ratings
from mindgauge.app.storage.recordings import TrialRow
from mindgauge.app.storage.recordings.side_files.trials import trials_path
from support.stored import append_trials, trial_rows

SAMPLE = Path(__file__).parents[1] / "samples" / "study-v1.edf"
TEXT = trials_path(SAMPLE).read_text(encoding="utf-8")
BLOCK = (1, "modulus", "high", "stressed")
ROWS = [
    TrialRow("practice", 0, "2-back", "", "", 4.5, "K", False, correct=False, late_s=0.0012),
    TrialRow("trial", *BLOCK, 20.25, "17 mod 5 = 2", True, "right", 1.4321, True, late_s=0.002),
    TrialRow("rating", *BLOCK, 87, "effort", response_time_s=3.5, rating=110),
]


def read(folder, text, encoding="utf-8"):
    trials_path(folder / "a.edf").write_bytes(text.encode(encoding))
    return trial_rows(folder / "a.edf")


def test_the_sample_opens_and_is_what_is_written_row_by_row(tmp_path):
    assert trial_rows(SAMPLE) == ROWS
    assert trial_rows(tmp_path / "a.edf") == []
    for row in ROWS:
        append_trials(tmp_path / "a.edf", [row])
    version_2 = TEXT.replace("version\n", "version,edf_key\n").replace(",1\n", ",2,\n")
    assert (tmp_path / "a.trials.csv").read_text(encoding="utf-8") == version_2


def test_a_task_s_name_cannot_become_a_formula(tmp_path):
    append_trials(tmp_path / "a.edf", [TrialRow("rating", task="=1+1")])
    assert ",'=1+1," in (tmp_path / "a.trials.csv").read_text(encoding="utf-8")
    assert trial_rows(tmp_path / "a.edf")[0].task == "=1+1"


def test_it_survives_a_spreadsheet_and_a_power_cut(tmp_path):
    resaved = "Pilot\n\n" + TEXT.replace(",", ";").replace(".", ",").replace("\n", "\r\n")
    assert read(tmp_path, resaved, "utf-16") == ROWS
    assert read(tmp_path, TEXT[:-6]) == ROWS[:2]


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [(",1\n", ",3\n", "newer Mindgauge"), ("20.25", "soon", "row 2 has no usable onset_s")],
)
def test_what_cannot_be_read_is_named(tmp_path, right, wrong, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, TEXT.replace(right, wrong))


def test_a_rating_goes_to_every_part_of_the_block_before_it():
    rest, first, second, again, last = blocks = [
        Marker(0, "block/fixation/rest", 10),
        *(Marker(onset_s, "block/2-back/high", 10) for onset_s in (10, 30, 50, 70)),
    ]
    ratings = [(45, "rating/workload/7"), (46, "rating/effort/90"), (70, "rating/workload/3")]
    ratings += [(onset_s, "begin/2-back-high") for onset_s in (10, 50, 70)]
    others = [(85, "survey/workload/9"), (86, "rating/workload/high")]
    rated = block_ratings(blocks + [Marker(*m) for m in ratings + others], "workload")
    assert [rated.get(m) for m in (rest, first, second, again, last)] == [None, 7, 7, 3, None]
