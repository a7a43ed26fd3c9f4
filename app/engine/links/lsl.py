"""Lab Streaming Layer. liblsl listens on every interface, so nothing imports this until asked."""

import math
import platform
import time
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
from ..snapshot import Life
from .marker_input import POLL_S

GAUGE_HZ = round(1 / STEP_S)
CONTACT_HZ = 2


class LslInput:
    """Takes every stream of type Markers, with its sender's own time stamps."""

    name = "LSL"

    def __init__(self) -> None:
        # Our own marker outlet would feed each marker back for ever.
        query = "type='Markers' and not(starts-with(source_id,'mindgauge-'))"
        self._resolver = pylsl.ContinuousResolver(pred=query)
        self._inlets: dict[str, Any] = {}
        self._lost: set[str] = set()

    def poll(self, engine: Engine) -> None:
        time.sleep(POLL_S)
        for stream in self._resolver.results():
            if stream.uid() not in self._inlets and stream.uid() not in self._lost:
                inlet = pylsl.StreamInlet(stream, recover=False, as_numpy=True)
                self._inlets[stream.uid()] = inlet
                text = f"Taking markers from the LSL stream {stream.name()!r}."
                engine.notices.tell(text, life=Life.NEWS)
        for uid, inlet in list(self._inlets.items()):
            try:
                _pull(inlet, engine)
            except pylsl.util.TimeoutError:
                pass  # its markers wait in the inlet until the clocks have been compared
            except pylsl.util.LostError:
                self._lost.add(uid)
                del self._inlets[uid]

    def close(self) -> None:
        self._inlets.clear()
        del self._resolver


def _pull(inlet: Any, engine: Engine) -> None:
    inlet.open_stream(POLL_S)
    to_engine_s = inlet.time_correction(POLL_S) + lead_s(engine.clock)
    while True:
        values, stamp = inlet.pull_sample(0.0)
        if values is None:
            return
        engine.mark(" ".join(map(_as_text, values)), stamp + to_engine_s)


def _as_text(value: Any) -> str:
    if isinstance(value, bytes):
        return value.decode("utf-8", "backslashreplace")
    return str(value).removesuffix(".0")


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
