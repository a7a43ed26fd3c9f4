from pathlib import Path

import pytest

from mindgauge.app.protocols.participants import (
    Proposal,
    Run,
    next_code,
    number_for,
    propose,
    recorded_runs,
)
from mindgauge.app.storage.markers.marker import Marker
from mindgauge.app.storage.recordings import Details
from mindgauge.app.storage.recordings.side_files.status import status_path
from mindgauge.device.simulator.simulation import Simulation
from mindgauge.device.simulator.wearer import SimulatedWearer
from support.recordings import record


def runs(*codes):
    return [Run(code, Path(code)) for code in codes]


@pytest.mark.parametrize(
    ("codes", "following"),
    [
        (["P07"], "P08"),
        (["P099"], "P100"),
        (["9"], "10"),
        (["P07", "p03"], "p08"),
        (["lab2-S004b", "Ada"], "lab2-S005b"),
        (["pilot90", "P01"], "P02"),
        (["Ada"], ""),
    ],
)
def test_the_next_code_keeps_its_series_and_padding(codes, following):
    assert next_code(codes) == following


def test_someone_who_took_part_is_passed_over():
    assert propose([], "p7").code == "p7"
    assert propose(runs("P07"), "Ada") == Proposal(
        "Ada", "Ada is the wearer. The next code is P08."
    )
    assert propose(runs("P07", "ada"), "p7").code == "P08"


def test_a_name_is_counterbalanced_by_its_turn():
    earlier = runs("Ada", "Bo", "Ada")
    assert [number_for(code, earlier) for code in ("Cy", "bo", "P12")] == [3, 2, 12]


def test_only_runs_of_this_study_count(tmp_path):
    block, seed = Simulation(SimulatedWearer()).take(1), [Marker(0, "study/seed/1")]
    title = "Größe and a title that is too long for the header"
    record(tmp_path / "a.edf", block, seed, Details("Zoë 1", title))
    record(tmp_path / "b.edf", block, seed, Details("P02", title))
    status_path(tmp_path / "b.edf").unlink()
    record(tmp_path / "baseline.edf", block, [], Details("P03", title))
    record(tmp_path / "other.edf", block, seed, Details("P04", f"{title} 2"))
    (tmp_path / "damaged.edf").write_bytes(b"0 nothing")
    (tmp_path / "folder.edf").mkdir()
    assert [r.code for r in recorded_runs(tmp_path, title, simulated=True)] == ["Zoë 1", "P02"]
    assert not recorded_runs(tmp_path, title, simulated=False)
