"""Bluetooth, through bleak. It only reads and subscribes, and never writes to a headset.

Only the pump imports this: on Windows, bleak hangs in a process that has a window.
"""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from bleak import BleakAdapter, BleakClient, BleakScanner
from bleak.backends.device import BLEDevice
from bleak.backends.scanner import AdvertisementData
from bleak.exc import BleakBluetoothNotAvailableError, BleakDBusError
from bleak.exc import BleakBluetoothNotAvailableReason as Reason

from ..clock import now
from ..feature_report import HeadsetFacts
from .news import News, Notification, Phase, id_in

_SERVICE, _EEG, _MOTION, _SETTINGS_IN_USE = (
    f"8107{short}-9f3d-11e3-a9dc-0002a5d5c51b" for short in ("2f40", "2f41", "2f42", "2f44")
)
_FIRMWARE, _SOFTWARE = (f"0000{short}-0000-1000-8000-00805f9b34fb" for short in ("2a26", "2a28"))

ROUND_S = 3.0
"""A search starts afresh this often, since a system may report each headset only once in it."""
_BATCH_S, _IDLE_S = 0.022, 0.1
_RETRY_S = 1.0
_BONDING_S = 3.0
"""On Linux a headset may ask to bond, and refuse to be read until that is done."""
_STEP_S = 30.0
_SILENT_S = 5.0

_PHASE_OF_REASON = {
    Reason.POWERED_OFF: Phase.SWITCHED_OFF,
    Reason.DENIED_BY_USER: Phase.DENIED,
    Reason.DENIED_BY_SYSTEM: Phase.DENIED,
    Reason.DENIED_BY_UNKNOWN: Phase.DENIED,
}
_NO_SERVICE = "org.freedesktop.DBus.Error.ServiceUnknown"
_PHASE_OF_DBUS_ERROR = {
    "org.bluez.Error.NotReady": Phase.SWITCHED_OFF,
    "org.bluez.Error.NotAuthorized": Phase.DENIED,
    "org.freedesktop.DBus.Error.AccessDenied": Phase.DENIED,
}


class Radio:
    """Lists the headsets nearby. Once one is wanted, it keeps connecting to that one alone."""

    def __init__(self, tell: Callable[[News], object]) -> None:
        self.wanted = ""
        self._tell = tell
        self._phase, self._cause = Phase.STARTING, ""
        self._headset: HeadsetFacts | None = None
        self._heard: dict[str, tuple[float, BLEDevice]] = {}
        """By name, when each headset was last heard."""
        self._notifications: list[Notification] = []
        self._last_arrival_s = 0.0

    async def keep_telling(self) -> None:
        """This shares a thread with bleak, so the news stops if that hangs."""
        while True:
            # Timed before the wait, so that a stall in it is never taken for silence.
            until_s = now()
            await asyncio.sleep(_BATCH_S if self._headset else _IDLE_S)
            self._send(until_s)

    async def keep_connecting(self) -> None:
        while True:
            try:
                device = await self._search()
            except Exception as error:  # each system fails in its own way
                self._heard.clear()
                self._enter(_phase_after(error), _words_of(error))
                await asyncio.sleep(_RETRY_S)
                continue
            if device is None:
                self._enter(Phase.SEARCHING)
                continue
            try:
                await self._listen(device, is_retry=self._phase is Phase.REFUSED)
            except Exception as error:
                self._enter(Phase.REFUSED, _words_of(error))
                await asyncio.sleep(_RETRY_S)
            self._heard.clear()

    async def _search(self) -> BLEDevice | None:
        """One round, which ends early if the wanted headset is there."""
        async with asyncio.timeout(_STEP_S), BleakScanner(self._on_advertisement):
            if self.wanted:
                # The system keeps a headset connected after a pump has crashed, and then it does
                # not advertise.
                with suppress(Exception):
                    adapter = await BleakAdapter.get()
                    for device in await adapter.get_connected_devices([_SERVICE]):
                        if id_in(device.name) == self.wanted:
                            return device
            end_s = now() + ROUND_S
            while now() < end_s:
                for name, (_, device) in self._heard.items():
                    if id_in(name) == self.wanted:
                        return device
                await asyncio.sleep(_IDLE_S)
        return None

    def _on_advertisement(self, device: BLEDevice, advertisement: AdvertisementData) -> None:
        name = advertisement.local_name or device.name or ""
        if id_in(name):
            self._heard[name.strip(" \0")] = now(), device

    async def _listen(self, device: BLEDevice, is_retry: bool) -> None:
        """Pass on notifications until the headset goes, or falls silent."""
        if not is_retry:
            self._enter(Phase.CONNECTING)
        async with BleakClient(device, timeout=_STEP_S) as client:
            async with asyncio.timeout(_STEP_S):
                await asyncio.sleep(_BONDING_S if is_retry else 0)
                headset = await self._describe(client, may_fail=is_retry)
                await client.start_notify(_EEG, partial(self._on_notification, headset, False))
                with suppress(Exception):  # only an EPOC+ sends motion by itself
                    on_motion = partial(self._on_notification, headset, True)
                    await client.start_notify(_MOTION, on_motion)
            self._last_arrival_s = now()
            while client.is_connected and now() - self._last_arrival_s < _SILENT_S:
                await asyncio.sleep(_IDLE_S)
            if self._headset is None:
                raise ConnectionError("it sends nothing")
            self._enter(Phase.DISCONNECTED)

    async def _describe(self, client: BleakClient, may_fail: bool) -> HeadsetFacts:
        async def read(uuid: str) -> bytes:
            if not client.services.get_characteristic(uuid):
                return b""
            try:
                return bytes(await client.read_gatt_char(uuid))
            except Exception:
                if may_fail:  # most keys need only the id
                    return b""
                raise

        firmware, software = await read(_FIRMWARE), await read(_SOFTWARE)
        settings = await read(_SETTINGS_IN_USE)
        has_settings = len(settings) >= 4
        return HeadsetFacts(
            firmware=int.from_bytes(firmware[:2], "big"),
            headset_id=bytes.fromhex(self.wanted),
            rate_hz=int.from_bytes(settings[1:3], "little") if has_settings else None,
            bits=settings[3] if has_settings else None,
            software=int.from_bytes(software[:2], "big"),
        )

    def _on_notification(
        self, headset: HeadsetFacts, is_motion: bool, _: object, data: bytearray
    ) -> None:
        self._last_arrival_s = now()
        self._phase, self._cause, self._headset = Phase.CONNECTED, "", headset
        self._notifications.append(Notification(self._last_arrival_s, is_motion, bytes(data)))

    def _enter(self, phase: Phase, cause: str = "") -> None:
        if self._notifications:
            self._send(self._last_arrival_s)
        self._phase, self._cause, self._headset = phase, cause, None

    def _send(self, until_s: float) -> None:
        oldest_s = until_s - 2 * ROUND_S
        self._heard = {name: heard for name, heard in self._heard.items() if heard[0] > oldest_s}
        nearby = tuple(self._heard)  # as first heard, so that no row of a list moves under a click
        notifications, self._notifications = self._notifications, []
        self._tell(News(until_s, self._phase, self._cause, nearby, self._headset, notifications))


def _phase_after(error: Exception) -> Phase:
    """Why a search failed. A Linux with no Bluetooth service gives no reason of bleak's own."""
    if isinstance(error, BleakBluetoothNotAvailableError):
        return _PHASE_OF_REASON.get(error.reason, Phase.NO_ADAPTER)
    if isinstance(error, BleakDBusError):
        return _PHASE_OF_DBUS_ERROR.get(error.dbus_error, Phase.NO_ADAPTER)
    return Phase.DENIED if isinstance(error, PermissionError) else Phase.NO_ADAPTER


def _words_of(error: Exception) -> str:
    if isinstance(error, TimeoutError):
        return "no answer came in time"
    has_no_bus = isinstance(error, FileNotFoundError | ConnectionRefusedError)
    if has_no_bus or (isinstance(error, BleakDBusError) and error.dbus_error == _NO_SERVICE):
        return "the system's Bluetooth service is not running"
    if isinstance(error, BleakDBusError) and not error.dbus_error.startswith("org.bluez."):
        return error.dbus_error.rpartition(".")[2]  # the rest is long, and differs at each try
    words = error.args[0] if isinstance(error, BleakBluetoothNotAvailableError) else str(error)
    return str(words).rstrip(".") or type(error).__name__
