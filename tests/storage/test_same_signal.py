"""The same signal is known again in any file, and counts once wherever it is used."""

import csv
import hashlib
import itertools
import json
import shutil
from dataclasses import replace

import numpy as np
import pytest

from mindgauge.app.cli.main import main
from mindgauge.app.offline.entries import gather
from mindgauge.app.offline.report.page import render_report
from mindgauge.app.storage.datasets import read_dataset
from mindgauge.app.storage.markers.marker import Marker
from mindgauge.app.storage.recordings import (
    Excerpt,
    ReadOptions,
    SeenSignal,
    fingerprint_of,
    found_in,
    open_recording,
)
from mindgauge.montage import CHANNELS
from support import stored
from support.labelled import simulate


def worn(seconds=30, day=0):
    """Signal that passes for a real head's."""
    chunk, _ = simulate("L", seconds=seconds, day=day)
    return replace(chunk, info=replace(chunk.info, simulated=False))


def repeats(earlier, later):
    seen = SeenSignal()
    seen.add(Excerpt(open_recording(earlier)))
    return [(r.start_s, r.end_s) for r in seen.repeats_in(Excerpt(open_recording(later)))]


COPIES = {
    "exact": lambda uv: uv,
    "whole microvolts": np.round,
    "means removed": lambda uv: uv - uv.mean(axis=0),
    "average reference": lambda uv: uv - uv.mean(axis=1, keepdims=True),
    "rescaled": lambda uv: 0.9 * uv,
}


@pytest.mark.parametrize("change", COPIES.values(), ids=COPIES)
def test_a_cut_copy_is_found_at_its_place(tmp_path, change):
    chunk = worn()
    original = stored.write(tmp_path / "run.edf", chunk)
    copy, samples_uv = tmp_path / "copy.csv", change(chunk.samples_uv[1000:3000])
    np.savetxt(copy, samples_uv, "%.4f", ",", header=",".join(CHANNELS), comments="")
    assert repeats(copy, original) == [pytest.approx((1000 / 128, 3000 / 128), abs=0.01)]
    assert found_in(
        [Excerpt(open_recording(copy))], fingerprint_of([Excerpt(open_recording(original))])
    )


def test_other_signal_and_flat_signal_are_no_repeats(tmp_path):
    one, other = (stored.write(tmp_path / f"{day}.edf", worn(day=day)) for day in (0, 1))
    assert repeats(one, other) == []
    stuck = replace(worn(), samples_uv=np.full((30 * 128, 14), 4200.0))
    assert repeats(*(stored.write(tmp_path / f"{name}.edf", stuck) for name in "ab")) == []


def test_two_runs_of_the_simulator_are_two_recordings(tmp_path):
    chunk, _ = simulate("L", seconds=10)
    first = stored.write(tmp_path / "first.edf", chunk)
    assert repeats(first, stored.write(tmp_path / "second.edf", chunk, at_s=60)) == []
    assert repeats(first, shutil.copy(first, tmp_path / "copy.edf")) == [(0, 10)]


def test_a_fingerprint_of_version_2_still_finds_its_signal(tmp_path):
    one, other = (open_recording(stored.write(tmp_path / f"{d}.edf", worn(day=d))) for d in (0, 1))
    sample = one.read(77, 78).samples_uv[0].astype("<f4").tobytes()
    released = {int.from_bytes(hashlib.blake2b(sample, digest_size=6).digest())}
    assert [found_in([Excerpt(each)], released) for each in (one, other)] == [released, set()]


def test_a_table_that_lists_a_file_and_its_csv_counts_each_block_once(tmp_path):
    main(["convert", str(stored.write(tmp_path / "a.edf", worn())), str(tmp_path / "b.csv")])
    rows = ["b.csv,Bo,low,0,10", "b.csv,Bo,high,20,30", "a.edf,Al,low,2,12"]
    (tmp_path / "dataset.csv").write_text("\n".join(["file,person,level,start_s,end_s", *rows]))
    stretches, notes = read_dataset([tmp_path])
    assert [(s.path.name, s.start_s) for s in stretches] == [("a.edf", 2), ("b.csv", 20)]
    assert notes == ["A block of b.csv did not count, because a.edf holds the same signal."]


def test_overlapping_files_add_their_shared_time_once(tmp_path):
    chunk = worn(60)
    stored.write(tmp_path / "a.edf", chunk.cut(0, 40 * 128))
    stored.write(tmp_path / "b.edf", chunk.cut(25 * 128, 60 * 128), at_s=25)
    stored.write(tmp_path / "c.edf", chunk.cut(30 * 128, 50 * 128), at_s=30)
    entries, left_out = gather([tmp_path], ReadOptions())
    assert [entry.new_periods for entry in entries] == [((0, 40),), ((15, 35),)]
    assert left_out == ["c.edf repeats the signal of b.edf, so it does not count again."]
    page = render_report(entries)
    assert "<dt>Signal</dt><dd>1:00</dd>" in page


def test_one_signal_under_two_names_is_kept_and_told(tmp_path):
    for name, person in (("a", "Al"), ("b", "Bo"), ("c", "Bo")):
        stored.write(tmp_path / f"{name}.edf", worn(), [], [Marker(1, "note")], participant=person)
    entries, (left_out,) = gather([tmp_path], ReadOptions())
    assert [entry.person for entry in entries] == ["Al", "Bo"]
    assert "c.edf repeats the signal of b.edf" in left_out
    assert "the same signal as a.edf, which is filed as Al’s" in entries[1].recording.warnings[0]


def test_no_two_real_recordings_share_signal(data):
    seen = SeenSignal()
    files = sorted(data.glob("nback/*.edf")) + sorted(data.glob("stew/*.edf"))[:20]
    assert len(files) == 29
    for excerpt in map(Excerpt, map(open_recording, files)):
        assert seen.repeats_in(excerpt) == []
        seen.add(excerpt)


def test_a_real_calibration_scores_no_better_with_its_own_csv(data, tmp_path, capsys):
    with (data / "nback" / "dataset.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if "n1_run1" in row["file"]]
    original, copy = data / "nback" / rows[0]["file"], tmp_path / "copy.csv"
    main(["convert", str(original), str(copy)])
    results = []
    for n, paths in enumerate([[original], [original, copy]]):
        with (tmp_path / f"{n}.csv").open("w", newline="") as file:
            table = csv.DictWriter(file, rows[0])
            table.writeheader()
            table.writerows(row | {"file": path} for path, row in itertools.product(paths, rows))
        capsys.readouterr()
        main(["calibrate", str(tmp_path / f"{n}.csv"), "--profile", f"P{n}", "--json"])
        results.append(json.loads(capsys.readouterr().out))
    alone, doubled = results
    assert doubled["held_out_accuracy"] == alone["held_out_accuracy"] < 0.9
    assert any("copy.csv did not count" in note for note in doubled["notes"])
