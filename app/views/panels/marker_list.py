"""The markers as a table, to jump by and to edit."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from PyQt6.QtCore import QAbstractTableModel, QItemSelection, QModelIndex, Qt, pyqtSignal
from PyQt6.QtGui import QPainter, QPaintEvent
from PyQt6.QtWidgets import QAbstractItemView, QHeaderView, QTableView

from ...storage.markers import Marker
from ...time_text import clock_text, moment_text
from .. import theme
from ..command_ids import Id
from ..context import Context
from ..drawing import CENTRE, LEFT
from ..labelling.stretches import block_of, is_phase, is_tasks_own, name_of, tint_of
from ..widgets import plain_tip

_COLUMNS = ("Time", "Length (s)", "Marker")
_ROOT = QModelIndex()


class MarkerTable(QAbstractTableModel):
    markers: Sequence[Marker] = ()
    zero: datetime | None = None

    def rowCount(self, parent: QModelIndex = _ROOT) -> int:
        return len(self.markers)

    def columnCount(self, parent: QModelIndex = _ROOT) -> int:
        return len(_COLUMNS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if orientation is Qt.Orientation.Horizontal and role == Qt.ItemDataRole.DisplayRole:
            return _COLUMNS[section]
        return None

    def data(self, index: QModelIndex, role: int = 0) -> Any:
        marker = self.markers[index.row()]
        if role == Qt.ItemDataRole.ToolTipRole:
            return plain_tip(marker.text[:1000])
        if role == Qt.ItemDataRole.DecorationRole and index.column() == 2 and block_of(marker):
            return theme.colour(tint_of(marker))
        if role != Qt.ItemDataRole.DisplayRole:
            return None
        length = f"{marker.duration_s:.3f}" if marker.duration_s else ""
        time = (
            moment_text(marker.onset_s, self.zero) if self.zero else clock_text(marker.onset_s, 3)
        )
        cells = (time, length, "Phase: " * is_phase(marker) + name_of(marker))
        return cells[index.column()]


class MarkerList(QTableView):
    picked = pyqtSignal(Marker)  # type: ignore[call-arg]
    chosen_changed = pyqtSignal()  # type: ignore[call-arg]

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self._table = MarkerTable(self)
        self._listed_from: tuple[object, bool] = (None, False)
        self.setModel(self._table)
        self.setAccessibleName("Markers")
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        rows, columns = self.verticalHeader(), self.horizontalHeader()
        assert rows is not None and columns is not None
        rows.hide()
        rows.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        rows.setDefaultSectionSize(22)
        columns.setStretchLastSection(True)
        columns.setHighlightSections(False)
        columns.setDefaultAlignment(LEFT)
        context.commands.add(
            Id.TASK_MARKERS, lambda: context.change(task_markers=not context.settings.task_markers)
        )
        context.actions[Id.TASK_MARKERS].setChecked(context.settings.task_markers)
        context.feed_changed.connect(lambda: self.choose(None))
        for signal in (self.clicked, self.activated):
            signal.connect(lambda index: self.picked.emit(self._table.markers[index.row()]))

    @property
    def chosen(self) -> Marker | None:
        rows = self.selectedIndexes()
        return self._table.markers[rows[0].row()] if rows else None

    def listed(self) -> Sequence[Marker]:
        """Without the tasks' own, unless the user has asked for them."""
        self.refresh()
        return self._table.markers

    def choose(self, marker: Marker | None) -> None:
        self.refresh()
        if marker in self._table.markers:
            self.selectRow(self._table.markers.index(marker))
        else:
            self.clearSelection()
        self.chosen_changed.emit()

    def selectionChanged(self, selected: QItemSelection, deselected: QItemSelection) -> None:
        super().selectionChanged(selected, deselected)
        self.chosen_changed.emit()

    def refresh(self) -> None:
        feed = self._context.feed
        markers, chosen = feed.all_markers(), self.chosen
        with_tasks = self._context.settings.task_markers
        if markers is self._listed_from[0] and with_tasks == self._listed_from[1]:
            return
        self._listed_from = markers, with_tasks
        bar = self.verticalScrollBar()
        follows = feed.is_live and bar is not None and bar.value() == bar.maximum()
        self._table.beginResetModel()
        self._table.markers = [m for m in markers if with_tasks or not is_tasks_own(m)]
        self._table.zero = feed.zero
        self._table.endResetModel()
        if chosen is not None:
            self.choose(chosen)
        if follows:
            self.scrollToBottom()

    def paintEvent(self, event: QPaintEvent | None) -> None:
        super().paintEvent(event)
        if not self._table.markers and (viewport := self.viewport()):
            with QPainter(viewport) as painter:
                painter.setPen(theme.colour("muted"))
                painter.drawText(viewport.rect(), CENTRE, "No markers yet. Press M, T or 1 to 9.")
