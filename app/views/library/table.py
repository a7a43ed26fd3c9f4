"""The rows of the list: sorted by any column, filtered by any words, several selected."""

from pathlib import Path

from PyQt6.QtCore import QSortFilterProxyModel, Qt
from PyQt6.QtGui import QColor, QStandardItem, QStandardItemModel
from PyQt6.QtWidgets import QHeaderView, QTableView

from ...storage.recordings import Listing
from ...time_text import clock_text
from ..dialogs.read_options import as_refusal
from ..theme import Colours
from ..widgets import plain_tip
from . import words

_WIDTHS = {"Who": 120, "When": 135, "Length": 70, "Kind": 160, "Study": 130, "Signal": 130}
_COLUMNS = (*_WIDTHS, "File")
_SORT_KEY = Qt.ItemDataRole.UserRole
_INDEX = Qt.ItemDataRole.UserRole + 1


class _Filter(QSortFilterProxyModel):
    def __init__(self, parent: QTableView) -> None:
        super().__init__(parent)  # type: ignore[arg-type]
        self.texts: list[str] = []
        self.wanted: list[str] = []

    def filterAcceptsRow(self, source_row: int, source_parent: object) -> bool:
        return all(word in self.texts[source_row] for word in self.wanted)


class RecordingsTable(QTableView):
    def __init__(self, colours: Colours) -> None:
        super().__init__()
        self.listings: list[Listing] = []
        self._colours = colours
        self._rows = QStandardItemModel(0, len(_COLUMNS), self)  # type: ignore[call-overload]
        self._rows.setHorizontalHeaderLabels(_COLUMNS)
        self._filter = _Filter(self)
        self._filter.setSourceModel(self._rows)
        self._filter.setSortRole(_SORT_KEY)
        self.setModel(self._filter)
        self.setAccessibleName("Recordings")
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setEditTriggers(QTableView.EditTrigger.NoEditTriggers)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setSortingEnabled(True)
        self.sortByColumn(_COLUMNS.index("When"), Qt.SortOrder.DescendingOrder)
        across, down = self.horizontalHeader(), self.verticalHeader()
        assert across is not None and down is not None
        across.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        across.setSectionResizeMode(QHeaderView.ResizeMode.Interactive)
        across.setStretchLastSection(True)
        across.setHighlightSections(False)
        down.hide()
        for column, width in enumerate(_WIDTHS.values()):
            self.setColumnWidth(column, width)

    @property
    def n_shown(self) -> int:
        return self._filter.rowCount()

    @property
    def selected(self) -> list[Listing]:
        rows = sorted(each for each in self.selectedIndexes() if each.column() == 0)
        return [self.listings[row.data(_INDEX)] for row in rows]

    def empty(self) -> None:
        self._rows.setRowCount(0)
        self.listings, self._filter.texts = [], []

    def show_only(self, text: str) -> None:
        self._filter.wanted = text.casefold().split()
        self._filter.invalidateFilter()

    def add(self, listing: Listing, folder: Path, is_running: bool) -> None:
        name = words.with_parts(str(listing.path.relative_to(folder)), listing)
        fault = "" if is_running else as_refusal(listing.fault)
        signal, share = words.signal(listing)
        texts = {
            "Who": words.who(listing),
            "When": words.when(listing),
            "Length": words.NOT_STATED if listing.fault else clock_text(listing.duration_s),
            "Kind": words.kind(listing, is_running),
            "Study": listing.study,
            "Signal": signal,
            "File": name,
        }
        if fault:
            texts["File"] += f": {fault.removeprefix(listing.path.name).lstrip(': ')}"
        keys = {"When": str(listing.start or ""), "Length": listing.duration_s, "Signal": share}
        items = []
        for column, text in texts.items():
            item = QStandardItem(" ".join(text.split()))
            items.append(item)
            item.setData(keys.get(column, text.casefold()), _SORT_KEY)
            item.setData(len(self.listings), _INDEX)
            item.setToolTip(plain_tip(text))
            if is_running or fault:
                item.setForeground(QColor(self._colours.muted if fault else self._colours.danger))
        self.listings.append(listing)
        self._filter.texts.append(" ".join([*texts.values(), listing.details.notes]).casefold())
        self._rows.appendRow(items)
