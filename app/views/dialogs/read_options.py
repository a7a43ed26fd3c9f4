"""Asks for what a file leaves unsaid: what decrypts it, or its columns, unit and rate."""

from dataclasses import replace

from PyQt6.QtWidgets import QComboBox, QLineEdit, QPushButton, QWidget

from ...storage.recordings import UNITS, Doubt, FirstRows, Option, ReadOptions, Recording
from ..widgets import Item, plain_label, set_why_not
from .column_names import ColumnNames
from .form import Dialog, form

_FIELDS: dict[Option, str] = {
    "serial": "Serial number",
    "feature_report": "Feature report",
    "units": "The numbers are",
    "rate_hz": "Samples a second",
}
_QUESTIONS: dict[Option, str] = {
    "serial": (
        "A raw capture needs its dongle's serial number or, for an EPOC X from firmware 0x73F on, "
        "its feature report. The command “mindgauge doctor” prints both."
    ),
    "feature_report": "The command “mindgauge doctor” prints the right one.",
    "channel_order": (
        "The order depends on the program that wrote the file, and a wrong one gives wrong "
        "readings."
    ),
    "units": "Which does the program that wrote it use?",
    "rate_hz": "At which rate was it recorded?",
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


def as_warning(warning: str | Doubt) -> str:
    """A warning about the open file, with the way to correct an assumption."""
    if isinstance(warning, Doubt):
        return f"{warning} If that is wrong, choose “Open again with…” under File."
    return warning


def as_refusal(cause: str | Doubt) -> str:
    """Why a file that is not open cannot be used, with the way to settle a doubt."""
    return f"{cause} Open it, and you will be asked." if isinstance(cause, Doubt) else cause


class ReadOptionsDialog(Dialog):
    """Has a field for each option that is asked. With no `doubt`, each may be left as it is."""

    def __init__(
        self,
        parent: QWidget,
        message: str,
        asked: list[Option],
        tried: ReadOptions,
        first_rows: FirstRows | None,
        doubt: Doubt | None = None,
    ) -> None:
        super().__init__(parent, "Open a recording")
        self._tried, self._is_optional = tried, doubt is None
        self.serial = QLineEdit(tried.serial or "")
        self.feature_report = QLineEdit(tried.feature_report or "")
        self.units = _unit_list(doubt.units if doubt else (), tried.units)
        self.rate = _rate_list(tried.rate_hz)
        inputs: dict[Option, QWidget] = {
            "serial": self.serial,
            "feature_report": self.feature_report,
            "units": self.units,
            "rate_hz": self.rate,
        }
        words = plain_label(message, wrap=True)
        words.setMinimumWidth(440)
        items: list[Item] = [words, form(*((_FIELDS[option], inputs[option]) for option in asked))]
        self.columns = ColumnNames(first_rows, tried.channel_order) if first_rows else None
        if self.columns is not None:
            self.columns.changed.connect(self._allow_opening)
            items.append(self.columns)
        self.fill(*items, accept="Open")
        self.units.currentIndexChanged.connect(self._allow_opening)
        self._allow_opening()
        if in_doubt := [each for each in asked if doubt is None or each in doubt.options]:
            inputs[in_doubt[0]].setFocus()
        elif self.columns is not None:
            self.columns.order.setFocus()

    @classmethod
    def after(cls, parent: QWidget, doubt: Doubt, tried: ReadOptions) -> "ReadOptionsDialog":
        """Asks for what would mend a refusal."""
        message = f"{doubt} {_QUESTIONS[doubt.options[0]]}"
        # An earlier answer may be what is wrong, so it stays open to change.
        asked = [each for each in _FIELDS if each in doubt.options or getattr(tried, each)]
        return cls(parent, message, asked, tried, doubt.first_rows, doubt)

    @classmethod
    def again(cls, parent: QWidget, file: Recording, tried: ReadOptions) -> "ReadOptionsDialog":
        """Offers to correct what was assumed of a file that is open."""
        message = f"Change what is wrong about {file.path.name}. The file itself is left as it is."
        return cls(parent, message, open_to_change(file), tried, file.first_rows)

    @property
    def options(self) -> ReadOptions:
        order = self._tried.channel_order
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


def open_to_change(file: Recording) -> list[Option]:
    """Which of its units and its rate the user has a say in."""
    options: list[Option] = ["units", "rate_hz"]
    return [option for option in options if option not in file.settled]


def _unit_list(candidates: tuple[str, ...], tried: str | None) -> QComboBox:
    units = QComboBox()
    if candidates:
        units.setPlaceholderText("Choose a unit")
    else:
        units.addItem(_AS_FOUND, None)
    for name in candidates or UNITS:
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
