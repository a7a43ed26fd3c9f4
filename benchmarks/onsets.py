"""When a study's stimuli and key presses really happen, against their deadlines and markers.

It runs an n-back block in real time from the whole window, on the simulator, while recording. A
second process stands in for a photodiode and a finger: it watches the middle of the X server's
picture, and presses a key through XTest after each change. It needs X11, and with no display it
starts Xvfb.
"""

import argparse
import ctypes
import math
import multiprocessing
import os
import random
import tempfile
from pathlib import Path

import numpy as np
from display import display
from PyQt6.QtCore import QTimer
from PyQt6.QtGui import QGuiApplication
from PyQt6.QtWidgets import QApplication

from mindgauge.app.engine.session import SessionRequest
from mindgauge.app.storage.recordings import open_recording, trials_of
from mindgauge.app.views.feed import open_feed
from mindgauge.app.views.frame.main_window import MainWindow
from mindgauge.device.clock import now

LETTER_S, GAP_S = 0.5, 0.51  # not a multiple of the window's frame time
STUDY = """
version = 1
title = "Onsets"
run = ["letters"]
[step.letters]
type = "n-back"
n = 2
level = "high"
trials = {trials}
letter_s = {letter_s}
gap_s = {gap_s}
instructions_s = 4
"""


def watch_and_press(connection):
    """Sends back when the picture changed, and when each key went down."""
    connection.recv()
    application = QGuiApplication([])
    screen = application.primaryScreen()
    middle = screen.geometry().center()
    x11, xtest = ctypes.CDLL("libX11.so.6"), ctypes.CDLL("libXtst.so.6")
    x11.XOpenDisplay.restype = ctypes.c_void_p
    server = ctypes.c_void_p(x11.XOpenDisplay(None))
    key = x11.XKeysymToKeycode(server, ctypes.c_ulong(ord("f"))) & 0xFF

    def picture():
        return screen.grabWindow(0, middle.x() - 25, middle.y() - 25, 50, 50).toImage()

    seen, pressed, before, press_at = [], [], picture(), math.inf
    while not connection.poll(0.0002):
        if (latest := picture()) != before:
            seen.append(now())
            before, press_at = latest, now() + random.uniform(0.2, 0.4)
        if now() >= press_at:
            for is_down in (True, False):
                xtest.XTestFakeKeyEvent(server, key, is_down, ctypes.c_ulong(0))
            pressed.append(now())
            x11.XFlush(server)
            press_at = math.inf
    connection.send((seen, pressed))


def run_study(folder, trials):
    """Returns the recording, and the watcher's times in that recording's time."""
    ours, theirs = multiprocessing.Pipe()
    spawn = multiprocessing.get_context("spawn")
    spawn.Process(target=watch_and_press, args=(theirs,), daemon=True).start()
    study = folder / "onsets.toml"
    study.write_text(STUDY.format(trials=trials, letter_s=LETTER_S, gap_s=GAP_S), encoding="utf-8")
    application = QApplication([])
    feed = open_feed(SessionRequest("simulator"))
    window = MainWindow(feed)
    starts_s = []

    def name_the_participant():
        dialog = application.activeModalWidget()
        dialog.code.setText("P01")
        dialog.accept()

    def let_the_watcher_go():
        starts_s.append(feed.engine.recording.start_s)
        ours.send(None)

    def begin():
        QTimer.singleShot(200, name_the_participant)
        window.protocols.run_study(study)
        runner = window.protocols.runner
        runner.finished.connect(application.exit)
        # Leave the monitor in sight and painting, as it is beside a second screen.
        screen, middle = runner.participant_screen, window.screen().geometry().center()
        screen.showNormal()
        screen.setGeometry(middle.x() - 300, middle.y() - 200, 600, 400)
        QTimer.singleShot(2000, let_the_watcher_go)

    window.start()
    QTimer.singleShot(6000, begin)
    application.exec()
    window.shut_down()
    ours.send(None)
    times_s = [np.vectorize(feed.engine.time_of)(times) - starts_s[0] for times in ours.recv()]
    return next(folder.rglob("*.edf")), *times_s


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=300, help="about one a second")
    trials = parser.parse_args().trials
    with display(), tempfile.TemporaryDirectory() as folder:
        os.environ["MINDGAUGE_HOME"] = folder
        path, seen_s, pressed_s = run_study(Path(folder), trials)
        recording = open_recording(path)
        markers, rows = recording.markers, trials_of(recording)

    def errors_against(prefix, true_s):
        onsets_s = [marker.onset_s for marker in markers if marker.text.startswith(prefix)]
        return np.array([min(onset_s - true_s, key=abs) for onset_s in onsets_s])

    errors_s = {
        "Paint after its deadline": np.array([row.late_s for row in rows]),
        "Stimulus marker minus the picture's change": errors_against("stimulus/", seen_s),
        "Response marker minus the key going down": errors_against("response/", pressed_s),
    }
    print(f"{trials} trials, in ms{'median':>36}{'5%':>8}{'95%':>8}{'worst':>8}")
    for name, error_s in errors_s.items():
        figures = [*np.percentile(error_s, [50, 5, 95]), error_s[np.abs(error_s).argmax()]]
        print(f"{name:<45}" + "".join(f"{1000 * figure:8.1f}" for figure in figures))
    drift_s = rows[-1].onset_s - rows[0].onset_s - (trials - 1) * (LETTER_S + GAP_S)
    print(f"Drift from the first letter to the last: {1000 * drift_s:.1f} ms")


if __name__ == "__main__":
    main()
