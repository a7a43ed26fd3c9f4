"""The settings of alerts, marker keys and connections."""

from collections.abc import Callable

from PyQt6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFormLayout,
    QLineEdit,
    QSpinBox,
    QTabWidget,
    QWidget,
)

from ...engine.connections import DEFAULT_UDP_PORT
from ...storage.settings import LIMITS
from ..context import Context
from ..widgets import STRETCH, column, plain_label, set_tone, set_why_not
from .form import Dialog, form


class SettingsDialog(Dialog):
    def __init__(self, context: Context) -> None:
        super().__init__(context.window, "Settings")
        self._context = context
        self._values: dict[str, Callable[[], object]] = {}
        self._complaint = plain_label()
        set_tone(self._complaint, "danger")
        tabs = QTabWidget()
        for title, (fields, hint) in {
            "&Alerts": self._alerts(),
            "&Marker keys": self._markers(),
            "C&onnections": self._connections(),
        }.items():
            page = QWidget()
            layout = column(fields, plain_label(hint, "small", wrap=True), STRETCH, spacing=12)
            layout.setContentsMargins(4, 14, 4, 0)
            page.setLayout(layout)
            tabs.addTab(page, title)
        tabs.setMinimumWidth(460)
        self.fill(tabs, self._complaint, accept="Save")

    def accept(self) -> None:
        values = {name: value() for name, value in self._values.items()}
        high, low = values["alert_high"], values["alert_low"]
        if isinstance(high, int) and isinstance(low, int) and low >= high:
            self._complaint.setText("The low threshold must be below the high one.")
            return
        self._context.change(**values)
        super().accept()

    def _alerts(self) -> tuple[QFormLayout, str]:
        fields = form()
        self._add_optional(fields, "Workload stays above", "alert_high", 70)
        self._add_optional(fields, "Workload stays below", "alert_low", 20)
        self._add_number(fields, "For at least", "alert_duration_s", " s")
        self._add_number(fields, "Hysteresis", "alert_hysteresis", " points")
        self._add_tick(fields, "Also with an unchecked or unusable profile", "alert_when_unchecked")
        self._add_optional(fields, "Battery falls to", "alert_battery_percent", 15, "%")
        self._add_tick(fields, "Chime until an alert is acknowledged", "alert_sound")
        return fields, (
            "An alert ends when the reading comes back across its threshold by the hysteresis. "
            "Lost contact, a lost link and a failing disk always raise an alert."
        )

    def _markers(self) -> tuple[QFormLayout, str]:
        settings = self._context.settings
        labels = [QLineEdit(label) for label in settings.marker_labels]
        interval = QLineEdit(settings.interval_label)
        interval.setPlaceholderText("interval")
        for key, label in enumerate(labels, 1):
            label.setPlaceholderText(str(key))
        self._values["marker_labels"] = lambda: tuple(label.text().strip() for label in labels)
        self._values["interval_label"] = lambda: interval.text().strip()
        keys = ((f"Key {key}", label) for key, label in enumerate(labels, 1))
        fields = form(*keys, ("Interval", interval))
        fields.setVerticalSpacing(3)
        return fields, "Each key writes its text as a marker. I starts and ends an interval."

    def _connections(self) -> tuple[QFormLayout, str]:
        from serial.tools.list_ports import comports

        fields = form()
        self._add_optional(fields, "Markers from UDP port", "udp_port", DEFAULT_UDP_PORT)
        port = QComboBox()
        port.setEditable(True)
        port.addItems(["", *(found.device for found in comports())])
        port.setCurrentText(self._context.settings.serial_port)
        port.setAccessibleName("Markers from serial port")
        if entry := port.lineEdit():
            entry.setPlaceholderText("off")
        fields.addRow(port.accessibleName(), port)
        self._values["serial_port"] = lambda: port.currentText().strip()
        self._add_number(fields, "Serial speed", "serial_baud", " baud")
        self._add_tick(fields, "Take markers from LSL", "lsl_markers")
        self._add_tick(fields, "Send EEG, markers and the gauge to LSL", "lsl_outlets")
        self._add_number(fields, "Radio delay", "radio_delay_ms", " ms")
        return fields, (
            "UDP listens on this computer only. LSL can be seen by the whole local network. "
            "Markers move later by the radio delay; leave it at 0 unless you have measured it."
        )

    def _spin_box(self, setting: str, label: str, unit: str, usual: int = 0) -> QSpinBox:
        box, value = QSpinBox(), getattr(self._context.settings, setting)
        box.setRange(*LIMITS[setting])
        box.setValue(usual if value is None else value)
        box.setSuffix(unit)
        box.setAccessibleName(label)
        return box

    def _add_number(self, fields: QFormLayout, label: str, setting: str, unit: str) -> None:
        box = self._spin_box(setting, label, unit)
        fields.addRow(label, box)
        self._values[setting] = box.value

    def _add_optional(
        self, fields: QFormLayout, label: str, setting: str, usual: int, unit: str = ""
    ) -> None:
        tick, box = QCheckBox(label), self._spin_box(setting, label, unit, usual)
        tick.setChecked(getattr(self._context.settings, setting) is not None)
        reason = f"Tick “{label}” first."
        set_why_not(box, "" if tick.isChecked() else reason)
        tick.toggled.connect(lambda ticked: set_why_not(box, "" if ticked else reason))
        fields.addRow(tick, box)
        self._values[setting] = lambda: box.value() if tick.isChecked() else None

    def _add_tick(self, fields: QFormLayout, label: str, setting: str) -> None:
        tick = QCheckBox(label)
        tick.setChecked(getattr(self._context.settings, setting))
        fields.addRow(tick)
        self._values[setting] = tick.isChecked
