"""Runs inside the virtual machine: plays the dongle's part, and leaves what happened in files."""

import fcntl
import json
import select
import shutil
import struct
import subprocess
import time
from contextlib import suppress
from pathlib import Path

from programs import AS_A_USER, Program, run_all, wait_for

PLAN = json.loads(Path("plan.json").read_text(encoding="utf-8"))
GADGET = Path("/sys/kernel/config/usb_gadget/dongle")
SET_FEATURE_ANSWER = 0x40486742  # GADGET_HID_WRITE_GET_REPORT, from linux/usb/g_hid.h


def nodes():
    return sorted(Path("/dev").glob("hidraw*"))


def dongle_is_open():
    """Files close and processes end during the search, so any step of it may fail."""
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            if any("hidraw" in str(handle.readlink()) for handle in (process / "fd").iterdir()):
                return True
    return False


def build_gadget():
    """Two vendor-defined HID interfaces, each with an input report and a feature report."""
    configuration = GADGET / "configs/only.1"
    for folder in (GADGET, GADGET / "strings/0x409", configuration):
        folder.mkdir()
    for usage in (1, 2):
        function = GADGET / f"functions/hid.usage{usage}"
        function.mkdir()
        items = [
            (0x06, 0x00, 0xFF), (0x09, usage), (0xA1, 1),  # a vendor's page and a collection
            (0x15, 0), (0x26, 0xFF, 0), (0x75, 8), (0x95, 32),  # 32 values from 0 to 255
            (0x09, usage), (0x81, 2),  # which are input
            (0x09, 3), (0x95, 17), (0xB1, 2), (0xC0,),  # and 17 that are the feature report
        ]  # fmt: skip
        (function / "report_desc").write_bytes(b"".join(map(bytes, items)))
        (function / "report_length").write_bytes(b"32")
        (configuration / function.name).symlink_to(function)


def plug(serial, usb_id=(0x1234, 0xED02)):
    settings = {
        "idVendor": hex(usb_id[0]),
        "idProduct": hex(usb_id[1]),
        "strings/0x409/serialnumber": serial,
        "strings/0x409/product": "EEG Signals",
        "UDC": "dummy_udc.0",
    }
    for name, value in settings.items():
        (GADGET / name).write_bytes(value.encode())
    wait_for("two interfaces", lambda: len(nodes()) == 2)


def answer_feature_requests(report):
    """Until this is called, each request waits for 2.5 s and gets zeros."""
    with Path("/dev/hidg1").open("wb") as endpoint:
        answer = struct.pack("BBH64s4x", 0, 0, len(report), report)
        fcntl.ioctl(endpoint, SET_FEATURE_ANSWER, answer)


def unplug():
    (GADGET / "UDC").write_bytes(b"\n")
    wait_for("no interfaces", lambda: not nodes())


def allow():
    for node in nodes():
        node.chmod(0o666)


class Headset:
    """It keeps its own time, whether or not anyone hears it."""

    def __init__(self, name):
        self._reports = Path(f"{name}.bin").read_bytes()
        self._per_s = PLAN[name]["reports_per_s"]
        self._start_s = time.monotonic()

    def send(self, seconds):
        first = int((time.monotonic() - self._start_s) * self._per_s)
        with Path("/dev/hidg1").open("wb", buffering=0) as endpoint:
            for n in range(first, first + round(seconds * self._per_s)):
                time.sleep(max(0, self._start_s + n / self._per_s - time.monotonic()))
                if not select.select([], [endpoint], [], 1)[1]:
                    return  # nobody listens any more
                endpoint.write(self._reports[32 * n : 32 * n + 32])


def wait_to_listen():
    wait_for("the program to open the dongle", dongle_is_open)


def a_troubled_day():
    """One recording through every state, an unplug and a radio drop."""
    monitor = Program("day", "monitor headset --record day.edf --json", AS_A_USER)
    monitor.wait_to_say("No dongle")
    plug(PLAN["epoc"]["serial"])
    monitor.wait_to_say("No permission")
    allow()
    monitor.wait_to_say("silent")
    headset = Headset("epoc")
    headset.send(7)
    unplug()
    time.sleep(2)
    plug(PLAN["epoc"]["serial"])
    allow()
    wait_to_listen()
    headset.send(3)
    time.sleep(2.5)
    headset.send(7)
    monitor.end(interrupt=True)
    unplug()


def sixteen_bits():
    """The headset sends from the moment that the program opens the dongle."""
    plug(PLAN["plus"]["serial"], (0x21A1, 0x0001))
    monitor = Program("plus", "monitor headset --record plus.edf --seconds 6 --json")
    wait_to_listen()
    Headset("plus").send(6.5)
    monitor.end()
    unplug()


def no_key():
    plug("SN0000000000WRONG")
    doctor = Program("doctor", "doctor --capture doctor.bin --seconds 2 --json")
    wait_to_listen()
    Headset("epoc").send(2)
    doctor.end()


def epoc_x():
    """Firmware 0x740, with no options. Every scenario before it had a dongle slow to answer."""
    unplug()
    plug(PLAN["x"]["serial"])
    answer_feature_requests(bytes.fromhex(PLAN["x"]["feature_report"]))
    monitor = Program("x", "monitor headset --record x.edf")
    wait_to_listen()
    Headset("x").send(8)
    monitor.end(interrupt=True)


def udev_rule():
    rules = Path("/run/udev/rules.d")
    rules.mkdir(parents=True)
    shutil.copy(PLAN["rule"], rules)
    with Path("udev.out").open("wb") as out:
        node = f"/sys/class/hidraw/{nodes()[1].name}"
        subprocess.run(["udevadm", "test", node], stdout=out, check=True, stderr=subprocess.DEVNULL)


if __name__ == "__main__":
    build_gadget()
    run_all(a_troubled_day, sixteen_bits, no_key, udev_rule, epoc_x)
