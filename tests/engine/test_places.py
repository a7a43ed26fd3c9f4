"""A path that passes the check at the start has room for every file that follows."""

import errno
import os

import pytest

from mindgauge.app.engine.places import check_place, spare_place
from mindgauge.app.errors import InputError
from mindgauge.app.storage.recordings.side_files.marker_file import marker_file_path
from support.recordings import counted_chunk, record


def longest_accepted(folder):
    for length in range(250, 0, -1):
        path = folder / f"{'n' * length}.edf"
        try:
            check_place(path)
        except InputError:
            continue
        return path


def record_with_every_file(path):
    marker_file_path(path).touch()  # the writer sets it aside, under a still longer name
    record(path, counted_chunk(0, 128))
    assert path.exists()


def test_the_longest_name_that_passes_can_be_written_and_continued(tmp_path):
    path = longest_accepted(tmp_path)
    assert not list(tmp_path.iterdir())
    with pytest.raises(InputError, match="shorter name"):
        check_place(path.with_stem(f"{path.stem}n"))
    for each in (path, path.with_stem(f"{path.stem}-continued-part12")):
        check_place(each)
        record_with_every_file(each)
    assert spare_place(path)


def test_the_longest_path_that_passes_can_be_written_under_windows_limit(tmp_path, monkeypatch):
    real_open = os.open

    def limited_open(path, *arguments, **options):
        if len(str(path)) >= 260:
            raise FileNotFoundError(errno.ENOENT, "No such file or directory")
        return real_open(path, *arguments, **options)

    monkeypatch.setattr(os, "open", limited_open)
    path = longest_accepted(tmp_path)
    with pytest.raises(InputError, match="shorter path"):
        check_place(path.with_stem(f"{path.stem}n"))
    record_with_every_file(path.with_stem(f"{path.stem}-continued-part12"))
    assert max(len(str(each)) for each in tmp_path.iterdir()) == 259
