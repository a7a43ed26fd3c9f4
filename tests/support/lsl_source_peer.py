"""Takes real LSL outlets as a source, and prints what came. Only for a namespace of its own."""

import json
import socket
import subprocess
import sys
import time
from pathlib import Path
from threading import Event, Thread

import numpy as np

from mindgauge.app.engine.connections import Connections, ConnectionSettings
from mindgauge.app.engine.engine import Engine
from mindgauge.app.engine.sources import open_source
from mindgauge.app.storage.recordings import open_recording
from mindgauge.device.lsl.network import Network, load_pylsl
from mindgauge.device.source import LinkState
from mindgauge.montage import CHANNELS

from .fed import wait_until


def send(start_s, stop):
    """In millivolts, at twice the rate that it states. Each sample's µV is its number."""
    pylsl = load_pylsl()
    info = pylsl.StreamInfo("EmotivDataStream-EEG", "EEG", 15, 128, "double64", "pro")
    info.set_channel_labels(["Counter", *CHANNELS])
    info.set_channel_units("millivolts")
    outlet, k = pylsl.StreamOutlet(info), int((pylsl.local_clock() - start_s) * 256)
    while not stop.wait(0.05):
        numbers = np.arange(k, k := int((pylsl.local_clock() - start_s) * 256))
        rows = np.tile(numbers[:, None] % 8000 / 1000, 15)
        outlet.push_chunk(rows, (start_s + numbers / 256).tolist())


def foreign(path):
    pylsl, (source, _) = load_pylsl(), open_source("lsl")
    engine, start_s, numbers = Engine(source), pylsl.local_clock(), []
    with Connections(engine, ConnectionSettings(lsl_outlets=True)), engine:
        engine.start_recording(path)
        for _ in range(2):
            stop = Event()
            Thread(target=send, args=[start_s, stop], daemon=True).start()
            wait_until(
                lambda: (s := engine.snapshot()).info and s.link.state is LinkState.STREAMING
            )
            time.sleep(0.3)
            at, at_s = engine.clock(), pylsl.local_clock()
            numbers.append((at_s - start_s) * 256 % 8000)
            engine.mark("now", at)
            wait_until(lambda: engine.snapshot().t > engine.time_of(at) + 0.3)  # noqa: B023
            stop.set()
            wait_until(lambda: engine.snapshot().link.state is LinkState.NO_STREAM)
        network = Network()
        assert pylsl.resolve_byprop("name", "Mindgauge EEG", timeout=20)
        time.sleep(1)
        listed = [stream.name for stream in network.streams()]
    file = open_recording(path)
    chunk = file.read(0, file.n_samples)
    rows = np.flatnonzero(~chunk.filled)
    marked = [chunk.samples_uv[round(m.onset_s * 256), 0] for m in file.markers if m.text == "now"]
    return {
        "rate_hz": file.info.rate_hz,
        "slip": np.abs(chunk.samples_uv[rows, 0] - (chunk.samples_uv[0, 0] + rows) % 8000).max(),
        "marker_errors": np.subtract(marked, numbers).tolist(),
        "listed": listed,
    }


def own():
    command = [sys.executable, "-m", "mindgauge.app", "monitor", "simulator", "--lsl"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as sender:
        try:
            with Engine(open_source("lsl")[0]) as engine:
                wait_until(lambda: engine.snapshot().contact and engine.snapshot().battery_percent)
                snapshot = engine.snapshot()
        finally:
            sender.terminate()
    return {"simulated": snapshot.info.simulated, "contact": snapshot.contact}


if __name__ == "__main__":
    assert [name for _, name in socket.if_nameindex()] == ["lo"]
    print(json.dumps(foreign(Path(sys.argv[1])) if sys.argv[1:] else own()))
