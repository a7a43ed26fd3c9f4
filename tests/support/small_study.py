"""A study's folder: an easy and a hard chunk for each simulated person, with trials and ratings."""

from mindgauge.app.storage.markers.marker import Marker
from mindgauge.app.storage.recordings import Details, TrialRow
from mindgauge.device.chunk import join
from mindgauge.device.simulator.simulation import Simulation
from mindgauge.device.simulator.wearer import SimulatedWearer
from support.recordings import record
from support.stored import append_trials


def record_study(folder, people):
    for n, person in enumerate(people):
        wearer = SimulatedWearer(seed=n, workload=0.0)
        simulation = Simulation(wearer, seed=n)
        easy = simulation.take(12)
        wearer.workload = 1.0
        markers = [
            Marker(0, "block/0-back/low", 12),
            Marker(2, "stimulus/target/X"),
            Marker(11.8, "rating/workload/2"),
            Marker(11.9, "rating/effort/30"),
            Marker(12, "block/2-back/high", 11.75),
            Marker(23.8, f"rating/workload/{6 + n}"),
            Marker(23.9, "rating/effort/90"),
        ]
        path = folder / f"{person}.edf"
        record(path, join([easy, simulation.take(12.25)]), markers, Details(person, "pilot"))
        trials = [
            ("practice", 1, 3.0, False),
            ("trial", 2, 0.4 + n / 100, True),
            ("trial", 13, 0.7 + n / 50, True),
            ("trial", 15, 0.1, False),
        ]
        rows = (
            TrialRow(kind, onset_s=onset_s, response_time_s=time_s, correct=correct)
            for kind, onset_s, time_s, correct in trials
        )
        append_trials(path, rows)
    return folder
