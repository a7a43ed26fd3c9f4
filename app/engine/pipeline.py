"""From chunks to estimates: the one path of live use, replay, calibration and evaluation."""

from collections.abc import Iterator
from dataclasses import replace

from ...device.chunk import Chunk
from ...dsp.quality import OK
from ...models.estimate import Estimate
from ...models.gauge import Gauge
from ...models.methods import get_method
from ...models.profile import Profile
from .windowing import WindowBatch, Windowing
from .zones import Zones


class Pipeline:
    """Gives four estimates a second, from the first full window on.

    It is causal, and its output does not depend on how the samples were cut into chunks. A jump
    in the index or another StreamInfo starts it afresh.
    """

    def __init__(self, profile: Profile | None = None) -> None:
        self._profile = profile
        self._gauge = Gauge(profile)
        self._windowing: Windowing | None = None
        self._last: Chunk | None = None
        self._zones = Zones(profile.workload.n_levels if profile else None)
        self._stress_zones = Zones(2)

    def process(self, chunk: Chunk) -> list[Estimate]:
        if self._last is not None and not chunk.follows(self._last):
            self._gauge.close()
            self._gauge, self._windowing = Gauge(self._profile), None
            for zones in (self._zones, self._stress_zones):
                zones.follow(None)
        self._last = chunk
        self._windowing = self._windowing or self._start(chunk)
        return [each for batch in self._windowing.process(chunk) for each in self._read(batch)]

    def close(self) -> None:
        self._gauge.close()

    def _start(self, first: Chunk) -> Windowing:
        if profile := self._profile:
            method = get_method(profile.method)
            return Windowing(first, method, profile.alpha_hz, profile.ignored_sensors)
        return Windowing(first, None)

    def _read(self, batch: WindowBatch) -> Iterator[Estimate]:
        readings = iter(self._gauge.read(batch.windows))
        for t, quality in zip(batch.t.tolist(), batch.qualities, strict=True):
            reading = next(readings) if quality.state == OK else Estimate(t, None, None)
            yield replace(
                reading,
                state=quality.state,
                degraded=quality.degraded,
                cause=quality.cause,
                message=quality.message,
                remedy=quality.remedy,
                bad_sensors=quality.bad_sensors,
                calibrated=self._profile is not None,
                contact_disputed=quality.contact_disputed,
                zone=self._zones.follow(reading.workload),
                stress_zone=self._stress_zones.follow(reading.stress),
            )
