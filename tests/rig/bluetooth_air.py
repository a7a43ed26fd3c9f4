"""Runs inside the virtual machine: Bumble plays an adapter for the kernel, and the headsets."""

import asyncio
import json
from pathlib import Path

from bumble import att, controller, core, device, gatt, hci, host, link, transport

PLAN = json.loads(Path("plan.json").read_text(encoding="utf-8"))
NOTES = Path("/run/outputs")
CAN = gatt.Characteristic.Properties


class Adapter(controller.Controller):
    """Bumble's controller, with two faults mended that show only under Linux."""

    # With either feature, Linux waits 20 s after connecting for an event that Bumble never sends.
    le_features = controller.Controller.le_features & ~(
        hci.LeFeatureMask.LL_PRIVACY | hci.LeFeatureMask.LE_EXTENDED_ADVERTISING
    )
    # Bumble sends all data from the random address, and Linux connects from the public one.
    random_address = property(lambda self: self.public_address, lambda self, address: None)


def uuid_of(short):
    return core.UUID(f"8107{short}-9f3d-11e3-a9dc-0002a5d5c51b" if short[1] == "f" else short)


class Headset:
    """Its time starts with the first subscription, and runs on whether or not anyone listens."""

    def __init__(self, plan, air):
        self._plan = plan
        self._is_on = True
        self._subscribed = asyncio.Event()
        chip = controller.Controller(plan["name"], link=air)
        self._device = device.Device(
            plan["name"],
            hci.Address.generate_static_address(),
            host=host.Host(chip, transport.common.AsyncPipeSink(chip)),
        )
        self._device.on("connection", self._on_connection)
        self._offered = {short: self._offer(short, CAN.NOTIFY, b"") for short in ("2f41", "2f42")}
        self._offered["2f41"].on("subscription", lambda *_: self._subscribed.set())
        settings = att.AttributeValue(write=lambda *_: self._note("written to"))
        self._offered["2f43"] = self._offer("2f43", CAN.WRITE, settings)
        for short, value in plan["values"].items():
            self._offered[short] = self._offer(short, CAN.READ, bytes.fromhex(value))
        for service in ("2f40", "180a"):
            is_vendors = service == "2f40"
            own = [each for short, each in self._offered.items() if (short[1] == "f") == is_vendors]
            self._device.add_service(gatt.Service(uuid_of(service), own))

    async def run(self):
        await self._device.power_on()
        await self._advertise()
        self._note("on")
        await self._subscribed.wait()
        loop = asyncio.get_running_loop()
        start_s = loop.time()
        if off_s := self._plan.get("off_s"):
            self._pause = asyncio.create_task(self._switch_off(*off_s))
        for at_s, short, data in self._plan["notifications"]:
            await asyncio.sleep(start_s + at_s - loop.time())
            if self._is_on:
                await self._device.notify_subscribers(self._offered[short], bytes.fromhex(data))

    async def _switch_off(self, from_s, until_s):
        await asyncio.sleep(from_s)
        self._is_on = False
        await asyncio.gather(*(each.disconnect() for each in self._device.connections.values()))
        await asyncio.sleep(until_s - from_s)
        self._is_on = True
        await self._advertise()

    async def _advertise(self):
        if self._is_on:
            name = (core.AdvertisingData.COMPLETE_LOCAL_NAME, self._plan["name"].encode())
            discoverable = (core.AdvertisingData.FLAGS, bytes([0b110]))
            self._device.advertising_data = bytes(core.AdvertisingData([discoverable, name]))
            self._device.advertising_interval_min = self._device.advertising_interval_max = 250
            await self._device.start_advertising()

    def _on_connection(self, connection):
        async def on_disconnection(_reason):
            self._note("disconnected")
            await self._advertise()

        self._note("connected")
        connection.on("disconnection", on_disconnection)

    def _note(self, event):
        with (NOTES / "air.log").open("a", encoding="utf-8") as log:
            print(self._plan["name"], event, file=log)

    @staticmethod
    def _offer(short, properties, value):
        access = gatt.Characteristic.READABLE | gatt.Characteristic.WRITEABLE
        return gatt.Characteristic(uuid_of(short), properties, access, value)


async def main():
    air = link.LocalLink()
    kernel = await transport.open_transport("vhci")
    Adapter("hci0", kernel.source, kernel.sink, air, public_address="02:00:00:00:00:01")
    await asyncio.gather(asyncio.Future(), *(Headset(plan, air).run() for plan in PLAN))


asyncio.run(main())
