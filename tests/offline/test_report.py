import html
import re

import numpy as np
import pytest
from scipy import signal, stats

from mindgauge.app.cli.main import main
from mindgauge.app.offline.entries import gather
from mindgauge.app.offline.report.paired import compare
from mindgauge.app.offline.report.study import pool
from mindgauge.app.offline.report.summary import summarise
from mindgauge.app.storage.markers.marker import Marker
from mindgauge.app.storage.recordings import Details, ReadOptions, Recording
from mindgauge.device.simulator.simulation import Simulation
from mindgauge.device.simulator.wearer import SimulatedWearer
from support.recordings import counted_chunk, record
from support.small_study import record_study


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return record_study(tmp_path_factory.mktemp("study"), ["P1", "P2", "P3"])


def summaries(*inputs, as_whole=False):
    entries, _ = gather(inputs, ReadOptions())
    return [summarise(entry, None, as_whole, Recording.chunks) for entry in entries]


def page_of(tmp_path, *inputs):
    assert main(["report", *map(str, inputs), "-o", str(tmp_path / "report.html")]) == 0
    return (tmp_path / "report.html").read_text("utf-8")


def words(page):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page)).split())


def test_a_study_has_every_part_and_needs_no_network(folder, tmp_path):
    (tmp_path / "more").mkdir()
    (tmp_path / "more/broken.edf").write_bytes(b"0       ")
    page = page_of(tmp_path, folder, tmp_path / "more")
    text = words(page)
    assert "Simulated data" in text
    assert "Left out: broken.edf" in text
    assert "Response time ms 410.0 ± 5.8 720.0 ± 11.5" in text
    assert "Correct % 100.0 ± 0.0 50.0 ± 0.0" in text
    assert "Rated effort points 30.0 ± 0.0 90.0 ± 0.0" in text
    assert "2-back · high 1 0-back · low 3 +310.00 285.16 to 334.84 53.69" in text
    links = re.findall(r'(?:src|href)="(.{5})', page)
    assert {link for link in links if not link.startswith("#")} == {"data:"}
    assert links.count("data:") == 7 + 4 + 2 * 2  # measures, regions, and two kinds of map


def test_the_planted_effect_shows_in_each_persons_power(folder):
    measures = {each.name: each.values for each in pool(summaries(folder)).measures}
    assert (np.diff(measures["Frontal theta"]) > 0).all()
    assert (np.diff(measures["Posterior alpha"]) < 0).all()
    assert measures["Rated workload"].tolist() == [[2, 6], [2, 7], [2, 8]]


def test_spectra_equal_scipys_over_the_clean_seconds(tmp_path):
    chunk = Simulation(SimulatedWearer(sensors_off={"O2"})).take(35)
    chunk.filled[10 * 128 + 5] = True
    chunk.samples_uv[20 * 128 + 5, 6] += 1000
    (summary,) = summaries(record(tmp_path / "a.edf", chunk), as_whole=True)
    (seen,) = summary.conditions.values()
    seconds = np.delete(chunk.samples_uv[:, 6].reshape(35, 128), [10, 20], axis=0)
    expected = signal.periodogram(seconds, 128, "hamming")[1].mean(axis=0)
    assert np.allclose(seen[0].spectra.psd[:, 6], expected[:46])
    assert np.isnan(seen[0].spectra.psd[:, 7]).all()
    assert summary.sensor_shares[6:8].tolist() == [33 / 35, 0]


def test_paired_tests_equal_scipys_with_holms_correction():
    values = np.random.default_rng(1).normal([0, 0.5, 1.2], 1, (12, 3))
    values[0, 1] = np.nan
    tests = compare(values)
    for test in tests:
        expected = stats.ttest_rel(values[:, test.second], values[:, test.first], nan_policy="omit")
        assert (test.t, test.p, test.n - 1) == pytest.approx((*expected, expected.df))
        assert test.difference + test.margin == pytest.approx(expected.confidence_interval().high)
    p, holm = np.array(sorted((test.p, test.p_holm) for test in tests)).T
    assert holm == pytest.approx(np.maximum.accumulate(p * [3, 2, 1]).clip(max=1))
    assert compare(values[:2]) == compare(np.ones((5, 2))) == []


def test_a_table_gives_conditions_and_no_baseline_is_compared_across_files(folder, tmp_path):
    (tmp_path / "dataset.csv").write_text(
        "file,person,task,level,start_s,end_s,rating,stress\n"
        f"{folder}/P1.edf,a,sums,low,0,12,3,2\n{folder}/P2.edf,a,sums,high,12,99,8,9\n"
    )
    text = words(page_of(tmp_path, tmp_path / "dataset.csv"))
    assert "Measure 1 sums · low 2 sums · high Time in all 0:12 0:12 Frontal theta" in text
    assert "Rated workload points 3.0 8.0" in text
    assert "needs at least 3" in text


def test_users_text_stays_text(tmp_path):
    text = "<script>alert(1)<&script>$\\x 試験"
    markers = [Marker(1, text), Marker(0, f"block/{text}/high", 6)]
    chunk = Simulation(SimulatedWearer()).take(6)
    page = page_of(tmp_path, record(tmp_path / "a.edf", chunk, markers, Details(text, text, text)))
    assert "<script" not in page
    assert text in words(page)


@pytest.mark.parametrize("n_samples", [5, 6 * 128])
def test_a_recording_with_nothing_usable_says_so(tmp_path, n_samples):
    chunk = counted_chunk(0, n_samples, [(0, n_samples)])
    assert "no spectrum to show" in page_of(tmp_path, record(tmp_path / "a.edf", chunk))


def test_only_an_earlier_report_is_replaced(tmp_path, capsys):
    path = record(tmp_path / "a.edf", counted_chunk(0, 5))
    content = path.read_bytes()
    assert page_of(tmp_path, path) == page_of(tmp_path, path)
    assert main(["report", str(path), "-o", str(path)]) == 1
    assert "not an earlier report" in capsys.readouterr().err
    assert path.read_bytes() == content


def test_a_real_data_set_gives_every_persons_conditions(data):
    study = pool(summaries(data / "nback"))
    assert [label.task for label in study.conditions] == ["rest", "0-back", "2-back", "3-back"]
    assert study.seconds == pytest.approx(np.tile([126, 120, 120, 120], (3, 1)))
    assert np.isfinite(study.psd).all()
