"""Playing a person's recordings through the live pipeline, to get labelled windows."""

from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from ...dsp.alpha import alpha_peak
from ...dsp.windows import WINDOW_S, Array, Mask
from ...models.errors import ModelError, TooLittleSignal
from ...models.gauge import LEVELS
from ...models.method import Method
from ...models.profile import MOST_IGNORED_IN_PROFILE
from ...models.windows import Examples, Windows
from ...montage import CHANNELS
from ..engine.signal_alone import chunks_to_judge, signal_alone_notes
from ..engine.sitting.rules import believable_start
from ..engine.windowing import Windowing
from ..errors import InputError
from ..storage.datasets import Stretch, by_file, open_labelled
from ..storage.recordings import Excerpt, ReadOptions, Wording
from .labelling import LabelledBlock, Person

IGNORE_PREFIX = "ignore-sensors/"
SIMULATED = "The signal is simulated, so this says nothing about a real head."

_LONGEST_REST_S = 120.0


class LabelledWindows:
    """Plays each file once, from its start, as `monitor` would."""

    def __init__(self, person: Person, method: Method, options: ReadOptions) -> None:
        self.person = person
        self._method = method
        stretches = [block.stretch for block in person.blocks] + list(person.eyes_closed)
        self._recordings = {
            path: open_labelled(its_own, options) for path, its_own in by_file(stretches).items()
        }
        self._played: dict[Path, tuple[Array, Windows | None]] = {}
        for stretch in stretches:
            duration_s = self._recordings[stretch.path].duration_s
            if stretch.start_s >= duration_s:
                raise InputError(
                    f"{stretch.path} is {duration_s:.0f} s long, but a block starts at "
                    f"{stretch.start_s:g} s. Give times in seconds from the file's start."
                )
        self.alpha_hz = next(filter(None, map(self._alpha_in, person.eyes_closed)), None)
        self.simulated = any(each.info.simulated for each in self._recordings.values())
        self.ignored_sensors = self._ignored_sensors()

    def warnings(self, word: Wording) -> list[str]:
        opened = self._recordings.values()
        found = [f"{each.path.name}: {word(text)}" for each in opened for text in each.warnings]
        found += [text for each in opened for text in signal_alone_notes(each)]
        return [SIMULATED, *found] if self.simulated else found

    @property
    def recorded(self) -> datetime | None:
        """When the last block ended. None if a file does not tell, or gives an impossible date."""
        ends = []
        for block in self.person.blocks:
            recording = self._recordings[block.stretch.path]
            start = believable_start(recording.start)
            if start is None:
                return None
            end_s = min(block.stretch.end_s, recording.duration_s)
            ends.append(start + timedelta(seconds=end_s))
        return max(ends)

    @property
    def excerpts(self) -> list[Excerpt]:
        """The signal of the person's blocks."""
        stretches = [block.stretch for block in self.person.blocks]
        return [Excerpt(self._recordings[s.path], s.start_s, s.end_s) for s in stretches]

    def play(self, path: Path) -> tuple[Array, Windows | None]:
        """The end of every window up to the last block's, and the windows not withheld, if any."""
        if path not in self._played:
            end_s = max(b.stretch.end_s for b in self.person.blocks if b.stretch.path == path)
            windowing, times, answered = None, [np.empty(0)], []
            for chunk in chunks_to_judge(self._recordings[path]):
                if chunk.first_index > end_s * chunk.info.rate_hz:
                    break
                windowing = windowing or Windowing(
                    chunk, self._method, self.alpha_hz, self.ignored_sensors
                )
                for batch in windowing.process(chunk):
                    times.append(batch.t)
                    if len(batch.windows):
                        answered.append(batch.windows)
            windows = Windows.join(answered) if answered else None
            self._played[path] = np.concatenate(times), windows
        return self._played[path]

    def examples(self, blocks: Iterable[LabelledBlock]) -> list[Examples]:
        """One for each block that has a usable window."""
        found = []
        for block in blocks:
            _, windows = self.play(block.stretch.path)
            if windows is None:
                continue
            in_block = windows[inside(windows.t, block.stretch)]
            if len(in_block):
                found.append(_labelled(in_block, block))
        return found

    def _alpha_in(self, stretch: Stretch) -> float | None:
        recording = self._recordings[stretch.path]
        rate_hz = recording.info.rate_hz
        end_s = min(stretch.end_s, stretch.start_s + _LONGEST_REST_S, recording.duration_s)
        chunk = recording.read(int(stretch.start_s * rate_hz), int(end_s * rate_hz))
        return alpha_peak(chunk.samples_uv[~chunk.filled], rate_hz)

    def _ignored_sensors(self) -> tuple[str, ...]:
        named = {
            name.strip().upper()
            for recording in self._recordings.values()
            for marker in recording.markers
            if marker.text.startswith(IGNORE_PREFIX)
            for name in marker.text.removeprefix(IGNORE_PREFIX).split(",")
        }
        ignored = tuple(name for name in CHANNELS if name in named)
        if len(ignored) > MOST_IGNORED_IN_PROFILE:
            raise ModelError(
                f"The recordings leave out {len(ignored)} sensors. Wet them, and record again."
            )
        return ignored


def _labelled(windows: Windows, block: LabelledBlock) -> Examples:
    n = len(windows)
    return Examples(
        t=windows.t,
        features=windows.features,
        usable=windows.usable,
        power=windows.power,
        label=np.full(n, block.label),
        other=np.full(n, block.stress),
        rating=np.full(n, block.stretch.rating or np.nan),
        block=np.full(n, block.ids.block),
        recording=np.full(n, block.ids.recording),
        session=np.full(n, block.ids.session),
        person=np.full(n, block.ids.person),
    )


def inside(t: Array, stretch: Stretch) -> Mask:
    """Which windows lie wholly in the stretch."""
    return (t - WINDOW_S >= stretch.start_s) & (t <= stretch.end_s)


def join_examples(per_block: Sequence[Examples], n_levels: int) -> Examples:
    """Raises ModelError unless every level has windows enough to fit to."""
    for label, name in enumerate(LEVELS[n_levels]):
        at_level = [each for each in per_block if each.label[0] == label]
        if not any(each.t[-1] - each.t[0] >= WINDOW_S for each in at_level):
            raise TooLittleSignal(
                f"No {name} block has {2 * WINDOW_S:.0f} s of usable signal. Use longer blocks, "
                "or see why the gauge is withheld with `mindgauge monitor FILE`.",
                name,
            )
    return Examples.join(per_block)
