"""Fills the report's template."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import jinja2
import numpy as np

from ....dsp.bands import CLASSIC_BANDS
from ....dsp.quality import OK
from ....dsp.windows import Array
from ....models.profile import Profile
from ....montage import CHANNELS, REGIONS
from ....resources import FOLDER
from ...storage.datasets import UNNAMED
from ...storage.markers import ISA
from ...storage.profiles import BUILT_IN, shown_name
from ...storage.recordings import Play, Recording, must_be_recording
from ...time_text import clock_text
from ...version import VERSION
from ..entries import Entry
from ..results import ARTEFACT_UV
from . import debrief, figures, history, trust
from .paired import FEWEST_PEOPLE, MOST_FULLY_COMPARED, compare
from .shift import SHORTEST_SPELL_S
from .study import Comparison, mean, pool, standard_error
from .summary import is_shift, summarise
from .timeline import WIDTH, draw_overlay, draw_timeline


@dataclass(frozen=True)
class _Maps:
    title: str
    rows: list[str]
    limits: list[tuple[float, float]]
    gradient: str


def render_report(
    entries: Sequence[Entry],
    profile: Profile | None = None,
    left_out: Sequence[str] = (),
    play: Play = Recording.chunks,
) -> str:
    """A debrief of one shift, a history of several, or the report of a study."""
    kept = reported(entries)
    is_study = not all(map(is_shift, kept))
    as_whole = not (is_study and any(entry.stretches for entry in kept))
    summaries = [summarise(entry, profile, as_whole, play) for entry in kept]
    shifts = [summary for summary in summaries if is_shift(summary.entry)]
    study = pool(summaries)
    pens = figures.pens_for(study.conditions)
    states = sum((summary.states for summary in summaries), Counter[str]())
    has_spectra = np.isfinite(study.psd).any()
    return _template().render(
        title=_title(kept, "recordings" if is_study else "shifts"),
        is_study=is_study,
        summaries=summaries,
        numbers={shift: n for n, shift in enumerate(shifts, 1)},
        history=history.history_of(shifts) if len(shifts) > 1 else None,
        study=study,
        profile=profile,
        left_out=left_out,
        n_calibrations=len(entries) - len(kept),
        uncalibrated=any(not use.wearer for each in summaries for use in each.shift.profiles),
        n_people=len({entry.person.casefold() for entry in kept}),
        days=sorted({e.recording.start.date() for e in kept if e.recording.start}),
        simulated=[entry for entry in kept if entry.recording.info.simulated],
        total_s=sum(summary.results.whole.counted_s for summary in summaries),
        lost_s=sum(summary.lost_s for summary in summaries),
        incomplete=[entry.recording for entry in kept if entry.recording.lacks_signal],
        answered=states[OK] / states.total() if states else math.nan,
        spectra=_spectra(study, list(pens.values())) if has_spectra else {},
        maps=_maps(study) if has_spectra else [],
        pens=pens,
        now=datetime.now(),
    )


def reported(entries: Sequence[Entry]) -> list[Entry]:
    """All of them, but for the calibrations in what is otherwise a set of shifts."""
    rest = [e for e in entries if e.is_listed or not e.recording.details.is_calibration]
    return rest if rest and all(map(is_shift, rest)) else list(entries)


def is_report(path: Path) -> bool:
    """Whether the file is one of these pages, or empty: the only kinds that one may replace."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        start = file.read(256)
    if not start:
        return not must_be_recording(path)  # a recording is empty until its first sample
    return b'<meta name="generator" content="Mindgauge' in start


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(FOLDER / "report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        lstrip_blocks=True,
    )
    environment.filters.update(
        clock=lambda seconds: clock_text(round(seconds)),
        shown_name=shown_name,
        figure=_figure,
        mean=mean,
        standard_error=standard_error,
        by_person=figures.by_person,
        compare=compare,
        overlay=draw_overlay,
        percent=lambda place: f"{100 * place / WIDTH:.2f}%",
        time_of_day=debrief.time_of_day,
        timeline=draw_timeline,
    )
    environment.globals.update(
        ARTEFACT_UV=ARTEFACT_UV,
        BANDS=CLASSIC_BANDS,
        BUILT_IN=BUILT_IN,
        CHANNELS=CHANNELS,
        FEWEST_PEOPLE=FEWEST_PEOPLE,
        ISA=ISA,
        LEVEL_COLOURS=figures.LEVEL_COLOURS,
        MOST_FULLY_COMPARED=MOST_FULLY_COMPARED,
        OK=OK,
        REGIONS=REGIONS,
        SHORTEST_SPELL_S=SHORTEST_SPELL_S,
        TLX="overall-nasa-tlx",
        UNNAMED=UNNAMED,
        VERSION=VERSION,
        WIDTH=WIDTH,
        answers=history,
        debrief=debrief,
        trust=trust,
    )
    return environment.get_template("page.html")


def _title(entries: Sequence[Entry], noun: str) -> str:
    """The person and the activity, where all have the same."""
    people = {entry.person for entry in entries}
    activities = {entry.recording.details.study for entry in entries}
    shared = [names.pop() for names in (people, activities) if len(names) == 1]
    named = " · ".join(name for name in shared if name not in ("", UNNAMED))
    return named or (f"{len(entries)} {noun}" if entries[1:] else entries[0].recording.path.name)


def _spectra(study: Comparison, pens: Sequence[figures.Pen]) -> dict[str, str]:
    db = {region: study.spectra_db(sensors) for region, sensors in REGIONS.items()}
    low, high = _limits(np.array([mean(values)[:, 1:] for values in db.values()]))
    limits = low - 2, high + 2
    return {region: figures.spectra(values, pens, limits) for region, values in db.items()}


def _maps(study: Comparison) -> list[_Maps]:
    def draw(title: str, db: Array, colours: str, limits: list[tuple[float, float]]) -> _Maps:
        rows = [figures.scalp_maps(condition, limits, colours) for condition in db]
        return _Maps(title, rows, limits, figures.gradient(colours))

    db = mean(study.bands_db)
    maps = [draw("Band power", db, "viridis", [_limits(band) for band in db.swapaxes(0, 1)])]
    if len(study.conditions) > 1:
        change = mean(study.bands_db - mean(study.bands_db, axis=1)[:, None])
        reach = max(_limits(abs(change))[1], 1.0)
        title = "Change from each person’s mean over the conditions"
        maps.append(draw(title, change, "RdBu_r", [(-reach, reach)] * len(CLASSIC_BANDS)))
    return maps


def _limits(values: Array) -> tuple[float, float]:
    known = values[np.isfinite(values)]
    if not known.size:
        return 0, 1
    low = math.floor(known.min())
    return low, max(math.ceil(known.max()), low + 1)


def _figure(value: float | None, pattern: str = ".1f") -> str:
    if value is None or not math.isfinite(value):
        return "–"
    return format(value, pattern).replace("-", "−")
