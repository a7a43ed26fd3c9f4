"""Lists the LSL streams of EEG, for as long as it is open."""

from threading import Event, Thread

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QListWidget, QListWidgetItem, QPushButton, QWidget

from ....device.lsl import status
from ....device.lsl.channels import missing_sensors
from ....device.lsl.network import Network
from ....device.lsl.source import ANSWERS_S
from ....device.lsl.streams import LslStream
from ...engine.lsl_source import name_channels
from ..widgets import plain_label, set_why_not
from .form import Dialog

_LOOK_EVERY_S = 0.2


class StreamsDialog(Dialog):
    def __init__(self, parent: QWidget, network: Network) -> None:
        super().__init__(parent, "Use an LSL stream")
        self._shown: list[LslStream] = []
        self._chosen: LslStream | None = None
        self._search = search = _Search(network)
        self.list = QListWidget()
        self.list.setAccessibleName("LSL streams")
        self.list.setMinimumSize(520, 150)
        self.words = plain_label(wrap=True)
        self.words.setMinimumHeight(4 * self.words.fontMetrics().lineSpacing())
        self.words.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.fill(self.list, self.words, accept="Use it")
        self._use = next(b for b in self.findChildren(QPushButton) if b.isDefault())
        self.list.currentRowChanged.connect(self._explain)
        self.list.itemDoubleClicked.connect(self._use.click)
        self.follow_search(self._refresh, search.stop)
        self._explain()

    @property
    def address(self) -> str:
        return self._shown[self.list.currentRow()].address_among(self._shown)

    @property
    def _current(self) -> LslStream | None:
        row = self.list.currentRow()
        return self._shown[row] if 0 <= row < len(self._shown) else None

    def _refresh(self) -> None:
        streams = self._search.streams or []
        if streams != self._shown:
            chosen = self._chosen = self._current or self._chosen
            self._shown = streams
            self.list.clear()
            for stream in streams:
                rate = f"{stream.stated_hz:g} Hz" if stream.stated_hz else "no stated rate"
                facts = [stream.name, stream.host, f"{len(stream.labels)} channels", rate]
                if "#" in stream.address_among(streams):
                    facts.append(stream.address_among(streams).rpartition("#")[2])
                self.list.addItem(QListWidgetItem("  ·  ".join(facts)))
            # If the chosen one has gone, Enter must not take another in its place.
            if chosen:
                wanted = [chosen]
            else:
                usable = [stream for stream in streams if not _missing(stream)]
                wanted = usable or streams
            rows = [streams.index(stream) for stream in wanted if stream in streams]
            self.list.setCurrentRow(rows[0] if rows else -1)
        self._explain()

    def _explain(self) -> None:
        stream, search = self._current, self._search
        set_why_not(self._use, _why_not_use(stream))
        if stream is not None:
            link = status.no_epoc(stream, _missing(stream)) if _missing(stream) else None
        elif search.streams is None:
            link = status.LOOKING
        elif search.unreachable:
            link = status.unreachable(search.unreachable[0])
        else:
            link = None if self._shown else status.no_stream("", ())
        self.words.setText(f"{link.message} {link.remedy}" if link else "Pick the wearer's stream.")


class _Search:
    """Looks for streams on a thread, since a sender that does not answer would stall the window."""

    def __init__(self, network: Network) -> None:
        self.streams: list[LslStream] | None = None
        self.unreachable: list[str] = []
        self.stop = Event()
        Thread(target=self._run, args=[network], name="mindgauge-streams", daemon=True).start()

    def _run(self, network: Network) -> None:
        wait_s = ANSWERS_S
        while not self.stop.wait(wait_s):
            self.streams = [stream for stream in network.streams() if stream.is_eeg]
            self.unreachable, wait_s = network.unreachable(), _LOOK_EVERY_S


def _why_not_use(stream: LslStream | None) -> str:
    if stream is None:
        return "No stream is chosen."
    missing = _missing(stream)
    return f"This stream lacks {', '.join(missing)}." if missing else ""


def _missing(stream: LslStream) -> list[str]:
    return missing_sensors(name_channels(stream))
