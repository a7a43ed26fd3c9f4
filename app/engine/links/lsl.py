"""Our LSL outlets. liblsl listens on every interface, so nothing imports this until asked."""

import math
import platform
from threading import Lock
from typing import Any

import numpy as np
import pylsl

from ....device.chunk import Chunk, StreamInfo
from ....device.lsl.network import lead_s
from ....device.lsl.streams import THIS_RUN
from ....dsp.windows import STEP_S
from ....models.estimate import Estimate
from ....montage import CHANNELS
from ...storage.markers import Marker
from ..engine import Engine

GAUGE_HZ = round(1 / STEP_S)
CONTACT_HZ = 2


class LslOutlets:
    """An engine listener that sends the EEG, the contact, the markers and the gauge."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._lock = Lock()
        self._info: StreamInfo | None = None
        self._eeg: Any = None
        self._contact: Any = None
        self._markers = _outlet("Markers", "Markers", 0, pylsl.cf_string, {"marker": ""})
        gauges = {"workload": "0-100", "stress": "0-100"}
        self._gauge = _outlet("Gauge", "Workload", GAUGE_HZ, pylsl.cf_float32, gauges)

    def __call__(self, event: object) -> None:
        if isinstance(event, Chunk):
            self._send_samples(event)
            self._send_contact(event)
        elif isinstance(event, Marker):
            with self._lock:
                self._markers.push_sample([event.text], self._stamp(event.onset_s))
        elif isinstance(event, Estimate):
            values = [math.nan if v is None else v for v in (event.workload, event.stress)]
            self._gauge.push_sample(values, self._stamp(event.t))

    def _send_samples(self, chunk: Chunk) -> None:
        info = chunk.info
        if info != self._info:
            name = "EEG (simulated)" if info.simulated else "EEG"
            channels = dict.fromkeys(CHANNELS, "microvolts")
            self._eeg = _outlet(name, "EEG", info.rate_hz, pylsl.cf_float32, channels, info.model)
            self._info = info
        # LSL has no flag for a filled sample. Its readers find gaps in the time stamps.
        real = np.flatnonzero(~chunk.filled)
        if len(real):
            stamps = self._stamp(chunk.first_index / info.rate_hz) + real / info.rate_hz
            self._eeg.push_chunk(chunk.samples_uv[real].astype(np.float32), stamps.tolist())

    def _send_contact(self, chunk: Chunk) -> None:
        every = chunk.info.rate_hz // CONTACT_HZ
        due = chunk.first_index // every != chunk.end_index // every
        if chunk.contact is None or chunk.arrival_s is None or not due:
            return
        if self._contact is None:
            units = dict.fromkeys(CHANNELS, "0-4") | {"BatteryPercent": "percent"}
            self._contact = _outlet("Contact", "Contact", CONTACT_HZ, pylsl.cf_float32, units)
        percent = math.nan if chunk.battery_percent is None else chunk.battery_percent
        stamp = self._stamp((chunk.end_index - 1) / chunk.info.rate_hz)
        self._contact.push_sample([*chunk.contact[-1].tolist(), percent], stamp)

    def _stamp(self, t: float) -> float:
        at = self._engine.clock()
        return at - lead_s(self._engine.clock) - (self._engine.time_of(at) - t)


def _outlet(
    name: str, kind: str, rate_hz: int, number_format: int, units: dict[str, str], model: str = ""
) -> Any:
    # With a steady id, LabRecorder picks the stream up again when the program restarts.
    source_id = f"mindgauge-{platform.node()}-{name}-{rate_hz}"
    info = pylsl.StreamInfo(
        f"Mindgauge {name}", kind, len(units), rate_hz, number_format, source_id
    )
    info.set_channel_labels(list(units))
    info.set_channel_types([kind] * len(units))
    info.set_channel_units(list(units.values()))
    acquisition = info.desc().append_child("acquisition").append_child_value("run", THIS_RUN)
    if model:
        acquisition.append_child_value("manufacturer", "Emotiv").append_child_value("model", model)
    return pylsl.StreamOutlet(info)
