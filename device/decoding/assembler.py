"""Turns numbered packets into chunks: µV, stand-ins for lost samples, contact and battery."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...montage import CHANNELS
from ..chunk import COUNTS_PER_UV, UNKNOWN_CONTACT, Chunk, indices_to_fill
from .contact import contact_levels
from .identify import Mode
from .layouts import Packets
from .motion import MotionReader

TRIGGER = "trigger"
"""The marker for a headset's trigger input going high."""

_NO_SENSOR = -1


class Assembler:
    def __init__(self, mode: Mode, simulated: bool = False) -> None:
        self.mode = mode
        self.next_index = 0
        self._info = replace(mode.info, simulated=simulated)
        self._sensor_at = np.full(mode.cycle, _NO_SENSOR)
        rota = mode.key.layout.contact_rota(mode.rate_hz)
        self._sensor_at[list(rota)] = list(rota.values())
        self._battery_scale = mode.key.layout.battery_scale(mode.rate_hz)
        self._sample_uv = np.zeros(len(CHANNELS))
        self._contact = np.full(len(CHANNELS), UNKNOWN_CONTACT, np.int8)
        self._motion = np.zeros(2, np.float32)
        self._motion_reader = MotionReader(mode.rate_hz, mode.key.layout.motion_format)
        self._trigger_is_high = False
        self._battery_percent: float | None = None

    def fill(self, stop_index: int) -> Iterator[Chunk]:
        """Stand-ins up to an index. They repeat the last sample, which keeps whole counts."""
        indices = indices_to_fill(self.next_index, stop_index, self._info.rate_hz)
        if n := len(indices):
            after_pause, self.next_index = indices.start > self.next_index, stop_index
            yield Chunk(
                info=self._info,
                first_index=indices.start,
                samples_uv=np.broadcast_to(self._sample_uv, (n, len(CHANNELS))),
                filled=np.broadcast_to(True, n),
                contact=np.broadcast_to(self._contact, (n, len(CHANNELS))),
                motion=np.broadcast_to(self._motion, (n, 2)),
                battery_percent=self._battery_percent,
                after_pause=after_pause,
            )

    def chunk(self, packets: Packets) -> Chunk:
        """The packets, of which the first is the next sample, with stand-ins between them."""
        bits = self.mode.bits
        samples_uv = np.minimum(packets["counts"], 2**bits - 1) / COUNTS_PER_UV[bits]
        contact, motion = self._read_contact(packets), self._read_motion(packets)
        self._read_battery(packets)
        first_index, self.next_index = self.next_index, int(packets["index"][-1]) + 1
        filled = np.zeros(self.next_index - first_index, bool)
        if len(filled) > len(packets):
            filled[:] = True
            filled[packets["index"] - first_index] = False
            latest = (~filled).cumsum() - 1
            samples_uv, contact, motion = (x.take(latest, 0) for x in (samples_uv, contact, motion))
        self._sample_uv, self._contact, self._motion = samples_uv[-1], contact[-1], motion[-1]
        arrival_s = float(packets["arrival_s"][-1])
        return Chunk(
            info=self._info,
            first_index=first_index,
            samples_uv=samples_uv,
            filled=filled,
            contact=contact,
            motion=motion,
            battery_percent=self._battery_percent,
            arrival_s=None if np.isnan(arrival_s) else arrival_s,
            triggers=self._read_triggers(packets),
        )

    def _read_contact(self, packets: Packets) -> NDArray[np.int8]:
        sensors = self._sensor_at[packets["counter"]]
        rows = (sensors != _NO_SENSOR).nonzero()[0]
        contact = self._contact[None].repeat(len(packets), axis=0)
        if not len(rows):
            return contact
        sensors = sensors[rows]
        level_starts = self.mode.key.layout.level_starts.take(sensors, axis=0)
        levels = contact_levels(packets["status"][rows], level_starts)
        for sensor in set(sensors[levels != self._contact[sensors]].tolist()):
            own = (sensors == sensor).nonzero()[0]
            edges = np.concatenate([rows[own], [len(packets)]])
            contact[edges[0] :, sensor] = levels[own].repeat(edges[1:] - edges[:-1])
        return contact

    def _read_motion(self, packets: Packets) -> NDArray[np.float32]:
        """Each sample gets the latest speed."""
        has_motion = packets["has_motion"]
        if has_motion.all():
            return self._motion_reader.read(packets["index"], packets["motion"])
        speeds = self._motion[None]
        if has_motion.any():
            indices, reports = packets["index"][has_motion], packets["motion"][has_motion]
            speeds = np.concatenate([speeds, self._motion_reader.read(indices, reports)])
        return speeds.take(has_motion.cumsum(), axis=0)

    def _read_triggers(self, packets: Packets) -> tuple[tuple[int, str], ...]:
        is_high, was_high = packets["trigger"], self._trigger_is_high
        self._trigger_is_high = bool(is_high[-1])
        if not is_high.any():
            return ()
        rises = is_high & ~np.append(was_high, is_high[:-1])
        return tuple((index, TRIGGER) for index in packets["index"][rises].tolist())

    def _read_battery(self, packets: Packets) -> None:
        statuses = packets["status"][packets["counter"] == self.mode.cycle - 1]
        for status in reversed(statuses.tolist()):
            if value := status & self.mode.key.layout.battery_mask:  # zero means unknown
                scale = self._battery_scale
                self._battery_percent = float(np.interp(value, list(scale), list(scale.values())))
                return
