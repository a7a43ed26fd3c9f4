import math
from dataclasses import replace

import pytest

from mindgauge.app.errors import InputError
from mindgauge.app.storage.datasets.loading import read_dataset
from mindgauge.app.storage.datasets.stretch import Stretch
from mindgauge.app.storage.markers.marker import Marker
from support.labelled import record, save, simulate

TABLE = """\
file,person,session,task,level,start_s,end_s,rating,stress
runs/b.edf,Zoë,10,2-back,high,1.5,41.5,7,8
runs/a.edf,Zoë,2,rest,rest,,,,relaxed
"""


def read(tmp_path, content):
    path = tmp_path / "labels.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_dataset([path]).stretches


@pytest.mark.parametrize(
    "content",
    [
        TABLE,
        TABLE.encode("utf-8-sig"),
        TABLE.encode("utf-16"),
        TABLE.encode("cp1252"),
        TABLE.replace(",", ";").replace(".5", ",5"),
        "My study,,\n\n" + TABLE.replace("\n", "\r\n\r\n"),
        TABLE.replace("start_s", "Start (s)").replace("high", " High ").replace("/", "\\"),
        TABLE.replace(",,,,", ",NA,,nan,").replace(",10,", ",10.0,") + TABLE,
    ],
    ids=["clean", "bom", "utf-16", "code page", "semicolons", "title", "spelling", "twice"],
)
def test_a_table_reads_the_same_however_it_was_saved(content, tmp_path):
    runs = tmp_path.resolve() / "runs"
    assert read(tmp_path, content) == [
        Stretch(runs / "a.edf", "Zoë", "2", "rest", "rest", 0, math.inf, None, "relaxed"),
        Stretch(runs / "b.edf", "Zoë", "10", "2-back", "high", 1.5, 41.5, 7, "stressed"),
    ]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("high", "hard", "row 1 .*'hard' is not a level"),
        ("41.5", "1", "end_s is not after start_s"),
        ("1.5,4", "-1,4", "start_s is '-1'"),
        ("1.5,4", "n/a,4", "no start_s"),
        (",7,", ",70,", "rating is '70'. Give a number from 1 to 9"),
        ("41.5", "41,5", "more cells than the header"),
        ("runs/a.edf", "", "row 2 .*names no file"),
        ("level", "class", "needs the columns file and level"),
        ("task", "level", "level twice"),
        (TABLE, TABLE.splitlines()[0], "no labelled blocks"),
    ],
)
def test_a_mistake_in_a_table_is_named(old, new, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, TABLE.replace(old, new))


def test_stew_is_read_as_downloaded(tmp_path):
    folder = tmp_path / "STEW Dataset"
    folder.mkdir()
    for name in ("sub01_lo", "sub01_hi", "sub05_lo", "sub05_hi"):
        (folder / f"{name}.txt").touch()
    (folder / "ratings.txt").write_bytes(b"1, 2, 8\r\n2, 1, 5\r\n")
    assert [(s.person, s.level, s.rating) for s in read_dataset([tmp_path]).stretches] == [
        ("s01", "rest", 2),
        ("s01", "high", 8),
        ("s05", "rest", None),
        ("s05", "high", None),
    ]


def test_a_folder_of_recordings_is_read_from_its_markers(tmp_path):
    record(tmp_path / "1.edf", "Ls", "P01", seconds=2)
    chunk, markers = simulate("H", seconds=4)
    save(tmp_path / "2.edf", chunk, [*markers, Marker(3, "rating/workload/8")], "P01")
    save(tmp_path / "3.edf", chunk, [Marker(1, "coffee"), Marker(1, "block/x/low")], "P02")
    found = [
        (s.person, s.session, s.level, s.end_s, s.rating, s.stress)
        for s in read_dataset([tmp_path]).stretches
    ]
    assert found == [
        ("P01", "1", "low", 2, None, None),
        ("P01", "1", "low", 4, None, "stressed"),
        ("P01", "2", "high", 4, 8, None),
    ]


def test_recordings_with_no_participant_are_one_person_or_their_folders(tmp_path):
    for name in "ab":
        (tmp_path / name).mkdir()
    paths = [record(tmp_path / name / "1.edf", "L", seconds=2, day=ord(name)) for name in "ab"]
    assert [s.person for s in read_dataset(paths).stretches] == ["unnamed", "unnamed"]
    assert [s.person for s in read_dataset([tmp_path]).stretches] == ["a", "b"]


def test_a_block_counts_once_in_a_file_and_its_copy(tmp_path):
    def saved(name, day, onsets_s):
        chunk, _ = simulate("LLL", seconds=10, day=day)
        real = replace(chunk, info=replace(chunk.info, simulated=False))
        return save(tmp_path / name, real, [Marker(s, "block/task/low", 10) for s in onsets_s])

    files = saved("one.edf", 0, [0]), saved("copy.edf", 0, [1, 10]), saved("other.edf", 1, [0])
    found = {(each.path.stem, each.start_s) for each in read_dataset(files).stretches}
    assert found == {("one", 0), ("copy", 10), ("other", 0)}
