"""The two layouts, Signal and Shift, over the timeline that they share."""

from PyQt6.QtCore import QByteArray, Qt
from PyQt6.QtWidgets import QApplication, QSplitter, QWidget

from ..command_ids import Id
from ..context import Context
from ..panels.analysis import AnalysisPanel
from ..panels.contact import ContactPanel
from ..panels.gauge import GaugePanel
from ..panels.timeline import TimelinePanel
from ..panels.traces import TracesPanel
from ..widgets import column
from .shift import ShiftView


class MonitorPage(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self.shift = ShiftView(context, 14, buttons=True)
        self.traces = TracesPanel(context)
        self.analysis = AnalysisPanel(context)
        self.gauge = GaugePanel(context, buttons=True)
        self.contact = ContactPanel(context, lambda: self.traces.crossed_out)
        self.timeline = TimelinePanel(context)
        down, across = Qt.Orientation.Vertical, Qt.Orientation.Horizontal
        left = _split(down, {self.traces: 66, self.analysis: 34})
        right = _split(down, {self.gauge: 56, self.contact: 44})
        self._signal = _split(across, {left: 72, right: 28})
        upper = QWidget()
        upper.setLayout(column(self._signal, self.shift))
        whole = _split(down, {upper: 84, self.timeline: 16})
        self._splitters = (left, right, self._signal, whole)
        for splitter, state in zip(self._splitters, context.settings.splitters, strict=False):
            splitter.restoreState(QByteArray.fromHex(state.encode()))
        self.setLayout(column(whole))
        context.commands.add(
            Id.SHIFT_LAYOUT, lambda: context.change(shift_layout=not context.settings.shift_layout)
        )
        context.settings_changed.connect(self._show_layout)
        self._show_layout()

    def _show_layout(self) -> None:
        """The one goes before the other comes, or the window would grow to hold both."""
        is_shift = self._context.settings.shift_layout
        gone, chosen = (self._signal, self.shift) if is_shift else (self.shift, self._signal)
        if QApplication.focusWidget() in gone.findChildren(QWidget):
            self.setFocus()  # Qt would pass it to a button, for a stray space to press
        gone.hide()
        chosen.show()
        self.timeline.legend.setVisible(not is_shift)
        self._context.actions[Id.SHIFT_LAYOUT].setChecked(is_shift)

    def splitter_states(self) -> tuple[str, ...]:
        return tuple(splitter.saveState().toHex().data().decode() for splitter in self._splitters)


def _split(direction: Qt.Orientation, percents: dict[QWidget, int]) -> QSplitter:
    splitter = QSplitter(direction)
    splitter.setHandleWidth(6)
    splitter.setChildrenCollapsible(False)
    for panel in percents:
        splitter.addWidget(panel)
    splitter.setSizes([100 * percent for percent in percents.values()])  # Qt keeps the proportions
    return splitter
