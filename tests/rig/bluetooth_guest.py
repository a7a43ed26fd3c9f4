"""Runs inside the virtual machine: starts BlueZ and the headsets, and uses them as people would."""

import subprocess
import sys
import time
from pathlib import Path

import psutil
from programs import AS_A_USER, OUTPUTS, Program, run_all, wait_for

BUS = """<busconfig>
  <type>system</type>
  <listen>unix:path=/run/dbus/system_bus_socket</listen>
  <policy context="default">
    <allow user="*"/>
    <allow receive_sender="*"/>
    <allow send_destination="org.freedesktop.DBus"/>
  </policy>
  <policy user="root">
    <allow own="org.bluez"/>
    <allow send_destination="*"/>
  </policy>
</busconfig>"""


def start(name, *command):
    with (OUTPUTS / f"{name}.err").open("wb") as said:
        subprocess.Popen(command, stdout=said, stderr=said)


def power_on():
    command = "dbus-send --system --print-reply --dest=org.bluez /org/bluez/hci0 "
    command += "org.freedesktop.DBus.Properties.Set string:org.bluez.Adapter1 string:Powered "
    command += "variant:boolean:true"
    wait_for("BlueZ", lambda: not subprocess.run(command.split(), capture_output=True).returncode)


def air_log():
    path = OUTPUTS / "air.log"
    return path.read_text(encoding="utf-8") if path.exists() else ""


def freeze_pump(program):
    (pump,) = psutil.Process(program.process.pid).children()
    pump.suspend()


def a_troubled_day():
    """One recording through every state, off and on again, and two frozen pumps."""
    for folder in ("/run/dbus", "/var/lib/bluetooth"):
        Path(folder).mkdir(parents=True)
    Path("/var/run").symlink_to("/run")
    monitor = Program("day", "monitor bluetooth:E50202E9 --record day.edf --json")
    monitor.wait_to_say("service is not running")
    Path("/run/bus.xml").write_text(BUS, encoding="utf-8")
    start("bus", "dbus-daemon", "--config-file=/run/bus.xml")
    wait_for("the bus", Path("/run/dbus/system_bus_socket").exists)
    start("bluez", "/bluetoothd", "--nodetach")
    monitor.wait_to_say("No Bluetooth adapters found")
    start("air", sys.executable, Path(__file__).with_name("bluetooth_air.py"))
    monitor.wait_to_say("switched off")
    power_on()
    monitor.wait_to_say("Streaming", times=2)
    time.sleep(2)
    freeze_pump(monitor)
    monitor.wait_to_say("Streaming", times=3)
    time.sleep(3)
    freeze_pump(monitor)
    monitor.end(interrupt=True)


def several():
    Program("several", "monitor bluetooth").end()


def no_permission():
    Program("denied", "doctor bluetooth --wait 2 --json", AS_A_USER).end()


def doctor():
    Program("doctor", "doctor bluetooth:3B9ACCA6 --seconds 3 --capture plus.bin --json").end()


def from_python():
    from mindgauge.app.api import Monitor

    with Monitor("bluetooth:0A1B2C3D", record="python.edf", seconds=6) as monitor:
        n_readings = len(list(monitor))
    Path("python.out").write_text(str(n_readings), encoding="utf-8")
    wait_for("a disconnection", lambda: "(0A1B2C3D) disconnected" in air_log())


if __name__ == "__main__":
    run_all(a_troubled_day, several, no_permission, doctor, from_python)
