"""The simulated wearer's workload, stress, eyes and faults."""

from collections.abc import Callable
from functools import partial

from PyQt6.QtWidgets import QWidget

from ....device.simulator.transmitter import MODELS
from ....device.simulator.wearer import SimulatedWearer
from ..choices import JumpSlider, Menu, MenuButton, TickMenu
from ..command_ids import Id
from ..context import Context
from ..widgets import STRETCH, action_button, plain_label, row

# Each fault sets one field of the wearer. Turning it off puts back the field's default.
FAULTS: dict[str, tuple[str, object]] = {
    "O2 loses contact": ("sensors_off", {"O2"}),
    "Headset on the desk": ("worn", False),
    "Mains hum": ("hum_uv", 400.0),
    "Clenched jaw": ("muscle_uv", 60.0),
    "Heavy movement": ("motion", 1.0),
    "5% of packets lost": ("packet_loss", 0.05),
    "Headset silent": ("silent", True),
    "Low battery": ("battery_percent", 8.0),
}
_MODEL_TITLES = {
    "epoc": "EPOC",
    "epoc-plus": "EPOC+",
    "epoc-x": "EPOC X",
    "epoc-x-older": "EPOC X, older firmware",
}
_STEP = 10
_NUDGES = {
    Id.MORE_WORKLOAD: ("workload", _STEP),
    Id.LESS_WORKLOAD: ("workload", -_STEP),
    Id.MORE_STRESS: ("stress", _STEP),
    Id.LESS_STRESS: ("stress", -_STEP),
}


class SimulatorBar(QWidget):
    def __init__(self, context: Context, simulate: Callable[[str], None]) -> None:
        super().__init__()
        self._context, self._simulate = context, simulate
        self._sliders = {
            name: JumpSlider(f"Simulated {name}", 100) for name in ("workload", "stress")
        }
        self._values = {name: plain_label() for name in self._sliders}
        self.faults = MenuButton(
            "Faults", context.actions[Id.FAULTS].toolTip(), self._list, TickMenu
        )
        self.model = MenuButton("Model", context.actions[Id.MODEL].toolTip(), self._list_models)
        layout = row(plain_label("SIMULATED WEARER", "heading"))
        layout.setContentsMargins(13, 0, 0, 0)
        for name, slider in self._sliders.items():
            slider.setFixedWidth(170)
            slider.valueChanged.connect(partial(self._set_percent, name))
            self._values[name].setFixedWidth(36)
            layout.addSpacing(14)
            layout.addLayout(row(plain_label(name.title(), "muted"), slider, self._values[name]))
        eyes = action_button(context.actions[Id.EYES_CLOSED])
        layout.addLayout(row(STRETCH, eyes, self.faults, self.model, spacing=6), 1)
        self.setLayout(layout)
        self.hide()
        why_not = self._why_no_simulator
        for id, (name, step) in _NUDGES.items():
            context.commands.add(id, partial(self._nudge, name, step), why_not)
        context.commands.add(Id.EYES_CLOSED, partial(self._toggle, "eyes_closed", True), why_not)
        context.commands.add(Id.FAULTS, self.faults.drop, why_not)
        context.commands.add(Id.MODEL, self.model.drop, lambda: why_not() or context.why_busy())
        self.model.follow(context.actions[Id.MODEL])

    def _why_no_simulator(self) -> str:
        return "This works only with the simulator." if self._wearer is None else ""

    @property
    def _wearer(self) -> SimulatedWearer | None:
        return self._context.feed.engine.source.wearer

    def refresh(self) -> None:
        context, wearer = self._context, self._wearer
        self.setVisible(wearer is not None)
        if wearer is None:
            return
        for name, slider in self._sliders.items():
            slider.show_value(round(100 * getattr(wearer, name)))
            self._values[name].setText(f"{slider.value()}%")
        context.actions[Id.EYES_CLOSED].setChecked(wearer.eyes_closed)
        context.actions[Id.EYES_CLOSED].setIconText(
            f"Eyes: {'closed' if wearer.eyes_closed else 'open'}"
        )
        count = sum(getattr(wearer, field) == value for field, value in FAULTS.values())
        self.faults.setText(f"Faults: {count or 'none'}")

    def _set_percent(self, name: str, percent: int) -> None:
        setattr(self._wearer, name, percent / 100)

    def _nudge(self, name: str, step: int) -> None:
        self._sliders[name].setValue(self._sliders[name].value() + step)

    def _toggle(self, field: str, value: object) -> None:
        is_set = getattr(self._wearer, field) == value
        setattr(self._wearer, field, getattr(SimulatedWearer(), field) if is_set else value)

    def _list_models(self, menu: Menu) -> None:
        source = self._context.feed.engine.source
        for name, mode in MODELS.items():
            menu.add(_MODEL_TITLES[name], partial(self._simulate, name), source.mode == mode)

    def _list(self, menu: Menu) -> None:
        for text, (field, value) in FAULTS.items():
            menu.add(
                text, partial(self._toggle, field, value), getattr(self._wearer, field) == value
            )
