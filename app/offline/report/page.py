"""Fills the report's template."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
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
from ...storage.profiles import BUILT_IN, shown_name
from ...storage.recordings import Play, Recording, must_be_recording
from ...time_text import clock_text
from ...version import VERSION
from ..entries import Entry
from ..results import ARTEFACT_UV
from . import figures
from .paired import FEWEST_PEOPLE, MOST_FULLY_COMPARED, compare
from .shift import SHORTEST_SPELL_S
from .study import Comparison, mean, pool, standard_error
from .summary import summarise
from .timeline import WIDTH, draw_timeline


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
    as_whole = not any(entry.stretches for entry in entries)
    summaries = [summarise(entry, profile, as_whole, play) for entry in entries]
    study = pool(summaries)
    states = sum((summary.states for summary in summaries), Counter[str]())
    has_spectra = np.isfinite(study.psd).any()
    return _template().render(
        title=_title(entries),
        summaries=summaries,
        study=study,
        profile=profile,
        left_out=left_out,
        uncalibrated=any(not use.wearer for each in summaries for use in each.shift.profiles),
        n_people=len({entry.person for entry in entries}),
        simulated=[entry for entry in entries if entry.recording.info.simulated],
        total_s=sum(entry.new_s for entry in entries),
        lost_s=sum(entry.lost_s for entry in entries),
        incomplete=[entry.recording for entry in entries if entry.recording.lacks_signal],
        answered=states[OK] / states.total() if states else math.nan,
        spectra=_spectra(study) if has_spectra else {},
        maps=_maps(study) if has_spectra else [],
        colours={label: figures.colour(n) for n, label in enumerate(study.conditions)},
        now=datetime.now(),
    )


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
        time_of_day=_time_of_day,
        timeline=draw_timeline,
    )
    environment.globals.update(
        ARTEFACT_UV=ARTEFACT_UV,
        BANDS=CLASSIC_BANDS,
        BUILT_IN=BUILT_IN,
        CHANNELS=CHANNELS,
        FEWEST_PEOPLE=FEWEST_PEOPLE,
        MOST_FULLY_COMPARED=MOST_FULLY_COMPARED,
        OK=OK,
        REGIONS=REGIONS,
        SHORTEST_SPELL_S=SHORTEST_SPELL_S,
        UNNAMED=UNNAMED,
        VERSION=VERSION,
        WIDTH=WIDTH,
    )
    return environment.get_template("page.html")


def _time_of_day(recording: Recording, t_s: float) -> str:
    assert recording.start is not None
    return f"{recording.start + timedelta(seconds=t_s):%H:%M:%S}"


def _title(entries: Sequence[Entry]) -> str:
    studies = {entry.recording.details.study for entry in entries}
    if len(entries) == 1:
        named = [text for text in (entries[0].person, *studies) if text not in ("", UNNAMED)]
        return " · ".join(named) or entries[0].recording.path.name
    return studies.pop() if len(studies) == 1 and all(studies) else f"{len(entries)} recordings"


def _spectra(study: Comparison) -> dict[str, str]:
    db = {region: study.spectra_db(sensors) for region, sensors in REGIONS.items()}
    low, high = _limits(np.array([mean(values)[:, 1:] for values in db.values()]))
    return {region: figures.spectra(values, (low - 2, high + 2)) for region, values in db.items()}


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


def _figure(value: float, pattern: str = ".1f") -> str:
    return format(value, pattern).replace("-", "−") if math.isfinite(value) else "–"
