"""The rows of the list: sorted by any column, filtered by any words, several selected."""

from pathlib import Path

from PyQt6.QtCore import QSortFilterProxyModel, Qt
from PyQt6.QtGui import QColor, QStandardItem, QStandardItemModel
from PyQt6.QtWidgets import QHeaderView, QTableView

from ...storage.datasets import natural_order
from ...storage.recordings import Listing
from ...time_text import clock_text
from ..dialogs.read_options import as_refusal
from ..theme import Colours
from ..widgets import plain_tip
from . import words
from .scan import Workload

_WIDTHS = {
    "Who": 110, "Scenario": 130, "When": 135, "Length": 65, "Kind": 160, "Mean": 145, "High": 55,
    "Signal": 115,
}  # fmt: skip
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
        self._places: dict[Path, int] = {}
        self._workloads: dict[Path, Workload] = {}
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
        self.sortByColumn(_COLUMNS.index("Who"), Qt.SortOrder.AscendingOrder)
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
        self.listings, self._filter.texts, self._places = [], [], {}

    def show_only(self, text: str) -> None:
        self._filter.wanted = text.casefold().split()
        self._filter.invalidateFilter()

    def select_newest(self) -> None:
        places = [self._filter.index(row, 0).data(_INDEX) for row in range(self.n_shown)]
        if places:
            self.selectRow(
                places.index(max(places, key=lambda n: str(self.listings[n].start or "")))
            )

    def show_listing(self, listing: Listing, folder: Path, is_running: bool) -> None:
        """Add its row, or bring the row that it has up to date."""
        name = words.with_parts(str(listing.path.relative_to(folder)), listing)
        fault = "" if is_running else as_refusal(listing.fault)
        signal, share = words.signal(listing)
        texts = {
            "Who": words.who(listing),
            "Scenario": listing.study,
            "When": words.when(listing),
            "Length": words.NOT_STATED if listing.fault else clock_text(listing.duration_s),
            "Kind": words.kind(listing, is_running),
            "Mean": "",
            "High": "",
            "Signal": signal,
            "File": name,
        }
        if fault:
            texts["File"] += f": {fault.removeprefix(listing.path.name).lstrip(': ')}"
        who, scenario = natural_order(texts["Who"]), natural_order(texts["Scenario"])
        when = str(listing.start or "")
        keys = {
            "Who": "\t".join((who, scenario, when)),
            "Scenario": "\t".join((scenario, who, when)),
            **{
                "When": when,
                "Length": listing.duration_s,
                "Signal": share,
                "Mean": -1.0,
                "High": -1.0,
            },
        }
        place = self._places.setdefault(listing.path, len(self.listings))
        if place == len(self.listings):
            self.listings.append(listing)
            self._filter.texts.append("")
        self.listings[place] = listing
        self._filter.texts[place] = " ".join([*texts.values(), listing.details.notes]).casefold()
        if place == self._rows.rowCount():
            self._rows.appendRow([QStandardItem() for _ in _COLUMNS])
        colour = self._colours.muted if fault or listing.excluded else self._colours.text
        for column, text in texts.items():
            item = self._fill(place, column, text, keys.get(column, text.casefold()))
            item.setForeground(QColor(self._colours.danger if is_running else colour))
        if workload := self._workloads.get(listing.path):
            self.show_workload(workload)

    def show_workload(self, workload: Workload) -> None:
        self._workloads[workload.path] = workload
        place, figures = self._places[workload.path], workload.figures
        mean = words.mean(figures, workload.wearers, self.listings[place])
        self._fill(place, "Mean", mean, figures.mean if figures.calibrated else -1.0)
        if (share := figures.high_share) is not None:
            self._fill(place, "High", f"{share:.0%}", share)

    def _fill(self, place: int, column: str, text: str, sort_key: object) -> QStandardItem:
        item = self._rows.item(place, _COLUMNS.index(column))
        assert item is not None
        item.setData(place, _INDEX)
        item.setText(" ".join(text.split()))
        item.setToolTip(plain_tip(text))
        item.setData(sort_key, _SORT_KEY)
        return item
