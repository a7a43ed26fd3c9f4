"""A recording's features, as the live pipeline computes them, and its readings, as CSV."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np

from ...dsp.bands import CLASSIC_BANDS, NARROW_BANDS
from ...models.estimate import Estimate
from ...models.methods import get_method
from ...models.profile import Profile
from ...montage import CHANNELS
from ..engine.signal_alone import chunks_to_judge
from ..engine.windowing import Windowing
from ..storage.disk import csv_text, new_file, safe_cell
from ..storage.recordings import Play, Recording
from .readings import gauge_to_show, read_afresh, use_of

_FEATURE_NAMES = (
    *(f"rms_{low:g}_{high:g}_{name}" for low, high in NARROW_BANDS.values() for name in CHANNELS),
    *(f"power_{band}_{name}" for band in CLASSIC_BANDS for name in CHANNELS),
)
_ESTIMATE_NAMES = (
    "workload",
    "level",
    "stress",
    "state",
    "degraded",
    "calibrated",
    "simulated",
    "zone",
    "checked",
    "wearer",
    "recorded",
)


def export_features(recording: Recording, path: Path, play: Play = Recording.chunks) -> None:
    """A row for each window. One that is withheld has its cause, and no features."""
    simulated = int(recording.info.simulated)

    def rows() -> Iterator[list[object]]:
        windowing = Windowing(recording.read(0, 0), get_method("a"))
        for chunk in chunks_to_judge(recording, play):
            for t, qualities, windows in windowing.process(chunk):
                arrays = (windows.features, np.exp(windows.power))
                values = np.hstack([each.reshape(-1, np.prod(each.shape[1:])) for each in arrays])
                by_end = dict(zip(windows.t.tolist(), values.tolist(), strict=True))
                for end_s, quality in zip(t.tolist(), qualities, strict=True):
                    cells = [f"{value:.6g}" for value in by_end.get(end_s, ())]
                    cells = cells or [""] * len(_FEATURE_NAMES)
                    yield [end_s, quality.state, " ".join(quality.bad_sensors), *cells, simulated]

    _write(path, ("state", "bad_sensors", *_FEATURE_NAMES, "simulated"), rows())


def export_estimates(
    recording: Recording, path: Path, profile: Profile | None = None, play: Play = Recording.chunks
) -> None:
    """The recorded readings. With a profile, or if there are none, the signal is read afresh."""
    stored, fresh = gauge_to_show(recording, profile), use_of(profile)
    readings: Iterable[Estimate] = (
        stored.readings
        if stored
        else (each for _, some in read_afresh(recording, profile, play) for each in some)
    )

    def flag(value: bool) -> int | None:
        return None if stored and not stored.has_flags else int(value)

    def cells(reading: Estimate) -> list[object]:
        use = stored.profile_at(reading.t) if stored else fresh
        return [
            reading.t,
            reading.workload,
            reading.level,
            reading.stress,
            reading.state,
            flag(reading.degraded),
            flag(reading.calibrated),
            int(recording.info.simulated),
            reading.zone,
            flag(reading.checked),
            safe_cell(use.wearer) if use else "",
            int(bool(stored)),
        ]

    _write(path, _ESTIMATE_NAMES, map(cells, readings))


def _write(path: Path, names: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    with new_file(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        file.write(csv_text([["time_s", *names]]))
        file.writelines(csv_text([row]) for row in rows)
