"""The pyqtgraph views: spectrum, spectrogram and head motion."""

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import QRectF, Qt

from ....dsp.scalp import REGIONS, columns
from ....dsp.spectra import periodograms
from ...engine.signal_buffer import KEPT_S
from .. import theme
from ..context import Context
from .power import NO_SIGNAL, decibels, latest_power, used_channels

_TOP_HZ = 64
_RANGE_DB = (-20, 30)
_MOTION_S = 30
_LINES = (
    ("accent", Qt.PenStyle.SolidLine),
    ("high", Qt.PenStyle.DashLine),
    ("good", Qt.PenStyle.DotLine),
    ("marker", Qt.PenStyle.DashDotLine),
)


class Plot(pg.PlotWidget):
    """Fixed axes in the theme's colours, and a note in the middle when there is nothing to show."""

    def __init__(self, context: Context, name: str, x_label: str, y_label: str) -> None:
        super().__init__(background=theme.colour("panel"), enableMenu=False)
        self._context = context
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setAntialiasing(True)
        self.plotItem.setMouseEnabled(False, False)
        self.plotItem.hideButtons()
        _style_axis(self.plotItem.getAxis("bottom"), x_label)
        _style_axis(self.plotItem.getAxis("left"), y_label)
        self.plotItem.getAxis("left").setWidth(50)
        self.note = pg.LabelItem("", color=theme.colours().muted, parent=self.plotItem.vb)
        self.note.anchor((0.5, 0.5), (0.5, 0.4))

    def say(self, note: str) -> None:
        if note != self.note.text:
            self.note.setText(note)

    def add_curves(self, names: list[str]) -> list[pg.PlotCurveItem]:
        legend = self.plotItem.addLegend(
            offset=(-4, 1), labelTextColor=theme.colours().text, colCount=len(names)
        )
        legend.setAcceptedMouseButtons(Qt.MouseButton.NoButton)
        curves = []
        for name, (tint, dashes) in zip(names, _LINES, strict=False):
            pen = pg.mkPen(theme.colour(tint), width=1.5, style=dashes)
            curves.append(pg.PlotCurveItem(pen=pen, name=name, antialias=True))
            self.plotItem.addItem(curves[-1])
        self.plotItem.showGrid(x=True, y=True, alpha=0.25)
        return curves


def _style_axis(axis: pg.AxisItem, label: str) -> None:
    axis.setPen(theme.colour("line"))
    axis.setTickPen(theme.colour("muted", 0.6))
    axis.setTextPen(theme.colour("muted"))
    axis.setStyle(tickFont=theme.font(theme.SMALL_PX), maxTickLevel=0)
    axis.enableAutoSIPrefix(False)
    axis.setLabel(label, **{"color": theme.colours().muted, "font-size": f"{theme.SMALL_PX}px"})


class SpectrumView(Plot):
    def __init__(self, context: Context) -> None:
        super().__init__(context, "Spectrum by region", "Frequency (Hz)", "dB µV²/Hz")
        self.curves = self.add_curves(list(REGIONS))
        self.plotItem.setRange(xRange=(0, _TOP_HZ), yRange=_RANGE_DB, padding=0)
        self.plotItem.getAxis("bottom").setTickSpacing(levels=[(4, 0)])

    def refresh(self) -> None:
        power = latest_power(self._context)
        self.say("" if power else NO_SIGNAL)
        top_db = float(_RANGE_DB[1])
        for curve, names in zip(self.curves, REGIONS.values(), strict=True):
            used = [index for index in columns(names) if power and power.used[index]]
            if power is None or not used:
                curve.setData([], [])
                continue
            level_db = decibels(power.density[1 : _TOP_HZ + 1, used].mean(axis=1))
            curve.setData(power.freqs_hz[1 : _TOP_HZ + 1], level_db)
            top_db = max(top_db, np.ceil(level_db.max() / 20 + 0.5) * 20 - 10)
        self.plotItem.setYRange(_RANGE_DB[0] - 3, top_db + 3, padding=0)


class SpectrogramView(Plot):
    def __init__(self, context: Context) -> None:
        super().__init__(context, "Spectrogram", "Time before now (s)", "Frequency (Hz)")
        self.image = pg.ImageItem()
        self.plotItem.addItem(self.image)
        heat = pg.ColorMap(None, theme.heat_colours())
        scale = pg.ColorBarItem(_RANGE_DB, width=10, colorMap=heat, interactive=False)
        scale.setImageItem(self.image, insert_in=self.plotItem)
        _style_axis(scale.axis, "dB µV²/Hz")
        self.plotItem.setRange(xRange=(-KEPT_S, 0), yRange=(0, _TOP_HZ), padding=0)
        self.plotItem.getAxis("left").setTickSpacing(levels=[(20, 0)])
        self.plotItem.getAxis("bottom").setTickSpacing(levels=[(10, 0)])
        self.setToolTip("The mean of the chosen channels, without bad sensors.")

    def refresh(self) -> None:
        signal = self._context.feed.recent(KEPT_S)
        enough = signal is not None and len(signal.filled) >= 2 * signal.rate_hz
        self.say("" if enough else NO_SIGNAL)
        self.image.setVisible(enough)
        if signal is None or not enough:
            return
        size, hop = signal.rate_hz, signal.rate_hz // 2
        first = -signal.first_index % hop  # on a fixed grid, so that past columns keep their colour
        samples_uv = signal.raw_uv[first:, used_channels(self._context)].astype(np.float64)
        level_db = decibels(periodograms(samples_uv, size, hop, size).mean(axis=-1))
        lost = np.lib.stride_tricks.sliding_window_view(signal.filled[first:], size)[::hop]
        level_db[lost.mean(axis=1) > 0.25] = np.nan
        self.image.setImage(level_db[:, : _TOP_HZ + 1], autoLevels=False)
        seconds = len(level_db) * hop / size
        self.image.setRect(QRectF(-seconds, -0.5, seconds, min(level_db.shape[1], _TOP_HZ + 1)))


class MotionView(Plot):
    def __init__(self, context: Context) -> None:
        super().__init__(context, "Head motion", "Time before now (s)", "Gyro (counts)")
        self.curves = self.add_curves(["X, turning", "Y, nodding"])
        self.curves[1].setPen(theme.colour("high"), width=1, style=Qt.PenStyle.DashLine)
        self.curves[0].setPen(theme.colour("accent"), width=1)
        self.plotItem.setRange(xRange=(-_MOTION_S, 0), yRange=(-100, 100), padding=0)
        self.plotItem.getAxis("bottom").setTickSpacing(levels=[(5, 0)])

    def refresh(self) -> None:
        signal = self._context.feed.recent(_MOTION_S)
        if signal is None or signal.motion is None:
            self.say("This source has no motion readings")
            for curve in self.curves:
                curve.setData([], [])
            return
        self.say("")
        step = max(1, signal.rate_hz // 32)
        rows = np.arange(-signal.first_index % step, len(signal.motion), step)
        for curve, counts in zip(self.curves, signal.motion[rows].T, strict=True):
            curve.setData((rows - len(signal.motion)) / signal.rate_hz, counts)
        reach = 100 * max(1, np.ceil(np.abs(signal.motion).max() / 100))
        self.plotItem.setYRange(-reach, reach, padding=0.1)
        self.plotItem.getAxis("left").setTickSpacing(levels=[(reach, 0)])
