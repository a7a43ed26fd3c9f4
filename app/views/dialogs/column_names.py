"""A file's first rows, with a list above each column from which to name it."""

import math
from collections.abc import Sequence

from PyQt6.QtCore import Qt, pyqtSignal
from PyQt6.QtWidgets import QComboBox, QSpinBox, QTableWidget, QTableWidgetItem, QWidget

from ....montage import CHANNELS, WIRE_ORDER
from ...storage.disk import number
from ...storage.interpreting import key
from ...storage.recordings import FirstRows
from ..widgets import column, plain_label, set_why_not
from .form import form

_ORDERS = {
    "Standard, as Emotiv's programs write it": CHANNELS,
    "Wire, as CyKit and emokit write it": WIRE_ORDER,
}
_OTHER = "–"
_NAMES = (_OTHER, *CHANNELS, "Counter", "Time", "Marker", "Label")
_MOST_COLUMNS = 256


class ColumnNames(QWidget):
    changed = pyqtSignal()  # type: ignore[call-arg]

    def __init__(self, top: FirstRows, tried: str | None) -> None:
        super().__init__()
        self._own_names = top.names[:_MOST_COLUMNS]
        self.order = QComboBox()
        self.order.setPlaceholderText("Choose an order, or name each column below")
        for words, sensors in _ORDERS.items():
            self.order.addItem(f"{words}: {' '.join(sensors[:4])} …", sensors)
        self.first = QSpinBox()
        set_why_not(self.first, "Choose an order of the sensors first.")
        self.first.setRange(1, max(len(self._own_names) - len(CHANNELS) + 1, 1))
        self.first.setValue(_likely_first_sensor(top.rows) + 1)
        self.lists = [self._list(place) for place in range(len(self._own_names))]
        self._lacking = plain_label(role="muted", wrap=True)
        fields = form(("Order of the sensors", self.order), ("First sensor's column", self.first))
        layout = column(fields, self._table(top.rows), self._lacking)
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)
        self.order.currentIndexChanged.connect(self._use_order)
        self.first.valueChanged.connect(self._use_order)
        self._show_names(tried.split(",") if tried and "," in tried else self._own_names)

    @property
    def is_untouched(self) -> bool:
        return all(names.currentText() not in CHANNELS for names in self.lists)

    @property
    def is_complete(self) -> bool:
        return not self._fault()

    @property
    def channel_order(self) -> str:
        """Every column's name. One that the user has not named keeps the file's own."""
        names = []
        for chosen, own in zip(self._chosen(), self._own_names, strict=True):
            kept = "" if _listed(own) != _OTHER else own.replace(",", " ")
            names.append(kept if chosen == _OTHER else chosen)
        return ",".join(names)

    def _chosen(self) -> list[str]:
        return [names.currentText() for names in self.lists]

    def _list(self, place: int) -> QComboBox:
        names = QComboBox()
        names.addItems(_NAMES)
        names.setMaxVisibleItems(len(_NAMES))
        names.setAccessibleName(f"Column {place + 1}")
        names.currentIndexChanged.connect(self._tell)
        return names

    def _table(self, rows: Sequence[Sequence[str]]) -> QTableWidget:
        table = QTableWidget(1 + len(rows), len(self.lists))
        table.setAccessibleName("The file's first rows")
        table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        table.setSelectionMode(QTableWidget.SelectionMode.NoSelection)
        table.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        table.setHorizontalHeaderLabels(
            name or str(place) for place, name in enumerate(self._own_names, 1)
        )
        table.setVerticalHeaderLabels(["Name", *map(str, range(1, len(rows) + 1))])
        # Room for a sensor's name and the list's arrow, so that most columns show at once.
        width = self.fontMetrics().horizontalAdvance("FC5") + 62
        for place, names in enumerate(self.lists):
            table.setCellWidget(0, place, names)
            table.setColumnWidth(place, width)
        for line, cells in enumerate(rows, 1):
            for place, cell in enumerate(cells[: len(self.lists)]):
                table.setItem(line, place, QTableWidgetItem(_short(cell)))
        table.setMinimumSize(940, table.rowHeight(0) * (len(rows) + 3))
        return table

    def _use_order(self) -> None:
        if (sensors := self.order.currentData()) is None:
            return
        set_why_not(self.first, "")
        names = [_OTHER if name in CHANNELS else name for name in self._chosen()]
        first = self.first.value() - 1
        names[first : first + len(sensors)] = sensors
        self._show_names(names)

    def _show_names(self, names: Sequence[str]) -> None:
        for listed, name in zip(self.lists, names, strict=False):
            listed.setCurrentText(_listed(name))
        self._tell()

    def _fault(self) -> str:
        chosen = self._chosen()
        if twice := [name for name in CHANNELS if chosen.count(name) > 1]:
            return f"Named more than once: {', '.join(twice)}"
        if missing := [name for name in CHANNELS if name not in chosen]:
            return f"Not named yet: {', '.join(missing)}"
        return ""

    def _tell(self) -> None:
        self._lacking.setText(self._fault() or "All 14 sensors are named.")
        self.changed.emit()


def _listed(name: str) -> str:
    return next((listed for listed in _NAMES[1:] if listed.upper() == key(name)), _OTHER)


def _short(cell: str) -> str:
    value = number(cell)
    return f"{value:.6g}" if math.isfinite(value) and len(cell) > 7 else cell


def _likely_first_sensor(rows: Sequence[Sequence[str]]) -> int:
    """The first of the 14 adjacent columns that look most like EEG.

    EEG goes both up and down, whereas a counter or a clock mostly rises.
    """
    wavers = []
    for cells in zip(*rows, strict=False):
        values = [number(cell) for cell in cells]
        wavers.append(values != sorted(values))
    starts = range(max(len(wavers) - len(CHANNELS), 0) + 1)
    return max(starts, key=lambda start: sum(wavers[start : start + len(CHANNELS)]))
