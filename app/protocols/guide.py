"""The calibration guide's course, from the wearer's name to a saved profile."""

import logging
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from enum import Enum, auto
from pathlib import Path
from random import Random

from ...models.errors import ModelError
from ...models.profile import Profile
from ..engine.engine import Engine
from ..engine.recorder import Recorder
from ..engine.recordings import saved_soon
from ..errors import InputError
from ..log import log_path
from ..offline import calibration
from ..storage.profiles import (
    ProfileChangedError,
    full_name,
    load_profile,
    profile_name,
    update_profile,
    wearer_name,
)
from ..storage.recordings import Details
from .contrasts import LETTERS, Contrast
from .guide_script import GuideScript
from .logbook import Logbook
from .placement import Advice, advise
from .player import Player
from .result_words import is_worse
from .scene import Scene, Script, Step
from .take import Take

STEADY_S = 3.0
_FITTED_AGAIN = (
    "Nothing is saved yet, because the saved profile was changed meanwhile. "
    "This result builds on it as it is now."
)

Plan = Callable[[GuideScript], Script[None]]
Fitted = tuple[Profile, list[Path]]


class Stage(Enum):
    WEARER = auto()
    PLACEMENT = auto()
    BLOCKS = auto()
    TESTING = auto()
    RESULT = auto()
    READY = auto()
    """The sensors are checked, and no more was asked for."""


def saved_profile(wearer: str, work: str) -> Profile | None:
    """None if there is none for this work, or if it is damaged."""
    try:
        return load_profile(full_name(wearer_name(wearer), work))
    except InputError:
        return None


class Guide:
    """Call tick ten times a second. Nothing touches the saved profile before `save`."""

    def __init__(self, engine: Engine, folder: Path) -> None:
        self.engine = engine
        self.stage = Stage.WEARER
        self.wearer = ""
        self.work = ""
        self.refreshing = False
        self.sensors_only = False
        self._afresh = False
        self.earlier: Profile | None = None
        self.log = Logbook(engine)
        self.script = GuideScript(LETTERS, self.log, Random())
        self.player: Player | None = None
        self.advice = Advice("", "")
        self.steady_s = 0.0
        self.profile: Profile | None = None
        self.recordings: list[Path] = []
        """The recordings that `profile` was fitted to."""
        self.problem = ""
        """Why the latest blocks gave no result, or why the result was not saved."""
        self._folder = folder
        self._first_plan: Plan = GuideScript.calibration
        self._plan: Plan = self._first_plan
        self._good_since = 0.0
        self._take: Take | None = None
        self._pool = ThreadPoolExecutor(1, "mindgauge-guide")
        self._fitting: Future[Fitted] | None = None

    @property
    def name(self) -> str:
        """What the profile is saved under."""
        return profile_name(self.wearer, self.work)

    @property
    def has_unsaved_blocks(self) -> bool:
        """Whether stopping now would throw finished blocks away."""
        if self.stage is Stage.BLOCKS:
            return self.script.kept > 0
        return self.stage is Stage.TESTING or (self.stage is Stage.RESULT and bool(self.profile))

    def begin(
        self,
        wearer: str,
        work: str,
        contrast: Contrast,
        *,
        refresh: bool = False,
        afresh: bool = False,
    ) -> None:
        self.earlier = saved_profile(wearer, work)
        self.wearer = self.earlier.wearer if self.earlier else wearer_name(wearer)
        self.work, self._afresh = work, afresh
        self.script = GuideScript(contrast, self.log, Random())
        if refresh and self.earlier is not None:
            self.refreshing, self._first_plan = True, GuideScript.refresh
            self.script.ignored = self.earlier.ignored_sensors
        self._pool.submit(calibration.warm_up)
        self._check_placement(self._first_plan)

    def check_sensors(self, wearer: str, work: str) -> None:
        """In place of `begin`, for a wearer who goes to work without calibrating."""
        self.earlier, self.sensors_only = saved_profile(wearer, work), True
        self.wearer, self.work = self.earlier.wearer if self.earlier else wearer, work
        self.script.ignored = self.earlier.ignored_sensors if self.earlier else ()
        self._check_placement(self._first_plan)

    def go_on(self) -> None:
        """Leave the placement, without any sensors that would not make contact."""
        if self.stage is not Stage.PLACEMENT or not (self.advice.ready or self.advice.can_go_on):
            return
        if self.sensors_only:
            self.stage = Stage.READY
            return
        details = Details(self.wearer, "Refresh" if self.refreshing else "Calibration")
        try:
            self._take = Take(self.engine, self._folder, details)
        except InputError as error:
            self._show_result(str(error))
            return
        self.script.prepare(self.advice.without)
        self.player = Player(self._play(), self.log, resumes_blocks=False)
        self.stage = Stage.BLOCKS

    def add_blocks(self) -> None:
        """Add blocks to the result. With no result, or in a refresh, start from the beginning."""
        more = self.recordings and not self.refreshing
        self._check_placement(GuideScript.more_blocks if more else self._first_plan)

    def add_stress_blocks(self) -> None:
        self._check_placement(GuideScript.stress_blocks)

    def save(self) -> bool:
        """If the saved profile has changed meanwhile, fit again from that one, and save nothing."""
        assert self.profile is not None
        try:
            update_profile(self.earlier, self.profile, self.name)
        except ProfileChangedError:
            self.earlier, self.profile = saved_profile(self.wearer, self.work), None
            self._start_fit(None, _FITTED_AGAIN)
        except InputError as error:
            self.problem = str(error)
        except OSError as error:
            self.problem = f"Cannot save the profile: {error.strerror}. Mend that and try again."
        else:
            return True
        return False

    def escape(self) -> bool:
        """Go back to the result that further blocks were to improve. False if there is none."""
        if self.profile is None or self.stage not in (Stage.PLACEMENT, Stage.BLOCKS):
            return False
        self._end_take()
        self._show_result()
        return True

    def close(self) -> None:
        self._end_take()
        self._pool.shutdown(wait=False, cancel_futures=True)

    def tick(self) -> None:
        if self.stage is Stage.PLACEMENT:
            self._tick_placement()
        elif self.stage is Stage.BLOCKS:
            self._tick_blocks()
        elif self._fitting is not None and self._fitting.done():
            fitting, self._fitting = self._fitting, None
            self._show_result(self._take_result(fitting) or self.problem)

    def _check_placement(self, plan: Plan) -> None:
        self._plan, self.stage = plan, Stage.PLACEMENT
        self._good_since = self.engine.clock()
        self._tick_placement()

    def _tick_placement(self) -> None:
        now = self.engine.clock()
        self.advice = advise(self.engine.snapshot(), self.script.ignored)
        if not self.advice.ready:
            self._good_since = now
        self.steady_s = now - self._good_since
        if self.steady_s >= STEADY_S:
            self.go_on()

    def _play(self) -> Script[None]:
        yield from self._plan(self.script)
        yield Step(Scene(title="Done"), 0.5)  # lets the last block's samples reach the file

    def _tick_blocks(self) -> None:
        assert self._take is not None and self.player is not None
        self.script.observe()
        if trouble := self._take.trouble:
            self._end_take()
            self._show_result(trouble)
        elif self.player.finished:
            recorder = self._end_take()
            if self.script.kept:
                self._start_fit(recorder)
            else:
                self._show_result("" if self.profile else "No block was completed.")

    def _end_take(self) -> Recorder | None:
        take, self._take, self.player = self._take, None, None
        self.log.drop_block("stopped")
        recorder = take.finish() if take else None
        if recorder is not None:
            saved_soon(recorder)
        return recorder

    def _start_fit(self, latest: Recorder | None, remark: str = "") -> None:
        self._fitting = self._pool.submit(self._fit, self.recordings, latest)
        self.problem, self.stage = remark, Stage.TESTING

    def _fit(self, recordings: list[Path], latest: Recorder | None) -> Fitted:
        """Fit to the saved files, so that `mindgauge calibrate` would give the same profile."""
        if latest is not None:
            latest.saved.wait()
            recordings = recordings + latest.paths
        if self.refreshing and self.earlier is not None:
            return calibration.refresh(self.earlier, recordings), recordings
        profile = calibration.calibrate(
            recordings, self.wearer, earlier=self.earlier, afresh=self._afresh, work=self.work
        )
        return profile, recordings

    def _take_result(self, fitting: Future[Fitted]) -> str:
        """Adopt the fitted profile. Returns why it was not adopted, or ""."""
        try:
            profile, recordings = fitting.result()
        except (InputError, ModelError, OSError) as error:
            return str(error)
        except Exception as error:
            logging.getLogger(__name__).exception("Calibration failed")
            return f"Calibration failed: {error!r}. The recording is safe. See {log_path()}."
        if self._plan is GuideScript.stress_blocks and is_worse(profile, self.profile):
            return "With the stress blocks the workload gauge tested worse, so they are left out."
        self.profile, self.recordings = profile, recordings
        return ""

    def _show_result(self, problem: str = "") -> None:
        self.problem, self.stage = problem, Stage.RESULT
