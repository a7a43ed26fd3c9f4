"""What the window is compared with: `plot` is 14 plain pyqtgraph curves, `empty` is no curves."""

import sys
import time

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import QTimer

RATE_HZ, SPAN_S, FRAME_MS, SIZE = 128, 10, 33, (1366, 768)


class EmptyPlot(pg.PlotWidget):
    def paintEvent(self, event):
        super().paintEvent(event)
        print("[]", flush=True)


def animate(plot):
    """Like filtered EEG at the window's scale: about 15 µV, with traces 100 µV apart."""
    noise = np.random.default_rng(0).normal(0, 7, (14, 120 * RATE_HZ))
    signal = [np.convolve(row, np.ones(5), "same") + 100 * n for n, row in enumerate(noise)]
    times_s = np.arange(SPAN_S * RATE_HZ) / RATE_HZ
    curves = [plot.plot(pen=pg.mkPen(width=1)) for _ in signal]
    plot.setRange(xRange=(0, SPAN_S), yRange=(-100, 1400))
    start_s = time.monotonic()

    def draw():
        first = int((time.monotonic() - start_s) % 100 * RATE_HZ)
        for curve, row in zip(curves, signal, strict=True):
            curve.setData(times_s, row[first : first + len(times_s)])

    timer = QTimer(plot)
    timer.timeout.connect(draw)
    timer.start(FRAME_MS)


if __name__ == "__main__":
    application = pg.mkQApp()
    window = EmptyPlot() if sys.argv[1] == "empty" else pg.PlotWidget()
    if sys.argv[1] == "plot":
        animate(window)
    window.resize(*SIZE)
    window.show()
    application.exec()
