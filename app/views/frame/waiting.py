"""The first screen: how far the link to the headset has come, and what to do next."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QIcon
from PyQt6.QtWidgets import QPushButton, QWidget

from ....device.source import LinkState, LinkStatus
from ....resources import FOLDER
from ..command_ids import Id
from ..commands import key_text
from ..context import Context
from ..widgets import STRETCH, Card, column, menu_text, plain_label, row, set_tone

_STAGES = {
    LinkState.NO_DONGLE: (0, "Waiting for the dongle"),
    LinkState.SEVERAL_DONGLES: (0, "Which dongle?"),
    LinkState.NO_ADAPTER: (0, "No Bluetooth adapter"),
    LinkState.BLUETOOTH_OFF: (0, "Bluetooth is off"),
    LinkState.PUMP_LOST: (0, "Starting again"),
    LinkState.NO_PERMISSION: (1, "The dongle cannot be opened"),
    LinkState.NO_HEADSET: (2, "Looking for the headset"),
    LinkState.SEVERAL_HEADSETS: (2, "Which headset?"),
    LinkState.SILENT: (2, "Waiting for the headset"),
    LinkState.UNDECODABLE: (3, "The data cannot be decoded"),
    LinkState.UNSUPPORTED: (3, "This headset is not an EPOC"),
    LinkState.NO_STREAM: (0, "Waiting for an LSL stream"),
    LinkState.SEVERAL_STREAMS: (0, "Which LSL stream?"),
    LinkState.STREAMING: (4, "Connected"),
}


@dataclass(frozen=True)
class _Way:
    """How the screen words one way of connecting."""

    steps: tuple[str, str, str, str]
    first_title: str
    stages: dict[LinkState, tuple[int, str]]
    """For each state, the number of steps that are done, and the title."""
    buttons: dict[Id, str]


_DONGLE = _Way(
    ("Dongle", "Access", "Headset", "Signal"),
    "Looking for the dongle",
    _STAGES,
    {Id.BLUETOOTH: "Connect by Bluetooth"},
)
_WAYS = {
    "bluetooth": _Way(
        ("Bluetooth", "Access", "Headset", "Signal"),
        "Starting Bluetooth",
        _STAGES | {LinkState.NO_PERMISSION: (1, "Bluetooth is not allowed")},
        {Id.BLUETOOTH: "Pick a headset…", Id.DONGLE: "Connect by the dongle"},
    ),
    "lsl": _Way(
        ("Stream", "Channels", "Signal", ""),
        "Looking for LSL streams",
        _STAGES
        | {
            LinkState.UNSUPPORTED: (1, "This stream cannot be used"),
            LinkState.SILENT: (2, "Waiting for samples"),
        },
        {},
    ),
}
_OFFERS = {
    Id.SIMULATOR: "Try the simulator",
    Id.LIBRARY: "Your recordings",
    Id.OPEN: "Open a recording",
    Id.LSL: "Use an LSL stream",
}


class WaitingScreen(QWidget):
    def __init__(self, context: Context, pick_dongle: Callable[[str], None]) -> None:
        super().__init__()
        self._context, self._pick_dongle = context, pick_dongle
        self._shown: tuple[LinkStatus | None, str, str] | None = None
        self.title = plain_label(role="title")
        self.message = plain_label(role="strong", wrap=True)
        self.remedy = plain_label(wrap=True)
        self.remedy.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.steps = [plain_label(role="muted") for _ in _DONGLE.steps]
        self.dongles: list[QPushButton] = []
        self.streams = self._button(Id.LSL, "Pick a stream…")
        self.streams.hide()
        self.ways = {command: self._button(command) for command in (Id.BLUETOOTH, Id.DONGLE)}
        self._dongle_list = column(self.streams)
        icon = plain_label()
        icon.setPixmap(QIcon(str(FOLDER / "mindgauge.svg")).pixmap(64, 64))
        head = row(
            icon, column(self.title, row(*self.steps, STRETCH, spacing=22), spacing=4), spacing=16
        )
        head.setStretch(1, 1)
        words, ways = column(self.message, self.remedy), row(*self.ways.values())
        inside = column(head, words, self._dongle_list, ways, spacing=22)
        inside.setContentsMargins(30, 28, 30, 28)
        card = Card("Connection")
        card.setLayout(inside)
        card.setFixedWidth(640)
        offers = row(*(self._button(command, text) for command, text in _OFFERS.items()))
        below = column(plain_label("No headset at hand?", "muted"), offers)
        self.setLayout(row(STRETCH, column(STRETCH, card, below, STRETCH, spacing=18), STRETCH))

    def refresh(self) -> None:
        feed = self._context.feed
        link, failure = feed.snapshot.link, feed.snapshot.failure
        kind = feed.engine.source.kind
        if (link, failure, kind) == self._shown:
            return
        self._shown = (link, failure, kind)
        way = _WAYS.get(kind, _DONGLE)
        done, title = way.stages[link.state] if link else (0, way.first_title)
        self.title.setText("No signal" if failure else title)
        self.message.setText(failure or (link.message if link else ""))
        self.remedy.setText(link.remedy if link and not failure else "")
        for index, (label, step) in enumerate(zip(self.steps, way.steps, strict=True)):
            if index < done:
                sign, tone = "✓", "good"
            elif index == done:
                sign, tone = "●", "warning"
            else:
                sign, tone = "○", ""
            label.setText(f"{sign} {step}")
            label.setVisible(bool(step) and not failure)
            set_tone(label, tone)
        for command, button in self.ways.items():
            button.setText(way.buttons.get(command, ""))
            button.setVisible(command in way.buttons)
        self._offer_dongles(link.serials if link and way is _DONGLE else ())
        self.streams.setVisible(feed.is_lsl and bool(failure or (link and link.serials)))

    def _button(self, command: Id, text: str = "") -> QPushButton:
        action, button = self._context.actions[command], QPushButton(text)
        button.setToolTip(key_text(action))
        button.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # or a later space bar would press it
        button.clicked.connect(action.trigger)
        return button

    def _offer_dongles(self, serials: tuple[str, ...]) -> None:
        for button in self.dongles:
            button.hide()
            button.deleteLater()
        self.dongles = [QPushButton(f"Use {menu_text(serial)}") for serial in serials]
        for button, serial in zip(self.dongles, serials, strict=True):
            button.setAutoDefault(True)  # so that Enter presses it
            button.clicked.connect(partial(self._pick, serial))
            self._dongle_list.addWidget(button)

    def _pick(self, serial: str, _checked: bool) -> None:
        self._pick_dongle(serial)
