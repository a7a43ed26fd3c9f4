"""Asks for what a file leaves unsaid: a dongle's serial number, or its columns' order."""

from dataclasses import replace

from PyQt6.QtWidgets import QComboBox, QLineEdit, QWidget

from ...storage.reading import ReadOptions
from ..widgets import plain_label
from .form import Dialog, form

# The readers' messages name the flag that would settle the matter.
_FIELDS = {"--serial": "Serial number", "--channel-order": "Channel order"}


def options_named(message: str) -> list[str]:
    return [flag for flag in _FIELDS if flag in message]


class ReadOptionsDialog(Dialog):
    def __init__(self, parent: QWidget, message: str, tried: ReadOptions) -> None:
        super().__init__(parent, "Open a recording")
        self._tried = tried
        self.serial = QLineEdit(tried.serial or "")
        self.order = QComboBox()
        self.order.setEditable(True)
        self.order.addItems(["standard", "wire"])
        self.order.setCurrentText(tried.channel_order or "")
        inputs: dict[str, QWidget] = {"--serial": self.serial, "--channel-order": self.order}
        asked = options_named(message)
        for flag in asked:
            message = message.replace(f" with {flag}", " below").replace(flag, f"“{_FIELDS[flag]}”")
        words = plain_label(message, wrap=True)
        words.setMinimumWidth(440)
        self.fill(words, form(*((_FIELDS[flag], inputs[flag]) for flag in asked)), accept="Open")
        inputs[asked[0]].setFocus()

    @property
    def options(self) -> ReadOptions:
        serial, order = self.serial.text().strip(), self.order.currentText().strip()
        return replace(self._tried, serial=serial or None, channel_order=order or None)
