"""What the window remembers from one run to the next, in settings.json."""

import json
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from typing import Any

from ...device.bluetooth.news import HEADSET_ID
from ...montage import CHANNELS
from ..errors import InputError
from .disk.atomic import write_atomically
from .disk.folders import settings_folder
from .disk.tables import read_text

VERSION = 1
SCALES_UV = (10, 20, 50, 100, 200, 500, 1000)
SPANS_S = (2, 5, 10, 20, 30, 60)
N_MARKER_KEYS = 9
LIMITS = {
    "alert_high": (1, 100),
    "alert_low": (0, 99),
    "alert_duration_s": (1, 3600),
    "alert_hysteresis": (0, 50),
    "alert_battery_percent": (1, 99),
    "rating_reminder_min": (1, 120),
    "udp_port": (1024, 65535),
    "serial_baud": (50, 4_000_000),
    "radio_delay_ms": (0, 1000),
}


@dataclass(frozen=True)
class Settings:
    """None switches an alert or a connection off, and "" takes the usual choice."""

    theme: str = "dark"
    wearer: str = ""
    bluetooth_id: str = ""
    """The headset that was last chosen by Bluetooth, or "" for the dongle."""
    recordings_folder: str = ""
    opened_folder: str = ""
    bids_folder: str = ""
    marker_labels: tuple[str, ...] = ("",) * N_MARKER_KEYS
    interval_label: str = ""
    recent_studies: tuple[str, ...] = ()
    study_folders: dict[str, str] = field(default_factory=dict)
    """Where each study's recordings go, by its title."""
    scenarios: dict[str, list[str]] = field(default_factory=dict)
    """Each scenario's phases, in order, by its name."""

    rating_reminder_min: int | None = None
    offer_tlx: bool = True

    shift_layout: bool = False
    task_markers: bool = False
    """Whether the list of markers has the tasks' own too."""
    scale_uv: int = 100
    span_s: int = 10
    filtered: bool = True
    hidden_channels: tuple[str, ...] = ()
    narrow_bands: bool = True
    tab: str = "bands"
    geometry: str = ""
    splitters: tuple[str, ...] = ()

    alert_high: int | None = 70
    alert_low: int | None = None
    alert_duration_s: int = 30
    alert_hysteresis: int = 10
    alert_battery_percent: int | None = 15
    alert_sound: bool = False
    alert_when_unchecked: bool = False

    udp_port: int | None = None
    serial_port: str = ""
    serial_baud: int = 115200
    lsl_markers: bool = False
    lsl_outlets: bool = False
    radio_delay_ms: int = 0

    @property
    def headset_source(self) -> str:
        """The SOURCE that reaches the user's headset."""
        return f"bluetooth:{self.bluetooth_id}" if self.bluetooth_id else "headset"


_DEFAULTS = asdict(Settings())
_SWITCHABLE = (
    "alert_high",
    "alert_low",
    "alert_battery_percent",
    "udp_port",
    "rating_reminder_min",
)
_RULES: dict[str, Callable[[Any], bool]] = {
    "theme": lambda name: name in ("dark", "light"),
    "bluetooth_id": lambda text: not text or bool(re.fullmatch(HEADSET_ID, text)),
    "marker_labels": lambda labels: len(labels) == N_MARKER_KEYS,
    "study_folders": lambda folders: all(map(_is_text, folders.values())),
    "scenarios": lambda scenarios: all(map(_is_scenario, scenarios.items())),
    "scale_uv": lambda scale: scale in SCALES_UV,
    "span_s": lambda span: span in SPANS_S,
    "hidden_channels": lambda names: set(names) < set(CHANNELS),
}


class SettingsFile:
    def __init__(self) -> None:
        self.path = settings_folder() / "settings.json"
        self._is_newer = False

    def load(self) -> tuple[Settings, str]:
        """The settings, and a notice for the user if any had to fall back to its default."""
        settings, notice = self._read()
        return settings, self._set_aside(notice) if notice and not self._is_newer else notice

    def peek(self) -> Settings:
        """The settings. A damaged file stays in place, so that `load` can tell the user."""
        return self._read()[0]

    def _read(self) -> tuple[Settings, str]:
        try:
            if not self.path.exists():
                return Settings(), ""
            stored = json.loads(read_text(self.path))
            self._is_newer = stored["version"] > VERSION
        except (InputError, OSError, ValueError, TypeError, KeyError, RecursionError):
            return Settings(), "The settings were damaged, and have been reset."
        if self._is_newer:
            return Settings(), (
                f"{self.path} is from a newer Mindgauge, so the defaults are used and changes "
                "are not saved. Update Mindgauge, or delete that file."
            )
        values = {k: tuple(v) if isinstance(v, list) else v for k, v in stored.items()}
        known: dict[str, Any] = {name: values[name] for name in _DEFAULTS if name in values}
        damaged = [name for name, value in known.items() if not _is_sound(name, value)]
        settings = Settings(**{k: v for k, v in known.items() if k not in damaged})
        if damaged:
            return settings, f"Damaged settings were reset: {', '.join(damaged)}."
        return settings, ""

    def save(self, settings: Settings) -> None:
        if not self._is_newer:
            content = json.dumps({"version": VERSION, **asdict(settings)}, indent=2)
            write_atomically(self.path, content.encode())

    def _set_aside(self, notice: str) -> str:
        with suppress(OSError):
            kept = self.path.replace(self.path.with_name("settings.damaged.json"))
            return f"{notice} The old file is {kept}."
        return notice


def _is_text(value: object) -> bool:
    return isinstance(value, str) and "\0" not in value


def _is_scenario(item: tuple[str, object]) -> bool:
    name, phases = item
    return isinstance(phases, list) and all(_is_text(text) and text for text in (name, *phases))


def _is_sound(name: str, value: object) -> bool:
    if value is None:
        return name in _SWITCHABLE
    if name in LIMITS:
        return type(value) is int and LIMITS[name][0] <= value <= LIMITS[name][1]
    if type(value) is not type(_DEFAULTS[name]):
        return False
    if isinstance(value, str | tuple):
        texts = value if isinstance(value, tuple) else (value,)
        if not all(map(_is_text, texts)):
            return False
    return name not in _RULES or _RULES[name](value)
