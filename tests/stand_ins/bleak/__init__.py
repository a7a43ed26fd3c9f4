"""A stand-in for bleak, with its errors but no radio. It has no way to write to a headset.

support/bluetooth.py describes the air around it in a file, which may change at any time.
"""

import asyncio
import json
import os
import sys
import time
from importlib.machinery import PathFinder
from pathlib import Path
from types import SimpleNamespace

_others = [folder for folder in sys.path if Path(folder).name != "stand_ins"]
__path__ = PathFinder.find_spec("bleak", _others).submodule_search_locations

from bleak import exc  # noqa: E402 (the real module, which the line above makes reachable)

ERRORS = {
    "no-service": exc.BleakDBusError("org.freedesktop.DBus.Error.ServiceUnknown", []),
    "bus-denied": exc.BleakDBusError("org.freedesktop.DBus.Error.AccessDenied", ["Rejected…"]),
    **{
        reason.name: exc.BleakBluetoothNotAvailableError("The system's own words.", reason)
        for reason in exc.BleakBluetoothNotAvailableReason
    },
}
FOLDER = Path(os.environ.get("STAND_IN_AIR", "no air"))


def air():
    if not FOLDER.is_dir():
        return {"error": "NO_BLUETOOTH", "on": []}
    return json.loads((FOLDER / "air.json").read_bytes())


def note(event):
    if FOLDER.is_dir():
        with (FOLDER / "log").open("a", encoding="utf-8") as log:
            print(event, file=log)


def held(name):
    """As on Linux, a headset stays connected, and does not advertise, until it is let go."""
    return FOLDER / f"{name}.connected"


class BleakScanner:
    def __init__(self, on_advertisement):
        self._on_advertisement = on_advertisement
        if os.environ.get("STAND_IN_HURRY"):  # a test cannot patch the pump's process itself
            radio = sys.modules["mindgauge.device.bluetooth.radio"]
            radio.ROUND_S, radio._RETRY_S, radio._BONDING_S = 0.4, 0.1, 0.6

    async def __aenter__(self):
        note("scan")
        if error := air()["error"]:
            raise ERRORS[error]
        self._task = asyncio.create_task(self._hear())

    async def __aexit__(self, *error):
        self._task.cancel()

    async def _hear(self):
        while True:
            for name in air()["on"]:
                if not held(name).exists():
                    advertisement = SimpleNamespace(local_name=name)
                    self._on_advertisement(SimpleNamespace(name=name), advertisement)
            await asyncio.sleep(0.05)


class BleakAdapter:
    @classmethod
    async def get(cls):
        return cls()

    async def get_connected_devices(self, services):
        return [SimpleNamespace(name=name) for name in air()["on"] if held(name).exists()]


class BleakClient:
    def __init__(self, device, timeout):
        self._name = device.name
        self._headset = json.loads((FOLDER / f"{device.name}.json").read_bytes())
        self._values = self._headset["values"]
        self.services = SimpleNamespace(get_characteristic=lambda uuid: uuid[4:8] in self._values)
        self._tasks = []

    @property
    def is_connected(self):
        return self._name in air()["on"] and not air()["error"]

    async def __aenter__(self):
        note(f"connect {self._name}")
        held(self._name).touch()
        self._connected_s = time.time()
        return self

    async def __aexit__(self, *error):
        for task in self._tasks:
            task.cancel()
        held(self._name).unlink(missing_ok=True)

    async def read_gatt_char(self, uuid):
        if time.time() < self._connected_s + self._headset["bonding_s"]:
            raise exc.BleakDBusError("org.bluez.Error.NotPermitted", ["Not paired"])
        return bytearray.fromhex(self._values[uuid[4:8]])

    async def start_notify(self, uuid, callback):
        self._tasks.append(asyncio.create_task(self._notify(uuid[4:8], callback)))

    async def _notify(self, wanted, callback):
        """The headset's time starts with the first subscription, and runs on without one."""
        start = FOLDER / f"{self._name}.start"
        first_s = time.time() - float(start.read_bytes()) if start.exists() else 0
        if not first_s:
            start.write_bytes(str(time.time()).encode())
        start_s = float(start.read_bytes())
        for at_s, short, data in self._headset["notifications"]:
            if short == wanted and at_s >= first_s:
                await asyncio.sleep(start_s + at_s - time.time())
                if self.is_connected:
                    callback(None, bytearray.fromhex(data))
