"""The thread that turns chunks into traces, estimates and alerts."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from threadpoolctl import threadpool_limits

from ...device.chunk import Chunk
from ...device.clock import Clock, StreamTime
from ...device.source import LinkStatus
from ...models.estimate import Estimate
from ...models.profile import Profile
from ..storage.writing import GaugeState
from .alerts import AlertWatch
from .backlog import Backlog, joined
from .notices import Notices
from .pipeline import Pipeline
from .recordings import Recordings
from .signal_buffer import SignalBuffer
from .sitting.live import LiveSitting
from .sitting.replayed import ReplayedSitting
from .snapshot import Alert
from .streams import Placed, Stream, end_of, start_of
from .timeline import History

BACKLOG_S = 300.0
RETRY_S = 5.0


class _LatestEstimate(NamedTuple):
    estimate: Estimate
    profile: Profile | None
    made_at: float


class Worker:
    """Other threads set `profile`, fill `backlog`, and use `sitting`. They only read the rest."""

    def __init__(
        self,
        profile: Profile | None,
        sitting: LiveSitting | ReplayedSitting,
        alerts: AlertWatch,
        publish: Callable[[Chunk | Estimate | Alert], None],
        recordings: Recordings,
        notices: Notices,
        clock: Clock,
    ) -> None:
        self.profile = profile
        self.sitting = sitting
        self.backlog: Backlog[Chunk | LinkStatus | Stream] = Backlog(BACKLOG_S)
        self.stream: Stream | None = None
        self._recordings = recordings
        self.history = History()
        self.signal: SignalBuffer | None = None
        self.latest: Chunk | None = None
        self._latest_estimate: _LatestEstimate | None = None
        self._alerts, self._publish, self._notices, self._clock = alerts, publish, notices, clock
        self._pipeline: Pipeline | None = None
        self._pipeline_profile = profile
        self._retry_index = 0
        self._busy_since: float | None = None
        self._has_new_wearer = False

    @property
    def t(self) -> float:
        chunk = self.latest
        return end_of(chunk) if chunk else 0.0

    def latest_estimate(self) -> tuple[Estimate | None, float]:
        """The latest estimate made with the present profile, and its age in seconds."""
        latest = self._latest_estimate
        if latest is None or latest.profile is not self.profile:
            return None, 0.0
        return latest.estimate, self._clock() - latest.made_at

    def forget_wearer(self) -> None:
        """Any thread may call this. It shows at once, and the worker completes it."""
        self.history, self._latest_estimate, self._has_new_wearer = History(), None, True

    def busy_s(self) -> float:
        """How long the present chunk has taken so far."""
        since = self._busy_since
        return 0.0 if since is None else self._clock() - since

    def run(self) -> None:
        # BLAS's own threads spin between calls, and our matrices are too small to gain from them.
        with threadpool_limits(1):
            while (items := self.backlog.take()) is not None:
                for item in joined(items):
                    self._busy_since = self._clock()
                    try:
                        self._handle(item)
                    except Exception as error:
                        self._notices.survived("The display's filter", error)
                self._busy_since = None
        self.sitting.close()
        self._drop_pipeline()

    def _handle(self, item: Chunk | LinkStatus | Stream) -> None:
        if isinstance(item, Stream):
            self.stream = item
            return
        if isinstance(item, LinkStatus):
            self._raise(self._alerts.on_link(item, self.t))
            return
        chunk, earlier = item, self.latest
        if self.signal is None or earlier is None or not chunk.follows(earlier):
            self._restart(chunk)
        assert self.signal is not None
        self.signal.add(chunk)
        self._publish(chunk)
        for reading in self._analyse(chunk):
            self.sitting.follow(reading)
            is_checked = self.sitting.checks(self._pipeline_profile)
            estimate = replace(reading, checked=True) if is_checked else reading
            self._latest_estimate = _LatestEstimate(estimate, self._pipeline_profile, self._clock())
            self.history.add(estimate)
            if self._recordings.listening:
                self._recordings.add(self._as_recorded(estimate))
            self._publish(estimate)
            self._raise(self._alerts.on_estimate(estimate, self._pipeline_profile))
        self.latest = chunk
        if chunk.battery_percent is not None:
            self._raise(self._alerts.on_battery(chunk.battery_percent, self.t))

    def _as_recorded(self, estimate: Estimate) -> Placed[GaugeState]:
        assert self.stream is not None
        profile, t_s = self._pipeline_profile, StreamTime(estimate.t)
        held_back = self._alerts.rules.holds_back(profile, estimate.checked)
        return Placed(GaugeState(estimate, profile, held_back), self.stream, t_s, t_s)

    def _restart(self, chunk: Chunk) -> None:
        self.signal = SignalBuffer(chunk.info.rate_hz)
        self._latest_estimate, self._retry_index = None, 0
        if self.latest is None or not chunk.after_pause:
            self.sitting.begin_stream(chunk.info)
        self._alerts.restart(start_of(chunk))
        if chunk.battery_percent is None:
            # This headset may never report its battery, so the last headset's alert ends here.
            self._alerts.on_battery(None, self.t)

    def _analyse(self, chunk: Chunk) -> list[Estimate]:
        if (profile := self.profile) is not self._pipeline_profile:
            self._drop_pipeline()
            self._pipeline_profile, self._retry_index = profile, 0
            self._alerts.on_new_profile()
        if self._has_new_wearer:
            self._has_new_wearer, self.history = False, History()
            self._drop_pipeline()  # the uncalibrated gauge must take a new baseline too
            self._alerts.on_new_wearer()
        if chunk.end_index <= self._retry_index:
            return []
        try:
            self._pipeline = self._pipeline or Pipeline(profile)
            return self._pipeline.process(chunk)
        except Exception as error:
            self._notices.survived("The workload model", error)
            self._drop_pipeline()
            self._retry_index = chunk.end_index + round(RETRY_S * chunk.info.rate_hz)
            t = end_of(chunk)
            message, remedy = "The model failed.", "Pick another wearer, or calibrate again."
            return [Estimate(t, None, None, state="model-error", message=message, remedy=remedy)]

    def _drop_pipeline(self) -> None:
        pipeline, self._pipeline = self._pipeline, None
        if pipeline is not None:
            pipeline.close()

    def _raise(self, alerts: list[Alert]) -> None:
        for alert in alerts:
            self._publish(alert)
