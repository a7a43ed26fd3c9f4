"""A shift's debrief and the history of several: what they find, and when they keep silent."""

import html
import re
import zlib
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import numpy as np
import pytest

from mindgauge.app.cli.main import main
from mindgauge.app.offline.entries import gather
from mindgauge.app.offline.report.debrief import rank
from mindgauge.app.offline.report.figures import LEVEL_COLOURS
from mindgauge.app.offline.report.page import render_report
from mindgauge.app.offline.report.summary import summarise
from mindgauge.app.storage.markers import Marker
from mindgauge.app.storage.profiles import load_profile
from mindgauge.app.storage.recordings import (
    Correction,
    Details,
    PartHeading,
    ReadOptions,
    Recording,
    correct,
)
from mindgauge.app.storage.writing import GaugeState, RecordingWriter
from mindgauge.app.views.panels import dial
from mindgauge.app.views.theme import THEMES
from mindgauge.device.chunk import Chunk
from mindgauge.models.estimate import Estimate
from mindgauge.models.profile import Verdict
from support import stored
from support.recordings import EPOC

SAMPLES = Path(__file__).parents[1] / "samples"
CALM, TRIP = ("Calm", 120, 30), ("Trip", 120, 80)
WITHHELD = GaugeState(Estimate(0, None, None, state="movement", calibrated=True), None)


@pytest.fixture(scope="module")
def profile():
    return replace(load_profile("stew"), wearer="P07", work="radar")


@pytest.fixture
def shift(tmp_path, profile):
    """Writes a shift of phases, each with its name, its length, and its workload or its row."""

    def write(*phases, name="a", who="P07", scenario="Drill", day=0, checked=True, **more):
        own, info = more.get("profile", replace(profile, wearer=who)), more.get("info", EPOC)
        part = more.get("part", PartHeading(alert_threshold=70))
        start = stored.START + timedelta(days=day, seconds=part.part_start_s)
        writer = RecordingWriter(
            tmp_path / f"{name}.edf", info, Details(who, scenario), start, part
        )
        n = 128 * sum(seconds for _, seconds, _ in phases)
        noise = np.random.default_rng(zlib.crc32(name.encode())).normal(4200, 20, (n, 14))
        writer.write(Chunk(info, 0, noise, np.zeros(n, bool)))
        from_s = 0
        for phase, seconds, row in phases:
            if row is WITHHELD:
                row = GaugeState(row.estimate, own)
            elif not isinstance(row, GaugeState):
                row = stored.shown(row, "high" if row >= 60 else "low", own, checked)
            for t_s in np.arange(max(from_s, 3.75), from_s + seconds, 0.25) + 0.25:
                writer.note(t_s, row)
            if phase:
                writer.mark(Marker(from_s, f"phase/{phase}"))
            from_s += seconds
        for marker in more.get("markers", ()):
            writer.mark(marker)
        writer.close()
        return writer.path

    return write


def page_of(path, profile=None):
    """Stored readings need no signal, and leaving it unplayed keeps these tests quick."""
    play = Recording.chunks if profile else lambda recording: ()
    return render_report(gather([path], ReadOptions())[0], profile, play=play)


def words(path, profile=None):
    body = page_of(path, profile).partition("<body>")[2]
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", body)).split())


def test_a_debrief_says_who_what_when_and_which_phase_was_hardest(shift):
    texts = {81.902: "feed flow", 9: "stimulus/A", 60: "rating/isa/2", 200: "rating/isa/5"}
    markers = [Marker(*each) for each in (*texts.items(), (239, "overall/nasa-tlx/55"))]
    path = shift(CALM, TRIP, markers=markers)
    debrief, _, rest = words(path).partition("Alerts and notes Alerts")
    for said in (
        "P07 · Drill Monday 2026-03-02 09:00–09:04 Duration 4:00 Mean workload 55",
        "Time at High 51% Withheld 0% NASA-TLX 55",
        "The hardest phase was “Trip” (80), clearly above “Calm” (30).",
        "Its highest minute averaged 80, and ended at 3:00 (09:03:00).",
        "ratings were highest in “Trip”, at 5.0 of 5.",
        "alert threshold, 70",
        "a 1:22 09:01:22 feed flow",
        "2 Trip 2:00 09:02:00 2:00 80 80 100% 0% 5.0",
    ):
        assert said in debrief
    assert "Notes (1) 1:22 09:01:22 feed flow Markers of tasks" in rest
    assert rest.index("Signal quality") < rest.index("Spectra by region")
    page = page_of(path)
    assert "stimulus" not in page.partition('id="alerts"')[0]
    assert 'title="Rated 5" style="left: 83.33%; bottom: 90.0%"' in page


@pytest.mark.parametrize(
    ("seconds", "other", "said"),
    [
        (120, 65, "The hardest phase was “B” (65)"),
        (299, 64, "No phase was clearly the hardest"),
        (300, 55, "The hardest phase was “B” (55)"),
        (300, 54, "No phase was clearly the hardest"),
        (119, 99, "cannot tell which phase was hardest: there are under 2 minutes"),
    ],
)
def test_a_difference_needs_points_and_minutes(shift, seconds, other, said):
    assert said in words(shift(("A", 300, 30), ("B", seconds, other)))


def test_close_phases_share_the_top_and_one_much_withheld_is_left_out(shift):
    text = words(shift(CALM, TRIP, ("Trip", 120, 60), ("Fire", 85, 99), ("", 35, WITHHELD)))
    assert "was “Trip” (80) or “Trip #2” (60), which are too close to tell apart." in text
    assert "“Trip” was clearly above “Calm” (30). This leaves out “Fire”: over 25%" in text


def test_nothing_is_found_without_the_wearers_own_scale(shift, profile):
    bare = [
        (name, 120, GaugeState(Estimate(0, n, "low"), None)) for name, n in (("A", 9), ("B", 90))
    ]
    failed = replace(profile, verdict=Verdict.UNUSABLE)
    cases = {
        "the gauge was uncalibrated": shift(*bare, name="a"),
        "the signal is simulated": shift(CALM, TRIP, name="b", info=replace(EPOC, simulated=True)),
        "the built-in model": shift(CALM, TRIP, name="c", profile=load_profile("stew")),
        "the profile failed its test": shift(CALM, TRIP, name="d", profile=failed),
        "the file does not say": stored.as_version(shift(CALM, TRIP, name="e"), 1),
    }
    for why, path in cases.items():
        text = words(path)
        assert f"cannot tell which phase was hardest: {why}" in text
        assert f"does not say how loaded the wearer was, because {why}" in text


def test_an_untested_profile_is_named_on_the_first_page(tmp_path, profile):
    for verdict in (Verdict.UNVERIFIED, Verdict.FAIR):
        path = stored.shift(tmp_path / f"{verdict}.edf", replace(profile, verdict=verdict))
        assert ("could not be tested" in words(path)) is (verdict is Verdict.UNVERIFIED)


def test_an_unchecked_shift_is_compared_with_itself_until_a_refresh(shift, profile):
    text = words(shift(CALM, TRIP, checked=False))
    assert "The hardest phase was “Trip”" in text and "may be too high or too low" in text
    refreshed = ("Trip", 120, stored.shown(80, "high", profile))
    assert "the scale may have moved" in words(shift(CALM, refreshed, name="b", checked=False))


def test_a_correction_to_another_person_is_warned_of_until_it_is_read_again(shift, profile, capsys):
    correct([path := shift(CALM, TRIP)], Correction(participant="P08"))
    warning, text = "The profile is P07’s, but the recording is filed under P08.", words(path)
    assert warning in text and "cannot tell which phase was hardest" in text
    assert main(["export", "estimates", str(path), "-o", str(path.with_name("e.csv"))]) == 0
    assert warning in capsys.readouterr().err
    assert "Another person" not in words(path, replace(profile, wearer="p08"))


@pytest.mark.parametrize("checked", [True, False])
def test_a_pause_counts_in_no_figure_and_takes_a_narrow_strip(shift, checked):
    first = shift(CALM, checked=checked, part=PartHeading("c0ffee", 1, 0))
    later = PartHeading("c0ffee", 2, 10800, first.name)
    second = shift(("", 10, 30), TRIP, name="a-part2", checked=checked, part=later)
    stored.link(first, 120, second.name)
    text = words(first)
    assert "09:00–12:02 Duration 4:15" in text and "paused for 2:57:55" in text
    assert "2 Trip 3:00:10 12:00:10 2:00 80" in text
    assert ("The hardest phase was “Trip”" in text) is checked
    assert re.search(r'class="pause" x="[\d.]+" width="29.1"', page_of(first))


def test_a_history_answers_three_questions(shift, tmp_path):
    shift(CALM, TRIP, name="z", markers=[Marker(200, "alert/high-workload")])
    shift(CALM, ("Trip", 120, 40), name="y", who="p07", day=1)
    shift(CALM, ("Trip", 120, 99), name="x", day=2, checked=False)
    shift(("", 120, 90), name="w", scenario="Fire")
    shift(("Calm", 120, 60), ("Trip", 120, 99), name="v", who="P08")
    shift(("Calm", 120, 5), ("Trip", 120, 45), name="u", who="P08", day=1, checked=False)
    text = words(tmp_path)
    for said in (
        "The hardest was “Trip” in 4 of 5 shifts compared. In 1, no phase was clearly",
        "Workload in “Trip” fell from 80 (2026-03-02 09:00) to 40 (2026-03-03 09:00). "
        "No clear change in “Calm”",
        "1 shift could not be compared: the profile was not checked that day.",
        "P07 · Fire Cannot tell from one shift.",
        "P08 · Drill Cannot tell: the profile was not checked that day.",
        "The readings cannot rank people",
        "Drill On their own scale, P08 (100%) read High for most of the time.",
        "Drill P07 2 of 3 45 25%",
        "2026-03-02 09:00 4:00 55 30 80 51% 0% – – 1 checked 2026-03-03 09:00",
        "2026-03-04 09:00 4:00 65 30 99 51% 0% – – 0 not checked",
    ):
        assert said in text
    assert page_of(tmp_path).count('<path class="curve') == 2 * 6  # on a chart and in its key


def test_shifts_without_a_scenario_or_on_another_profile_show_no_change(shift, tmp_path, profile):
    for day, (level, work) in enumerate(((90, "radar"), (10, "sums"))):
        shift(("", 120, level), name=f"a{day}", day=day, scenario="")
        shift(("", 120, level), name=f"b{day}", day=day, profile=replace(profile, work=work))
        shift(("", 120, 100 - level), name=f"c{day}", day=day, scenario="Fire")
    text = words(tmp_path)
    assert "Cannot tell: no scenario is named" in text
    assert "Drill Cannot tell: the scale may have moved" in text
    assert "Fire Workload in the whole shift rose from 10" in text


def test_readings_computed_afterwards_have_no_count_of_alerts(shift, tmp_path, profile):
    for day in (0, 1):
        shift(("", 10, 30), name=f"a{day}", day=day)
    assert words(tmp_path).count("– – 0 too short") == 2
    again = words(tmp_path, profile)
    assert "– – 0 " not in again and "computed afterwards, so they raised no alerts" in again


def test_calibrations_are_not_shifts(shift, tmp_path):
    blocks = [Marker(1, "begin/a-low"), Marker(1, "block/a/low", 8)]
    path = shift(("", 20, 30), markers=blocks)  # it ran beside a refresh
    for kind in ("Calibration", "Refresh"):
        shift(("", 10, 99), name=kind, scenario=kind, markers=blocks, day=-1)
    for text in (words(path), words(tmp_path)):
        assert "Mindgauge debrief P07 · Drill" in text and "Conditions" not in text
    assert "are not shifts, so 2 are left out" in words(tmp_path)
    assert "Conditions" in words(tmp_path / "Refresh.edf")
    shift(("", 20, 30), name="second", day=1)
    assert "Shifts 2" in words(tmp_path) and "Refresh" not in words(tmp_path)
    shift(("", 20, 30), name="study", markers=blocks[1:])
    assert "Which phase was hardest?" in words(tmp_path) and "Conditions" in words(tmp_path)


def test_a_wildcard_that_takes_in_the_side_files_gives_each_shift_once(shift, tmp_path):
    for day in (0, 1):
        shift(("", 10, 30), name=f"a{day}", day=day)
    entries, _ = gather(sorted(tmp_path.glob("a*")), ReadOptions())
    assert [entry.recording.path.name for entry in entries] == ["a0.edf", "a1.edf"]


def test_users_text_stays_text(shift, tmp_path):
    text = '"><script>'
    for day in (0, 1):
        names = {"who": text, "scenario": text, "markers": [Marker(3, text)]}
        shift((text, 120, 20), (text, 120, 90), name=f"a{day}", day=day, **names)
    assert "<script" not in page_of(tmp_path) and f"was “{text} #2” in 2 of 2" in words(tmp_path)


@pytest.mark.parametrize(("version", "kind"), [(1, "report"), (2, "debrief"), (3, "report")])
def test_an_old_shift_gets_a_debrief_and_an_old_study_its_report(version, kind):
    assert f"Mindgauge {kind}" in words(SAMPLES / f"recording-{version}.edf")


def test_a_level_has_the_windows_colour(shift):
    light = {level: getattr(THEMES["light"], name) for level, name in dial.LEVEL_COLOURS.items()}
    ours = [LEVEL_COLOURS[level] for level in ("low", "mid", "high")]
    assert ours == [light[level] for level in ("low", "moderate", "high")]
    blocks = [
        Marker(4 * n, f"block/a/{level}", 4) for n, level in enumerate(("rest", "low", "high"))
    ]
    page = page_of(shift(("", 12, 30), markers=blocks))
    for level in ("low", "high"):
        assert f'fill="{light[level]}"><title>block/a/{level}' in page
        assert f"--{level}: {light[level]}" in page


@pytest.mark.parametrize(("task", "rest"), [("matb", "matb-watch"), ("tones", "tones-listen")])
def test_real_steady_work_has_no_hardest_phase(data, tmp_path, task, rest):
    """On r7's first day, the readings of steady work wander as far as anywhere in rit."""
    (easy,), runs = (sorted(data.glob(f"rit/r7_day1_?_{name}.edf")) for name in (rest, task))
    rows = (
        f"{path},r7,{level},{start_s},{start_s + 60}\n"
        for start_s in (40, 100)
        for path, level in ((easy, "low"), (runs[0], "high"))
    )
    (tmp_path / "dataset.csv").write_text("file,person,level,start_s,end_s\n" + "".join(rows))
    saved = str(tmp_path / "r7.json")
    assert main(["calibrate", str(tmp_path / "dataset.csv"), "--profile", saved]) == 0
    (entry,), _ = gather(runs[:1], ReadOptions())
    for length_s in (120, 290):
        cuts = [Marker(t_s, "phase/cut", length_s) for t_s in range(0, 590 - length_s, length_s)]
        cut = replace(entry, recording=replace(entry.recording, markers=tuple(cuts)))
        ranking = rank(summarise(cut, load_profile(saved), True, Recording.chunks).phases)
        assert ranking.is_made and not ranking.easier
