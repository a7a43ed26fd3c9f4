"""Lists the headsets on Bluetooth nearby. It searches only for as long as it is open."""

from contextlib import closing
from threading import Event, Thread

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QListWidget, QPushButton, QWidget

from ....device.bluetooth import status
from ....device.bluetooth.news import id_in
from ....device.bluetooth.pump_client import BluetoothPump
from ....device.pump.process import PumpLost
from ....device.source import DeviceError
from ....device.status import PUMP_LOST
from ..widgets import plain_label, set_why_not
from .form import Dialog

_PICK = (
    "Pick the wearer's headset. Another may be on somebody else's head, so if in doubt, switch "
    "yours off and see which one leaves the list."
)


class HeadsetsDialog(Dialog):
    """It marks no headset but the one that was used last: the choice is the user's."""

    def __init__(self, parent: QWidget, last_id: str, in_use: str = "") -> None:
        super().__init__(parent, "Connect by Bluetooth")
        self.headset_id = last_id
        """The one that is marked, or that was until it left the list."""
        self._shown: tuple[str, ...] = ()
        self._search = search = _Search()
        self.list = QListWidget()
        self.list.setAccessibleName("Headsets nearby")
        self.list.setMinimumSize(520, 150)
        self.words = plain_label(wrap=True)
        self.words.setMinimumHeight(4 * self.words.fontMetrics().lineSpacing())
        self.words.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.words.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        heading = f"{in_use} is connected. Other headsets nearby" if in_use else "Headsets nearby"
        self.fill(plain_label(heading, "muted"), self.list, self.words, accept="Connect")
        self._connect = next(b for b in self.findChildren(QPushButton) if b.isDefault())
        self.list.itemSelectionChanged.connect(self._take_choice)
        self.list.itemDoubleClicked.connect(self._connect.click)
        self.follow_search(self._refresh, search.stop)
        self._refresh()

    def _refresh(self) -> None:
        names, words = self._search.found
        if names != self._shown:
            self._shown = names
            self.list.blockSignals(True)
            self.list.clear()
            self.list.addItems(names)
            ids = list(map(id_in, names))
            self.list.setCurrentRow(ids.index(self.headset_id) if self.headset_id in ids else -1)
            self.list.blockSignals(False)
        self.words.setText(words)
        set_why_not(self._connect, "" if self.list.selectedItems() else "No headset is chosen.")

    def _take_choice(self) -> None:
        for item in self.list.selectedItems():
            self.headset_id = id_in(item.text())
        self._refresh()


class _Search:
    """Reads a pump of its own on a thread, since starting one would stall the window."""

    def __init__(self) -> None:
        self.found: tuple[tuple[str, ...], str] = (), status.LOOKING.message
        """The headsets' names, and what to say below them."""
        self.stop = Event()
        Thread(target=self._run, name="mindgauge-headsets", daemon=True).start()

    def _run(self) -> None:
        while not self.stop.is_set():
            try:
                self._read_pump()
            except PumpLost:
                self.found = (), f"{PUMP_LOST.message} {PUMP_LOST.remedy}"
                self.stop.wait(1)
            except DeviceError as error:
                self.found = (), str(error)
                return

    def _read_pump(self) -> None:
        with closing(BluetoothPump(self.stop)) as pump:
            while not self.stop.is_set():
                news = pump.read()
                link = status.trouble(news) or status.none_nearby(news)
                words = _PICK if news.nearby else f"{link.message} {link.remedy}"
                self.found = news.nearby, words
