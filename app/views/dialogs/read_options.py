"""Asks for what a file leaves unsaid: what decrypts it, or its columns, unit and rate."""

import re
from dataclasses import replace

from PyQt6.QtWidgets import QComboBox, QLineEdit, QPushButton, QWidget

from ...storage.columns_in_doubt import ColumnsInDoubt
from ...storage.interpreting.units.microvolts import UnitsInDoubt
from ...storage.recording import UNITS, Recording
from ...storage.recordings import ReadOptions
from ..widgets import Item, plain_label, set_why_not
from .column_names import ColumnNames
from .form import Dialog, form

# The readers' messages name the flag that would settle the matter.
_FIELDS = {
    "--serial": "Serial number",
    "--feature-report": "Feature report",
    "--channel-order": "Channel order",
    "--units": "The numbers are",
    "--rate": "Samples a second",
}
_UNIT_WORDS = {
    "uV": "Microvolts: about 4200, or tens about zero",
    "mV": "Millivolts: about 4.2, or hundredths about zero",
    "V": "Volts: about 0.0042, or smaller still",
    "counts14": "14-bit counts: about 8200",
    "counts16": "16-bit counts: about 33000",
    "signed14": "Signed 14-bit counts about zero, as from an EPOC through emokit",
    "signed16": "Signed 16-bit counts about zero, from an EPOC+ or EPOC X",
}
_RATES_HZ = (128, 256, 125, 200, 250, 500, 512, 1000, 1024, 2048)
_AS_FOUND = "As the file suggests"
_FLAG_ADVICE = re.compile(r"\s*Give --(?:channel-order|units|rate)\b[^.\n]*\.?")


def options_named(message: str) -> list[str]:
    return [flag for flag in _FIELDS if flag in message]


def for_the_window(warnings: str) -> str:
    """Replace advice about a command-line flag with the menu command that does the same."""
    return _FLAG_ADVICE.sub(" If that is wrong, choose “Open again with…” under File.", warnings)


class ReadOptionsDialog(Dialog):
    def __init__(
        self,
        parent: QWidget,
        message: str,
        asked: list[str],
        tried: ReadOptions,
        doubt: Exception | None = None,
    ) -> None:
        super().__init__(parent, "Open a recording")
        self._tried = tried
        self._is_optional = "--units" in asked and not isinstance(doubt, UnitsInDoubt)
        self.serial = QLineEdit(tried.serial or "")
        self.feature_report = QLineEdit(tried.feature_report or "")
        self.order = QComboBox()
        self.order.setEditable(True)
        self.order.addItems(["standard", "wire"])
        self.order.setCurrentText(tried.channel_order or "")
        self.units = _unit_list(doubt, tried.units)
        self.rate = _rate_list(tried.rate_hz)
        inputs: dict[str, QWidget] = {
            "--serial": self.serial,
            "--feature-report": self.feature_report,
            "--channel-order": self.order,
            "--units": self.units,
            "--rate": self.rate,
        }
        words = plain_label(message, wrap=True)
        words.setMinimumWidth(440)
        self.columns = None
        if isinstance(doubt, ColumnsInDoubt):
            self.columns = ColumnNames(doubt, tried.channel_order)
            self.columns.changed.connect(self._allow_opening)
            asked = [flag for flag in asked if flag != "--channel-order"]
        fields = form(*((_FIELDS[flag], inputs[flag]) for flag in asked))
        items: list[Item] = [words, fields]
        if self.columns is not None:
            items.append(self.columns)
        self.fill(*items, accept="Open")
        self.units.currentIndexChanged.connect(self._allow_opening)
        self._allow_opening()
        if asked:
            inputs[asked[0]].setFocus()
        elif self.columns is not None:
            self.columns.order.setFocus()

    @classmethod
    def after(cls, parent: QWidget, refusal: Exception, tried: ReadOptions) -> "ReadOptionsDialog":
        """Asks for what the refusal names."""
        message, asked = str(refusal), options_named(str(refusal))
        if isinstance(refusal, ColumnsInDoubt):
            cause = _FLAG_ADVICE.sub("", message.splitlines()[0])
            message = (
                f"{cause} The order depends on the program that wrote the file, and a wrong one "
                "gives wrong readings."
            )
        elif isinstance(refusal, UnitsInDoubt):
            message = f"{_FLAG_ADVICE.sub('', message)} Which does the program that wrote it use?"
        for flag in asked:
            message = message.replace(f" with {flag}", " below").replace(flag, f"“{_FIELDS[flag]}”")
        return cls(parent, message, asked, tried, refusal)

    @classmethod
    def again(
        cls, parent: QWidget, file: Recording, tried: ReadOptions, doubt: ColumnsInDoubt | None
    ) -> "ReadOptionsDialog":
        """Offers to correct what was assumed of a file that is open."""
        message = f"Change what is wrong about {file.path.name}. The file itself is left as it is."
        states_rate = "EDF" in file.format or "BDF" in file.format
        asked = ["--units"] if states_rate else ["--units", "--rate"]
        return cls(parent, message, asked, tried, doubt)

    @property
    def options(self) -> ReadOptions:
        order = self.order.currentText().strip() or None
        if self.columns is not None and self.columns.is_complete:
            order = self.columns.channel_order
        return replace(
            self._tried,
            serial=self.serial.text().strip() or None,
            feature_report=self.feature_report.text().strip() or None,
            channel_order=order,
            units=self.units.currentData(),
            rate_hz=self.rate.currentData(),
        )

    def _allow_opening(self) -> None:
        for button in self.findChildren(QPushButton):
            if button.isDefault():
                set_why_not(button, self._why_not_open())

    def _why_not_open(self) -> str:
        if (columns := self.columns) is not None:
            left_as_found = self._is_optional and columns.is_untouched
            if not (columns.is_complete or left_as_found):
                return "Choose an order, or name each of the 14 sensors once."
        return "Choose what the numbers are first." if self.units.currentIndex() < 0 else ""


def _unit_list(doubt: Exception | None, tried: str | None) -> QComboBox:
    units = QComboBox()
    if isinstance(doubt, UnitsInDoubt):
        units.setPlaceholderText("Choose a unit")
    else:
        units.addItem(_AS_FOUND, None)
    names = doubt.candidates if isinstance(doubt, UnitsInDoubt) else UNITS
    for name in names:
        units.addItem(_UNIT_WORDS[name], name)
    if tried:
        units.setCurrentIndex(units.findData(tried))
    return units


def _rate_list(tried_hz: int | None) -> QComboBox:
    rates = QComboBox()
    rates.addItem(_AS_FOUND, None)
    for rate_hz in dict.fromkeys(filter(None, (*_RATES_HZ, tried_hz))):
        rates.addItem(str(rate_hz), rate_hz)
    if tried_hz:
        rates.setCurrentText(str(tried_hz))
    return rates
