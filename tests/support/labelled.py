"""Labelled signals for the models' tests. They test the plumbing, and say nothing of accuracy."""

import numpy as np

from mindgauge.app.storage.markers.marker import Marker
from mindgauge.app.storage.recordings import Details
from mindgauge.app.storage.writing.writer import RecordingWriter
from mindgauge.device.chunk import join
from mindgauge.device.simulator.simulation import Simulation
from mindgauge.device.simulator.wearer import SimulatedWearer
from mindgauge.models.windows import UNKNOWN, Examples

# A letter for each block: its level, workload and stress. Stress is labelled only for r, R, s, S.
BLOCKS = {
    "E": ("eyes-closed", 0.1, None),
    "L": ("low", 0.1, None),
    "M": ("mid", 0.5, None),
    "H": ("high", 0.9, None),
    "r": ("low/relaxed", 0.1, 0.0),
    "R": ("high/relaxed", 0.9, 0.0),
    "s": ("low/stressed", 0.1, 1.0),
    "S": ("high/stressed", 0.9, 1.0),
}


def simulate(order, seconds=16, day=0, task="n-back", stress_effect=1.0, **traits):
    """A simulated wearer's signal through these blocks, and the blocks' markers."""
    wearer = SimulatedWearer(**traits)
    simulation = Simulation(wearer, seed=day)
    parts, markers = [], []
    for index, letter in enumerate(order):
        level, wearer.workload, stress = BLOCKS[letter]
        wearer.stress, wearer.eyes_closed = stress_effect * (stress or 0), letter == "E"
        parts.append(simulation.take(seconds))
        markers.append(Marker(index * seconds, f"block/{task}/{level}", seconds))
    return join(parts), markers


def save(path, chunk, markers, participant=""):
    writer = RecordingWriter(path, chunk.info, Details(participant))
    writer.write(chunk)
    for marker in markers:
        writer.mark(marker)
    writer.close()
    return path


def record(path, order, participant="", **how):
    return save(path, *simulate(order, **how), participant)


def examples_of(features, labels, other=None):
    """Blocks of equal length in one recording, a window each second. labels has one per block."""
    n = len(features)
    block = np.arange(n) * len(labels) // n
    zeros = np.zeros(n, int)
    return Examples(
        t=4.0 * (block + 1) + np.arange(n),
        features=features,
        usable=np.ones((n, 14), bool),
        power=np.zeros((n, 5, 14)),
        label=np.array(labels)[block],
        other=zeros + UNKNOWN if other is None else np.array(other)[block],
        rating=zeros + np.nan,
        block=block,
        recording=zeros,
        session=zeros,
        person=zeros,
    )


def smooth_drift(rng, n, dimensions):
    """(n, dimensions) from a steady slope to a few swells, each of unit spread."""
    time = np.linspace(0, 1, n)[:, None, None]
    cycles, phases = rng.uniform(0.05, 2.5, (2, dimensions)), rng.uniform(0, 7, (2, dimensions))
    drift = (np.sin(2 * np.pi * cycles * time + phases) / cycles).sum(axis=1)
    return (drift - drift.mean(axis=0)) / drift.std(axis=0)
