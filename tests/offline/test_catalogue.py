import shutil

import numpy as np
import pytest

from mindgauge.app.cli.main import main
from mindgauge.app.storage.recordings import Details, describe, grouped, open_recording
from mindgauge.app.storage.recordings.finding import candidates_in
from mindgauge.app.storage.recordings.overview import usable_share
from mindgauge.app.storage.recordings.side_files.paths import recording_of
from support.recordings import counted_chunk, record
from support.small_study import record_study


@pytest.mark.parametrize(
    ("recording", "side"),
    [
        ("a[1].EDF", "a[1].status.csv"),
        ("a.b.edf", "a.b.trials.csv"),
        ("a.csv", "a.csv.markers.csv"),
        ("a.edf", "a-gauge-2.csv"),
        ("a.edf", "a-samples.csv.markers.csv"),
        ("a.edf", "a.md.edf"),
        ("a.md.pm.bp.csv", "a_intervalMarker.csv"),
        ("a.md.csv", "acortex.marker.json"),
        ("a.set", "a.fdt"),
    ],
)
def test_a_side_file_leads_to_its_recording_and_is_not_listed(tmp_path, recording, side):
    for name in (recording, side, "a2.edf"):
        (tmp_path / name).touch()
    assert recording_of(tmp_path / side) == tmp_path / recording
    assert {path.name for path in candidates_in(tmp_path)} == {recording, "a2.edf"}


def test_an_export_whose_recording_is_gone_is_a_recording(tmp_path):
    (path := tmp_path / "a-samples.csv").touch()
    assert list(candidates_in(tmp_path)) == [path]


def test_no_output_harms_a_recording_or_its_side_files(tmp_path):
    path = record_study(tmp_path, ["P1"]) / "P1.edf"
    assert main(["export", "samples", str(path), "-o", str(tmp_path / "P1.csv")]) == 0
    assert (tmp_path / "P1.trials.csv").exists()
    assert main(["export", "features", str(path), "-o", f"{path}.markers.csv"]) == 1
    (just_begun := tmp_path / "next.edf").touch()
    assert main(["report", str(path), "-o", str(just_begun)]) == 1


def test_parts_are_one_listing_and_a_copy_is_another(tmp_path):
    first = record(tmp_path / "b.edf", counted_chunk(0, 640), [], Details("山田", "Calibration"))
    status = first.with_name("b.status.csv").read_text("utf-8")
    assert status.count(",1,0") == 1
    for stem, text in {"a": status.replace(",1,0", ",2,5"), "copy": status}.items():
        shutil.copy(first, tmp_path / f"{stem}.edf")
        (tmp_path / f"{stem}.status.csv").write_text(text, "utf-8")
    copy, whole = map(describe, grouped(sorted(tmp_path.glob("*.edf"))))
    assert [path.stem for path in (*copy.files, *whole.files)] == ["copy", "b", "a"]
    assert (whole.duration_s, whole.details.participant, whole.kind) == (10, "山田", "Calibration")
    assert whole.start == open_recording(first).start


@pytest.mark.parametrize(
    ("n_rows", "encoding"), [(200, "utf-8"), (50_000, "utf-8"), (9000, "utf-16")]
)
def test_the_usable_share_goes_by_time_and_not_by_bytes(tmp_path, n_rows, encoding):
    states = np.where(np.arange(n_rows) < 0.3 * n_rows, "no-contact," + "AF3 " * 14, "ok,")
    rows = "".join(f"{(n + 1) / 4},{state}\n" for n, state in enumerate(states))
    (tmp_path / "a.status.csv").write_text(f"time_s,state,bad_sensors\n{rows}", encoding)
    assert usable_share(tmp_path / "a.edf") == pytest.approx(0.7, abs=0.01)


def test_real_files_are_described_or_given_a_cause(data):
    found = {path.name: describe([path]) for path in candidates_in(data / "files/edf_emotivpro")}
    assert "motion" in found.pop("pro_motion_only.edf").fault
    for listing in found.values():
        assert listing.duration_s == open_recording(listing.path).duration_s
        assert listing.good_sensors is not None
