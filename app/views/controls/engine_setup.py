"""Carries the settings to each engine: alert rules, radio delay and connections."""

from ...engine.alerts import AlertRules
from ...engine.connections import ConnectionSettings
from ...errors import InputError
from ...storage.settings import Settings
from ..context import Context


class EngineSetup:
    def __init__(self, context: Context) -> None:
        """What the command line asks for is never saved, and holds until its setting changes."""
        self._context = context
        self._requested = context.feed.session.request.connections
        self._saved = _connection_settings(context.settings)
        self._requested_delay_ms = context.feed.session.request.radio_delay_ms
        self._saved_delay_ms = context.settings.radio_delay_ms
        context.settings_changed.connect(self._follow_settings)
        context.feed_changed.connect(self._follow_feed)
        context.acted.connect(self._set_rules)

    def start(self) -> None:
        self._set_rules()
        if self._requested is None:
            self._reconnect()

    def _follow_feed(self) -> None:
        self._set_rules()
        self._reconnect()

    def _follow_settings(self) -> None:
        if self._context.settings.radio_delay_ms != self._saved_delay_ms:
            self._requested_delay_ms = None
        self._set_rules()
        if (saved := _connection_settings(self._context.settings)) != self._saved:
            self._saved, self._requested = saved, None
            self._reconnect()

    def _set_rules(self) -> None:
        settings, engine = self._context.settings, self._context.feed.engine
        requested_ms = self._requested_delay_ms
        delay_ms = settings.radio_delay_ms if requested_ms is None else requested_ms
        engine.radio_delay_s = delay_ms / 1000
        # A calibration or a study causes high and low workload on purpose, so it raises no alert.
        watching = not self._context.protocol_running
        engine.set_rules(
            AlertRules(
                high=settings.alert_high if watching else None,
                low=settings.alert_low if watching else None,
                duration_s=settings.alert_duration_s,
                hysteresis=settings.alert_hysteresis,
                battery_percent=settings.alert_battery_percent,
                trusted_only=not settings.alert_when_unchecked,
            )
        )

    def _reconnect(self) -> None:
        if self._context.main is not self._context:
            return  # a review must not take the main window's markers and ports
        notices, session = self._context.notices, self._context.feed.session
        notices.clear("connections")
        try:
            session.connect(self._requested or self._saved)
        except InputError as error:
            notices.warn("connections", f"UDP, serial and LSL are off. {error}")
            session.connect(ConnectionSettings())


def _connection_settings(settings: Settings) -> ConnectionSettings:
    return ConnectionSettings(
        udp_port=settings.udp_port,
        serial_port=settings.serial_port or None,
        serial_baud=settings.serial_baud,
        lsl_markers=settings.lsl_markers,
        lsl_outlets=settings.lsl_outlets,
    )
